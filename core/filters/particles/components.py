"""The Kalman filters inside the particles when the state is more than a level: Shephard (2013),
section 2.3.1. `core.filters.particles.level` runs them.

A cloud holds, before log σ², log q and the log weight, a row for each state's mean and for each
distinct covariance: see `places`. The level's come last, where a plain level has them.
"""

import functools
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from core.filters.particles.draws import u64
from core.filters.particles.elementary import (
    HALF,
    ONE,
    ZERO,
    clamp,
    exp_within_range,
    f32,
    log,
    use_widest_vectors,
)
from core.filters.particles.layout import LOG_LIMIT, LOG_RATIO, LOG_VARIANCE, LOG_WEIGHT
from core.runtime.compiled import kernel, ordered_kernel

# Particles are updated this many at a time, so that their work space stays in the fastest cache.
_BLOCK = 512


class Packed(NamedTuple):
    """A `System` as it acts on the n rows of moments in a cloud."""

    moves: np.ndarray
    """(n, n): a period's moments from the last period's, before its shocks."""
    shocks: np.ndarray
    """(2, n): what the shocks add, for each unit of σ²q and of σ²."""
    white: float
    places: np.ndarray


@dataclass(frozen=True, eq=False)
class System:
    """y_t = x_t[0] + x_t[1] + σ_t √white ε_t, and x_t = T x_(t-1) + σ_(t-1) √q_(t-1) G η + σ_t K κ.

    Of the d states, the first is the level and the second the noise that has a memory.
    """

    transition: np.ndarray
    """T, (d, d)."""
    trend_shocks: np.ndarray
    """G, (d, any)."""
    noise_shocks: np.ndarray
    """K, (d, any)."""
    white: float
    first_trend: np.ndarray
    """(d, d): the covariance before any data, for each unit of σ²q. The level is diffuse."""
    first_noise: np.ndarray
    """The same for each unit of σ²."""

    @property
    def loading(self) -> np.ndarray:
        return 1.0 * (np.arange(len(self.transition)) < 2)

    @property
    def newest_share(self) -> float:
        """The share of σ² that no earlier data could foretell."""
        return float(self.white + (self.noise_shocks[1] ** 2).sum())

    def after_first_value(self) -> tuple[np.ndarray, np.ndarray]:
        """The same two covariances, once the level is known to be y less the noise."""
        swap = np.eye(len(self.transition))
        swap[0, :2] = 0, -1
        noise = swap @ self.first_noise @ swap.T
        noise[0, 0] += self.white
        return self.first_trend, noise

    def packed(self) -> Packed:
        shocks = [pack(root @ root.T) for root in (self.trend_shocks, self.noise_shocks)]
        moves, d = moment_map(self.transition), len(self.transition)
        return Packed(f32(moves), f32(shocks), float(self.white), places(d))


def row_count(d: int) -> int:
    """Of a whole cloud with d states."""
    return d * (d + 3) // 2 + 3


@functools.cache
def places(d: int) -> np.ndarray:
    """(d, d + 1): the row of a cloud that holds each covariance and, in the last column, mean."""
    order = [(i, j) for i in range(d) for j in (i, d, *range(i + 1, d))]
    rows = np.empty((d + 1, d + 1), np.int64)
    for row, (i, j) in enumerate(reversed(order)):
        rows[i, j] = rows[j, i] = row
    return rows[:d]


def pack(covariance: np.ndarray) -> np.ndarray:
    """The moments (n,) of states with this covariance (d, d) and a mean of zero."""
    d = len(covariance)
    moments = np.zeros(row_count(d) - 3)
    moments[places(d)[:, :d]] = covariance
    return moments


def moment_map(matrix: np.ndarray) -> np.ndarray:
    """(..., m, n): the moments of `matrix` (..., k, d) times the states, from the states' own."""
    k, d = matrix.shape[-2:]
    result = np.zeros((*matrix.shape[:-2], row_count(k) - 3, row_count(d) - 3))
    result[..., places(k)[:, k, None], places(d)[:, d]] = matrix
    (i, j), (a, b) = _pairs(k), _pairs(d)
    left, right = matrix[..., i, :], matrix[..., j, :]
    both = left[..., a] * right[..., b] + (a != b) * left[..., b] * right[..., a]
    result[..., places(k)[i, j, None], places(d)[a, b]] = both
    return result


_pairs = functools.cache(np.triu_indices)


def start(system: System, first_value: float, cloud: np.ndarray) -> None:
    """Fill in the moments after the first observation, given the cloud's σ² and q."""
    trend, noise = (f32(pack(covariance))[:, None] for covariance in system.after_first_value())
    variance = np.exp(cloud[LOG_VARIANCE])
    cloud[:LOG_VARIANCE] = (trend * np.exp(cloud[LOG_RATIO]) + noise) * variance
    cloud[places(len(system.transition))[0, -1]] = first_value


