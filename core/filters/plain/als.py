"""Adaptive Least Squares, from McCulloch (2024), section III.

    y_t = x_t β_t + ε_t        ε_t ~ N(0, σ²)                       (11)
    β_t = β_(t-1) + η_t        η_t ~ N(0, ρ N_(t-1) P_(t-1))        (12), (14)

The drift's covariance is a multiple of the filter's own, so the Kalman filter becomes least
squares on discounted moments. There are T periods and k regressors, of which the first is 1.
"""

from typing import NamedTuple

import numpy as np

_ROUNDING = 1e-13


class Filtered(NamedTuple):
    """Estimates are NaN until the regressors have full rank, and errors in a row that raises it."""

    b: np.ndarray  # (T, k): the coefficients, given the data up to each period
    P: np.ndarray  # (T, k, k): their covariance, in units of σ²
    N: np.ndarray  # (T,): the effective sample size
    e: np.ndarray  # (T,): the prediction error
    s2: np.ndarray  # (T,): its variance, in units of σ²


def run_filter(x: np.ndarray, y: np.ndarray, rho: float) -> Filtered:
    """`x` is (T, k) and `y` is (T,). A period with a gap is discounted, and adds nothing."""
    T, k = x.shape
    b, P = np.full((T, k), np.nan), np.full((T, k, k), np.nan)
    N, e, s2 = np.full((3, T), np.nan)
    size, z, W = 0.0, np.zeros(k), np.zeros((k, k))  # (7), (19): the diffuse start
    for t in range(T):
        growth = 1 + rho * size
        size, z, W = size / growth, z / growth, W / growth
        if not np.isnan(x[t].sum() + y[t]):
            # A row that raises the rank identifies a coefficient. Any other can be predicted, and
            # the pseudo-inverse does so even while some coefficients are unknown.
            if _rank(W + np.outer(x[t], x[t])) == _rank(W):
                spread = np.linalg.pinv(W, rtol=_ROUNDING) @ x[t]
                e[t] = y[t] - spread @ z  # (20)
                s2[t] = spread @ x[t] + 1
            size += 1  # (6)
            z += x[t] * y[t]  # (17)
            W += np.outer(x[t], x[t])  # (18)
        N[t] = size
        if _rank(W) == k:
            b[t] = np.linalg.solve(W, z)  # (15)
            P[t] = np.linalg.inv(W)  # (16)
    return Filtered(b, P, N, e, s2)


def _rank(W: np.ndarray) -> int:
    return int(np.linalg.matrix_rank(W, rtol=_ROUNDING))


def concentrated_loglik(filtered: Filtered) -> float:
    """The log likelihood at the best σ², which leaves only ρ to search over."""
    scored = ~np.isnan(filtered.e)
    s = np.sqrt(filtered.s2[scored])
    u = filtered.e[scored] / s  # (22)
    sigma2 = np.mean(u**2)  # (23)
    return float(-len(u) / 2 * (np.log(2 * np.pi * sigma2) + 1) - np.log(s).sum())  # (21)


def smooth(filtered: Filtered, rho: float) -> tuple[np.ndarray, np.ndarray]:
    """The means (T, k) and covariances (T, k, k) of (26), given all the data.

    The paper's appendix A.3 takes a longer way. Next period's predicted covariance is P_t / d_t,
    so the gain in Hamilton's (1994) smoother, (2.22) and (2.23), is just the number d_t.
    """
    b, P = filtered.b.copy(), filtered.P.copy()
    d = 1 / (1 + rho * filtered.N)  # (T,)
    for t in reversed(range(len(b) - 1)):
        b[t] += d[t] * (b[t + 1] - b[t])
        P[t] += d[t] ** 2 * (P[t + 1] - P[t] / d[t])
    return b, P
