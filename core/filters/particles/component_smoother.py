"""Smoothing a `System`: volatility paths drawn backwards, then Kalman's smoother along each.

As in `backward`, the states stay integrated out. What the later data say about them is kept as d
equations R x = z + e with standard normal errors, in an array (paths, d, d + 1) of R beside z.
"""

import numpy as np

from core.filters.particles.backward import pick, score_steps, step_metric
from core.filters.particles.components import System, add_moved, moment_map, pack
from core.filters.particles.draws import subkey, u64, uniform
from core.filters.particles.elementary import HALF, ONE, f32, log, use_widest_vectors
from core.filters.particles.layout import LOG_RATIO, LOG_VARIANCE
from core.runtime.compiled import kernel, ordered_kernel

# An equation needs an error, so an exact observation gets this share of σ².
_LEAST_WHITE = 1e-10


def simulate_backward(
    clouds: np.ndarray,
    values: np.ndarray,
    system: System,
    step_covariance: np.ndarray,
    paths: int,
    key: np.uint64,
) -> np.ndarray:
    """Shape (2, periods, paths): log σ² and log q, from the recorded `clouds`."""
    whitening, follow = step_metric(step_covariance)
    packed, d = system.packed(), len(system.loading)
    drawn, later = np.empty((2, len(values), paths)), np.zeros((2, paths))
    known, chosen = np.zeros((paths, d, d + 1)), np.empty(paths, np.int64)
    for t in range(len(values) - 1, -1, -1):
        last, cloud = t == len(values) - 1, clouds[t].copy()
        drift = np.exp(cloud[LOG_VARIANCE] + cloud[LOG_RATIO])
        moved = np.outer(packed.shocks[0], drift)
        add_moved(packed.moves, cloud, 0, len(drift), moved)
        cloud[:LOG_VARIANCE] = moved
        # Each equation's error and, with its own variance of 1, the errors' covariance.
        offsets = np.tile(f32(pack(np.eye(d))), (paths, 1))
        offsets[:, packed.places[:, d]] = -known[:, :, d]
        equations = f32(moment_map(known[:, :, :d])), offsets, packed.places
        _choose(cloud, *equations, later, whitening, last, u64(subkey(key, t)), chosen)
        apart = cloud[LOG_VARIANCE : LOG_RATIO + 1, chosen] - later
        drawn[:, t] = later = later + (apart if last else follow @ apart)
        known = _one_period_back(known, values[t], system, *later)
    return drawn


def _one_period_back(
    known: np.ndarray, value: float, system: System, log_variance: np.ndarray, log_ratio: np.ndarray
) -> np.ndarray:
    """From equations for the next period's states before its noise, to the same for this one's."""
    d, sd = known.shape[1], np.exp(log_variance / 2)[:, None]
    known = _before_shocks(known, system.trend_shocks, sd * np.exp(log_ratio / 2)[:, None])
    known[:, :, :d] = known[:, :, :d] @ system.transition
    if not np.isnan(value):
        seen = np.append(system.loading, value) / (sd * max(system.white, _LEAST_WHITE) ** 0.5)
        known = np.concatenate([seen[:, None], known], axis=1)
    triangle = np.linalg.qr(_before_shocks(known, system.noise_shocks, sd), "r")
    return np.asarray(triangle)[:, :d]


def _before_shocks(known: np.ndarray, shocks: np.ndarray, sd: np.ndarray) -> np.ndarray:
    """Each shock adds v v' to the errors' covariance, and Potter's factor whitens them again."""
    for shock in shocks.T:
        v = sd * (known[:, :, :-1] @ shock)
        size = np.sqrt(1 + (v * v).sum(axis=1, keepdims=True))
        known = known - (v / (size * (size + 1)))[:, :, None] * (v[:, None] @ known)
    return known


