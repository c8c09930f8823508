"""The local level with changing volatilities, bound to a sample."""

import functools
import math

import numpy as np

from core.filters.particles import level
from core.filters.particles.components import Packed
from core.filters.particles.draws import root_key, standard_normals
from core.filters.particles.elementary import LOG_ROOT_TWO_PI
from core.filters.particles.layout import LOG_RATIO, LOG_VARIANCE, MEAN, VARIANCE
from core.filters.particles.steering import Motion
from core.filters.particles.weights import thin
from core.models.shared.particle.parameters import Values
from core.models.shared.particle.problem import Problem, Run, equally_likely, wander

# q₁ is this times χ²₁ in quarterly data: Shephard's (48).
_FIRST_RATIO = 0.3


def loadings(values: Values) -> np.ndarray:
    """(a, b, c): log σ² moves by a z₁, and log q by b z₁ + c z₂. Equations (35) to (42)."""
    shared = values["correlation"]
    own = math.sqrt(1 - shared**2)
    if "theta_q" in values:
        return np.array(
            [values["theta_sigma"], values["theta_q"] * shared, values["theta_q"] * own]
        )
    noise, trend = values["theta_epsilon"], values["theta_eta"]
    return np.array([noise, trend * shared - noise, trend * own])


class LevelProblem(Problem):
    def kept(self, particles: int) -> int:
        return min(particles, int(np.clip(particles // 5, 2048, 4096)))

    def first_cloud(self, log_variance: np.ndarray, log_chi_square: np.ndarray) -> np.ndarray:
        # The memory, about q^-½ periods, is to be the same in years at every frequency.
        log_ratio = log_chi_square + math.log(_FIRST_RATIO * (4 / self.sample.per_year) ** 2)
        return level.start(self.standard[0], log_variance, log_ratio)

    def packed(self, values: Values) -> Packed | None:
        """The law of the states, if there are more than the level."""
        return None

    def advance(self, run: Run, values: Values, end: int) -> None:
        output = (run.logpdf, run.effective, run.clouds)
        model = self.standard, self.packed(values), loadings(values)
        level.advance(run.cloud, *model, run.key, run.done, end, *output)
        run.done = end

    def motion(self, values: Values) -> Motion:
        a, b, c = loadings(values)
        follow = functools.partial(level.follow, self.standard, self.packed(values))
        return Motion(follow, np.array([[a, 0], [b, c]]), 2, -LOG_ROOT_TWO_PI)

    def record(self, run: Run, values: Values) -> None:
        thin(run.cloud, run.clouds[run.done - 1])

    def futures(
        self, run: Run, values: Values, horizon: int, draws: int, key: np.uint64, noise: bool = True
    ) -> np.ndarray:
        cloud, (a, b, c) = equally_likely(run.cloud, draws), loadings(values)
        log_variance, log_ratio = cloud[LOG_VARIANCE], cloud[LOG_RATIO]
        trend = cloud[MEAN] + np.sqrt(cloud[VARIANCE], dtype=float) * standard_normals(key, draws)
        paths = np.empty((horizon, draws))
        for step in range(horizon):
            shocks = standard_normals(root_key(int(key), step), 4, draws)
            trend = trend + np.exp((log_variance + log_ratio) / 2) * shocks[0]
            log_variance = wander(log_variance, a * shocks[1])
            log_ratio = wander(log_ratio, b * shocks[1] + c * shocks[2])
            paths[step] = trend + np.exp(log_variance / 2) * shocks[3] if noise else trend
        return self.scale.original(paths)
