"""Months, quarters and years: how they are parsed, counted and written."""

import calendar
import functools
import re
from collections.abc import Sequence
from typing import Literal, TypeAlias

import pandas as pd

from core.errors import InputError, quoted

Frequency = Literal["monthly", "quarterly", "annual"]
PeriodLike: TypeAlias = str | int | pd.Period

PANDAS_CODE: dict[Frequency, str] = {"monthly": "M", "quarterly": "Q", "annual": "Y"}
PER_YEAR: dict[Frequency, int] = {"monthly": 12, "quarterly": 4, "annual": 1}
UNIT: dict[Frequency, str] = {"monthly": "month", "quarterly": "quarter", "annual": "year"}

_FREQUENCY_OF_CODE: dict[str, Frequency] = {"M": "monthly", "Q-DEC": "quarterly", "Y-DEC": "annual"}
_PERIOD = re.compile(r"([12][0-9]{3})(?:-(0?[1-9]|1[0-2])|-?Q([1-4]))?", re.IGNORECASE)


def frequency_of(periods: pd.PeriodIndex | pd.Period) -> Frequency:
    if (code := periods.freqstr) not in _FREQUENCY_OF_CODE:
        raise InputError(
            f"The series has frequency {quoted(code)}; use calendar months, quarters or years.",
            "frequency",
        )
    return _FREQUENCY_OF_CODE[code]


def parse_period(
    value: PeriodLike, frequency: Frequency, edge: Literal["start", "end"]
) -> pd.Period:
    """The period of `frequency` at the start or end of `value`, so that 2024 can bound months."""
    if isinstance(value, pd.Period):
        return value.asfreq(PANDAS_CODE[frequency], how=edge)
    match = _PERIOD.fullmatch(str(value).strip())
    if match is None:
        raise InputError(
            f"The {edge} {quoted(value)} is not a period; write it as 1959-06, 1947Q2 or 2024.",
            edge,
        )
    return _period_at(edge, frequency, *match.groups())


@functools.lru_cache(maxsize=1024)
def _period_at(edge: str, frequency: Frequency, year: str, month: str, quarter: str) -> pd.Period:
    if month:
        period = pd.Period(year=int(year), month=int(month), freq="M")
    elif quarter:
        period = pd.Period(year=int(year), quarter=int(quarter), freq="Q")
    else:
        period = pd.Period(year=int(year), freq="Y")
    return period.asfreq(PANDAS_CODE[frequency], how=edge)


def parse_span(
    start: PeriodLike | None, end: PeriodLike | None, frequency: Frequency
) -> tuple[pd.Period | None, pd.Period | None]:
    first = None if start is None else parse_period(start, frequency, "start")
    last = None if end is None else parse_period(end, frequency, "end")
    if first is not None and last is not None and first > last:
        message = f"The sample's start ({first}) is after its end ({last}); swap them."
        raise InputError(message, "start")
    return first, last


def in_words(period: pd.Period) -> str:
    """'August 2026', '2026 Q2' or '2026'."""
    frequency = frequency_of(period)
    if frequency == "monthly":
        return f"{calendar.month_name[period.month]} {period.year}"
    return f"{period.year} Q{period.quarter}" if frequency == "quarterly" else str(period.year)


def listed(periods: list[pd.Period], most: int = 4) -> str:
    """Some periods in words, and the count of the rest."""
    rest = [f"{len(periods) - most} more"] * (len(periods) > most)
    return joined([*map(in_words, periods[:most]), *rest])


def joined(items: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def complete(values: pd.Series) -> pd.Series:
    """`values` on every period from its first to its last, oldest first, with NaN in the gaps."""
    index = values.index
    if index.hasnans:
        raise InputError("A value has no date (NaT); give it one, or leave it out.", "series")
    if not index.is_unique:
        repeated = index[index.duplicated()][0]
        raise InputError(f"The period {repeated} occurs more than once; keep one value for it.")
    if index.is_monotonic_increasing and index.asi8[-1] - index.asi8[0] == len(index) - 1:
        return values
    return values.reindex(pd.period_range(index.min(), index.max()))
