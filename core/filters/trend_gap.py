"""A bank of Kalman filters for a trend, a passing gap and noise with outliers.

`core.filters.plain.trend_gap` has the equations. A state is (filters, 7), with the columns below.
"""

import math

import numpy as np

from core.runtime.compiled import kernel

TREND, GAP, P11, P12, P22, SCALE, SCORE = range(7)


@kernel
def run_filter(
    y: np.ndarray,
    grid: np.ndarray,
    start: np.ndarray,
    outliers: tuple[float, float],
    memory: tuple[float, float],
    least_scale: float,
) -> np.ndarray:
    """Shape (periods, filters, 7): the state after each period. `grid` has rows (q, φ, γ)."""
    (chance, size), (of_scale, of_score) = outliers, memory
    states = np.empty((len(y), len(grid), 7))
    for i in range(len(grid)):
        q, phi, gamma = grid[i]
        trend, gap, p11, p12, p22, scale, score = start[i]
        for t in range(len(y)):
            gap *= phi
            p11, p12, p22 = p11 + q, phi * p12, phi * phi * p22 + gamma
            if not math.isnan(y[t]):
                error, k1, k2 = y[t] - trend - gap, p11 + p12, p12 + p22
                usual, wide, square = k1 + k2 + 1, k1 + k2 + size, error * error / scale
                # The outlier's density is the larger far out, so this ratio cannot overflow.
                ratio = math.sqrt(wide / usual) * math.exp(-0.5 * square * (1 / usual - 1 / wide))
                total = (1 - chance) * ratio + chance
                outlier = chance / total
                precision = (1 - outlier) / usual + outlier / wide
                trend += k1 * precision * error
                gap += k2 * precision * error
                gain = precision - outlier * (1 - outlier) * (1 / usual - 1 / wide) ** 2 * square
                p11, p12, p22 = p11 - k1 * k1 * gain, p12 - k1 * k2 * gain, p22 - k2 * k2 * gain
                density = math.log(total / math.sqrt(2 * math.pi * scale * wide))
                score = of_score * score + density - 0.5 * square / wide
                scale = of_scale * scale + (1 - of_scale) * precision * error * error
                scale = max(scale, least_scale)
            for column, value in enumerate((trend, gap, p11, p12, p22, scale, score)):
                states[t, i, column] = value
    return states


@kernel
def smooth(states: np.ndarray, grid: np.ndarray, of_score: float, seen: np.ndarray) -> np.ndarray:
    """The states given all the data. A score then counts later periods as it does earlier ones."""
    smoothed = states.copy()
    for i in range(len(grid)):
        q, phi, gamma = grid[i]
        later = 0.0
        for t in range(len(states) - 2, -1, -1):
            trend, gap, p11, p12, p22, _, score = states[t, i]
            after, out = smoothed[t + 1, i], smoothed[t, i]
            a11, a12, a22 = p11 + q, phi * p12, phi * phi * p22 + gamma
            determinant = a11 * a22 - a12 * a12
            j11 = (p11 * a22 - phi * p12 * a12) / determinant
            j12 = (phi * p12 * a11 - p11 * a12) / determinant
            j21 = (p12 * a22 - phi * p22 * a12) / determinant
            j22 = (phi * p22 * a11 - p12 * a12) / determinant
            e1, e2 = after[TREND] - trend, after[GAP] - phi * gap
            d11, d12, d22 = after[P11] - a11, after[P12] - a12, after[P22] - a22
            out[TREND] += j11 * e1 + j12 * e2
            out[GAP] += j21 * e1 + j22 * e2
            out[P11] += j11 * j11 * d11 + 2 * j11 * j12 * d12 + j12 * j12 * d22
            out[P12] += j11 * j21 * d11 + (j11 * j22 + j12 * j21) * d12 + j12 * j22 * d22
            out[P22] += j21 * j21 * d11 + 2 * j21 * j22 * d12 + j22 * j22 * d22
            if seen[t + 1]:
                later = of_score * (later + states[t + 1, i, SCORE] - of_score * score)
            out[SCORE] += later
    return smoothed
