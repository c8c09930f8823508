"""Futures of an autoregression of order 0 or 1 that cannot explode.

After one extreme month the filter may put the slope near or beyond 1, and ordinary futures then
carry that month on for a year. Here the slope is drawn from inside (-1, 1), and does not drift.
"""

import functools
import math
from dataclasses import dataclass

import numpy as np
from scipy.special import log_ndtr, ndtri_exp

from core.filters.particles.layout import LOG_VARIANCE
from core.filters.particles.stationary import mirrored_futures
from core.models.als_sv.errors import Errors, errors_of
from core.models.als_sv.problem import RegressionProblem
from core.models.shared.particle.parameters import Values
from core.models.shared.particle.problem import Run, equally_likely

_GOLDEN = (math.sqrt(5) - 1) / 2
_TAILS = 4096


@dataclass(frozen=True, eq=False)
class StationaryProblem(RegressionProblem):
    def futures(
        self,
        run: Run,
        values: Values,
        horizon: int,
        draws: int,
        key: np.uint64,
        switches: tuple[bool, bool, bool] = (True, True, True),
    ) -> np.ndarray:
        """Mirrored pairs take most of the simulation's error out of the median."""
        (coefficients, drift, noise), pairs = switches, math.ceil(draws / 2)
        cloud = equally_likely(run.cloud, pairs)
        # Evenly spread over (0, 1), for all pairs and for any one particle's.
        places = (np.random.default_rng(int(key)).random() + _GOLDEN * np.arange(pairs)) % 1
        start = np.array([*_coefficients(cloud, self.order, places), cloud[LOG_VARIANCE]], float)
        if not coefficients:
            start[0], start[1], start[2] = start[0].mean(), 0, start[2].mean()
        steps = np.array([drift / values["nsr"], values["theta_sigma"], noise], float)
        last, tails = self.next_regressors(run)[-1, -1], _tails(errors_of(values))
        paths = mirrored_futures(start, last, steps, tails, key, horizon)
        return self.scale.original(paths.reshape(horizon, -1)[:, :draws])


def _coefficients(
    cloud: np.ndarray, order: int, places: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The intercept's mean and standard deviation given the slope, and the slope at these
    quantiles of each particle's normal, cut to (-1, 1). A cloud holds D, then U: see `solve`.
    """
    if order == 0:
        return cloud[1], cloud[0] ** -0.5, np.zeros(len(places))
    intercept_precision, precision, pull, intercept, mean = cloud[:5].astype(float)
    sd = precision**-0.5
    # Mirrored so that the interval lies in the lower tail, where logs keep their precision.
    low, high = log_ndtr((-1 - np.abs(mean)) / sd), log_ndtr((1 - np.abs(mean)) / sd)
    scores = ndtri_exp(high + np.log(places + (1 - places) * np.exp(low - high)))
    slope = (mean + np.where(mean < 0, -sd, sd) * scores).clip(-1, 1)
    return intercept - pull * slope, intercept_precision**-0.5, slope


@functools.lru_cache(maxsize=8)
def _tails(errors: Errors) -> np.ndarray:
    """Evenly spread factors that give a normal the errors' law."""
    return np.sqrt(errors.quantiles((np.arange(_TAILS) + 0.5) / _TAILS))
