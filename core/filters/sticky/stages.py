"""The stages of one period of the filter (S3.1.2, S3.1.4 and S3.2), each on one block.

`work` is a block of the cloud followed by rows of scratch space. `seen` is a period's six values,
zero where missing, and then six flags that are one where a value is present.
"""

import numpy as np

from core.filters.particles.draws import fill_normals, subkey, uniform
from core.filters.particles.elementary import (
    HALF,
    ONE,
    TWO,
    ZERO,
    exp,
    f32,
    i32,
    log,
    use_widest_vectors,
)
from core.filters.particles.weights import DEAD
from core.filters.sticky import cloud as at
from core.filters.sticky.cloud import LANES, SERIES, get, moments, put, wide
from core.filters.sticky.recursions import Matrix, Vector, draw, predict, symmetric, update
from core.filters.sticky.variates import THIRD, quick_gamma, redrawn, settled_gamma
from core.runtime.compiled import inlined, kernel

_VARIANCE = at.ROWS  # of the shocks to trend and gap
_LAG = _VARIANCE + 2  # the lagged gap's mean, then its five covariances
_SD = _LAG + 6  # of the steps of λ and θ
_NORMAL = _SD + 2
NORMALS_TO_TRACK, NORMALS_TO_LEARN = 4, 20
WORK_ROWS = _NORMAL + NORMALS_TO_LEARN
# Where each use of a normal begins. Gammas replace the normals that they are made from.
_STEP, _STATE, _NOISE, _WALK = _NORMAL, _NORMAL + 4, _NORMAL + 9, _NORMAL + 15
# A constant λ or θ takes over the draw of its walk's variance; λ also needs the last row.
_BETA_A, _NEW_THETA, _BETA_B = _WALK + 2, _WALK + 3, _WALK + 4

# Beyond a standard deviation of 270,000, rounding error could pass for a good fit.
_LARGEST_VARIANCE = np.exp(25.0)
_EDGE = f32(1 - 1e-5)


@kernel
def draw_normals(work: np.ndarray, count: int, key: np.uint64) -> None:
    """Fill `count` rows."""
    start, half = _NORMAL * LANES, count * LANES // 2
    fill_normals(key, work[start : start + half], work[start + half : start + 2 * half])


@inlined
def _make_gammas(
    work: np.ndarray, row: int, shape: float, shapes: int | None, key: np.uint64
) -> None:
    """Turn a row of normals into gammas: of one `shape`, unless a row of `shapes` is named."""
    use_widest_vectors()
    chances, doubtful = subkey(key, row), i32(0)
    for i in range(LANES):
        d, z = (shape if shapes is None else get(work, shapes, i)) - THIRD, get(work, row, i)
        put(work, _SD, i, z)
        value = quick_gamma(d, z, uniform(chances, i))
        put(work, row, i, value)
        doubtful = i32(doubtful + i32(value == ZERO))
    for i in range(LANES if doubtful else 0):
        if get(work, row, i) == ZERO:
            d, z = (shape if shapes is None else get(work, shapes, i)) - THIRD, get(work, _SD, i)
            put(work, row, i, settled_gamma(d, z, uniform(chances, i), subkey(chances, i)))


@kernel
def draw_walk_variances(
    work: np.ndarray, count: float, lambda_drifts: bool, theta_drifts: bool, key: np.uint64
) -> None:
    """`count` is their degrees of freedom."""
    use_widest_vectors()
    for j in range(4):
        if (j == 2 and not lambda_drifts) or (j == 3 and not theta_drifts):
            continue
        _make_gammas(work, _WALK + j, HALF * count, None, key)
        for i in range(LANES):
            chi_square = TWO * get(work, _WALK + j, i)
            put(work, at.WALK_VARIANCE + j, i, get(work, at.WALK_SQUARES + j, i) / chi_square)


@inlined
def _truncate(
    work: np.ndarray, row: int, centres: int, sds: int, low: float, key: np.uint64
) -> None:
    for i in range(LANES):
        value = get(work, row, i)
        if (value < low) | (value > ONE):
            centre, sd = get(work, centres, i), get(work, sds, i)
            put(work, row, i, redrawn(centre, sd, low, subkey(key, i)))


