"""A file's series, and the way from one of them to a PriceSeries."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import PurePath
from typing import get_args

import pandas as pd

from core import periods
from core.data.reader import labels, vocabulary
from core.data.reader.column import Column, Reading
from core.data.reader.dates import DateOrder
from core.data.reader.judgement import in_units
from core.data.reader.languages import with_months_settled
from core.data.reader.layout import Block, RawSeries, read_blocks
from core.data.reader.numbers import DecimalMark, decimal_mark, is_number, parse_number
from core.data.reader.sheet import Cell, Sheet
from core.data.reader.sources import Source, name_of, read_sheets
from core.data.reader.units import FileUnits
from core.data.series import PriceSeries, average_complete_periods
from core.errors import InputError, quoted
from core.periods import Frequency


@dataclass(frozen=True, eq=False)
class Table:
    """The series found in a file. `notes` say what was assumed in reading it."""

    name: str
    columns: tuple[Column, ...]
    notes: tuple[str, ...]

    def series(
        self,
        column: str | None = None,
        *,
        units: FileUnits | None = None,
        frequency: Frequency | None = None,
    ) -> PriceSeries:
        """The series whose label matches `column`, or else the evident main one.

        `units` says what the values are: an 'index', a 'rate' in percent a year, or a percent
        'change' on the previous period, 'change-on-year' or 'year-to-date'. Changes that are
        published on a base of 100 are 'previous-period-100', 'previous-year-100' and
        'december-100'. `frequency` picks among mixed rows; if the file has no such rows, complete
        periods are averaged.
        """
        _require_choice(units, FileUnits, "units")
        _require_choice(frequency, Frequency, "frequency")
        chosen, notes = labels.choose(self.columns, column)
        own = frequency if frequency in chosen.readings else chosen.frequency
        reading = _usable(chosen.readings[own])
        notes += reading.notes
        if others := [other for other in chosen.readings if other != own]:
            notes.append(f"The {own} values were used, not the {' or '.join(others)} ones.")
        values, kind, span, assumed = in_units(chosen, reading.values, units, self.columns)
        notes += assumed
        if frequency not in (None, own):
            values, span = _averaged(chosen, values, frequency), None
            notes.append(f"The {own} values were averaged over each {periods.UNIT[frequency]}.")
        source = f"File {self.name}" if self.name else "Pasted cells"
        label = chosen.label
        every_note = (*self.notes, *notes)
        as_written = kind == "rate" and values.dropna().equals(reading.values.dropna())
        series = PriceSeries(label, label, values.rename(label), kind, source, every_note, {}, span)
        if as_written and reading.month_ends is not None:
            return replace(series, month_ends=reading.month_ends, last_day=reading.last_day)
        return series

    def frame(self) -> pd.DataFrame:
        """All the series of the most common frequency, as written, under their labels."""
        frequencies = [column.frequency for column in self.columns]
        common = max(dict.fromkeys(frequencies), key=frequencies.count)
        chosen = [column for column in self.columns if common in column.readings]
        frame = pd.DataFrame({c.label: _usable(c.readings[common]).values for c in chosen})
        return frame.reindex(pd.period_range(frame.index.min(), frame.index.max()))


def read_table(
    source: Source,
    name: str = "",
    *,
    date_order: DateOrder | None = None,
    decimal: DecimalMark | None = None,
    encoding: str | None = None,
) -> Table:
    """Read delimited text or an Excel workbook, given as a path or as bytes.

    The options are needed only where the file leaves doubt; the InputError then names the one to
    set in its `field`.
    """
    _require_choice(date_order, DateOrder, "date_order")
    _require_choice(decimal, DecimalMark, "decimal")
    return table_of(read_sheets(source, encoding), name_of(source, name), date_order, decimal)


def table_of(
    sheets: list[Sheet],
    name: str,
    date_order: DateOrder | None = None,
    decimal: DecimalMark | None = None,
) -> Table:
    found: list[tuple[Sheet, list[Column]]] = []
    notes: list[str] = []
    failures: list[InputError] = []
    for sheet in sheets:
        try:
            columns, assumed = _read_sheet(sheet, name, date_order, decimal)
        except InputError as error:
            failures.append(error)
            notes.append(f"The sheet {quoted(sheet.name)} was left out. {error}")
            continue
        if columns:
            found.append((sheet, columns))
            notes += assumed
    if not found:
        raise next(iter(failures), None) or InputError(
            "No series was found; the file needs a column or a row of at least two dates "
            "(such as 2024-01, 2024Q1 or 2024) with numbers beside them.",
            "file",
        )
    for sheet, columns in found if len(found) > 1 else []:
        for column in columns:
            column.label = f"{sheet.name}, {column.label}"
            column.parts += (sheet.name,)
    columns = [column for _, columns in found for column in columns]
    for column, label in zip(columns, labels.made_unique([c.label for c in columns]), strict=True):
        column.label = label
    return Table(name, tuple(columns), tuple(dict.fromkeys(notes)))


def _read_sheet(
    sheet: Sheet, name: str, date_order: DateOrder | None, decimal: DecimalMark | None
) -> tuple[list[Column], list[str]]:
    blocks = read_blocks(with_months_settled(sheet), date_order)
    notes = [*sheet.notes, *(note for block in blocks for note in block.notes)]
    if decimal is None:
        decimal, assumed = decimal_mark(_value_cells(blocks), sheet.separator)
        notes += assumed
    columns = []
    for block in blocks:
        series = [raw for raw in block.series if any(map(is_number, raw.cells))]
        for raw, label in zip(series, labels.short_labels([s.parts for s in series]), strict=True):
            parts = tuple(filter(None, raw.parts))
            if len(series) == 1 and (
                not label or vocabulary.VALUE_HEADING.fullmatch(vocabulary.fold(label))
            ):
                label = next(iter(block.titles), "")[:200] or PurePath(name).stem or label
            parts += tuple(text for part in parts for text in block.legend.get(part.lower(), ()))
            titles, context = tuple(block.titles), (*block.context, raw.section)
            column = Column(label or "Series", parts or (label,), titles, raw, decimal, context)
            if _has_values(raw, decimal):
                columns.append(column)
    if blocks and not columns:
        raise InputError(
            f"No value fits the decimal mark '{decimal}'; choose the other one.", "decimal"
        )
    return columns, notes


def _value_cells(blocks: list[Block]) -> Iterator[Cell]:
    cells = (cell for block in blocks for raw in block.series for cell in raw.cells)
    return islice(filter(None, cells), 100_000)


def _has_values(raw: RawSeries, mark: DecimalMark) -> bool:
    numbers = (
        parse_number(cell, mark)
        for stamp, cell in zip(raw.stamps, raw.cells, strict=True)
        if cell != "" and stamp.kind != "other"
    )
    return any(number is not None and math.isfinite(number) for number in numbers)


def _usable(reading: Reading) -> Reading:
    if reading.fault:
        raise InputError(str(reading.fault), reading.fault.field)
    return reading


def _averaged(column: Column, values: pd.Series, frequency: Frequency) -> pd.Series:
    if periods.PER_YEAR[frequency] > periods.PER_YEAR[column.frequency]:
        raise InputError(
            f"{quoted(column.label)} is {column.frequency}, so it has no {frequency} values; "
            f"choose {column.frequency}.",
            "frequency",
        )
    return average_complete_periods(values, frequency)


def _require_choice(value: object, choices: object, field: str) -> None:
    if value is not None and value not in get_args(choices):
        allowed = " or ".join(map(quoted, get_args(choices)))
        raise InputError(
            f"The {field.replace('_', ' ')} must be {allowed}, not {quoted(value)}.", field
        )
