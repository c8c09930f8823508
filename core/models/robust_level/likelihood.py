"""Maximum likelihood for the robust local level, over log scale, log NSR and 1/dof.

A pass of the filter is costly, so the search takes its curvature from the outer product of the
scores (Berndt, Hall, Hall and Hausman) and needs only a few steps. The lattice is held still
within each step, which keeps the likelihood smooth, and follows the parameters between steps.
"""

import math
from dataclasses import dataclass

import numpy as np

from core.models.robust_level.lattice import Lattice, Parameters
from core.runtime.lazy_scipy import optimize

LOWEST_NSR, HIGHEST_NSR = 0.1, 100.0
LOWEST_DOF = 2.1

_LONGEST_STEP = np.array([0.7, 1.0, 0.25])
_DIFFERENCE = 2e-4
_CLOSE_ENOUGH = 2e-3
_MOST_STEPS = 40


@dataclass(frozen=True)
class Estimate:
    parameters: Parameters
    converged: bool = True
    on_bound: tuple[str, ...] = ()
    held: tuple[str, ...] = ()


def maximise(
    y: np.ndarray, scale: float | None, nsr: float | None, dof: float | None, refinement: int
) -> Estimate:
    """The parameters that are not None are held."""
    held = {"scale": scale, "nsr": nsr, "dof": dof}
    free = np.flatnonzero([value is None for value in held.values()])
    changes = np.abs(np.diff(y[np.isfinite(y)]))
    typical = float(np.median(changes[changes > 1e-9 * changes.mean()]))
    lower = np.array([math.log(0.01), math.log(LOWEST_NSR), 0.0])
    upper = np.array([math.inf, math.log(HIGHEST_NSR), 1 / LOWEST_DOF])

    def parameters(point: np.ndarray) -> Parameters:
        return Parameters(
            float(scale or typical * math.exp(point[0])),
            float(nsr or min(max(math.exp(point[1]), LOWEST_NSR), HIGHEST_NSR)),
            float(dof or (max(1 / point[2], LOWEST_DOF) if point[2] > 1e-12 else math.inf)),
        )

    def terms(point: np.ndarray, lattice: Lattice) -> np.ndarray:
        return lattice.terms(lattice.run(parameters(point), y), y)

    point, converged = np.array([math.log(0.8), math.log(4.0), 0.3]), len(free) == 0
    lattice, here = None, np.zeros(0)
    for _ in range(0 if converged else _MOST_STEPS):
        suited = Lattice.suiting(parameters(point), y[0], refinement)
        if lattice is None or abs(math.log(suited.spacing / lattice.spacing)) > 0.15:
            lattice, here = suited, terms(point, suited)
        nudges = np.diag(np.where(point + _DIFFERENCE > upper, -_DIFFERENCE, _DIFFERENCE))
        scores = np.column_stack(
            [(terms(point + nudges[i], lattice) - here) / nudges[i, i] for i in free]
        )
        low = np.maximum(lower - point, -_LONGEST_STEP)
        high = np.minimum(upper - point, _LONGEST_STEP)
        step = np.zeros(3)
        step[free] = optimize.lsq_linear(scores, np.ones(len(y)), (low[free], high[free]), "bvls").x
        promised = float(scores.sum(axis=0) @ step[free])
        if converged := promised < _CLOSE_ENOUGH:
            point = point + step
            break
        there = terms(point + step, lattice)
        for _ in range(4):
            # The peak of the parabola with the promised slope and the gain that was found.
            gain = there.sum() - here.sum()
            factor = min(max(promised / max(2 * (promised - gain), 1e-12), 0.1), 4.0)
            if gain > 0 and 0.7 < factor < 1.5:
                break
            other = np.clip(factor * step, low, high)
            elsewhere = there if np.allclose(other, step) else terms(point + other, lattice)
            if gain <= 0 or elsewhere.sum() > there.sum():
                step, there, promised = other, elsewhere, promised * factor
            if there.sum() > here.sum():
                break
        else:
            break
        point, here = point + step, there
    on_bound = np.minimum(point - lower, upper - point) < 1e-9
    point = np.where(on_bound, np.where(point - lower < 1e-9, lower, upper), point)
    bounded = tuple(list(held)[i] for i in free if on_bound[i])
    given = tuple(name for name, value in held.items() if value is not None)
    return Estimate(parameters(point), converged, bounded, given)
