"""Adaptive Least Squares with changing volatility and fat tails, one filter a particle.

A particle holds its information matrix as U'DU, as in `core.filters.als`, because the covariance
form would soon lose positive definiteness in single precision. The rows of a cloud are D, then U
with its right-hand side row by row, then log σ², log s and the log weight. D's first entry is the
information w about the intercept, and a period discounts everything by 1 / (1 + ρσ²w).
"""

import math
from typing import Any

import numpy as np

from core.filters.particles import stable
from core.filters.particles.coefficients import pool, solve
from core.filters.particles.draws import fill_turned_normals, subkey, u64, uniform
from core.filters.particles.elementary import (
    HALF,
    LOG_ROOT_TWO_PI,
    ONE,
    ZERO,
    clamp,
    exp_within_range,
    f32,
    log,
    use_widest_vectors,
)
from core.filters.particles.layout import (
    LOG_LIMIT,
    LOG_RATIO,
    LOG_VARIANCE,
    LOG_WEIGHT,
    MEAN,
    VARIANCE,
)
from core.filters.particles.weights import DEAD, thin, weigh_and_resample
from core.runtime.compiled import kernel, ordered_kernel

_DIFFUSE = f32(1e-20)
# Particles are updated this many at a time, so that their work space stays in the fastest cache.
_BLOCK = 512
# A literal 0 would make Numba compile its callee a second time.
_FIRST: Any = np.int64(0)

# Rows of the work space, after one for each regressor.
ERROR, SPREAD, DISCOUNT, PRECISION, _KEEP, _GAIN = range(-6, 0)
WORK_ROWS = 6


