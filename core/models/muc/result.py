"""A fitted local level with changing volatilities."""

import math

import numpy as np
import pandas as pd

from core.errors import require_one_of
from core.filters.particles import level as level_filter
from core.filters.particles.backward import Dynamics
from core.filters.particles.draws import root_key
from core.filters.particles.layout import LOG_RATIO, LOG_VARIANCE, MEAN, VARIANCE
from core.filters.particles.quantiles import mixture_quantiles
from core.forecasts import Futures, check_simulation
from core.models.muc.problem import LevelProblem, loadings
from core.models.shared.particle.problem import FUTURES, weights_of
from core.models.shared.particle.result import ParticleResult
from core.result import LEVEL, band, tail_probability


class MucResult(ParticleResult):
    """A fitted `MartingaleUC` or `StockWatsonUC`.

    `filtered` and `smoothed` are the trend's mean and quantiles; the other paths, medians.
    """

    name = "muc"
    title = "Martingale unobserved components"

    _problem: LevelProblem
    _OTHER_CURE = "or use als-sv, whose fat tails allow for outliers"
    _EXACT_TWIN = " Adaptive Least Squares of order 0 is this model, computed exactly."

    @property
    def components(self) -> tuple[str, ...]:
        """The names that `component` takes."""
        return ("trend",)

    def component(self, name: str, level: float = LEVEL, *, smoothed: bool = False) -> pd.DataFrame:
        """The mean and band of the `trend`, `noise` or `cycle`, or of the `slope` over a year."""
        require_one_of(name, self.components, "component")
        return self.smoothed(level) if smoothed else self.filtered(level)

    def filtered(self, level: float = LEVEL) -> pd.DataFrame:
        clouds = self._run.clouds
        moments = clouds[:, MEAN], clouds[:, VARIANCE]
        return self._problem.scale.centre + self._mixture_band(*moments, weights_of(clouds), level)

    def smoothed(self, level: float = LEVEL) -> pd.DataFrame:
        tail_probability(level)
        log_variance, log_ratio, weights = self._volatility_draws(smoothed=True)
        noise, drift = np.exp(log_variance), np.exp(log_variance + log_ratio)
        moments = level_filter.smooth(self._problem.standard, noise, drift)
        return self._problem.scale.centre + self._mixture_band(*moments, weights, level)

    @property
    def long_run(self) -> float:
        cloud = self._run.cloud
        return float(self._problem.scale.original(_mean(cloud[MEAN], weights_of(cloud))))

    def signal_to_noise(self, level: float = LEVEL, *, smoothed: bool = False) -> pd.DataFrame:
        """q, the variance of the trend's step over that of the noise: equation (8)."""
        _, log_ratio, weights = self._volatility_draws(smoothed)
        return np.exp(self._band_of(log_ratio, weights, level))

    def moving_average(self, level: float = LEVEL, *, smoothed: bool = False) -> pd.DataFrame:
        """ψ of (32): near 0 inflation is a random walk, and near -1 noise around a fixed level."""
        q = self.signal_to_noise(level, smoothed=smoothed)
        return -2 / (2 + q + np.sqrt(q * (q + 4)))

    def memory(self, level: float = LEVEL, *, smoothed: bool = False) -> pd.DataFrame:
        """The periods until an observation's weight has fallen to a tenth: equation (33)."""
        psi = self.moving_average(level, smoothed=smoothed).to_numpy()
        estimate, upper, lower = (math.log(0.1) / np.log(-psi)).T
        return band(self.sample.index, estimate, lower, upper)

    def simulate(
        self, horizon: int, *, draws: int = 10_000, seed: int = 0, noise: bool = True
    ) -> Futures:
        """Without `noise` the paths are those of the trend."""
        check_simulation(horizon, draws, seed)
        key = root_key(seed, FUTURES)
        paths = self._problem.futures(self._run, self._values, horizon, draws, key, noise)
        holds = ("today's trend", "its drift", "changing volatility", "future noise")
        return Futures(self.sample.future(horizon), paths, holds if noise else holds[:-1])

    @property
    def notes(self) -> tuple[str, ...]:
        if loadings(self._values).any():
            return super().notes
        return (
            *super().notes,
            "With neither volatility moving, the particles never renew and the likelihood is "
            f"erratic.{self._EXACT_TWIN}",
        )

    @property
    def _dynamics(self) -> Dynamics:
        a, b, c = loadings(self._values)
        return Dynamics(np.array([[a * a, a * b], [a * b, b * b + c * c]]), 0, 1)

    def _forecast_clouds(self, clouds: np.ndarray) -> np.ndarray:
        forecasts = clouds.copy()
        forecasts[:, VARIANCE] += np.exp(clouds[:, LOG_VARIANCE] + clouds[:, LOG_RATIO])
        return forecasts

    def _root_signal_to_noise(self, log_ratio: np.ndarray) -> np.ndarray:
        return np.exp(log_ratio / 2)

    def _mixture_band(
        self, means: np.ndarray, variances: np.ndarray, weights: np.ndarray, level: float
    ) -> pd.DataFrame:
        """In the data's units, as a distance from their centre."""
        tail = tail_probability(level)
        bounds = mixture_quantiles(means, variances, weights, (tail, 1 - tail))
        columns = np.vstack([_mean(means, weights), bounds.T])
        return band(self.sample.index, *self._problem.scale.unit * columns)


class UcsvResult(MucResult):
    name = "ucsv"
    title = "Stock and Watson's unobserved components"


def _mean(values: np.ndarray, weights: np.ndarray) -> np.ndarray:
    return np.einsum("...i,...i", values, weights, dtype=float) / weights.sum(axis=-1, dtype=float)
