"""Random numbers as a hash of a key and a counter: no state, so lanes and threads cannot clash.

Use one key for each period and purpose, and the particle's position as the counter.
"""

from typing import Any

import numpy as np

from core.compiled import inlined
from core.filters.particles.elementary import HALF, TWO, f32, i32, log, sincos

u32: Any = np.uint32
u64: Any = np.uint64


def root_key(*seeds: int) -> np.uint64:
    """The key of one run, from the user's seed and whatever tells its runs apart."""
    return np.random.SeedSequence([len(seeds), *seeds]).generate_state(1, np.uint64)[0]


@inlined
def subkey(key: np.uint64, number: int) -> np.uint64:
    """An unrelated key for each number: the output function of SplitMix64."""
    x = u64(key) + u64(number + 1) * u64(0x9E3779B97F4A7C15)
    x = (x ^ (x >> u64(30))) * u64(0xBF58476D1CE4E5B9)
    x = (x ^ (x >> u64(27))) * u64(0x94D049BB133111EB)
    return x ^ (x >> u64(31))


@inlined
def uniform(key: np.uint64, counter: int) -> float:
    """Strictly inside (0, 1). Half of the key enters midway, so streams are not mere shifts."""
    x = u32(u32(counter) * u32(0x9E3779B9) + u32(key))
    x = u32(u32(x ^ (x >> u32(16))) * u32(0x7FEB352D))
    x = u32(x ^ u32(key >> u64(32)))
    x = u32(u32(x ^ (x >> u32(15))) * u32(0x846CA68B))
    x = u32(x ^ (x >> u32(16)))
    return (f32(i32(x >> u32(9))) + HALF) * f32(2.0**-23)


@inlined
def normal_pair(key: np.uint64, counter: int) -> tuple[float, float]:
    """Two independent standard normals, by Box and Muller's transform."""
    radius = np.sqrt(-TWO * log(uniform(key, 2 * counter)))
    sine, cosine = sincos(uniform(key, 2 * counter + 1) - HALF)
    return radius * sine, radius * cosine
