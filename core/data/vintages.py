"""A series as it was known on past dates."""

import bisect
import datetime
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeAlias

import pandas as pd

from core.data.reader.column import Column
from core.data.reader.dates import read_dates
from core.data.reader.labels import choose
from core.data.reader.layout import RawSeries
from core.data.reader.numbers import decimal_mark, is_missing
from core.data.reader.sheet import Cell, Line, Sheet, text_of
from core.data.reader.sources import Source, name_of, read_sheets
from core.data.reader.stamps import parse_stamp
from core.data.reader.table import Table, table_of
from core.data.series import PriceSeries
from core.errors import InputError, quoted

DateLike: TypeAlias = str | datetime.date | pd.Period

_HEADING = re.compile(
    r"(?P<name>.*?)[_ ,]*(?P<when>[12]\d{3}-?\d\d-?\d\d|[12]\d{3}-\d\d|([12]\d)?\d\d:?[QM]\d\d?)"
)
_VINTAGE = re.compile(r"vintage(_?date)?|realtime_start(_date)?")
_SUPERSEDED = re.compile(r"realtime_end(_date)?")
_OBSERVED = re.compile(r"(observation_|period_start_)?date|(time_)?period")


@dataclass(frozen=True, eq=False)
class Vintages:
    """One series in several vintages. Base years change, so compare growth rates, not levels.

    A vintage that is named only by its month or quarter is dated the 15th of that month, or of
    the quarter's middle month, as the Philadelphia Fed defines its own.
    """

    id: str
    name: str
    dates: tuple[datetime.date, ...]
    """Oldest first."""
    _column: Callable[[datetime.date], Column] = field(repr=False)

    def __iter__(self) -> Iterator[PriceSeries]:
        return map(self.as_of, self.dates)

    def as_of(self, date: DateLike) -> PriceSeries:
        """The newest vintage on `date`; a month, quarter or year stands for its last day."""
        day = _last_day(date)
        position = bisect.bisect_right(self.dates, day)
        if position == 0:
            raise InputError(
                f"The first vintage of {quoted(self.id)} is of {self.dates[0]}, after {day}; "
                "choose a later date.",
                "as_of",
            )
        vintage = self.dates[position - 1]
        series = Table(self.name, (self._column(vintage),), ()).series()
        return replace(
            series,
            id=self.id,
            title=f"{self.id} as known on {vintage}",
            values=series.values.rename(self.id),
            source=f"{series.source}, vintage of {vintage}",
        )


def read_vintages(source: Source, name: str = "", column: str | None = None) -> Vintages:
    """Read a table with a column for each vintage, or with a row for each vintage and date.

    `column` picks the series where the table holds several.
    """
    return vintages_of(read_sheets(source), name_of(source, name), column)


def vintages_of(sheets: list[Sheet], name: str, column: str | None = None) -> Vintages:
    for sheet in sheets:
        for top, row in enumerate(sheet.rows[:20]):
            headings = [text_of(cell).lower().replace(" ", "_") for cell in row[:50]]
            if any(map(_VINTAGE.fullmatch, headings)) and any(map(_OBSERVED.fullmatch, headings)):
                return _from_long(sheet, top, name, column)
    return _from_wide(table_of(sheets, name), column)


def _from_wide(table: Table, query: str | None) -> Vintages:
    series: dict[str, dict[datetime.date, Column]] = {}
    for column in table.columns:
        match = next(filter(None, map(_HEADING.fullmatch, column.parts)), None)
        if match and (day := _vintage_day(match["when"])):
            series.setdefault(match["name"] or table.name or "Series", {})[day] = column
    if not series:
        raise InputError(
            "The file holds no vintages; it needs columns named like PCEPI_20231222 or P65Q4, "
            "or columns named vintage and date.",
            "file",
        )
    newest = [replace(found[max(found)], label=id, parts=(id,)) for id, found in series.items()]
    id = choose(newest, query)[0].label
    return Vintages(id, table.name, tuple(sorted(series[id])), series[id].__getitem__)


