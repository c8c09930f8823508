"""The stages of one period that run each particle's Kalman filter (S3.1.2 and S3.1.4).

Each works on one `block` of the cloud, with the rows of `scratch` in `work`. `seen` is a period's
six values, zero where missing, and then six flags that are one where a value is present.
"""

from typing import Any

import numpy as np

from core.filters.particles.elementary import (
    HALF,
    ONE,
    ZERO,
    exp,
    f32,
    i32,
    log,
    use_widest_vectors,
)
from core.filters.particles.weights import DEAD
from core.filters.sticky import cloud as at
from core.filters.sticky.cloud import LANES, SERIES, get, moments, put
from core.filters.sticky.recursions import Matrix, Vector, draw, predict, symmetric, update
from core.filters.sticky.scratch import (
    DRAWN,
    LAG,
    ROOT,
    SQUARES,
    STATE,
    VARIANCE,
)
from core.runtime.compiled import inlined, kernel

# Beyond a standard deviation of 270,000, rounding error could pass for a good fit.
_LARGEST_VARIANCE = f32(np.exp(25.0))
# An update loses as many digits as the states' variance times the data's precision has. Past this
# bound, as under the diffuse prior, it is done in double precision.
_TAME = f32(4000)
# Below this, the product of six precisions could underflow in single precision.
_LEAST_PRECISION = f32(1e-4)
_DIAGONAL = tuple(at.covariance_row(j, j) for j in range(4))


@kernel
def find_variances(block: np.ndarray, work: np.ndarray) -> None:
    use_widest_vectors()
    for i in range(2 * LANES):
        put(work, VARIANCE, i, exp(get(block, at.NONLINEAR, i)))


@inlined
def _unpack(seen: np.ndarray, real: Any) -> tuple[float, float, Vector, Vector]:
    def five(j: int) -> Vector:
        a, b, c, d, e = seen[j], seen[j + 1], seen[j + 2], seen[j + 3], seen[j + 4]
        return real(a), real(b), real(c), real(d), real(e)

    return real(seen[0]), real(seen[SERIES]), five(1), five(SERIES + 1)


@inlined
def _is_tame(block: np.ndarray, work: np.ndarray) -> bool:
    """Whether single precision, which is twice as fast, will do for every particle's update."""
    tame = i32(0)
    for i in range(LANES):
        spread = get(work, VARIANCE, i) + get(work, VARIANCE + 1, i)
        for j in range(4):
            spread += get(block, _DIAGONAL[j], i)
        total, least = ZERO, ONE
        for j in range(SERIES):
            precision = get(block, at.PRECISION + j, i)
            total, least = total + precision, precision if precision < least else least
        tame = i32(tame + i32((spread * total < _TAME) & (least > _LEAST_PRECISION)))
    return tame == LANES


@inlined
def _kalman_step(
    block: np.ndarray,
    work: np.ndarray,
    i: int,
    period: tuple[float, float, Vector, Vector],
    real: Any,
) -> tuple[Vector, Matrix]:
    """Leaves what `_log_density` needs, which is faster in a short loop of its own."""

    def own(row: int) -> float:
        return real(get(block, row, i))

    inflation, known, survey, present = period
    lam, theta = own(at.NEXT_LAMBDA), own(at.NEXT_THETA)
    trend_variance, gap_variance = real(get(work, VARIANCE, i)), real(get(work, VARIANCE + 1, i))
    precision = known * own(at.PRECISION)
    w = (
        present[0] * own(at.PRECISION + 1),
        present[1] * own(at.PRECISION + 2),
        present[2] * own(at.PRECISION + 3),
        present[3] * own(at.PRECISION + 4),
        present[4] * own(at.PRECISION + 5),
    )
    product = (precision + (ONE - known)) * (w[0] + (ONE - present[0]))
    product *= (w[1] + (ONE - present[1])) * (w[2] + (ONE - present[2]))
    product *= (w[3] + (ONE - present[3])) * (w[4] + (ONE - present[4]))
    mean, cov = moments(block, i, real)
    mean, cov = predict(mean, cov, lam, theta, trend_variance, gap_variance)
    mean, cov, growth, squares = update(mean, cov, theta, inflation, precision, survey, w)
    root = f32(np.sqrt(growth / product))
    sound = (growth > HALF) & (root < f32(1e38)) & (squares > f32(-1e-3)) & (squares < f32(1e29))
    sound &= trend_variance + gap_variance < _LARGEST_VARIANCE
    put(work, ROOT, i, root if sound else ZERO)
    put(work, SQUARES, i, squares)
    return mean, cov


@inlined
def _log_density(work: np.ndarray, i: int) -> float:
    """It lacks its 2π, and is `DEAD` where the arithmetic has broken down."""
    root = get(work, ROOT, i)
    density = -log(root) - HALF * get(work, SQUARES, i)
    return density if root > ZERO else DEAD


