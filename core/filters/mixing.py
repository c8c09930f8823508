"""The percentiles of a mixture of distributions that are each given by their percentiles."""

import numpy as np

from core.runtime.compiled import kernel


@kernel
def mixture_percentiles(
    members: np.ndarray, points: np.ndarray, weights: np.ndarray, levels: np.ndarray
) -> np.ndarray:
    """(targets, levels): the inverse of F = Σ w_m F_m, each linear between its percentiles.

    `members` is (targets, members, levels), and `points` holds each target's values, sorted. Beyond
    its ends, F_m is the middle of the probability that lies there.
    """
    targets, count = points.shape
    found, own = np.empty((targets, len(levels))), np.empty(count)
    lowest, highest = levels[0] / 2, 1 - levels[0] / 2
    for t in range(targets):
        below = np.zeros(count)
        for m in range(len(weights)):
            _interpolate(points[t], members[t, m], levels, lowest, highest, own)
            for i in range(count):
                below[i] += weights[m] * own[i]
        _interpolate(levels, below, points[t], points[t, 0], points[t, -1], found[t])
    return found


@kernel
def _interpolate(
    at: np.ndarray, xs: np.ndarray, ys: np.ndarray, left: float, right: float, out: np.ndarray
) -> None:
    """As `np.interp`, in one sweep since `at` is sorted too."""
    j, last = 0, len(xs) - 1
    for i in range(len(at)):
        while j < last and xs[j + 1] <= at[i]:
            j += 1
        if at[i] < xs[0]:
            out[i] = left
        elif at[i] > xs[last]:
            out[i] = right
        elif j == last:
            out[i] = ys[last]
        else:
            out[i] = (ys[j + 1] - ys[j]) / (xs[j + 1] - xs[j]) * (at[i] - xs[j]) + ys[j]
