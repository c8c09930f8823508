"""A fitted Adaptive Least Squares model."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from core.diagnostics import ChiSquareTest
from core.errors import InputError, require_integer, require_number
from core.filters import als
from core.forecasts import LARGEST_SEED, Futures, check_simulation
from core.models.als.simulation import LastState, SimulatedTest, future_paths, simulate_fixed_test
from core.models.shared.drifting import DriftingResult
from core.models.shared.nsr_likelihood import LOWEST_NSR, NsrLikelihood, long_run_size
from core.models.shared.regression import Regression
from core.result import normal_predictive
from core.sample import Sample

_NSR_STRATA = 20


def ratio_in_words(value: float) -> str:
    return f"{value:.3f}" if math.isfinite(value) else "infinity"


@dataclass(frozen=True, eq=False, repr=False)
class AlsResult(DriftingResult):
    """A fitted `AdaptiveLeastSquares`.

    `filtered` and `smoothed` are the inflation expected, in each period, for the next one.
    """

    name = "als"
    title = "Adaptive Least Squares"

    _regression: Regression
    _likelihood: NsrLikelihood
    _held_nsr: float | None
    sample: Sample = field(init=False)
    _filtered: als.Filtered = field(init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "sample", self._regression.sample)
        object.__setattr__(self, "_filtered", self._run_filter(self.nsr))

    def with_nsr(self, nsr: float | None) -> "AlsResult":
        """The same data at another ratio (None: the estimate), without maximising again."""
        if nsr is not None:
            require_number(nsr, "nsr", LOWEST_NSR, math.inf)
        return AlsResult(self._regression, self._likelihood, nsr)

    @property
    def nsr(self) -> float:
        """The noise-to-signal ratio in use."""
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
        """The estimated variance of the noise."""
        return self._last_state.noise_sd**2

    @cached_property
    def loglik(self) -> float:
        variances = self._filtered.error_variance
        variances = self.sigma2 * variances[~np.isnan(variances)]
        return -0.5 * float(
            np.log(variances).sum() + len(variances) * math.log(2 * math.pi * math.e)
        )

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
        """The effective sample size that the filter approaches, in periods."""
        return float(long_run_size(self.nsr))

    def z_statistics(self, *, smoothed: bool = False) -> pd.DataFrame:
        """Local tests that a coefficient is zero in one period (section V)."""
        return self.coefficients(smoothed=smoothed) / self.standard_errors(smoothed=smoothed)

    @property
    def _estimated_count(self) -> int | None:
        """The noise variance and the NSR. The coefficients are states, not parameters."""
        return 1 + (self._held_nsr is None)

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
        """Those in which `global_test` reads the last coefficient."""
        return self.sample.index[self._test_periods([-1])]

    def global_test(self, *names: str) -> ChiSquareTest:
        """That these coefficients (by default the last) are zero throughout: equation (30).

        It covers the sample from the period in which the data first determine all of them.
        """
        columns = sorted({self._column(name) for name in names or self._regression.names[-1:]})
        means, covariance = self._usual_moments(smoothed=True)
        at = self._test_periods(columns)
        variances = covariance[:, columns][:, :, columns]
        statistic = als.global_statistic(means[:, columns], variances, self._discount, at)
        if math.isnan(statistic):
            raise InputError(
                "These regressors move together for so long that, at this NSR, their coefficients "
                "cannot be told apart; test them one at a time."
            )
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
        switches = coefficients, drift, noise
        paths = future_paths(regressors, self.order, states, draws, seed, *switches)
        sources = {
            "today's coefficients": coefficients,
            "their drift": drift and coefficients,
            "coefficient drift": drift and not coefficients,
            "future noise": noise,
            "the NSR": nsr,
        }
        return Futures(
            self.sample.future(horizon),
            paths,
            tuple(source for source, held in sources.items() if held),
        )

    def forecast(self, horizon: int = 1, *, steps: int | None = None) -> pd.DataFrame:
        forecast = super().forecast(horizon, steps=steps)
        self._known_future(len(forecast))
        return forecast

    @property
    def _fitted_dynamics(self) -> int:
        return int(self._held_nsr is None)

    def _warnings(self) -> list[str]:
        notes = []
        k, size = len(self._regression.names), min(self.long_run_size, self.nobs)
        if k >= size:
            fewer = "lower the order" if self._regression.exog is None else "drop regressors"
            notes.append(
                f"Too many regressors: {k} coefficients rest on an effective sample size of "
                f"{size:.1f}, so they are barely identified. Raise the NSR or {fewer}."
            )
        return notes + self._nsr_warnings()

    def _nsr_warnings(self) -> list[str]:
        notes = []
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
        return notes

    @cached_property
    def _last_state(self) -> LastState:
        return LastState.of(self._filtered, self.nsr)

    def _run_filter(self, nsr: float) -> als.Filtered:
        regression = self._regression
        return als.run_filter(regression.rows, regression.identified, nsr**-2.0, regression.others)

    def _posterior_states(self) -> list[LastState]:
        ratios = self._likelihood.posterior_quantiles(_NSR_STRATA)
        return [LastState.of(self._run_filter(nsr), nsr) for nsr in ratios]

    @cached_property
    def _discount(self) -> np.ndarray:
        return 1 / (1 + self.nsr**-2.0 * self._filtered.effective_size)

    @cached_property
    def _filter_moments(self) -> tuple[np.ndarray, np.ndarray]:
        return self._filtered.coefficients, self.sigma2 * self._filtered.covariance

    @cached_property
    def _smoother_moments(self) -> tuple[np.ndarray, np.ndarray]:
        return als.smooth(*self._filter_moments, self._discount, self._regression.origins)

    def _moments(self, smoothed: bool) -> tuple[np.ndarray, np.ndarray]:
        return self._smoother_moments if smoothed else self._filter_moments

    def _diffuse_periods(self, smoothed: bool) -> int:
        # Hindsight reaches back to the start only if the coefficients cannot have moved since.
        fixed = smoothed and math.isinf(self.nsr)
        return self._regression.earliest if fixed else self._regression.first

    def _test_periods(self, columns: list[int]) -> np.ndarray:
        first = int(self._regression.coefficients_known_from[columns].max())
        return als.global_test_periods(first, len(self.sample.index), self.nsr)

    def _known_future(self, horizon: int) -> np.ndarray:
        regressors = self._regression.future_regressors(self._next_regressors[-1], horizon)
        if (unknown := np.isnan(regressors).any(axis=1)).any():
            raise InputError(
                f"Forecasts need the regressors for {self.sample.future(horizon)[unknown][0]}; "
                "extend exog past the sample or shorten the horizon.",
                "horizon",
            )
        return regressors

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
            "regressor_tests": {
                name: {"z": z, "g": test.statistic, "g_dof": test.dof, "g_pvalue": test.pvalue}
                for name, z, test in self._regressor_tests()
            },
        }

    def _regressor_tests(self) -> list[tuple[str, float, ChiSquareTest]]:
        """For each regressor after the lags: its name, latest local test and global test."""
        names = self._regression.names[self.order + 1 :]
        return [(n, self.z_statistics()[n].iloc[-1], self.global_test(n)) for n in names]

    def _estimate_in_words(self) -> str:
        interval = " to ".join(map(ratio_in_words, self.nsr_ci))
        return f"{ratio_in_words(self.nsr_estimate)}  (95% interval {interval})"

    def _summary_rows(self) -> list[tuple[str, str]]:
        rows = [
            ("AR order", str(self.order)),
            ("NSR, maximum likelihood", self._estimate_in_words()),
        ]
        if self._held_nsr is not None:
            rows.append(("NSR, held at", ratio_in_words(self.nsr)))
        rows += [
            ("Long-run effective sample size", ratio_in_words(self.long_run_size)),
            ("Noise variance", f"{self.sigma2:.3f}"),
            *self._latest_rows(),
            ("Log likelihood", f"{self.loglik:.3f}"),
            ("LR against fixed coefficients", f"{self.lr_fixed:.2f}  (5% value about 2.3)"),
        ]
        for name in self._regression.names[max(self.order, 1) :]:
            rows.append((f"Global test, {name} = 0", str(self.global_test(name))))
        rows += [(f"Local test, {n} = 0", f"z = {z:.2f}") for n, z, _ in self._regressor_tests()]
        return [*rows, ("Jarque-Bera", str(self.diagnostics().jarque_bera))]
