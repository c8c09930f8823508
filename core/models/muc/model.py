"""The two parameterisations of a local level whose volatilities follow random walks."""

from dataclasses import dataclass
from typing import get_args

import pandas as pd

from core.errors import InputError, require_one_of
from core.models.muc.components_problem import ComponentsProblem
from core.models.muc.components_result import ComponentsResult
from core.models.muc.noise import NOISES, NoiseName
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
    Values,
    noise_step,
    volatility_step,
)
from core.models.shared.particle.problem import Problem, Scale
from core.models.shared.particle.search import Target, settled_estimate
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

    The noise can be autoregressive, his (5), or a moving average, (6), or the trend can have a
    slope and a cycle about it, (3). Their parameters are estimated where they are None.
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
    noise: NoiseName = option(
        "white", "White, autoregressive or moving-average noise, or a cycle about a sloping trend."
    )
    rho: float | None = option(
        None, "The noise's autocorrelation (ar), or the cycle's damping. Default: estimate it."
    )
    ma: float | None = option(None, "The moving average's coefficient. Default: estimate it.")
    cycle_years: float | None = option(None, "The cycle's length. Default: estimate it.")
    cycle_share: float | None = option(
        None, "The cycle's share of the variance about the trend. Default: estimate it."
    )
    slope: float | None = option(
        None, "The slope's step over the level's, with a cycle; 0 is flat. Default: estimate it."
    )

    _result = MucResult

    def __post_init__(self) -> None:
        require_one_of(self.noise, get_args(NoiseName), "noise")
        for name in ("rho", "ma", "cycle_years", "cycle_share", "slope"):
            if getattr(self, name) is not None and name not in self._parameters(4):
                owners = [noise for noise in NOISES if name in NOISES[noise].parameters(4)]
                raise InputError(
                    f"{name} has no meaning when noise is {self.noise}; set noise to "
                    f"{' or '.join(owners)}, or leave {name} out.",
                    name,
                )
        super().__post_init__()

    @property
    def _result_kind(self) -> type:
        return MucResult if self.noise == "white" else ComponentsResult

    def _parameters(self, per_year: int) -> dict[str, Parameter]:
        return {
            "theta_q": volatility_step(0.31, 0.3, per_year),
            "theta_sigma": noise_step(per_year),
            "correlation": CORRELATION,
            **self._noise_parameters(per_year),
        }

    def _noise_parameters(self, per_year: int = 4) -> dict[str, Parameter]:
        return {} if self.noise == "white" else NOISES[self.noise].parameters(per_year)

    def _problem(
        self, y: pd.Series, start: PeriodLike | None, end: PeriodLike | None
    ) -> LevelProblem:
        plain = super()._problem(y, start, end)
        if self.noise == "white":
            return plain
        shortest = plain.parameters.get("cycle_years")
        if shortest and self.cycle_years is not None and self.cycle_years < shortest.low:
            raise InputError(
                f"A cycle lasts at least two periods, so cycle_years must be {shortest.low:g} or "
                f"more for {plain.sample.frequency} data, not {self.cycle_years:g}.",
                "cycle_years",
            )
        given = [getattr(self, name) for name in self._noise_parameters()]
        estimated = sum(value is None or (self.posterior and value != 0) for value in given)
        return ComponentsProblem(plain.sample, plain.scale, plain.parameters, self.noise, estimated)

    def _values(self, problem: Problem) -> Values:
        names = [name for name in self._noise_parameters() if getattr(self, name) is None]
        return settled_estimate(Target(problem, super()._values(problem), names))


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
