"""A chart or a table as rows of cells, and those as CSV."""

import csv
import io
import math
import numbers
import re
from collections.abc import Sequence
from decimal import Decimal

import pandas as pd

from dashboard.framework.blocks import Chart, Table

# A Decimal is a number that a table has rounded, and keeps its trailing zeros.
Cell = str | float | Decimal | None
Rows = Sequence[Sequence[Cell]]

_NUMBER = re.compile(r"[-+−]?(\d+|\d{1,3}(,\d{3})+)(\.\d+)?(e[-+−]?\d{1,3})?", re.ASCII)
# Where the list separator is a semicolon or a tab, a spreadsheet starts a new cell there too.
_FORMULA = re.compile(r"""(^|[;\t\r\n])(?=[\s"]*[-=+@＝＋－＠])""")


def rows_of(block: Chart | Table) -> Rows:
    """The first row is the header."""
    if isinstance(block, Chart):
        return frame_rows(block.plot.numbers())
    return [block.header, *([label, *map(_read, cells)] for label, *cells in block.rows)]


def frame_rows(frame: pd.DataFrame) -> Rows:
    header = [str(frame.index.name or "period"), *map(str, frame.columns)]
    return [header, *([*map(_cell, row)] for row in frame.itertuples(name=None))]


def as_csv(rows: Rows) -> bytes:
    """With a byte-order mark, without which Excel misreads anything but ASCII."""
    text = io.StringIO()
    for row in rows:
        csv.writer(text).writerow(_FORMULA.sub(r"\1'", c) if isinstance(c, str) else c for c in row)
    return text.getvalue().encode("utf-8-sig", "replace")


def _read(text: str) -> Cell:
    return Decimal(text.replace("−", "-").replace(",", "")) if _NUMBER.fullmatch(text) else text


def _cell(value: object) -> Cell:
    if isinstance(value, numbers.Integral):
        return int(value)
    if isinstance(value, numbers.Real):
        return None if math.isnan(value) else float(value)
    return str(value)
