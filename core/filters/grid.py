"""Kitagawa's filter and smoother for a scalar state on a fixed grid (Hamilton 1994, section 5.1).

Densities are carried as masses: the density at a point times its weight in the trapezoid rule.
"""

from collections.abc import Callable

import numpy as np
from scipy.special import logsumexp, ndtri


def trapezoid_weights(grid: np.ndarray) -> np.ndarray:
    halves = np.diff(grid) / 2
    return np.append(halves, 0) + np.append(0, halves)


def run_filter(
    start: np.ndarray, moves: np.ndarray, log_density: Callable[[int], np.ndarray], periods: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each period's log likelihood, predicted masses and filtered masses: (5.5) to (5.11).

    `moves[i, j]` is the mass that goes from point i to point j, and `log_density(t)` is that of
    observation t at each point. After an impossible observation the terms stay at minus infinity.
    """
    terms = np.full(periods, -np.inf)
    predicted, filtered = np.zeros((2, periods, len(start)))
    for t in range(periods):
        predicted[t] = filtered[t - 1] @ moves if t else start
        with np.errstate(divide="ignore"):
            joint = np.log(predicted[t]) + log_density(t)
        if np.isneginf(joint).all():
            break
        terms[t] = logsumexp(joint)
        filtered[t] = np.exp(joint - terms[t])
    return terms, predicted, filtered


def smooth(moves: np.ndarray, predicted: np.ndarray, filtered: np.ndarray) -> np.ndarray:
    smoothed = filtered.copy()
    for t in range(len(filtered) - 2, -1, -1):
        smoothed[t] *= moves @ (smoothed[t + 1] / np.maximum(predicted[t + 1], 1e-300))
        smoothed[t] /= smoothed[t].sum()
    return smoothed


def quantiles(points: np.ndarray, masses: np.ndarray, levels: list[float]) -> np.ndarray:
    """Shape (levels, periods), from each period's row of rising points and their masses.

    The distribution function at each point is the trapezoid sum with its Euler-Maclaurin
    correction. It is interpolated on the normal scale, which is exact for a normal density.
    """
    masses = masses / masses.sum(axis=1, keepdims=True)
    padded = np.pad(masses, ((0, 0), (1, 1)))
    correction = np.clip((padded[:, 2:] - padded[:, :-2]) / 24, -masses / 2, masses / 2)
    cdf = np.clip(masses.cumsum(axis=1) - masses / 2 - correction, 1e-15, 1 - 1e-15)
    rows, found = np.arange(len(masses)), []
    for level in levels:
        above = np.clip((cdf < level).sum(axis=1), 1, cdf.shape[1] - 1)
        low, high = ndtri(cdf[rows, above - 1]), ndtri(cdf[rows, above])
        share = np.clip((ndtri(level) - low) / np.maximum(high - low, 1e-300), 0, 1)
        found.append((1 - share) * points[rows, above - 1] + share * points[rows, above])
    return np.array(found)
