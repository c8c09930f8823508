"""What every fitted particle model answers."""

import functools
import math
from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from core.errors import InputError, quoted, require_integer
from core.filters.particles.backward import Dynamics, simulate_backward
from core.filters.particles.draws import root_key
from core.filters.particles.layout import LOG_RATIO, LOG_VARIANCE, MEAN, VARIANCE
from core.filters.particles.quantiles import weighted_quantiles
from core.models.shared.nsr_likelihood import gaussian_estimates, gaussian_predictive
from core.models.shared.particle import likelihood
from core.models.shared.particle.collapse import FEWEST_EFFECTIVE, collapse_notes
from core.models.shared.particle.parameters import Values
from core.models.shared.particle.posterior import Posterior, sample_posterior
from core.models.shared.particle.problem import (
    PREDICTIVE,
    REPLICATES,
    SMOOTHER,
    Problem,
    Run,
    weights_of,
)
from core.models.shared.particle.search import Target
from core.models.shared.regression import lay_out
from core.result import HEADLINES, LEVEL, Result, band, digits_within, tail_probability, with_error
from core.runtime import work
from core.sample import Sample

SMOOTHER_CHUNKS, PATHS_PER_CHUNK = 8, 32
_SMOOTHER_CANDIDATES = 1024
_PROFILE_POINTS, _MOST_PROFILE_POINTS = 15, 1000
_FEWEST_PER_PERIOD = 2
_REPLICATES = 8
# After a collapse, two runs have this many times the particles, or past the limit fewer.
_CHECK_FACTOR, _MOST_CHECKING = 8, 400_000


