"""The exact likelihood, with the chain started from its ergodic probabilities, and its score."""

import numpy as np

from core.filters import markov
from core.filters.als import complete_rows
from core.models.regimes.process import Process
from core.models.regimes.search import Candidate

_LEAST_PROBABILITY = 1e-11
_NUDGE = 1e-4


class Likelihood:
    """Near one candidate, in free coordinates whose unit is roughly one standard error.

    Probabilities, and variances in excess of the floor, are squares of coordinates. A boundary is
    then an ordinary point at zero, which the optimiser reaches quickly (a logit never does), and
    where the Hessian treats the parameter as fixed, as section 4.7 advises.
    """

    def __init__(self, rows: np.ndarray, floor: float, near: Candidate) -> None:
        process, count = near.process, near.occupancy + 1
        self._rows, self._floor = rows, floor
        self._complete = complete_rows(rows)
        self._lags = rows[self._complete, 1:-1]
        self._regimes, self._order = len(count), len(process.slopes)
        # Sets the length of each row of coordinates, which the probabilities leave open.
        self._row_squares = count
        errors = np.sqrt(process.variances / count)
        slope_error = np.sqrt(1 / (count / process.variances).sum())
        self._units = np.concatenate(
            [errors, np.full(self._order, slope_error), errors, np.ones(self._regimes**2)]
        )
        # Zero is always a stationary point, so start a little inside every boundary.
        excess = np.maximum(process.variances - floor, 0.01 * floor)
        moves = np.maximum(process.transition * count[:, None], 0.05)
        parts = [process.intercepts, process.slopes, np.sqrt(excess), np.sqrt(moves).ravel()]
        self.start = np.concatenate(parts) / self._units

    def process(self, point: np.ndarray) -> Process:
        intercepts, slopes, spreads, roots = self._split(point)
        moves = roots**2 + _LEAST_PROBABILITY * self._row_squares[:, None]
        transition = moves / moves.sum(axis=1, keepdims=True)
        return Process(intercepts, slopes, self._floor + spreads**2, transition)

    def loss(self, point: np.ndarray) -> tuple[float, np.ndarray]:
        """Minus the log likelihood, and its gradient: the complete-data score, smoothed."""
        _, _, spreads, roots = self._split(point)
        process = self.process(point)
        variances, transition = process.variances, process.transition
        values = process.net_of_lags(self._rows)
        inferred = markov.infer(values, process.intercepts, variances, transition)
        weights = inferred.smoothed[self._complete]
        errors = values[self._complete, None] - process.intercepts
        pull = weights * errors / variances
        by_spread = (pull * errors - weights).sum(axis=0) * spreads / variances

        # The ergodic probabilities move with the transitions: dπ' = π' dP (I - P + 11')⁻¹.
        ergodic = inferred.predicted[0]
        system = np.eye(self._regimes) - transition + 1
        first_period = np.linalg.solve(system, inferred.smoothed[0] / ergodic)
        by_probability = inferred.moves / transition + np.outer(ergodic, first_period)
        by_probability -= (by_probability * transition).sum(axis=1, keepdims=True)
        squares = (roots**2).sum(axis=1)
        stretch = squares / self._row_squares - 1
        by_root = 2 * roots * (by_probability / squares[:, None] - stretch[:, None])

        score = [pull.sum(axis=0), pull.sum(axis=1) @ self._lags, by_spread, by_root.ravel()]
        penalty = self._row_squares @ stretch**2 / 2
        return float(penalty - inferred.loglik), -np.concatenate(score) * self._units

    def scatter(self, point: np.ndarray) -> np.ndarray | None:
        """Rows whose cross product is the inverse Hessian; None unless `point` is a clear peak."""
        nudges = _NUDGE * np.eye(len(point))
        slopes = np.array([self.loss(point + h)[1] - self.loss(point - h)[1] for h in nudges])
        curvatures, directions = np.linalg.eigh((slopes + slopes.T) / (4 * _NUDGE))
        return (directions / np.sqrt(curvatures)).T if curvatures[0] > 1e-5 else None

    def _split(self, point: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        n, k, values = self._regimes, self._regimes + self._order, point * self._units
        return values[:n], values[n:k], values[k : k + n], values[k + n :].reshape(n, n)
