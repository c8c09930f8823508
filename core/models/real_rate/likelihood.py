"""Maximum likelihood for the real-rate model.

The mean and the scale have closed forms, which leaves a search over atanh φ and log(σ_w/σ_v). It
starts from the peaks of a grid, since a weak signal gives the likelihood several.
"""

import functools
import math
from dataclasses import dataclass
from operator import itemgetter

import numpy as np
from scipy.special import expit

from core.filters import kalman_scalar
from core.runtime.lazy_scipy import optimize

HIGHEST_PHI = 0.9999

_BOX = np.array([[-math.atanh(HIGHEST_PHI), math.atanh(HIGHEST_PHI)], [-10.0, 10.0]])
_GRID = np.stack(np.meshgrid(np.arange(-3.9, 4.0, 0.4), np.arange(-2.0, 5.1, 0.7), indexing="ij"))
_MOST_STARTS = 4
_WORTH_A_START = 1.0
_NEWTON_STEPS = 8
_STEP = 1e-4
_PROBES = _STEP * np.array([[0.0, 1, 0, 1, -1, 0, -1], [0, 0, 1, 1, 0, -1, -1]])


@dataclass(frozen=True, eq=False)
class Estimate:
    parameters: np.ndarray
    """μ, φ, σ_v and σ_w."""
    loglik: float
    lr_constant: float
    """The likelihood ratio statistic against a constant rate plus noise."""
    converged: bool


def maximise(y: np.ndarray) -> Estimate:
    observed = y[np.isfinite(y)]
    centre, spread = observed.mean(), observed.std()
    standard = (y - centre) / spread
    profile = functools.partial(_profile, standard)

    starts = _peaks(profile(_GRID.reshape(2, -1))[0].reshape(_GRID.shape[1:]))
    point, height, slope = max((_climb(standard, start) for start in starts), key=itemgetter(1))
    uphill = np.clip(point + slope, *_BOX.T) - point
    # The search can only approach σ_w = 0, so that limit is tried as well.
    limit = np.array([point[0], -np.inf])
    if profile(limit[:, None])[0, 0] >= height - 1e-9:
        point = limit
    loglik, mean, variance = profile(point[:, None])[:, 0]
    sigmas = spread * np.sqrt(variance * expit([-2 * point[1], 2 * point[1]]))
    constant = -len(observed) / 2 * (math.log(2 * math.pi) + 1)
    return Estimate(
        np.array([centre + spread * mean, math.tanh(point[0]), *sigmas]),
        float(loglik - len(observed) * math.log(spread)),
        float(2 * (loglik - constant)),
        bool(np.abs(uphill).max() < 1e-3),
    )


def terms(y: np.ndarray, parameters: np.ndarray) -> np.ndarray:
    """Each period's log likelihood, for each row of parameters."""
    paths = kalman_scalar.run(y, parameters)
    variance = paths.predicted_variance + parameters[:, 3:] ** 2
    deviance = np.log(2 * math.pi * variance) + (y - paths.predicted) ** 2 / variance
    return np.where(np.isnan(y), 0.0, -deviance / 2)


def _profile(y: np.ndarray, points: np.ndarray) -> np.ndarray:
    return kalman_scalar.concentrated(y, np.tanh(points[0]), expit(2 * points[1]))


def _climb(y: np.ndarray, point: np.ndarray) -> tuple[np.ndarray, float, np.ndarray]:
    """A local maximum, its height and its slope.

    Near a regular peak Newton's method needs a few calls, which cost less than setting up a
    general optimiser. Ridges and bounds are left to one.
    """

    def probe(at: np.ndarray) -> tuple[float, np.ndarray, np.ndarray]:
        values = _profile(y, at[:, None] + _PROBES)[0]
        bend = (2 * values[0] - values[1:4] - values[4:]) / _STEP**2
        return values[0], (values[1:3] - values[4:6]) / (2 * _STEP), bend

    def loss(at: np.ndarray) -> tuple[float, np.ndarray]:
        height, slope, _ = probe(at)
        return -height, -slope

    trial, reached = point, -math.inf
    for _ in range(_NEWTON_STEPS):
        height, slope, (a, b, joint) = probe(trial)
        cross = (joint - a - b) / 2
        if height < reached or a <= 0 or a * b <= cross**2 or (np.abs(trial) > _BOX[:, 1]).any():
            break
        point, reached = trial, height
        step = np.array([[b, -cross], [-cross, a]]) @ slope / (a * b - cross**2)
        if step @ slope < 1e-11:
            return point, height, slope
        trial = point + step / max(np.abs(step).max(), 1.0)
    options = {"ftol": 1e-14, "gtol": 1e-6, "maxiter": 300}
    found = optimize.minimize(
        loss, point, jac=True, method="L-BFGS-B", bounds=_BOX, options=options
    )
    return found.x, -found.fun, -found.jac


def _peaks(heights: np.ndarray) -> np.ndarray:
    """The best grid points that neither neighbouring φ beats at its own best noise."""
    ridge = heights.max(axis=1)
    padded = np.pad(ridge, 1, constant_values=-np.inf)
    peak = (ridge >= padded[:-2]) & (ridge >= padded[2:]) & (ridge > ridge.max() - _WORTH_A_START)
    rows = np.flatnonzero(peak)
    rows = rows[np.argsort(-ridge[rows])[:_MOST_STARTS]]
    return _GRID[:, rows, heights[rows].argmax(axis=1)].T
