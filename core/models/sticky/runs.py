"""The chunks of work: one run of the filter, and one parameter draw of the smoother."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from core.errors import InputError
from core.filters.particles.draws import root_key
from core.filters.sticky import backward, forward
from core.filters.sticky import cloud as at
from core.models.sticky import clouds
from core.models.sticky.pooling import Draws, thinned
from core.runtime import work

Whole = TypeVar("Whole")

_SAMPLED = 512
_POOLED_POINTS = 2048
_PATHS_PER_DRAW = 8
_STATE_DRAWS_PER_PATH = 4
_FILTER, _SMOOTHER = range(2)


@dataclass(frozen=True, eq=False)
class Run:
    increments: np.ndarray
    """Of the log marginal data density."""
    effective: np.ndarray
    """The effective particles of each period."""
    draws: Draws
    medians: np.ndarray
    """Shape (paths, periods)."""
    predictive: np.ndarray
    last: np.ndarray
    """A cloud of the last period."""


@dataclass(frozen=True, eq=False)
class Task:
    """Everything that a chunk needs but its number."""

    values: np.ndarray
    variant: str
    particles: int
    runs: int
    seed: int
    scale: float

    def log_mdd(self, number: int) -> float:
        return float(self._learn(number, 0)[0].increments.sum())

    def run(self, number: int) -> Run:
        filtered, rng = self._learn(number, _SAMPLED)
        cloud, scale = filtered.record[1:], self.scale
        draws = clouds.describe_states(cloud, scale, rng)
        draws |= clouds.describe_parameters(cloud, at.VARIANTS[self.variant], scale)
        points = int(np.clip(_POOLED_POINTS // self.runs, 8, 128))
        return Run(
            filtered.increments,
            filtered.effective_size,
            thinned(draws, points, rng),
            np.stack([np.median(draws[name], axis=1) for name in clouds.PATHS], dtype=np.float32),
            clouds.predict_inflation(filtered.record[:-1], self.values[:, 0] / scale, rng),
            cloud[-1][:, rng.permutation(_SAMPLED)[: 4 * points]],
        )

    def smooth(self, item: tuple[int, np.ndarray]) -> Draws:
        """`item` is the draw's number and its column of parameters."""
        number, parameters = item
        key, rng = self._randomness(_SMOOTHER, number)
        tiled = np.broadcast_to(parameters[:, None], (len(parameters), self.particles))
        cloud = at.given_parameters(tiled, at.VARIANTS[self.variant], rng)
        data = self.values / self.scale
        record = _checked(forward.track(data, cloud, key)).record
        cloud = backward.smooth(data, record, self.particles, parameters, _PATHS_PER_DRAW, rng)
        return clouds.describe_states(cloud.repeat(_STATE_DRAWS_PER_PATH, axis=2), self.scale, rng)

    def _learn(self, number: int, sampled: int) -> tuple[forward.Filtered, np.random.Generator]:
        variant, (key, rng) = at.VARIANTS[self.variant], self._randomness(_FILTER, number)
        cloud = at.from_priors(variant, self.particles, rng)
        filtered = _checked(forward.learn(self.values / self.scale, cloud, variant, key, sampled))
        jacobian = np.log(self.scale) * np.isfinite(self.values).sum(axis=1)
        return filtered._replace(increments=filtered.increments - jacobian), rng

    def _randomness(self, purpose: int, number: int) -> tuple[np.uint64, np.random.Generator]:
        key = root_key(self.seed, list(at.VARIANTS).index(self.variant), purpose, number)
        return key, np.random.default_rng(key)


def _checked(filtered: forward.Filtered) -> forward.Filtered:
    if (failed := np.isnan(filtered.increments)).any():
        raise InputError(
            f"No particle can explain row {failed.argmax() + 1} of the sample, which is far off "
            "the priors' scale; correct its values, or raise scale.",
            "scale",
        )
    return filtered


def run_and_pool(
    function: Callable[[work.Item], work.Value],
    items: Sequence[work.Item],
    stage: str,
    pooled: Callable[[list[work.Value]], Whole],
) -> Whole:
    """Publishes the pool after each of the first chunks, and later when it grows by a tenth."""
    published = 0

    def so_far(values: list[work.Value]) -> None:
        nonlocal published
        if len(values) > 1.1 * published:
            published = len(values)
            work.publish(pooled(values))

    return pooled(work.run_chunks(function, items, stage, so_far))
