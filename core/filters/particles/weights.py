"""Log weights, the effective sample size, and systematic resampling."""

import numpy as np

from core.filters.particles.elementary import (
    HALF,
    ONE,
    ZERO,
    clamp,
    exp,
    exp_within_range,
    f32,
    from_bits,
    i32,
    log,
    to_bits,
    use_widest_vectors,
)
from core.filters.particles.layout import LOG_RATIO, LOG_WEIGHT
from core.runtime.compiled import inlined, kernel, ordered_kernel, vector_kernel

# The log weight of a particle that has failed, by NaN or by overflow.
DEAD = f32(-1e30)
# Smaller weights count as zero: their squares would be subnormal numbers, which are slow.
_NEGLIGIBLE = f32(-40)
_UNIT = f32(2**30)
# This share of the particles is drawn with its chances times q to this power, up to q = e.
_RESERVED, _RESERVE_SLOPE = 0.2, f32(1.2)


@inlined
def _ordered(bits: int) -> int:
    """Maps a float's bits to an integer in the same order, and back."""
    return i32(bits ^ ((bits >> 31) & 0x7FFFFFFF))


@vector_kernel
def normalise(log_weights: np.ndarray, weights: np.ndarray) -> tuple[float, float, float]:
    """Subtract the peak from `log_weights` and fill `weights`, the largest of which is then 1.

    Returns the peak, the sum of `weights` and the effective sample size. The period's log
    likelihood is peak + log(sum / the sum before the period). NaN counts as no weight; if every
    particle has failed, the peak is `DEAD` and the weights are equal.
    """
    use_widest_vectors()
    # A maximum of integers vectorises; one of floats does not, unless NaN is assumed away.
    highest = _ordered(to_bits(DEAD))
    for i in range(len(log_weights)):
        highest = max(highest, _ordered(to_bits(clamp(log_weights[i], DEAD, -DEAD))))
    peak = from_bits(_ordered(highest))
    # Whole numbers add up alike in any order. Floats would round differently in a process that has
    # just compiled this and in one that has loaded it, and the same seed must give the same result.
    whole_total, whole_squares = 0, 0
    for i in range(len(log_weights)):
        shifted = clamp(log_weights[i], DEAD, -DEAD) - peak
        weight = exp_within_range(shifted) if shifted > _NEGLIGIBLE else ZERO
        log_weights[i], weights[i] = shifted, weight
        whole_total += i32(weight * _UNIT + HALF)
        whole_squares += i32(weight * weight * _UNIT + HALF)
    total, squares = whole_total / np.float64(_UNIT), whole_squares / np.float64(_UNIT)
    return np.float64(peak), total, total * total / squares


@vector_kernel
def systematic(weights: np.ndarray, offset: float, ancestors: np.ndarray) -> None:
    """Fill `ancestors` (uint32, of any length) in rising order; `offset` is uniform on (0, 1).

    Each particle marks the place of its first child and a running maximum fills the rest, which
    avoids the usual inner loop and its unpredictable branch.
    """
    count, total = len(ancestors), 0.0
    for i in range(len(weights)):
        total += weights[i]
    for j in range(count):
        ancestors[j] = 0
    position, scale = np.float64(offset), count / total
    for i in range(len(weights)):
        first_child = np.int64(position)
        if first_child < count:
            ancestors[np.uint32(first_child)] = i
        position += weights[i] * scale
    latest = np.uint32(0)
    for j in range(count):
        latest = ancestors[j] if ancestors[j] > latest else latest
        ancestors[j] = latest


@kernel
def inherit(cloud: np.ndarray, ancestors: np.ndarray, spare: np.ndarray) -> None:
    """Replace each column of `cloud` by its ancestor's, using one `spare` row as work space."""
    for row in range(len(cloud)):
        for i in range(len(ancestors)):
            spare[i] = cloud[row, ancestors[i]]
        for i in range(len(ancestors)):
            cloud[row, i] = spare[i]


@kernel
def weigh(log_weights: np.ndarray, weights: np.ndarray) -> tuple[float, float]:
    """Close a period: its log likelihood and the effective sample size. Fills `weights`.

    The exponentials of `log_weights` averaged 1 before the period's log densities were added, and
    they do so again afterwards.
    """
    peak, total, effective = normalise(log_weights, weights)
    log_mean = np.log(total / len(weights))
    for i in range(len(weights)):
        log_weights[i] -= f32(log_mean)
    return peak + log_mean, effective


@kernel
def weigh_and_resample(
    cloud: np.ndarray, weights: np.ndarray, ancestors: np.ndarray, offset: float
) -> tuple[float, float]:
    """`weigh` the last row of `cloud`, and resample if under half of the particles are effective.

    `weights` and `ancestors` (uint32) are work space.
    """
    term, effective = weigh(cloud[-1], weights)
    if effective < len(weights) / 2:
        systematic(weights, offset, ancestors)
        inherit(cloud[:-1], ancestors, weights)
        cloud[-1] = ZERO
    return term, effective


@ordered_kernel
def reserve_for_high_ratios(cloud: np.ndarray, weights: np.ndarray, spare: np.ndarray) -> None:
    """Before resampling: shift a share of `weights` to the particles with the highest q, and
    leave in `cloud` the log weights with which their children make up for that.

    That the trend moves as much as the noise can have a chance of one in a thousand for years,
    and then of one in two. A handful of particles would have to carry it meanwhile.
    """
    use_widest_vectors()
    log_ratio, log_weight = cloud[LOG_RATIO], cloud[LOG_WEIGHT]
    total = normalise(log_weight, weights)[1]
    for i in range(len(weights)):
        log_weight[i] += _RESERVE_SLOPE * min(log_ratio[i], ONE)
    peak, favoured_total, _ = normalise(log_weight, spare)
    level = f32(np.log(_RESERVED * total / favoured_total) - peak)
    for i in range(len(weights)):
        factor = f32(1 - _RESERVED) + exp(_RESERVE_SLOPE * min(log_ratio[i], ONE) + level)
        weights[i] *= factor
        log_weight[i] = -log(factor)


@kernel
def thin(cloud: np.ndarray, kept: np.ndarray) -> None:
    """Fill `kept` with evenly spaced columns of `cloud`, log weights and all."""
    count, size = cloud.shape[1], kept.shape[1]
    columns = np.empty(size, np.uint32)
    stride = count / size
    for j in range(size):
        columns[j] = (j + 0.5) * stride
    for row in range(len(cloud)):
        for j in range(size):
            kept[row, j] = cloud[row, columns[j]]
