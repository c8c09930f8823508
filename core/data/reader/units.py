"""The units that prices are published in, and the way from each to an index or to rates."""

from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from core import periods
from core.data.catalogue import Units
from core.data.series import RateSpan
from core.errors import InputError, quoted

FileUnits = Literal[
    "index",
    "rate",
    "change",
    "change-on-year",
    "year-to-date",
    "previous-period-100",
    "previous-year-100",
    "december-100",
]
Span = Literal["period", "year", "december"]
"""What a change is measured from: the period before, a year before, or the last December."""


class Meaning(NamedTuple):
    words: str
    span: Span | None = None
    unchanged: int = 0
    """The value that is published when prices stand still."""
    floor: float = -100
    """Prices would have to vanish for a value to reach it."""


MEANINGS: dict[FileUnits, Meaning] = {
    "index": Meaning("a price index", floor=0),
    "rate": Meaning("rates in percent a year", floor=-np.inf),
    "change": Meaning("percent changes on the previous period", "period"),
    "change-on-year": Meaning("rates of change on a year earlier, in percent", "year"),
    "year-to-date": Meaning("percent changes since the last December", "december"),
    "previous-period-100": Meaning("prices with the previous period as 100", "period", 100, 0),
    "previous-year-100": Meaning("prices with a year earlier as 100", "year", 100, 0),
    "december-100": Meaning("prices with the last December as 100", "december", 100, 0),
}


class Converted(NamedTuple):
    values: pd.Series
    units: Units
    rate_span: RateSpan | None
    notes: list[str]


def log_changes(values: np.ndarray, units: FileUnits) -> np.ndarray:
    """100 × the log of each price ratio, over the span of the units."""
    return 100 * np.log1p((values - MEANINGS[units].unchanged) / 100)


def converted(label: str, values: pd.Series, units: FileUnits) -> Converted:
    """As an index or as rates in percent a year, with a note on what was done."""
    _, span, unchanged, floor = MEANINGS[units]
    if span is None:
        return Converted(values, "index" if units == "index" else "rate", None, [])
    changes = (values - unchanged).round(12) if unchanged else values
    notes = ["The base of 100 is an earlier period, so 100 was subtracted."] if unchanged else []
    if values.min() <= floor:
        raise InputError(
            f"{quoted(label)} is {values.min():g} in {values.idxmin()}, but prices "
            "cannot fall by 100% or more; correct that value, or choose other units.",
            "units",
        )
    per_year = periods.PER_YEAR[periods.frequency_of(values.index)]
    if span == "year" or (span == "december" and per_year == 1):
        return Converted(changes, "rate", "year", notes)
    if span == "december":
        return _from_year_to_date(periods.complete(changes), per_year)
    notes.append(f"Each change c became the annual rate {100 * per_year} × ln(1 + c/100).")
    return Converted(100 * per_year * np.log1p(changes / 100), "rate", "period", notes)


def _from_year_to_date(changes: pd.Series, per_year: int) -> Converted:
    ratios = 1 + changes / 100
    starts_year = ratios.index.asi8 % per_year == 0
    year_before = ratios.shift(fill_value=1).where(starts_year, 1)
    if year_before.isna().any():
        rates = 100 * per_year * np.log(ratios / ratios.shift().mask(starts_year, 1))
        note = "The end of a year is missing, so the changes became annual rates and not an index."
        return Converted(rates, "rate", "period", [note])
    index = 100 * ratios * year_before.cumprod()
    if starts_year[0]:
        index = pd.concat([pd.Series(100.0, index.index[:1] - 1), index])
    note = f"The changes were chained into an index, with the end of {changes.index[0].year - 1}"
    return Converted(index, "index", None, [f"{note} as 100."])


def latest_inflation(values: pd.Series, units: FileUnits) -> str:
    """What the units would imply, such as '2.4% in the year to March 2024'."""
    per_year = periods.PER_YEAR[periods.frequency_of(values.index)]
    result = converted("", values, units)
    read = periods.complete(result.values.dropna() if result.values.count() else values * np.nan)
    last = periods.in_words(read.index[-1])
    if result.units == "index":
        read = 100 * per_year * np.log(read.where(read > 0)).diff()
    elif result.rate_span != "period":
        when = "in the year to" if result.rate_span and per_year > 1 else "a year in"
        return f"{read.iloc[-1]:,.1f}% {when} {last}"
    recent = read.iloc[-per_year:]
    if not recent.count():
        return "an unknown size"
    percent = 100 * np.expm1(min(recent.mean() / 100, 50))
    figure = f"{percent:,.1f}%" if percent < 1e6 else "over a million percent"
    whole_year = recent.count() == per_year > 1
    return f"{figure} {'in the year to' if whole_year else 'a year up to'} {last}"
