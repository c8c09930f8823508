"""Futures of y = c + φ y + σ t, where c and log σ² wander and φ stays."""

import numpy as np

from core.filters.particles.draws import fill_normals, subkey, uniform
from core.filters.particles.elementary import exp, f32, use_widest_vectors
from core.filters.particles.layout import LOG_LIMIT
from core.runtime.compiled import ordered_kernel


@ordered_kernel
def mirrored_futures(
    start: np.ndarray,
    last: float,
    steps: np.ndarray,
    tails: np.ndarray,
    key: np.uint64,
    horizon: int,
) -> np.ndarray:
    """Shape (horizon, 2, pairs). A pair shares its slope and volatility, and has opposite shocks.

    The rows of `start` are the mean of c, its standard deviation, φ and log σ². `steps` holds the
    step of c over σ, the step of log σ², and 1 for noise or 0 for none. `tails` are equally likely
    factors on the noise. A longer horizon leaves the earlier periods as they were.
    """
    use_widest_vectors()
    pairs, (drift, theta_sigma, noise) = start.shape[1], steps
    shocks, paths = np.empty((4, pairs), np.float32), np.empty((horizon, 2, pairs))
    log_variance, expected, added = start[3].copy(), np.full(pairs, last), np.zeros(pairs)
    fill_normals(key, shocks[0], shocks[1])
    level, sd = start[1] * shocks[0], np.empty(pairs, np.float32)
    for i in range(pairs):
        sd[i] = exp(f32(log_variance[i] / 2))
    for step in range(horizon):
        fill_normals(subkey(key, 3 * step), shocks[0], shocks[1])
        fill_normals(subkey(key, 3 * step + 1), shocks[2], shocks[3])
        tail_key = subkey(key, 3 * step + 2)
        for i in range(pairs):
            shocks[2, i] *= tails[min(int(uniform(tail_key, i) * len(tails)), len(tails) - 1)]
        for i in range(pairs):
            level[i] += drift * sd[i] * shocks[0, i]
            moved = log_variance[i] + theta_sigma * shocks[1, i]
            log_variance[i] = min(max(moved, -LOG_LIMIT), LOG_LIMIT)
        for i in range(pairs):
            sd[i] = exp(f32(log_variance[i] / 2))
        for i in range(pairs):
            expected[i] = start[0, i] + start[2, i] * expected[i]
            added[i] = level[i] + start[2, i] * added[i] + noise * sd[i] * shocks[2, i]
            paths[step, 0, i], paths[step, 1, i] = expected[i] + added[i], expected[i] - added[i]
    return paths
