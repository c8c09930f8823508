"""What one could have expected at each date. No value depends on a later observation."""

import numpy as np
import pandas as pd
from scipy.special import softmax

from core import periods
from core.models.als.local_noise import local_level

NATURAL_RATE_YEARS = 10
_SHORTEST_MEMORY = 0.05
_RATIOS = 16


def expected_level(series: pd.Series) -> pd.Series:
    """The local level's forecast, averaged over ratios by their likelihood up to each date.

    A ratio estimated on the whole sample would know the future.
    """
    values = series.to_numpy()
    ratios = np.geomspace(_SHORTEST_MEMORY, _longest_memory(series), _RATIOS)
    runs = [local_level(values, nsr) for nsr in ratios]
    errors = np.array([run.error for run in runs])  # (ratios, periods)
    variances = np.array([run.error_variance for run in runs])
    squares = np.maximum(np.nancumsum(errors**2 / variances, axis=1), 1e-300)
    counts = np.isfinite(errors).cumsum(axis=1)
    loglik = -0.5 * (counts * np.log(squares) + np.nancumsum(np.log(variances), axis=1))
    levels = np.array([run.coefficients[:, 0] for run in runs])
    return _from_first_value(series, (softmax(loglik, axis=0) * levels).sum(axis=0))


def expected_gap(slack: pd.Series) -> pd.Series:
    """Expected slack less its natural level, which is a local level with a long memory."""
    natural = local_level(slack.to_numpy(), _longest_memory(slack)).coefficients[:, 0]
    return expected_level(slack) - natural


def _longest_memory(series: pd.Series) -> int:
    return NATURAL_RATE_YEARS * periods.PER_YEAR[periods.frequency_of(series.index)]


def _from_first_value(series: pd.Series, levels: np.ndarray) -> pd.Series:
    return pd.Series(levels, series.index).where(series.notna().cummax())
