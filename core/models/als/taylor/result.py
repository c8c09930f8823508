"""A fitted Taylor rule."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Protocol

import numpy as np
import pandas as pd

from core import periods
from core.errors import InputError, require_one_of
from core.forecasts import LONGEST_HORIZON, Futures
from core.models.als.local_noise import noise_scale
from core.models.als.result import AlsResult, ratio_in_words
from core.models.als.taylor import words
from core.models.als.taylor.readings import Rules, SmoothedRules
from core.periods import PeriodLike
from core.result import LEVEL, Result, band, normal_band, tail_probability
from core.sample import Sample

READINGS = ("inflation", "slack", "smoothing", "neutral", "today", "next")
RATIOS = ("inflation", "slack", "neutral", "today")
"""The readings that divide by one less the smoothing."""
_FEWEST_YEARS_IN_A_DECADE = 3


class _Settings(Protocol):
    @property
    def skip_lower_bound(self) -> bool: ...
    @property
    def lower_bound(self) -> float: ...
    @property
    def target(self) -> float: ...


@dataclass(frozen=True, eq=False, repr=False)
class TaylorResult(Result):
    """A fitted `TaylorRule`.

    Paths, forecasts and the long run are of the policy rate, with expectations held.

    A rule has these readings:

    - "inflation", "slack": the long-run response of the rate to a point more of each.
    - "smoothing": the sum of the coefficients on the rate's own lags.
    - "neutral": the real rate at which it settles with inflation on target and no gap.
    - "today": where it would settle on today's expectations.
    - "next": what it would set for next period, starting from today's rate.
    """

    name = "taylor"
    title = "Taylor rule"

    _settings: _Settings
    _fit: AlsResult
    _expectations: pd.DataFrame
    _inflation: Sample
    _names: tuple[str, str]
    """Of the rate and of slack."""
    sample: Sample

    def with_nsr(self, nsr: float | None) -> "TaylorResult":
        """The same data at another ratio (None: the estimate), without maximising again."""
        return replace(self, _fit=self._fit.with_nsr(nsr))

    @property
    def quantity(self) -> str:
        return "policy rate"

    @property
    def nobs(self) -> int:
        return self._fit.nobs

    @property
    def loglik(self) -> float:
        return self._fit.loglik

    @property
    def params(self) -> dict[str, Any]:
        return self._fit.params

    @property
    def nsr_estimate(self) -> float:
        return self._fit.nsr_estimate

    @property
    def nsr_ci(self) -> tuple[float, float]:
        """The 95% likelihood-ratio interval of the rule's noise-to-signal ratio."""
        return self._fit.nsr_ci

    def profile(self, nsr: Sequence[float] | np.ndarray) -> pd.Series:
        """The log likelihood at each of these noise-to-signal ratios."""
        return self._fit.profile(nsr)

    def expectations(self) -> pd.DataFrame:
        """The `inflation` and the `gap` expected in each period, from the data up to it."""
        return self._expectations.reindex(self.sample.index)

    @property
    def lower_bound_spells(self) -> list[tuple[pd.Period, pd.Period]]:
        """The first and last period of each."""
        edges = np.flatnonzero(np.diff(self._at_bound, prepend=False, append=False))
        index = self.sample.index
        return [(index[first], index[after - 1]) for first, after in edges.reshape(-1, 2)]

    def reading_path(
        self, name: str, level: float = LEVEL, *, smoothed: bool = True
    ) -> pd.DataFrame:
        """One reading of each period's rule. Ratios are NaN where they mean nothing."""
        return self._reading(self._rules(smoothed), name, level, self.sample.index)

    def determined(self, *, smoothed: bool = True) -> pd.Series:
        """Where the smoothing is two standard errors below 1, so that ratios can be quoted."""
        return pd.Series(self._rules(smoothed).determined(), self.sample.index, name="determined")

    def principle(self, *, smoothed: bool = True) -> pd.Series:
        """The probability, in each period, that the rule keeps to the Taylor principle."""
        return pd.Series(self._rules(smoothed).principle(), self.sample.index, name="principle")

    def rule(
        self, start: PeriodLike | None = None, end: PeriodLike | None = None, level: float = LEVEL
    ) -> pd.DataFrame:
        """Every reading of the average rule from `start` to `end`; `rule(1985)` is that year's.

        Without dates it is the latest. A ratio that is ill-determined is NaN, and a last row holds
        the probability of the Taylor principle.
        """
        index = self.sample.index
        start = index[-1] if start is None and end is None else start
        first, last = periods.parse_span(
            start, start if end is None else end, self.sample.frequency
        )
        known = np.isfinite(self._rules(True).means[:, 0])
        chosen = known & (index >= (first or index[0])) & (index <= last)
        if not chosen.any():
            raise InputError(
                f"There is no rule for {start}; choose a date from {index[known][0]} to "
                f"{index[-1]}.",
                "start",
            )
        rule = self._smoothed_rules.average(chosen)
        table = pd.concat(self._reading(rule, name, level, pd.Index([name])) for name in READINGS)
        if not rule.determined()[0]:
            table.loc[list(RATIOS)] = np.nan
        table.loc["principle"] = rule.principle()[0], np.nan, np.nan
        return table

    def by_decade(self, level: float = LEVEL) -> dict[int, pd.DataFrame]:
        """`rule` for each decade that has three years of observations.

        A further row, "rise", is the probability that the response to inflation exceeds that of
        the decade before.
        """
        decade = self.sample.index.year.to_numpy() // 10 * 10
        known = self.principle().notna().to_numpy()
        decades, counts = np.unique(
            decade[self._fit._regression.complete & known], return_counts=True
        )
        enough = decades[counts >= _FEWEST_YEARS_IN_A_DECADE * self.sample.per_year].tolist()
        rules = {each: self.rule(each, each + 9, level) for each in enough}
        for each, rule in rules.items():
            rule.loc["rise"] = np.nan
            if each - 10 in rules:
                both = known & (decade == each - 10), known & (decade == each)
                rule.loc["rise", "estimate"] = self._smoothed_rules.chance_of_rise(*both)
        return rules

    def filtered(self, level: float = LEVEL) -> pd.DataFrame:
        """The rate that each period's rule sets for the next."""
        return self._next_period_path(level, smoothed=False)

    def smoothed(self, level: float = LEVEL) -> pd.DataFrame:
        return self._next_period_path(level, smoothed=True)

    def long_run_path(self, level: float = LEVEL, *, smoothed: bool = False) -> pd.DataFrame:
        """Where the rate would settle on each period's expectations; NaN if ill-determined."""
        rules, held = self._rules(smoothed), self.expectations()
        bounds = rules.settled(
            rules.row(1, 0, held["inflation"], held["gap"]), tail_probability(level)
        )
        return band(self.sample.index, *np.where(rules.determined(), bounds, np.nan))

    def predictive(self) -> pd.DataFrame:
        return self._fit.predictive()

    def simulate(self, horizon: int, *, draws: int = 10_000, seed: int = 0) -> Futures:
        return self._looking_ahead.simulate(horizon, draws=draws, seed=seed)

    @property
    def _estimated_count(self) -> int | None:
        """Those of the rule, given the expectations."""
        return self._fit._estimated_count

    @property
    def notes(self) -> tuple[str, ...]:
        return (*self._doubts(), *self._inflation.notes, *self._gaps(), *self._fit._warnings())

    def _doubts(self) -> Iterator[str]:
        if not self.determined().iloc[-1]:
            smoothing = self.reading_path("smoothing")["estimate"].iloc[-1]
            yield words.ill_determined(smoothing, self.sample.frequency)
        heading = np.append(self._marginal_forecasts(self.sample.per_year), self.long_run)
        if (heading < self._settings.lower_bound).any():
            yield words.below_the_bound(self._settings.lower_bound)
        yield from words.on_inflation(self.expectations()["inflation"], self._settings.target)

    def _gaps(self) -> Iterator[str]:
        if missing := list(self.sample.index[np.isnan(self.sample.values)]):
            yield f"{self._names[0]} is missing for {periods.listed(missing)}."
        if spells := self.lower_bound_spells:
            settings = self._settings
            yield words.at_the_bound(spells, settings.lower_bound, settings.skip_lower_bound)

    @property
    def _fitted_dynamics(self) -> int:
        return self._fit._fitted_dynamics

    @property
    def _at_bound(self) -> np.ndarray:
        return self.sample.values <= self._settings.lower_bound

    @cached_property
    def _looking_ahead(self) -> AlsResult:
        """The fit, with the latest expectations held for good, as a local level's are."""
        future = self.sample.future(LONGEST_HORIZON)
        held = pd.DataFrame(self._expectations.iloc[-1].to_dict(), future)
        return replace(self._fit, _regression=replace(self._fit._regression, exog=held))

    def _marginal_forecasts(self, horizon: int) -> np.ndarray:
        return self._looking_ahead._marginal_forecasts(horizon)

    def _rules(self, smoothed: bool) -> Rules:
        if smoothed not in self._known_rules:
            means, covariance = self._fit._usual_moments(smoothed)
            early = np.arange(len(means)) < self._fit._diffuse_periods(smoothed)
            self._known_rules[smoothed] = Rules(
                np.where(early[:, None], np.nan, means),
                covariance * noise_scale(self._fit, smoothed)[:, None, None] ** 2,
            )
        return self._known_rules[smoothed]

    @cached_property
    def _smoothed_rules(self) -> SmoothedRules:
        return SmoothedRules(self._rules(True), self._fit._discount, noise_scale(self._fit, True))

    @cached_property
    def _known_rules(self) -> dict[bool, Rules]:
        return {}

    @cached_property
    def _next_regressors(self) -> np.ndarray:
        """For the period after each, on that one's expectations."""
        return np.column_stack([self._fit._next_regressors[:, :-2], self.expectations()])

    def _next_period_path(self, level: float, smoothed: bool) -> pd.DataFrame:
        moments = self._rules(smoothed).linear(self._next_regressors)
        return normal_band(self.sample.index, *moments, level)

    def _reading(self, rules: Rules, name: str, level: float, index: pd.Index) -> pd.DataFrame:
        require_one_of(name, READINGS, "reading")
        today, target = self._next_regressors[-1], self._settings.target
        weights = {
            "inflation": (0, 0, 1, 0),
            "slack": (0, 0, 0, 1),
            "smoothing": (0, 1, 0, 0),
            "neutral": (1, 0, target, 0),
            "today": (1, 0, *today[-2:]),
            "next": (1, today[1:-2], *today[-2:]),
        }
        row = rules.row(*weights[name])
        if name not in RATIOS:
            return normal_band(index, *rules.linear(row), level)
        bounds = rules.settled(row, tail_probability(level))
        return band(index, *(bounds - target * (name == "neutral")))

    def _details(self) -> dict[str, Any]:
        paths = {name: self.reading_path(name).to_numpy() for name in READINGS[:-1]}
        determined, principle = self.determined().to_numpy(), self.principle().to_numpy()
        response = [
            {"period": str(period)}
            | words.with_bounds({name: path[t] for name, path in paths.items()})
            | {"principle": principle[t], "determined": determined[t], "lower_bound": at_bound}
            for t, (period, at_bound) in enumerate(
                zip(self.sample.index, self._at_bound, strict=True)
            )
            if np.isfinite(principle[t])
        ]

        def whole(rule: pd.DataFrame) -> dict[str, Any]:
            readings = {name: rule.loc[name].to_numpy() for name in READINGS}
            return words.with_bounds(readings) | rule["estimate"].drop(list(READINGS)).to_dict()

        return {
            "rate": self._names[0],
            "slack": self._names[1],
            "nsr_estimate": self.nsr_estimate,
            "nsr_ci": self.nsr_ci,
            "expected": self._expectations.iloc[-1].to_dict(),
            "latest": whole(self.rule()),
            "decades": [{"decade": d, **whole(rule)} for d, rule in self.by_decade().items()],
            "response": response,
        }

    def _summary_rows(self) -> list[tuple[str, str]]:
        latest, (inflation, gap) = self.rule(), self._expectations.iloc[-1]
        rows = [
            ("Policy rate and slack", f"{self._names[0]} and {self._names[1]}"),
            ("Lags of the rate", str(self._fit.order)),
            ("NSR, maximum likelihood", self._fit._estimate_in_words()),
        ]
        if self._fit._held_nsr is not None:
            rows.append(("NSR, held at", ratio_in_words(self._fit.nsr)))
        return [
            *rows,
            ("Log likelihood", f"{self.loglik:.3f}"),
            *(
                (f"Response to inflation, {d}s", words.decade(r))
                for d, r in self.by_decade().items()
            ),
            ("Response to inflation, latest", words.reading(latest, "inflation")),
            ("Chance that it exceeds 1", words.chance(latest.loc["principle", "estimate"])),
            ("Response to slack", words.reading(latest, "slack")),
            ("Smoothing", words.reading(latest, "smoothing")),
            ("Neutral real rate", words.reading(latest, "neutral")),
            ("Expected inflation and gap", f"{inflation:z.2f}% and {gap:z.2f}, held from here on"),
        ]
