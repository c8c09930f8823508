"""How sure a maximum likelihood estimate is (Hamilton 1994, sections 3.3 and 3.4)."""

import itertools
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from core.errors import InputError, quoted

Kind = Literal["hessian", "sandwich"]
Terms = Callable[[np.ndarray], np.ndarray]
"""From parameters (points, k) to each period's log likelihood (points, periods)."""

NO_CURVATURE = (
    "The likelihood is flat in some direction, so the data do not determine every parameter: "
    "there are no standard errors, and bands leave out parameter uncertainty."
)
NOT_CONVERGED = (
    "The search for the maximum of the likelihood did not converge, so the estimates may be "
    "wrong; try another sample or other starting values."
)

# Differences are taken over this many standard errors: far above rounding, and still quadratic.
_STEP = 0.005


@dataclass(frozen=True, eq=False)
class Curvature:
    """Covariances of the `free` parameters, the others being held; NaN if there is no maximum."""

    free: np.ndarray
    hessian: np.ndarray
    sandwich: np.ndarray
    shortfall: float
    """How much higher the log likelihood would be after one Newton step."""

    @property
    def defined(self) -> bool:
        return bool(np.isfinite(self.shortfall))

    def covariance(self, kind: Kind) -> np.ndarray:
        """Of all the parameters, with NaN for those held."""
        if kind not in ("hessian", "sandwich"):
            raise InputError(
                f"The kind {quoted(kind)} is unknown; use hessian or sandwich.", "kind"
            )
        full = np.full((len(self.free), len(self.free)), np.nan)
        full[np.ix_(self.free, self.free)] = getattr(self, kind)
        return full

    def draw(self, estimate: np.ndarray, count: int, rng: np.random.Generator) -> np.ndarray:
        """From (3.14), in mirrored pairs, which cancels much of the simulation error."""
        shocks = rng.standard_normal(((count + 1) // 2, len(self.hessian)))
        shocks = shocks @ np.linalg.cholesky(self.hessian).T
        draws = np.tile(estimate, (count, 1))
        draws[0::2, self.free] += shocks
        draws[1::2, self.free] -= shocks[: count // 2]
        return draws


def natural_units(terms: Terms, at: np.ndarray, room: np.ndarray) -> np.ndarray:
    """Roughly each parameter's standard error were the others known, whatever its units.

    No probe moves a parameter further than its `room`.
    """
    steps = np.minimum(np.where(at == 0, 1e-3, 1e-3 * np.abs(at)), room)
    for _ in range(12):
        moves = np.diag(steps)
        values = terms(np.vstack([at, at + moves, at - moves])).sum(axis=1)
        bend = np.abs(values[1:].reshape(2, -1).sum(axis=0) - 2 * values[0])
        change = np.clip(_STEP / np.sqrt(np.maximum(bend, 1e-300)), 0.03, 30)
        steps, before = np.minimum(steps * change, room), steps
        if np.all((steps <= 3 * before) & (before <= 3 * steps)):
            break
    return steps / _STEP


def curvature(terms: Terms, estimate: np.ndarray, room: np.ndarray) -> Curvature:
    """Equations (3.12) and (3.13) by central differences. A parameter with no `room` is held."""
    free = room > 0
    k = int(free.sum())
    steps = _STEP * natural_units(terms, estimate, room / 2)[free]
    moves = np.eye(len(estimate))[free] * steps[:, None]
    pairs = list(itertools.combinations(range(k), 2))
    moves = np.vstack([moves, *(moves[i] + moves[j] for i, j in pairs)])
    values = terms(np.vstack([estimate, estimate + moves, estimate - moves]))
    undefined = Curvature(free, np.full((k, k), np.nan), np.full((k, k), np.nan), np.nan)
    if not np.isfinite(values).all():
        return undefined
    up, down = np.split(values[1:] - values[0], 2)
    bend, scores = -(up + down).sum(axis=1), (up - down)[:k] / 2
    information = np.diag(bend[:k])
    for (i, j), joint in zip(pairs, bend[k:], strict=True):
        information[i, j] = information[j, i] = (joint - bend[i] - bend[j]) / 2
    if np.linalg.eigvalsh(information).min(initial=1.0) < 1e-6 * _STEP**2:
        return undefined
    inverse, slope, units = np.linalg.inv(information), scores.sum(axis=1), np.outer(steps, steps)
    sandwich = inverse @ scores @ scores.T @ inverse
    return Curvature(free, inverse * units, sandwich * units, float(slope @ inverse @ slope / 2))
