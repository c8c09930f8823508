"""The Rao-Blackwellised backward simulation of section S3.3 (Lindsten and others, 2016).

Going backwards, each path carries all that later data say about the linear state x, given the
path's later nonlinear states: a likelihood exp(-x'Ωx / 2 + ω'x). A filtered particle continues the
path in proportion to its weight, the density of the step, and its expectation of that likelihood.
"""

import numpy as np

from core.filters import kalman
from core.filters.particles.elementary import HALF, ONE, f32, log, normal_cdf_and_density
from core.filters.particles.weights import normalise, systematic
from core.filters.sticky import cloud as at
from core.filters.sticky import linear
from core.filters.sticky.cloud import LANES, get, moments, put
from core.filters.sticky.recursions import Matrix, Vector, dot, downdate, plus
from core.runtime.compiled import inlined, kernel


def smooth(
    data: np.ndarray,
    record: np.ndarray,
    count: int,
    parameters: np.ndarray,
    paths: int,
    rng: np.random.Generator,
) -> np.ndarray:
    """Shape (periods, LOG_WEIGHT, paths): nonlinear paths, and the linear moments given each.

    `record` holds the `count` particles that `forward.track` ran with one column of `parameters`.
    """
    precisions = parameters[at.PRECISION : at.NEXT_LAMBDA].astype(float)
    walks = parameters[at.WALK_VARIANCE : at.PRECISION]
    nonlinear = _simulate_backwards(data, record, count, walks, precisions, paths, rng)
    cloud = np.empty((len(data), at.LOG_WEIGHT, paths), np.float32)
    for k, path in enumerate(nonlinear.transpose(1, 0, 2)):
        filtered = linear.run_filter(data, path, 1 / precisions, linear.first_covariance(path[0]))
        mean, covariance = kalman.moments(kalman.smooth(filtered)[1:], 0)
        cloud[:, :, k] = np.hstack([mean, covariance[:, *at.TRIANGLE], path[1:]])
    return cloud


