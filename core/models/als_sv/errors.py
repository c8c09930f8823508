"""The laws of the errors. Each is √s times a normal, for a random s."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import chdtri

from core.filters.particles import stable
from core.models.shared.particle.parameters import DEGREES_OF_FREEDOM, Uniform, Values

ErrorsName = Literal["t", "stable"]

TAIL_PARAMETERS = {
    "t": ("nu", DEGREES_OF_FREEDOM),
    "stable": ("alpha", Uniform(1.85, 1.0, 2.0, 2.0, 0.5)),
}


@dataclass(frozen=True)
class StudentErrors:
    """Normal when `nu` is infinite."""

    nu: float

    @property
    def for_filter(self) -> tuple[float, np.ndarray]:
        """ν and the tables of `core.filters.particles.regression.advance`."""
        return self.nu, np.empty((0, 0), np.float32)

    def quantiles(self, levels: np.ndarray) -> np.ndarray:
        """Of s."""
        return np.ones_like(levels) if math.isinf(self.nu) else self.nu / chdtri(self.nu, levels)

    def draw(self, count: int, rng: np.random.Generator) -> np.ndarray:
        return np.ones(count) if math.isinf(self.nu) else self.nu / rng.chisquare(self.nu, count)


@dataclass(frozen=True)
class StableErrors:
    """With `alpha` below 2, so that the variance is infinite."""

    alpha: float

    @property
    def for_filter(self) -> tuple[float, np.ndarray]:
        return math.inf, stable.tables(self.alpha)

    def quantiles(self, levels: np.ndarray) -> np.ndarray:
        return stable.quantiles(self.alpha, levels)

    def draw(self, count: int, rng: np.random.Generator) -> np.ndarray:
        return self.quantiles(rng.random(count))


Errors = StudentErrors | StableErrors


def errors_of(values: Values) -> Errors:
    if values.get("alpha", 2) < 2:
        return StableErrors(values["alpha"])
    return StudentErrors(values.get("nu", math.inf))
