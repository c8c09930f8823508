"""A rule applied to a sample: its training period, its gains, its path and its futures."""

import math
import numbers
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd

from core import periods
from core.errors import InputError, quoted
from core.filters import learning
from core.models.shared.autoregression import fill_missing_lags
from core.models.shared.regression import Regression

Rule = Literal["least-squares", "decreasing", "gradient"]

_TRAINING_YEARS = 2
_LEFT_TO_SCORE = 8
_EXPLODED = 1e12

# A rule has diverged once a forecast misses by this many times the data's whole range.
_RANGES_OFF = 3
# Least squares with a long memory can overshoot after an outlier, but it recovers.
_RANGES_OFF_WITH_MEMORY = 1e6


def checked_gain(gain: object, rule: Rule) -> float:
    highest = 100 if rule == "gradient" else 1
    if isinstance(gain, bool) or not (
        isinstance(gain, numbers.Real) and 1e-15 < float(gain) < highest
    ):
        raise InputError(
            f"gain must be a number above 0 and below {highest}, such as 0.02, not {quoted(gain)}.",
            "gain",
        )
    return float(gain)


@dataclass(frozen=True)
class Training:
    """The first periods, which form the initial beliefs and set the units of the regression."""

    last: int
    centre: float
    scale: float
    prolonged: bool = False
    """Whether it had to wait for the rate to vary."""

    @classmethod
    def of(cls, regression: Regression, standardise: bool) -> "Training":
        present = np.flatnonzero(regression.complete)
        count = max(_TRAINING_YEARS * regression.sample.per_year, 3 * len(regression.names))
        usual = int(present[min(count, len(present) - _LEFT_TO_SCORE) - 1])
        last = max(usual, regression.first)
        if (left := np.count_nonzero(present > last)) < _LEFT_TO_SCORE:
            raise InputError(
                "The rate repeats itself, so agents cannot form beliefs until "
                f"{periods.in_words(regression.sample.index[last])}, which leaves {left} forecasts "
                f"to score where {_LEFT_TO_SCORE} are needed; use a later end or a lower order.",
                "order",
            )
        if not standardise:
            return cls(last, 0.0, 1.0, last > usual)
        # The first lag is sure to vary. Without lags the scale cancels out.
        values = regression.rows[present[present <= last], 1]
        scale = float(values.std()) if regression.order else 1.0
        return cls(last, float(values.mean()), scale, last > usual)

    def standardised(self, rows: np.ndarray) -> np.ndarray:
        standard = (rows - self.centre) / self.scale
        standard[..., 0] = 1
        return standard

    def to_data_units(self, k: int) -> tuple[np.ndarray, np.ndarray]:
        """The matrix and the shift that turn standardised coefficients into the data's."""
        matrix = np.eye(k)
        matrix[0] = [self.scale, *[-self.centre] * (k - 1)]
        return matrix, self.centre * np.eye(k)[0]


