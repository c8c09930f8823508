"""From a path or bytes to sheets: sizes, archives and the kind of file."""

import gzip
import io
import lzma
import zipfile
import zlib
from pathlib import Path
from typing import IO, TypeAlias

from core.data.reader import limits
from core.data.reader.sheet import Sheet
from core.data.reader.text import read_text
from core.data.reader.workbook import read_workbook, require_modest_workbook
from core.errors import InputError, quoted

Source: TypeAlias = str | Path | bytes

_ZIP, _OLE, _GZIP, _XZ = b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b", b"\xfd7zXZ"
_TABLES = (".csv", ".tsv", ".txt", ".xls", ".xlsx")
_DAMAGE = (
    zipfile.BadZipFile,
    lzma.LZMAError,
    zlib.error,
    EOFError,
    OSError,
    RuntimeError,
    ValueError,
)


def name_of(source: Source, name: str) -> str:
    return name or ("" if isinstance(source, bytes) else Path(source).name)


def read_sheets(source: Source, encoding: str | None = None) -> list[Sheet]:
    """The kind of file is told from its content, since names often mislead."""
    data = source if isinstance(source, bytes) else _read_file(Path(source))
    limits.require_size(len(data))
    try:
        data = _unpacked(data)
        if data.startswith(_ZIP):
            require_modest_workbook(zipfile.ZipFile(io.BytesIO(data)))
    except InputError:
        raise
    except _DAMAGE:
        raise InputError(
            "The file is damaged, incomplete or locked with a password; download or save it again.",
            "file",
        ) from None
    if data.startswith((_ZIP, _OLE)):
        return read_workbook(data, zipped=data.startswith(_ZIP))
    return [read_text(data, encoding)]


def _read_file(path: Path) -> bytes:
    try:
        size = path.stat().st_size
        limits.require_size(size)
        with path.open("rb") as file:
            # A pipe has no size.
            return file.read((size or limits.MAX_BYTES) + 1)
    except OSError as error:
        raise InputError(
            f"The file {quoted(path, 200)} cannot be opened ({error.strerror}); check the path.",
            "file",
        ) from None


def _unpacked(data: bytes) -> bytes:
    if data.startswith(_GZIP):
        return _within_limit(gzip.GzipFile(fileobj=io.BytesIO(data)))
    if data.startswith(_XZ):
        return _within_limit(lzma.LZMAFile(io.BytesIO(data)))
    if data.startswith(_ZIP):
        archive = zipfile.ZipFile(io.BytesIO(data))
        if not {"[Content_Types].xml", "xl/workbook.xml", "mimetype"} & set(archive.namelist()):
            return _within_limit(archive.open(_only_table(archive)))
    return data


def _within_limit(stream: IO[bytes] | io.BufferedIOBase) -> bytes:
    with stream:
        data = stream.read(limits.MAX_BYTES + 1)
    limits.require_size(len(data), what="Unpacked, the file")
    return data


def _only_table(archive: zipfile.ZipFile) -> str:
    asides = ("meta", "readme", "caract", "charact", "__macosx")
    tables = [
        name
        for name in archive.namelist()
        if name.lower().endswith(_TABLES) and not any(word in name.lower() for word in asides)
    ]
    if len(tables) != 1:
        raise InputError(
            f"The archive holds {len(tables)} tables; unpack it and use the one you need.", "file"
        )
    return tables[0]
