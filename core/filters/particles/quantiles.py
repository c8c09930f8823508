"""Quantiles of weighted particles, one period to a row. Weights need not sum to one."""

from collections.abc import Sequence

import numpy as np
from scipy.special import ndtri

from core.filters.particles.elementary import (
    ONE,
    ZERO,
    f32,
    normal_cdf_and_density,
    use_widest_vectors,
)
from core.runtime.compiled import vector_kernel

_MOST_STEPS = 60
# Newton's method squares the error, so the step that follows this one is exact enough.
_CLOSE = 0.01


def mixture_quantiles(
    means: np.ndarray, variances: np.ndarray, weights: np.ndarray, levels: Sequence[float]
) -> np.ndarray:
    """Shape (periods, levels), for the mixture of normals in each row."""
    arrays = [np.ascontiguousarray(a, np.float32) for a in (means, variances, weights)]
    probabilities = np.array(levels, dtype=float)
    return _invert_mixtures(arrays[0], arrays[1], arrays[2], probabilities, ndtri(probabilities))


def weighted_quantiles(
    values: np.ndarray, weights: np.ndarray, levels: Sequence[float]
) -> np.ndarray:
    """Shape (periods, levels): the least value in each row with that share at or below it."""
    arrays = [np.ascontiguousarray(a, np.float32) for a in (values, weights)]
    ordered = np.sort(arrays[0], axis=1)
    return _search_rows(arrays[0], arrays[1], ordered, np.array(levels, dtype=float))


@vector_kernel
def _search_rows(
    values: np.ndarray, weights: np.ndarray, ordered: np.ndarray, levels: np.ndarray
) -> np.ndarray:
    """Bisection with vector sums, which is several times faster than sorting the weights too."""
    use_widest_vectors()
    periods, count = values.shape
    quantiles = np.empty((periods, len(levels)))
    for t in range(periods):
        total = ZERO
        for i in range(count):
            total += weights[t, i]
        for j in range(len(levels)):
            low, high = 0, count - 1
            while low < high:
                middle = (low + high) // 2
                bound, below = ordered[t, middle], ZERO
                for i in range(count):
                    below += weights[t, i] * f32(values[t, i] <= bound)
                low, high = (middle + 1, high) if below < levels[j] * total else (low, middle)
            quantiles[t, j] = ordered[t, low]
    return quantiles


@vector_kernel
def _invert_mixtures(
    means: np.ndarray,
    variances: np.ndarray,
    weights: np.ndarray,
    levels: np.ndarray,
    scores: np.ndarray,
) -> np.ndarray:
    """Newton's method from the matching normal's quantile, inside Cantelli's bounds."""
    use_widest_vectors()
    periods, count = means.shape
    quantiles, precision = np.empty((periods, len(levels))), np.empty(count, np.float32)
    for t in range(periods):
        total, centre, spread = 0.0, 0.0, 0.0
        for i in range(count):
            total += weights[t, i]
            centre += np.float64(weights[t, i]) * means[t, i]
            precision[i] = ONE / np.sqrt(variances[t, i] + f32(1e-30))
        centre /= total
        for i in range(count):
            spread += weights[t, i] * (variances[t, i] + (means[t, i] - centre) ** 2)
        spread = np.sqrt(spread / total)
        for j in range(len(levels)):
            level, x = levels[j], scores[j] * spread
            odds = np.sqrt(level / (1 - level))
            low, high = -spread / odds, spread * odds
            for _ in range(_MOST_STEPS):
                below, slope = ZERO, ZERO
                for i in range(count):
                    distance = f32(x) - (means[t, i] - f32(centre))
                    cdf, density = normal_cdf_and_density(distance * precision[i])
                    below += weights[t, i] * cdf
                    slope += weights[t, i] * density * precision[i]
                excess = below / total - level
                low, high = (x, high) if excess < 0 else (low, x)
                newton = x - excess * total / slope
                inside = low <= newton <= high
                x = newton if inside else (low + high) / 2
                if inside and abs(excess) < _CLOSE * min(level, 1 - level):
                    break
            quantiles[t, j] = np.float64(f32(centre)) + x
    return quantiles
