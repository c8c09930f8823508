"""One particle's Kalman filter, on tuples, so that it lives in registers and vectorises.

The state is (τ, ε, Fτ, Fε) and last period's ε, which only the learning of a constant θ reads.
The compiler drops whatever a caller does not use. Equations (A.22), (A.32) and (A.33).
All constants are float32, so each function computes in the precision of its arguments.
"""

from typing import Any

import numpy as np

from core.filters.particles.elementary import ONE, ZERO
from core.runtime.compiled import inlined

Vector = Any
"""Five numbers."""
Matrix = Any
"""Five vectors."""

# Covariances are stored in single precision, so a smaller pivot is rounding error.
_RELATIVE_PIVOT = np.float32(1e-6)
_SMALLEST_PIVOT = np.float32(1e-30)


@inlined
def plus(a: Vector, k: Any, b: Vector) -> Vector:
    return (a[0] + k * b[0], a[1] + k * b[1], a[2] + k * b[2], a[3] + k * b[3], a[4] + k * b[4])


@inlined
def symmetric(a: Vector, b: Vector, c: Vector, d: Vector, e: Vector) -> Matrix:
    """Only the upper triangle is read, so only it is ever computed."""
    return (
        a,
        (a[1], b[1], b[2], b[3], b[4]),
        (a[2], b[2], c[2], c[3], c[4]),
        (a[3], b[3], c[3], d[3], d[4]),
        (a[4], b[4], c[4], d[4], e[4]),
    )


@inlined
def downdate(p: Matrix, k: Any, v: Vector) -> Matrix:
    """p - k v v'."""
    return symmetric(
        plus(p[0], -k * v[0], v),
        plus(p[1], -k * v[1], v),
        plus(p[2], -k * v[2], v),
        plus(p[3], -k * v[3], v),
        plus(p[4], -k * v[4], v),
    )


@inlined
def _moved(x: Vector, lam: float, theta: float) -> Vector:
    gap = theta * x[1]
    return (x[0], gap, x[0] + lam * (x[2] - x[0]), gap + lam * (theta * x[3] - gap), x[1])


@inlined
def predict(
    mean: Vector, p: Matrix, lam: float, theta: float, trend_variance: float, gap_variance: float
) -> tuple[Vector, Matrix]:
    a, b = _moved(p[0], lam, theta), _moved(p[1], lam, theta)
    c, d = _moved(p[2], lam, theta), _moved(p[3], lam, theta)
    r0 = _moved((a[0], b[0], c[0], d[0], ZERO), lam, theta)
    r1 = _moved((a[1], b[1], c[1], d[1], ZERO), lam, theta)
    r2 = _moved((a[2], b[2], c[2], d[2], ZERO), lam, theta)
    r3 = _moved((a[3], b[3], c[3], d[3], ZERO), lam, theta)
    new = ONE - lam
    cov = symmetric(
        (r0[0] + trend_variance, r0[1], r0[2] + new * trend_variance, r0[3], r0[4]),
        (ZERO, r1[1] + gap_variance, r1[2], r1[3] + new * gap_variance, r1[4]),
        (ZERO, ZERO, r2[2] + new * new * trend_variance, r2[3], r2[4]),
        (ZERO, ZERO, ZERO, r3[3] + new * new * gap_variance, r3[4]),
        (ZERO, ZERO, ZERO, ZERO, p[1][1]),
    )
    return _moved(mean, lam, theta), cov


@inlined
def dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2] + a[3] * b[3] + a[4] * b[4]


@inlined
def _centred(x: Vector, weights: Vector, inverse_total: float) -> tuple[float, Vector, Vector]:
    centre = dot(x, weights) * inverse_total
    d = (x[0] - centre, x[1] - centre, x[2] - centre, x[3] - centre, x[4] - centre)
    w = weights
    return centre, d, (w[0] * d[0], w[1] * d[1], w[2] * d[2], w[3] * d[3], w[4] * d[4])


@inlined
def update(
    mean: Vector,
    p: Matrix,
    theta: float,
    inflation: float,
    precision: float,
    survey: Vector,
    weights: Vector,
) -> tuple[Vector, Matrix, float, float]:
    """Condition on inflation and five forecasts, given their precisions (zero where missing).

    Also returns |Ω| times the product of the precisions, and the squared length of the
    standardised errors. The forecasts load on two states only, so their weighted regression on
    θ^h splits them into a level, a slope and a remainder: three updates do the work of six.
    """
    column = plus(p[0], ONE, p[1])
    first = ONE + precision * (column[0] + column[1])
    gain, error = precision / first, inflation - mean[0] - mean[1]
    squares = gain * error * error
    mean, p = plus(mean, gain * error, column), downdate(p, gain, column)

    total = weights[0] + weights[1] + weights[2] + weights[3] + weights[4]
    inverse_total = ONE / (total + _SMALLEST_PIVOT)
    square = theta * theta
    powers = (theta, square, square * theta, square * square, square * square * theta)
    loading, x, weighted_x = _centred(powers, weights, inverse_total)
    level, y, weighted_y = _centred(survey, weights, inverse_total)

    column = plus(p[2], loading, p[3])
    second = ONE + total * (column[2] + loading * column[3])
    gain, error = total / second, level - mean[2] - loading * mean[3]
    squares += gain * error * error
    mean, p = plus(mean, gain * error, column), downdate(p, gain, column)

    # In information form, since the slope says nothing when θ is 0 or one forecast is given.
    xx, xy = dot(x, weighted_x), dot(y, weighted_x)
    third = ONE + xx * p[3][3]
    inverse, score = ONE / third, xy - xx * mean[3]
    squares += dot(y, weighted_y) - mean[3] * (xy + score) - p[3][3] * score * score * inverse
    mean, p = plus(mean, score * inverse, p[3]), downdate(p, xx * inverse, p[3])
    return mean, p, first * second * third, squares


@inlined
def _reveal(
    mean: Vector, p: Matrix, column: Vector, pivot: Any, variance: Any, shock: Any
) -> tuple[Vector, Matrix]:
    usable = pivot > _RELATIVE_PIVOT * abs(variance) + _SMALLEST_PIVOT
    inverse = ONE / pivot if usable else ZERO
    return plus(mean, shock * np.sqrt(inverse), column), downdate(p, inverse, column)


@inlined
def draw(mean: Vector, cov: Matrix, shocks: Vector) -> Vector:
    """A draw from a normal that may be singular, one state at a time."""
    x, p = _reveal(mean, cov, cov[0], cov[0][0], cov[0][0], shocks[0])
    x, p = _reveal(x, p, p[1], p[1][1], cov[1][1], shocks[1])
    x, p = _reveal(x, p, p[2], p[2][2], cov[2][2], shocks[2])
    x, p = _reveal(x, p, p[3], p[3][3], cov[3][3], shocks[3])
    x, p = _reveal(x, p, p[4], p[4][4], cov[4][4], shocks[4])
    return x
