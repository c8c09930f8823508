"""How much the reader takes."""

from core.errors import InputError

MAX_BYTES = 20 * 2**20
"""Of a file, and of the file inside an archive."""
MAX_UNPACKED_BYTES = 100 * 2**20
"""Of all the parts of a workbook."""
MAX_ROWS = 500_000
MAX_COLUMNS = 5_000
MAX_CELLS = 5_000_000
"""Rows times columns, over all sheets."""
MAX_SCATTERED_CELLS = 500_000
"""Rows times columns of a sheet that is nearly empty, less its empty rows and columns."""
MAX_SHEETS = 1_000


def refusal(cause: str) -> InputError:
    return InputError(f"{cause}; keep only the series you need and save it again.", "file")


def require_sheets(count: int) -> None:
    if count > MAX_SHEETS:
        raise refusal(f"The workbook has more than {MAX_SHEETS:,} sheets")


def require_size(size: int, limit: int = MAX_BYTES, what: str = "The file") -> None:
    if size > limit:
        raise refusal(f"{what} is larger than the limit of {limit >> 20} MB")


def require_shape(rows: int, columns: int, cells_before: int = 0) -> None:
    for count, limit, what in (
        (rows, MAX_ROWS, "rows"),
        (columns, MAX_COLUMNS, "columns"),
        (cells_before + rows * columns, MAX_CELLS, "cells"),
    ):
        if count > limit:
            raise refusal(f"The table spans more than {limit:,} {what}")
