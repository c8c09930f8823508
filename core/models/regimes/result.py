"""A fitted Markov-switching model."""

import math
from dataclasses import dataclass
from functools import cached_property
from operator import attrgetter
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import log_ndtr, logsumexp, ndtr, ndtri, ndtri_exp

from core import periods
from core.errors import require_integer
from core.filters import markov
from core.forecasts import LONGEST_HORIZON, Futures, check_simulation
from core.models.regimes.estimation import MANY_REGIMES, Estimate
from core.models.shared.regression import Regression, RegressionResult
from core.result import LEVEL, band, normal_band, tail_probability
from core.sample import Sample

_NAMES = {
    2: ("low", "high"),
    3: ("low", "middle", "high"),
    4: ("low", "lower middle", "upper middle", "high"),
}
_THIN_REGIME = 5


@dataclass(frozen=True, eq=False, repr=False)
class RegimesResult(RegressionResult):
    """A fitted `MarkovSwitching`.

    Regimes are ordered by mean. `filtered` and `smoothed` are the current regime's mean.
    """

    name = "regimes"
    title = "Markov switching"

    sample: Sample
    _regression: Regression
    _estimate: Estimate
    _starts: int

    @property
    def names(self) -> tuple[str, ...]:
        """The regimes, from the lowest mean to the highest."""
        return _NAMES[len(self._estimate.process.means)]

    @property
    def loglik(self) -> float:
        return float(self._inferred.loglik)

    @property
    def converged(self) -> bool:
        """Whether the search for the maximum of the likelihood succeeded."""
        return self._estimate.converged

    @property
    def params(self) -> dict[str, Any]:
        """Row i of `transition` is the move from regime i; `ar` holds the slopes on the lags."""
        process = self._estimate.process
        return {key: read(process).tolist() for key, read in _PARAMETERS.items()}

    @cached_property
    def standard_errors(self) -> dict[str, Any]:
        """Laid out as `params`, from the Hessian; NaN for an estimate on a boundary."""
        found = self._estimate
        errors = {key: found.standard_error(read) for key, read in _PARAMETERS.items()}
        errors["variances"][found.at_floor] = np.nan
        errors["transition"][self.on_boundary.to_numpy()] = np.nan
        return {key: values.tolist() for key, values in errors.items()}

    @property
    def transition(self) -> pd.DataFrame:
        """The probability of moving from each row's regime to each column's."""
        rows, columns = pd.Index(self.names, name="from"), pd.Index(self.names, name="to")
        return pd.DataFrame(self._estimate.process.transition, rows, columns)

    @property
    def on_boundary(self) -> pd.DataFrame:
        """Which transition probabilities are estimated at zero or one."""
        return self.transition.isin([0.0, 1.0])

    @property
    def expected_durations(self) -> pd.Series:
        """In periods: 1 / (1 - the probability of staying)."""
        leaving = pd.Series(1 - np.diag(self._estimate.process.transition), self.names)
        return (1 / leaving).rename("duration")

    def regime_table(self) -> pd.DataFrame:
        """A row for each regime. `share` is its ergodic probability, `now` its latest."""
        process, errors = self._estimate.process, self.standard_errors
        columns = {
            "mean": process.means,
            "mean_se": errors["means"],
            "variance": process.variances,
            "variance_se": errors["variances"],
            "stay": np.diag(process.transition),
            "duration": self.expected_durations,
            "share": markov.ergodic(process.transition),
            "now": self._inferred.filtered[-1],
        }
        return pd.DataFrame(columns, pd.Index(self.names, name="regime"))

    def probabilities(self, *, smoothed: bool = False) -> pd.DataFrame:
        """Of each regime in each period, from the data up to then or from all of it."""
        values = self._inferred.smoothed if smoothed else self._inferred.filtered
        return pd.DataFrame(np.minimum(values, 1), self.sample.index, self.names)

    def forecast_probabilities(self, horizon: int) -> pd.DataFrame:
        """The probability of each regime in each of the next `horizon` periods."""
        require_integer(horizon, "horizon", 1, LONGEST_HORIZON)
        values = self._estimate.process.future_probabilities(self._inferred.filtered[-1], horizon)
        return pd.DataFrame(values, self.sample.future(horizon), self.names)

    def episodes(self) -> pd.DataFrame:
        """Each spell with one regime likeliest in hindsight: `regime`, `start` and `end`."""
        likeliest, index = self._inferred.smoothed.argmax(axis=1), self.sample.index
        begins = np.flatnonzero(np.diff(likeliest, prepend=-1))
        ends = np.append(begins[1:], len(index)) - 1
        regime = np.array(self.names)[likeliest[begins]]
        return pd.DataFrame({"regime": regime, "start": index[begins], "end": index[ends]})

    def filtered(self, level: float = LEVEL) -> pd.DataFrame:
        return self._mean_path(self._inferred.filtered, level)

    def smoothed(self, level: float = LEVEL) -> pd.DataFrame:
        return self._mean_path(self._inferred.smoothed, level)

    @property
    def long_run(self) -> float:
        return self._estimate.process.long_run

    def long_run_path(self, level: float = LEVEL, *, smoothed: bool = False) -> pd.DataFrame:
        """The ergodic mean: the same in every period, with a band for the parameters' error."""
        mean = np.full(len(self.sample.index), self.long_run)
        return normal_band(self.sample.index, mean, self._long_run_error**2, level)

    @property
    def _estimated_count(self) -> int | None:
        """A mean and a variance for each regime, its chances of moving, and the lags."""
        regimes = len(self.names)
        return 2 * regimes + regimes * (regimes - 1) + self.order

    def predictive(self) -> pd.DataFrame:
        """A mixture of normals. `innovation` is the normal score of `pit`."""
        process, weights = self._estimate.process, self._inferred.predicted
        rows, sd = self._regression.rows, np.sqrt(process.variances)
        intercept = weights @ process.intercepts
        spread = process.variances + (process.intercepts - intercept[:, None]) ** 2
        mean = intercept + rows[:, 1:-1] @ process.slopes
        z = (process.net_of_lags(rows)[:, None] - process.intercepts) / sd

        def mixed(logs: np.ndarray) -> np.ndarray:
            return logsumexp(logs + np.log(weights), axis=1)

        below, above = mixed(log_ndtr(z)), mixed(log_ndtr(-z))
        innovation = np.sign(above - below) * ndtri_exp(np.minimum(below, above))
        columns = {
            "mean": mean,
            "sd": np.where(np.isnan(mean), np.nan, np.sqrt((weights * spread).sum(axis=1))),
            "innovation": innovation,
            "pit": ndtr(innovation),
            "logpdf": mixed(-0.5 * (math.log(2 * math.pi) + z**2) - np.log(sd)),
        }
        return pd.DataFrame(columns, self.sample.index)

    def simulate(
        self, horizon: int, *, draws: int = 10_000, seed: int = 0, noise: bool = True
    ) -> Futures:
        """At the estimated parameters. Without `noise` only the regimes are random."""
        check_simulation(horizon, draws, seed)
        process, rng = self._estimate.process, np.random.default_rng(seed)
        terms = process.drawn_intercepts(self._inferred.filtered[-1], horizon, draws, rng, noise)
        holds = ("today's regime", "changes of regime", *(["future noise"] if noise else []))
        paths = process.run_forward(self._next_regressors, terms)
        return Futures(self.sample.future(horizon), paths, holds)

    @property
    def _fit_notes(self) -> tuple[str, ...]:
        found, names = self._estimate, np.array(self.names)
        notes = [*self.sample.notes, *self._regression.notes]
        if not found.converged:
            notes.append(
                "The search did not converge: the likelihood was still rising when it stopped, so "
                "treat the estimates as rough. Try more starts, fewer regimes or fewer lags."
            )
        enough = max(self._starts / 2, 2) if len(names) >= MANY_REGIMES else 2
        if found.reached_by < enough:
            count = f"Only {found.reached_by}" if found.reached_by else "None"
            disagreed = "the starts disagreed, and " if self._starts > 1 else ""
            notes.append(
                f"{count} of {self._starts} starts reached this optimum directly: {disagreed}a "
                "higher one may exist. Try more starts or fewer regimes."
            )
        if never := [f"{names[i]} to {names[j]}" for i, j in np.argwhere(self.transition == 0)]:
            notes.append(
                f"The sample never jumps straight from {' or from '.join(never)}, so the forecasts "
                "and standard errors rule that out: its probability is on the boundary, at zero."
            )
        notes += [
            f"The {name} regime's variance is held at its floor: it would otherwise collapse onto "
            "a few equal or outlying values. Try fewer regimes or another sample."
            for name in names[found.at_floor]
        ]
        notes += [
            f"The {name} regime rests on fewer than {_THIN_REGIME} observations, so it describes "
            "outliers more than a regime. Try fewer regimes."
            for name in names[self._occupancy < _THIN_REGIME]
        ]
        if not found.has_errors:
            notes.append(
                "The likelihood is flat at the estimate, so the data cannot pin down every regime: "
                "there are no standard errors and the bands are too narrow. Try fewer regimes."
            )
        return tuple(notes)

    @cached_property
    def _inferred(self) -> markov.Inference:
        return self._estimate.process.infer(self._regression.rows)

    @property
    def _occupancy(self) -> np.ndarray:
        return self._inferred.smoothed[self._regression.complete].sum(axis=0)

    @cached_property
    def _long_run_error(self) -> np.ndarray:
        return self._estimate.standard_error(attrgetter("long_run"))

    @cached_property
    def _next_regressors(self) -> np.ndarray:
        process, filtered = self._estimate.process, self._inferred.filtered
        return process.next_regressors(self._regression.regressors, filtered)

    def _mean_path(self, weights: np.ndarray, level: float) -> pd.DataFrame:
        """The band holds both doubts: which regime it is, and what that regime's mean is."""
        tail, means = tail_probability(level), self._estimate.process.means
        errors = np.fmax(self.standard_errors["means"], 1e-12 * self._estimate.scale)
        estimate = weights @ means
        lower = _mixture_quantile(weights, means, errors, tail)
        upper = -_mixture_quantile(weights, -means, errors, tail)
        # A small chance of a distant regime can pull the mean outside the quantiles.
        return band(self.sample.index, estimate, np.fmin(lower, estimate), np.fmax(upper, estimate))

    def _marginal_forecasts(self, horizon: int) -> np.ndarray:
        process = self._estimate.process
        expected = process.future_probabilities(self._inferred.filtered[-1], horizon)
        terms = expected @ process.intercepts[:, None]
        return process.run_forward(self._next_regressors, terms)[:, 0]

    def _details(self) -> dict[str, Any]:
        table = self.regime_table()
        return {
            "standard_errors": self.standard_errors,
            "regimes": self.names,
            "expected_durations": table["duration"].tolist(),
            "ergodic_probabilities": table["share"].tolist(),
            "latest_probabilities": table["now"].tolist(),
            "on_boundary": self.on_boundary.to_numpy(),
            "converged": self.converged,
        }

    def _summary_rows(self) -> list[tuple[str, str]]:
        unit, rows = periods.UNIT[self.sample.frequency], []
        for regime in self.regime_table().itertuples():
            error = f" (s.e. {regime.mean_se:.2f})" if math.isfinite(regime.mean_se) else ""
            text = (
                f"mean {regime.mean:z.2f}{error}, variance {regime.variance:.2f}, "
                f"lasts {regime.duration:,.1f} {unit}s, now {regime.now:.0%}"
            )
            rows.append((f"{regime.Index.capitalize()} regime", text))
        for name, moves in self.transition.iterrows():
            rows.append((f"From {name}", ", ".join(f"{p:.3f} to {to}" for to, p in moves.items())))
        if self.order:
            rows.append(("AR coefficients", ", ".join(f"{a:z.3f}" for a in self.params["ar"])))
        reached = f"reached from {self._estimate.reached_by} of {self._starts} starts"
        if not self._estimate.reached_by:
            reached = f"reached by rearranging the best of {self._starts} starts"
        return [*rows, ("Log likelihood", f"{self.loglik:.3f}  ({reached})")]

    @property
    def _fitted_dynamics(self) -> int:
        return self.order


_PARAMETERS = {
    "means": attrgetter("means"),
    "variances": attrgetter("variances"),
    "transition": attrgetter("transition"),
    "ar": attrgetter("slopes"),
}


def _mixture_quantile(
    weights: np.ndarray, means: np.ndarray, sd: np.ndarray, probability: float
) -> np.ndarray:
    """For each row of `weights`, by bisection between the components' own quantiles."""
    own = means + ndtri(probability) * sd
    low, width = np.full(len(weights), own.min()), np.ptp(own)
    for _ in range(32):
        width /= 2
        reached = (weights * ndtr((low[:, None] + width - means) / sd)).sum(axis=1)
        low += width * (reached < probability)
    return low + width / 2
