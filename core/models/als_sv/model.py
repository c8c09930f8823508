"""The specification of Adaptive Least Squares with changing volatility and fat tails."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from core.errors import InputError, require_integer, require_one_of
from core.filters.particles.draws import root_key
from core.models.als_sv.errors import TAIL_PARAMETERS, ErrorsName
from core.models.als_sv.problem import RegressionProblem
from core.models.als_sv.result import AlsSvResult
from core.models.als_sv.stationary import StationaryProblem
from core.models.shared.nsr_likelihood import LOWEST_NSR, gaussian_estimates
from core.models.shared.particle.likelihood import logliks
from core.models.shared.particle.model import (
    PARTICLES_HELP,
    POSTERIOR_HELP,
    SEED_HELP,
    ParticleModel,
)
from core.models.shared.particle.parameters import (
    Parameter,
    Values,
    noise_step,
    noise_to_signal,
)
from core.models.shared.particle.problem import SEARCH, SEARCH_SEED, Problem, Scale
from core.models.shared.particle.search import Target, settled_estimate
from core.models.shared.regression import lay_out_from_first_change
from core.models.shared.specification import option
from core.periods import PeriodLike

HIGHEST_ORDER = 12

_SEARCH_STEPS = 2_000_000
_COARSE, _FINE = np.linspace(-2, 2, 7), np.linspace(-0.6, 0.6, 16)


@dataclass(frozen=True)
class AdaptiveLeastSquaresSV(ParticleModel[AlsSvResult]):
    """Adaptive Least Squares whose errors are Student's t or stable, with a scale that wanders.

    With `theta_sigma=0` and `nu=math.inf` it is McCulloch's model; at order 0 with `nu=math.inf`
    it is Shephard's with a fixed signal-to-noise ratio. `alpha=2` is the same as `nu=math.inf`.
    """

    order: int = option(1, "Number of lags.")
    nsr: float | None = option(
        None, "Hold the noise-to-signal ratio at this value (or inf). Default: estimate it."
    )
    theta_sigma: float | None = option(
        None, "Step of the log noise variance. Default: 0.23 a quarter, 0.13 a month."
    )
    nu: float | None = option(None, "Degrees of freedom of t errors; inf is normal. Default: 6.")
    particles: int = option(10_000, PARTICLES_HELP)
    seed: int = option(0, SEED_HELP)
    posterior: bool = option(False, POSTERIOR_HELP)
    stationary: bool = option(False, "Simulate with a fixed slope inside (-1, 1); order 0 or 1.")
    errors: ErrorsName = option("t", "The law of the errors: Student's t, or symmetric stable.")
    alpha: float | None = option(
        None, "Exponent of stable errors, from 1 to 2, which is normal. Default: estimate it."
    )

    _result = AlsSvResult

    def __post_init__(self) -> None:
        require_integer(self.order, "order", 0, 1 if self.stationary else HIGHEST_ORDER)
        require_one_of(self.errors, list(TAIL_PARAMETERS), "errors")
        for errors, (name, _) in TAIL_PARAMETERS.items():
            if errors != self.errors and getattr(self, name) is not None:
                raise InputError(
                    f"{name} has no meaning when errors is {self.errors}; set errors to {errors}, "
                    f"or leave {name} out.",
                    name,
                )
        super().__post_init__()

    def _parameters(self, per_year: int, likely_nsr: float = 20.0) -> dict[str, Parameter]:
        name, tails = TAIL_PARAMETERS[self.errors]
        return {
            "nsr": noise_to_signal(likely_nsr),
            "theta_sigma": noise_step(per_year),
            name: tails,
        }

    def _problem(
        self, y: pd.Series, start: PeriodLike | None, end: PeriodLike | None
    ) -> RegressionProblem:
        laid_out = lay_out_from_first_change(y, self.order, start, end)
        sample = laid_out.sample
        # Searches begin at the Gaussian estimate, unless outliers have thrown it far off.
        gaussian, _ = gaussian_estimates(laid_out)
        k = self.order + 1
        parameters = self._parameters(sample.per_year, float(np.clip(gaussian, 2 * k, 15 * k)))
        estimated = self.nsr is None or (self.posterior and math.isfinite(self.nsr))
        return (StationaryProblem if self.stationary else RegressionProblem)(
            sample, Scale.of(sample), parameters, laid_out.names, laid_out.first, estimated
        )

    def _values(self, problem: Problem) -> Values:
        values = super()._values(problem)
        unknown = ["alpha"] * (self.errors == "stable" and self.alpha is None)
        if self.nsr is None:
            first_guess = settled_estimate(Target(problem, values, unknown))
            values["nsr"] = _most_likely_nsr(problem, first_guess)
        # α comes last, so that holding the NSR at its estimate gives the same α.
        return settled_estimate(Target(problem, values, unknown))


def _most_likely_nsr(problem: Problem, values: Values) -> float:
    """A coarse grid finds the hill, and a curve through noisy runs across it finds the top.

    The search has its own particles and seed, so the estimate does not move with the user's.
    """
    particles = problem.affordable(_SEARCH_STEPS, 256, 2048)
    lowest, highest = math.log(LOWEST_NSR), math.log(100 * len(problem.standard))

    def at(logs: np.ndarray, streams: np.ndarray) -> np.ndarray:
        keys = [root_key(SEARCH_SEED, SEARCH, stream) for stream in streams]
        trials = [(values | {"nsr": math.exp(x)}, key) for x, key in zip(logs, keys, strict=True)]
        return logliks(problem, trials, particles, "Estimating the NSR")

    logs = math.log(values["nsr"]) + _COARSE
    found = at(logs, np.zeros(len(logs), int))
    # Where the best point is at an end, go on in that direction.
    while (best := logs[found.argmax()]) in (logs.min(), logs.max()) and lowest < best < highest:
        further = best + np.sign(best - logs.mean()) * np.array([0.7, 1.4])
        further = further.clip(lowest, highest)
        logs, found = np.append(logs, further), np.append(found, at(further, np.zeros(2, int)))
    if at(np.array([np.inf]), np.zeros(1, int))[0] >= found.max() or best >= highest:
        return math.inf
    logs = best + _FINE
    curve = np.polynomial.Polynomial.fit(logs, at(logs, 1 + np.arange(len(logs))), 3)
    dense = np.linspace(logs[0], logs[-1], 241)
    return max(math.exp(dense[curve(dense).argmax()]), LOWEST_NSR)
