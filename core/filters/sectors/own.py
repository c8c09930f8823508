"""Each sector's own Kalman filter, used to multiply by the inverse of its covariance matrix.

Given the common trend and shock, sectors are independent. A sector's state is what past shocks add
to the next three periods (m1, m2, m3), its trend, and if they are unknown its loadings:

    y_t = m1_t + τ_t + a_t (common trend)_t + b_t (common shock)_t + ε_t
    (m1, m2, m3)_(t+1) = (m2, m3, 0)_t + θ ε_t

With V the covariance of a sector's y, any unknown x has the mean Cov(x, y) V⁻¹ y given y, and
V⁻¹ y is the disturbance smoother's u (Durbin and Koopman's section 4.5).
"""

import numpy as np

from core.filters.sectors.chain import FIRST_LOADING_VARIANCES, LAGS, SHOCK, TREND, Chain
from core.runtime.compiled import inlined, ordered_kernel

# Places in the state. The fourth is always zero, and is what moves up into m3. Its place among the
# gains holds the inverse of the innovation's variance.
PRECISION, _OWN, _A, _B = 3, 4, 5, 6
_KNOWN, _UNKNOWN = 5, 7


@ordered_kernel
def gains_given_loadings(y: np.ndarray, chain: Chain) -> np.ndarray:
    """Shape (N, R, 5); zero where y is missing."""
    gains = np.zeros((y.shape[1], len(y), _KNOWN))
    _fill_gains(y, chain, _KNOWN, gains, np.zeros((y.shape[1], _KNOWN * (_KNOWN + 2))))
    return gains


@ordered_kernel
def gains_with_loadings(y: np.ndarray, chain: Chain) -> np.ndarray:
    """Shape (N, R, 7), with the loadings in the state."""
    gains = np.zeros((y.shape[1], len(y), _UNKNOWN))
    _fill_gains(y, chain, _UNKNOWN, gains, np.zeros((y.shape[1], _UNKNOWN * (_UNKNOWN + 2))))
    return gains


@inlined
def _fill_gains(
    y: np.ndarray, chain: Chain, size: int, gains: np.ndarray, room: np.ndarray
) -> None:
    """Inlined, so that `size` is a constant and the short loops unroll. A row of `room` holds the
    upper triangle of the state's covariance P, then θ, then the next state's covariance with y.
    """
    sectors, theta, cross = y.shape[1], size * size, size * (size + 1)
    for i in range(sectors):
        for k in range(LAGS):
            room[i, theta + k] = chain.theta[i, k]
        if size == _UNKNOWN:
            room[i, _A * size + _A], room[i, _B * size + _B] = FIRST_LOADING_VARIANCES
    for t in range(len(y)):
        trend, shock = chain.trends[t, sectors], chain.shocks[t, sectors]
        for i in range(sectors):
            P = room[i]
            noise = chain.variances[SHOCK, t, i] * chain.outliers[t, i]
            P[_OWN * size + _OWN] += chain.variances[TREND, t, i]
            if size == _UNKNOWN and t > 0:
                P[_A * size + _A] += chain.loading_drift[TREND, i]
                P[_B * size + _B] += chain.loading_drift[SHOCK, i]
            for j in range(size):
                P[cross + j] = P[j] + P[min(j, _OWN) * size + max(j, _OWN)]
                if size == _UNKNOWN:
                    P[cross + j] += trend * P[min(j, _A) * size + max(j, _A)]
                    P[cross + j] += shock * P[j * size + _B]
            variance = noise + P[cross] + P[cross + _OWN]
            if size == _UNKNOWN:
                variance += trend * P[cross + _A] + shock * P[cross + _B]
            precision = 0.0 if np.isnan(y[t, i]) else 1 / variance
            for j in range(LAGS):
                P[cross + j] = P[cross + j + 1] + noise * P[theta + j]
            for j in range(size):
                if j == PRECISION:
                    gains[i, t, j] = precision
                    continue
                gain = gains[i, t, j] = P[cross + j] * precision
                for k in range(size):
                    if k >= j and k != PRECISION:
                        moved = P[(j + (j < LAGS)) * size + k + (k < LAGS)]
                        if k < LAGS:
                            moved += noise * P[theta + j] * P[theta + k]
                        P[j * size + k] = moved - gain * P[cross + k]


@ordered_kernel
def solve_given_loadings(gains: np.ndarray, z: np.ndarray) -> None:
    """Overwrites each sector's row of `z` (N, R), which must be finite, with V⁻¹ z."""
    for i in range(len(z)):
        _solve(gains[i], z[i], z[i], z[i], False)


@ordered_kernel
def solve_with_loadings(gains: np.ndarray, z: np.ndarray, common: np.ndarray) -> None:
    """The same for unknown loadings on the `common` trend and shock (2, R)."""
    for i in range(len(z)):
        _solve(gains[i], z[i], common[TREND], common[SHOCK], True)


@inlined
def _solve(K: np.ndarray, z: np.ndarray, trend: np.ndarray, shock: np.ndarray, load: bool) -> None:
    m1 = m2 = m3 = own = a = b = 0.0
    for t in range(len(z)):
        error = z[t] - own - m1
        if load:
            error -= a * trend[t] + b * shock[t]
            a, b = a + K[t, _A] * error, b + K[t, _B] * error
        m1, m2, m3 = m2 + K[t, 0] * error, m3 + K[t, 1] * error, K[t, 2] * error
        own += K[t, _OWN] * error
        z[t] = error * K[t, PRECISION]
    # Backwards, each name holds the smoother's r for that state.
    m1 = m2 = m3 = own = a = b = 0.0
    for t in range(len(z) - 1, -1, -1):
        u = z[t] - K[t, 2] * m3 - K[t, 1] * m2 - K[t, 0] * m1 - K[t, _OWN] * own
        if load:
            u -= K[t, _A] * a + K[t, _B] * b
            a, b = a + trend[t] * u, b + shock[t] * u
        m1, m2, m3, own = u, m1, m2, own + u
        z[t] = u
