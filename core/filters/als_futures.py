"""Simulating an autoregression whose coefficients drift, without holding the interpreter."""

import numpy as np

from core.compiled import kernel


@kernel
def add_shocks(
    coefficients: np.ndarray, roots: np.ndarray, rng: np.random.Generator, scratch: np.ndarray
) -> None:
    """Add N(0, root root') to each draw of `coefficients` (states, k, draws); roots are upper."""
    states, k, draws = coefficients.shape
    for s in range(states):
        for j in range(k):
            for d in range(draws):
                scratch[d] = rng.standard_normal()
            for i in range(j + 1):
                for d in range(draws):
                    coefficients[s, i, d] += roots[s, i, j] * scratch[d]


@kernel
def run_forward(
    regressors: np.ndarray,
    order: int,
    coefficients: np.ndarray,
    drift_roots: np.ndarray,
    noise_sd: np.ndarray,
    drift_rng: np.random.Generator,
    noise_rng: np.random.Generator,
    cap: float,
    paths: np.ndarray,
) -> None:
    """Fill `paths` (horizon, draws), whose draws take the states in turn.

    Only the first row's lags are read from `regressors`. No `drift_roots` means no drift.
    """
    states, k, each = coefficients.shape
    scratch = np.empty(each)
    for t in range(len(paths)):
        if len(drift_roots):
            add_shocks(coefficients, drift_roots, drift_rng, scratch)
        s = d = 0
        for draw in range(paths.shape[1]):
            value = coefficients[s, 0, d] + noise_sd[s] * noise_rng.standard_normal()
            for j in range(1, order + 1):
                lag = paths[t - j, draw] if j <= t else regressors[0, j - t]
                value += coefficients[s, j, d] * lag
            for j in range(order + 1, k):
                value += coefficients[s, j, d] * regressors[t, j]
            paths[t, draw] = min(max(value, -cap), cap)
            s += 1
            if s == states:
                s, d = 0, d + 1
