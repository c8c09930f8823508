"""Exact gamma and truncated normal draws: one vector attempt, then a retry for the few rejected."""

import numpy as np

from core.filters.particles.draws import normal_pair, subkey, uniform
from core.filters.particles.elementary import HALF, ONE, ZERO, clamp, f32, log
from core.runtime.compiled import inlined, kernel

_MOST_ATTEMPTS = 10_000
THIRD = f32(1 / 3)


@inlined
def quick_gamma(d: float, z: float, chance: float) -> float:
    """Marsaglia and Tsang's (2000) draw of shape d + 1/3 >= 1 from a normal, or zero if in doubt.

    With t = z / √(9d), their log acceptance probability is 3d (log(1 + t) - t + t²/2 - t³/3),
    which is at least -z⁴ / (108 d min(1, 1 + t)). That settles nearly every draw without a log.
    """
    root = ONE + z * (THIRD / np.sqrt(d))
    sure = chance * (f32(108) * d) * min(root, ONE) > (z * z) * (z * z)
    return d * root * root * root if sure else ZERO


@kernel
def settled_gamma(d: float, z: float, chance: float, key: np.uint64) -> float:
    """The full test of a doubtful `quick_gamma`, and new attempts if it fails."""
    for attempt in range(_MOST_ATTEMPTS):
        root = ONE + z * (THIRD / np.sqrt(d))
        cube = root * root * root
        if root > ZERO and log(ONE - chance) < HALF * z * z + d * (ONE - cube + log(cube)):
            return d * cube
        z, chance = normal_pair(key, attempt)[0], uniform(subkey(key, attempt), attempt)
    return f32(np.nan)


@kernel
def redrawn(centre: float, sd: float, low: float, key: np.uint64) -> float:
    """A normal truncated to the range from `low` to 1."""
    for attempt in range(_MOST_ATTEMPTS):
        for z in normal_pair(key, attempt):
            value = centre + sd * z
            if not (value < low or value > ONE):
                return value
    return clamp(centre, low, ONE)