def start(k: int, log_variance: np.ndarray) -> np.ndarray:
    """The cloud before any observation: nothing is known about the k coefficients."""
    cloud = np.zeros((k + k * (k + 1) // 2 + 3, len(log_variance)), np.float32)
    cloud[:k], cloud[LOG_VARIANCE] = _DIFFUSE, log_variance
    return cloud


def log_constant(nu: float) -> float:
    """What the weights leave out of a period's log density."""
    if math.isinf(nu):
        return -LOG_ROOT_TWO_PI
    d = nu / 2 + 1 / 6
    return nu / 2 * math.log(d) - d - math.lgamma(nu / 2) - math.log(nu / 2) / 2


@kernel
def advance(
    cloud: np.ndarray,
    rows: np.ndarray,
    first: int,
    parameters: np.ndarray,
    tables: np.ndarray,
    key: np.uint64,
    begin: int,
    end: int,
    logpdf: np.ndarray,
    effective: np.ndarray,
    clouds: np.ndarray,
    means: np.ndarray,
    covariances: np.ndarray,
) -> None:
    """Filter periods `begin` to `end` - 1 in place, and fill those rows of the last five arrays.

    `parameters` are ρ, θ_σ, ν and `log_constant(ν)`. For stable errors ν is infinite and `tables`
    are `stable.tables`; otherwise they are empty. `clouds` (periods, 5, kept) receives thinned
    particles with their forecasts of the next period's level, and `means` and `covariances` the
    moments of the coefficients over them; `kept` may be 0. The likelihood starts after `first`.
    """
    count, k = cloud.shape[1], rows.shape[1] - 1
    rho, theta, nu = parameters[0], parameters[1], parameters[2]
    shocks, tails = np.empty(count, np.float32), np.empty(count, np.float32)
    ancestors = np.empty(count, np.uint32)
    work = np.empty((k + WORK_ROWS, _BLOCK), np.float32)
    for t in range(begin, end):
        scored = t > first and is_complete(rows[t])
        fill_turned_normals(subkey(key, 2 * t), shocks, tails)
        _step(cloud, rows[t], rho, theta if t else 0.0, nu, tables, scored, shocks, tails, work)
        if scored:
            offset = uniform(subkey(key, 2 * t + 1), 0)
            term, effective[t] = weigh_and_resample(cloud, shocks, ancestors, np.float64(offset))
            logpdf[t] = term + parameters[3]
        if clouds.shape[2]:
            record(cloud, rows, first, rho, t, clouds, means, covariances)


@kernel
def follow(
    rows: np.ndarray,
    first: int,
    parameters: np.ndarray,
    tables: np.ndarray,
    cloud: np.ndarray,
    begin: int,
    steps: np.ndarray,
) -> None:
    """Weigh the periods from `begin` with no resampling. `steps` (periods, 2, particles) holds
    the steps of log σ², and the standard normals from which s is drawn.
    """
    rho, nu = parameters[0], parameters[2]
    work = np.empty((rows.shape[1] - 1 + WORK_ROWS, _BLOCK), np.float32)
    for s in range(len(steps)):
        row = rows[begin + s]
        scored = begin + s > first and is_complete(row)
        _step(cloud, row, rho, 1.0, nu, tables, scored, steps[s, 0], steps[s, 1], work)


@kernel
def _step(
    cloud: np.ndarray,
    row: np.ndarray,
    rho: float,
    theta: float,
    nu: float,
    tables: np.ndarray,
    scored: bool,
    shocks: np.ndarray,
    tails: np.ndarray,
    work: np.ndarray,
) -> None:
    count = cloud.shape[1]
    for low in range(0, count, _BLOCK):
        lanes = min(_BLOCK, count - low)
        predict(cloud, row, rho, low, lanes, work)
        _weigh(cloud, theta, nu, tables, scored, shocks, tails, low, lanes, work)
        absorb(cloud, row, low, lanes, work)


@kernel
def record(
    cloud: np.ndarray,
    rows: np.ndarray,
    first: int,
    rho: float,
    t: int,
    clouds: np.ndarray,
    means: np.ndarray,
    covariances: np.ndarray,
) -> None:
    """Fill row `t` of the last three arrays, as `advance` describes them."""
    k, size = rows.shape[1] - 1, clouds.shape[2]
    kept = np.empty((len(cloud), size), np.float32)
    work = np.empty((k + WORK_ROWS, size), np.float32)
    thin(cloud, kept)
    if t >= first:
        own_means, own_covariances = np.empty((k, size)), np.empty((k, k, size))
        solve(kept, own_means, own_covariances)
        pool(own_means, own_covariances, kept[LOG_WEIGHT], means[t], covariances[t])
    following = rows[min(t + 1, len(rows) - 1)]
    predict(kept, following, rho, _FIRST, size, work)
    for j in range(size):
        clouds[t, MEAN, j] = following[k] - work[ERROR, j]
        clouds[t, VARIANCE, j] = work[SPREAD, j]
        for row in range(LOG_VARIANCE, 0):
            clouds[t, row, j] = kept[row, j]


@kernel
def is_complete(row: np.ndarray) -> bool:
    total = 0.0
    for value in row:
        total += value
    return not np.isnan(total)


@ordered_kernel
def predict(
    cloud: np.ndarray, row: np.ndarray, rho: float, low: int, lanes: int, work: np.ndarray
) -> None:
    """For particles `low` onwards: the discount, the forecast error and the variance of x'β."""
    use_widest_vectors()
    k = len(row) - 1
    for p in range(lanes):
        growth = (
            f32(rho) * exp_within_range(cloud[LOG_VARIANCE, u64(low + p)]) * cloud[0, u64(low + p)]
        )
        work[DISCOUNT, p], work[SPREAD, p] = ONE / (ONE + growth), ZERO
    _load(row, lanes, work)
    entry = k
    for i in range(k):
        for p in range(lanes):
            information = max(cloud[i, u64(low + p)] * work[DISCOUNT, p], _DIFFUSE)
            work[SPREAD, p] += work[i, p] * work[i, p] / information
        for j in range(i + 1, k + 1):
            for p in range(lanes):
                work[j, p] -= work[i, p] * cloud[entry, u64(low + p)]
            entry += 1


@ordered_kernel
def _load(row: np.ndarray, lanes: int, work: np.ndarray) -> None:
    use_widest_vectors()
    for j in range(len(row)):
        value = f32(row[j])
        for p in range(lanes):
            work[j, p] = value


@ordered_kernel
def _weigh(
    cloud: np.ndarray,
    theta: float,
    nu: float,
    tables: np.ndarray,
    scored: bool,
    shocks: np.ndarray,
    tails: np.ndarray,
    low: int,
    lanes: int,
    work: np.ndarray,
) -> None:
    """Move the volatility, draw s, add to the log weight, and leave 1 / (σ² s) in PRECISION.

    Drawing s from its prior would almost never explain an outlier. So for Student's t, 1/s comes
    from the gamma distribution that is its posterior when β is known, as the cube of a normal
    (Wilson and Hilferty), and the weight corrects both approximations exactly.
    """
    use_widest_vectors()
    high = low + lanes
    log_variance, log_ratio = cloud[LOG_VARIANCE][low:high], cloud[LOG_RATIO][low:high]
    log_weight, shock, tail = cloud[LOG_WEIGHT][low:high], shocks[low:high], tails[low:high]
    error, spread, precision = work[ERROR], work[SPREAD], work[PRECISION]
    variance, rate = work[_KEEP], work[_GAIN]
    for p in range(lanes):
        log_variance[p] = clamp(log_variance[p] + f32(theta) * shock[p], -LOG_LIMIT, LOG_LIMIT)
        variance[p] = exp_within_range(log_variance[p])
    if scored and len(tables):
        stable.weigh(tables, tail, error, spread, variance, log_ratio, precision, log_weight)
        return
    if not scored or np.isinf(nu):
        for p in range(lanes):
            log_ratio[p], precision[p] = ZERO, ONE / variance[p]
        for p in range(lanes if scored else 0):
            total = spread[p] + variance[p]
            log_weight[p] -= HALF * (log(total) + error[p] * error[p] / total)
        return
    d = nu / 2 + 1 / 6
    shape, width, mode = f32(d + 1 / 3), f32(1 / np.sqrt(9 * d)), f32(2 * d / nu)
    log_mode, per_degree = f32(np.log(2 * d / nu)), f32(1 / nu)
    for p in range(lanes):
        rate[p] = ONE + per_degree * error[p] * error[p] / (spread[p] + variance[p])
    for p in range(lanes):
        log_ratio[p] = log(rate[p])
    for p in range(lanes):
        root = max(ONE + width * tail[p], f32(1e-3))
        cube, log_cube = root * root * root, f32(3) * log(root)
        term = HALF * tail[p] * tail[p] + f32(d) * (ONE - cube + log_cube) - shape * log_ratio[p]
        log_weight[p] += term if root > f32(1e-3) else DEAD
        log_ratio[p] -= log_mode + log_cube
        precision[p] = mode * cube
    for p in range(lanes):
        inverse_s = precision[p] / rate[p]
        total = inverse_s * spread[p] + variance[p]
        surprise = f32(nu) * (rate[p] - ONE) - error[p] * error[p] / total
        rate[p], precision[p] = total, inverse_s / variance[p]
        log_weight[p] += HALF * inverse_s * surprise
    for p in range(lanes):
        log_weight[p] -= HALF * log(rate[p])


@ordered_kernel
def absorb(cloud: np.ndarray, row: np.ndarray, low: int, lanes: int, work: np.ndarray) -> None:
    """Discount, then add `row` with weight PRECISION by Givens rotations, unless it has a gap."""
    use_widest_vectors()
    k = len(row) - 1
    for i in range(k):
        for p in range(lanes):
            cloud[i, u64(low + p)] = max(cloud[i, u64(low + p)] * work[DISCOUNT, p], _DIFFUSE)
    if not is_complete(row):
        return
    _load(row, lanes, work)
    entry = k
    for i in range(k):
        for p in range(lanes):
            weighted = work[PRECISION, p] * work[i, p]
            total = cloud[i, u64(low + p)] + weighted * work[i, p]
            inverse = ONE / total
            keep = cloud[i, u64(low + p)] * inverse
            work[_KEEP, p], work[_GAIN, p] = keep, weighted * inverse
            work[PRECISION, p] *= keep
            cloud[i, u64(low + p)] = total
        for j in range(i + 1, k + 1):
            for p in range(lanes):
                incoming, upper = work[j, p], cloud[entry, u64(low + p)]
                work[j, p] = incoming - work[i, p] * upper
                cloud[entry, u64(low + p)] = work[_KEEP, p] * upper + work[_GAIN, p] * incoming
            entry += 1


@kernel
def smooth(
    cloud: np.ndarray, rows: np.ndarray, first: int, rho: float, paths: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The coefficients' smoothed moments, pooled over `paths` (2, periods, lanes) of log σ² and
    log s. Along each path the smoother is the scalar recursion of plain Adaptive Least Squares.
    """
    periods, k, lanes = len(rows), rows.shape[1] - 1, cloud.shape[1]
    work, discounts = np.empty((k + WORK_ROWS, lanes), np.float32), np.empty((periods, lanes))
    own_means, own_covariances = np.empty((periods, k, lanes)), np.empty((periods, k, k, lanes))
    for t in range(periods):
        predict(cloud, rows[t], rho, _FIRST, lanes, work)
        for p in range(lanes):
            discounts[t, p], cloud[LOG_VARIANCE, p] = work[DISCOUNT, p], paths[0, t, p]
            work[PRECISION, p] = np.exp(-paths[0, t, p] - paths[1, t, p])
        absorb(cloud, rows[t], _FIRST, lanes, work)
        solve(cloud, own_means[t], own_covariances[t])
    means, covariances = np.full((periods, k), np.nan), np.full((periods, k, k), np.nan)
    for t in range(periods - 1, first - 1, -1):
        for i in range(k if t < periods - 1 else 0):
            for p in range(lanes):
                d = discounts[t + 1, p]
                own_means[t, i, p] += d * (own_means[t + 1, i, p] - own_means[t, i, p])
                for j in range(i, k):
                    later = d * d * own_covariances[t + 1, i, j, p]
                    own_covariances[t, i, j, p] = (1 - d) * own_covariances[t, i, j, p] + later
        pool(own_means[t], own_covariances[t], cloud[LOG_WEIGHT], means[t], covariances[t])
    return means, covariances
