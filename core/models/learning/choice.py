"""The constant gain whose one-step forecasts err least."""

import math
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property

import numpy as np

from core.errors import InputError
from core.models.learning.learner import Learner
from core.runtime.lazy_scipy import optimize

_LOWEST, _HIGHEST = 1e-4, 0.99
_POINTS = 48


class GainChoice:
    """For a learner's rule and sample. The decreasing gain is set against constant ones."""

    def __init__(self, learner: Learner) -> None:
        self._learner = learner if learner.gradient else replace(learner, rule="least-squares")

    def errors(self, gains: Iterable[float]) -> np.ndarray:
        """Root mean squared errors; NaN where the rule diverges."""
        return np.array([replace(self._learner, gain=float(gain)).rmse for gain in gains])

    @cached_property
    def _gains(self) -> np.ndarray:
        lowest, learner = _LOWEST, self._learner
        if learner.gradient:
            # A gradient step stays stable while the gain times x'x is small.
            lowest /= np.nanmean(np.square(learner.rows[:, :-1]).sum(axis=1))
        return np.geomspace(lowest, _HIGHEST, _POINTS)

    @cached_property
    def grid(self) -> tuple[np.ndarray, np.ndarray]:
        return self._gains, self.errors(self._gains)

    def chose(self, gain: float) -> bool:
        """Whether `gain` came from here. Asking never starts the search."""
        return vars(self).get("best") == gain

    def is_best_at_edge(self, gain: float) -> bool:
        return gain in self._gains[[0, -1]] and gain == self.best

    @cached_property
    def best(self) -> float:
        gains, errors = self.grid
        if np.isnan(errors).all():
            slowest = replace(self._learner, gain=float(gains[0]))
            raise InputError(
                f"The rule diverges at every gain, the lowest in {slowest.diverges_in}, where the "
                f"beliefs from its training fail; choose another start, or a lower order.",
                "gain",
            )
        at = int(np.nanargmin(errors))
        if at in (0, len(gains) - 1):
            return float(gains[at])
        found = optimize.minimize_scalar(
            lambda log: np.nan_to_num(self.errors([math.exp(log)])[0] / errors[at], nan=2.0),
            bounds=np.log(gains[[at - 1, at + 1]]),
            method="bounded",
        )
        return math.exp(found.x) if found.fun <= 1 else float(gains[at])
