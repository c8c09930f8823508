"""A user's two files as tables of numbers, through the one reader."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from core import periods
from core.data.basket.components import MOST_COMPONENTS, require_count
from core.data.basket.request import BasketRequest
from core.data.reader import Table, vocabulary
from core.data.reader.judgement import judge
from core.data.reader.numbers import decimal_mark, is_number, parse_number
from core.data.reader.sheet import Line, Sheet, spread, text_of
from core.data.reader.sources import name_of, read_sheets
from core.data.reader.table import table_of
from core.data.reader.units import MEANINGS
from core.errors import InputError, quoted

Given: TypeAlias = str | Path | bytes | pd.DataFrame | pd.Series
_MOST_JUDGED = 7
_MOST_TITLE_LINES = 30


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
        if listed := _listed_once(sheet, {key_of(label) for label in labels}, request):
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


def _listed_once(sheet: Sheet, keys: set[str], request: BasketRequest) -> Read | None:
    """The labels in a row or a column, and a single line of numbers after it."""
    for labels, later in _lines_of_labels(sheet, keys):
        places = [at for at, label in enumerate(labels) if key_of(label) in keys]
        numeric = [
            line for line in later if 2 * sum(is_number(line[at]) for at in places) > len(places)
        ]
        if len(numeric) != 1:
            return None
        # What stands before the first label is a date or a heading.
        places = [at for at in range(places[0], len(labels)) if labels[at]]
        cells = [numeric[0][at] for at in places]
        mark, notes = (
            (request.decimal, ()) if request.decimal else decimal_mark(cells, sheet.separator)
        )
        weights = [parse_number(cell, mark) for cell in cells]
        for at, cell, weight in zip(places, cells, weights, strict=True):
            if weight is None or math.isinf(weight):
                raise InputError(
                    f"The weight of {quoted(labels[at])}, {quoted(cell)}, is no number; correct it."
                )
        row = pd.DataFrame([weights], columns=[labels[at] for at in places])
        return Read(row.dropna(axis=1), (*sheet.notes, *notes))
    return None


def _lines_of_labels(sheet: Sheet, keys: set[str]) -> Iterator[tuple[list[str], Sequence[Line]]]:
    is_short = len(sheet.rows) <= 2 * MOST_COMPONENTS
    for lines in (sheet.rows, list(zip(*sheet.rows, strict=True)) if is_short else []):
        for at, line in enumerate(lines[:_MOST_TITLE_LINES]):
            labels = list(map(text_of, line))
            found = [key for key in map(key_of, labels) if key in keys]
            # A long table names each component in many rows.
            if 2 * len(set(found)) >= max(len(keys), len(found) + 1):
                yield labels, lines[at + 1 :]


def _of_pandas(table: pd.DataFrame | pd.Series, field: str) -> pd.DataFrame:
    is_dated = isinstance(table, pd.DataFrame) and isinstance(table.index, pd.PeriodIndex)
    if not (is_dated and len(table) and all(np.issubdtype(t, np.number) for t in table.dtypes)):
        raise InputError(
            "Components must be a DataFrame of numbers on a PeriodIndex; for dates use "
            "to_period('M').",
            field,
        )
    return periods.complete(table.astype(float).rename(columns=str))