@kernel
def step(
    cloud: np.ndarray,
    value: float,
    loadings: np.ndarray,
    system: Packed,
    first: np.ndarray,
    second: np.ndarray,
) -> None:
    """One period of every particle. `first` and `second` hold its shocks, and are overwritten."""
    count = cloud.shape[1]
    foreseen = np.empty((len(system.moves), _BLOCK), np.float32)
    links = np.empty((len(system.places) + 2, _BLOCK), np.float32)
    for low in range(0, count, _BLOCK):
        lanes = min(_BLOCK, count - low)
        drift, noise = second[low : low + lanes], first[low : low + lanes]
        move_volatilities(cloud, loadings, noise, drift, low)
        _add_shocks(system.shocks, drift, noise, foreseen)
        add_moved(system.moves, cloud, low, lanes, foreseen)
        _observe(cloud, value, system, noise, low, foreseen, links)


@ordered_kernel
def move_volatilities(
    cloud: np.ndarray, loadings: np.ndarray, first: np.ndarray, second: np.ndarray, low: int
) -> None:
    """Leaves the new σ² in `first`, and the old σ²q in `second`."""
    use_widest_vectors()
    log_variance, log_ratio = cloud[LOG_VARIANCE][low:], cloud[LOG_RATIO][low:]
    a, b, c = f32(loadings[0]), f32(loadings[1]), f32(loadings[2])
    for p in range(len(first)):
        h, r, shock = log_variance[p], log_ratio[p], first[p]
        log_ratio[p] = clamp(r + b * shock + c * second[p], -LOG_LIMIT, LOG_LIMIT)
        log_variance[p] = moved = clamp(h + a * shock, -LOG_LIMIT, LOG_LIMIT)
        first[p], second[p] = exp_within_range(moved), exp_within_range(h + r)


@ordered_kernel
def _add_shocks(
    shocks: np.ndarray, drift: np.ndarray, noise: np.ndarray, foreseen: np.ndarray
) -> None:
    use_widest_vectors()
    for row in range(len(foreseen)):
        by_drift, by_noise = shocks[0, row], shocks[1, row]
        for p in range(len(drift)):
            foreseen[row, p] = by_drift * drift[p] + by_noise * noise[p]


@ordered_kernel
def add_moved(
    moves: np.ndarray, cloud: np.ndarray, low: int, lanes: int, moments: np.ndarray
) -> None:
    """Add `moves` times the moments of particles `low` onwards. Most of `moves` is zero."""
    use_widest_vectors()
    for row in range(len(moves)):
        for source in range(moves.shape[1]):
            factor = moves[row, source]
            if factor != 0:
                for p in range(lanes):
                    moments[row, p] += factor * cloud[source, u64(low + p)]


@ordered_kernel
def _observe(
    cloud: np.ndarray,
    value: float,
    system: Packed,
    noise: np.ndarray,
    low: int,
    foreseen: np.ndarray,
    links: np.ndarray,
) -> None:
    """Kalman's update from `foreseen` into the cloud, and the weight: (11) to (19).

    The level's variance can be millions of times the noise's. Its rows are therefore updated in a
    form that never subtracts it from itself, which single precision could not afford.
    """
    use_widest_vectors()
    at, d, lanes, white = system.places, len(system.places), len(noise), f32(system.white)
    if np.isnan(value):
        for row in range(len(foreseen)):
            for p in range(lanes):
                cloud[row, u64(low + p)] = foreseen[row, p]
        return
    # links[j] is the covariance of state j with y, and links[d] is minus the forecast's error.
    for j in range(d + 1):
        with_level, with_noise, seen = at[0, j], at[1, j], f32(value) if j == d else ZERO
        for p in range(lanes):
            links[j, p] = foreseen[with_level, p] + foreseen[with_noise, p] - seen
    precision, log_weight = links[d + 1], cloud[LOG_WEIGHT][low:]
    # From here on `noise` is the covariance of all the noise with y.
    for p in range(lanes):
        noise[p] = links[1, p] + white * noise[p]
        total = links[0, p] + noise[p]
        precision[p] = ONE / total
        log_weight[p] -= HALF * (log(total) + links[d, p] * links[d, p] * precision[p])
    for j in range(d):
        row, with_noise = at[0, j], at[1, j]
        for p in range(lanes):
            kept = foreseen[row, p] * precision[p] * noise[p]
            cloud[row, u64(low + p)] = kept - links[0, p] * precision[p] * foreseen[with_noise, p]
    for i in range(d):
        for j in range(i if i else d, d + 1):
            row = at[i, j]
            for p in range(lanes):
                gain = links[i, p] * precision[p]
                cloud[row, u64(low + p)] = foreseen[row, p] - gain * links[j, p]
