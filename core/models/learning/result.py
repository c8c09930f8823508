"""A learning rule that has run through a sample."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from core import periods
from core.filters import als, learning
from core.forecasts import Futures, check_simulation
from core.models.learning.choice import GainChoice
from core.models.learning.learner import Learner, Rule, checked_gain
from core.models.shared.drifting import DriftingResult
from core.models.shared.regression import Regression
from core.result import normal_predictive
from core.sample import Sample

_ROUNDING = 1e-10


@dataclass(frozen=True, eq=False, repr=False)
class LearningResult(DriftingResult):
    """A fitted `Learning` rule.

    A rule makes point forecasts only. Its uncertainty is that of the Kalman filter which it
    equals, with one variance, `sigma2`, estimated from its forecast errors.
    """

    name = "learning"
    title = "Adaptive learning"

    _learner: Learner
    _choice: GainChoice
    sample: Sample = field(init=False)
    _regression: Regression = field(init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "_regression", self._learner.regression)
        object.__setattr__(self, "sample", self._regression.sample)
        self._learner.require_stable()
        self._regression.require_noise(self.sigma2)

    def with_gain(self, gain: float | None) -> "LearningResult":
        """The same data at another constant gain (None: the best), without choosing again."""
        rule = self._constant_rule
        gain = self.best_gain if gain is None else checked_gain(gain, rule)
        return LearningResult(replace(self._learner, rule=rule, gain=gain), self._choice)

    @property
    def rule(self) -> Rule:
        return self._learner.rule

    @property
    def gain(self) -> pd.Series:
        """In each period; zero where the data is missing."""
        return pd.Series(self._learner.gains, self.sample.index, name="gain")

    @property
    def best_gain(self) -> float:
        """The constant gain with the least `rmse`, whatever gain this result uses."""
        return self._choice.best

    @property
    def rmse(self) -> float:
        """Of the one-step forecasts after the training period."""
        return self._learner.rmse

    @property
    def trained_until(self) -> pd.Period:
        """The last period of training, and the first of every path."""
        return self.sample.index[self._learner.training.last]

    @cached_property
    def sigma2(self) -> float:
        return float(np.nanmean(self._learner.errors**2 / self._learner.path.error_variance))

    @cached_property
    def loglik(self) -> float:
        return float(self.predictive()["logpdf"].sum())

    @property
    def params(self) -> dict[str, Any]:
        """`gain` is the latest."""
        gain = float(self._learner.held_gains[-1])
        return {"rule": self.rule, "gain": gain, "sigma2": self.sigma2, "order": self.order}

    def profile(self, gains: Sequence[float] | np.ndarray | None = None) -> pd.Series:
        """`rmse` at constant gains (by default a wide grid); NaN where the rule diverges."""
        if gains is None:
            grid, errors = self._choice.grid
        else:
            grid = np.array([checked_gain(gain, self._constant_rule) for gain in np.ravel(gains)])
            errors = self._choice.errors(grid)
        return pd.Series(errors, pd.Index(grid, name="gain"), name="rmse")

    def weights(self) -> pd.Series:
        """Each observation's share in the latest fitted value at average regressors.

        For least squares these are the discounts (9). The gradient's depend on the data, can be
        negative, and include the training period's hold on its initial beliefs.
        """
        learner, complete = self._learner, self._regression.complete
        if not learner.gradient:
            return super().weights()
        x = learner.rows[:, :-1]
        later, on_start = learning.gradient_weights(*learner.course, x[complete].mean(axis=0))
        weights = np.append(np.zeros(learner.training.last), later)
        trained = np.flatnonzero(complete[: learner.training.last + 1])
        weights[trained] = on_start @ np.linalg.pinv(x[trained])
        return pd.Series(weights, self.sample.index, name="weight")

    def kalman_form(self) -> pd.DataFrame:
        """The Kalman filter that equals the rule, in each period.

        `noise` is its σ_t² and `signal` the variance x'Ω_t x that drift adds to the fitted value.
        They share an arbitrary unit, and either can be negative. `difference` is its one-step
        forecast less the rule's, as computed: rounding error only.
        """
        learner, form = self._learner, self._kalman
        difference = learner.training.scale * (form.forecast - learner.path.forecast)
        values = np.column_stack([form.noise, form.signal, difference])
        values[np.isnan(form.noise)] = np.nan
        columns = ["noise", "signal", "difference"]
        return pd.DataFrame(learner.on_sample(values), self.sample.index, columns)

    @property
    def kalman_difference(self) -> float:
        """The largest gap between the rule's forecasts and its Kalman form's."""
        return float(self.kalman_form()["difference"].abs().max())

    def predictive(self) -> pd.DataFrame:
        learner = self._learner
        mean = learner.training.centre + learner.training.scale * learner.path.forecast
        mean[0] = np.nan
        sd = np.where(np.isnan(mean), np.nan, np.sqrt(self.sigma2 * learner.path.error_variance))
        return normal_predictive(self.sample, learner.on_sample(mean), learner.on_sample(sd))

    def simulate(self, horizon: int, *, draws: int = 10_000, seed: int = 0) -> Futures:
        """Futures in which agents go on learning, at the latest gain or at 1/t."""
        check_simulation(horizon, draws, seed)
        rng = np.random.default_rng(seed)
        paths = self._learner.futures(math.sqrt(self.sigma2), horizon, draws, rng)
        drift = () if self.rule == "decreasing" else ("their drift",)
        holds = ("today's coefficients", *drift, "future noise")
        return Futures(self.sample.future(horizon), paths, holds)

    @property
    def _fitted_dynamics(self) -> int:
        gain = self._learner.gain
        return int(isinstance(gain, float) and self._choice.chose(gain))

    @property
    def _constant_rule(self) -> Rule:
        return "gradient" if self._learner.gradient else "least-squares"

    @cached_property
    def _kalman(self) -> learning.KalmanForm:
        learner = self._learner
        before = learner.held_gains[0]
        return learning.kalman_form(*learner.course, learner.gradient, learner.start, before)

    def _moments(self, smoothed: bool) -> tuple[np.ndarray, np.ndarray]:
        return self._smoother_moments if smoothed else self._filter_moments

    @cached_property
    def _covariance(self) -> np.ndarray:
        """The Kalman form's own P after each update."""
        learner = self._learner
        if learner.gradient:
            return learning.gradient_shrinkage(*learner.course)
        return learner.held_gains[:, None, None] * learning.inverse_moments(learner.path.roots)

    @cached_property
    def _filter_moments(self) -> tuple[np.ndarray, np.ndarray]:
        return self._in_data_units(self._learner.path.coefficients, self._covariance)

    @cached_property
    def _smoother_moments(self) -> tuple[np.ndarray, np.ndarray]:
        learner = self._learner
        filtered = learner.path.coefficients, self._covariance
        if learner.gradient:
            return self._in_data_units(*learning.smooth_gradient(*filtered))
        # A factor above one is a negative drift variance, which no smoother can use.
        factors = np.minimum(learning.forgetting(learner.course[1], learner.held_gains[0]), 1)
        return self._in_data_units(*als.smooth(*filtered, np.roll(factors, -1)))

    def _in_data_units(
        self, coefficients: np.ndarray, covariance: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        learner = self._learner
        matrix, _ = learner.training.to_data_units(self.order + 1)
        # The gradient's P is in units of its forecast variance times its gain.
        unit = learner.held_gains[:, None, None] if learner.gradient else 1.0
        covariance = self.sigma2 / learner.training.scale**2 * unit * covariance
        return learner.in_data_units(coefficients), learner.on_sample(
            matrix @ covariance @ matrix.T
        )

    def _warnings(self) -> list[str]:
        learner, form, notes = self._learner, self._kalman, []
        if learner.training.prolonged:
            notes.append(
                f"Training lasts until {periods.in_words(self.trained_until)}, since the rate only "
                "repeats itself before then. The forecast error, noise variance and likelihood "
                f"rest on the {np.isfinite(learner.errors).sum()} later observations."
            )
        if isinstance(learner.gain, float) and self._choice.is_best_at_edge(learner.gain):
            end = "lowest" if learner.gain < 0.5 else "highest"
            notes.append(
                f"Forecast errors are smallest at the {end} gain tried, so the chosen gain lies "
                "on a boundary."
            )
        if not learner.gradient and (size := 1 / learner.held_gains[-1]) <= self.order + 1:
            notes.append(
                f"Too many regressors: {self.order + 1} coefficients rest on about {size:.1f} "
                "observations, so they are barely identified. Lower the gain or the order."
            )
        if count := int(np.sum(form.noise < 0 if learner.gradient else form.noise > 1 + _ROUNDING)):
            cause = (
                "noise variance, as the step overshoots the observation"
                if learner.gradient
                else "signal variance, as the gain falls faster than 1/t"
            )
            notes.append(
                f"In {count} period{'s' * (count > 1)} the rule's Kalman form has a negative "
                f"{cause}. No model of the data fits the rule there; bands count it as zero."
            )
        return notes

    def _details(self) -> dict[str, Any]:
        return {
            "best_gain": self.best_gain,
            "rmse": self.rmse,
            "trained_until": str(self.trained_until),
            "coefficients": self.coefficients().iloc[-1].to_dict(),
            "kalman_difference": self.kalman_difference,
        }

    def _summary_rows(self) -> list[tuple[str, str]]:
        constant = isinstance(self._learner.gain, float)
        return [
            ("Rule", self.rule),
            ("AR order", str(self.order)),
            ("Trained until", str(self.trained_until)),
            ("Gain" if constant else "Latest gain", f"{self.params['gain']:.4g}"),
            ("Best constant gain", f"{self.best_gain:.4g}"),
            ("One-step forecast error (RMSE)", f"{self.rmse:.3f}"),
            *self._latest_rows(),
            ("Log likelihood", f"{self.loglik:.3f}"),
            ("Largest gap to the Kalman form", f"{self.kalman_difference:.1e}"),
        ]
