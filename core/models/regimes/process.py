"""A switching autoregression at given parameters, and what it implies for the future."""

from dataclasses import dataclass

import numpy as np

from core.filters import markov
from core.models.shared import autoregression


@dataclass(frozen=True, eq=False)
class Process:
    """y_t = intercepts[s_t] + slopes · lags + noise with variances[s_t]."""

    intercepts: np.ndarray
    slopes: np.ndarray
    variances: np.ndarray
    transition: np.ndarray

    @property
    def means(self) -> np.ndarray:
        """Where the series would settle if each regime lasted."""
        return self.intercepts / (1 - self.slopes.sum())

    @property
    def long_run(self) -> float:
        return float(markov.ergodic(self.transition) @ self.means)

    def reordered(self, order: np.ndarray) -> "Process":
        transition = self.transition[np.ix_(order, order)]
        return Process(self.intercepts[order], self.slopes, self.variances[order], transition)

    def net_of_lags(self, rows: np.ndarray) -> np.ndarray:
        return rows[:, -1] - (rows[:, 1:-1] * self.slopes).sum(axis=1)

    def infer(self, rows: np.ndarray) -> markov.Inference:
        values = self.net_of_lags(rows)
        return markov.infer(values, self.intercepts, self.variances, self.transition)

    def next_regressors(self, regressors: np.ndarray, filtered: np.ndarray) -> np.ndarray:
        """The last row of `regressors`, with any missing lag replaced by its forecast."""
        intercepts = filtered @ (self.transition @ self.intercepts)
        coefficients = np.column_stack([intercepts, np.tile(self.slopes, (len(filtered), 1))])
        return autoregression.fill_missing_lags(regressors, coefficients, len(self.slopes))[-1]

    def future_probabilities(self, now: np.ndarray, horizon: int) -> np.ndarray:
        """Equation (4.25), for each of the next `horizon` periods."""
        probabilities = np.empty((horizon, len(now)))
        for step in range(horizon):
            probabilities[step] = now = now @ self.transition
        return probabilities

    def drawn_intercepts(
        self, now: np.ndarray, horizon: int, draws: int, rng: np.random.Generator, noise: bool
    ) -> np.ndarray:
        """(horizon, draws): the intercepts along random regime paths, plus any noise."""
        regime_rng, noise_rng = rng.spawn(2)
        thresholds = np.cumsum(self.transition, axis=1).T[:-1]
        regime = np.searchsorted(np.cumsum(now)[:-1], regime_rng.random(draws), side="right")
        drawn, sd = np.empty((horizon, draws)), np.sqrt(self.variances)
        for step in range(horizon):
            regime = (regime_rng.random(draws) >= thresholds[:, regime]).sum(axis=0)
            drawn[step] = self.intercepts[regime]
            if noise:
                drawn[step] += sd[regime] * noise_rng.standard_normal(draws)
        return drawn

    def run_forward(self, regressors: np.ndarray, intercepts: np.ndarray) -> np.ndarray:
        """The series' future from the next period's `regressors`, given (horizon, draws) terms."""
        slopes = np.append(0.0, self.slopes)[:, None]
        rows = np.tile(regressors, (len(intercepts), 1))
        return autoregression.iterate(rows, len(self.slopes), ((slopes, c) for c in intercepts))
