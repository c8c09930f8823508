"""The model's parameters, and the lattice that suits them."""

import math
from dataclasses import dataclass

import numpy as np

from core.errors import InputError
from core.filters.grid_level import Student, Track

_MOST_STEPS = 1e14


@dataclass(frozen=True)
class Parameters:
    scale: float
    nsr: float
    dof: float

    @property
    def level_scale(self) -> float:
        return self.scale / self.nsr

    def shocks(self, rng: np.random.Generator, shape: tuple[int, ...]) -> np.ndarray:
        """Of scale 1."""
        return (
            rng.standard_t(self.dof, shape) if self.dof < math.inf else rng.standard_normal(shape)
        )


@dataclass(frozen=True)
class Lattice:
    """The points `origin + spacing * i`, held to `reach` steps around each observation."""

    origin: float
    spacing: float
    reach: float

    @classmethod
    def suiting(cls, parameters: Parameters, origin: float, refinement: float) -> "Lattice":
        """The trapezoid rule's error falls exponentially once a step is below a density's width.

        The filtered density is about scale/√nsr wide, and never wider than the noise.
        """
        scale = parameters.scale
        spacing = scale * min(max(0.7 / math.sqrt(parameters.nsr), 0.09), 0.6) / refinement
        reach = (7 * scale + 3 * parameters.level_scale) * refinement
        return cls(origin, spacing, reach / spacing)

    def steps(self, y: np.ndarray) -> np.ndarray:
        steps = (y - self.origin) / self.spacing
        if (np.abs(steps) > _MOST_STEPS).any():
            raise InputError(
                "The series moves by more than a trillion times the scale of its noise; correct "
                "its extreme values, or hold the scale at a larger value.",
                "scale",
            )
        return steps

    def values(self, steps: np.ndarray) -> np.ndarray:
        return self.origin + self.spacing * steps

    def track(self, parameters: Parameters, periods: int) -> Track:
        noise = Student(parameters.scale / self.spacing, parameters.dof)
        shock = Student(parameters.level_scale / self.spacing, parameters.dof)
        return Track(periods, noise, shock, self.reach)

    def run(self, parameters: Parameters, y: np.ndarray) -> Track:
        return self.track(parameters, len(y)).run(self.steps(y))

    def terms(self, track: Track, y: np.ndarray) -> np.ndarray:
        """Log densities in the data's units; zero for the first period and missing ones."""
        return track.terms - math.log(self.spacing) * np.append(False, np.isfinite(y[1:]))
