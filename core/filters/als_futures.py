"""Simulating an autoregression whose coefficients drift, without holding the interpreter."""

import numpy as np

from core.runtime.compiled import kernel


@kernel
def add_shocks(coefficients: np.ndarray, roots: np.ndarray, normals: np.ndarray) -> None:
    """Add N(0, root root') to each draw of `coefficients` (states, k, draws); roots are upper."""
    states, k, draws = coefficients.shape
    for s in range(states):
        for j in range(k):
            for i in range(j + 1):
                root = roots[s, i, j]
                for d in range(draws):
                    coefficients[s, i, d] += root * normals[s, j, d]


@kernel
def run_forward(
    regressors: np.ndarray,
    order: int,
    coefficients: np.ndarray,
    drift_roots: np.ndarray,
    noise_sd: np.ndarray,
    first: int,
    drift: np.ndarray,
    noise: np.ndarray,
    cap: float,
    paths: np.ndarray,
) -> None:
    """Fill `paths` (horizon, draws) from row `first`, a row for each of `drift` and `noise`.

    Draws take the states in turn. Only the first row's lags are read from `regressors`.
    """
    states, k, _ = coefficients.shape
    for t in range(first, first + len(noise)):
        add_shocks(coefficients, drift_roots, drift[t - first])
        s = d = 0
        for draw in range(paths.shape[1]):
            value = coefficients[s, 0, d] + noise_sd[s] * noise[t - first, draw]
            for j in range(1, order + 1):
                lag = paths[t - j, draw] if j <= t else regressors[0, j - t]
                value += coefficients[s, j, d] * lag
            for j in range(order + 1, k):
                value += coefficients[s, j, d] * regressors[t, j]
            paths[t, draw] = min(max(value, -cap), cap)
            s += 1
            if s == states:
                s, d = 0, d + 1
