"""The likelihood as a function of the noise-to-signal ratio: maximum, interval and profile."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.special import chdtri

from core.filters.als import concentrated_loglik, run_filter
from core.models.shared.regression import Regression
from core.result import normal_predictive

LOWEST_NSR = 0.01
INTERVAL_DROP = float(chdtri(1, 0.05)) / 2

# The kernel evaluates many ratios at once for little more than the cost of one, so a grid that
# is zoomed once beats a scalar optimiser, and it does not stop at a lesser peak.
_COARSE = np.append(np.linspace(0, 1, 47), np.inf)
_ZOOM = np.linspace(0, 1, 16)
# From seven evenly spaced values to the coefficients of the polynomial through them.
_INTERPOLATE = np.linalg.inv(np.vander(np.arange(-3, 4)))


def long_run_size(nsr: float | np.ndarray) -> float | np.ndarray:
    """McCulloch's (8): the limit of the effective sample size, and the reciprocal of the gain."""
    return 0.5 + np.hypot(0.5, nsr)


def _peak(values: np.ndarray) -> float:
    """The position of the maximum, interpolated between evenly spaced values."""
    best = int(values.argmax())
    middle = min(max(best, 3), len(values) - 4)
    near = values[middle - 3 : middle + 4]
    if best in (0, len(values) - 1) or near.min() == -math.inf:
        return best
    coefficients = (_INTERPOLATE @ (near - values[best])).tolist()
    x = float(best - middle)
    for _ in range(4):
        value = slope = curvature = 0.0
        for term in coefficients:
            value, slope, curvature = value * x + term, slope * x + value, curvature * x + 2 * slope
        if curvature >= 0:
            return best
        x -= slope / curvature
    return middle + x if abs(middle + x - best) < 1 else best


class NsrLikelihood:
    """With the noise variance concentrated out. Everything is computed when first needed."""

    def __init__(self, rows: np.ndarray, identified: np.ndarray, others: int = 0) -> None:
        self._rows = rows
        self._identified = identified
        self._others = others
        # Beyond 100 sample lengths the likelihood cannot be told from that at infinity.
        self._log_range = (math.log(LOWEST_NSR), math.log(100 * len(rows)))

    def __call__(self, nsr: np.ndarray) -> np.ndarray:
        return concentrated_loglik(self._rows, self._identified, nsr**-2.0, self._others)

    def at(self, nsr: float) -> float:
        return float(self(np.array([nsr], dtype=float))[0])

    @cached_property
    def _coarse(self) -> tuple[np.ndarray, np.ndarray]:
        low, high = self._log_range
        logs = low + (high - low) * _COARSE
        return logs, self(np.exp(logs))

    @cached_property
    def estimate(self) -> float:
        """The maximum-likelihood ratio; infinite when fixed coefficients fit best."""
        logs, values = self._coarse
        best = int(values.argmax())
        if best >= len(logs) - 2:
            return math.inf
        low, high = logs[max(best - 1, 0)], logs[best + 1]
        logs = low + (high - low) * _ZOOM
        values = self(np.exp(logs))
        return math.exp(low + (logs[1] - low) * _peak(values))

    @cached_property
    def maximum(self) -> float:
        return self.at(self.estimate)

    @property
    def lr_fixed(self) -> float:
        """The likelihood-ratio statistic against fixed coefficients."""
        if math.isinf(self.estimate):
            return 0.0
        return max(2 * (self.maximum - float(self._coarse[1][-1])), 0.0)

    @cached_property
    def interval(self) -> tuple[float, float]:
        """The 95% likelihood-ratio interval, reaching 0 or infinity where it is open-ended."""
        logs, values = self._coarse
        floor = self.maximum - INTERVAL_DROP
        inside = np.append(logs[values >= floor], math.log(self.estimate))
        low, high = min(inside.min(), logs[-2]), inside.max()
        lower = 0.0 if values[0] >= floor else self._crossing(floor, logs[logs < low][-1], low)
        upper = math.inf if high >= logs[-2] else self._crossing(floor, logs[logs > high][0], high)
        return lower, upper

    def _crossing(self, floor: float, outside: float, inside: float) -> float:
        """The ratio at which the likelihood reaches `floor`, between two log ratios."""
        for _ in range(3):
            logs = outside + (inside - outside) * _ZOOM
            values = self(np.exp(logs))
            first = max(int((values >= floor).argmax()), 1) if values[-1] >= floor else -1
            outside, inside = logs[first - 1], logs[first]
        return math.exp(np.interp(floor, values[[first - 1, first]], [outside, inside]))

    def posterior_quantiles(self, count: int) -> np.ndarray:
        """Equally likely ratios, under a flat prior on the long-run gain.

        A flat prior on log NSR would be improper (McCulloch's footnote 5); the gain lies in (0, 1).
        """
        logs, values = self._coarse
        likely = np.append(logs[values > self.maximum - 15], math.log(self.estimate))
        step = logs[1] - logs[0]
        low, high = np.clip([likely.min() - step, likely.max() + step], *self._log_range)
        edges = np.linspace(low, high, 129)
        prior = -np.diff(1 / long_run_size(np.exp(edges)))
        mass = prior * np.exp(self(np.exp((edges[:-1] + edges[1:]) / 2)) - self.maximum)
        cumulative = np.append(0, np.cumsum(mass)) / mass.sum()
        return np.exp(np.interp((np.arange(count) + 0.5) / count, cumulative, edges))


class SummedLikelihood(NsrLikelihood):
    """Of independent equations on one sample that share a ratio, each with its own noise."""

    def __init__(self, parts: Sequence[NsrLikelihood]) -> None:
        self._parts = parts
        self._log_range = parts[0]._log_range

    def __call__(self, nsr: np.ndarray) -> np.ndarray:
        return np.sum([part(nsr) for part in self._parts], axis=0)


def gaussian_estimates(regression: Regression) -> tuple[float, float]:
    """The NSR and noise variance with constant volatility, which other models are set against."""
    nsr = NsrLikelihood(regression.rows, regression.identified).estimate
    filtered = run_filter(regression.rows, regression.identified, nsr**-2.0)
    sigma2 = float(np.nanmean(filtered.error**2 / filtered.error_variance))
    regression.require_noise(sigma2)
    return nsr, sigma2


def gaussian_predictive(regression: Regression, nsr: float, sigma2: float) -> pd.DataFrame:
    filtered, sample = (
        run_filter(regression.rows, regression.identified, nsr**-2.0),
        regression.sample,
    )
    sd = np.sqrt(sigma2 * filtered.error_variance)
    return normal_predictive(sample, sample.values - filtered.error, sd)
