"""The specification of a learning rule."""

import contextlib
import math
from dataclasses import dataclass, replace
from typing import Any, get_args

import numpy as np
import pandas as pd

from core.errors import InputError, require_integer, require_one_of
from core.inputs import Data, dated_by_period, rates_of
from core.models.learning.choice import GainChoice
from core.models.learning.learner import Learner, Rule, Training, checked_gain
from core.models.learning.result import LearningResult
from core.models.shared.arguments import floats
from core.models.shared.regression import HIGHEST_ORDER, Regression, lay_out, paths_from
from core.models.shared.specification import option
from core.periods import PeriodLike
from core.sample import on_periods


@dataclass(frozen=True)
class Learning:
    """Agents who forecast with an autoregression, and correct it after each forecast error.

    Berardi and Galimberti (2012). `gain` may also be a Series on the data's periods, or an array
    with an entry for each value of the data, which gives every period a gain of its own.
    """

    rule: Rule = option(
        "least-squares",
        "least-squares (with a constant gain), decreasing (least squares with gain 1/t) or "
        "gradient (the stochastic gradient).",
    )
    order: int = option(1, "Number of lags.")
    gain: float | pd.Series | np.ndarray | None = option(
        None, "Hold the gain at this value. Default: choose it by one-step forecast error."
    )
    standardise: bool = option(
        True,
        "Give the stochastic gradient data in standard units, not in percent.",
    )

    def __post_init__(self) -> None:
        require_one_of(self.rule, get_args(Rule), "rule")
        require_integer(self.order, "order", 0, HIGHEST_ORDER)
        if self.gain is not None and self.rule == "decreasing":
            raise InputError(
                "The decreasing rule sets its own gain, 1/t; leave the gain out, or use the rule "
                "least-squares.",
                "gain",
            )
        if self.gain is not None and not _is_sequence(self.gain):
            checked_gain(self.gain, self.rule)

    def fit(
        self,
        y: Data,
        *,
        start: PeriodLike | None = None,
        end: PeriodLike | None = None,
        frequency: str | None = None,
    ) -> LearningResult:
        """Let the agents learn from the series, choosing their gain if none was given."""
        y = rates_of(y, frequency, start, end)
        regression = lay_out(y, self.order, start, end)
        training = Training.of(regression, self.standardise or self.rule != "gradient")
        learner = Learner(regression, self.rule, training, self._gain_for(y))
        choice = GainChoice(learner)
        chosen = self.gain is None and self.rule != "decreasing"
        return LearningResult(replace(learner, gain=choice.best) if chosen else learner, choice)

    def _gain_for(self, y: pd.Series) -> float | pd.Series | None:
        gain: Any = dated_by_period(self.gain)
        if not _is_sequence(gain):
            return None if gain is None else float(gain)
        if isinstance(gain, pd.Series) and not gain.index.is_unique:
            repeated = gain.index[gain.index.duplicated()][0]
            raise InputError(f"{repeated} has more than one gain; keep one.", "gain")
        with contextlib.suppress(TypeError, ValueError):
            series = pd.Series(floats(gain), gain.index if isinstance(gain, pd.Series) else y.index)
            if series.index.dtype == y.index.dtype:
                return on_periods(series)
        raise InputError(
            "A sequence of gains must be numbers: a Series on the data's periods, or an array "
            f"with one gain for each of its {len(y):,} values.",
            "gain",
        )

    def simulate_from_origins(
        self, y: pd.Series, origins: pd.PeriodIndex, horizon: int, draws: int, seed: int
    ) -> np.ndarray:
        """Simulated rates from each origin, of shape (origins, horizon, draws), for `evaluate`."""
        fit = self.fit(y, end=origins.min())

        def futures(known: Regression, rng: np.random.Generator) -> np.ndarray:
            learner = replace(fit._learner, regression=known)
            learner.require_stable()
            return learner.futures(math.sqrt(fit.sigma2), horizon, draws, rng)

        return paths_from(fit._regression, y, origins, seed, futures)


def _is_sequence(gain: object) -> bool:
    return isinstance(gain, pd.Series | np.ndarray | list | tuple)
