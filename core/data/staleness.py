"""Whether a series should have newer figures by now."""

import functools
from datetime import date, timedelta
from typing import Any

import pandas as pd

from core.data import catalogue
from core.periods import Frequency, in_words

# Days from the end of a period to its usual release, rounded up.
_PUBLISHERS_LAG = {
    catalogue.BEA: 31,
    catalogue.BLS: 16,
    catalogue.BOARD: 7,
    catalogue.EUROSTAT: 21,
    catalogue.ECB: 21,
    # The IMF and the BIS pass figures on some weeks after the country has published them.
    catalogue.NATIONAL_OFFICE: 75,
}
_OTHERS_LAG: dict[Frequency, int] = {"monthly": 45, "quarterly": 60, "annual": 200}
_DAYS_OF_GRACE = 14
_OVERDUE_UNTIL_ENDED = timedelta(days=548)
# The Survey of Professional Forecasters comes out in the middle of its own quarter.
_SURVEY_DAY_OF_QUARTER = 46
_QUARTERS = pd.PeriodDtype("Q")


def staleness(series: Any, today: date | None = None) -> str | None:
    """A sentence once a release is overdue or the `PriceSeries` has ended.

    A past vintage is old on purpose, and is never stale.
    """
    return _staleness_on(today or date.today(), series)


@functools.lru_cache(maxsize=64)
def _staleness_on(today: date, series: Any) -> str | None:
    """Remembered, since every move of a slider asks."""
    if "as known on" in f"{series.title} {series.source}":
        return None
    entry = catalogue.ENTRIES.get(series.id)
    lag = _PUBLISHERS_LAG.get(entry.publisher if entry else "", _OTHERS_LAG[series.frequency])
    cutoff = today - timedelta(days=lag + _DAYS_OF_GRACE)
    last = series.values.index[-1]
    expected = pd.Period(cutoff, last.freq) - 1
    if last >= expected:
        return None
    ends = f"The data ends in {in_words(last)}"
    if entry and entry.successor:
        return f"{ends}, as this series has been discontinued; use {entry.successor} instead."
    cure = "update the data" if entry else "get a newer copy"
    if last < pd.Period(cutoff - _OVERDUE_UNTIL_ENDED, last.freq) - 1:
        return (
            f"{ends}, so it does not describe the present; {cure}, or choose another series if "
            "this one has ended."
        )
    return f"{ends}, although figures to {in_words(expected)} are usually out by now; {cure}."


def survey_staleness(table: pd.DataFrame, today: date | None = None) -> str | None:
    """Likewise for a table of forecasts, whose row of one quarter holds the next one's survey."""
    source = str(table.attrs.get("source", ""))
    surveyed = table.filter(like="spf_").dropna(how="all").index
    if source.startswith("Simulated") or surveyed.empty or surveyed.dtype != _QUARTERS:
        return None
    cutoff = (today or date.today()) - timedelta(days=_SURVEY_DAY_OF_QUARTER + _DAYS_OF_GRACE)
    last, expected = surveyed.max() + 1, pd.Period(cutoff, "Q")
    if last >= expected:
        return None
    cure = "update the data" if source.startswith(catalogue.PHILADELPHIA) else "get a newer copy"
    return (
        f"The forecasts end with the survey of {in_words(last)}, although that of "
        f"{in_words(expected)} is usually out by now; {cure}."
    )
