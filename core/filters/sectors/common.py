"""The common trend and shock x, with every sector's own trend and noise integrated out.

Their precision is Q + Σ_i L_i' V_i⁻¹ L_i, where Q is the prior's, L_i holds a sector's loadings
and V_i is its own covariance. That matrix is dense, and a Kalman filter for all sectors at once
costs the cube of their number. But multiplying by it is one pass of each sector's own filter, so
conjugate gradients solve it in time linear in sectors and periods.
"""

import numpy as np

from core.filters.sectors.chain import SHOCK, TREND, Chain
from core.filters.sectors.own import PRECISION, solve_given_loadings
from core.runtime.compiled import inlined, ordered_kernel

# The mean squared error that may remain, in posterior variances.
TOLERANCE = 1e-4
_MOST_STEPS = 200
_UNKNOWNS, _BAND = 4, 6


@ordered_kernel
def solve_common(
    chain: Chain, gains: np.ndarray, z: np.ndarray, x: np.ndarray, centre: np.ndarray, error: float
) -> np.ndarray:
    """Moves `x` (2, R) to its mean given data `z` (N, R), if its prior mean is `centre` (2, R).

    It stops at a mean squared `error`, and returns V⁻¹ (z - L x), of shape (N, R).
    """
    sectors, rows = z.shape
    loadings = np.empty((2, sectors, rows))
    for t in range(rows):
        for i in range(sectors):
            loadings[TREND, i, t] = chain.loadings[TREND, t, i]
            loadings[SHOCK, i, t] = chain.loadings[SHOCK, t, i]
    factor, room = _rough_factor(chain, gains), np.empty(_UNKNOWNS * rows + 2 * _BAND)
    u, change = np.empty_like(z), np.empty_like(z)
    residual, guess = np.empty_like(x), np.empty_like(x)
    direction, product = np.zeros_like(x), np.empty_like(x)

    for t in range(rows):
        for kind in range(2):
            guess[kind, t] = centre[kind, t] - x[kind, t]
    _spread(loadings, x, u)
    for i in range(sectors):
        for t in range(rows):
            u[i, t] = z[i, t] - u[i, t]
    solve_given_loadings(gains, u)
    _gather(chain, loadings, u, guess, residual)
    before = np.inf
    for _ in range(_MOST_STEPS):
        _solve_roughly(factor, residual, room, guess)
        size = _dot(residual, guess)
        if not size > error * x.size:
            break
        for kind in range(2):
            for t in range(rows):
                direction[kind, t] = guess[kind, t] + size / before * direction[kind, t]
        before = size
        _spread(loadings, direction, change)
        solve_given_loadings(gains, change)
        _gather(chain, loadings, change, direction, product)
        length = size / _dot(direction, product)
        _add(x, length, direction)
        _add(residual, -length, product)
        _add(u, -length, change)
    return u


@inlined
def _dot(first: np.ndarray, second: np.ndarray) -> float:
    total = 0.0
    for t in range(first.shape[1]):
        total += first[TREND, t] * second[TREND, t] + first[SHOCK, t] * second[SHOCK, t]
    return total


@inlined
def _add(to: np.ndarray, multiple: float, of: np.ndarray) -> None:
    for i in range(len(to)):
        for t in range(to.shape[1]):
            to[i, t] += multiple * of[i, t]


@inlined
def _spread(loadings: np.ndarray, x: np.ndarray, out: np.ndarray) -> None:
    """L x."""
    for i in range(len(out)):
        for t in range(out.shape[1]):
            out[i, t] = loadings[TREND, i, t] * x[TREND, t] + loadings[SHOCK, i, t] * x[SHOCK, t]


@inlined
def _gather(
    chain: Chain, loadings: np.ndarray, u: np.ndarray, x: np.ndarray, out: np.ndarray
) -> None:
    """Q x + L' u."""
    sectors, rows = u.shape
    later = 0.0
    for t in range(rows - 1, -1, -1):
        step = x[TREND, t] - (x[TREND, t - 1] if t else 0.0)
        pull = step / chain.variances[TREND, t, sectors]
        out[TREND, t], later = pull - later, pull
        noise = chain.variances[SHOCK, t, sectors] * chain.outliers[t, sectors]
        out[SHOCK, t] = x[SHOCK, t] / noise
    for kind in range(2):
        for i in range(sectors):
            for t in range(rows):
                out[kind, t] += loadings[kind, i, t] * u[i, t]


