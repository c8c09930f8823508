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
                root, drawn, shocks = roots[s, i, j], coefficients[s, i], normals[s, j]
                for d in range(draws):
                    drawn[d] += root * shocks[d]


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
    states, k, each = coefficients.shape
    # Draws are innermost, and a state's draws lie side by side, so that the loops vectorise.
    values, lags = np.empty(each), np.empty(each)
    for t in range(first, first + len(noise)):
        add_shocks(coefficients, drift_roots, drift[t - first])
        for s in range(states):
            count = _gather(noise[t - first], s, states, values)
            intercepts, sd = coefficients[s, 0], noise_sd[s]
            for d in range(count):
                values[d] = intercepts[d] + sd * values[d]
            for j in range(1, k):
                if j <= min(order, t):
                    _gather(paths[t - j], s, states, lags)
                else:
                    lags[:] = regressors[0, j - t] if j <= order else regressors[t, j]
                slopes = coefficients[s, j]
                for d in range(count):
                    values[d] += slopes[d] * lags[d]
            for d in range(count):
                values[d] = min(max(values[d], -cap), cap)
            row = paths[t]
            for d in range(count):
                row[np.uint64(s + d * states)] = values[d]


@kernel
def _gather(row: np.ndarray, state: int, states: int, out: np.ndarray) -> int:
    """Copy one state's draws to the start of `out`, and count them."""
    count = (len(row) - state + states - 1) // states
    for d in range(count):
        # An unsigned index spares the check for a negative one.
        out[d] = row[np.uint64(state + d * states)]
    return count