@dataclass(frozen=True, eq=False)
class Learner:
    """Arrays of the `path` begin in the last training period, where nothing is updated."""

    regression: Regression
    rule: Rule
    training: Training
    gain: float | pd.Series | None
    """None only for the decreasing gain."""

    @property
    def gradient(self) -> bool:
        return self.rule == "gradient"

    @cached_property
    def rows(self) -> np.ndarray:
        return self.training.standardised(self.regression.rows)

    @cached_property
    def gains(self) -> np.ndarray:
        """For every period of the sample; zero where the data is missing."""
        complete = self.regression.complete
        if isinstance(self.gain, pd.Series):
            return self._checked(self.gain.reindex(self.regression.sample.index).to_numpy())
        gains = 1 / np.maximum(complete.cumsum(), 1) if self.gain is None else self.gain
        return np.where(complete, gains, 0.0)

    @cached_property
    def held_gains(self) -> np.ndarray:
        """Along the path, the latest gain that was used."""
        latest = np.maximum.accumulate(np.where(self.gains > 0, np.arange(len(self.gains)), 0))
        return self.gains[latest[self.training.last :]]

    @cached_property
    def course(self) -> tuple[np.ndarray, np.ndarray]:
        """The rows and the gains along the path."""
        last = self.training.last
        return self.rows[last:], np.append(0.0, self.gains[last + 1 :])

    @cached_property
    def start(self) -> learning.Beliefs:
        span = slice(self.training.last + 1)
        rows, present = self.rows[span], 1.0 * self.regression.complete[span]
        if self.gradient:
            ols = learning.weighted_beliefs(rows, present)
            return learning.Beliefs(ols.coefficients, np.eye(len(ols.root)))
        weights = learning.discount_weights(self.gains[span])
        return learning.weighted_beliefs(rows, np.maximum(weights, 1e-200 * present))

    @cached_property
    def path(self) -> learning.Learned:
        return learning.learn(*self.course, self.gradient, self.start)

    @cached_property
    def errors(self) -> np.ndarray:
        """One-step forecast errors along the path, in the data's units."""
        with np.errstate(over="ignore"):
            errors = self.training.scale * (self.course[0][:, -1] - self.path.forecast)
        errors[0] = np.nan
        return errors

    @cached_property
    def diverges_in(self) -> pd.Period | None:
        regression, last = self.regression, self.training.last
        fragile = self.gradient | (2 * len(regression.names) * self.held_gains > 1)
        limit = np.where(fragile, _RANGES_OFF, _RANGES_OFF_WITH_MEMORY) * regression.spread
        lost = regression.complete[last:] & ~(np.abs(self.errors) <= limit)
        lost[0] = False
        # The last update meets no outcome, so its forecast is set against the last value.
        with np.errstate(over="ignore", invalid="ignore"):
            ahead = self.training.standardised(regression.regressors[-1])
            leap = self.training.scale * (ahead @ self.path.coefficients[-1] - self.rows[-1, -1])
        lost[-1] |= abs(leap) > limit[-1]
        return regression.sample.index[last + lost.argmax()] if lost.any() else None

    @property
    def rmse(self) -> float:
        """NaN if the rule diverges."""
        return math.sqrt(np.nanmean(self.errors**2)) if self.diverges_in is None else math.nan

    @cached_property
    def coefficients(self) -> np.ndarray:
        return self.in_data_units(self.path.coefficients)

    def in_data_units(self, coefficients: np.ndarray) -> np.ndarray:
        matrix, shift = self.training.to_data_units(coefficients.shape[1])
        return self.on_sample(np.einsum("ij,tj->ti", matrix, coefficients) + shift)

    def on_sample(self, along_path: np.ndarray) -> np.ndarray:
        untrained = np.full((self.training.last, *along_path.shape[1:]), np.nan)
        return np.concatenate([untrained, along_path])

    def require_stable(self) -> None:
        if self.diverges_in is None:
            return
        cause = (
            "each correction overshoots by more than the error that it corrects"
            if self.gradient
            else "too few recent observations carry weight to fix the coefficients"
        )
        gain = f"a gain of {self.gain:.3g}" if isinstance(self.gain, float) else "these gains"
        raise InputError(
            f"With {gain} the rule diverges in {periods.in_words(self.diverges_in)}: {cause}, so "
            "its forecasts explode; lower the gain or the order.",
            "gain",
        )

    def futures(
        self, noise_sd: float, horizon: int, draws: int, rng: np.random.Generator
    ) -> np.ndarray:
        """(horizon, draws) from the Kalman form's innovations, which need no positive variances."""
        training, regression = self.training, self.regression
        if self.gain is None:
            gains = 1 / (regression.complete.sum() + np.arange(1.0, horizon + 1))
        else:
            gains = np.full(horizon, self.held_gains[-1])
        next_row = fill_missing_lags(regression.regressors, self.coefficients, regression.order)[-1]
        x, spread = training.standardised(next_row), noise_sd / training.scale
        paths = spread * rng.standard_normal((horizon, draws))
        beliefs = self.path.coefficients[-1], self.path.roots[-1]
        learning.run_on(x, gains, self.gradient, *beliefs, paths, _EXPLODED * spread)
        return training.centre + training.scale * paths

    def _checked(self, given: np.ndarray) -> np.ndarray:
        regression = self.regression
        gains = np.where(regression.complete, given, 0.0)
        # A gain of one forgets everything, which is harmless only while there is nothing to forget.
        highest = np.full(len(gains), np.inf if self.gradient else 1.0)
        highest[regression.complete.argmax()] += 1e-12
        if (wrong := regression.complete & ~((gains > 0) & (gains < highest))).any():
            allowed = "positive" if self.gradient else "above 0 and below 1"
            given_gain = "missing" if np.isnan(gains[wrong][0]) else f"{gains[wrong][0]:g}"
            raise InputError(
                f"The gain is {given_gain} in {regression.sample.index[wrong][0]}; give "
                f"every period with data a gain that is {allowed}.",
                "gain",
            )
        return gains