@dataclass(frozen=True, eq=False, repr=False)
class ParticleResult(Result):
    _problem: Problem
    _values: Values
    _run: Run
    particles: int
    seed: int
    posterior: Posterior | None
    """When the parameters were estimated by particle MCMC; they are then its medians."""
    _notes: tuple[str, ...]

    _OTHER_CURE: ClassVar[str]

    @property
    def sample(self) -> Sample:  # type: ignore[override]
        return self._problem.sample

    @property
    def params(self) -> dict[str, Any]:
        return dict(self._values)

    @property
    def loglik(self) -> float:
        return self._problem.total(self._run)

    @property
    def loglik_se(self) -> float:
        """`mc_error["loglik"]`."""
        return self._errors["loglik"]

    @property
    def mc_error(self) -> dict[str, float]:
        """From eight more runs, and two much larger ones if any has collapsed. They run once."""
        return {name: self._errors[name] for name in HEADLINES}

    @property
    def effective_particles(self) -> pd.Series:
        """The effective sample size of each period's weights. Where a period had a second pass,
        particles with the same ancestor at the start of that pass count as one.
        """
        return pd.Series(self._run.effective, self.sample.index, name="effective_particles")

    def volatility(
        self, kind: str = "transitory", level: float = LEVEL, *, smoothed: bool = False
    ) -> pd.DataFrame:
        """The median and band of a standard deviation, in the data's units: that of the noise
        (`transitory`), or of the level's step to the next period (`permanent`).
        """
        if kind not in ("permanent", "transitory"):
            raise InputError(f"kind must be permanent or transitory, not {quoted(kind)}.", "kind")
        log_variance, log_ratio, weights = self._volatility_draws(smoothed)
        sd = np.exp(log_variance / 2)
        if kind == "permanent":
            sd = sd * self._root_signal_to_noise(log_ratio)
        return self._band_of(sd, weights, level) * self._problem.scale.unit

    def predictive(self) -> pd.DataFrame:
        return self._predictive.copy()

    def likelihood_gain(self) -> pd.Series:
        """The cumulative log likelihood less that of the exact model with constant volatility:
        Adaptive Least Squares of the same order, at its maximum.
        """
        sample, earlier = self.sample, self.sample.earlier
        index = pd.period_range(end=sample.index[-1], periods=len(earlier) + len(sample.index))
        y = pd.Series(np.concatenate([earlier, sample.values]), index)
        linear = lay_out(y, self.params.get("order", 0), sample.index[0])
        gain = self._logpdf - gaussian_predictive(linear, *gaussian_estimates(linear))["logpdf"]
        return gain.fillna(0).cumsum().rename("likelihood_gain")

    def likelihood_profile(
        self,
        parameter: str,
        values: Sequence[float] | np.ndarray | None = None,
        *,
        replications: int = 8,
        level: float = LEVEL,
    ) -> pd.DataFrame:
        """The mean log likelihood as one parameter moves and the others stay, with the band that
        holds a single run's. The table so far is published after each pass over `values`.
        """
        self._require_parameter(parameter)
        require_integer(replications, "replications", 2, 1000)
        tail_probability(level)
        rules = self._problem.parameters[parameter]
        points = list(rules.grid(_PROFILE_POINTS) if values is None else np.ravel(values))
        require_integer(len(points), "the number of values", 1, _MOST_PROFILE_POINTS)
        for point in points:
            rules.require(point, parameter)
        grid = pd.Index(points, dtype=float, name=parameter)
        return likelihood.profile(
            self._problem, self._values, grid, self.particles, self.seed, replications, level
        )

    def sample_posterior(
        self, *parameters: str, chains: int = 4, draws: int | None = None
    ) -> Posterior:
        """Particle MCMC for these parameters, by default all that are not switched off.

        `draws` is for each chain. The chains use as many particles as suits them, at most this
        result's. The posterior so far is published as it grows.
        """
        for name in parameters:
            self._require_parameter(name)
        require_integer(chains, "chains", 2, 16)
        if draws is not None:
            require_integer(draws, "draws", 50, 50_000)
        names = list(dict.fromkeys(parameters)) or self._problem.switched_on(self._values)
        target = Target(self._problem, self._values, names)
        return sample_posterior(target, self.particles, self.seed, chains, draws)

    @property
    def _fit_notes(self) -> tuple[str, ...]:
        notes = [*self.sample.notes, *self._notes]
        if self.particles < _FEWEST_PER_PERIOD * self.nobs:
            notes.append(
                f"Too few particles: {self.particles:,} for {self.nobs:,} observations leave the "
                "likelihood and the bands rough. Raise the number of particles."
            )
        cure = f"Raise the number of particles, {self._OTHER_CURE}."
        notes += collapse_notes(self._lasting_effective, self.particles, cure)
        return (*notes, *(self.posterior.notes if self.posterior else ()))

    @property
    @abstractmethod
    def _dynamics(self) -> Dynamics: ...

    @abstractmethod
    def _forecast_clouds(self, clouds: np.ndarray) -> np.ndarray:
        """Recorded clouds, with each particle's normal for the next period's level."""

    @abstractmethod
    def _root_signal_to_noise(self, log_ratio: np.ndarray) -> np.ndarray | float: ...

    def _noise_factors(self, count: int, rng: np.random.Generator) -> np.ndarray:
        """Evenly spread draws of next period's noise variance over this period's σ²."""
        step = math.sqrt(self._dynamics.step_covariance[0, 0])
        return np.exp(step * ndtri(strata(count, rng)))

    def _once(self, name: str, function: Any, *arguments: Any) -> Any:
        # Before Python 3.12 a cached_property holds one lock for all instances while it works.
        if name not in self.__dict__:
            self.__dict__[name] = function(*arguments)
        return self.__dict__[name]

    @property
    def _lasting_effective(self) -> pd.Series:
        """Of the periods on which the likelihood and the latest estimates rest."""
        return self.effective_particles.drop(self.sample.index[sorted(self._run.superseded)])

    @property
    def _collapsed(self) -> bool:
        return bool((self._lasting_effective < FEWEST_EFFECTIVE).any())

    @property
    def _errors(self) -> dict[str, float]:
        return self._once("_measured_errors", self._measure_errors)

    def _measure_errors(self) -> dict[str, float]:
        """The standard error of each of `_figures`."""
        own = pd.Series(self._figures())
        others, collapsed = self._replicates(self.particles, range(_REPLICATES))
        # A run that lies far from the others has erred by more than they show.
        errors = np.fmax(others.std(), (own - others.mean()).abs() / 2)
        if collapsed or self._collapsed:
            # Runs of one size can all miss the same tail, and agree. Another size shows the drift.
            size = _CHECK_FACTOR * self.particles
            size = size if size <= _MOST_CHECKING else self.particles // _CHECK_FACTOR
            checks, _ = self._replicates(size, range(_REPLICATES, _REPLICATES + 2))
            errors = np.hypot(errors, (others.mean() - checks.mean()).fillna(0))
        # A figure that only some runs define, such as a long run near a unit root, has no bound.
        errors[others.isna().any()] = math.inf
        return errors.where(own.notna()).to_dict()

    def _replicates(self, particles: int, numbers: range) -> tuple[pd.DataFrame, bool]:
        """A row of `_figures` for each further run, and whether any collapsed."""
        trials = []
        for number in numbers:
            key = root_key(self.seed, REPLICATES, number)
            rng = np.random.default_rng(key)
            estimated = self.posterior._medians_redrawn(rng) if self.posterior else {}
            trials.append((self._values | estimated, key))
        run = functools.partial(_replicate, type(self), self._problem, particles)
        figures, collapsed = zip(
            *work.run_chunks(run, trials, "Measuring Monte Carlo error"), strict=True
        )
        return pd.DataFrame(list(figures)), any(collapsed)

    def _figures(self) -> dict[str, float]:
        """What `summary` shows that depends on the seed."""
        headline = {"loglik": self.loglik, "long_run": self.long_run}
        return headline | self._coming_year() | self._latest_volatilities()

    @property
    def _paths(self) -> np.ndarray:
        """(2, periods, paths): log σ² and the log ratio, given all the data."""
        return self._once("_smoothed_paths", self._simulate_paths)

    def _simulate_paths(self) -> np.ndarray:
        stride = max(self._run.clouds.shape[2] // _SMOOTHER_CANDIDATES, 1)
        forecasts = self._forecast_clouds(np.ascontiguousarray(self._run.clouds[:, :, ::stride]))
        values = np.where(np.isnan(self._run.logpdf), np.nan, self._problem.standard)
        simulate = functools.partial(
            simulate_backward, forecasts, values, self._dynamics, PATHS_PER_CHUNK
        )
        keys = [root_key(self.seed, SMOOTHER, chunk) for chunk in range(SMOOTHER_CHUNKS)]
        return np.concatenate(work.run_chunks(simulate, keys, "Smoothing"), axis=2)

    def _volatility_draws(self, smoothed: bool) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        if smoothed:
            log_variance, log_ratio = self._paths
            return log_variance, log_ratio, np.full(log_ratio.shape, 1 / log_ratio.shape[1])
        clouds = self._run.clouds
        return clouds[:, LOG_VARIANCE], clouds[:, LOG_RATIO], weights_of(clouds)

    def _band_of(self, draws: np.ndarray, weights: np.ndarray, level: float) -> pd.DataFrame:
        tail = tail_probability(level)
        return band(self.sample.index, *weighted_quantiles(draws, weights, (0.5, tail, 1 - tail)).T)

    @property
    def _logpdf(self) -> pd.Series:
        return pd.Series(self._run.logpdf - math.log(self._problem.scale.unit), self.sample.index)

    @cached_property
    def _predictive(self) -> pd.DataFrame:
        """Shephard's (66) and (67), over the recorded particles."""
        clouds, scale = self._forecast_clouds(self._run.clouds[:-1]), self._problem.scale
        factors = self._noise_factors(
            clouds.shape[2], np.random.default_rng([self.seed, PREDICTIVE])
        )
        weights, means = weights_of(clouds), clouds[:, MEAN]
        variances = clouds[:, VARIANCE] + np.exp(clouds[:, LOG_VARIANCE]) * factors

        def expected(values: np.ndarray) -> np.ndarray:
            return np.einsum("ti,ti->t", weights, values, dtype=float) / weights.sum(
                axis=1, dtype=float
            )

        mean = expected(means)
        scores = (self._problem.standard[1:, None] - means) / np.sqrt(variances)
        columns = {
            "mean": scale.original(mean),
            "sd": scale.unit * np.sqrt(expected(variances + (means - mean[:, None]) ** 2)),
            "innovation": expected(scores),
            "pit": expected(ndtr(scores)).clip(0, 1),
        }
        table = pd.DataFrame(columns, self.sample.index[1:]).reindex(self.sample.index)
        return table.assign(logpdf=self._logpdf).where(self._logpdf.notna(), axis=0)

    def _require_parameter(self, name: str) -> None:
        if name not in self._values:
            choices = ", ".join(self._values)
            raise InputError(
                f"No parameter is called {quoted(name)}; choose from {choices}.", "parameter"
            )

    def _details(self) -> dict[str, Any]:
        details = {
            "loglik_se": self.loglik_se,
            "particles": self.particles,
            "seed": self.seed,
            "volatility": self._latest_volatilities(),
        }
        return details | ({"posterior": self.posterior.to_dict()} if self.posterior else {})

    def _latest_volatilities(self) -> dict[str, float]:
        last = self._run.clouds[-1:]
        noise = np.exp(last[:, LOG_VARIANCE] / 2)
        step = noise * self._root_signal_to_noise(last[:, LOG_RATIO])
        return {
            kind: weighted_quantiles(sd, weights_of(last), [0.5]).item() * self._problem.scale.unit
            for kind, sd in (("permanent", step), ("transitory", noise))
        }

    def _in_digits(self, name: str, value: float) -> str:
        return f"{value:z.{digits_within(self._errors[name], 3)}f}"

    def _summary_rows(self) -> list[tuple[str, str]]:
        estimated = self.posterior.to_dict() if self.posterior else {}
        detail = (
            "  (80% range {q10:.3f} to {q90:.3f}; R-hat {r_hat:.2f}, {ess:.0f} effective draws)"
        )
        rows = [
            (name, f"{value:.3f}" + (detail.format(**estimated[name]) if name in estimated else ""))
            for name, value in self._values.items()
        ]
        latest = self._latest_volatilities().items()
        return [
            *rows,
            ("Particles", f"{self.particles:,}  (seed {self.seed})"),
            ("Log likelihood", with_error(self.loglik, self.loglik_se)),
            *(
                (f"Latest {kind} volatility", self._in_digits(kind, value))
                for kind, value in latest
            ),
        ]


def _replicate(
    kind: type[ParticleResult], problem: Problem, particles: int, trial: likelihood.Trial
) -> tuple[dict[str, float], bool]:
    values, key = trial
    fit = kind(problem, values, problem.filter(values, particles, key), particles, 0, None, ())
    return fit._figures(), fit._collapsed


def strata(count: int, rng: np.random.Generator) -> np.ndarray:
    """Evenly spaced probabilities in random order."""
    return (rng.permutation(count) + 0.5) / count
