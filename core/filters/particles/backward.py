"""Backward simulation of volatility paths, since the filter's own ancestral paths collapse.

The level stays integrated out (Lindsten, Bunch, Särkkä, Schön and Godsill 2016): a particle is
weighed by its step to the path's next point, and by how well it predicts what the later data,
given the later path, say about the next period's level.
"""

from typing import NamedTuple

import numpy as np

from core.filters.particles.draws import subkey, uniform
from core.filters.particles.elementary import HALF, ZERO, f32, log, use_widest_vectors
from core.filters.particles.layout import LOG_RATIO, LOG_VARIANCE, LOG_WEIGHT, MEAN, VARIANCE
from core.filters.particles.weights import normalise
from core.runtime.compiled import kernel, vector_kernel

# A finite cloud holds no exact predecessor in a direction that barely moves. There, particles
# are matched within this distance, and the path keeps to its own law of motion.
_NARROWEST_STEP = 0.05
_UNINFORMED = 1e30
_BLOCK = 64


class Dynamics(NamedTuple):
    """The noise has variance σ² r^`ratio_in_noise`, and the level's step `drift` σ² r^(1 - that).

    An infinite `drift` says that no single level links the periods: only the next one is weighed.
    """

    step_covariance: np.ndarray  # of (log σ², log r); without its second row r is independent
    ratio_in_noise: float
    drift: float


def simulate_backward(
    forecasts: np.ndarray, values: np.ndarray, dynamics: Dynamics, paths: int, key: np.uint64
) -> np.ndarray:
    """Shape (2, periods, paths): log σ² and log r.

    `forecasts` are recorded clouds whose normals are each particle's for the next period's level.
    """
    whitening, follow = step_metric(dynamics.step_covariance)
    share, drift = float(dynamics.ratio_in_noise), float(dynamics.drift)
    return _walk_back(forecasts, values, whitening, follow, share, drift, paths, key)


def step_metric(step_covariance: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Two (2, 2): what makes a step standard, and how far a path follows the particle chosen."""
    variances, axes = np.linalg.eigh(step_covariance)
    widened = np.maximum(variances, _NARROWEST_STEP**2)
    size = len(variances)
    whitening, follow = np.zeros((2, 2)), np.eye(2)
    whitening[:size, :size] = (axes / np.sqrt(widened)).T
    follow[:size, :size] = axes * (variances / widened) @ axes.T
    return whitening, follow


@kernel
def _walk_back(
    forecasts: np.ndarray,
    values: np.ndarray,
    whitening: np.ndarray,
    follow: np.ndarray,
    ratio_in_noise: float,
    drift: float,
    paths: int,
    key: np.uint64,
) -> np.ndarray:
    periods, count = len(forecasts), forecasts.shape[2]
    drawn, later = np.empty((2, periods, paths)), np.zeros((paths, 4))
    scores, weights = np.empty(count, np.float32), np.empty(count, np.float32)
    for t in range(periods - 1, -1, -1):
        cloud, last = forecasts[t], t == periods - 1
        for j in range(paths):
            level, spread, h, r = later[j, 0], later[j, 1], later[j, 2], later[j, 3]
            score_steps(cloud, h, r, whitening, last, scores)
            if not last and spread < _UNINFORMED:
                _score_level(cloud, f32(level), f32(spread), scores)
            i = pick(scores, weights, uniform(subkey(key, t), j))
            dh, dr = cloud[LOG_VARIANCE, i] - h, cloud[LOG_RATIO, i] - r
            h += dh if last else follow[0, 0] * dh + follow[0, 1] * dr
            r += dr if last else follow[1, 0] * dh + follow[1, 1] * dr
            drawn[0, t, j], drawn[1, t, j] = h, r
            spread += drift * np.exp(h + (1 - ratio_in_noise) * r)
            spread = _UNINFORMED if last else min(spread, _UNINFORMED)
            if not np.isnan(values[t]):
                noise = np.exp(h + ratio_in_noise * r)
                gain = spread / (spread + noise)
                level, spread = level + gain * (values[t] - level), gain * noise
            later[j, 0], later[j, 1], later[j, 2], later[j, 3] = level, spread, h, r
    return drawn


@vector_kernel
def score_steps(
    cloud: np.ndarray, h: float, r: float, whitening: np.ndarray, last: bool, scores: np.ndarray
) -> None:
    """Each particle's log weight and, unless `last`, the log density of its step to (h, r)."""
    use_widest_vectors()
    a, b = f32(whitening[0, 0]), f32(whitening[0, 1])
    c, d = f32(whitening[1, 0]), f32(whitening[1, 1])
    for i in range(len(scores)):
        scores[i] = cloud[LOG_WEIGHT, i]
    if last:
        return
    for i in range(len(scores)):
        dh, dr = f32(h) - cloud[LOG_VARIANCE, i], f32(r) - cloud[LOG_RATIO, i]
        u, v = a * dh + b * dr, c * dh + d * dr
        scores[i] -= HALF * (u * u + v * v)


@vector_kernel
def _score_level(cloud: np.ndarray, level: float, spread: float, scores: np.ndarray) -> None:
    use_widest_vectors()
    for i in range(len(scores)):
        total, error = cloud[VARIANCE, i] + spread, level - cloud[MEAN, i]
        scores[i] -= HALF * (log(total) + error * error / total)


@vector_kernel
def pick(scores: np.ndarray, weights: np.ndarray, offset: float) -> int:
    """One index, in proportion to exp(score). Whole blocks are skipped by vector sums."""
    remaining, begin = offset * normalise(scores, weights)[1], 0
    while begin + _BLOCK < len(weights):
        block = ZERO
        for i in range(_BLOCK):
            block += weights[np.uint64(begin + i)]
        if block >= remaining:
            break
        remaining -= block
        begin += _BLOCK
    for i in range(begin, len(weights)):
        remaining -= weights[i]
        if remaining <= 0:
            return i
    # Rounding left a sliver over: it goes to the heaviest particle.
    for begin in range(len(weights)):
        if weights[begin] == 1:
            break
    return begin
