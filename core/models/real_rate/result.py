"""A fitted real-rate model."""

import functools
import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from core import periods
from core.errors import InputError
from core.filters import kalman_scalar
from core.forecasts import Futures, check_simulation
from core.models.real_rate import likelihood
from core.models.shared import inference
from core.result import LEVEL, Result, band, normal_band, normal_predictive, percent
from core.sample import Sample

_LABELS = {
    "mean": "Mean",
    "phi": "Persistence φ",
    "sigma_v": "Shock to the rate σ_v",
    "sigma_w": "Noise σ_w",
}
_PARAMETER_DRAWS = 2000
_DRAWS_AT_ONCE = 100
# The 5% value of χ² with two degrees of freedom: a rough guide, as φ vanishes under the null.
_WEAK_SIGNAL = 5.99


@dataclass(frozen=True, eq=False, repr=False)
class RealRateResult(Result):
    """A fitted `RealRate`.

    `filtered` and `smoothed` are the ex ante real rate, and the long run is its mean.
    """

    name = "real-rate"
    title = "Ex ante real rate"
    quantity = "real rate"

    sample: Sample
    _estimate: likelihood.Estimate
    _bill_rate: np.ndarray | None

    @property
    def loglik(self) -> float:
        return self._estimate.loglik

    @property
    def params(self) -> dict[str, Any]:
        return dict(zip(_LABELS, self._estimate.parameters.tolist(), strict=True))

    @property
    def converged(self) -> bool:
        """Whether the search for the maximum of the likelihood succeeded."""
        return self._estimate.converged

    def standard_errors(self, kind: inference.Kind = "hessian") -> dict[str, float]:
        """From the Hessian (3.12), or the sandwich (3.13); NaN for an estimate on its bound."""
        errors = np.sqrt(self._curvature.covariance(kind).diagonal())
        return dict(zip(_LABELS, errors.tolist(), strict=True))

    def filtered(self, level: float = LEVEL, *, parameter_uncertainty: bool = True) -> pd.DataFrame:
        return self._path(level, False, parameter_uncertainty)

    def smoothed(self, level: float = LEVEL, *, parameter_uncertainty: bool = True) -> pd.DataFrame:
        return self._path(level, True, parameter_uncertainty)

    def expected_inflation(
        self, level: float = LEVEL, *, smoothed: bool = False, parameter_uncertainty: bool = True
    ) -> pd.DataFrame:
        """The bill rate less the ex ante real rate: inflation expected over the bill's life."""
        if self._bill_rate is None:
            raise InputError(
                "Expected inflation needs the nominal rate; pass it to fit as bill_rate.",
                "bill_rate",
            )
        rate, lower, upper = self._path(level, smoothed, parameter_uncertainty).to_numpy().T
        bills = self._bill_rate
        return band(self.sample.index, bills - rate, bills - upper, bills - lower)

    def uncertainty(self, *, smoothed: bool = False) -> pd.DataFrame:
        """Mean squared errors: with `known` parameters, and (3.15)'s `filter` and `parameter`."""
        averaged, parameter = self._drawn_errors[int(smoothed)]
        known = self._moments(self._paths, smoothed)[1][0]
        columns = {"known": known, "filter": averaged, "parameter": parameter}
        return pd.DataFrame(columns, self.sample.index)

    def long_run_path(self, level: float = LEVEL, *, smoothed: bool = False) -> pd.DataFrame:
        """The estimated mean and its confidence interval, the same in every period."""
        ones = np.ones(len(self.sample.index))
        mean, error = self.params["mean"], self.standard_errors()["mean"]
        return normal_band(self.sample.index, mean * ones, error**2 * ones, level)

    @property
    def _estimated_count(self) -> int | None:
        return len(self.params)

    def predictive(self) -> pd.DataFrame:
        sd = np.sqrt(self._paths.predicted_variance[0] + self.params["sigma_w"] ** 2)
        return normal_predictive(self.sample, self._paths.predicted[0], sd)

    def simulate(
        self,
        horizon: int,
        *,
        draws: int = 10_000,
        seed: int = 0,
        parameter_uncertainty: bool = True,
        noise: bool = True,
    ) -> Futures:
        """The ex post rate, or with `noise=False` the ex ante rate."""
        check_simulation(horizon, draws, seed)
        parameter_rng, state_rng, noise_rng = np.random.default_rng(seed).spawn(3)
        parameters = self._estimate.parameters[None]
        holds = ["today's ex ante rate", "its future shocks", *(["future noise"] if noise else [])]
        if parameter_uncertainty and self._curvature.defined:
            parameters = self._draw(min(draws, _PARAMETER_DRAWS), parameter_rng)
            holds.insert(0, "the parameters")
        runs = (kalman_scalar.run(self.sample.values, part) for part in _in_parts(parameters))
        last = np.hstack([np.stack(self._moments(run, False))[:, :, -1] for run in runs])
        each = np.arange(draws) % len(parameters)
        mean, phi, sigma_v, sigma_w = parameters[each].T
        rate = last[0, each] + np.sqrt(last[1, each]) * state_rng.standard_normal(draws)
        paths = np.empty((horizon, draws))
        for step in range(horizon):
            rate = mean + phi * (rate - mean) + sigma_v * state_rng.standard_normal(draws)
            paths[step] = rate + sigma_w * noise_rng.standard_normal(draws) if noise else rate
        return Futures(self.sample.future(horizon), paths, tuple(holds))

    @property
    def _fit_notes(self) -> tuple[str, ...]:
        notes = list(self.sample.notes)
        phi, phi_error = self.params["phi"], self.standard_errors()["phi"]
        if not self.converged:
            notes.append(
                "The search for the maximum of the likelihood did not converge, so the estimates "
                "may be wrong; try another sample."
            )
        if self._estimate.lr_constant < _WEAK_SIGNAL:
            notes.append(
                "The series can hardly be told from a constant plus noise, so its split into an "
                "ex ante rate and noise is unreliable."
            )
        if self.params["sigma_w"] == 0:
            notes.append(
                "The noise σ_w is estimated at its bound of zero, so the ex ante rate equals the "
                "observed rate. σ_w has no standard error, and the bands take it as known."
            )
        if self._room[1] == 0:
            notes.append(
                f"The persistence φ is estimated at its bound of {phi:.4f}, so the rate does not "
                "look stationary. φ has no standard error, and the bands take it as known."
            )
        elif phi + 1.96 * phi_error > 1:
            notes.append(
                "The persistence φ cannot be told from 1, so the rate may have no mean to return "
                "to: the long-run figure is less certain than its range suggests."
            )
        if self._bill_rate is not None and np.isnan(self._bill_rate).any():
            lacking = periods.listed(list(self.sample.index[np.isnan(self._bill_rate)]))
            notes.append(f"Expected inflation is undefined for {lacking}: there is no bill rate.")
        return (*notes, *([] if self._curvature.defined else [inference.NO_CURVATURE]))

    @property
    def _fitted_dynamics(self) -> int:
        # An AR(1) plus noise is an ARMA(1, 1), and without the noise an AR(1).
        return 2 if self.params["sigma_w"] else 1

    @cached_property
    def _paths(self) -> kalman_scalar.Paths:
        return kalman_scalar.run(self.sample.values, self._estimate.parameters[None])

    @property
    def _room(self) -> np.ndarray:
        _, phi, sigma_v, sigma_w = self._estimate.parameters
        inside = abs(phi) < likelihood.HIGHEST_PHI - 1e-12
        return np.array([math.inf, 1 - abs(phi) if inside else 0.0, sigma_v, sigma_w])

    @cached_property
    def _curvature(self) -> inference.Curvature:
        terms = functools.partial(likelihood.terms, self.sample.values)
        return inference.curvature(terms, self._estimate.parameters, self._room)

    def _draw(self, count: int, rng: np.random.Generator) -> np.ndarray:
        """From (3.14), cut to the stationary range. The signs of σ_v and σ_w do not matter."""
        kept = np.empty((0, 4))
        while len(kept) < count:
            drawn = self._curvature.draw(self._estimate.parameters, _PARAMETER_DRAWS, rng)
            kept = np.vstack([kept, drawn[np.abs(drawn[:, 1]) < 1]])
        return kept[:count]

    @staticmethod
    def _moments(paths: kalman_scalar.Paths, smoothed: bool) -> tuple[np.ndarray, np.ndarray]:
        if smoothed:
            return paths.smoothed, paths.smoothed_variance
        return paths.filtered, paths.filtered_variance

    @cached_property
    def _drawn_errors(self) -> np.ndarray:
        """The two terms of (3.15): shape (filtered or smoothed, term, periods)."""
        parameters = self._estimate.parameters[None]
        if self._curvature.defined:
            parameters = self._draw(_PARAMETER_DRAWS, np.random.default_rng(0))
        total = np.zeros((2, 2, len(self.sample.index)))
        for part in _in_parts(parameters):
            paths = kalman_scalar.run(self.sample.values, part)
            for smoothed, sums in zip((False, True), total, strict=True):
                mean, variance = self._moments(paths, smoothed)
                sums[0] += variance.sum(axis=0)
                sums[1] += ((mean - self._moments(self._paths, smoothed)[0]) ** 2).sum(axis=0)
        return total / len(parameters)

    def _path(self, level: float, smoothed: bool, parameter_uncertainty: bool) -> pd.DataFrame:
        (mean,), (variance,) = self._moments(self._paths, smoothed)
        if parameter_uncertainty:
            variance = self._drawn_errors[int(smoothed)].sum(axis=0)
        return normal_band(self.sample.index, mean, variance, level)

    def _marginal_forecasts(self, horizon: int) -> np.ndarray:
        mean, phi = self._estimate.parameters[:2]
        return mean + phi ** np.arange(1, horizon + 1) * (self._paths.filtered[0, -1] - mean)

    def _latest(self) -> dict[str, float]:
        latest = {"ex_ante_rate": float(self._paths.filtered[0, -1])}
        if self._bill_rate is not None:
            latest["expected_inflation"] = float(self._bill_rate[-1]) - latest["ex_ante_rate"]
        return latest

    def _details(self) -> dict[str, Any]:
        errors = {"hessian": self.standard_errors(), "sandwich": self.standard_errors("sandwich")}
        return {"standard_errors": errors, "converged": self.converged, **self._latest()}

    def _summary_rows(self) -> list[tuple[str, str]]:
        hessian, sandwich = self.standard_errors(), self.standard_errors("sandwich")
        rows = []
        for name, value in self.params.items():
            errors = f"s.e. {hessian[name]:,.3f}, sandwich {sandwich[name]:,.3f}"
            errors = errors if math.isfinite(hessian[name]) else "no standard error"
            rows.append((_LABELS[name], f"{value:z,.3f}  ({errors})"))
        rows.append(("Log likelihood", f"{self.loglik:,.3f}"))
        for name, value in self._latest().items():
            rows.append((f"{name.replace('_', ' ').capitalize()}, last period", percent(value)))
        return rows


def _in_parts(parameters: np.ndarray) -> list[np.ndarray]:
    """Few enough draws at a time for their paths to stay in the processor's cache."""
    return np.split(parameters, range(_DRAWS_AT_ONCE, len(parameters), _DRAWS_AT_ONCE))
