"""What the specifications of the particle models share."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import ClassVar, Generic, TypeVar

import numpy as np
import pandas as pd

from core.errors import InputError, quoted, require_integer
from core.filters.particles.draws import root_key
from core.forecasts import LARGEST_SEED
from core.inputs import Data, rates_of
from core.models.shared.particle.parameters import Parameter, Values
from core.models.shared.particle.posterior import sample_posterior
from core.models.shared.particle.problem import FILTER, FUTURES, SEARCH_SEED, Problem
from core.models.shared.particle.result import ParticleResult
from core.models.shared.particle.search import Target, quick_estimate
from core.periods import PeriodLike

FEWEST_PARTICLES, MOST_PARTICLES = 100, 1_000_000

PARTICLES_HELP = "Number of particles. More are slower, and err less."
SEED_HELP = "Seed of the random numbers."
POSTERIOR_HELP = "Estimate every parameter that is not switched off, by particle MCMC."

# A track record estimates once for each of hundreds of origins, so each estimate must be cheap.
_RECORD_SEARCH_STEPS = 200_000
_RECORD_PARTICLES = 4096
_RECORD_KEPT = 64
_RECORD_WARY_PERIODS = 12

Fitted = TypeVar("Fitted", bound=ParticleResult)


class ParticleModel(ABC, Generic[Fitted]):
    """A frozen dataclass with these three fields, and one for each of its parameters."""

    particles: int
    seed: int
    posterior: bool
    _result: ClassVar[type]

    @abstractmethod
    def _parameters(self, per_year: int) -> dict[str, Parameter]: ...

    @abstractmethod
    def _problem(
        self, y: pd.Series, start: PeriodLike | None, end: PeriodLike | None
    ) -> Problem: ...

    def __post_init__(self) -> None:
        require_integer(self.particles, "particles", FEWEST_PARTICLES, MOST_PARTICLES)
        require_integer(self.seed, "seed", 0, LARGEST_SEED)
        if not isinstance(self.posterior, bool | np.bool_):
            raise InputError(
                f"posterior must be True or False, not {quoted(self.posterior)}.", "posterior"
            )
        for name, parameter in self._parameters(4).items():
            if (value := getattr(self, name)) is not None:
                parameter.require(value, name)

    def loglik(
        self, y: pd.Series, *, start: PeriodLike | None = None, end: PeriodLike | None = None
    ) -> float:
        """The same number as `fit(y).loglik`, with nothing else computed."""
        if self.posterior:
            return self.fit(y, start=start, end=end).loglik
        problem = self._problem(y, start, end)
        return problem.careful_loglik(self._values(problem), self.particles, self._key)

    def fit(
        self,
        y: Data,
        *,
        start: PeriodLike | None = None,
        end: PeriodLike | None = None,
        frequency: str | None = None,
    ) -> Fitted:
        """Runs the filter. The smoother and the Monte Carlo error wait until they are asked for."""
        y = rates_of(y, frequency, start, end)
        problem, posterior, notes = self._problem(y, start, end), None, []
        if self.posterior:
            values = problem.values(self._given)
            names = problem.switched_on(values)
            posterior = sample_posterior(Target(problem, values, names), self.particles, self.seed)
            values |= posterior.medians
            if replaced := [name for name in names if self._given[name] is not None]:
                notes.append(f"Posterior medians replace the given {' and '.join(replaced)}.")
        else:
            values = self._values(problem)
        run = problem.filter(values, self.particles, self._key)
        return self._result_kind(
            problem, values, run, self.particles, self.seed, posterior, tuple(notes)
        )

    @property
    def _result_kind(self) -> type:
        return self._result

    @property
    def _key(self) -> np.uint64:
        return root_key(self.seed, FILTER)

    @property
    def _given(self) -> dict[str, float | None]:
        return {name: getattr(self, name) for name in self._parameters(4)}

    def _values(self, problem: Problem) -> Values:
        return problem.values(self._given)

    def simulate_from_origins(
        self, y: pd.Series, origins: pd.PeriodIndex, horizon: int, draws: int, seed: int
    ) -> np.ndarray:
        """Parameters left as None are estimated; the others are held."""
        paths, order = np.empty((len(origins), horizon, draws)), origins.argsort()
        in_turn = self._simulate_in_turn(y, origins[order], horizon, draws, seed)
        for row, futures in zip(order, in_turn, strict=True):
            paths[row] = futures
        return paths

    def _simulate_in_turn(
        self, y: pd.Series, origins: pd.PeriodIndex, horizon: int, draws: int, seed: int
    ) -> Iterator[np.ndarray]:
        """From rising origins. All at once, ten years' paths from sixty would take 230 MB."""
        known = self._problem(y, None, origins.min())
        names = [name for name, value in self._given.items() if value is None]
        searching = known.affordable(_RECORD_SEARCH_STEPS, 128, 1024)
        target = Target(known, known.values(self._given), names)
        values = quick_estimate(target, searching, SEARCH_SEED)
        problem = known.continued(y, origins.max())
        particles = min(self.particles, _RECORD_PARTICLES)
        run = problem.begin(particles, root_key(seed, FILTER), _RECORD_KEPT)
        # A band's ends can hang on a few of the particles, and no error is stated for them.
        run.wary_from = len(known.standard) - _RECORD_WARY_PERIODS
        for origin in origins:
            problem.advance_with_care(run, values, problem.sample.index.get_loc(origin) + 1)
            key = root_key(seed, FUTURES, origin.year, origin.month)
            yield np.ascontiguousarray(problem.futures(run, values, horizon, draws, key), float)
