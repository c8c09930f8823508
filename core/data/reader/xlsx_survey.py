"""A look through an xlsx or xlsm workbook before its parser gets it.

The parser allocates the whole rectangle around a sheet's cells and copies a shared text into
every cell that uses it, so a few kilobytes can ask for gigabytes.
"""

import io
import re
import zipfile
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

from core.data.reader import limits, sparse
from core.data.reader.percentages import column_number

# A cell with content; one that is only formatted closes itself and takes no room.
_FILLED = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]{1,7})([0-9]{1,12})["'][^<>]{0,200}(?<!/)>""")
_UNPLACED = re.compile(rb"""<(?:\w+:)?c(?=[\s/>])(?![^<>]*\sr\s*=)""")
_TAG = re.compile(rb"<((?:\w+:)?)(row|c)(?=[\s/>])([^<>]*)>")
_PLACE = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]{0,7})([0-9]{1,12})["']""")
_ROW = re.compile(rb"<(?:\w+:)?row[\s>]")
_SHEET = re.compile(rb"<(?:\w+:)?sheet\s")
_TEXT_END = re.compile(rb"</(?:\w+:)?si>|<(?:\w+:)?si/>")
_TEXT_USE = re.compile(rb"""\st=["']s["'][^<>]*>\s*<(?:\w+:)?v>([0-9]{1,9})<""")
_CHUNK = 2**20
_MOST_UNPLACED = 500_000


@dataclass
class _Extent:
    rows: set[int] = field(default_factory=set)
    columns: set[int] = field(default_factory=set)
    filled: int = 0

    @property
    def shape(self) -> tuple[int, int]:
        return max(self.rows, default=0), max(self.columns, default=0)


def modest_workbook(data: bytes) -> bytes:
    """The workbook, with sparse sheets closed up; or an InputError if it is beyond the limits."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    unpacked = sum(part.file_size for part in archive.infolist())
    limits.require_size(unpacked, limits.MAX_UNPACKED_BYTES, "Unpacked, the workbook")
    limits.require_sheets(len(_SHEET.findall(archive.read("xl/workbook.xml"))))
    names = [name for name in archive.namelist() if not name.lower().endswith((".png", ".bin"))]
    rewritten: dict[str, bytes] = {}
    cells = 0
    for name in names:
        if (extent := _extent(_chunks(archive, name))) is None:
            rewritten[name] = _with_addresses(archive.read(name))
            extent = _extent(iter([rewritten[name]])) or _Extent()
        rows, columns = extent.shape
        if sparse.is_sparse(rows, columns, extent.filled, cells):
            down, across = sparse.closed_up(extent.rows), sparse.closed_up(extent.columns)
            rows, columns = max(down.values()), max(across.values())
            limits.require_shape(rows, columns, cells)
            sparse.require_compact(rows, columns, extent.filled)
            rewritten[name] = _moved(rewritten.get(name) or archive.read(name), down, across)
        limits.require_shape(rows, columns, cells)
        cells += rows * columns
    _require_modest_text(archive, names, cells)
    if not rewritten:
        return data
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as copy:
        for name in names:
            copy.writestr(name, rewritten.get(name) or archive.read(name))
    return buffer.getvalue()


def _chunks(archive: zipfile.ZipFile, name: str) -> Iterator[bytes]:
    """Cut between rows. Reading to the end also checks that a part is no larger than it claims."""
    rest = b""
    with archive.open(name) as stream:
        while chunk := stream.read(_CHUNK):
            whole, end, rest = (rest + chunk).rpartition(b"row>" if b"row>" in chunk else b">")
            yield whole + end
    yield rest


def _extent(chunks: Iterator[bytes]) -> _Extent | None:
    """None if some cells leave their address to their order."""
    extent = _Extent()
    for chunk in chunks:
        if _UNPLACED.search(chunk) and _ROW.search(chunk):
            return None
        if found := _FILLED.findall(chunk):
            letters, numbers = zip(*found, strict=True)
            extent.rows.update(map(int, set(numbers)))
            extent.columns.update(map(column_number, set(letters)))
            extent.filled += len(found)
            limits.require_shape(len(extent.rows), len(extent.columns))
    return extent


def _with_addresses(sheet: bytes) -> bytes:
    row = column = count = 0

    def placed(tag: re.Match[bytes]) -> bytes:
        nonlocal row, column, count
        if (count := count + 1) > _MOST_UNPLACED:
            raise limits.refusal(f"A sheet has over {_MOST_UNPLACED:,} cells without addresses")
        place = _PLACE.search(tag[3])
        if tag[2] == b"row":
            row, column = int(place[2]) if place else row + 1, 0
        else:
            column = column_number(place[1]) if place else column + 1
            if not place:
                return b"<%sc%s%s>" % (tag[1], _address(row, column), tag[3])
        return tag[0]

    return _TAG.sub(placed, sheet)


def _moved(sheet: bytes, down: dict[int, int], across: dict[int, int]) -> bytes:
    def moved(cell: re.Match[bytes]) -> bytes:
        address = _address(down[int(cell[2])], across[column_number(cell[1])])
        return address + cell[0][cell.end(2) - cell.start() + 1 :]

    return _FILLED.sub(moved, sheet)


def _address(row: int, column: int) -> bytes:
    letters = ""
    while column:
        column, place = divmod(column - 1, 26)
        letters = chr(65 + place) + letters
    return f' r="{letters}{row}"'.encode()


def _require_modest_text(archive: zipfile.ZipFile, names: list[str], cells: int) -> None:
    shared = next((name for name in names if name.lower() == "xl/sharedstrings.xml"), None)
    lengths = list(map(len, _TEXT_END.split(archive.read(shared)))) if shared else [0]
    if max(lengths) * cells <= limits.MAX_UNPACKED_BYTES:
        return
    size = 0
    for name in names:
        for chunk in _chunks(archive, name):
            uses = Counter(map(int, _TEXT_USE.findall(chunk)))
            size += sum(count * lengths[n] for n, count in uses.items() if n < len(lengths))
            limits.require_size(size, 2 * limits.MAX_UNPACKED_BYTES, "The text of the workbook")
