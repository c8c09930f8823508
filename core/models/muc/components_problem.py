"""A trend with more than white noise about it, bound to a sample."""

from dataclasses import dataclass

import numpy as np

from core.filters.particles import components
from core.filters.particles.components import Packed, System
from core.filters.particles.draws import root_key, standard_normals
from core.filters.particles.layout import LOG_RATIO, LOG_VARIANCE
from core.models.muc.noise import NOISES
from core.models.muc.problem import LevelProblem, loadings
from core.models.shared.particle.parameters import Values
from core.models.shared.particle.problem import Run, equally_likely, wander

# A recorded particle has 8, 12 or 17 rows against a plain level's 5, so fewer are kept.
_MOST_KEPT = {"ar": 2048, "ma": 2048, "cycle": 1024}


@dataclass(frozen=True, eq=False)
class ComponentsProblem(LevelProblem):
    noise: str
    estimated: int
    """How many of the noise's parameters come from the data."""

    @property
    def states(self) -> tuple[str, ...]:
        return NOISES[self.noise].components

    @property
    def cost(self) -> int:
        return len(self.standard) * (len(self.states) + 1) // 2

    @property
    def recorded_rows(self) -> int:
        return components.row_count(len(self.states))

    def system(self, values: Values) -> System:
        return NOISES[self.noise].system(values, self.sample.per_year)

    def kept(self, particles: int) -> int:
        return min(particles, _MOST_KEPT[self.noise])

    def first_cloud(self, log_variance: np.ndarray, log_chi_square: np.ndarray) -> np.ndarray:
        """Its moments depend on the parameters, so `advance` fills them in."""
        level = super().first_cloud(log_variance, log_chi_square)
        return np.pad(level, ((self.recorded_rows - len(level), 0), (0, 0)))

    def advance(self, run: Run, values: Values, end: int) -> None:
        if not run.done:
            components.start(self.system(values), self.standard[0], run.cloud)
        super().advance(run, values, end)

    def packed(self, values: Values) -> Packed:
        return self.system(values).packed()

    def futures(
        self, run: Run, values: Values, horizon: int, draws: int, key: np.uint64, noise: bool = True
    ) -> np.ndarray:
        cloud, (a, b, c) = equally_likely(run.cloud, draws), loadings(values)
        log_variance, log_ratio, system = cloud[LOG_VARIANCE], cloud[LOG_RATIO], self.system(values)
        d, trends = system.trend_shocks.shape
        states = _drawn(cloud[components.places(d)].astype(float), standard_normals(key, d, draws))
        paths, sizes = np.empty((horizon, draws)), [3, trends, system.noise_shocks.shape[1]]
        for step in range(horizon):
            shocks = standard_normals(root_key(int(key), step), sum(sizes), draws)
            own, of_trend, of_noise = np.split(shocks, np.cumsum(sizes[:2]))
            of_trend *= np.exp((log_variance + log_ratio) / 2)
            log_variance = wander(log_variance, a * own[0])
            log_ratio = wander(log_ratio, b * own[0] + c * own[1])
            sd = np.exp(log_variance / 2)
            states = system.transition @ states + system.trend_shocks @ of_trend
            states += system.noise_shocks @ (sd * of_noise)
            paths[step] = states[0] + noise * (states[1] + system.white**0.5 * sd * own[2])
        return self.scale.original(paths)


def _drawn(moments: np.ndarray, normals: np.ndarray) -> np.ndarray:
    """States (d, draws), each given those before it. `moments` (d, d + 1, draws) is used up.

    An exact observation leaves the covariance singular, which Cholesky's routine would refuse.
    """
    states, variances = moments[:, -1], np.einsum("iin->in", moments[:, :-1])
    rounding = 1e-5 * np.abs(variances)
    for i, normal in enumerate(normals):
        column = moments[:, i] / np.sqrt(np.where(variances[i] > rounding[i], variances[i], np.inf))
        states += column * normal
        moments[:, :-1] -= column[:, None] * column
    return states
