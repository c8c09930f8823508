"""Shephard's section 2.3.1: noise that has a memory, and a cycle about a trend that has a slope.

In each, σ² is the variance of all that is not trend, so σ and q mean what they do for white noise.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from core.filters.particles.components import System
from core.models.shared.particle.parameters import Gamma, Parameter, Uniform, Values

NoiseName = Literal["white", "ar", "ma", "cycle"]

_SHORTEST_CYCLE, _LONGEST_CYCLE = 0.5, 40.0
_STRONGEST = 0.99
# The first slope is as uncertain as if it had wandered from zero for this long.
_YEARS_OF_FIRST_SLOPE = 10


@dataclass(frozen=True)
class Noise:
    label: str
    parameters: Callable[[int], dict[str, Parameter]]
    """Given the periods in a year."""
    system: Callable[[Values, int], System]
    components: tuple[str, ...]
    """The names of the states. One without a name only carries the past."""


def _about_a_level(transition: np.ndarray, shocks: np.ndarray, variance: np.ndarray) -> System:
    """From the noise's own states: their transition, shocks, and stationary covariance over σ²."""
    d = len(transition) + 1
    whole, first = np.eye(d), np.zeros((d, d))
    whole[1:, 1:], first[1:, 1:] = transition, variance
    noise_shocks = np.vstack([np.zeros(shocks.shape[1]), shocks])
    return System(whole, np.eye(d, 1), noise_shocks, 1 - variance[0, 0], 0 * first, first)


def _autoregressive(values: Values, per_year: int) -> System:
    """Equation (5)."""
    rho, one = values["rho"], np.eye(1)
    return _about_a_level(rho * one, math.sqrt(1 - rho**2) * one, one)


def _moving_average(values: Values, per_year: int) -> System:
    """Equation (6)."""
    shocks = np.array([[1], [values["ma"]]]) / math.hypot(1, values["ma"])
    variance = shocks @ shocks.T
    variance[0, 0] = 1
    return _about_a_level(np.eye(2, k=1), shocks, variance)


def _trend_and_cycle(values: Values, per_year: int) -> System:
    """Equation (3). The states are μ, √(1 - ρ²) times ψ and its companion, and β."""
    rho, share, slope = values["rho"], values["cycle_share"], values["slope"]
    angle = 2 * math.pi / (values["cycle_years"] * per_year)
    cos, sin = rho * math.cos(angle), rho * math.sin(angle)
    cycle, on_slope = np.diag([0.0, 1, 1, 0]), np.diag([0.0, 0, 0, 1])
    return System(
        transition=np.array([[1, 0, 0, 1], [0, cos, sin, 0], [0, -sin, cos, 0], [0, 0, 0, 1]]),
        trend_shocks=np.array([[1, 0], [0, 0], [0, 0], [0, slope]]),
        noise_shocks=math.sqrt(share * (1 - rho**2)) * cycle[:, 1:3],
        white=1 - share,
        first_trend=slope**2 * _YEARS_OF_FIRST_SLOPE * per_year * on_slope,
        first_noise=share * cycle,
    )


def _cycle_parameters(per_year: int) -> dict[str, Parameter]:
    slope, shortest = 0.02 * 4 / per_year, max(_SHORTEST_CYCLE, 2 / per_year)
    return {
        "rho": Uniform(0.6, 0.0, _STRONGEST, 0.0, 0.6),
        "cycle_years": Gamma(5.0, shortest, _LONGEST_CYCLE, math.nan, 0.8, 2.0, 6.0),
        "cycle_share": Uniform(0.6, 0.0, 1.0, 0.0, 0.6),
        "slope": Gamma(slope, 0.0, 1.0, 0.0, 0.8, 1.5, slope),
    }


_COEFFICIENT = Uniform(0.2, -_STRONGEST, _STRONGEST, 0.0, 0.3)

NOISES = {
    "ar": Noise(
        "Autoregressive noise", lambda _: {"rho": _COEFFICIENT}, _autoregressive, ("trend", "noise")
    ),
    "ma": Noise(
        "Moving-average noise",
        lambda _: {"ma": _COEFFICIENT},
        _moving_average,
        ("trend", "noise", ""),
    ),
    "cycle": Noise(
        "Sloping trend and cycle",
        _cycle_parameters,
        _trend_and_cycle,
        ("trend", "cycle", "", "slope"),
    ),
}
"""All but white noise, which needs no state."""

NOISE_LABELS = {"white": "White noise"} | {name: noise.label for name, noise in NOISES.items()}
