"""Parameters with their priors. Samplers work on a scale on which each can take any value."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from scipy.special import gammaln

from core.errors import require_number
from core.models.shared.nsr_likelihood import LOWEST_NSR, long_run_size

Values = dict[str, float]

LARGEST_STEP = 3.0
FEWEST_DEGREES, MOST_DEGREES = 2.5, 200.0


@dataclass(frozen=True)
class Parameter(ABC):
    default: float
    """Used when nothing is estimated, and where a search begins."""
    low: float
    high: float
    off: float
    """The value that switches this part of the model off; NaN if there is none."""
    spread: float
    """Roughly how far from the default it may lie, on the free scale."""

    def free(self, value: np.ndarray) -> np.ndarray:
        return np.log(value)

    def natural(self, free: np.ndarray) -> np.ndarray:
        return np.exp(free)

    def stretch(self, value: np.ndarray) -> np.ndarray:
        """The derivative of `natural`, at this natural value."""
        return value

    @abstractmethod
    def log_prior(self, value: np.ndarray) -> np.ndarray: ...

    def grid(self, points: int) -> np.ndarray:
        """Where a likelihood profile is drawn by default."""
        reach = np.linspace(-2.5, 2, points) * self.spread
        grid = self.natural(self.free(np.array(self.default)) + reach)
        return np.unique(grid.clip(self.low, self.high))

    def require(self, value: object, name: str) -> None:
        if not (isinstance(value, float) and value == self.off):
            require_number(value, name, self.low, self.high)


@dataclass(frozen=True)
class Gamma(Parameter):
    shape: float
    mean: float

    def log_prior(self, value: np.ndarray) -> np.ndarray:
        rate = self.shape / self.mean
        kernel = (self.shape - 1) * np.log(value) - rate * value
        return kernel + self.shape * math.log(rate) - gammaln(self.shape)


class Uniform(Parameter):
    """Flat from `low` to `high`."""

    @property
    def _middle(self) -> float:
        return (self.high + self.low) / 2

    @property
    def _reach(self) -> float:
        return (self.high - self.low) / 2

    def free(self, value: np.ndarray) -> np.ndarray:
        return np.arctanh((value - self._middle) / self._reach)

    def natural(self, free: np.ndarray) -> np.ndarray:
        return self._middle + self._reach * np.tanh(free)

    def stretch(self, value: np.ndarray) -> np.ndarray:
        return self._reach - (value - self._middle) ** 2 / self._reach

    def log_prior(self, value: np.ndarray) -> np.ndarray:
        return np.full_like(value, -math.log(self.high - self.low))

    def grid(self, points: int) -> np.ndarray:
        return self._middle + self._reach * np.linspace(-0.95, 0.95, points)


class NoiseToSignal(Parameter):
    """Flat on the long-run gain, as for plain Adaptive Least Squares."""

    def log_prior(self, value: np.ndarray) -> np.ndarray:
        return np.log(value / np.hypot(0.5, value) / long_run_size(value) ** 2)


def volatility_step(default: float, prior_mean: float, per_year: int) -> Parameter:
    """Shephard's prior (62), a scaled χ²₃. Both figures are per quarter, and are rescaled so that
    a year's change in the log variance is the same at every frequency.
    """
    factor = math.sqrt(4 / per_year)
    return Gamma(default * factor, 0.0, LARGEST_STEP, 0.0, 0.8, 1.5, prior_mean * factor)


def noise_step(per_year: int) -> Parameter:
    """θ_σ, with Shephard's estimate and prior."""
    return volatility_step(0.23, 0.15, per_year)


def noise_to_signal(default: float) -> Parameter:
    return NoiseToSignal(default, LOWEST_NSR, 1e6, math.inf, 0.8)


CORRELATION = Uniform(0.0, -1.0, 1.0, 0.0, 0.8)
# The Gamma(2, rate 0.1) prior of Juárez and Steel (2010).
DEGREES_OF_FREEDOM = Gamma(6.0, FEWEST_DEGREES, MOST_DEGREES, math.inf, 0.8, 2.0, 20.0)
