"""The dates of users' rows. Filters take each row for the next period, so dates must agree."""

import numpy as np
import pandas as pd

from core.dates import dates_of
from core.errors import InputError

# Monthly data dated on working days can come this close together.
_SHORTEST_MONTH = np.timedelta64(24, "D")


def require_consecutive(value: object, field: str) -> None:
    """Refuse dated rows that are out of order, repeated or unevenly spaced."""
    dates = dates_of(value)
    if dates is None:
        return
    if dates.hasnans:
        raise InputError(f"A row of {field} has no date; date it or drop it.", field)
    if not dates.is_unique:
        repeated = _written(dates[dates.duplicated()][0])
        raise InputError(f"{field} repeats the date {repeated}; keep one row for it.", field)
    if not dates.is_monotonic_increasing:
        raise InputError(
            f"The dates of {field} are out of order; sort them, oldest first, with sort_index().",
            field,
        )
    if (gap := _first_gap(dates)) is not None:
        raise InputError(
            f"{field} skips from {_written(dates[gap])} to {_written(dates[gap + 1])}; give it a "
            "row for every period (with NaN for missing data), or pass a plain array if each row "
            "is to count as one period.",
            field,
        )


def require_aligned(value: object, y: object, field: str) -> None:
    """Rows are matched by position, so where both sides are dated the dates must agree."""
    dates = dates_of(value)
    if dates is None or (y_dates := dates_of(y)) is None:
        return
    shared = min(len(dates), len(y_dates))
    if not dates[:shared].equals(y_dates[:shared]):
        pairs = zip(dates, y_dates, strict=False)
        if differing := next(((a, b) for a, b in pairs if a != b), None):
            raise InputError(
                f"{field} does not line up with y: it has {_written(differing[0])} where y has "
                f"{_written(differing[1])}; give it y's index, followed by any periods to be "
                "forecast.",
                field,
            )


def _first_gap(dates: pd.Index) -> int | None:
    """The row after which the step first exceeds the shortest, by the calendar that fits best."""
    if isinstance(dates, pd.PeriodIndex):
        gaps = np.flatnonzero(np.diff(dates.asi8) != dates.freq.n)
    elif dates.freq is not None or len(dates) < 3:
        return None
    else:
        clock = dates.tz_localize(None).to_numpy()
        calendars = [np.diff(dates.asi8), np.diff(clock)]
        if calendars[1].min() >= _SHORTEST_MONTH:
            calendars.append(np.diff(clock.astype("datetime64[M]")))
        elif np.is_busday(days := clock.astype("datetime64[D]")).all():
            calendars.append(np.busday_count(days[:-1], days[1:]))
        steps = (step.astype(np.int64) for step in calendars)
        found = (np.flatnonzero((step > step.min()) | (step == 0)) for step in steps)
        gaps = min(found, key=len)
        # pandas knows a few calendars more, such as working hours.
        if len(gaps) and dates.inferred_freq is not None:
            return None
    return int(gaps[0]) if len(gaps) else None


def _written(date: pd.Period | pd.Timestamp) -> str:
    return str(date).removesuffix(" 00:00:00")
