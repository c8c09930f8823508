"""A Taylor rule by Adaptive Least Squares, after McCulloch (2024), section VIII.

    i_t = c_t + Σ_j ρ_jt i_(t-j) + a_t π_t + b_t g_t + ε_t

π and g are the inflation and the gap that the filter expected, and the smoother estimates the
coefficients. The paper gives only this outline; docs/models/taylor.md has the specification.
"""

import numpy as np

from core.filters.plain import als


def expected_level(y: np.ndarray, ratios: np.ndarray) -> np.ndarray:
    """(T,): the local level, averaged over `ratios` by their likelihood up to each period."""
    runs = [als.run_filter(np.ones((len(y), 1)), y, nsr**-2.0) for nsr in ratios]
    expected = y.copy()
    for t in range(1, len(y)):
        so_far = [als.Filtered(*(part[: t + 1] for part in run)) for run in runs]
        loglik = np.array([als.concentrated_loglik(run) for run in so_far])
        weights = np.exp(loglik - loglik.max())
        expected[t] = np.average([run.b[t, 0] for run in runs], weights=weights)
    return expected


def expected_gap(u: np.ndarray, ratios: np.ndarray) -> np.ndarray:
    """(T,): less the natural level, which has the longest memory among `ratios`."""
    natural = als.run_filter(np.ones((len(u), 1)), u, ratios.max() ** -2.0).b[:, 0]
    return expected_level(u, ratios) - natural


def long_run_responses(
    i: np.ndarray, pi: np.ndarray, g: np.ndarray, p: int, rho: float
) -> np.ndarray:
    """(T - p, 2): a and b over 1 - Σρ, smoothed. The arguments are (T,)."""
    lags = [i[p - lag : -lag] for lag in range(1, p + 1)]
    x = np.column_stack([np.ones(len(i) - p), *lags, pi[p:], g[p:]])
    b, _ = als.smooth(als.run_filter(x, i[p:], rho), rho)
    return b[:, -2:] / (1 - b[:, 1:-2].sum(axis=1, keepdims=True))
