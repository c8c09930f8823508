"""Random numbers as a hash of a key and a counter: no state, so lanes and threads cannot clash.

Use one key for each period and purpose, and the particle's position as the counter.
"""

import math
from typing import Any

import numpy as np
from numba import types

from core.filters.particles.elementary import (
    HALF,
    TWO,
    f32,
    intrinsic,
    log,
    sincos,
    use_widest_vectors,
)
from core.runtime.compiled import inlined, kernel, vector_kernel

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


@intrinsic
def _random_bits(_: Any, key: Any, counter: Any) -> Any:
    """23 bits of a multiply-xorshift hash, in LLVM's terms because Numba would widen to 64 bits.

    Half of the key enters midway, so that two keys' streams are not shifts of one another.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        word, (key, counter) = context.get_value_type(types.int32), arguments

        def fold(x: Any, bits: int) -> Any:
            return builder.xor(x, builder.lshr(x, word(bits)))

        x = builder.mul(builder.trunc(counter, word), word(0x9E3779B9))
        x = builder.mul(fold(builder.add(x, builder.trunc(key, word)), 16), word(0x7FEB352D))
        x = builder.xor(x, builder.trunc(builder.lshr(key, key.type(32)), word))
        x = builder.mul(fold(x, 15), word(0x846CA68B))
        return builder.lshr(fold(x, 16), word(9))

    return types.int32(types.uint64, types.int64), generate


@inlined
def uniform(key: np.uint64, counter: int) -> float:
    """Strictly inside (0, 1)."""
    return (f32(_random_bits(key, counter)) + HALF) * f32(2.0**-23)


@inlined
def normal_pair(key: np.uint64, counter: int) -> tuple[float, float]:
    """Two independent standard normals, by Box and Muller's transform."""
    radius = np.sqrt(-TWO * log(uniform(key, counter)))
    sine, cosine = sincos(uniform(subkey(key, -1), counter) - HALF)
    return radius * sine, radius * cosine


@vector_kernel
def fill_normals(key: np.uint64, first: np.ndarray, second: np.ndarray) -> None:
    """Every counter's `normal_pair`, in short loops, whose turns the processor can overlap."""
    use_widest_vectors()
    angle_key = subkey(key, -1)
    for i in range(len(first)):
        first[i], second[i] = uniform(key, i), uniform(angle_key, i) - HALF
    for i in range(len(first)):
        first[i] = -TWO * log(first[i])
    for i in range(len(first)):
        radius = np.sqrt(first[i])
        sine, cosine = sincos(second[i])
        first[i], second[i] = radius * sine, radius * cosine


@kernel
def fill_turned_normals(key: np.uint64, first: np.ndarray, second: np.ndarray) -> None:
    """Each four neighbours share a `normal_pair`, turned by a right angle from one to the next.

    Every particle still gets two independent standard normals, which is all that an unbiased
    likelihood needs. Neighbours are often siblings, so their opposite shocks also cancel errors.
    """
    use_widest_vectors()
    whole = len(first) // 4
    # Rounded up, so that no pair is left to the slow end of a vector loop.
    size = (whole + 3 + 15) // 16 * 16
    x, y = np.empty(size, np.float32), np.empty(size, np.float32)
    fill_normals(key, x, y)
    for i in range(whole):
        first[4 * i], first[4 * i + 1], first[4 * i + 2], first[4 * i + 3] = (
            x[i],
            -x[i],
            y[i],
            -y[i],
        )
    for i in range(whole):
        second[4 * i], second[4 * i + 1], second[4 * i + 2], second[4 * i + 3] = (
            y[i],
            -y[i],
            -x[i],
            x[i],
        )
    for i in range(4 * whole, len(first)):
        first[i], second[i] = x[whole + i % 4], y[whole + i % 4]


def standard_normals(key: np.uint64, *shape: int) -> np.ndarray:
    """A float32 array, drawn several times as fast as by NumPy."""
    size = math.prod(shape)
    pairs = np.empty((2, (size + 1) // 2), np.float32)
    fill_normals(key, pairs[0], pairs[1])
    return pairs.ravel()[:size].reshape(shape)
