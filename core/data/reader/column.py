"""One series of a table: its values parsed and put on a calendar."""

import datetime
import functools
import math
from collections import Counter
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from core import periods
from core.data.reader import date_typos
from core.data.reader.layout import RawSeries
from core.data.reader.numbers import DecimalMark, parse_number
from core.data.reader.stamps import Stamp
from core.errors import InputError, quoted
from core.periods import Frequency

_FREQUENCY: dict[str, Frequency] = {"month": "monthly", "quarter": "quarterly", "year": "annual"}
_NINES = {
    float(f"{sign}{'9' * whole}.{'9' * decimals}")
    for sign in "+-"
    for whole in range(2, 7)
    for decimals in range(3)
}


@dataclass
class Reading:
    """The values of one frequency, oldest first. A `fault` is raised only if they are used."""

    values: pd.Series
    notes: list[str] = field(default_factory=list)
    fault: InputError | None = None
    month_ends: pd.Series | None = None
    """Of daily or weekly values: each month's last, and below the date of the last of all."""
    last_day: str | None = None


@dataclass(eq=False)
class Column:
    """A series in a table, whether it lies in a column, in a row or in a group of rows."""

    label: str
    parts: tuple[str, ...] = field(repr=False)
    """All the text that describes it."""
    titles: tuple[str, ...] = field(repr=False)
    raw: RawSeries = field(repr=False)
    mark: DecimalMark = field(repr=False)
    context: tuple[str, ...] = field(default=(), repr=False)
    """The text above the table, where its units may be stated."""

    @property
    def frequency(self) -> Frequency:
        """The highest, where annual, quarterly and monthly rows are mixed."""
        return max(self.readings, key=periods.PER_YEAR.__getitem__)

    @property
    def values(self) -> pd.Series:
        return self.readings[self.frequency].values

    @property
    def start(self) -> pd.Period:
        return self.values.index[0]

    @property
    def end(self) -> pd.Period:
        return self.values.index[-1]

    @property
    def count(self) -> int:
        return len(self.values)

    @functools.cached_property
    def readings(self) -> dict[Frequency, Reading]:
        found: dict[str, list[tuple[Stamp, float]]] = {}
        faults: dict[str, InputError] = {}
        markers: Counter[str] = Counter()
        for stamp, cell in zip(self.raw.stamps, self.raw.cells, strict=True):
            if cell == "" or stamp.kind == "other":
                continue
            kind: str = "month" if stamp.kind == "day" else stamp.kind
            value = parse_number(cell, self.mark)
            if value is None or math.isinf(value):
                if kind not in faults:
                    faults[kind] = self._not_a_number(stamp, str(cell))
            elif math.isnan(value):
                markers[str(cell)] += 1
            else:
                found.setdefault(kind, []).append((stamp, value))
        readings: dict[Frequency, Reading] = {}
        for kind in filter(found.__contains__, _FREQUENCY):
            codes = _missing_codes({value for _, value in found[kind]})
            markers.update(f"{code:g}" for code in codes)
            kept = [pair for pair in found[kind] if pair[1] not in codes]
            reading = self._on_calendar(kept, _FREQUENCY[kind])
            reading.fault = next(iter(faults.values()), None) or reading.fault
            if markers:
                examples = ", ".join(quoted(text, 20) for text, _ in markers.most_common(3))
                reading.notes.append(f"Read as missing: {examples}.")
            readings.setdefault(periods.frequency_of(reading.values.index), reading)
        return readings

    def _not_a_number(self, stamp: Stamp, cell: str) -> InputError:
        when = periods.in_words(_index([stamp], _FREQUENCY.get(stamp.kind, "monthly"))[0])
        start = f"The value of {quoted(self.label)} for {when}, {quoted(cell)},"
        if parse_number(cell, "," if self.mark == "." else ".") not in (None, math.inf, -math.inf):
            return InputError(
                f"{start} does not fit the decimal mark '{self.mark}'; "
                "correct it, or choose the other mark.",
                "decimal",
            )
        return InputError(f"{start} is not a number; correct it or leave it empty.", "file")

    def _on_calendar(self, found: list[tuple[Stamp, float]], frequency: Frequency) -> Reading:
        stamps, numbers = zip(*found, strict=True)
        index = _index(list(stamps), frequency)
        reading = Reading(pd.Series(numbers, index))
        if not index.is_unique:
            if _is_within_months(stamps):
                reading.fault = date_typos.months_taken_for_days(self.label, stamps)
                self._drop_repeats(reading, pd.Index(stamps, tupleize_cols=False))
                _average_to_months(reading, list(dict.fromkeys(stamps)))
            else:
                self._drop_repeats(reading, index)
        if not reading.values.index.is_monotonic_increasing:
            reading.fault = reading.fault or date_typos.misplaced_date(
                self.label, reading.values.index
            )
            reading.values = reading.values.sort_index()
        if frequency == "monthly" and len(reading.values) > 1:
            # Quarters and years are often dated by their first or last month.
            step = np.gcd.reduce(np.diff(reading.values.index.asi8))
            if step % 3 == 0:
                reading.values.index = reading.values.index.asfreq("Q" if step % 12 else "Y")
        return reading

    def _drop_repeats(self, reading: Reading, dates: pd.Index) -> None:
        repeated = dates.duplicated()
        if not repeated.any():
            return
        values = reading.values
        first = values.groupby(pd.factorize(dates)[0]).transform("first").to_numpy()
        if len(clashes := np.flatnonzero(first != values.to_numpy())):
            i = clashes[0]
            reading.fault = InputError(
                f"{quoted(self.label)} has a duplicate date: {values.index[i]} occurs more than "
                f"once, with {first[i]:g} and {values.iloc[i]:g}; keep one value for it.",
                "file",
            )
        twice = periods.listed(list(values.index[repeated].unique()))
        reading.notes.append(f"Duplicate dates with the same value were counted once: {twice}.")
        reading.values = values[~repeated]


def _missing_codes(values: set[float]) -> list[float]:
    """Rows of nines that lie far from all the other values."""
    nines, others = values & _NINES, values - _NINES
    if not (nines and others):
        return []
    lowest, largest = min(others), max(map(abs, others))
    return sorted(x for x in nines if abs(x) > 5 * largest or x < 0 < lowest + 20)


def _index(stamps: list[Stamp], frequency: Frequency) -> pd.PeriodIndex:
    per_year = periods.PER_YEAR[frequency]
    ordinals = [(stamp.year - 1970) * per_year + (stamp.part or 1) - 1 for stamp in stamps]
    return pd.PeriodIndex.from_ordinals(np.array(ordinals), freq=periods.PANDAS_CODE[frequency])


def _is_within_months(stamps: tuple[Stamp, ...]) -> bool:
    """Daily or weekly, as opposed to monthly with a stray date."""
    days = sorted({datetime.date(*stamp[1:]).toordinal() for stamp in stamps if stamp.day})
    return len(days) > 2 and bool(np.median(np.diff(days)) <= 17)


def _average_to_months(reading: Reading, stamps: list[Stamp]) -> None:
    order = sorted(range(len(stamps)), key=lambda i: stamps[i][1:])
    last = stamps[order[-1]]
    reading.month_ends = periods.complete(reading.values.iloc[order].groupby(level=0).last())
    reading.last_day = f"{last.year}-{last.part:02}" + f"-{last.day:02}" * bool(last.day)
    reading.values = reading.values.groupby(level=0).mean()
    note = "Daily or weekly values were averaged over each month"
    if last.day < 22:
        note += f"; {periods.in_words(reading.values.index[-1])} has them up to day {last.day}"
    reading.notes.append(f"{note}.")