@kernel
def propagate(work: np.ndarray, key: np.uint64) -> None:
    """Move the four nonlinear states, and add the squared steps to their sums."""
    use_widest_vectors()
    for i in range(2 * LANES):
        step = np.sqrt(get(work, at.WALK_VARIANCE, i)) * get(work, _STEP, i)
        put(work, at.WALK_SQUARES, i, get(work, at.WALK_SQUARES, i) + step * step)
        put(work, at.NONLINEAR, i, get(work, at.NONLINEAR, i) + step)
        sd = np.sqrt(get(work, at.WALK_VARIANCE + 2, i))
        put(work, _SD, i, sd)
        put(work, at.LAMBDA, i, get(work, at.NEXT_LAMBDA, i) + sd * get(work, _STEP + 2, i))
    for j in range(2):
        _truncate(work, at.LAMBDA + j, at.NEXT_LAMBDA + j, _SD + j, f32(-j), subkey(key, j))
    for i in range(2 * LANES):
        step = get(work, at.LAMBDA, i) - get(work, at.NEXT_LAMBDA, i)
        put(work, at.WALK_SQUARES + 2, i, get(work, at.WALK_SQUARES + 2, i) + step * step)
        put(work, at.NEXT_LAMBDA, i, get(work, at.LAMBDA, i))


@kernel
def find_variances(work: np.ndarray) -> None:
    use_widest_vectors()
    for i in range(2 * LANES):
        put(work, _VARIANCE, i, exp(get(work, at.NONLINEAR, i)))


@inlined
def _unpack(seen: np.ndarray) -> tuple[float, float, Vector, Vector]:
    survey = (seen[1], seen[2], seen[3], seen[4], seen[5])
    return seen[0], seen[6], survey, (seen[7], seen[8], seen[9], seen[10], seen[11])


@inlined
def _kalman_step(
    work: np.ndarray, i: int, period: tuple[float, float, Vector, Vector]
) -> tuple[Vector, Matrix, float]:
    """The log density lacks its 2π, and is `DEAD` where the arithmetic has broken down."""
    inflation, known, survey, present = period
    lam, theta = wide(work, at.NEXT_LAMBDA, i), wide(work, at.NEXT_THETA, i)
    trend_variance, gap_variance = wide(work, _VARIANCE, i), wide(work, _VARIANCE + 1, i)
    precision = known * wide(work, at.PRECISION, i)
    w = (
        present[0] * wide(work, at.PRECISION + 1, i),
        present[1] * wide(work, at.PRECISION + 2, i),
        present[2] * wide(work, at.PRECISION + 3, i),
        present[3] * wide(work, at.PRECISION + 4, i),
        present[4] * wide(work, at.PRECISION + 5, i),
    )
    product = (precision + (1 - known)) * (w[0] + (1 - present[0]))
    product *= (w[1] + (1 - present[1])) * (w[2] + (1 - present[2]))
    product *= (w[3] + (1 - present[3])) * (w[4] + (1 - present[4]))
    mean, cov = moments(work, i)
    mean, cov = predict(mean, cov, lam, theta, trend_variance, gap_variance)
    mean, cov, growth, squares = update(mean, cov, theta, inflation, precision, survey, w)
    root = f32(np.sqrt(growth / product))
    sound = (growth > 0.5) & (root < f32(1e38)) & (squares > -1e-3) & (squares < 1e29)
    sound &= trend_variance + gap_variance < _LARGEST_VARIANCE
    density = -log(root) - HALF * f32(squares)
    return mean, cov, density if sound else DEAD


@kernel
def look_ahead(work: np.ndarray, seen: np.ndarray) -> None:
    """The density of the next period's values, were the nonlinear states to stay where they are."""
    use_widest_vectors()
    period = _unpack(seen)
    for i in range(LANES):
        put(work, at.FIRST_STAGE, i, _kalman_step(work, i, period)[2])


@kernel
def observe(work: np.ndarray, seen: np.ndarray) -> None:
    use_widest_vectors()
    period = _unpack(seen)
    for i in range(LANES):
        mean, p, density = _kalman_step(work, i, period)
        weight = density - get(work, at.FIRST_STAGE, i)
        put(work, at.LOG_WEIGHT, i, weight if density > DEAD else DEAD)
        _put_four(work, at.MEAN, i, mean[0], mean[1], mean[2], mean[3])
        _put_four(work, at.COVARIANCE, i, p[0][0], p[0][1], p[0][2], p[0][3])
        _put_four(work, at.COVARIANCE + 4, i, p[1][1], p[1][2], p[1][3], p[2][2])
        put(work, at.COVARIANCE + 8, i, p[2][3])
        put(work, at.COVARIANCE + 9, i, p[3][3])
        put(work, _LAG, i, mean[4])
        _put_four(work, _LAG + 1, i, p[0][4], p[1][4], p[2][4], p[3][4])
        put(work, _LAG + 5, i, p[4][4])


