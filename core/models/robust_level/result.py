"""A fitted robust local level."""

import math
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtr

from core.filters import grid
from core.filters.grid_level import FLOOR, Track
from core.forecasts import Futures, check_simulation
from core.models.robust_level.lattice import Lattice, Parameters
from core.models.robust_level.likelihood import LOWEST_NSR, Estimate
from core.models.robust_level.predictive import normal_scores
from core.result import LEVEL, Result, band, tail_probability
from core.sample import Sample

MOST_REFINEMENT = 3

_CHECK_REFINEMENT = 1.5
_TOLERATED_ERROR = 0.25


@dataclass(frozen=True, eq=False, repr=False)
class RobustLevelResult(Result):
    """A fitted `RobustLevel`.

    `filtered` and `smoothed` are the trend: its median, as an outlier gives it two modes.
    """

    name = "robust-level"
    title = "Local level with Student-t errors"
    _has_fat_tails = True

    sample: Sample
    _estimate: Estimate
    _refinement: int

    @cached_property
    def loglik(self) -> float:
        """Given the first observation."""
        return float(self._lattice.terms(self._track, self.sample.values).sum())

    @property
    def params(self) -> dict[str, Any]:
        found = self._estimate.parameters
        return {**vars(found), "level_scale": found.level_scale}

    @property
    def converged(self) -> bool:
        """Whether the search for the maximum of the likelihood succeeded."""
        return self._estimate.converged

    @cached_property
    def grid_error(self) -> float:
        """How far the log likelihood moves on a grid 1.5 times as fine and as wide."""
        parameters, y = self._estimate.parameters, self.sample.values
        finer = Lattice.suiting(parameters, y[0], _CHECK_REFINEMENT * self._refinement)
        return abs(float(finer.terms(finer.run(parameters, y), y).sum()) - self.loglik)

    def filtered(self, level: float = LEVEL) -> pd.DataFrame:
        return self._band(self._filtered, level)

    def smoothed(self, level: float = LEVEL) -> pd.DataFrame:
        return self._band(self._smoothed, level)

    @property
    def _estimated_count(self) -> int | None:
        return 3 - len(self._estimate.held)

    def predictive(self) -> pd.DataFrame:
        """The `innovation` is Φ⁻¹ of the `pit`, which is standard normal if the model is right."""
        track, lattice, y = self._track, self._lattice, self.sample.values
        points, masses = (array[:-1] for array in self._filtered)
        masses = masses / masses.sum(axis=1, keepdims=True)
        mean = (masses * points).sum(axis=1)
        variance = (masses * (points - mean[:, None]) ** 2).sum(axis=1)
        variance += track.noise.variance + track.shock.variance
        scores = normal_scores(track, lattice.steps(y)[1:, None] - points, masses)
        columns = {
            "mean": lattice.values(mean),
            "sd": lattice.spacing * np.sqrt(variance),
            "innovation": scores,
            "pit": ndtr(scores),
            "logpdf": np.where(np.isnan(y), np.nan, lattice.terms(track, y))[1:],
        }
        return pd.DataFrame(columns, self.sample.index[1:]).reindex(self.sample.index)

    def simulate(self, horizon: int, *, draws: int = 10_000, seed: int = 0) -> Futures:
        check_simulation(horizon, draws, seed)
        last, rng = self._track.in_period(len(self.sample.index) - 1), np.random.default_rng(seed)
        paths = future_paths(self._estimate.parameters, self._lattice, last, horizon, draws, rng)
        holds = ("today's trend", "its future shocks", "future noise")
        return Futures(self.sample.future(horizon), paths, holds)

    @cached_property
    def long_run(self) -> float:
        return super().long_run

    @property
    def _fit_notes(self) -> tuple[str, ...]:
        notes = [*self.sample.notes, *map(self._bound_note, self._estimate.on_bound)]
        if not self.converged:
            notes.append(
                "The search for the maximum of the likelihood did not converge, so the estimates "
                "may be wrong; hold some parameters fixed, or try another sample."
            )
        if self._track.terms.min() < math.log(FLOOR) / 2:
            notes.append(
                "Some observations are all but impossible with these parameters, and the grid "
                "cannot follow them; use fewer degrees of freedom or a larger scale."
            )
        elif self.grid_error > _TOLERATED_ERROR:
            cure = "Raise the refinement, or use" if self._refinement < MOST_REFINEMENT else "Use"
            notes.append(
                "The grid is too coarse for this series: on a finer one the log likelihood moves "
                f"by {self.grid_error:,.1f}. {cure} fewer degrees of freedom."
            )
        return tuple(notes)

    def __getstate__(self) -> dict[str, Any]:
        # The densities are large, and quicker to compute again than to send.
        return {field.name: getattr(self, field.name) for field in fields(self)}

    @cached_property
    def _lattice(self) -> Lattice:
        return Lattice.suiting(self._estimate.parameters, self.sample.values[0], self._refinement)

    @cached_property
    def _track(self) -> Track:
        return self._lattice.run(self._estimate.parameters, self.sample.values)

    @cached_property
    def _filtered(self) -> tuple[np.ndarray, np.ndarray]:
        return self._track.by_period(self._track.masses)

    @cached_property
    def _smoothed(self) -> tuple[np.ndarray, np.ndarray]:
        return self._track.by_period(self._track.smoothed())

    def _band(self, density: tuple[np.ndarray, np.ndarray], level: float) -> pd.DataFrame:
        tail = tail_probability(level)
        steps = grid.quantiles(*density, [0.5, tail, 1 - tail])
        return band(self.sample.index, *self._lattice.values(steps))

    @property
    def _fitted_dynamics(self) -> int:
        # A local level is an ARIMA(0, 1, 1), whose one coefficient the ratio sets.
        return int("nsr" not in self._estimate.held)

    def _bound_note(self, name: str) -> str:
        value = self.params[name]
        if name == "scale":
            coarser = ", or use quarterly data" if self.sample.frequency == "monthly" else ""
            return (
                "The scale of the noise is estimated at its lower bound, as happens when many "
                f"values repeat exactly; hold the scale fixed{coarser}."
            )
        if name == "nsr":
            meaning = (
                "the series is nearly all trend"
                if value < 2 * LOWEST_NSR
                else "the trend hardly moves"
            )
            return f"The noise-to-signal ratio is estimated at its bound of {value:g}: {meaning}."
        if math.isinf(value):
            return "The errors show no fat tails, so the estimate is the Gaussian local level."
        return (
            f"The degrees of freedom are estimated at their bound of {value:g}: the tails are "
            "fatter still, as when volatility changes greatly over the sample."
        )

    def _details(self) -> dict[str, Any]:
        return {"converged": self.converged, "grid_error": self.grid_error}

    def _summary_rows(self) -> list[tuple[str, str]]:
        found = self._estimate.parameters
        return [
            ("Degrees of freedom", f"{found.dof:,.2f}" if found.dof < math.inf else "infinite"),
            ("Scale of the noise", f"{found.scale:,.3f}"),
            ("Scale of the trend's shocks", f"{found.level_scale:,.3f}"),
            ("Noise-to-signal ratio", f"{found.nsr:,.2f}"),
            ("Log likelihood", f"{self.loglik:,.2f}"),
        ]


def future_paths(
    parameters: Parameters,
    lattice: Lattice,
    today: tuple[np.ndarray, np.ndarray],
    horizon: int,
    draws: int,
    rng: np.random.Generator,
) -> np.ndarray:
    """Shape (horizon, draws), from today's lattice points and their masses."""
    points, masses = today
    level = lattice.values(rng.choice(points, draws, p=masses / masses.sum()))
    drift = parameters.level_scale * parameters.shocks(rng, (horizon, draws)).cumsum(axis=0)
    return level + drift + parameters.scale * parameters.shocks(rng, (horizon, draws))
