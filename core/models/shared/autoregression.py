"""What follows from the coefficients of an autoregression: stationarity, long run, forecasts."""

import operator
from collections.abc import Iterable

import numpy as np
from scipy.special import ndtri

from core.forecasts import EXPLODED


def no_long_run(quantity: str) -> str:
    return f"Long-run {quantity} is undefined: the latest AR roots are not stationary."


def is_stationary(slopes: np.ndarray) -> np.ndarray:
    """For each row of AR coefficients: all partial autocorrelations lie inside (-1, 1)."""
    stationary = np.ones(len(slopes), dtype=bool)
    while slopes.shape[1]:
        last, slopes = slopes[:, -1:], slopes[:, :-1]
        stationary &= np.abs(last[:, 0]) < 1
        if slopes.shape[1]:
            with np.errstate(all="ignore"):
                slopes = (slopes + last * slopes[:, ::-1]) / (1 - last**2)
    return stationary


def long_run_interval(
    coefficients: np.ndarray, covariance: np.ndarray, levels: np.ndarray, order: int, tail: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """McCulloch's (31) with Fieller's exact interval for a ratio of normals.

    Coefficients are the intercept, `order` slopes, then any others; `levels` holds the
    regressors with zeros for the lags. The estimate is NaN where the roots are not stationary,
    and a bound is infinite where a unit root cannot be ruled out.
    """
    lags = slice(1, order + 1)
    # Over short rows, einsum adds several times as fast as sum.
    with np.errstate(all="ignore"):
        pull = 1 - np.einsum("ti->t", coefficients[:, lags])
        estimate = np.einsum("ti,ti->t", levels, coefficients) / pull
        estimate[~is_stationary(coefficients[:, lags])] = np.nan
        at_rest = levels.copy()
        at_rest[:, lags] = estimate[:, None]
        spread = np.einsum("tij,tj->ti", covariance, at_rest)
        own, cross = np.einsum("ti,ti->t", spread, at_rest), np.einsum("ti->t", spread[:, lags])
    of_pull = np.einsum("tij->t", covariance[:, lags, lags])
    return fieller_interval(estimate, pull, own, cross, of_pull, tail)


def fieller_interval(
    estimate: np.ndarray,
    pull: np.ndarray | float,
    own: np.ndarray,
    cross: np.ndarray,
    of_pull: np.ndarray,
    tail: float,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The `estimate` of a ratio with the denominator `pull`, and its bounds.

    The distance δ to each solves (δ pull)² = z² (own + 2 δ cross + δ² of_pull). The bracket is the
    variance of the numerator less (estimate + δ) times the denominator.
    """
    z2 = ndtri(tail) ** 2
    with np.errstate(all="ignore"):
        own, cross, curvature = z2 * np.maximum(own, 0), z2 * cross, pull**2 - z2 * of_pull
        root = np.sqrt(cross**2 + curvature * own)
        below = np.where(root + cross > 0, own / (root + cross), np.inf)
        above = np.where(root - cross > 0, own / (root - cross), np.inf)
    return estimate, estimate - below, estimate + above


def iterate(
    regressors: np.ndarray, order: int, steps: Iterable[tuple[np.ndarray, np.ndarray | float]]
) -> np.ndarray:
    """Run the autoregression forward, each value becoming the next one's first lag.

    `regressors` is (horizon, k), of which only the first row's lags are read. `steps` gives each
    period's coefficients (k, draws) and shocks. The result is (horizon, draws).
    """
    paths: list[np.ndarray] = []
    lags = regressors[0, 1 : order + 1, None]
    for row, (coefficients, shocks) in zip(regressors, steps, strict=False):
        value = coefficients[0] + (coefficients[1 : order + 1] * lags).sum(axis=0) + shocks
        if len(row) > order + 1:
            value = value + row[order + 1 :] @ coefficients[order + 1 :]
        paths.append(np.clip(value, -EXPLODED, EXPLODED))
        if order:
            lags = np.vstack([paths[-1], np.broadcast_to(lags[:-1], (order - 1, len(value)))])
    return np.array(paths)


def expected_path(regressors: np.ndarray, order: int, coefficients: np.ndarray) -> np.ndarray:
    """`iterate` for one path without shocks, in plain floats because arrays would be slower."""
    slopes, lags = coefficients[1 : order + 1].tolist(), regressors[0, 1 : order + 1].tolist()
    levels = coefficients[0] + regressors[:, order + 1 :] @ coefficients[order + 1 :]
    path = []
    for level in levels.tolist():
        path.append(min(max(level + sum(map(operator.mul, slopes, lags)), -EXPLODED), EXPLODED))
        lags = [path[-1], *lags[:-1]]
    return np.array(path)


def fill_missing_lags(regressors: np.ndarray, coefficients: np.ndarray, order: int) -> np.ndarray:
    """Replace a missing lag by the forecast of it made at the time, so that paths cross gaps.

    `regressors` has one row more than `coefficients`: the period after the sample.
    """
    filled = regressors.copy()
    for t in np.flatnonzero(np.isnan(regressors[:, 1 : order + 1]).any(axis=1)):
        if t >= 2:
            forecast = filled[t - 1] @ coefficients[t - 2]
            known = np.concatenate([[forecast], filled[t - 1, 1:order]])
            lags = filled[t, 1 : order + 1]
            lags[np.isnan(lags)] = known[np.isnan(lags)]
    return filled
