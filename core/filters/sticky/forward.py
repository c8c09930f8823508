"""One run of the Rao-Blackwellised auxiliary particle filter, with or without learning."""

from typing import NamedTuple

import numpy as np

from core.filters.particles.draws import subkey, uniform
from core.filters.particles.elementary import LOG_ROOT_TWO_PI, f32, use_widest_vectors
from core.filters.particles.weights import DEAD, normalise, systematic
from core.filters.sticky import cloud as at
from core.filters.sticky import stages
from core.filters.sticky.cloud import LANES, ROWS, SERIES, Variant, get, put
from core.runtime.compiled import inlined, kernel

_BLOCK = ROWS * LANES


class Filtered(NamedTuple):
    increments: np.ndarray
    """Each period's log predictive density; NaN from the period in which every particle failed."""
    effective_size: np.ndarray
    record: np.ndarray
    """Particles of every period, beginning with the one before the first."""


def learn(
    data: np.ndarray, cloud: np.ndarray, variant: Variant, key: np.uint64, sampled: int
) -> Filtered:
    """Particle learning. `data` has a row for each period: inflation and five forecasts.

    The record, of shape (periods + 1, PARAMETER_ROWS, sampled), is a sample with equal weights.
    """
    record = np.zeros((len(data) + 1, at.PARAMETER_ROWS, sampled), np.float32)
    return _run(data, cloud, True, variant, key, record)


