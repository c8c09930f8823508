"""The two parameterisations of a local level whose volatilities follow random walks."""

from dataclasses import dataclass

import pandas as pd

from core.models.muc.problem import LevelProblem
from core.models.muc.result import MucResult, UcsvResult
from core.models.shared.particle.model import (
    PARTICLES_HELP,
    POSTERIOR_HELP,
    SEED_HELP,
    ParticleModel,
)
from core.models.shared.particle.parameters import (
    CORRELATION,
    Parameter,
    noise_step,
    volatility_step,
)
from core.models.shared.particle.problem import Scale
from core.models.shared.specification import option
from core.periods import PeriodLike
from core.sample import take_sample

_CORRELATION_HELP = "Correlation of the two volatility shocks; 0 switches it off."


class _LevelModel(ParticleModel[MucResult]):
    def _problem(
        self, y: pd.Series, start: PeriodLike | None, end: PeriodLike | None
    ) -> LevelProblem:
        sample = take_sample(y, start, end)
        return LevelProblem(sample, Scale.of(sample), self._parameters(sample.per_year))


@dataclass(frozen=True)
class MartingaleUC(_LevelModel):
    """A trend plus noise, where the noise variance σ² and the signal-to-noise ratio q wander.

    Shephard (2013). Each θ is the standard deviation of one period's change in a logarithm. None
    is his quarterly estimate, rescaled to the data's frequency; 0 gives a restricted model.
    """

    theta_q: float | None = option(
        None, "Step of the log signal-to-noise ratio. Default: 0.31 a quarter, 0.18 a month."
    )
    theta_sigma: float | None = option(
        None, "Step of the log noise variance. Default: 0.23 a quarter, 0.13 a month."
    )
    particles: int = option(10_000, PARTICLES_HELP)
    seed: int = option(0, SEED_HELP)
    correlation: float = option(0.0, _CORRELATION_HELP)
    posterior: bool = option(False, POSTERIOR_HELP)

    _result = MucResult

    def _parameters(self, per_year: int) -> dict[str, Parameter]:
        return {
            "theta_q": volatility_step(0.31, 0.3, per_year),
            "theta_sigma": noise_step(per_year),
            "correlation": CORRELATION,
        }


@dataclass(frozen=True)
class StockWatsonUC(_LevelModel):
    """A trend plus noise, where the variances of the trend's step η and of the noise ε wander.

    Stock and Watson (2007), as Shephard (2013, section 3.6) estimates it. None is his estimate.
    """

    theta_eta: float | None = option(
        None, "Step of the log permanent variance. Default: 0.49 a quarter, 0.28 a month."
    )
    theta_epsilon: float | None = option(
        None, "Step of the log transitory variance. Default: 0.21 a quarter, 0.12 a month."
    )
    particles: int = option(10_000, PARTICLES_HELP)
    seed: int = option(0, SEED_HELP)
    correlation: float = option(0.0, _CORRELATION_HELP)
    posterior: bool = option(False, POSTERIOR_HELP)

    _result = UcsvResult

    def _parameters(self, per_year: int) -> dict[str, Parameter]:
        return {
            "theta_eta": volatility_step(0.49, 0.3, per_year),
            "theta_epsilon": volatility_step(0.21, 0.15, per_year),
            "correlation": CORRELATION,
        }