@kernel
def _choose(
    cloud: np.ndarray,
    maps: np.ndarray,
    offsets: np.ndarray,
    at: np.ndarray,
    later: np.ndarray,
    whitening: np.ndarray,
    last: bool,
    key: np.uint64,
    chosen: np.ndarray,
) -> None:
    """For each path a particle, by its step to the path and its fit to the path's equations."""
    count = cloud.shape[1]
    scores, weights = np.empty(count, np.float32), np.empty(count, np.float32)
    errors = np.empty((maps.shape[1], count), np.float32)
    for j in range(len(chosen)):
        score_steps(cloud, later[0, j], later[1, j], whitening, last, scores)
        _fill(errors, offsets[j])
        add_moved(maps[j], cloud, np.int64(0), count, errors)  # type: ignore[arg-type]
        _add_log_density(errors, at, weights, scores)
        chosen[j] = pick(scores, weights, uniform(key, j))


@ordered_kernel
def _fill(rows: np.ndarray, values: np.ndarray) -> None:
    use_widest_vectors()
    for row in range(len(rows)):
        value = values[row]
        for p in range(rows.shape[1]):
            rows[row, p] = value


@ordered_kernel
def _add_log_density(
    errors: np.ndarray, at: np.ndarray, precision: np.ndarray, scores: np.ndarray
) -> None:
    """Of the errors whose values and covariance are in `errors`, by eliminating one at a time."""
    use_widest_vectors()
    d = len(at)
    for k in range(d):
        pivot, error = at[k, k], at[k, d]
        for p in range(len(scores)):
            precision[p] = ONE / max(errors[pivot, p], ONE)
            scores[p] += HALF * (log(precision[p]) - errors[error, p] ** 2 * precision[p])
        for i in range(k + 1, d):
            for j in range(i, d + 1):
                row, left, right = at[i, j], at[k, i], at[k, j]
                for p in range(len(scores)):
                    errors[row, p] -= errors[left, p] * precision[p] * errors[right, p]


def smooth(
    values: np.ndarray, system: System, noise: np.ndarray, drift: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Means and variances (d, periods, paths) of the states, along paths of σ² and of σ²q.

    Durbin and Koopman's recursion inverts no covariance, and here some are singular.
    """
    (periods, paths), T, Z = noise.shape, system.transition, system.loading
    trend, own = (root @ root.T for root in (system.trend_shocks, system.noise_shocks))
    noise, drift = noise[:, :, None, None], drift[:, :, None, None]
    means, covariances = np.zeros((periods, paths, len(T), 1)), np.empty((periods, paths, *T.shape))
    gains, (precisions, errors) = np.zeros_like(means), np.zeros((2, *noise.shape))
    first_trend, first_noise = system.after_first_value()
    means[0, :, 0], covariances[0] = values[0], drift[0] * first_trend + noise[0] * first_noise
    for t in range(1, periods):
        m = T @ means[t - 1]
        P = T @ covariances[t - 1] @ T.T + drift[t - 1] * trend + noise[t] * own
        if not np.isnan(values[t]):
            links = P @ Z[:, None]
            precisions[t] = 1 / (Z[None] @ links + system.white * noise[t])
            gains[t], errors[t] = links * precisions[t], values[t] - Z[None] @ m
            m, P = m + gains[t] * errors[t], P - links * links.mT * precisions[t]
        means[t], covariances[t] = m, P
    r, N = np.zeros_like(means[0]), np.zeros_like(covariances[0])
    variances = np.empty(means.shape[:3])
    for t in range(periods - 1, -1, -1):
        P = covariances[t]
        means[t] += P @ r
        variances[t] = np.einsum("pii->pi", P) - ((P @ N) * P).sum(axis=2)
        L = T - gains[t] * (Z @ T)
        r = (Z @ T)[:, None] * precisions[t] * errors[t] + L.mT @ r
        N = np.outer(Z @ T, Z @ T) * precisions[t] + L.mT @ N @ L
    return means[..., 0].transpose(2, 0, 1), variances.clip(0).transpose(2, 0, 1)
