"""A second pass over the last few years, steered towards a period that surprised the filter.

An extreme value says that volatility had been rising unseen for months, along paths so unlikely
beforehand that the cloud holds none of them. No proposal for that one period can mend this. So the
likeliest path is found, given the data up to the surprise, and the filter runs again from an
earlier cloud with its shocks centred on that path. It resamples with an eye to the data to come,
as a twisted particle filter does, and the weights undo both changes.

A surprise may be noise or a move of the trend, and these are separate peaks. The range of their
ratio is therefore cut into strata, and each has its own path and its own particles.
"""

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from core.filters.particles.draws import fill_normals, subkey, u64, uniform
from core.filters.particles.elementary import HALF, f32, use_widest_vectors
from core.filters.particles.layout import LOG_RATIO, LOG_VARIANCE, LOG_WEIGHT
from core.filters.particles.weights import normalise, reserve_for_high_ratios, systematic
from core.runtime.compiled import kernel, ordered_kernel
from core.runtime.lazy_scipy import optimize

# Edges of the strata of log q. Within each, the log variance of a forecast is nearly linear.
_EDGES = np.array([-2.5, 0.0])
_EDGE_WIDTH = 0.3
# Particles above the first edge are a group of their own if they have less than this weight.
_RARE = 0.15
# A route whose peak is this far below the highest, in log density, gets no particles.
_HOPELESS = 15.0
_PERIODS_PER_RESAMPLING = 6
# A particle's log chance of being resampled gains at most this from lying ahead of the route, and
# is then capped at this quantile.
_MOST_AHEAD, _CAPPED_FROM = 1.0, 0.98
# The nudge of a log variance from which a slope is measured.
_DIFFERENCE = 0.03


@dataclass(frozen=True)
class Motion:
    """How a model's particles move when their shocks are given."""

    follow: Callable[[np.ndarray, int, np.ndarray], None]
    """Takes a cloud through the periods from a given one, by `steps` (periods, 2, particles)."""
    loadings: np.ndarray
    """(2, 2), lower triangular: turns a period's two standard normals into its steps."""
    walks: int
    """2 if log σ² and the log ratio both wander; 1 if the second step is a fresh draw."""
    log_constant: float
    """What the log weights leave out of each period's log density."""


class Steered(NamedTuple):
    cloud: np.ndarray
    loglik: float
    """Of all the periods passed, without `log_constant`."""
    effective: float
    """Counting as one all that descend from the same particle of the earlier cloud."""


class _Route(NamedTuple):
    """A stratum's likeliest path. The arrays have shape (periods, 2)."""

    members: np.ndarray
    """The columns of the earlier cloud that set out on it."""
    stratum: int
    height: float
    shocks: np.ndarray
    states: np.ndarray
    """log σ² and the log ratio before the period's steps."""
    slopes: np.ndarray
    """Of the log likelihood, with respect to the period's steps of log σ² and the log ratio."""


def steer(
    motion: Motion,
    cloud: np.ndarray,
    begin: int,
    end: int,
    particles: int,
    count: int,
    key: np.uint64,
) -> Steered:
    """Filter periods `begin` to `end` - 1 with about `particles` particles, and return `count`.

    `cloud` has seen the periods before `begin`, and is left as it is.
    """
    routes = [
        route
        for members in _groups(motion, cloud)
        for route in _likeliest_routes(motion, cloud, members, begin, end - begin)
    ]
    highest = max(route.height for route in routes)
    routes = [route for route in routes if not route.height < highest - _HOPELESS]
    # Flatter than the heights, which say only roughly how much each route holds.
    shares = special.softmax([route.height / 2 for route in routes])
    sizes = 64 * np.ceil(shares * particles / 64).astype(int)
    passes = [
        _follow_route(motion, route, cloud, begin, size, u64(_subkey(key, number)))
        for number, (route, size) in enumerate(zip(routes, sizes, strict=True))
    ]
    joined, families = map(np.hstack, zip(*passes, strict=True))
    weights = np.empty(len(families), np.float32)
    peak, total, _ = normalise(joined[LOG_WEIGHT], weights)
    by_family = np.bincount(families, weights)
    if motion.walks == 2:
        reserve_for_high_ratios(joined, weights, np.empty_like(weights))
    else:
        joined[LOG_WEIGHT] = 0
    ancestors = np.empty(count, np.uint32)
    systematic(weights, float(_uniform(key, -1)), ancestors)
    chosen = joined.take(ancestors, axis=1)
    return Steered(chosen, peak + math.log(total), by_family.sum() ** 2 / (by_family**2).sum())


