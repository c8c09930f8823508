"""Data in the forms that a notebook has it, as rates on periods. Nothing doubtful is guessed."""

import contextlib
from collections.abc import Mapping
from typing import Any, Protocol, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from core import periods
from core.cautions import looks_like_an_index
from core.dates import dates_of, periods_of
from core.errors import InputError, quoted
from core.periods import Frequency, PeriodLike


class Prices(Protocol):
    """A `PriceSeries`."""

    def inflation(self, frequency: Frequency | None = None) -> pd.Series: ...


Data: TypeAlias = pd.Series | Prices | ArrayLike

_CODES: dict[Frequency, tuple[str, ...]] = {
    "monthly": ("m", "me", "ms", "12"),
    "quarterly": ("q", "qe", "qs", "q-dec", "qe-dec", "qs-jan", "qs-oct", "4"),
    "annual": ("y", "ye", "ys", "y-dec", "ye-dec", "ys-jan", "a", "as", "yearly", "1"),
}
_FIRST_YEAR_OF_UNDATED = 2000
# Nine in ten rates in percent a year are not this small, even in Switzerland or Japan.
_SMALLEST_USUAL_RATE = {"monthly": 1.0, "quarterly": 0.5, "annual": 0.25}


def rates_of(
    y: Data,
    frequency: str | None = None,
    start: PeriodLike | None = None,
    end: PeriodLike | None = None,
) -> pd.Series:
    """`y` as a Series on a PeriodIndex. One that is so already comes back as it is.

    An array needs its `frequency`, and is dated by `start` or else by `end`. A `PriceSeries` gives
    its inflation at that frequency. Data with dates must have it.
    """
    named = None if frequency is None else _frequency_called(frequency)
    given: Any = y
    if isinstance(given, pd.DataFrame) and given.shape[1] == 1:
        given = given.iloc[:, 0]
    if isinstance(given, pd.Series) and isinstance(given.index, pd.PeriodIndex):
        rates = given
    elif hasattr(given, "inflation") and not isinstance(given, pd.Series | pd.DataFrame):
        rates = given.inflation(named)
    elif isinstance(given, pd.Series) and dates_of(given) is not None:
        rates = _checked_units(dated_by_period(given))
        rates.attrs |= stamps_of(given)
    else:
        rates = _checked_units(_undated(given, named, start, end))
    if named is not None and (own := periods.frequency_of(rates.index)) != named:
        raise InputError(
            f"The dates are {own}, not {named}; leave the frequency out, or convert the data "
            f"first, as PriceSeries.inflation({named!r}) does.",
            "frequency",
        )
    return rates


def dated_by_period(data: Any) -> Any:
    """A Series or DataFrame with dates, on the periods that they stand for. Else `data` itself."""
    dates = dates_of(data)
    if dates is None or isinstance(data.index, pd.PeriodIndex):
        return data
    return data.set_axis(dates if isinstance(dates, pd.PeriodIndex) else periods_of(dates))


def stamps_of(data: Any) -> dict[str, tuple[bytes, str]]:
    """The attrs from which `on_own_dates` gives a DatetimeIndex back."""
    dates = getattr(data, "index", None)
    if not isinstance(dates, pd.DatetimeIndex):
        return {}
    # Plain values, since pandas copies and compares attrs, and caches hash them.
    return {"stamps": (dates.asi8.tobytes(), str(dates.dtype))}


def on_own_dates(values: pd.Series, attrs: Mapping[str, Any]) -> pd.Series:
    """Back on the DatetimeIndex that the data came with, if any, so that the two line up."""
    if "stamps" in attrs:
        stamps, dtype = attrs["stamps"]
        with contextlib.suppress(TypeError):  # A time zone that has no name.
            dates = pd.DatetimeIndex(np.frombuffer(stamps, np.int64), dtype=dtype).sort_values()
            own = periods_of(dates)
            inside = own.isin(values.index)
            return values.reindex(own[inside]).set_axis(dates[inside])
    return values


def _frequency_called(name: object) -> Frequency:
    for frequency, codes in _CODES.items():
        if str(getattr(name, "freqstr", name)).lower() in (frequency, *codes):
            return frequency
    raise InputError(
        f"The frequency {quoted(name)} is unknown; choose from {', '.join(_CODES)}.", "frequency"
    )


def _undated(
    given: Any, frequency: Frequency | None, start: PeriodLike | None, end: PeriodLike | None
) -> pd.Series:
    if isinstance(given, list | tuple):
        given = np.array(given, dtype=object)
    if not isinstance(given, np.ndarray | pd.Series) or given.shape[1:] not in ((), (1,)):
        raise InputError(
            "The data must be one series of rates: a pandas Series with dates, a PriceSeries, or "
            "an array with its frequency. Of a table, choose one column.",
            "series",
        )
    if given.ndim == 0 or len(given) == 0:
        raise InputError("The series is empty; choose another.", "series")
    if isinstance(given, pd.Series) and given.index.inferred_type != "integer":
        raise InputError(
            f"The label {quoted(given.index[0])} is not a date that can be read in only one way; "
            "convert the index with pd.to_datetime, giving its format.",
            "series",
        )
    if isinstance(given, pd.Series) and (np.diff(given.index) != 1).any():
        raise InputError(
            "The series has no dates, and its row numbers skip or are out of order; give it a "
            "DatetimeIndex or a PeriodIndex, or pass its values if each row is the next period.",
            "series",
        )
    if frequency is None:
        raise InputError(
            "The data has no dates; give it a DatetimeIndex or a PeriodIndex, or tell fit what it "
            'is, as in fit(values, frequency="monthly", start="1990-01").',
            "series",
        )
    y = given if isinstance(given, pd.Series) else pd.Series(given.ravel()).infer_objects()
    first, last = periods.parse_span(start, end, frequency)
    if first is None and last is not None:
        return y.set_axis(pd.period_range(end=last, periods=len(y)))
    assumed = periods.parse_period(_FIRST_YEAR_OF_UNDATED, frequency, "start")
    y = y.set_axis(pd.period_range(first or assumed, periods=len(y)))
    if first is None:
        _note(
            y,
            f"The values came without dates, so they are counted from {periods.in_words(assumed)}; "
            "give start, the period of the first, to date them.",
        )
    return y


def _checked_units(y: pd.Series) -> pd.Series:
    """fredapi gives a price index, and `pct_change` gives fractions; models take neither."""
    frequency = periods.frequency_of(y.index)
    values = pd.to_numeric(y, errors="coerce").astype(float).sort_index()
    values, per_year = values[np.isfinite(values)], periods.PER_YEAR[frequency]
    if looks_like_an_index(values, per_year):
        raise InputError(
            "These values look like the levels of a price index, and models take rates in percent "
            f'a year; give PriceSeries("name", "title", y) or {100 * per_year} * np.log(y).diff(). '
            "If they are rates after all, put them on a PeriodIndex.",
            "series",
        )
    if len(values) and values.abs().quantile(0.9) < _SMALLEST_USUAL_RATE[frequency]:
        _note(
            y,
            "These values are very small for rates in percent a year, as which they are taken. "
            f"From a price index, the rate is {100 * per_year} times the change in its logarithm.",
        )
    return y


def _note(y: pd.Series, note: str) -> None:
    y.attrs["notes"] = (*y.attrs.get("notes", ()), note)
