"""What the results of all regressions with drifting coefficients have in common."""

from abc import abstractmethod
from functools import cached_property

import numpy as np
import pandas as pd

from core.errors import InputError, quoted
from core.filters.learning import discount_weights
from core.models.shared import autoregression
from core.models.shared.regression import RegressionResult
from core.result import LEVEL, band, normal_band, tail_probability


class DriftingResult(RegressionResult):
    """`filtered` and `smoothed` are the inflation expected, in each period, for the next one."""

    @abstractmethod
    def _moments(self, smoothed: bool) -> tuple[np.ndarray, np.ndarray]:
        """The coefficients (periods, k) and their covariance (periods, k, k).

        They apply to regressors less their `origins`. In the `_diffuse_periods` they hold only
        for what the data determine by then.
        """

    def _usual_moments(self, smoothed: bool) -> tuple[np.ndarray, np.ndarray]:
        """`_moments` with the intercept that belongs to regressors of zero."""
        means, covariance = self._moments(smoothed)
        if not self._regression.others:
            return means, covariance
        change = np.tile(np.eye(means.shape[1]), (len(means), 1, 1))
        change[:, 0] -= self._regression.origins
        return np.einsum("tij,tj->ti", change, means), change @ covariance @ change.mT

    @property
    @abstractmethod
    def gain(self) -> pd.Series: ...

    def weights(self) -> pd.Series:
        """Each observation's share in the latest coefficients. The shares sum to one."""
        weights = discount_weights(self.gain.to_numpy())
        return pd.Series(weights / weights.sum(), self.sample.index, name="weight")

    def forecast_error(self, after: pd.Period) -> float:
        """The root mean squared error of the one-step forecasts for later periods."""
        errors = self.sample.values - self.predictive()["mean"]
        return float(np.sqrt((errors[errors.index > after] ** 2).mean()))

    def coefficients(self, *, smoothed: bool = False) -> pd.DataFrame:
        """A row for each period and a column for each regressor."""
        return self._by_regressor(self._usual_moments(smoothed)[0], smoothed)

    def standard_errors(self, *, smoothed: bool = False) -> pd.DataFrame:
        """The standard errors of `coefficients`, in the same layout."""
        variances = self._usual_moments(smoothed)[1].diagonal(axis1=1, axis2=2)
        return self._by_regressor(np.sqrt(np.maximum(variances, 0)), smoothed)

    def coefficient_path(
        self, name: str, level: float = LEVEL, *, smoothed: bool = False
    ) -> pd.DataFrame:
        """One coefficient through time, with its band. `name` is a column of `coefficients`."""
        means, covariance = self._usual_moments(smoothed)
        j = self._column(name)
        estimate = self._where_known(means, smoothed)[:, j]
        return normal_band(self.sample.index, estimate, covariance[:, j, j], level)

    def filtered(self, level: float = LEVEL) -> pd.DataFrame:
        return self._next_period_path(level, smoothed=False)

    def smoothed(self, level: float = LEVEL) -> pd.DataFrame:
        return self._next_period_path(level, smoothed=True)

    def long_run_path(self, level: float = LEVEL, *, smoothed: bool = False) -> pd.DataFrame:
        """McCulloch's (31), with any other regressors held at each period's values."""
        is_usual = level == LEVEL and not smoothed
        bounds = self._usual_long_run if is_usual else self._long_run_bounds(level, smoothed)
        return band(self.sample.index, *bounds)

    @property
    def long_run(self) -> float:
        return float(self._usual_long_run[0][-1])

    @cached_property
    def _usual_long_run(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        return self._long_run_bounds(LEVEL, smoothed=False)

    def _long_run_bounds(
        self, level: float, smoothed: bool
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        (means, covariance), levels = self._moments(smoothed), self._regression.levels()
        means, lags = means.copy(), slice(1, self.order + 1)
        means[:, lags] = self._where_known(means, smoothed)[:, lags]
        means[self._undetermined(levels, smoothed)] = np.nan
        tail, levels = tail_probability(level), levels - self._regression.origins
        return autoregression.long_run_interval(means, covariance, levels, self.order, tail)

    @property
    def _fit_notes(self) -> tuple[str, ...]:
        notes = [*self.sample.notes, *self._warnings(), *self._regression.notes]
        if not autoregression.is_stationary(self._moments(False)[0][-1:, 1 : self.order + 1]):
            notes.append(autoregression.no_long_run(self.quantity))
        return tuple(notes)

    @abstractmethod
    def _warnings(self) -> list[str]: ...

    @cached_property
    def _next_regressors(self) -> np.ndarray:
        regressors, coefficients = self._regression.regressors, self._usual_moments(False)[0]
        return autoregression.fill_missing_lags(regressors, coefficients, self.order)[1:]

    def _next_period_path(self, level: float, smoothed: bool) -> pd.DataFrame:
        means, covariance = self._moments(smoothed)
        x = self._next_regressors - self._regression.origins
        variance = np.einsum("ti,ti->t", x, np.einsum("tij,tj->ti", covariance, x))
        expected = np.einsum("ti,ti->t", x, means)
        expected[self._undetermined(self._next_regressors, smoothed)] = np.nan
        return normal_band(self.sample.index, expected, variance, level)

    def _diffuse_periods(self, smoothed: bool) -> int:
        """How many periods pass before every coefficient is known."""
        return self._regression.first

    def _undetermined(self, x: np.ndarray, smoothed: bool) -> np.ndarray:
        """The periods t in which the data say nothing about x[t]'β."""
        early = np.arange(self._diffuse_periods(smoothed))
        return early[early < self._regression.known_from(x[early])] if len(early) else early

    def _where_known(self, values: np.ndarray, smoothed: bool) -> np.ndarray:
        """`values` (periods, k), with NaN until the data determine each coefficient."""
        values, early = values.copy(), np.arange(self._diffuse_periods(smoothed))
        values[: len(early)][early[:, None] < self._regression.coefficients_known_from] = np.nan
        return values

    def _marginal_forecasts(self, horizon: int) -> np.ndarray:
        regressors = self._regression.future_regressors(self._next_regressors[-1], horizon)
        return autoregression.expected_path(regressors, self.order, self._moments(False)[0][-1])

    def _column(self, name: str) -> int:
        names = self._regression.names
        if name not in names:
            raise InputError(f"No coefficient is called {quoted(name)}; choose from {names}.")
        return names.index(name)

    def _by_regressor(self, values: np.ndarray, smoothed: bool) -> pd.DataFrame:
        names = list(self._regression.names)
        return pd.DataFrame(self._where_known(values, smoothed), self.sample.index, names)

    def _latest_rows(self) -> list[tuple[str, str]]:
        last, errors = self.coefficients().iloc[-1], self.standard_errors().iloc[-1]
        return [
            (f"Latest {name}", f"{last[name]:.3f}  (s.e. {errors[name]:.3f})")
            for name in last.index
        ]
