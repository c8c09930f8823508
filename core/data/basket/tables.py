"""A user's two files as tables of numbers, through the one reader."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from core import periods
from core.data.basket.components import MOST_COMPONENTS, require_count
from core.data.basket.request import BasketRequest
from core.data.reader import Table, vocabulary
from core.data.reader.judgement import judge
from core.data.reader.numbers import DecimalMark, decimal_mark, is_number, parse_number
from core.data.reader.sheet import Cell, Line, Sheet, spread, text_of
from core.data.reader.sources import name_of, read_sheets
from core.data.reader.table import table_of
from core.data.reader.units import MEANINGS
from core.errors import InputError, quoted

Given: TypeAlias = str | Path | bytes | pd.DataFrame | pd.Series
_MOST_JUDGED = 7
_MOST_TITLE_LINES, _MOST_YEARS = 30, 100
_YEAR = re.compile("(19|20)[0-9]{2}")
_DATES = re.compile(rf"(\w+[ _])?({vocabulary.TIME_HEADING.pattern})\w*")


class Read(NamedTuple):
    values: pd.DataFrame
    """On periods. Weights that hold throughout are a single row, which is no period."""
    notes: tuple[str, ...] = ()


def read_prices(source: Given, name: str, request: BasketRequest) -> Read:
    if isinstance(source, pd.DataFrame | pd.Series):
        return Read(_of_pandas(source, "file"))
    table = _table(read_sheets(source, request.encoding), name_of(source, name), request)
    require_count(len(table.columns))
    if request.units is None:
        _require_indexes(table)
    return _frame(table)


def read_weights(source: Given, labels: Sequence[str], request: BasketRequest) -> Read:
    """`labels` are the components', by which a list of weights without dates is recognised."""
    if isinstance(source, pd.Series):
        return Read(source.rename(str).astype(float).to_frame().T.reset_index(drop=True))
    if isinstance(source, pd.DataFrame):
        return Read(_of_pandas(source, "weights"))
    sheets = read_sheets(source, request.encoding)
    for sheet in sheets:
        if listed := _listed(sheet, {key_of(label) for label in labels}, request):
            return listed
    try:
        table = _table(sheets, "", request)
    except InputError as error:
        if error.field != "file":
            raise
        raise InputError(
            f"{error} Weights that never change need no dates: one number beside or below each "
            f"label of the prices, such as {quoted(labels[0])}."
        ) from None
    if len(table.columns) > 2 * MOST_COMPONENTS:
        require_count(len(table.columns))
    return _frame(table)


def key_of(label: str) -> str:
    """Case, accents, punctuation and 'and' do not tell labels apart."""
    return " ".join(word for word in vocabulary.words_of(label) if word != "and") or label


def _table(sheets: list[Sheet], name: str, request: BasketRequest) -> Table:
    return table_of(sheets, name, request.date_order, request.decimal)


def _frame(table: Table) -> Read:
    frame = table.frame()
    frequency = periods.frequency_of(frame.index)
    for column in table.columns:
        if column.label not in frame:
            raise InputError(
                f"{quoted(column.label)} is {column.frequency}, but most of the file is "
                f"{frequency}; give all columns the same frequency.",
                "file",
            )
    notes = (note for column in table.columns for note in column.readings[frequency].notes)
    return Read(frame, tuple(dict.fromkeys([*table.notes, *notes]))[:5])


def _require_indexes(table: Table) -> None:
    """One volatile component may look like anything, so several are asked."""
    judged = spread(table.columns, _MOST_JUDGED)
    votes = Counter(next(iter(judge(each, each.values, [each]).chances)) for each in judged)
    if 2 * votes.pop("index", 0) < len(judged):
        raise InputError(
            f"The components look like {MEANINGS[votes.most_common(1)[0][0]].words}, but they "
            "must be price indexes; give those, or set the units to index if they are.",
            "units",
        )


def _listed(sheet: Sheet, keys: set[str], request: BasketRequest) -> Read | None:
    """What is no time series to the reader: one line of numbers, or lines for scattered years.

    They are found by the labels, in a row or a column.
    """
    for labels, earlier, later in _lines_of_labels(sheet, keys):
        known = [at for at, label in enumerate(labels) if key_of(label) in keys]
        lines = _numeric(later, known) or _numeric(earlier, known)
        years = {_year_in(line[: known[0]]): line for line in lines}
        if len(lines) != 1 and (None in years or not 1 < len(years) == len(lines) < _MOST_YEARS):
            return None
        places = [
            at
            for at, label in enumerate(labels)
            if at in known or (is_number(lines[0][at]) and not _is_no_label(label))
        ]
        cells = [line[at] for line in lines for at in places]
        mark, notes = (
            (request.decimal, ()) if request.decimal else decimal_mark(cells, sheet.separator)
        )
        rows = [[_weight(labels[at], line[at], mark) for at in places] for line in lines]
        index = pd.PeriodIndex(list(years), freq="Y") if len(lines) > 1 else None
        table = pd.DataFrame(rows, index, [labels[at] for at in places]).sort_index()
        return Read(table.dropna(axis=1, how="all"), (*sheet.notes, *notes))
    return None


def _numeric(lines: Sequence[Line], places: list[int]) -> list[Line]:
    found = (x for x in lines if 2 * sum(is_number(x[at]) for at in places) > len(places))
    return list(islice(found, _MOST_YEARS))


def _year_in(cells: Line) -> str | None:
    return next(filter(_YEAR.fullmatch, map(text_of, cells)), None)


def _weight(label: str, cell: Cell, mark: DecimalMark) -> float:
    weight = parse_number(cell, mark)
    if weight is None or math.isinf(weight):
        raise InputError(
            f"The weight of {quoted(label)}, {quoted(cell)}, is no number; correct it."
        )
    return weight


def _is_no_label(text: str) -> bool:
    """The heading of the dates, or of the labels themselves."""
    text = vocabulary.fold(text)
    headings = {"", "component", "sector", "item", "name", "label", "category"}
    return text in headings | vocabulary.YEAR_WORDS - {"total"} or bool(_DATES.fullmatch(text))


def _lines_of_labels(
    sheet: Sheet, keys: set[str]
) -> Iterator[tuple[list[str], Sequence[Line], Sequence[Line]]]:
    """Each with the lines before it and after it."""
    is_short = len(sheet.rows) <= 2 * MOST_COMPONENTS
    for lines in (sheet.rows, list(zip(*sheet.rows, strict=True)) if is_short else []):
        for at, line in enumerate(lines[:_MOST_TITLE_LINES]):
            labels = list(map(text_of, line))
            found = [key for key in map(key_of, labels) if key in keys]
            # A long table names each component in many rows.
            if 2 * len(set(found)) >= max(len(keys), len(found) + 1):
                yield labels, lines[:at], lines[at + 1 :]


def _of_pandas(table: pd.DataFrame | pd.Series, field: str) -> pd.DataFrame:
    is_dated = isinstance(table, pd.DataFrame) and isinstance(table.index, pd.PeriodIndex)
    if not (is_dated and len(table) and all(np.issubdtype(t, np.number) for t in table.dtypes)):
        raise InputError(
            "Components must be a DataFrame of numbers on a PeriodIndex; for dates use "
            "to_period('M').",
            field,
        )
    return periods.complete(table.astype(float).rename(columns=str))
