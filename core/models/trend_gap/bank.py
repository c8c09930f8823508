"""A series as a trend, a passing gap and outliers, seen by a grid of Kalman filters.

Every constant is a ratio, stated for monthly data, so neither the units nor the country matter.
"""

import functools
import itertools
import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from core.filters import trend_gap
from core.filters.trend_gap import GAP, P11, P12, P22, SCALE, SCORE, TREND

# The variances of the trend's and the gap's shocks are multiples of the noise's.
TREND_SHOCKS = (0.0005, 0.002, 0.008, 0.032)
GAP_SLOPES = (0.3, 0.6, 0.8, 0.9)
GAP_SHOCKS = (0.05, 0.2, 0.8, 3.2)
OUTLIER_CHANCE, OUTLIER_VARIANCE = 0.05, 25.0
NOISE_VARIANCE = 1 - OUTLIER_CHANCE + OUTLIER_CHANCE * OUTLIER_VARIANCE

_SCALE_MEMORY, _SCORE_MEMORY = 0.94, 0.99
_FIRST_TREND_VARIANCE = 10.0
_LEAST_SCALE = 1e-6
_FIRST_RATES = {12: 24, 4: 8, 1: 8}


@functools.cache
def grid_for(per_year: int, with_trend: bool) -> np.ndarray:
    """Rows (q, φ, γ). Over a longer period shocks add up, and the noise averages out."""
    months = 12 // per_year
    grid = itertools.product(TREND_SHOCKS if with_trend else (0.0,), GAP_SLOPES, GAP_SHOCKS)
    return np.array(list(grid)) * [months**2, 1, months]


@dataclass(frozen=True, eq=False)
class FilterBank:
    grid: np.ndarray
    states: np.ndarray
    """(periods, filters, 7)"""
    ready: int
    """The last of the periods that set the starting values. No forecast may start before it."""
    seen: np.ndarray
    """Which periods have a rate."""
    _score_memory: float

    @classmethod
    def run(cls, y: np.ndarray, per_year: int, *, with_trend: bool = True) -> Self | None:
        """None if `y` is too short or too even to start from."""
        seen = np.isfinite(y)
        rates = y[seen]
        # Rates made from an index that grows evenly differ by their rounding.
        moved = np.abs(rates - rates[:1]) > 1e-9 * np.maximum.accumulate(np.abs(rates))
        if len(rates) < _FIRST_RATES[per_year] or not moved.any():
            return None
        first = rates[: max(_FIRST_RATES[per_year], moved.argmax() + 1)]
        variance = np.mean(np.diff(first) ** 2) / 2
        grid, months = grid_for(per_year, with_trend), 12 / per_year
        _, phi, gamma = grid.T
        start = np.zeros((len(grid), 7))
        if with_trend:
            start[:, TREND], start[:, P11] = first.mean(), _FIRST_TREND_VARIANCE
        start[:, P22], start[:, SCALE] = gamma / (1 - phi**2), variance / (1 + gamma / (1 + phi))
        # The best gain for a wandering variance grows with the root of the period's length.
        memory = _SCALE_MEMORY ** math.sqrt(months), _SCORE_MEMORY**months
        outliers = OUTLIER_CHANCE, OUTLIER_VARIANCE
        y = np.array(y, float)
        states = trend_gap.run_filter(y, grid, start, outliers, memory, _LEAST_SCALE * variance)
        return cls(grid, states, int(np.flatnonzero(seen)[len(first) - 1]), seen, memory[1])

    def smoothed(self) -> np.ndarray:
        return trend_gap.smooth(self.states, self.grid, self._score_memory, self.seen)

    def forecast(self, rows: np.ndarray, targets: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Means and variances, (rows, targets), of weighted sums of the rates after each of `rows`.

        `targets` has a row of weights for each sum, and a column for each period ahead.
        """
        q, phi, gamma = self.grid.T[:, :, None]
        # What a shock to the trend or to the gap in each coming period adds to each sum.
        on_trend = np.cumsum(targets[:, ::-1], axis=1)[:, ::-1]
        on_gap = np.zeros((len(q), len(targets), targets.shape[1] + 1))
        for step in reversed(range(targets.shape[1])):
            on_gap[..., step] = targets[:, step] + phi * on_gap[..., step + 1]
        shocks = q * (on_trend**2).sum(axis=1) + gamma * (on_gap**2).sum(axis=2)
        shocks += NOISE_VARIANCE * (targets**2).sum(axis=1)
        return mixture(self.states[rows], on_trend[:, 0], phi * on_gap[..., 0], shocks)

    def covariance(self, horizon: int) -> np.ndarray:
        """(horizon, horizon): of the rates after the last period."""
        state, ahead = self.states[-1], np.arange(1, horizon + 1)
        weights = weights_of(state)
        q, phi, gamma = self.grid.T
        decay = phi[:, None] ** ahead
        means = state[:, [TREND]] + state[:, [GAP]] * decay
        means -= weights @ means
        scaled = weights * state[:, SCALE]
        # The gap's shocks add its stationary covariance, less what today's gap would explain.
        stationary = gamma / (1 - phi**2)
        by_lag = (scaled * stationary) @ (decay / phi[:, None])
        cross = (scaled * state[:, P12]) @ decay
        return (
            (weights * means.T) @ means
            + scaled @ state[:, P11]
            + np.add.outer(cross, cross)
            + (scaled * (state[:, P22] - stationary) * decay.T) @ decay
            + by_lag[np.abs(np.subtract.outer(ahead, ahead))]
            + scaled @ q * np.minimum.outer(ahead, ahead)
            + scaled.sum() * NOISE_VARIANCE * np.eye(horizon)
        )


def weights_of(states: np.ndarray) -> np.ndarray:
    """Of the filters, for one period or for each."""
    weights = np.exp(states[..., SCORE] - states[..., SCORE].max(axis=-1, keepdims=True))
    return weights / weights.sum(axis=-1, keepdims=True)


def mixture(
    states: np.ndarray, a: np.ndarray | float, b: np.ndarray | float, shocks: np.ndarray | float = 0
) -> tuple[np.ndarray, np.ndarray]:
    """Over the filters, the mean and variance of a trend + b gap + shocks: (periods, sums)."""
    trend, gap, p11, p12, p22, scale, _ = np.moveaxis(states, -1, 0)[..., None]
    weights, means = weights_of(states)[..., None], a * trend + b * gap
    variances = scale * (a * a * p11 + 2 * a * b * p12 + b * b * p22 + shocks)
    # Sums in a fixed order, so that no bit depends on how many periods or sums are asked for.
    mean = np.cumsum(weights * means, axis=1)[:, -1]
    return mean, np.cumsum(weights * (variances + (means - mean[:, None]) ** 2), axis=1)[:, -1]
