"""One run of the Rao-Blackwellised auxiliary particle filter, with or without learning."""

from typing import NamedTuple

import numpy as np

from core.filters.particles.draws import subkey, uniform
from core.filters.particles.elementary import LOG_ROOT_TWO_PI, f32, use_widest_vectors
from core.filters.particles.memory import aligned, borrowed, prefetch
from core.filters.particles.weights import DEAD, normalise, systematic
from core.filters.sticky import cloud as at
from core.filters.sticky import stages, updates
from core.filters.sticky.cloud import LANES, ROWS, SERIES, Variant, get, put
from core.filters.sticky.scratch import NORMALS_TO_LEARN, NORMALS_TO_TRACK, WORK_ROWS
from core.runtime.compiled import inlined, kernel

_BLOCK = ROWS * LANES
_FITS_THE_CACHE = 2**20
# `resample_in_place` writes a little past the entries that count.
SPARE_PLACES = 8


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
        aligned(np.zeros(WORK_ROWS * LANES, np.float32)),
        aligned(np.zeros((3, len(blocks) // ROWS), np.float32)),
        np.zeros((2, cloud.shape[1] + SPARE_PLACES), np.uint32),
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
    cloud, work, seen, counts = borrowed(cloud), borrowed(work), borrowed(seen), borrowed(counts)
    increments, effective, record = out
    first, second, weights = scratch[0], scratch[1], scratch[2, :count]
    normals = NORMALS_TO_LEARN if learning else NORMALS_TO_TRACK
    parents, vacancies = indices[0], indices[1]
    resampled, births = 0.0, 0
    for t in range(-1, len(counts)):
        period_key, born = subkey(key, t + 1), 0
        now, coming, degrees = seen[t], seen[t + 1], counts[t]
        for b in range(len(cloud) // _BLOCK):
            # Both lists rise, so every copy from or into this block is made before it moves on.
            while born < births and min(parents[born], vacancies[born]) < (b + 1) * LANES:
                _clone(cloud, parents[born], vacancies[born], drifts[0] and drifts[1])
                born += 1
            block, block_key = cloud[b * _BLOCK : (b + 1) * _BLOCK], subkey(period_key, b)
            # A later block is fetched in parts, which arrive while the stages between them work.
            later, part = (b + 2) * _BLOCK, _BLOCK // 4 * (len(cloud) > _FITS_THE_CACHE)
            prefetch(cloud, later, part)
            if t < 0:
                updates.find_variances(block, work)
            else:
                if b % 4:
                    stages.turn_normals(work, normals)
                else:
                    stages.draw_variates(work, normals, subkey(block_key, 0))
                if learning:
                    count_so_far, walk_key = f32(at.WALK_COUNT + t), subkey(block_key, 1)
                    stages.draw_walk_variances(block, work, count_so_far, *drifts, walk_key)
                stages.propagate(block, work, subkey(block_key, 2))
                updates.find_variances(block, work)
                prefetch(cloud, later + part, part)
                updates.observe(block, work, now, drifts[1])
                prefetch(cloud, later + 2 * part, part)
                if learning:
                    updates.learn(block, work, now, drifts[1])
                    stages.redraw_parameters(block, work, degrees, *drifts, subkey(block_key, 3))
            prefetch(cloud, later + 3 * part, part)
            updates.look_ahead(block, work, coming)
            for i in range(LANES):
                put(second, b, i, get(block, at.LOG_WEIGHT, i))
                put(first, b, i, get(block, at.LOG_WEIGHT, i) + get(block, at.FIRST_STAGE, i))
            if not learning:
                _copy(block, record[t + 1, b], record.shape[2])

        peak, total, size = normalise(second[:count], weights)
        if peak <= DEAD:
            return
        log_total = peak + np.log(total)
        if t >= 0:
            increments[t], effective[t] = resampled + log_total - np.log(count), size
        if learning and len(sample):
            systematic(weights, np.float64(uniform(period_key, 0)), sample)
            _record(cloud, sample, record[t + 1])
        peak, total, _ = normalise(first[:count], weights)
        if peak <= DEAD:
            return
        resampled = peak + np.log(total) - log_total
        offset = np.float64(uniform(period_key, 1))
        births = resample_in_place(weights, total, offset, parents, vacancies)


@kernel
def resample_in_place(
    weights: np.ndarray, total: float, offset: float, parents: np.ndarray, vacancies: np.ndarray
) -> int:
    """Systematic resampling, as a count of copies from `parents` to `vacancies`, which both rise.

    Survivors stay where they are, and each further child takes a childless particle's place. That
    moves a fraction of the memory that gathering into a second cloud would.
    """
    position, scale = offset, len(weights) / total
    placed = births = found = survivor = 0
    for i in range(len(weights)):
        position += weights[i] * scale
        children = int(position) - placed
        placed += children
        # Entries are written whether or not they count, since a branch could not be predicted.
        vacancies[np.uint64(found)] = parents[np.uint64(births)] = i
        parents[np.uint64(births + 1)] = parents[np.uint64(births + 2)] = i
        if children > 4:
            parents[births : births + children - 1] = i
        found += children == 0
        births += max(children - 1, 0)
        survivor = i if children else survivor
    # Rounding in `total` can leave one child too few.
    parents[births:found] = survivor
    return found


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
