"""A fitted sticky-information model: independent runs of the filter, pooled."""

import math
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import logsumexp, ndtri

from core import periods
from core.errors import InputError, quoted, require_integer
from core.filters.sticky.cloud import HORIZONS, VARIANTS
from core.forecasts import Futures, check_simulation
from core.models.shared.particle.collapse import collapse_notes
from core.models.sticky import clouds
from core.models.sticky.clouds import PATHS
from core.models.sticky.comparison import DESCRIPTIONS
from core.models.sticky.panel import COLUMNS, Panel
from core.models.sticky.pooling import (
    Draws,
    Pooled,
    bias_allowance,
    likelihood_bias,
    pool,
    standard_error,
)
from core.models.sticky.runs import Run, Task, run_and_pool
from core.periods import PeriodLike
from core.result import HEADLINES, LEVEL, Result, band, with_error
from core.sample import Sample

FEWEST_PARTICLES = 100
_MOST_SMOOTHER_DRAWS = 1000
# The smoother keeps 76 bytes for each particle and period.
_MOST_SMOOTHED_PARTICLE_PERIODS = 5_000_000
_FEW_RUNS = 4


@dataclass(frozen=True, eq=False, repr=False)
class StickyResult(Result):
    """A fitted `StickyInformation`.

    `filtered` and `smoothed` are the rational trend. Estimates are medians of the pooled runs.

    The other paths go by name: forecasters_trend, gap, forecasters_gap, stickiness (λ),
    time_between_updates (1 / (1 - λ), in periods), persistence (θ), trend_volatility and
    gap_volatility (standard deviations of the shocks).
    """

    name = "sticky"
    title = "Sticky information"

    sample: Sample
    _task: Task
    _filtered: dict[str, Pooled]
    _runs: tuple[Run, ...]
    _smoothed: dict[str, Pooled] = field(default_factory=dict)

    @property
    def variant(self) -> str:
        return self._task.variant

    @property
    def particles(self) -> int:
        return self._task.particles

    @property
    def runs(self) -> int:
        """How many are pooled, which in a partial result is fewer than were asked for."""
        return len(self._runs)

    @property
    def data(self) -> pd.DataFrame:
        return pd.DataFrame(self._task.values, self.sample.index, COLUMNS, copy=True)

    @property
    def loglik(self) -> float:
        """The mean over the runs of the log marginal data density of inflation and the survey."""
        return float(self._log_mdds.mean())

    @property
    def loglik_se(self) -> float:
        """The Monte Carlo standard error of `loglik`, from its spread over the runs."""
        return float(standard_error(self._log_mdds))

    @property
    def mc_error(self) -> dict[str, float]:
        """Unlike `loglik_se` and `monte_carlo_error`, which measure the spread between runs, these
        allow also for the bias of too few particles. NaN for one run.
        """
        errors = self._errors
        return {name: errors[name] for name in HEADLINES}

    def cumulative_loglik(self) -> pd.DataFrame:
        """The log marginal data density up to each period, with a column for each run."""
        return self._for_each_run([run.increments.cumsum() for run in self._runs])

    @property
    def params(self) -> dict[str, Any]:
        return {name: float(self._filtered[name].median[-1]) for name in self._parameter_names}

    def parameters(self, level: float = LEVEL) -> pd.DataFrame:
        """The static parameters given all the data: a band and `mc_error` for each."""
        return self._latest(self._parameter_names, level)

    def latest(self, level: float = LEVEL) -> pd.DataFrame:
        """Every path in the last period: a band and `mc_error` for each."""
        return self._latest(PATHS, level)

    def path(self, name: str, level: float = LEVEL, *, smoothed: bool = False) -> pd.DataFrame:
        """A named path or, unsmoothed, what was known of a static parameter in each period."""
        return band(self.sample.index, *self._pooled(name, smoothed).band(level))

    def monte_carlo_error(self, name: str, *, smoothed: bool = False) -> pd.Series:
        """The standard error of `path`'s estimate from the runs' randomness; NaN for one run."""
        return pd.Series(self._pooled(name, smoothed).error, self.sample.index, float, name)

    def by_run(self, name: str) -> pd.DataFrame:
        """A filtered path's median in each run."""
        _require_name(name, PATHS)
        return self._for_each_run([run.medians[PATHS.index(name)] for run in self._runs])

    def filtered(self, level: float = LEVEL) -> pd.DataFrame:
        return self.path("trend", level)

    def smoothed(self, level: float = LEVEL) -> pd.DataFrame:
        return self.path("trend", level, smoothed=True)

    def term_structure(
        self, date: PeriodLike | None = None, level: float = LEVEL, *, smoothed: bool = False
    ) -> pd.DataFrame:
        """Expectations held at `date` (default: the last period), with a row for each horizon.

        The columns are `period` (whose inflation is forecast), `survey`, `outcome`, and `rational`
        and `sticky`, each with its `_lower` and `_upper`.
        """
        t, horizons = self._position(date), np.arange(1, HORIZONS + 1)
        outcomes = np.append(self.sample.values, np.full(HORIZONS, np.nan))
        columns = {
            "period": pd.period_range(self.sample.index[t] + 1, periods=HORIZONS),
            "survey": self._task.values[t, 1:],
            "outcome": outcomes[t + horizons],
        }
        paths = self._paths(smoothed)
        for kind in ("rational", "sticky"):
            bands = np.array([paths[f"{kind}_{h}"].band(level) for h in horizons])[:, :, t]
            columns |= dict(zip((kind, f"{kind}_lower", f"{kind}_upper"), bands.T, strict=True))
        return pd.DataFrame(columns, pd.Index(horizons, name="horizon"))

    @property
    def is_smoothed(self) -> bool:
        """If not, the first smoothed path runs `smooth()`, which takes longer than the fit."""
        return bool(self._smoothed)

    def smooth(self, *, draws: int = 32, particles: int = 4_000) -> "StickyResult":
        """This result with its smoothed paths, which is also published as the draws arrive.

        Each draw of the parameters, taken from the runs in turn, gets its own filter and eight
        backward paths (section S3.3).
        """
        require_integer(draws, "draws", 1, _MOST_SMOOTHER_DRAWS)
        most = _MOST_SMOOTHED_PARTICLE_PERIODS // len(self.sample.index)
        require_integer(particles, "particles", FEWEST_PARTICLES, most)
        lasts = [run.last for run in self._runs]
        columns = [lasts[k % self.runs].take(k // self.runs, 1, mode="wrap") for k in range(draws)]

        def pooled(parts: list[Draws]) -> StickyResult:
            # Draws from one run share its errors, so together they count as one.
            groups = [parts[j :: self.runs] for j in range(min(self.runs, len(parts)))]
            joined = [{name: np.hstack([p[name] for p in g]) for name in g[0]} for g in groups]
            return replace(self, _smoothed=pool(joined))

        task = replace(self._task, particles=int(particles))
        return run_and_pool(task.smooth, list(enumerate(columns)), "Smoothing", pooled)

    def predictive(self) -> pd.DataFrame:
        """Of inflation, given earlier rows. The innovation is the normal score of the PIT."""
        means, variances, pits, logs = np.stack([run.predictive for run in self._runs], axis=1)
        scale, pit = self._task.scale, pits.mean(axis=0)
        columns = {
            "mean": scale * means.mean(axis=0),
            "sd": scale * np.sqrt(variances.mean(axis=0) + means.var(axis=0)),
            "innovation": ndtri(np.clip(pit, 1e-15, 1 - 1e-15)),
            "pit": pit,
            "logpdf": logsumexp(logs, axis=0) - math.log(self.runs * scale),
        }
        return pd.DataFrame(columns, self.sample.index)

    def simulate(self, horizon: int, *, draws: int = 10_000, seed: int = 0) -> Futures:
        check_simulation(horizon, draws, seed)
        rng, cloud = np.random.default_rng(seed), np.hstack([run.last for run in self._runs])
        chosen = cloud[:, np.resize(rng.permutation(cloud.shape[1]), draws)]
        paths = self._task.scale * clouds.simulate_inflation(chosen, horizon, rng)
        drift = " and gap persistence" if VARIANTS[self.variant].theta_drifts else ""
        holds = ("future shocks", "today's trend and gap", f"drift in volatility{drift}")
        return Futures(self.sample.future(horizon), paths, (*holds, "the estimated parameters"))

    @property
    def _fit_notes(self) -> tuple[str, ...]:
        typical = np.median([run.effective for run in self._runs], axis=0)
        cure = "Raise the number of particles; more runs do not remove the bias."
        collapses = collapse_notes(pd.Series(typical, self.sample.index), self.particles, cure)
        if self.runs >= _FEW_RUNS:
            return (*self.sample.notes, *collapses)
        error = "unknown" if self.runs == 1 else "itself uncertain"
        few = (
            f"With {self._runs_in_words} the bands are too narrow and the Monte Carlo error is "
            f"{error}; pool at least {_FEW_RUNS} runs."
        )
        return (*self.sample.notes, few, *collapses)

    @property
    def _errors(self) -> dict[str, float]:
        spreads = {name: float(self._filtered[name].error[-1]) for name in PATHS}
        spreads |= {"long_run": spreads["trend"], **self._forecast_spreads()}
        allowance = bias_allowance(self._log_mdds)
        errors = {name: allowance * spread for name, spread in spreads.items()}
        return errors | {"loglik": math.hypot(self.loglik_se, likelihood_bias(self._log_mdds))}

    def _forecast_spreads(self) -> dict[str, float]:
        year = self._forecasts_by_run(self.sample.per_year)
        errors = standard_error(np.column_stack([year[:, 0], year.mean(axis=1), year[:, -1]]))
        return dict(zip(self._coming_year(), errors.tolist(), strict=True))

    def _marginal_forecasts(self, horizon: int) -> np.ndarray:
        return self._forecasts_by_run(horizon).mean(axis=0)

    def _details(self) -> dict[str, Any]:
        latest, parameters = self.latest(), self.parameters()
        return {
            "loglik_se": self.loglik_se,
            "variant": self.variant,
            "particles": self.particles,
            "runs": self.runs,
            "seed": self._task.seed,
            "scale": self._task.scale,
            "latest": latest["estimate"].to_dict(),
            "fewest_effective_particles": min(run.effective.min() for run in self._runs),
            "monte_carlo_error": {
                "long_run": latest.loc["trend", "mc_error"],
                "forecast": self._forecast_spreads(),
                "params": parameters["mc_error"].to_dict(),
                "latest": latest["mc_error"].to_dict(),
            },
        }

    def _summary_rows(self) -> list[tuple[str, str]]:
        latest, unit = self.latest(), periods.UNIT[self.sample.frequency]
        labels = {
            "trend": "Rational trend",
            "forecasters_trend": "Forecasters' trend",
            "stickiness": "Stickiness",
            "time_between_updates": f"{unit.capitalize()}s between updates",
            "persistence": "Gap persistence",
        }
        errors = self._errors
        figures = [("Log marginal data density", self.loglik, errors["loglik"])]
        figures += [(labels[k], latest["estimate"][k], errors[k]) for k in labels]
        return [
            ("Variant", f"{self.variant.upper()}: {DESCRIPTIONS[self.variant]}"),
            ("Filter", f"{self._runs_in_words} of {self.particles:,} particles"),
            *((label, with_error(value, error)) for label, value, error in figures),
        ]

    @property
    def _runs_in_words(self) -> str:
        return "one run" if self.runs == 1 else f"{self.runs} runs"

    @property
    def _log_mdds(self) -> np.ndarray:
        return np.array([run.increments.sum() for run in self._runs])

    @property
    def _parameter_names(self) -> tuple[str, ...]:
        return clouds.parameter_names(VARIANTS[self.variant])

    def _forecasts_by_run(self, horizon: int) -> np.ndarray:
        lasts = np.stack([run.last for run in self._runs])
        return self._task.scale * clouds.expected_inflation(lasts, horizon)

    def _for_each_run(self, columns: list[np.ndarray]) -> pd.DataFrame:
        labels = pd.RangeIndex(1, self.runs + 1, name="run")
        return pd.DataFrame(np.column_stack(columns), self.sample.index, labels, float)

    def _paths(self, smoothed: bool) -> dict[str, Pooled]:
        if smoothed and not self._smoothed:
            self._smoothed.update(self.smooth()._smoothed)
        return self._smoothed if smoothed else self._filtered

    def _pooled(self, name: str, smoothed: bool) -> Pooled:
        _require_name(name, PATHS if smoothed else PATHS + self._parameter_names)
        return self._paths(smoothed)[name]

    def _latest(self, names: tuple[str, ...], level: float) -> pd.DataFrame:
        pooled = [self._filtered[name] for name in names]
        rows = [[x[-1] for x in (*each.band(level), each.error)] for each in pooled]
        return pd.DataFrame(rows, list(names), ["estimate", "lower", "upper", "mc_error"], float)

    def _position(self, date: PeriodLike | None) -> int:
        index = self.sample.index
        if date is None:
            return len(index) - 1
        try:
            return index.get_loc(periods.parse_period(date, self.sample.frequency, "end"))
        except (KeyError, InputError):
            raise InputError(
                f"The date {quoted(date)} is not in the sample; choose one from {index[0]} to "
                f"{index[-1]}.",
                "date",
            ) from None


def pool_runs(panel: Panel, task: Task, runs: list[Run]) -> StickyResult:
    slim = tuple(replace(run, draws={}) for run in runs)
    return StickyResult(panel.sample, task, pool([run.draws for run in runs]), slim)


def _require_name(name: str, known: tuple[str, ...]) -> None:
    if name not in known:
        raise InputError(f"There is no path {quoted(name)}; choose {', '.join(known)}.", "name")
