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
from core.data.reader.workbook import read_xls, read_xlsx
from core.data.reader.xlsx_survey import modest_workbook
from core.errors import InputError, quoted

Source: TypeAlias = str | Path | bytes

_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_OLE, _GZIP, _XZ = b"\xd0\xcf\x11\xe0", b"\x1f\x8b", b"\xfd7zXZ"
_TABLES = (".csv", ".tsv", ".txt", ".xls", ".xlsx", ".xlsm")
_OTHER_ARCHIVES = {b"7z\xbc\xaf": "7z", b"Rar!\x1a": "rar", b"BZh91AY": "bz2"}
_OTHER_DOCUMENTS = {
    "xl/workbook.bin": "an xlsb workbook",
    "content.xml": "an OpenDocument file, such as ods",
    "word/document.xml": "a Word document",
    "Index/Document.iwa": "a Numbers document",
}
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
            _require_xlsx(_opened(data))
            data = modest_workbook(data)
    except InputError:
        raise
    except _DAMAGE:
        raise InputError(
            "The file is damaged, incomplete or locked with a password; download or save it again.",
            "file",
        ) from None
    if data.startswith(_ZIP):
        return read_xlsx(data)
    return read_xls(data) if data.startswith(_OLE) else [read_text(data, encoding)]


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
        archive = _opened(data)
        documents = {"[Content_Types].xml", "xl/workbook.xml", *_OTHER_DOCUMENTS}
        if documents.isdisjoint(archive.namelist()):
            return _within_limit(archive.open(_only_table(archive)))
    for start, kind in _OTHER_ARCHIVES.items():
        if data.startswith(start):
            raise InputError(f"The file is a {kind} archive; unpack it first.", "file")
    return data


def _opened(data: bytes) -> zipfile.ZipFile:
    archive = zipfile.ZipFile(io.BytesIO(data))
    # Python cannot unpack the other methods a little at a time.
    usual = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
    if any(part.compress_type not in usual for part in archive.infolist()):
        raise InputError(
            "The file is a zip archive with an unusual compression; unpack it first.", "file"
        )
    return archive


def _require_xlsx(archive: zipfile.ZipFile) -> None:
    names = archive.namelist()
    others = [kind for part, kind in _OTHER_DOCUMENTS.items() if part in names]
    if others or "xl/workbook.xml" not in names:
        kind = next(iter(others), "a zip archive that is no Excel workbook")
        raise InputError(f"The file is {kind}; save its table as xlsx or CSV.", "file")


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
        names = ", ".join(quoted(name, 40) for name in (tables or archive.namelist())[:3])
        raise InputError(
            f"The file is a zip archive with {len(tables) or 'no'} tables"
            + (f" (it holds {names})" if names else "")
            + "; unpack it and use the CSV or Excel file that you need.",
            "file",
        )
    return tables[0]