def _simulate_backwards(
    data: np.ndarray,
    record: np.ndarray,
    count: int,
    walks: np.ndarray,
    precisions: np.ndarray,
    paths: int,
    rng: np.random.Generator,
) -> np.ndarray:
    """Shape (periods + 1, paths, 4)."""
    nonlinear = np.zeros((len(record), paths, 4))
    quadratic, slope = np.zeros((paths, 4, 4)), np.zeros((paths, 4, 1))
    inverse_sds = np.divide(1, np.sqrt(walks), out=np.zeros(4, np.float32), where=walks > 0)
    space, chosen = np.zeros((3, record.shape[1] * LANES), np.float32), np.zeros(paths, np.uint32)
    for t in range(len(data), -1, -1):
        last = t == len(data)
        ahead = nonlinear[t if last else t + 1]
        if not last:
            quadratic, slope = _step_back(quadratic, slope, ahead, data[t], precisions)
        pull = np.zeros_like(inverse_sds) if last else inverse_sds
        evidence = _as_observations(quadratic, slope)
        _choose(record[t], count, ahead, pull, evidence, rng.random(paths), space, chosen)
        blocks = record[t].reshape(-1, at.STATE_ROWS, LANES)
        nonlinear[t] = blocks[chosen // LANES, at.NONLINEAR : at.LOG_WEIGHT, chosen % LANES]
    return nonlinear


def _step_back(
    quadratic: np.ndarray,
    slope: np.ndarray,
    nonlinear: np.ndarray,
    values: np.ndarray,
    precisions: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """Add a period's values to Ω and ω, then integrate out its shocks."""
    transition, shocks, loading = linear.matrices(nonlinear)
    present = np.isfinite(values)
    weighted = loading.mT * (precisions * present)
    quadratic = quadratic + weighted @ loading
    slope = slope + weighted @ np.where(present, values, 0)[:, None]
    reach = quadratic @ shocks
    kept = np.eye(4) - reach @ np.linalg.solve(np.eye(2) + shocks.mT @ reach, shocks.mT)
    return transition.mT @ kept @ quadratic @ transition, transition.mT @ kept @ slope


def _as_observations(quadratic: np.ndarray, slope: np.ndarray) -> np.ndarray:
    """Shape (paths, 4, 5): the loadings and value of four observations with unit variance."""
    values, vectors = np.linalg.eigh(quadratic)
    informative = values > 1e-12 * values[:, -1:] + 1e-300
    roots = np.sqrt(np.where(informative, values, 1))[:, :, None]
    table = np.concatenate([vectors.mT * roots, vectors.mT @ slope / roots], axis=2)
    return np.ascontiguousarray(table * informative[:, :, None])


@inlined
def _log_inside(value: float, low: float, inverse_sd: float) -> float:
    """Of the chance that a step stays within bounds; the same for all if the state is constant."""
    above = normal_cdf_and_density((ONE - value) * inverse_sd)[0]
    return log(above - normal_cdf_and_density((low - value) * inverse_sd)[0] + f32(1e-7))


@inlined
def _five(x: np.ndarray) -> Vector:
    return x[0], x[1], x[2], x[3], x[4]


@inlined
def _absorb(
    state: tuple[Vector, Matrix, float, float], observation: Vector
) -> tuple[Vector, Matrix, float, float]:
    mean, p, growth, squares = state
    c = (observation[0], observation[1], observation[2], observation[3], 0.0)
    column = (dot(p[0], c), dot(p[1], c), dot(p[2], c), dot(p[3], c), 0.0)
    variance, error = 1 + dot(column, c), observation[4] - dot(mean, c)
    gain = 1 / variance
    mean, p = plus(mean, gain * error, column), downdate(p, gain, column)
    return mean, p, growth * variance, squares + gain * error * error


@kernel
def _choose(
    blocks: np.ndarray,
    count: int,
    ahead: np.ndarray,
    pull: np.ndarray,
    evidence: np.ndarray,
    uniforms: np.ndarray,
    space: np.ndarray,
    chosen: np.ndarray,
) -> None:
    """One particle for each path. `pull` is the inverse standard deviation of each walk's step."""
    common, logs, weights = space[0], space[1], space[2]
    p0, p1, p2, p3 = pull[0], pull[1], pull[2], pull[3]
    for b in range(len(blocks)):
        block = blocks[b]
        for i in range(LANES):
            inside = _log_inside(get(block, at.LAMBDA, i), f32(0), p2)
            inside += _log_inside(get(block, at.THETA, i), f32(-1), p3)
            put(common, b, i, get(block, at.LOG_WEIGHT, i) - inside)
    for k in range(len(chosen)):
        v0, v1, v2, v3 = f32(ahead[k, 0]), f32(ahead[k, 1]), f32(ahead[k, 2]), f32(ahead[k, 3])
        e0, e1 = _five(evidence[k, 0]), _five(evidence[k, 1])
        e2, e3 = _five(evidence[k, 2]), _five(evidence[k, 3])
        for b in range(len(blocks)):
            block = blocks[b]
            for i in range(LANES):
                mean, cov = moments(block, i, np.float64)
                state = _absorb(_absorb(_absorb(_absorb((mean, cov, 1.0, 0.0), e0), e1), e2), e3)
                z0 = (v0 - get(block, at.LOG_TREND_VARIANCE, i)) * p0
                z1 = (v1 - get(block, at.LOG_GAP_VARIANCE, i)) * p1
                z2, z3 = (v2 - get(block, at.LAMBDA, i)) * p2, (v3 - get(block, at.THETA, i)) * p3
                squares = f32(abs(state[3])) + z0 * z0 + z1 * z1 + z2 * z2 + z3 * z3
                put(logs, b, i, get(common, b, i) - HALF * (log(f32(abs(state[2]))) + squares))
        normalise(logs[:count], weights[:count])
        systematic(weights[:count], uniforms[k], chosen[k : k + 1])