def _groups(motion: Motion, cloud: np.ndarray) -> list[np.ndarray]:
    """The columns of `cloud`. A rare few with a high q are too unlike the rest to share a route."""
    high = cloud[LOG_RATIO] > _EDGES[0]
    if motion.walks == 2 and 0 < special.softmax(cloud[LOG_WEIGHT])[high].sum() < _RARE:
        return [np.flatnonzero(~high), np.flatnonzero(high)]
    return [np.arange(len(high))]


def _log_share(motion: Motion, stratum: int, log_ratio: np.ndarray) -> np.ndarray:
    """How much of each particle belongs to the stratum. The shares add up to 1."""
    if motion.walks == 1:
        return np.zeros_like(log_ratio)
    # Above each of the edges before it, and below its own.
    sides = np.array([1.0] * stratum + [-1.0])[: len(_EDGES), None]
    scores = sides * (log_ratio - _EDGES[: len(sides), None]) / _EDGE_WIDTH
    return special.log_expit(scores).sum(axis=0)


def _likeliest_routes(
    motion: Motion, whole: np.ndarray, members: np.ndarray, begin: int, periods: int
) -> list[_Route]:
    """Each starts from the most central member, moved by a shock with their covariance."""
    walks, cloud = motion.walks, whole.take(members, axis=1)
    log_mass = np.logaddexp.reduce(cloud[LOG_WEIGHT], dtype=float)
    weights = special.softmax(cloud[LOG_WEIGHT].astype(float))
    wandering = slice(LOG_VARIANCE, LOG_VARIANCE + walks)
    centre = np.einsum("ai,i->a", cloud[wandering], weights)
    apart = cloud[wandering] - centre[:, None]
    covariance = np.einsum("ai,bi,i->ab", apart, apart, weights)
    spread = np.linalg.cholesky(covariance + 1e-8 * np.eye(walks))
    central = cloud[:, (apart**2).sum(axis=0).argmin()]
    loadings = motion.loadings[:walks, :walks]
    # Slopes come from central differences: one particle for each nudge, and one without.
    size = periods * walks
    nudges = np.zeros((periods, 2, 2 * size + 1), np.float32)
    unit = _DIFFERENCE * np.eye(size).reshape(periods, walks, size)
    nudges[:, :walks, :-1] = np.concatenate([unit, -unit], axis=2)

    def measure(flat: np.ndarray, stratum: int) -> tuple[_Route, np.ndarray]:
        """The route of these shocks, and the gradient of its height."""
        first, shocks = flat[:walks], flat[walks:].reshape(periods, walks)
        start, steps = central.copy(), np.zeros((periods, 2), np.float32)
        start[wandering] = centre + spread @ first
        start[LOG_WEIGHT], steps[:, :walks] = 0, shocks @ loadings.T
        trial = start[:, None].repeat(2 * size + 1, axis=1)
        motion.follow(trial, begin, nudges + steps[:, :, None])
        logs = trial[LOG_WEIGHT].astype(float) + _log_share(motion, stratum, trial[LOG_RATIO])
        pushes, slopes = np.zeros((2, periods, 2))
        pushes[:, :walks] = shocks
        slopes[:, :walks] = (logs[:size] - logs[size:-1]).reshape(-1, walks) / (2 * _DIFFERENCE)
        gradient = np.append(slopes[0, :walks] @ spread, slopes[:, :walks] @ loadings) - flat
        states = start[LOG_VARIANCE:LOG_WEIGHT] + steps.cumsum(axis=0) - steps
        height = logs[-1] - flat @ flat / 2
        return _Route(members, stratum, height, pushes, states, slopes), gradient

    def depth(flat: np.ndarray, stratum: int) -> tuple[float, np.ndarray]:
        route, gradient = measure(flat, stratum)
        return -route.height, -gradient

    routes, flat = [], np.zeros(walks + size)
    for stratum in range(1 if walks == 1 else len(_EDGES) + 1):
        options = {"gtol": 0.05, "ftol": 1e-5, "maxfun": 150}
        flat = optimize.minimize(depth, flat, (stratum,), "L-BFGS-B", True, options=options).x
        route = measure(flat, stratum)[0]
        routes.append(route._replace(height=route.height + log_mass))
    return routes