@kernel
def look_ahead(block: np.ndarray, work: np.ndarray, seen: np.ndarray) -> None:
    """The density of the next period's values, were the nonlinear states to stay where they are."""
    use_widest_vectors()
    if _is_tame(block, work):
        _look_ahead(block, work, seen, np.float32)
    else:
        _look_ahead(block, work, seen, np.float64)
    for i in range(LANES):
        put(block, at.FIRST_STAGE, i, _log_density(work, i))


@inlined
def _look_ahead(block: np.ndarray, work: np.ndarray, seen: np.ndarray, real: Any) -> None:
    use_widest_vectors()
    period = _unpack(seen, real)
    for i in range(LANES):
        _kalman_step(block, work, i, period, real)


@kernel
def observe(block: np.ndarray, work: np.ndarray, seen: np.ndarray, theta_drifts: bool) -> None:
    """Only a constant θ needs the lagged gap, and without it the moments fit in the registers."""
    use_widest_vectors()
    if not _is_tame(block, work):
        _observe(block, work, seen, np.float64, True)
    elif theta_drifts:
        _observe(block, work, seen, np.float32, False)
    else:
        _observe(block, work, seen, np.float32, True)
    for i in range(LANES):
        density = _log_density(work, i)
        weight = density - get(block, at.FIRST_STAGE, i)
        put(block, at.LOG_WEIGHT, i, weight if density > DEAD else DEAD)


@inlined
def _observe(block: np.ndarray, work: np.ndarray, seen: np.ndarray, real: Any, lag: bool) -> None:
    use_widest_vectors()
    period = _unpack(seen, real)
    for i in range(LANES):
        mean, p = _kalman_step(block, work, i, period, real)
        _put_four(block, at.MEAN, i, mean[0], mean[1], mean[2], mean[3])
        _put_four(block, at.COVARIANCE, i, p[0][0], p[0][1], p[0][2], p[0][3])
        _put_four(block, at.COVARIANCE + 4, i, p[1][1], p[1][2], p[1][3], p[2][2])
        put(block, at.COVARIANCE + 8, i, p[2][3])
        put(block, at.COVARIANCE + 9, i, p[3][3])
        if lag:
            put(work, LAG, i, mean[4])
            _put_four(work, LAG + 1, i, p[0][4], p[1][4], p[2][4], p[3][4])
            put(work, LAG + 5, i, p[4][4])


@inlined
def _put_four(rows: np.ndarray, row: int, i: int, a: float, b: float, c: float, d: float) -> None:
    put(rows, row, i, a)
    put(rows, row + 1, i, b)
    put(rows, row + 2, i, c)
    put(rows, row + 3, i, d)


@inlined
def _vector(block: np.ndarray, row: int, work: np.ndarray, last: int, i: int) -> Vector:
    a, b, c = get(block, row, i), get(block, row + 1, i), get(block, row + 2, i)
    return a, b, c, get(block, row + 3, i), get(work, last, i)


@inlined
def _add_square(block: np.ndarray, j: int, i: int, error: float) -> None:
    put(block, at.NOISE_SQUARES + j, i, get(block, at.NOISE_SQUARES + j, i) + error * error)


@kernel
def learn(block: np.ndarray, work: np.ndarray, seen: np.ndarray, theta_drifts: bool) -> None:
    """Draw the linear states, and add their evidence on the noise variances and on θ (A.34)."""
    use_widest_vectors()
    inflation, known, survey, present = _unpack(seen, np.float32)
    # The first loop never uses the lagged gap, so the compiler leaves it out.
    if theta_drifts:
        for i in range(LANES):
            _draw_states(block, work, i)
    else:
        for i in range(LANES):
            _, gap, _, _, lag = _draw_states(block, work, i)
            centre, spread = get(block, at.THETA_MEAN, i), get(block, at.THETA_VARIANCE, i)
            variance = get(work, VARIANCE + 1, i)
            gain = spread / (variance + spread * lag * lag)
            put(block, at.THETA_MEAN, i, centre + gain * lag * (gap - centre * lag))
            put(block, at.THETA_VARIANCE, i, gain * variance)
    for i in range(LANES):
        trend, gap, level, slope, _ = _vector(work, DRAWN, work, DRAWN, i)
        _add_square(block, 0, i, known * (inflation - trend - gap))
        for h in range(at.HORIZONS):
            slope *= get(block, at.THETA, i)
            _add_square(block, h + 1, i, present[h] * (survey[h] - level - slope))


@inlined
def _draw_states(block: np.ndarray, work: np.ndarray, i: int) -> Vector:
    c = at.COVARIANCE
    # Each row starts early enough that its upper triangle lines up; the rest is never read.
    cov = symmetric(
        _vector(block, c, work, LAG + 1, i),
        _vector(block, c + 3, work, LAG + 2, i),
        _vector(block, c + 5, work, LAG + 3, i),
        _vector(block, c + 6, work, LAG + 4, i),
        _vector(block, c, work, LAG + 5, i),
    )
    mean = _vector(block, at.MEAN, work, LAG, i)
    states = draw(mean, cov, _vector(work, STATE, work, STATE + 4, i))
    _put_four(work, DRAWN, i, states[0], states[1], states[2], states[3])
    return states
