"""A fitted Adaptive Least Squares model with changing volatility and fat tails."""

import functools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from core.errors import InputError, quoted
from core.filters.particles import regression
from core.filters.particles.backward import Dynamics
from core.filters.particles.draws import root_key
from core.forecasts import Futures, check_simulation
from core.models.als_sv.errors import StableErrors, errors_of
from core.models.als_sv.problem import RegressionProblem
from core.models.shared import autoregression
from core.models.shared.nsr_likelihood import long_run_size
from core.models.shared.particle.problem import FUTURES
from core.models.shared.particle.result import ParticleResult, strata
from core.result import LEVEL, band, normal_band, tail_probability
from core.runtime import work

# An outlier is an error whose standard deviation is at least doubled.
_OUTLIER_VARIANCE = 4.0
_SMOOTHER_CHUNKS = 4


class AlsSvResult(ParticleResult):
    """A fitted `AdaptiveLeastSquaresSV`.

    `filtered` and `smoothed` are the inflation expected, in each period, for the next one.

    Bands for coefficients and what follows from them treat the mixture over particles as a normal
    with the same mean and covariance.
    """

    name = "als-sv"
    title = "Adaptive Least Squares with changing volatility and fat tails"

    _problem: RegressionProblem
    _OTHER_CURE = "or allow for outliers with a lower nu or alpha"

    @property
    def order(self) -> int:
        """The number of lags."""
        return self._problem.order

    @property
    def nsr(self) -> float:
        """The noise-to-signal ratio in use."""
        return self._values["nsr"]

    @property
    def nobs(self) -> int:
        return int(self._complete.sum())

    @property
    def params(self) -> dict[str, Any]:
        return {**self._values, "order": self.order}

    def profile(
        self,
        nsr: Sequence[float] | np.ndarray | None = None,
        *,
        replications: int = 8,
        level: float = LEVEL,
    ) -> pd.DataFrame:
        """`likelihood_profile` over the noise-to-signal ratio."""
        return self.likelihood_profile("nsr", nsr, replications=replications, level=level)

    def filtered(self, level: float = LEVEL) -> pd.DataFrame:
        return self._combination(self._problem.next_regressors(self._run), level, smoothed=False)

    def smoothed(self, level: float = LEVEL) -> pd.DataFrame:
        return self._combination(self._problem.next_regressors(self._run), level, smoothed=True)

    def long_run_path(self, level: float = LEVEL, *, smoothed: bool = False) -> pd.DataFrame:
        tail, (means, covariances) = tail_probability(level), self._moments(smoothed)
        intercept = np.tile(np.eye(self.order + 1)[0], (len(means), 1))
        bounds = autoregression.long_run_interval(means, covariances, intercept, self.order, tail)
        return band(self.sample.index, *self._problem.scale.original(np.array(bounds)))

    def coefficients(self, *, smoothed: bool = False) -> pd.DataFrame:
        """A row for each period and a column for each regressor."""
        paths = {
            name: self.coefficient_path(name, smoothed=smoothed) for name in self._problem.names
        }
        return pd.DataFrame({name: path["estimate"] for name, path in paths.items()})

    def coefficient_path(
        self, name: str, level: float = LEVEL, *, smoothed: bool = False
    ) -> pd.DataFrame:
        """One coefficient through time, with its band. `name` is a column of `coefficients`."""
        names, scale = self._problem.names, self._problem.scale
        if name not in names:
            raise InputError(f"{quoted(name)} is not a coefficient; choose from {names}.", "name")
        if j := names.index(name):
            means, covariances = self._moments(smoothed)
            return normal_band(self.sample.index, means[:, j], covariances[:, j, j], level)
        # The intercept is what is expected after lags of zero.
        x = np.append(1.0, scale.standard(np.zeros(self.order)))
        return self._combination(np.tile(x, (len(self.sample.index), 1)), level, smoothed)

    def outlier_probability(self, *, smoothed: bool = False) -> pd.Series:
        """That fat tails at least doubled the standard deviation of a period's error: s > 4."""
        _, log_ratio, weights = self._volatility_draws(smoothed)
        probability = (weights * (log_ratio > math.log(_OUTLIER_VARIANCE))).sum(axis=1, dtype=float)
        series = pd.Series(probability.clip(0, 1), self.sample.index, name="outlier_probability")
        return series.where(self._logpdf.notna())

    def predictive(self) -> pd.DataFrame:
        """The innovation is the normal score of `pit`, since fat tails are not to look normal.

        Stable errors make `sd` infinite.
        """
        table = super().predictive()
        if isinstance(errors_of(self._values), StableErrors):
            table["sd"] *= math.inf
        return table.assign(innovation=ndtri(table["pit"].clip(1e-15, 1 - 1e-15)))

    def simulate(
        self,
        horizon: int,
        *,
        draws: int = 10_000,
        seed: int = 0,
        coefficients: bool = True,
        drift: bool = True,
        noise: bool = True,
    ) -> Futures:
        """With a switch for each source of uncertainty, as for plain Adaptive Least Squares."""
        check_simulation(horizon, draws, seed)
        key, switches = root_key(seed, FUTURES), (coefficients, drift, noise)
        paths = self._problem.futures(self._run, self._values, horizon, draws, key, switches)
        sources = {
            "today's coefficients": coefficients,
            "their drift" if coefficients else "coefficient drift": drift,
            "changing volatility": (drift or noise) and self._values["theta_sigma"] > 0,
            "future noise": noise,
        }
        holds = tuple(source for source in sources if sources[source])
        return Futures(self.sample.future(horizon), paths, holds)

    @property
    def _fit_notes(self) -> tuple[str, ...]:
        notes, size = list(super()._fit_notes), min(float(long_run_size(self.nsr)), self.nobs)
        if self.order + 1 >= size:
            notes.append(
                f"Too many regressors for an effective sample size of about {size:.1f}. Raise the "
                "NSR or lower the order."
            )
        if np.isnan(self._problem.regressors[-1]).any():
            notes.append("The latest lags are missing, so forecasts of them stand in.")
        if math.isnan(self.long_run):
            notes.append(autoregression.no_long_run(self.quantity))
        return tuple(notes)

    @property
    def _fitted_dynamics(self) -> int:
        return int(self._problem.nsr_is_estimated)

    @property
    def _complete(self) -> np.ndarray:
        return np.isfinite(self._problem.rows).all(axis=1)

    @property
    def _dynamics(self) -> Dynamics:
        drift = math.inf if self.order else self.nsr**-2.0
        return Dynamics(np.array([[self._values["theta_sigma"] ** 2]]), 1, drift)

    def _forecast_clouds(self, clouds: np.ndarray) -> np.ndarray:
        return clouds

    def _root_signal_to_noise(self, log_ratio: np.ndarray) -> float:
        return 1 / self.nsr

    def _noise_factors(self, count: int, rng: np.random.Generator) -> np.ndarray:
        factors = super()._noise_factors(count, rng)
        return factors * errors_of(self._values).quantiles(strata(count, rng))

    def _moments(self, smoothed: bool) -> tuple[np.ndarray, np.ndarray]:
        """Of the coefficients on standardised data."""
        means, covariances = (
            self._once("_smoother", self._smooth) if smoothed else self._run.moments
        )
        return means, covariances

    def _smooth(self) -> tuple[np.ndarray, np.ndarray]:
        smooth = functools.partial(_smooth_along, self._problem, self.nsr**-2.0)
        chunks = np.split(self._paths, _SMOOTHER_CHUNKS, axis=2)
        parts = work.run_chunks(smooth, chunks, "Smoothing the coefficients")
        means, covariances = map(np.array, zip(*parts, strict=True))
        apart = means - means.mean(axis=0)
        return means.mean(axis=0), (covariances + apart[..., None] * apart[..., None, :]).mean(
            axis=0
        )

    def _combination(self, x: np.ndarray, level: float, smoothed: bool) -> pd.DataFrame:
        """The band of x'β, for a standardised row of regressors in each period."""
        tail_probability(level)
        (means, covariances), scale = self._moments(smoothed), self._problem.scale
        variance = scale.unit**2 * np.einsum("ti,tij,tj->t", x, covariances, x)
        return normal_band(
            self.sample.index, scale.original((x * means).sum(axis=1)), variance, level
        )

    def _marginal_forecasts(self, horizon: int) -> np.ndarray:
        regressors = np.tile(self._problem.next_regressors(self._run)[-1], (horizon, 1))
        return self._problem.scale.original(
            autoregression.expected_path(regressors, self.order, self._run.moments[0][-1])
        )

    def _figures(self) -> dict[str, float]:
        return super()._figures() | self.coefficients().iloc[-1].to_dict()

    def _details(self) -> dict[str, Any]:
        latest = self.coefficients().iloc[-1].to_dict()
        errors = "stable" if "alpha" in self._values else "t"
        return super()._details() | {"errors": errors, "coefficients": latest}

    def _summary_rows(self) -> list[tuple[str, str]]:
        latest = self.coefficients().iloc[-1].items()
        rows = [(f"Latest {name}", self._in_digits(name, value)) for name, value in latest]
        return [("AR order", str(self.order)), *super()._summary_rows(), *rows]


def _smooth_along(
    problem: RegressionProblem, rho: float, paths: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    cloud = regression.start(len(problem.names), paths[0, 0])
    return regression.smooth(cloud, problem.rows, problem.first, rho, np.ascontiguousarray(paths))
