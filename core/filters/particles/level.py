"""Shephard's (2013) mixture Kalman filter, (49) to (56), for a level with changing volatilities.

A particle holds the level's filtered mean and variance, log σ² and log q. With `loadings`
(a, b, c), log σ² moves by a z₁ and log q by b z₁ + c z₂, which covers every parameterisation.
Given a `system`, the particles hold more states than the level: see `components`.
"""

import numpy as np

from core.filters.particles import components
from core.filters.particles.components import Packed
from core.filters.particles.draws import fill_turned_normals, subkey, uniform
from core.filters.particles.elementary import (
    HALF,
    LOG_ROOT_TWO_PI,
    f32,
    log,
    use_widest_vectors,
)
from core.filters.particles.layout import (
    LOG_RATIO,
    LOG_VARIANCE,
    LOG_WEIGHT,
    MEAN,
    VARIANCE,
)
from core.filters.particles.weights import inherit, reserve_for_high_ratios, systematic, thin, weigh
from core.runtime.compiled import kernel, ordered_kernel

# The share of effective particles. It is about half of what resampling with a reserve leaves.
_RESAMPLE_BELOW = 0.45


def start(first_value: float, log_variance: np.ndarray, log_ratio: np.ndarray) -> np.ndarray:
    """The cloud after the first observation, on which the likelihood conditions."""
    cloud = np.zeros((5, len(log_variance)), np.float32)
    cloud[MEAN], cloud[VARIANCE] = first_value, np.exp(log_variance)
    cloud[LOG_VARIANCE], cloud[LOG_RATIO] = log_variance, log_ratio
    return cloud


@kernel
def advance(
    cloud: np.ndarray,
    values: np.ndarray,
    system: Packed | None,
    loadings: np.ndarray,
    key: np.uint64,
    begin: int,
    end: int,
    logpdf: np.ndarray,
    effective: np.ndarray,
    clouds: np.ndarray,
) -> None:
    """Filter periods `begin` to `end` - 1 in place, and fill those rows of the last three arrays.

    `clouds` (periods, rows, kept) receives a thinned copy of each cloud; `kept` may be 0.
    """
    count = cloud.shape[1]
    first, second = np.empty(count, np.float32), np.empty(count, np.float32)
    ancestors = np.empty(count, np.uint32)
    for t in range(begin, end):
        if t > 0:
            fill_turned_normals(subkey(key, 2 * t), first, second)
            _step(cloud, values[t], system, loadings, first, second)
        if t > 0 and not np.isnan(values[t]):
            term, effective[t] = weigh(cloud[LOG_WEIGHT], first)
            logpdf[t] = term - LOG_ROOT_TWO_PI
            if effective[t] < _RESAMPLE_BELOW * count:
                reserve_for_high_ratios(cloud, first, second)
                systematic(first, np.float64(uniform(subkey(key, 2 * t + 1), 0)), ancestors)
                inherit(cloud, ancestors, first)
        if clouds.shape[2]:
            thin(cloud, clouds[t])


@kernel
def follow(
    values: np.ndarray, system: Packed | None, cloud: np.ndarray, begin: int, steps: np.ndarray
) -> None:
    """Weigh the periods from `begin` with no resampling, as log σ² and log q take `steps`."""
    as_given = np.array([1.0, 0.0, 1.0])
    for s in range(len(steps)):
        _step(cloud, values[begin + s], system, as_given, steps[s, 0], steps[s, 1])


@kernel
def _step(
    cloud: np.ndarray,
    value: float,
    system: Packed | None,
    loadings: np.ndarray,
    first: np.ndarray,
    second: np.ndarray,
) -> None:
    if system is None:
        _step_level(cloud, value, loadings, first, second)
    else:
        components.step(cloud, value, loadings, system, first, second)


@ordered_kernel
def _step_level(
    cloud: np.ndarray, value: float, loadings: np.ndarray, first: np.ndarray, second: np.ndarray
) -> None:
    """`first` and `second` hold the period's shocks, and are overwritten."""
    use_widest_vectors()
    mean, variance, log_weight = cloud[MEAN], cloud[VARIANCE], cloud[LOG_WEIGHT]
    components.move_volatilities(cloud, loadings, first, second, np.int64(0))  # type: ignore[arg-type]
    noise, drift = first, second
    if np.isnan(value):
        for i in range(len(mean)):
            variance[i] += drift[i]
        return
    for i in range(len(mean)):
        foreseen, error = variance[i] + drift[i], f32(value) - mean[i]
        total = foreseen + noise[i]
        precision = f32(1) / total
        gain = foreseen * precision
        mean[i] += gain * error
        variance[i] = gain * noise[i]
        log_weight[i] -= HALF * (log(total) + error * error * precision)


@kernel
def smooth(
    values: np.ndarray, noise: np.ndarray, drift: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The Kalman smoother's means and variances along each path of variances (periods, paths)."""
    periods, paths = noise.shape
    means, variances = np.empty((periods, paths)), np.empty((periods, paths))
    for j in range(paths):
        means[0, j], variances[0, j] = values[0], noise[0, j]
    for t in range(1, periods):
        for j in range(paths):
            means[t, j], variances[t, j] = means[t - 1, j], variances[t - 1, j] + drift[t - 1, j]
            if not np.isnan(values[t]):
                gain = variances[t, j] / (variances[t, j] + noise[t, j])
                means[t, j] += gain * (values[t] - means[t, j])
                variances[t, j] = gain * noise[t, j]
    for t in range(periods - 2, -1, -1):
        for j in range(paths):
            gain = variances[t, j] / (variances[t, j] + drift[t, j])
            means[t, j] += gain * (means[t + 1, j] - means[t, j])
            variances[t, j] = gain * drift[t, j] + gain * gain * variances[t + 1, j]
    return means, variances
