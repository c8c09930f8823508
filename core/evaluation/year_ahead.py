"""Tables from the percentiles of the average rate up to each period of the coming year."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from core.errors import require_number
from core.evaluation import scores
from core.forecasts import FAN_QUANTILES
from core.sample import LARGEST_RATE, Sample


def fan(sample: Sample, percentiles: np.ndarray) -> pd.DataFrame:
    """Quantiles of inflation over the year up to each period, from the newest for a year on."""
    per_year = sample.per_year
    ahead = np.column_stack([scores.quantile(percentiles, level) for level in FAN_QUANTILES])
    ahead = np.vstack([np.zeros(len(FAN_QUANTILES)), ahead]) * np.arange(per_year + 1)[:, None]
    past = np.concatenate([np.full(per_year, np.nan), sample.earlier, sample.values])
    known = [past[len(past) - per_year + step :].sum() for step in range(per_year + 1)]
    rates = (np.array(known)[:, None] + ahead) / per_year
    return pd.DataFrame(
        rates, pd.period_range(sample.index[-1], periods=per_year + 1), FAN_QUANTILES
    )


def chances(years: Mapping[str, np.ndarray], levels: Sequence[float]) -> pd.DataFrame:
    """A row for each forecast's percentiles, and a column for each interval that `levels` mark."""
    for level in levels:
        require_number(level, "levels", -LARGEST_RATE, LARGEST_RATE)
    edges = np.unique(np.asarray(levels, float))
    below = [scores.chance_below(year, edges) for year in years.values()]
    intervals = pd.IntervalIndex.from_breaks([-math.inf, *edges, math.inf])
    return pd.DataFrame(np.diff(below, prepend=0, append=1), list(years), intervals)