@ordered_kernel
def _rough_factor(chain: Chain, gains: np.ndarray) -> np.ndarray:
    """The preconditioner: the precision of a like model that is banded, as L D L'.

    In it noise is white, and the sectors' trends move only along their loadings, by two random
    walks w. Each period's unknowns are x and w. Row j holds 1 / D_j and then L_(j+1..j+5),j.
    It decides how many steps the solution takes, and not what it is.
    """
    sectors, rows, _ = gains.shape
    band = np.zeros((_UNKNOWNS * rows + _BAND, _BAND))
    for t in range(rows):
        aa = ab = bb = step_aa = step_ab = step_bb = level = 0.0
        for i in range(sectors):
            if gains[i, t, PRECISION] > 0:
                a, b = chain.loadings[TREND, t, i], chain.loadings[SHOCK, t, i]
                fast, slow = gains[i, t, PRECISION], 1 / chain.variances[TREND, t, i]
                aa, ab, bb = aa + a * a * fast, ab + a * b * fast, bb + b * b * fast
                step_aa, step_ab = step_aa + a * a * slow, step_ab + a * b * slow
                step_bb += b * b * slow
                # A drifting loading reveals a little of the common trend's level.
                level += chain.loading_drift[TREND, i] * 0.5 * np.sqrt(fast * slow)
        j, step = _UNKNOWNS * t, 1 / chain.variances[TREND, t, sectors]
        if step_aa == 0:
            step_aa = step_bb = 1.0
        # The ridge keeps the matrix regular when the two loadings are proportional.
        step_aa, step_bb = 1.001 * step_aa, 1.001 * step_bb
        noise = chain.variances[SHOCK, t, sectors] * chain.outliers[t, sectors]
        band[j, 0], band[j, 1], band[j, 2], band[j, 3] = aa + step + level, ab, -aa, -ab
        band[j + 1, 0], band[j + 1, 1], band[j + 1, 2] = bb + 1 / noise, -ab, -bb
        band[j + 2, 0], band[j + 2, 1], band[j + 3, 0] = aa + step_aa, ab + step_ab, bb + step_bb
        if t > 0:
            band[j - 4, 0] += step
            band[j - 2, 0] += step_aa
            band[j - 2, 1] += step_ab
            band[j - 1, 0] += step_bb
            band[j - 4, 4], band[j - 2, 4], band[j - 1, 4] = -step, -step_aa, -step_bb
            band[j - 2, 5] = band[j - 1, 3] = -step_ab
    for j in range(_UNKNOWNS * rows):
        inverse = band[j, 0] = 1 / band[j, 0]
        for k in range(1, _BAND):
            multiple = band[j, k] * inverse
            for m in range(_BAND - k):
                band[j + k, m] -= multiple * band[j, k + m]
            band[j, k] = multiple
    return band


@inlined
def _solve_roughly(band: np.ndarray, right: np.ndarray, v: np.ndarray, out: np.ndarray) -> None:
    rows = right.shape[1]
    for j in range(len(v)):
        v[j] = 0.0
    for t in range(rows):
        v[_UNKNOWNS * t], v[_UNKNOWNS * t + 1] = right[TREND, t], right[SHOCK, t]
    p1 = p2 = p3 = p4 = p5 = 0.0
    for j in range(_UNKNOWNS * rows):
        value, L = v[j] - p1, band[j]
        p1, p2, p3 = p2 + L[1] * value, p3 + L[2] * value, p4 + L[3] * value
        p4, p5, v[j] = p5 + L[4] * value, L[5] * value, value * L[0]
    p1 = p2 = p3 = p4 = p5 = 0.0
    for j in range(_UNKNOWNS * rows - 1, -1, -1):
        L = band[j]
        v[j] = value = v[j] - L[5] * p5 - L[4] * p4 - L[3] * p3 - L[2] * p2 - L[1] * p1
        p1, p2, p3, p4, p5 = value, p1, p2, p3, p4
    for t in range(rows):
        out[TREND, t], out[SHOCK, t] = v[_UNKNOWNS * t], v[_UNKNOWNS * t + 1]
