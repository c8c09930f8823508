"""What the models are measured against: the past year's average, and the professionals."""

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import ndtri

from core import periods
from core.data.surveys import FORECASTS
from core.evaluation.history import trailing_averages
from core.evaluation.pool import EVIDENCE_YEARS
from core.evaluation.scores import LEVELS

_NORMAL = ndtri(LEVELS)


def past_year_forecast(known: np.ndarray, per_year: int, horizon: int) -> np.ndarray:
    """Percentiles: Atkeson and Ohanian's forecast, with normal errors as large as its past ones."""
    recent = known[-((EVIDENCE_YEARS + 1) * per_year + horizon - 1) :]
    years = sliding_window_view(recent, per_year)
    counts = np.isfinite(years).sum(axis=1)
    forecasts = np.nansum(years, axis=1) / np.where(counts, counts, np.nan)
    errors = trailing_averages(recent, horizon)[per_year - 1 + horizon :] - forecasts[:-horizon]
    errors = errors[np.isfinite(errors)]
    size = np.sqrt(np.mean(errors**2)) if len(errors) else np.nanstd(known)
    return forecasts[-1] + size * _NORMAL


def survey_forecasts(table: pd.DataFrame, origins: pd.PeriodIndex, horizon: int) -> pd.Series:
    """At each origin that ends a quarter, the next survey's mean over the quarters ahead.

    `table` is a `survey_table`. All is NaN unless the horizon is one to five whole quarters.
    """
    per_year = periods.PER_YEAR[periods.frequency_of(origins)]
    quarters, rest = divmod(4 * horizon, per_year)
    if per_year == 1 or rest or quarters > len(FORECASTS):
        return pd.Series(np.nan, origins)
    means = table[FORECASTS[:quarters]].mean(axis=1, skipna=False)
    return means.set_axis(table.index.asfreq(origins.freqstr, "end")).reindex(origins)
