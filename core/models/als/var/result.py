"""A fitted VAR whose coefficients drift."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from core import periods
from core.doubts import is_uninformative
from core.errors import InputError, require_integer, require_one_of
from core.forecasts import LONGEST_HORIZON, Futures, NextYear, check_simulation, row_quantiles
from core.models.als.local_noise import noise_scale
from core.models.als.result import AlsResult, ratio_in_words
from core.models.als.simulation import LastState
from core.models.als.var import cautions, dynamics
from core.models.als.var.dynamics import ReducedForm
from core.models.shared.autoregression import no_long_run
from core.periods import PeriodLike, in_words
from core.result import LEVEL, Result, band, normal_band, tail_probability
from core.sample import Sample

RESPONSE_DRAWS = 4000


@dataclass(frozen=True, eq=False, repr=False)
class VarResult(Result):
    """A fitted `AdaptiveVAR`.

    The usual questions are answered for inflation. `variable=` asks them of another.
    """

    name = "als-var"
    title = "VAR by Adaptive Least Squares"

    _equations: tuple[AlsResult, ...]
    _history: pd.DataFrame
    """Every variable, from the first period's oldest lag to the last period."""
    _own_nsr: bool
    _skips_pandemic: bool
    sample: Sample = field(init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "sample", self._equations[0].sample)

    def with_nsr(self, nsr: float | None) -> "VarResult":
        """The same data with every equation at another ratio (None: the estimates)."""
        return replace(self, _equations=tuple(each.with_nsr(nsr) for each in self._equations))

    @property
    def variables(self) -> tuple[str, ...]:
        """Their names in the order of the equations, starting with `inflation`."""
        return tuple(self._history.columns)

    @property
    def order(self) -> int:
        """The number of lags."""
        return self._equations[0].order

    @property
    def nobs(self) -> int:
        return self._equations[0].nobs

    @property
    def loglik(self) -> float:
        """Of all the variables: the sum over the equations."""
        return sum(each.loglik for each in self._equations)

    @property
    def params(self) -> dict[str, Any]:
        """Those of the equation for inflation; `equations` has them all."""
        return self._equations[0].params

    def equations(self) -> pd.DataFrame:
        """A row for each: the ratio in use, its estimate and 95% interval, and the fit."""
        names = "nsr nsr_estimate nsr_lower nsr_upper long_run_size regressors sigma2 loglik"
        rows = [
            (e.nsr, e.nsr_estimate, *e.nsr_ci, e.long_run_size, size, e.sigma2, e.loglik)
            for size, e in enumerate(self._equations, 1 + len(self.variables) * self.order)
        ]
        return pd.DataFrame(rows, list(self.variables), names.split())

    def profile(self, nsr: Sequence[float] | np.ndarray) -> pd.Series:
        """The system's log likelihood, with every equation at each of these ratios."""
        equations = self._equations if self._own_nsr else self._equations[:1]
        return sum(each.profile(nsr) for each in equations)

    def coefficients(self, variable: str = "inflation", *, smoothed: bool = False) -> pd.DataFrame:
        """Of one equation: on the lags, and on the residuals of the equations before it."""
        i, names = self._position(variable), self._terms(variable)
        values = self._form(smoothed).coefficients[:, i, : len(names)]
        return self._once_known(pd.DataFrame(values, self.sample.index, names), smoothed, i)

    def coefficient_path(
        self,
        name: str,
        level: float = LEVEL,
        *,
        variable: str = "inflation",
        smoothed: bool = False,
    ) -> pd.DataFrame:
        """One coefficient through time, with its band. `name` is a column of `coefficients`."""
        i, form = self._position(variable), self._form(smoothed)
        require_one_of(name, self._terms(variable), "coefficient")
        j, z = self._terms(variable).index(name), np.zeros_like(form.coefficients[:, i])
        z[:, j] = 1
        path = normal_band(
            self.sample.index, form.coefficients[:, i, j], form.variance(i, z), level
        )
        return self._once_known(path, smoothed, i)

    def largest_root(self, *, smoothed: bool = False) -> pd.Series:
        """The modulus, at each date. From 1 upwards the system is explosive."""
        roots = pd.Series(self._form(smoothed).largest_root, self.sample.index, name="largest_root")
        return self._once_known(roots, smoothed)

    def largest_root_at(self, date: PeriodLike | None = None, *, smoothed: bool = True) -> float:
        """Of the coefficients behind `impulse_responses`, without the cost of all the dates."""
        row = [self._row_of(date, smoothed)]
        return ReducedForm(self._form(smoothed).coefficients[row], ()).largest_root.item()

    def long_run_path(
        self, level: float = LEVEL, *, smoothed: bool = False, variable: str = "inflation"
    ) -> pd.DataFrame:
        key = self._position(variable), tail_probability(level), smoothed
        if key not in self._long_runs:
            self._long_runs[key] = self._form(smoothed).long_run(*key[:2])
        return self._once_known(band(self.sample.index, *self._long_runs[key]), smoothed)

    def filtered(self, level: float = LEVEL) -> pd.DataFrame:
        return self._next_period_path(level, smoothed=False)

    def smoothed(self, level: float = LEVEL) -> pd.DataFrame:
        return self._next_period_path(level, smoothed=True)

    def predictive(self) -> pd.DataFrame:
        return self._equations[0].predictive()

    def expected_paths(self, horizon: int) -> pd.DataFrame:
        """Every variable in each future period, at today's coefficients and without shocks."""
        require_integer(horizon, "horizon", 1, LONGEST_HORIZON)
        return pd.DataFrame(self._expected(horizon), self.sample.future(horizon), self.variables)

    def next_year(self, *, seed: int = 0) -> NextYear:
        # The notes and the headline both ask, and a slider cannot afford it twice.
        if seed not in self._next_years:
            self._next_years[seed] = super().next_year(seed=seed)
        return self._next_years[seed]

    def simulate(self, horizon: int, *, draws: int = 10_000, seed: int = 0) -> Futures:
        return self.simulate_variables(horizon, draws=draws, seed=seed)["inflation"]

    def simulate_variables(
        self, horizon: int, *, draws: int = 10_000, seed: int = 0
    ) -> dict[str, Futures]:
        """Every variable's futures, from the same draws."""
        check_simulation(horizon, draws, seed)
        states = [
            LastState.of(each._filtered, each.nsr, scale[-1] * math.sqrt(each.sigma2))
            for each, scale in zip(self._equations, self._scales(False), strict=True)
        ]
        origins = [each._regression.origins[-1] for each in self._equations]
        paths = dynamics.future_paths(states, origins, self._recent, horizon, draws, seed)
        index = self.sample.future(horizon)
        holds = ("today's coefficients", "their drift", "future noise")
        return {name: Futures(index, paths[:, i], holds) for i, name in enumerate(self.variables)}

    def impulse_responses(
        self,
        shock: str,
        horizon: int,
        date: PeriodLike | None = None,
        level: float = LEVEL,
        *,
        smoothed: bool = True,
        seed: int = 0,
    ) -> dict[str, pd.DataFrame]:
        """Each variable's response, by periods since, to a shock of one unit in `shock`.

        The coefficients are held at those of `date`, by default the last. The bands come from
        draws of them.
        """
        check_simulation(horizon, RESPONSE_DRAWS, seed)
        tail, t = tail_probability(level), self._row_of(date, smoothed)
        rng = np.random.default_rng(seed)
        drawn = [
            dynamics.mirrored_draws(means[t], covariance[t], RESPONSE_DRAWS, rng)
            for means, covariance in self._moments(smoothed)
        ]
        paths = ReducedForm.of(drawn, ()).responses(self._position(shock, "shock"), horizon)
        since = pd.RangeIndex(horizon + 1, name="periods")
        return {
            name: band(since, paths[:, i, 0], *row_quantiles(paths[:, i, 1:], (tail, 1 - tail)).T)
            for i, name in enumerate(self.variables)
        }

    @property
    def exploded_since_pandemic(self) -> pd.PeriodIndex:
        """The periods from March 2020 in which the filter's roots were explosive."""
        index = self.sample.index
        roots = self.largest_root().loc[cautions.pandemic(index)[0] :]
        return roots.index[(roots >= 1) & cautions.covers_pandemic(index)]

    @property
    def fans_explode(self) -> bool:
        """Whether so many simulated paths run away within a year that its range says nothing."""
        return is_uninformative(self.sample, self._usual_next_year.q05, self._usual_next_year.q95)

    @property
    def _fit_notes(self) -> tuple[str, ...]:
        return (*self.sample.notes, *self._cautions())

    def _cautions(self) -> Iterator[str]:
        yield from cautions.gaps(self._history, self.order)
        if self._skips_pandemic and cautions.covers_pandemic(self.sample.index):
            yield cautions.PANDEMIC_LEFT_OUT
        yield from cautions.crowding(
            [(len(e._regression.names), min(e.long_run_size, e.nobs)) for e in self._equations]
        )
        if self.fans_explode:
            yield cautions.FANS_EXPLODE
        if math.isnan(self.long_run):
            yield no_long_run(self.quantity)
        elif not np.isfinite(self.long_run_path().iloc[-1]).all():
            yield cautions.UNIT_ROOT
        if len(dates := self.exploded_since_pandemic):
            roots = self.largest_root()[dates]
            yield cautions.explosive_since_pandemic(roots, self._skips_pandemic)
        if not self._own_nsr:
            yield from self._equations[0]._nsr_warnings()

    @property
    def _estimated_count(self) -> int | None:
        """Each equation's noise variance, and the ratios that are not held."""
        ratios = [each._held_nsr is None for each in self._equations]
        return len(ratios) + sum(ratios if self._own_nsr else ratios[:1])

    @property
    def _fitted_dynamics(self) -> int:
        return self._equations[0]._fitted_dynamics

    def _position(self, variable: str, field: str = "variable") -> int:
        require_one_of(variable, self.variables, field)
        return self.variables.index(variable)

    def _terms(self, variable: str) -> list[str]:
        lags = [f"{name} lag {lag + 1}" for name in self.variables for lag in range(self.order)]
        before = self.variables[: self._position(variable)]
        return ["intercept", *lags, *(f"{name} residual" for name in before)]

    def _moments(self, smoothed: bool) -> list[tuple[np.ndarray, np.ndarray]]:
        if smoothed not in self._known_moments:
            usual = (equation._usual_moments(smoothed) for equation in self._equations)
            self._known_moments[smoothed] = [
                (means, covariance * scale[:, None, None] ** 2)
                for (means, covariance), scale in zip(usual, self._scales(smoothed), strict=True)
            ]
        return self._known_moments[smoothed]

    def _scales(self, smoothed: bool) -> list[np.ndarray]:
        """Inflation's equation keeps one noise variance, as `als` does."""
        return [np.ones(1), *(noise_scale(each, smoothed) for each in self._equations[1:])]

    def _form(self, smoothed: bool) -> ReducedForm:
        return self._smoothed_form if smoothed else self._filtered_form

    @cached_property
    def _filtered_form(self) -> ReducedForm:
        return ReducedForm.of(*zip(*self._moments(False), strict=True))

    @cached_property
    def _smoothed_form(self) -> ReducedForm:
        return ReducedForm.of(*zip(*self._moments(True), strict=True))

    @cached_property
    def _known_moments(self) -> dict[bool, list[tuple[np.ndarray, np.ndarray]]]:
        return {}

    @cached_property
    def _long_runs(self) -> dict[tuple[int, float, bool], dynamics.Bounds]:
        return {}

    @cached_property
    def _next_years(self) -> dict[int, NextYear]:
        return {}

    def _first_known(self, smoothed: bool, last_equation: int | None = None) -> int:
        equations = self._equations[: None if last_equation is None else last_equation + 1]
        return max(equation._diffuse_periods(smoothed) for equation in equations)

    def _once_known(self, values: Any, smoothed: bool, last_equation: int | None = None) -> Any:
        values = values.copy()
        values.iloc[: self._first_known(smoothed, last_equation)] = np.nan
        return values

    def _row_of(self, date: PeriodLike | None, smoothed: bool) -> int:
        index, first = self.sample.index, self._first_known(smoothed)
        period = (
            index[-1] if date is None else periods.parse_period(date, self.sample.frequency, "end")
        )
        if not index[first] <= period <= index[-1]:
            raise InputError(
                f"The VAR has no coefficients for {in_words(period)}; choose a date from "
                f"{index[first]} to {index[-1]}.",
                "date",
            )
        return index.get_loc(period)

    @cached_property
    def _filled(self) -> np.ndarray:
        coefficients = self._filtered_form.coefficients[:, :, : -len(self.variables)]
        return dynamics.filled_in(self._history.to_numpy(), coefficients)

    @property
    def _recent(self) -> np.ndarray:
        return self._filled[len(self._filled) - self.order :]

    def _expected(self, horizon: int) -> np.ndarray:
        latest = self._filtered_form.coefficients[-1, :, : -len(self.variables)]
        return dynamics.expected_path(latest, self._recent, horizon)

    def _marginal_forecasts(self, horizon: int) -> np.ndarray:
        return self._expected(horizon)[:, 0]

    def _next_period_path(self, level: float, smoothed: bool) -> pd.DataFrame:
        form, (n, m) = self._form(smoothed), (len(self.sample.index), len(self.variables))
        rows = np.arange(n)[:, None] + self.order - np.arange(self.order)
        lags = self._filled[rows].swapaxes(1, 2).reshape(n, m * self.order)
        z = np.column_stack([np.ones(n), lags, np.zeros((n, m))])
        expected = (z * form.coefficients[:, 0]).sum(axis=1)
        path = normal_band(self.sample.index, expected, form.variance(0, z), level)
        return self._once_known(path, smoothed, 0)

    def _details(self) -> dict[str, Any]:
        year, table = self.expected_paths(self.sample.per_year), self.equations()
        equations = []
        for name in self.variables:
            estimate, *bounds = self.long_run_path(variable=name).iloc[-1]
            equations.append(
                {"variable": name, **table.loc[name].to_dict()}
                | {"regressors": len(self._terms(name))}
                | {"coefficients": self.coefficients(name).iloc[-1].to_dict()}
                | {"long_run": estimate, "long_run_90": bounds, "year_ahead": year[name].iloc[-1]}
            )
        root = self.largest_root().iloc[-1]
        return {
            "variables": self.variables,
            "nsr_ci": self._equations[0].nsr_ci,
            "coefficients": equations[0]["coefficients"],
            "equations": equations,
            "largest_root": root,
            "explosive": root >= 1,
            "fans_explode": self.fans_explode,
        }

    def _summary_rows(self) -> list[tuple[str, str]]:
        rows = [("Variables", ", ".join(self.variables)), ("Order", str(self.order))]
        labels = [f"NSR of {name}" for name in self.variables]
        for label, each in zip(labels if self._own_nsr else ["NSR"], self._equations, strict=False):
            rows.append((f"{label}, maximum likelihood", each._estimate_in_words()))
        if (held := self._equations[0]._held_nsr) is not None:
            rows.append(("NSR, held at", ratio_in_words(held)))
        last = self.coefficients().iloc[-1]
        return [
            *rows,
            *((f"Inflation on {name}", f"{value:.3f}") for name, value in last.items()),
            ("Largest root", f"{self.largest_root().iloc[-1]:.3f}"),
            ("Log likelihood of the system", f"{self.loglik:.3f}"),
        ]
