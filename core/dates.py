"""The dates on a user's rows, and the months, quarters or years that they stand for."""

import contextlib
import re

import numpy as np
import pandas as pd

from core.errors import InputError

_MONTH_OR_DAY = re.compile(r"\d{4}-\d\d\b.*")
_QUARTER = re.compile(r"\d{4}-?Q[1-4]")
_YEARS = range(1800, 2201)
# The first or last working day of a month moves by this many days at most.
_WORKING_DAY_SLACK = 4


def dates_of(value: object) -> pd.Index | None:
    """The index as dates, also where it holds them as text or as years; otherwise None."""
    if not isinstance(value, pd.Series | pd.DataFrame) or value.empty:
        return None
    index = value.index
    if isinstance(index, pd.PeriodIndex | pd.DatetimeIndex):
        return index
    kind = index.inferred_type
    with contextlib.suppress(TypeError, ValueError):
        if kind == "integer" and index.min() in _YEARS and index.max() in _YEARS:
            return pd.PeriodIndex.from_ordinals(index.to_numpy(int) - 1970, freq="Y")
        if kind == "period":
            return pd.PeriodIndex(index)
        if kind == "string" and _QUARTER.fullmatch(index[0]):
            return pd.PeriodIndex(index, freq="Q")
        if kind in ("date", "datetime") or (kind == "string" and _MONTH_OR_DAY.fullmatch(index[0])):
            return pd.to_datetime(index, format="ISO8601")
    return None


def periods_of(dates: pd.DatetimeIndex) -> pd.PeriodIndex:
    """The period that holds each date, by the clock of its own time zone.

    The dates may mark the start, the middle or the end of their periods, and some may be missing.
    """
    if dates.hasnans:
        raise InputError("A value has no date (NaT); give it one, or leave it out.", "series")
    if not dates.is_unique:
        repeated = dates[dates.duplicated()][0].date()
        raise InputError(f"{repeated} occurs more than once; keep one value for it.", "series")
    local = dates.tz_localize(None)
    _refuse_shifted_midnights(local, dates.tz is not None)
    return local.to_period(_code_of(local.sort_values()))


def _code_of(dates: pd.DatetimeIndex) -> str:
    steps = np.diff(dates.year * 12 + dates.month)
    if len(steps) == 0:
        raise InputError("One date does not show a frequency; use a longer sample.", "series")
    if (steps == 0).any():
        raise InputError(
            f"{dates[(steps == 0).argmax()]:%B %Y} has several dates, as daily or weekly data "
            "does, and models take months, quarters or years; average it first, as with "
            "y.resample('MS').mean().",
            "series",
        )
    day, days_left = dates.day, dates.days_in_month - dates.day
    step = int(np.gcd.reduce(steps))
    same_day = min(np.ptp(day), np.ptp(days_left)) <= _WORKING_DAY_SLACK
    if step not in (1, 3, 12) or (steps == step).mean() < 0.5 or not same_day:
        raise InputError(
            "The dates are not evenly spaced months, quarters or years, so the period of each "
            "value is in doubt; say which it is with a PeriodIndex, as y.to_period('M') gives.",
            "series",
        )
    month, ends_month = dates.month[0], days_left.max() <= _WORKING_DAY_SLACK
    if step == 1:
        return "M"
    if step == 3 and (month % 3 == 0 or not ends_month):
        return "Q"
    if step == 12 and (month == 12 or (month == 1 and not ends_month)):
        return "Y"
    unit, code = ("quarters", "Q") if step == 3 else ("years", "Y")
    raise InputError(
        f"Dates such as {dates[0].date()} suggest fiscal {unit}; to take each as the calendar "
        f"one that holds it, give y.to_period('{code}').",
        "series",
    )


def _refuse_shifted_midnights(local: pd.DatetimeIndex, has_zone: bool) -> None:
    """1 February in Berlin is 31 January, 23:00, in UTC, and would count as January."""
    # Zones lie up to 14 hours apart from UTC. Without one, an afternoon is more likely a close.
    late = local.hour >= (10 if has_zone else 19)
    last_minute = local.minute == 59
    ends_here = last_minute & (local.hour == 23)
    shifted = (local.is_month_end & late | (local.day == 1) & last_minute) & ~ends_here
    if shifted.any():
        raise InputError(
            f"A date such as {local[shifted][0]:%Y-%m-%d %H:%M} may be the turn of the month in "
            "another time zone, so its month is in doubt; go back to the data's own zone with "
            "tz_convert, or take the dates as written with to_period.",
            "series",
        )