def _from_long(sheet: Sheet, top: int, name: str, query: str | None) -> Vintages:
    rows = [row for row in sheet.rows[top + 1 :] if any(row)]
    lines = dict(zip(map(text_of, sheet.rows[top]), zip(*rows, strict=True), strict=False))

    def take(pattern: re.Pattern[str]) -> Line:
        heading = next((h for h in lines if pattern.fullmatch(h.lower().replace(" ", "_"))), None)
        return () if heading is None else lines.pop(heading)

    starts, ends, observed = _days(take(_VINTAGE)), take(_SUPERSEDED), take(_OBSERVED)
    distinct = list(dict.fromkeys(observed))
    dates = read_dates(distinct, None)
    if dates.doubt:
        raise InputError("The dates may have the day or the month first; write 2024-01-31.", "file")
    stamp_of = {cell: stamp for cell, stamp in zip(distinct, dates.stamps, strict=True) if stamp}
    if unread := [cell for cell in distinct if cell not in stamp_of]:
        raise _not_a_date(unread[0])
    stamps = [stamp_of[cell] for cell in observed]

    def column_of(label: str, cells: Line) -> Column:
        mark, _ = decimal_mark(cells[-2000:], sheet.separator)
        return Column(label, (label,), (), RawSeries((label,), stamps, list(cells)), mark)

    filled = {label: cells for label, cells in lines.items() if not all(map(is_missing, cells))}
    if not filled:
        raise InputError("The table of vintages holds no values; choose another file.", "file")
    # All vintages at once are no series to judge by, so only the labels take part in choosing.
    chosen = choose([column_of(*entry) for entry in filled.items()], query, by_values=False)[0]
    entries: dict[datetime.date, list[int]] = {}
    for i, (start, cell) in enumerate(zip(starts, chosen.raw.cells, strict=True)):
        if not is_missing(cell):
            entries.setdefault(start, []).append(i)
    lasts = _days(["9999-12-31" if is_missing(cell) else cell for cell in ends])
    return Vintages(chosen.label, name, tuple(sorted(entries)), _Rows(chosen, entries, lasts))


@dataclass(frozen=True)
class _Rows:
    """The rows of a long table that make up a vintage."""

    column: Column
    entries: dict[datetime.date, list[int]]
    """The rows that first appear in each vintage."""
    lasts: Sequence[datetime.date]
    """The last day on which each row holds; empty where every vintage is given whole."""

    def __call__(self, day: datetime.date) -> Column:
        rows = self.entries[day]
        if self.lasts:
            earlier = (rows for start, rows in self.entries.items() if start <= day)
            rows = [i for rows in earlier for i in rows if day <= self.lasts[i]]
        raw = self.column.raw
        part = RawSeries(raw.parts, [raw.stamps[i] for i in rows], [raw.cells[i] for i in rows])
        return replace(self.column, raw=part)


def _days(cells: Line) -> list[datetime.date]:
    days = {}
    for cell in dict.fromkeys(cells):
        text = text_of(cell)
        if not (day := datetime.date.max if text.startswith("9999") else _vintage_day(text)):
            raise _not_a_date(cell)
        days[cell] = day
    return [days[cell] for cell in cells]


def _not_a_date(cell: Cell) -> InputError:
    return InputError(f"{quoted(cell)} is not a date; write dates as 2024-01-31.", "file")


def _vintage_day(text: str) -> datetime.date | None:
    if short := re.match(r"(\d\d):?[QM]", text):
        # The Philadelphia Fed's vintages begin in the 1960s.
        text = ("19" if int(short[1]) >= 60 else "20") + text
    stamp = parse_stamp(text)
    if stamp is None or stamp.year < 100 or stamp.kind in ("year", "other", "unordered"):
        return None
    month = 3 * stamp.part - 1 if stamp.kind == "quarter" else stamp.part
    return datetime.date(stamp.year, month, stamp.day or 15)


def _last_day(date: DateLike) -> datetime.date:
    if isinstance(date, datetime.date):
        return datetime.date(date.year, date.month, date.day)
    try:
        if isinstance(date, pd.Period) or re.fullmatch(r"\d{4}(-\d\d?(-\d\d)?|-?Q\d)?", str(date)):
            day = pd.Period(str(date)).asfreq("D", how="end")
            return datetime.date(day.year, day.month, day.day)
    except ValueError:
        pass
    raise InputError(f"{quoted(date)} is not a date; write it as 2023-12-22 or 2023-12.", "as_of")