def _follow_route(
    motion: Motion, route: _Route, start: np.ndarray, begin: int, count: int, key: np.uint64
) -> tuple[np.ndarray, np.ndarray]:
    """A cloud whose weights add up to the stratum's part of the likelihood, and for each of its
    particles the column of `start` from which it descends.
    """
    cloud, families = start.take(route.members, axis=1), route.members
    cloud[LOG_WEIGHT] += math.log(len(families) / start.shape[1])
    # Counted from the end, so that the last stretch is whole: the slopes foretell least there.
    stops = range(len(route.shocks), 0, -_PERIODS_PER_RESAMPLING)[::-1]
    for low, high in itertools.pairwise([0, *stops]):
        (h, r), (by_h, by_r) = f32(route.states[low]), f32(route.slopes[low])
        ahead = by_h * (cloud[LOG_VARIANCE] - h) + by_r * (cloud[LOG_RATIO] - r)
        # Slopes overrate what lies far beyond the route, and a few particles must not take over.
        promise = cloud[LOG_WEIGHT] + np.minimum(ahead, _MOST_AHEAD)
        rank = int(_CAPPED_FROM * len(promise))
        promise = np.minimum(promise, np.partition(promise, rank)[rank])
        cloud, ancestors = _resampled(cloud, promise, count, float(_uniform(key, low)))
        families, steps = families[ancestors], np.empty((high - low, 2, count), np.float32)
        shocks = route.shocks[low:high]
        _draw(u64(_subkey(key, low)), shocks, motion.loadings, steps, cloud[LOG_WEIGHT])
        motion.follow(cloud, begin + low, steps)
    cloud[LOG_WEIGHT] += _log_share(motion, route.stratum, cloud[LOG_RATIO]) - math.log(count)
    return cloud, families


def _resampled(
    cloud: np.ndarray, log_chances: np.ndarray, count: int, offset: float
) -> tuple[np.ndarray, np.ndarray]:
    """`count` particles with the same expected mean weight, and their ancestors."""
    weights, ancestors = np.empty_like(log_chances), np.empty(count, np.uint32)
    peak, total, _ = normalise(log_chances.copy(), weights)
    systematic(weights, offset, ancestors)
    chosen = cloud.take(ancestors, axis=1)
    chosen[LOG_WEIGHT] += peak + math.log(total / len(weights)) - log_chances.take(ancestors)
    return chosen, ancestors


@ordered_kernel
def _draw(
    key: np.uint64,
    centres: np.ndarray,
    loadings: np.ndarray,
    steps: np.ndarray,
    log_weight: np.ndarray,
) -> None:
    """Fill `steps` from normals around `centres`, and correct the weights for that."""
    use_widest_vectors()
    a, b, c = f32(loadings[0, 0]), f32(loadings[1, 0]), f32(loadings[1, 1])
    for t in range(len(steps)):
        first, second, u, v = steps[t, 0], steps[t, 1], f32(centres[t, 0]), f32(centres[t, 1])
        fill_normals(subkey(key, t), first, second)
        for i in range(len(first)):
            x, y = first[i], second[i]
            log_weight[i] -= u * (x + HALF * u) + v * (y + HALF * v)
            first[i], second[i] = a * (x + u), b * (x + u) + c * (y + v)


# Called from Python, the inlined helpers themselves would be compiled again at every start.
@kernel
def _subkey(key: np.uint64, number: int) -> np.uint64:
    return subkey(key, number)


@kernel
def _uniform(key: np.uint64, counter: int) -> float:
    return uniform(key, counter)
