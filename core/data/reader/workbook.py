"""Excel workbooks."""

import datetime
import io
import re
import zipfile

from core.data.reader import limits
from core.data.reader.percentages import column_number, percent_cells
from core.data.reader.sheet import Cell, Sheet
from core.errors import InputError

# A cell with content; one that is only formatted closes itself and takes no room.
_FILLED_CELL = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]{1,7})([0-9]{1,12})["'][^<>]{0,200}(?<!/)>""")
_CHUNK = 2**20


def require_modest_workbook(archive: zipfile.ZipFile) -> None:
    """Refuse before parsing: the parser allocates the whole rectangle around a sheet's cells."""
    if "xl/workbook.xml" not in archive.namelist():
        raise InputError("This kind of document is not read; save it as xlsx or CSV.", "file")
    parts = archive.infolist()
    unpacked = sum(part.file_size for part in parts)
    limits.require_size(unpacked, limits.MAX_UNPACKED_BYTES, "Unpacked, the workbook")
    cells = 0
    for part in parts:
        rows = columns = 0
        tail = b""
        # Reading a part to its end also checks that it is no larger than it claims.
        with archive.open(part) as stream:
            while chunk := stream.read(_CHUNK):
                if found := _FILLED_CELL.findall(tail + chunk):
                    letters, numbers = zip(*found, strict=True)
                    rows = max(rows, *map(int, set(numbers)))
                    columns = max(columns, *map(column_number, set(letters)))
                    limits.require_shape(rows, columns, cells)
                tail = chunk[-256:]
        cells += rows * columns


def read_workbook(data: bytes, *, zipped: bool) -> list[Sheet]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    sheets, cells = [], 0
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        percentages = percent_cells(zipfile.ZipFile(io.BytesIO(data))) if zipped else {}
        for about in book.sheets_metadata:
            if about.typ != SheetTypeEnum.WorkSheet:
                continue
            sheet = book.get_sheet_by_name(about.name)
            if sheet.end is None:
                continue
            height, width = sheet.end[0] + 1, sheet.end[1] + 1
            limits.require_shape(height, width, cells)
            cells += height * width
            rows = [list(map(_cell, row)) for row in sheet.to_python(skip_empty_area=False)]
            _as_shown(rows, percentages.get(about.name, []))
            sheets.append(Sheet(about.name, rows))
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # A panic of the parser is not an Exception.
        raise InputError(
            "The workbook is damaged or locked with a password; save it again as xlsx or CSV.",
            "file",
        ) from None
    return sheets


def _as_shown(rows: list[list[Cell]], percentages: list[tuple[int, int]]) -> None:
    for i, at in percentages:
        if i < len(rows) and at < len(rows[i]) and isinstance(share := rows[i][at], float):
            rows[i][at] = float(f"{100 * share:.15g}")


def _cell(value: object) -> Cell:
    if type(value) in (float, int):
        return float(value)  # type: ignore[arg-type]
    if isinstance(value, datetime.date):
        return value.isoformat()[:10]
    return str(value).strip()
