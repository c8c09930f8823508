"""Log weights, the effective sample size, and systematic resampling."""

import numpy as np

from core.filters.particles.elementary import (
    ONE,
    ZERO,
    clamp,
    exp_within_range,
    f32,
    from_bits,
    i32,
    log,
    to_bits,
    use_widest_vectors,
)
from core.filters.particles.layout import LOG_LIMIT, LOG_RATIO, LOG_WEIGHT
from core.runtime.compiled import inlined, kernel, ordered_kernel, vector_kernel

# The log weight of a particle that has failed, by NaN or by overflow.
DEAD = f32(-1e30)
# Smaller weights count as zero: their squares would be subnormal numbers, which are slow.
_NEGLIGIBLE = f32(-40)
_LANES = 64
# This share of the particles is drawn with its chances times q to this power, up to q = e.
_RESERVED, _RESERVE_SLOPE = 0.2, f32(1.2)


@inlined
def _ordered(bits: int) -> int:
    """Maps a float's bits to an integer in the same order, and back."""
    return i32(bits ^ ((bits >> 31) & 0x7FFFFFFF))


@inlined
def _peak(log_weights: np.ndarray) -> float:
    # A maximum of integers vectorises; one of floats does not, unless NaN is assumed away.
    highest = _ordered(to_bits(DEAD))
    for i in range(len(log_weights)):
        highest = max(highest, _ordered(to_bits(clamp(log_weights[i], DEAD, -DEAD))))
    return from_bits(_ordered(highest))


@inlined
def _weight(shifted: float) -> float:
    return exp_within_range(shifted) if shifted > _NEGLIGIBLE else ZERO


@ordered_kernel
def _sums(values: np.ndarray) -> tuple[float, float]:
    """Of the values and of their squares, in a fixed order that vectorises.

    Were the compiler to choose the order, a process that has just compiled this could round
    differently from one that has loaded it, and the same seed must give the same result.
    """
    use_widest_vectors()
    lanes, whole = np.zeros(2 * _LANES, np.float32), len(values) // _LANES
    for block in range(whole):
        for lane in range(_LANES):
            value = values[np.uint64(block * _LANES + lane)]
            lanes[lane] += value
            lanes[_LANES + lane] += value * value
    total, squares = 0.0, 0.0
    for lane in range(_LANES):
        total, squares = total + lanes[lane], squares + lanes[_LANES + lane]
    for value in values[whole * _LANES :]:
        total, squares = total + value, squares + value * value
    return total, squares


@ordered_kernel
def _exponentials(log_weights: np.ndarray, weights: np.ndarray) -> tuple[float, float, float]:
    """As `normalise`, but `log_weights` stay as they are."""
    use_widest_vectors()
    peak = _peak(log_weights)
    for i in range(len(log_weights)):
        weights[i] = _weight(clamp(log_weights[i], DEAD, -DEAD) - peak)
    total, squares = _sums(weights[: len(log_weights)])
    return np.float64(peak), total, total * total / squares


@inlined
def _shift(log_weights: np.ndarray, peak: float, further: float) -> None:
    for i in range(len(log_weights)):
        log_weights[i] = clamp(log_weights[i], DEAD, -DEAD) - f32(peak) - f32(further)


@ordered_kernel
def normalise(log_weights: np.ndarray, weights: np.ndarray) -> tuple[float, float, float]:
    """Subtract the peak from `log_weights` and fill `weights`, the largest of which is then 1.

    Returns the peak, the sum of `weights` and the effective sample size. The period's log
    likelihood is peak + log(sum / the sum before the period). NaN counts as no weight; if every
    particle has failed, the peak is `DEAD` and the weights are equal.
    """
    use_widest_vectors()
    peak, total, effective = _exponentials(log_weights, weights)
    _shift(log_weights, peak, 0.0)
    return peak, total, effective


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
    use_widest_vectors()
    for number in range(len(cloud)):
        row = cloud[number]
        for i in range(len(ancestors)):
            spare[i] = row[ancestors[i]]
        for i in range(len(ancestors)):
            row[i] = spare[i]


@kernel
def weigh(log_weights: np.ndarray, weights: np.ndarray) -> tuple[float, float]:
    """Close a period: its log likelihood and the effective sample size. Fills `weights`.

    The exponentials of `log_weights` averaged 1 before the period's log densities were added, and
    they do so again afterwards.
    """
    use_widest_vectors()
    peak, total, effective = _exponentials(log_weights, weights)
    log_mean = np.log(total / len(weights))
    _shift(log_weights, peak, log_mean)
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
    for i in range(len(weights)):
        log_weight[i] = exp_within_range(_RESERVE_SLOPE * clamp(log_ratio[i], -LOG_LIMIT, ONE))
        spare[i] = weights[i] * log_weight[i]
    level = f32(_RESERVED * _sums(weights)[0] / _sums(spare)[0])
    for i in range(len(weights)):
        factor = f32(1 - _RESERVED) + level * log_weight[i]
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
