"""A series without its seasonal pattern. No value depends on a later one."""

import math
from typing import Literal

import numpy as np
import pandas as pd

from core import periods

ADJUSTED = (
    "Seasonally adjusted with a Kalman filter for a trend and slowly changing seasonal factors. "
    "Each value uses only the data up to its own date, so the first years are adjusted less well."
)

# Variances, as multiples of that of one period's passing shock to inflation.
_TREND_DRIFT_A_YEAR = 0.2
_SEASONAL_DRIFT_A_YEAR = 0.05
_SEASONAL_PRIOR = 5.0
_DIFFUSE = 1e6
_OUTLIER = 2.5


def adjusted(values: pd.Series, units: Literal["index", "rate"]) -> pd.Series:
    seasons = periods.PER_YEAR[periods.frequency_of(values.index)]
    if units == "index":
        logs = [math.log(value) for value in values]
        return values * [math.exp(-factor) for factor in _filtered_factors(logs, seasons, True)]
    return values - _filtered_factors(values.tolist(), seasons, cumulates=False)


def _filtered_factors(values: list[float], seasons: int, cumulates: bool) -> list[float]:
    """The seasonal factor of each period, as estimated in that period.

    The state is the adjusted value, trend inflation, and factors that sum to zero. The variance
    ratios are fixed, since estimating them would let later data change earlier values.
    """
    size = 2 + seasons
    centring = np.eye(seasons) - 1 / seasons
    step = np.eye(size)
    step[0, :2] = cumulates, 1
    shocks = np.zeros((size, size))
    shocks[0, 0], shocks[1, 1] = 1, _TREND_DRIFT_A_YEAR / seasons
    shocks[2:, 2:] = _SEASONAL_DRIFT_A_YEAR / seasons * centring
    state, covariance = np.zeros(size), np.zeros((size, size))
    covariance[0, 0] = covariance[1, 1] = _DIFFUSE
    # Seasons in the rates add up to wider and smoother swings in the index.
    summed = np.linalg.pinv(np.eye(seasons) - np.roll(np.eye(seasons), 1, axis=0))
    covariance[2:, 2:] = _SEASONAL_PRIOR * (summed @ summed.T if cumulates else centring)

    factors, usual = [], 0.0
    for t, value in enumerate(values):
        season = 2 + t % seasons
        state, covariance = step @ state, step @ covariance @ step.T + shocks
        if not math.isnan(value):
            error = value - values[0] - state[0] - state[season]
            variance = covariance[0, 0] + 2 * covariance[0, season] + covariance[season, season]
            surprise = abs(error) / math.sqrt(variance)
            if t > 2 * seasons and surprise > _OUTLIER * usual > 0:
                # A devaluation or a tax rise is a large shock, not next year's season.
                excess = variance * ((surprise / (_OUTLIER * usual)) ** 2 - 1)
                covariance[0, 0] += excess
                variance += excess
            usual += (surprise - usual) / min(t + 1, 2 * seasons)
            shared = covariance[0] + covariance[season]
            state = state + shared * (error / variance)
            covariance = covariance - np.outer(shared, shared) / variance
        factors.append(float(state[season]))
    return factors
