"""The pool: a mixture of the models' forecasts, weighted and stretched by their known record.

docs/forecast-record.md gives the reason for each rule. None of them is tuned to any series.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.linalg import solve_triangular
from scipy.special import ndtri

from core.evaluation.scores import LEVELS, chance_below, quantile
from core.filters.mixing import mixture_percentiles
from core.runtime.lazy_scipy import optimize

EVIDENCE_YEARS = 20
# Equal weights and an unchanged spread count as this many independent outcomes.
_PRIOR_OUTCOMES = 10


@dataclass(frozen=True, eq=False)
class PastOutcome:
    """What one outcome says about the forecasts that were made of it."""

    loss: np.ndarray
    """(models, models): a mixture with weights w had the scaled CRPS w' loss w."""
    pit: np.ndarray

    @classmethod
    def of(cls, percentiles: np.ndarray, outcome: float) -> Self | None:
        scale = np.median(quantile(percentiles, 0.75) - quantile(percentiles, 0.25))
        if not (np.isfinite(outcome) and scale > 0):
            return None
        points = np.sort(np.append(percentiles, outcome))
        below = np.array([row.searchsorted(points[:-1], "right") for row in percentiles])
        misses = below / percentiles.shape[1] - (points[:-1] >= outcome)
        loss = (misses[:, None] * misses * np.diff(points)).sum(axis=2) / scale
        return cls(loss, np.array([chance_below(row, outcome) for row in percentiles]))


@dataclass(frozen=True, eq=False)
class Pool:
    weights: np.ndarray
    spread: float = 1.0

    @classmethod
    def learned_from(
        cls, past_outcomes: list[PastOutcome], horizon: int, present: np.ndarray
    ) -> Self:
        """`present` marks the models that have a forecast now; the others get no weight."""
        weights = present / present.sum()
        if not past_outcomes:
            return cls(weights)
        trust = len(past_outcomes) / (len(past_outcomes) + _PRIOR_OUTCOMES * horizon)
        loss = np.mean([past.loss for past in past_outcomes], axis=0)
        weights[present] += trust * (best_weights(loss[present][:, present]) - weights[present])
        pit = (np.array([past.pit for past in past_outcomes]) * weights).sum(axis=1)
        return cls(weights, float(np.sqrt(1 + trust * (np.mean(ndtri(pit) ** 2) - 1))))

    def combine(self, percentiles: np.ndarray) -> np.ndarray:
        """From (models, 99) to the pool's own 99, or from (models, targets, 99) likewise."""
        members, weights = percentiles[self.weights > 0], self.weights[self.weights > 0]
        by_target = members.reshape(len(weights), -1, len(LEVELS)).swapaxes(0, 1).copy()
        points = np.sort(by_target.reshape(len(by_target), -1))
        mixture = mixture_percentiles(by_target, points, weights, LEVELS).reshape(members.shape[1:])
        median = quantile(mixture, 0.5)[..., None]
        return median + self.spread * (mixture - median)


def best_weights(loss: np.ndarray) -> np.ndarray:
    """The non-negative w with sum 1 that minimises w' loss w.

    That is the rescaled minimum of v' loss v / 2 - Σv over v ≥ 0, a least-squares problem. It is
    solved on a unit diagonal, since an explosive model's loss dwarfs the others'.
    """
    size = np.sqrt(np.diag(loss))
    root = np.linalg.cholesky(loss / np.outer(size, size) + 1e-9 * np.eye(len(loss)))
    weights = optimize.nnls(root.T, solve_triangular(root, size.min() / size, lower=True))[0] / size
    return weights / weights.sum()
