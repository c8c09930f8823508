"""A fitted Adaptive Least Squares model."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from core.diagnostics import ChiSquareTest
from core.errors import InputError, quoted, require_integer, require_number
from core.filters import als
from core.forecasts import LARGEST_SEED, Futures, check_simulation
from core.models import autoregression
from core.models.als.likelihood import LOWEST_NSR, NsrLikelihood, long_run_size
from core.models.als.simulation import LastState, SimulatedTest, future_steps, simulate_fixed_test
from core.models.regression import Regression
from core.result import LEVEL, Result, band, normal_band, normal_predictive, tail_probability
from core.sample import Sample

_NSR_STRATA = 20


@dataclass(frozen=True, eq=False, repr=False)
class AlsResult(Result):
    """`filtered` and `smoothed` are the inflation expected, in each period, for the next one."""

    name = "als"
    title = "Adaptive Least Squares"

    _regression: Regression
    _likelihood: NsrLikelihood
    _held_nsr: float | None
    sample: Sample = field(init=False)
    _filtered: als.Filtered = field(init=False)

    def __post_init__(self) -> None:
        regression = self._regression
        filtered = als.run_filter(regression.rows, regression.first, self.nsr**-2.0)
        object.__setattr__(self, "sample", regression.sample)
        object.__setattr__(self, "_filtered", filtered)

    def with_nsr(self, nsr: float | None) -> "AlsResult":
        """The same data at another ratio (None: the estimate), without maximising again."""
        if nsr is not None:
            require_number(nsr, "nsr", LOWEST_NSR, math.inf)
        return AlsResult(self._regression, self._likelihood, nsr)

    @property
    def order(self) -> int:
        return self._regression.order

    @property
    def nobs(self) -> int:
        return int(self._regression.complete.sum())

    @property
    def nsr(self) -> float:
        return self.nsr_estimate if self._held_nsr is None else float(self._held_nsr)

    @property
    def nsr_estimate(self) -> float:
        """By maximum likelihood, even when `nsr` is held at another value."""
        return self._likelihood.estimate

    @property
    def nsr_ci(self) -> tuple[float, float]:
        """95%, by likelihood ratio; 0 or infinity where open-ended."""
        return self._likelihood.interval

    @cached_property
    def sigma2(self) -> float:
        return self._last_state.noise_sd**2

    @cached_property
    def loglik(self) -> float:
        return self._likelihood.at(self.nsr)

    @property
    def params(self) -> dict[str, Any]:
        return {"nsr": self.nsr, "sigma2": self.sigma2, "order": self.order}

    def profile(self, nsr: Sequence[float] | np.ndarray) -> pd.Series:
        """The log likelihood at each ratio, maximised over the noise variance."""
        ratios = np.array(nsr, dtype=float, ndmin=1)
        require_number(ratios.min(initial=math.inf), "nsr", LOWEST_NSR, math.inf)
        return pd.Series(self._likelihood(ratios), pd.Index(ratios, name="nsr"), name="loglik")

    @property
    def effective_size(self) -> pd.Series:
        """N_t of equation (6)."""
        return pd.Series(self._filtered.effective_size, self.sample.index, name="effective_size")

    @property
    def gain(self) -> pd.Series:
        """The weight 1/N_t on each new observation; zero where it is missing."""
        return (1 / self.effective_size).where(self._regression.complete, 0.0).rename("gain")

    @property
    def long_run_size(self) -> float:
        return float(long_run_size(self.nsr))

    def coefficients(self, *, smoothed: bool = False) -> pd.DataFrame:
        return self._by_regressor(self._moments(smoothed)[0])

    def standard_errors(self, *, smoothed: bool = False) -> pd.DataFrame:
        return self._by_regressor(np.sqrt(self._moments(smoothed)[1].diagonal(axis1=1, axis2=2)))

    def z_statistics(self, *, smoothed: bool = False) -> pd.DataFrame:
        """Local tests that a coefficient is zero in one period (section V)."""
        return self.coefficients(smoothed=smoothed) / self.standard_errors(smoothed=smoothed)

    def coefficient_path(
        self, name: str, level: float = LEVEL, *, smoothed: bool = False
    ) -> pd.DataFrame:
        means, covariance = self._moments(smoothed)
        j = self._column(name)
        return normal_band(self.sample.index, means[:, j], covariance[:, j, j], level)

    def filtered(self, level: float = LEVEL) -> pd.DataFrame:
        return self._next_period_path(level, smoothed=False)

    def smoothed(self, level: float = LEVEL) -> pd.DataFrame:
        return self._next_period_path(level, smoothed=True)

    def long_run_path(self, level: float = LEVEL, *, smoothed: bool = False) -> pd.DataFrame:
        """Equation (31), with any other regressors held at each period's values."""
        bounds = autoregression.long_run_interval(
            *self._moments(smoothed), self._regression.levels(), self.order, tail_probability(level)
        )
        return band(self.sample.index, *bounds)

    def predictive(self) -> pd.DataFrame:
        sd = np.sqrt(self.sigma2 * self._filtered.error_variance)
        return normal_predictive(self.sample, self.sample.values - self._filtered.error, sd)

    @property
    def lr_fixed(self) -> float:
        """Twice the log-likelihood gain of the estimate over fixed coefficients. It is not χ²."""
        return self._likelihood.lr_fixed

    def test_fixed(self, replications: int = 999, seed: int = 0) -> SimulatedTest:
        """`lr_fixed` with a p-value simulated under fixed coefficients and normal errors."""
        require_integer(replications, "replications", 19, 100_000)
        require_integer(seed, "seed", 0, LARGEST_SEED)
        return simulate_fixed_test(self._regression, self.lr_fixed, replications, seed)

    @property
    def global_test_periods(self) -> pd.PeriodIndex:
        return self.sample.index[self._test_periods]

    def global_test(self, *names: str) -> ChiSquareTest:
        """That these coefficients (by default the last) are zero throughout: equation (30)."""
        columns = sorted({self._column(name) for name in names or self._regression.names[-1:]})
        means, covariance = self._moments(smoothed=True)
        at = self._test_periods
        variances = covariance[:, columns][:, :, columns]
        statistic = als.global_statistic(means[:, columns], variances, self._discount, at)
        return ChiSquareTest(statistic, len(at) * len(columns))

    def simulate(
        self,
        horizon: int,
        *,
        draws: int = 10_000,
        seed: int = 0,
        coefficients: bool = True,
        drift: bool = True,
        noise: bool = True,
        nsr: bool = False,
    ) -> Futures:
        """Section VII, with a switch for each source of uncertainty.

        Without `noise` the paths are expected inflation, as in the paper's figures. With `nsr`
        the ratio is drawn from its posterior, whatever value this result holds it at.
        """
        check_simulation(horizon, draws, seed)
        regressors = self._known_future(horizon)
        states = self._posterior_states() if nsr else [self._last_state]
        steps = future_steps(states, draws, seed, coefficients, drift, noise)
        sources = {
            "today's coefficients": coefficients,
            "their drift": drift and coefficients,
            "coefficient drift": drift and not coefficients,
            "future noise": noise,
            "the NSR": nsr,
        }
        return Futures(
            self.sample.future(horizon),
            autoregression.iterate(regressors, self.order, steps),
            tuple(words for words, held in sources.items() if held),
        )

    def forecast(self, horizon: int) -> pd.DataFrame:
        forecast = super().forecast(horizon)
        self._known_future(horizon)
        return forecast

    @property
    def notes(self) -> tuple[str, ...]:
        notes = list(self.sample.notes)
        k, size = len(self._regression.names), min(self.long_run_size, self.nobs)
        if k >= size:
            notes.append(
                f"Too many regressors: {k} coefficients rest on an effective sample size of "
                f"{size:.1f}, so they are barely identified. Raise the NSR or lower the order."
            )
        if math.isinf(self.nsr_estimate):
            notes.append(
                "The likelihood is highest at NSR = infinity: fixed coefficients fit best."
            )
        elif math.isinf(self.nsr_ci[1]):
            notes.append("The NSR's interval is open-ended: fixed coefficients lie within it.")
        if self.nsr_ci[0] == 0:
            notes.append(
                "The NSR's interval reaches zero: the series looks like a random walk with no "
                "noise, as overlapping 12-month rates do."
            )
        if np.isnan(self._regression.regressors[-1, 1 : self.order + 1]).any():
            notes.append("Forecasts start from missing values, which the model has filled in.")
        if not autoregression.is_stationary(self._filtered.coefficients[-1:, 1 : self.order + 1]):
            notes.append("Long-run inflation is undefined: the latest AR roots are not stationary.")
        return tuple(notes)

    @cached_property
    def _last_state(self) -> LastState:
        return LastState.of(self._filtered, self.nsr)

    def _posterior_states(self) -> list[LastState]:
        rows, first = self._regression.rows, self._regression.first
        ratios = self._likelihood.posterior_quantiles(_NSR_STRATA)
        return [LastState.of(als.run_filter(rows, first, nsr**-2.0), nsr) for nsr in ratios]

    @cached_property
    def _discount(self) -> np.ndarray:
        return 1 / (1 + self.nsr**-2.0 * self._filtered.effective_size)

    @cached_property
    def _filter_moments(self) -> tuple[np.ndarray, np.ndarray]:
        return self._filtered.coefficients, self.sigma2 * self._filtered.covariance

    @cached_property
    def _smoother_moments(self) -> tuple[np.ndarray, np.ndarray]:
        return als.smooth(*self._filter_moments, self._discount)

    def _moments(self, smoothed: bool) -> tuple[np.ndarray, np.ndarray]:
        return self._smoother_moments if smoothed else self._filter_moments

    @cached_property
    def _next_regressors(self) -> np.ndarray:
        regressors, coefficients = self._regression.regressors, self._filtered.coefficients
        return autoregression.fill_missing_lags(regressors, coefficients, self.order)[1:]

    @property
    def _test_periods(self) -> np.ndarray:
        return als.global_test_periods(self._regression.first, len(self.sample.index), self.nsr)

    def _next_period_path(self, level: float, smoothed: bool) -> pd.DataFrame:
        means, covariance = self._moments(smoothed)
        x = self._next_regressors
        variance = np.einsum("ti,ti->t", x, np.einsum("tij,tj->ti", covariance, x))
        return normal_band(self.sample.index, np.einsum("ti,ti->t", x, means), variance, level)

    def _marginal_forecasts(self, horizon: int) -> np.ndarray:
        regressors = self._regression.future_regressors(self._next_regressors[-1], horizon)
        steps = [(self._filtered.coefficients[-1][:, None], 0.0)] * horizon
        return autoregression.iterate(regressors, self.order, steps)[:, 0]

    def _known_future(self, horizon: int) -> np.ndarray:
        regressors = self._regression.future_regressors(self._next_regressors[-1], horizon)
        if (unknown := np.isnan(regressors).any(axis=1)).any():
            raise InputError(
                f"Forecasts need the regressors for {self.sample.future(horizon)[unknown][0]}; "
                "extend exog past the sample or shorten the horizon.",
                "horizon",
            )
        return regressors

    def _column(self, name: str) -> int:
        names = self._regression.names
        if name not in names:
            raise InputError(f"No coefficient is called {quoted(name)}; choose from {names}.")
        return names.index(name)

    def _by_regressor(self, values: np.ndarray) -> pd.DataFrame:
        return pd.DataFrame(values, self.sample.index, list(self._regression.names))

    def _details(self) -> dict[str, Any]:
        g = self.global_test() if len(self._regression.names) > 1 else None
        return {
            "nsr_estimate": self.nsr_estimate,
            "nsr_ci": self.nsr_ci,
            "long_run_size": self.long_run_size,
            "coefficients": self.coefficients().iloc[-1].to_dict(),
            "tests": {
                "lr_fixed": self.lr_fixed,
                "jarque_bera": self.diagnostics().jarque_bera.statistic,
                "g": g and g.statistic,
                "g_dof": g and g.dof,
                "g_pvalue": g and g.pvalue,
            },
        }

    def _summary_rows(self) -> list[tuple[str, str]]:
        def ratio(value: float) -> str:
            return f"{value:.3f}" if math.isfinite(value) else "infinity"

        estimate = (
            f"{ratio(self.nsr_estimate)}  (95% interval {' to '.join(map(ratio, self.nsr_ci))})"
        )
        last, errors = self.coefficients().iloc[-1], self.standard_errors().iloc[-1]
        rows = [("AR order", str(self.order)), ("NSR, maximum likelihood", estimate)]
        if self._held_nsr is not None:
            rows.append(("NSR, held at", ratio(self.nsr)))
        rows += [
            ("Long-run effective sample size", ratio(self.long_run_size)),
            ("Noise variance", f"{self.sigma2:.3f}"),
            *(
                (f"Latest {name}", f"{last[name]:.3f}  (s.e. {errors[name]:.3f})")
                for name in last.index
            ),
            ("Log likelihood", f"{self.loglik:.3f}"),
            ("LR against fixed coefficients", f"{self.lr_fixed:.2f}  (5% value about 2.3)"),
        ]
        if len(last) > 1:
            rows.append((f"Global test, {last.index[-1]} = 0", str(self.global_test())))
        return [*rows, ("Jarque-Bera", str(self.diagnostics().jarque_bera))]