@inlined
def _put_four(work: np.ndarray, row: int, i: int, a: float, b: float, c: float, d: float) -> None:
    put(work, row, i, a)
    put(work, row + 1, i, b)
    put(work, row + 2, i, c)
    put(work, row + 3, i, d)


@inlined
def _vector(work: np.ndarray, row: int, last: int, i: int) -> Vector:
    a, b, c = get(work, row, i), get(work, row + 1, i), get(work, row + 2, i)
    return a, b, c, get(work, row + 3, i), get(work, last, i)


@inlined
def _add_square(work: np.ndarray, j: int, i: int, error: float) -> None:
    put(work, at.NOISE_SQUARES + j, i, get(work, at.NOISE_SQUARES + j, i) + error * error)


@kernel
def learn(work: np.ndarray, seen: np.ndarray) -> None:
    """Draw the linear states, and add their evidence on the noise variances and on θ (A.34)."""
    use_widest_vectors()
    inflation, known, survey, present = _unpack(seen)
    c = at.COVARIANCE
    for i in range(LANES):
        # Each row starts early enough that its upper triangle lines up; the rest is never read.
        cov = symmetric(
            _vector(work, c, _LAG + 1, i),
            _vector(work, c + 3, _LAG + 2, i),
            _vector(work, c + 5, _LAG + 3, i),
            _vector(work, c + 6, _LAG + 4, i),
            _vector(work, c, _LAG + 5, i),
        )
        mean, shocks = _vector(work, at.MEAN, _LAG, i), _vector(work, _STATE, _STATE + 4, i)
        trend, gap, level, slope, lag = draw(mean, cov, shocks)
        theta = get(work, at.THETA, i)
        _add_square(work, 0, i, f32(known) * (f32(inflation) - trend - gap))
        for h in range(at.HORIZONS):
            slope *= theta
            _add_square(work, h + 1, i, f32(present[h]) * (f32(survey[h]) - level - slope))
        centre, spread = get(work, at.THETA_MEAN, i), get(work, at.THETA_VARIANCE, i)
        variance = get(work, _VARIANCE + 1, i)
        gain = spread / (variance + spread * lag * lag)
        put(work, at.THETA_MEAN, i, centre + gain * lag * (gap - centre * lag))
        put(work, at.THETA_VARIANCE, i, gain * variance)


@kernel
def redraw_parameters(
    work: np.ndarray, counts: np.ndarray, lambda_drifts: bool, theta_drifts: bool, key: np.uint64
) -> None:
    """The noise variances, and a constant λ or θ, from each particle's statistics."""
    use_widest_vectors()
    for j in range(SERIES):
        _make_gammas(work, _NOISE + j, HALF * counts[j], None, key)
    for i in range(SERIES * LANES):
        put(work, at.PRECISION, i, TWO * get(work, _NOISE, i) / get(work, at.NOISE_SQUARES, i))
    if not lambda_drifts:
        for i in range(LANES):
            put(work, at.LAMBDA_A, i, get(work, at.LAMBDA_A, i) + get(work, at.LAMBDA, i))
            put(work, at.LAMBDA_B, i, get(work, at.LAMBDA_B, i) + (ONE - get(work, at.LAMBDA, i)))
        for j in range(2):
            _make_gammas(work, _BETA_B if j else _BETA_A, ZERO, at.LAMBDA_A + j, key)
        for i in range(LANES):
            a, b = get(work, _BETA_A, i), get(work, _BETA_B, i)
            put(work, at.NEXT_LAMBDA, i, a / (a + b))
    if not theta_drifts:
        for i in range(LANES):
            centre, sd = get(work, at.THETA_MEAN, i), np.sqrt(get(work, at.THETA_VARIANCE, i))
            theta = centre + sd * get(work, _NEW_THETA, i)
            edge = _EDGE if centre > ZERO else -_EDGE
            put(work, at.NEXT_THETA, i, edge if abs(centre) - f32(3) * sd > ONE else theta)
            put(work, _SD, i, sd)
        _truncate(work, at.NEXT_THETA, at.THETA_MEAN, _SD, -ONE, subkey(key, 0))
