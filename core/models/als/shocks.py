"""The standard normals behind simulated futures.

Drawing them is most of a simulation's work, and a slider asks for the same ones at every move.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from core.runtime.memory import Shelf

Seed = int | np.random.Generator

_VALUES_PER_STRETCH = 2**19
_VALUES_KEPT = 2**22
# Room for two of the largest: a VAR draws one set for its fans and another for next year.
_kept = Shelf(2 * 8 * _VALUES_KEPT, worth=1)


@dataclass(frozen=True, eq=False)
class Shocks:
    start: np.ndarray
    """(states, k, draws of each): for today's coefficients."""
    stretches: Iterable[tuple[int, np.ndarray, np.ndarray]]
    """The first of some periods, then for each of them the drift and the noise."""


def shocks_for(seed: Seed, horizon: int, shape: tuple[int, ...], draws: int) -> Shocks:
    """Each source has its own random stream. Callers must leave the arrays unchanged."""
    if isinstance(seed, np.random.Generator) or _count(horizon, shape, draws) > _VALUES_KEPT:
        return _drawn_as_needed(seed, horizon, shape, draws)
    if (shocks := _kept.get(key := (seed, horizon, shape, draws))) is None:
        drawn = _drawn_as_needed(*key)
        _kept.put(key, shocks := Shocks(drawn.start, tuple(drawn.stretches)))
    return shocks


def _count(horizon: int, shape: tuple[int, ...], draws: int) -> int:
    return (horizon + 1) * math.prod(shape) + horizon * draws


def _drawn_as_needed(seed: Seed, horizon: int, shape: tuple[int, ...], draws: int) -> Shocks:
    start, drift, noise = np.random.default_rng(seed).spawn(3)
    stride = max(_VALUES_PER_STRETCH // math.prod(shape), 1)
    lengths = {first: min(stride, horizon - first) for first in range(0, horizon, stride)}
    stretches = (
        (first, drift.standard_normal((length, *shape)), noise.standard_normal((length, draws)))
        for first, length in lengths.items()
    )
    return Shocks(start.standard_normal(shape), stretches)
