"""Scores of forecasts that are held as their 99 percentiles, along the last axis."""

import math

import numpy as np
from scipy.special import stdtr

LEVELS = np.arange(1, 100) / 100


def quantile(percentiles: np.ndarray, level: float) -> np.ndarray:
    return percentiles[..., round(100 * level) - 1]


def crps(percentiles: np.ndarray, outcomes: np.ndarray) -> np.ndarray:
    """The continuous ranked probability score, with the percentiles as equally likely values."""
    count = percentiles.shape[-1]
    excess = percentiles - outcomes[..., None]
    return 2 * (excess * ((excess > 0) - (np.arange(count) + 0.5) / count)).mean(axis=-1)


def chance_below(percentiles: np.ndarray, values: np.ndarray | float) -> np.ndarray:
    """For one forecast. Beyond its ends it gives the middle of the 1% that lies there."""
    return np.asarray(np.interp(values, percentiles, LEVELS, left=0.005, right=0.995))


def evenly_spaced(values: np.ndarray, ordinals: np.ndarray) -> tuple[np.ndarray, int]:
    """On the calendar, in steps as wide as those between the periods; and that step."""
    places = ordinals - ordinals[:1]
    step = max(int(np.gcd.reduce(places)), 1)
    spaced = np.full(places.max(initial=0) // step + 1, np.nan)
    spaced[places // step] = values
    return spaced, step


def spaced_diebold_mariano(
    differences: np.ndarray, ordinals: np.ndarray, horizon: int
) -> tuple[float, float]:
    """For differences at any periods, such as every third month."""
    scored = np.isfinite(differences)
    spaced, step = evenly_spaced(differences[scored], ordinals[scored])
    # The test is free of scale, and the squares of an exploded loss would overflow.
    spaced = spaced / max(np.abs(differences[scored]).max(initial=0), 1e-300)
    return diebold_mariano(spaced, -(-horizon // step))


def diebold_mariano(differences: np.ndarray, horizon: int) -> tuple[float, float]:
    """The statistic and two-sided p-value for a mean loss difference of zero.

    `differences` has one entry a period, NaN where nothing was scored. Forecasts less than
    `horizon` apart overlap, so their covariances count in full (Diebold and Mariano 1995), with
    the small-sample correction and the t distribution of Harvey, Leybourne and Newbold (1997).
    """
    n = int(np.isfinite(differences).sum())
    if n < max(3 * horizon, 8):
        return math.nan, math.nan
    mean = float(np.nanmean(differences))
    deviations = np.nan_to_num(differences - mean)
    lags = np.arange(1, horizon)
    products = np.array([deviations[lag:] @ deviations[:-lag] for lag in lags])
    # The full sum can fall to zero or below by chance; with Bartlett's weights it cannot.
    total = deviations @ deviations + 2 * max(products.sum(), (1 - lags / horizon) @ products)
    if not total > 0:
        return math.nan, math.nan
    correction = (n + 1 - 2 * horizon + horizon * (horizon - 1) / n) / n
    statistic = n * mean * math.sqrt(correction / total)
    return statistic, float(2 * stdtr(n - 1, -abs(statistic)))
