"""Draws of the volatilities and of the outliers."""

import math

import numpy as np

from core.filters.particles.draws import uniform
from core.filters.particles.elementary import ZERO, clamp, exp, f32, log, use_widest_vectors
from core.filters.sectors.chain import FIRST_LOG_VARIANCE_VARIANCE, LAGS, SHOCK, TREND, Chain
from core.runtime.compiled import inlined, ordered_kernel

# The log of a squared normal, as the mixture of ten normals of Omori and others (2007).
_WEIGHTS = np.array([609, 4775, 13057, 20674, 22715, 18842, 12047, 5591, 1575, 115]) / 1e5
_MEANS = np.array(
    [1.92677, 1.34744, 0.73504, 0.02266, -0.85173, -1.97278, -3.46788, -5.55246, -8.68384, -14.65]
)
_VARIANCES = np.array(
    [0.11265, 0.17788, 0.26768, 0.40611, 0.62699, 0.98583, 1.57469, 2.54498, 4.16591, 7.33342]
)
_CURVES = np.array([np.log(_WEIGHTS / _VARIANCES**0.5), _MEANS, 0.5 / _VARIANCES], np.float32)
# It keeps volatilities from vanishing, and so is part of the New York Fed's prior.
_OFFSET = 0.001

OUTLIER_SIZES = np.linspace(2, 10, 39)
_PRECISIONS = OUTLIER_SIZES**-2
_HIGHEST_OUTLIER_DENSITY = float(np.mean(1 / OUTLIER_SIZES))


@ordered_kernel
def draw_volatilities(
    chain: Chain, kind: int, spans: np.ndarray, key: np.uint64, normals: np.ndarray
) -> np.ndarray:
    """σ² of the trends' steps or of the shocks, from log(x² + offset) = log σ² + log χ².

    `normals` is (R, N + 1). Returns each column's sum of squared steps of log σ² within its span.
    """
    rows, columns = chain.trends.shape
    variances = chain.variances[kind]
    observed, means = np.ones((rows, columns), np.float32), np.ones((rows, columns), np.float32)
    trends, shocks, outliers = chain.trends, chain.shocks, chain.outliers
    for t in range(LAGS, rows):
        for i in range(columns):
            step, square = trends[t, i] - trends[t - 1, i], shocks[t, i] ** 2 / outliers[t, i]
            observed[t, i] = (step**2 if kind == TREND else square) + _OFFSET
            means[t, i] = variances[t, i]
    chosen = _draw_components(observed.reshape(-1), means.reshape(-1), key).reshape(rows, columns)

    drift, spreads = chain.volatility_drift[kind], np.empty((rows, columns))
    for i in range(columns):
        # The common volatilities start at 1, which fixes the loadings' scale.
        spreads[LAGS - 1, i] = FIRST_LOG_VARIANCE_VARIANCE if i < columns - 1 else 0.0
        means[LAGS - 1, i] = 0.0
    for t in range(LAGS, rows):
        for i in range(columns):
            mean, spread, k = means[t - 1, i], spreads[t - 1, i] + drift[i], chosen[t, i]
            gain = spread / (spread + _VARIANCES[k]) if spans[i, 0] <= t < spans[i, 1] else 0.0
            means[t, i] = mean + gain * (observed[t, i] - _MEANS[k] - mean)
            spreads[t, i] = spread * (1 - gain)
    squares = np.zeros(columns)
    for i in range(columns):
        means[-1, i] += math.sqrt(spreads[-1, i]) * normals[-1, i]
    for t in range(rows - 2, LAGS - 1, -1):
        for i in range(columns):
            gain = spreads[t, i] / (spreads[t, i] + drift[i])
            means[t, i] += gain * (means[t + 1, i] - means[t, i])
            means[t, i] += math.sqrt(gain * drift[i]) * normals[t, i]
            if spans[i, 0] <= t < spans[i, 1] - 1:
                squares[i] += (means[t + 1, i] - means[t, i]) ** 2
    logs, flat = means[LAGS:].reshape(-1), variances[LAGS:].reshape(-1)
    for j in range(len(flat)):
        flat[j] = exp(logs[j])
    return squares


@ordered_kernel
def _draw_components(squares: np.ndarray, variances: np.ndarray, key: np.uint64) -> np.ndarray:
    """Which normal of the mixture each square came from. `squares` become their logs."""
    use_widest_vectors()
    count = len(squares)
    rest, chosen = np.zeros(count, np.float32), np.zeros(count, np.uint8)
    for j in range(count):
        squares[j] = log(squares[j])
        # Beyond these the widest normal is certain, and every density would underflow.
        variances[j] = clamp(squares[j] - log(variances[j]), f32(-40), f32(16))
    for k in range(len(_WEIGHTS)):
        for j in range(count):
            rest[j] += _density(k, variances[j])
    for j in range(count):
        rest[j] *= uniform(key, j)
    for k in range(len(_WEIGHTS) - 1):
        for j in range(count):
            rest[j] -= _density(k, variances[j])
            chosen[j] += rest[j] > ZERO
    return chosen


@inlined
def _density(k: int, x: float) -> float:
    distance = x - _CURVES[1, k]
    return exp(_CURVES[0, k] - _CURVES[2, k] * distance * distance)


@ordered_kernel
def draw_outliers(chain: Chain, spans: np.ndarray, key: np.uint64) -> np.ndarray:
    """s² on its grid. Returns each column's count of outliers within its span."""
    rows, columns = chain.shocks.shape
    shocks, variances, outliers, calms = chain.shocks, chain.variances, chain.outliers, chain.calm
    counts, cumulative = np.zeros(columns), np.empty(len(OUTLIER_SIZES))
    for t in range(LAGS, rows):
        for i in range(columns):
            within, calm = spans[i, 0] <= t < spans[i, 1], calms[i]
            half_square = 0.5 * shocks[t, i] ** 2 / variances[SHOCK, t, i]
            usual, u = calm * exp(f32(-half_square)), uniform(key, t * columns + i)
            outliers[t, i] = 1.0
            # Nearly every shock is settled by this bound, without the grid.
            bound = usual + (1 - calm) * _HIGHEST_OUTLIER_DENSITY
            if u * bound < usual if within else u < calm:
                continue
            # Densities are relative to the widest one's, so that they cannot all underflow.
            total = usual = calm * exp(f32(-half_square * (1 - _PRECISIONS[-1]) * within))
            for k in range(len(OUTLIER_SIZES)):
                density = exp(f32(-half_square * (_PRECISIONS[k] - _PRECISIONS[-1])))
                density = density / OUTLIER_SIZES[k] if within else 1.0
                cumulative[k] = total = total + (1 - calm) / len(OUTLIER_SIZES) * density
            if u * total >= usual:
                k = 0
                while k < len(OUTLIER_SIZES) - 1 and cumulative[k] < u * total:
                    k += 1
                outliers[t, i] = OUTLIER_SIZES[k] ** 2
                counts[i] += within
    return counts
