"""A vector autoregression by Adaptive Least Squares, from McCulloch (2024), section VIII.

    y_it = x_t π_it + Σ_(j<i) l_ijt ε_jt + ε_it        ε_it ~ N(0, σ_i²)

x_t holds 1 and p lags of each of the m variables. Each equation takes the residuals ε_jt of those
before it, and its coefficients drift as in `als`. The estimate at date t uses the residuals that
the earlier equations' estimates at t leave in all the rows so far.
"""

from typing import NamedTuple

import numpy as np

from core.filters.plain import als


class System(NamedTuple):
    Pi: np.ndarray  # (m, k): on x, whose lags run variable by variable
    L: np.ndarray  # (m, m): on the residuals, with ones on the diagonal


def regressors(data: np.ndarray, p: int) -> np.ndarray:
    """x (T, k), for `data` (p + T, m)."""
    lags = [
        data[p - lag : len(data) - lag, j] for j in range(data.shape[1]) for lag in range(1, p + 1)
    ]
    return np.column_stack([np.ones(len(data) - p), *lags])


def estimate(data: np.ndarray, p: int, rho: float) -> System:
    """At the last date of `data` (p + T, m), with one ρ for the system."""
    x, y = regressors(data, p), data[p:]
    k, m = x.shape[1], y.shape[1]
    Pi, L, residuals = np.zeros((m, k)), np.eye(m), np.zeros(y.shape)
    for i in range(m):
        z = np.column_stack([x, residuals[:, :i]])
        b = als.run_filter(z, y[:, i], rho).b[-1]
        Pi[i], L[i, :i] = b[:k], b[k:]
        residuals[:, i] = y[:, i] - z @ b
    return System(Pi, L)


def concentrated_loglik(data: np.ndarray, p: int, rho: float) -> float:
    """The sum over the equations. Given x, the earlier variables say what their residuals do."""
    x, y = regressors(data, p), data[p:]
    return sum(
        als.concentrated_loglik(als.run_filter(np.column_stack([x, y[:, :i]]), y[:, i], rho))
        for i in range(y.shape[1])
    )


def impulse_responses(system: System, horizon: int) -> np.ndarray:
    """(horizon + 1, variable, shock), to shocks of one unit."""
    m = len(system.L)
    A = system.Pi[:, 1:].reshape(m, m, -1)  # (equation, variable, lag)
    responses = [system.L]
    for _ in range(horizon):
        terms = (A[:, :, lag] @ r for lag, r in enumerate(responses[::-1][: A.shape[2]]))
        responses.append(sum(terms, np.zeros((m, m))))
    return np.array(responses)
