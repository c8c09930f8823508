"""Setting a measure of one price index beside another."""

import pandas as pd

from core import periods
from core.forecasts import percent_change
from core.sample import published

WEDGE_YEARS = 10


def wedge(theirs: pd.Series, ours: pd.Series) -> pd.Series:
    """By how many points a year their index outran ours, over the ten years up to each period.

    Both are log rates at one frequency. As for the pool's survey, a year of them is the least.
    """
    per_year = periods.PER_YEAR[periods.frequency_of(ours.index)]
    both = pd.DataFrame({"theirs": theirs.where(published(theirs)).reindex(ours.index)})
    both["ours"] = ours.where(published(ours))
    means = both.where(both.notna().all(axis=1), axis=0).rolling(WEDGE_YEARS * per_year, per_year)
    percent = percent_change(means.mean())
    return percent["theirs"] - percent["ours"]


def known_by(path: pd.Series, months: pd.PeriodIndex) -> pd.Series:
    """At the end of each month, the last value whose prices were out: those of a month before."""
    latest = path.dropna().reindex(months.asfreq(path.index.freq) - 1, method="ffill")
    return latest.set_axis(months)
