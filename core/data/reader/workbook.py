"""Excel workbooks."""

import contextlib
import datetime
import io
import zipfile
from collections.abc import Iterator
from typing import Any

from core.data.reader import limits, sparse
from core.data.reader.percentages import percent_cells, shows_percent
from core.data.reader.sheet import Cell, Sheet
from core.errors import InputError

_COST_OF_A_ROW = 15
"""In cells."""
_PERCENTAGE = 99
"""A kind of cell of our own, beside xlrd's."""


def read_xlsx(data: bytes) -> list[Sheet]:
    """`data` must have passed `modest_workbook`."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    sheets, cells = [], 0
    with _as_damage():
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        percentages = percent_cells(zipfile.ZipFile(io.BytesIO(data)))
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
    return sheets


def read_xls(data: bytes) -> list[Sheet]:
    """By xlrd, which can take a sheet at a time and gives no room to cells past a row's end."""
    import xlrd

    sheets, cells = [], 0
    options = {"on_demand": True, "ragged_rows": True, "ignore_workbook_corruption": True}
    with _as_damage(), xlrd.open_workbook(None, io.StringIO(), 0, False, data, **options) as book:
        limits.require_sheets(book.nsheets)
        _mark_percentages(book)
        for number in range(book.nsheets):
            sheet = book.sheet_by_index(number)
            spanned = sum(map(sheet.row_len, range(sheet.nrows)))
            # Empty rows take time as well, if there are many sheets of them.
            limits.require_shape(1, 1, cells + spanned + _COST_OF_A_ROW * sheet.nrows)
            rows = [_xls_row(sheet, i, book.datemode) for i in range(sheet.nrows)]
            book.unload_sheet(number)
            if table := sparse.rectangle(rows, cells):
                sheets.append(Sheet(sheet.name, table))
                cells += max(len(table) * len(table[0]), spanned + _COST_OF_A_ROW * len(rows))
    return sheets


def _mark_percentages(book: Any) -> None:
    """xlrd takes a number's kind from this table of styles. Its public way to a cell's style,
    `formatting_info`, would also give room to every formatted empty cell."""
    for number, style in enumerate(book.xf_list):
        known = book.format_map.get(style.format_key)
        if known and shows_percent(known.format_str or ""):
            book._xf_index_to_xl_type_map[number] = _PERCENTAGE


def _xls_row(sheet: Any, i: int, datemode: int) -> list[Cell]:
    import xlrd

    row, kinds = sheet.row_values(i), sheet.row_types(i)
    for at in (at for at, kind in enumerate(kinds) if kind not in (0, xlrd.XL_CELL_NUMBER)):
        if kinds[at] == xlrd.XL_CELL_DATE:
            with contextlib.suppress(OverflowError, ValueError):
                row[at] = xlrd.xldate_as_datetime(row[at], datemode)
        elif kinds[at] == _PERCENTAGE:
            row[at] = _in_percent(row[at])
        elif kinds[at] == xlrd.XL_CELL_BOOLEAN:
            row[at] = bool(row[at])
        elif kinds[at] == xlrd.XL_CELL_ERROR:
            row[at] = ""
        row[at] = _cell(row[at])
    return row


@contextlib.contextmanager
def _as_damage() -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # A panic of the parser is not an Exception.
        raise InputError(
            "The workbook is damaged or locked with a password; save it again as xlsx or CSV.",
            "file",
        ) from None


def _as_shown(rows: list[list[Cell]], percentages: list[tuple[int, int]]) -> None:
    for i, at in percentages:
        if i < len(rows) and at < len(rows[i]) and isinstance(share := rows[i][at], float):
            rows[i][at] = _in_percent(share)


def _in_percent(share: float) -> float:
    return float(f"{100 * share:.15g}")


def _cell(value: object) -> Cell:
    if type(value) in (float, int):
        return float(value)  # type: ignore[arg-type]
    if isinstance(value, datetime.date):
        return value.isoformat()[:10]
    return str(value).strip()