def track(data: np.ndarray, cloud: np.ndarray, key: np.uint64) -> Filtered:
    """With known parameters, which all particles share.

    The record, of shape (periods + 1, blocks, STATE_ROWS × LANES), holds every particle.
    """
    blocks = -(-cloud.shape[1] // LANES)
    record = np.zeros((len(data) + 1, blocks, at.STATE_ROWS * LANES), np.float32)
    return _run(data, cloud, False, Variant(True, True), key, record)


def _run(
    data: np.ndarray,
    cloud: np.ndarray,
    learning: bool,
    variant: Variant,
    key: np.uint64,
    record: np.ndarray,
) -> Filtered:
    present = np.isfinite(data)
    seen = np.zeros((len(data) + 1, 2 * SERIES))
    seen[:-1] = np.hstack([np.where(present, data, 0), present])
    counts = (at.NOISE_COUNT + present.cumsum(axis=0)).astype(np.float32, order="C")
    increments, effective = np.full((2, len(data)), np.nan)
    blocks = at.in_blocks(cloud).ravel()
    space = (
        blocks,
        np.zeros(stages.WORK_ROWS * LANES, np.float32),
        np.zeros((3, len(blocks) // ROWS), np.float32),
        np.zeros((3, cloud.shape[1] + 1), np.uint32),
        np.zeros(record.shape[2], np.uint32),
    )
    settings = (cloud.shape[1], learning, (variant.lambda_drifts, variant.theta_drifts), key)
    _filter(seen, counts, settings, space, (increments, effective, record))
    return Filtered(increments - LOG_ROOT_TWO_PI * present.sum(axis=1), effective, record)


@kernel
def _filter(
    seen: np.ndarray,
    counts: np.ndarray,
    settings: tuple[int, bool, tuple[bool, bool], np.uint64],
    space: tuple[np.ndarray, ...],
    out: tuple[np.ndarray, ...],
) -> None:
    """A block goes through period t and the first stage of t + 1 while it is in the cache."""
    use_widest_vectors()
    count, learning, drifts, key = settings
    cloud, work, scratch, indices, sample = space
    increments, effective, record = out
    first, second, weights = scratch[0], scratch[1], scratch[2, :count]
    normals = stages.NORMALS_TO_LEARN if learning else stages.NORMALS_TO_TRACK
    ancestors, parents, vacancies = indices[0, :count], indices[1], indices[2]
    resampled, births = 0.0, 0
    for t in range(-1, len(counts)):
        period_key, born = subkey(key, t + 1), 0
        for b in range(len(cloud) // _BLOCK):
            # Both lists rise, so every copy from or into this block is made before it moves on.
            while born < births and min(parents[born], vacancies[born]) < (b + 1) * LANES:
                _clone(cloud, parents[born], vacancies[born], drifts[0] and drifts[1])
                born += 1
            block, block_key = cloud[b * _BLOCK : (b + 1) * _BLOCK], subkey(period_key, b)
            _copy(block, work, len(block))
            if t < 0:
                stages.find_variances(work)
            else:
                stages.draw_normals(work, normals, subkey(block_key, 0))
                if learning:
                    walk_count = f32(at.WALK_COUNT + t)
                    stages.draw_walk_variances(work, walk_count, *drifts, subkey(block_key, 1))
                stages.propagate(work, subkey(block_key, 2))
                stages.find_variances(work)
                stages.observe(work, seen[t])
                if learning:
                    stages.learn(work, seen[t])
                    stages.redraw_parameters(work, counts[t], *drifts, subkey(block_key, 3))
            stages.look_ahead(work, seen[t + 1])
            for i in range(LANES):
                put(second, b, i, get(work, at.LOG_WEIGHT, i))
                put(first, b, i, get(work, at.LOG_WEIGHT, i) + get(work, at.FIRST_STAGE, i))
            _copy(work, block, len(block))
            if not learning:
                _copy(work, record[t + 1, b], record.shape[2])

        peak, total, size = normalise(second[:count], weights)
        if peak <= DEAD:
            return
        log_total = peak + np.log(total)
        if t >= 0:
            increments[t], effective[t] = resampled + log_total - np.log(count), size
        if learning:
            systematic(weights, np.float64(uniform(period_key, 0)), sample)
            _record(cloud, sample, record[t + 1])
        peak, total, _ = normalise(first[:count], weights)
        if peak <= DEAD:
            return
        resampled = peak + np.log(total) - log_total
        systematic(weights, np.float64(uniform(period_key, 1)), ancestors)
        births = _pair_up(ancestors, parents, vacancies)


@kernel
def _pair_up(ancestors: np.ndarray, parents: np.ndarray, vacancies: np.ndarray) -> int:
    """Survivors stay where they are, and each further child takes a childless particle's place.

    That moves a fraction of the memory that gathering into a second cloud would.
    """
    for i in range(len(ancestors)):
        vacancies[i] = 1
    births, previous = 0, -1
    for ancestor in ancestors:
        vacancies[ancestor], parents[np.uint64(births)] = 0, ancestor
        births += ancestor == previous
        previous = ancestor
    found = 0
    for i in range(len(ancestors)):
        childless = vacancies[i]
        vacancies[np.uint64(found)] = i
        found += childless
    return births


@inlined
def _start(particle: int) -> int:
    return particle // LANES * _BLOCK + particle % LANES


@inlined
def _clone(cloud: np.ndarray, parent: int, child: int, all_drift: bool) -> None:
    """Skips rows that are about to be rewritten, or that are the same in every particle."""
    source, target = _start(parent), _start(child)
    for row in range(at.LAMBDA):
        put(cloud, row, target, get(cloud, row, source))
    for row in range(at.PRECISION, at.THETA_MEAN):
        put(cloud, row, target, get(cloud, row, source))
    if not all_drift:
        for row in range(at.THETA_MEAN, ROWS):
            put(cloud, row, target, get(cloud, row, source))


@kernel
def _copy(source: np.ndarray, target: np.ndarray, count: int) -> None:
    use_widest_vectors()
    for i in range(count):
        target[i] = source[i]


@kernel
def _record(cloud: np.ndarray, sample: np.ndarray, record: np.ndarray) -> None:
    for k in range(len(sample)):
        for row in range(len(record)):
            record[row, k] = get(cloud, row, _start(sample[k]))
