"""Kitagawa's grid filter for a level with fat-tailed errors, from Hamilton (1994), section 5.1.

    ξ_t = ξ_(t-1) + v_t        v_t has the density q: Student's t, of scale `level_scale`    (5.1)
    y_t = ξ_t + w_t            w_t has the density r: Student's t, of scale `scale`          (5.2)

A density of ξ is held as its values at N evenly spaced points, and an integral is their sum times
the spacing. The grid must reach well beyond the data, in steps finer than either scale. The
compiled filter has an endless grid instead, and keeps only the points that matter in each period.
"""

from typing import NamedTuple

import numpy as np
from scipy import stats


class Filtered(NamedTuple):
    terms: np.ndarray  # (T,)
    predicted: np.ndarray  # (T, N): the density of ξ_t, given the data before period t
    filtered: np.ndarray  # (T, N): the same, given the data up to it
    moves: np.ndarray  # (N, N): the probability of a step from point i to point j


def run_filter(
    y: np.ndarray, grid: np.ndarray, scale: float, level_scale: float, dof: float
) -> Filtered:
    """`y` is (T,) and `grid` is (N,). The level starts flat, so `y[0]` must be present."""
    T, N, spacing = len(y), len(grid), grid[1] - grid[0]
    q, r = stats.t(dof, scale=level_scale).pdf, stats.t(dof, scale=scale).pdf
    moves = q(grid - grid[:, None]) * spacing
    terms, predicted, filtered = np.zeros(T), np.ones((T, N)), np.zeros((T, N))
    for t in range(T):
        if t > 0:
            predicted[t] = filtered[t - 1] @ moves  # (5.9), (5.10)
        joint = predicted[t] if np.isnan(y[t]) else r(y[t] - grid) * predicted[t]  # (5.5)
        density = joint.sum() * spacing  # (5.6), (5.7)
        filtered[t] = joint / density  # (5.8)
        terms[t] = np.log(density)  # (5.11)
    return Filtered(terms, predicted, filtered, moves)


def smooth(run: Filtered) -> np.ndarray:
    """The densities (T, N) given all the data: (4.32), with each point as a regime."""
    smoothed = run.filtered.copy()
    for t in reversed(range(len(smoothed) - 1)):
        smoothed[t] *= run.moves @ (smoothed[t + 1] / run.predicted[t + 1])
    return smoothed
