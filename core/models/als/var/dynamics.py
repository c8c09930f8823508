"""What follows from a VAR's coefficients: its reduced form, roots, long run and responses.

There are m variables with p lags. x holds k = 1 + m p regressors: an intercept, the first
variable's lags, the second's, and so on. Equation i is estimated on x and the variables before it:

    y = Γ x + C y + ε    which is    y = Π x + L ε,  with L = (I - C)⁻¹ and Π = L Γ.

The equations' errors, in ε and in their coefficients, are independent of each other.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from core.forecasts import EXPLODED
from core.models.als.shocks import shocks_for
from core.models.als.simulation import LastState
from core.models.shared.autoregression import fieller_interval

Bounds = tuple[np.ndarray, np.ndarray, np.ndarray]


@dataclass(frozen=True, eq=False)
class ReducedForm:
    """For n periods, or n draws of one period. Arrays are NaN-free even in the diffuse start."""

    coefficients: np.ndarray
    """(n, m, k + m): Π, then L."""
    covariances: Sequence[np.ndarray]
    """For each equation as it was estimated: (n, k + i, k + i)."""

    @classmethod
    def of(cls, means: Sequence[np.ndarray], covariances: Sequence[np.ndarray]) -> "ReducedForm":
        (n, k), m = means[0].shape, len(means)
        both = np.zeros((n, m, k + m))
        for i, equation in enumerate(means):
            both[:, i, :k], both[:, i, k + i] = equation[:, :k], 1.0
            both[:, i] += np.einsum("tl,tlj->tj", equation[:, k:], both[:, :i])
        return cls(both, covariances)

    @property
    def impact(self) -> np.ndarray:
        """L: (n, m, m), from each shock to each variable."""
        return self.coefficients[:, :, -self.coefficients.shape[1] :]

    @property
    def slopes(self) -> np.ndarray:
        """(n, equation, variable, lag)."""
        n, m, width = self.coefficients.shape
        return self.coefficients[:, :, 1:-m].reshape(n, m, m, (width - m - 1) // m)

    @cached_property
    def largest_root(self) -> np.ndarray:
        """(n,): the largest modulus among the companion matrix's eigenvalues."""
        n, m, _, p = self.slopes.shape
        companion = np.tile(np.eye(m * p, k=-m), (n, 1, 1))
        if p:
            companion[:, :m] = self.slopes.swapaxes(2, 3).reshape(n, m, m * p)
        return np.abs(np.linalg.eigvals(companion)).max(axis=1, initial=0.0)

    def variance(self, equation: int, z: np.ndarray) -> np.ndarray:
        """Of z (n, k + m) times an equation's coefficients, by the delta method."""
        weights = self.impact[:, equation]
        parts = [weights[:, i] ** 2 * self._product(i, z, z) for i in range(equation + 1)]
        return np.sum(parts, axis=0)

    def long_run(self, variable: int, tail: float) -> Bounds:
        """μ = (I - ΣA)⁻¹ c, NaN unless the roots are stationary.

        By Cramer's rule it is a ratio of determinants. The interval is Fieller's for their linear
        approximations, which is exact for one variable.
        """
        n, m, _, p = self.slopes.shape
        stationary = self.largest_root < 1
        multiplier = np.linalg.inv(np.eye(m) - self.slopes.sum(axis=3) * stationary[:, None, None])
        mean = np.einsum("tij,tj->ti", multiplier, self.coefficients[:, :, 0])
        effect = multiplier @ self.impact

        def row(intercept: float, lags: np.ndarray) -> np.ndarray:
            return np.column_stack([np.full(n, intercept), lags.repeat(p, 1), np.zeros((n, m))])

        own, cross, of_pull = np.zeros((3, n))
        for i in range(m):
            moves, pulls = row(1, mean) * effect[:, variable, i, None], row(0, effect[:, :, i])
            own += self._product(i, moves, moves)
            cross += self._product(i, moves, pulls)
            of_pull += self._product(i, pulls, pulls)
        estimate = np.where(stationary, mean[:, variable], np.nan)
        return fieller_interval(estimate, 1.0, own, cross, of_pull, tail)

    def responses(self, shock: int, horizon: int) -> np.ndarray:
        """(horizon + 1, m, n): to a shock of one unit, with the coefficients held."""
        slopes = np.ascontiguousarray(self.slopes.transpose(3, 1, 2, 0))
        paths = np.zeros((horizon + 1, *slopes.shape[2:]))
        paths[0] = self.impact[:, :, shock].T
        for h in range(1, horizon + 1):
            for lag in range(min(h, len(slopes))):
                paths[h] += (slopes[lag] * paths[h - 1 - lag]).sum(axis=1)
            np.clip(paths[h], -EXPLODED, EXPLODED, out=paths[h])
        return paths

    def _product(self, i: int, left: np.ndarray, right: np.ndarray) -> np.ndarray:
        """The covariance of two combinations of equation i's own errors in (Π, L)."""
        k = self.covariances[0].shape[1]
        left, right = (
            np.column_stack([z[:, :k], np.einsum("tlj,tj->tl", self.coefficients[:, :i], z)])
            for z in (left, right)
        )
        return np.einsum("ti,ti->t", left, np.einsum("tij,tj->ti", self.covariances[i], right))


def regressors_after(recent: np.ndarray) -> np.ndarray:
    """x, from the last p periods (p, m), oldest first."""
    return np.append(1.0, recent[::-1].T)


def filled_in(history: np.ndarray, coefficients: np.ndarray) -> np.ndarray:
    """`history` (p + n, m), with each gap given the forecast that Π (n, m, k) made of it then."""
    filled, p = history.copy(), len(history) - len(coefficients)
    for row in np.flatnonzero(np.isnan(filled).any(axis=1)):
        if row > p:
            forecast = coefficients[row - p - 1] @ regressors_after(filled[row - p : row])
            filled[row] = np.where(np.isnan(filled[row]), forecast, filled[row])
    return filled


def mirrored_draws(
    mean: np.ndarray, covariance: np.ndarray, draws: int, rng: np.random.Generator
) -> np.ndarray:
    """(1 + draws, k): the mean itself, and then normal draws in opposite pairs."""
    sizes, directions = np.linalg.eigh(covariance)
    moves = rng.standard_normal((draws // 2, len(sizes)))
    moves = (moves * np.sqrt(np.maximum(sizes, 0))) @ directions.T
    return np.vstack([mean, mean + moves, mean - moves])


def expected_path(coefficients: np.ndarray, recent: np.ndarray, horizon: int) -> np.ndarray:
    """(horizon, m), for Π (m, k) and the last p periods."""
    p = len(recent)
    path = np.vstack([recent, np.zeros((horizon, len(coefficients)))])
    for h in range(horizon):
        path[p + h] = (coefficients @ regressors_after(path[h : p + h])).clip(-EXPLODED, EXPLODED)
    return path[p:]


def future_paths(
    states: Sequence[LastState],
    origins: Sequence[np.ndarray],
    recent: np.ndarray,
    horizon: int,
    draws: int,
    seed: int,
) -> np.ndarray:
    """(horizon, m, draws). As in section VII, each equation's drift keeps today's covariance.

    Each state's coefficients apply to regressors less their `origins`.
    """
    p, m = recent.shape
    edges = np.cumsum([0, *(len(state.coefficients) for state in states)])
    shocks = shocks_for(seed, horizon, (1, int(edges[-1]), draws), m * draws)
    coefficients = [
        state.coefficients[:, None] + state.root @ shocks.start[0, edges[i] : edges[i + 1]]
        for i, state in enumerate(states)
    ]
    k, paths = 1 + m * p, np.empty((horizon, m, draws))
    row = np.tile(np.append(regressors_after(recent), np.zeros(m))[:, None], draws)
    lags = row[1:k].reshape(m, p, draws)
    for first, drifts, noises in shocks.stretches:
        for h, (drift, noise) in enumerate(zip(drifts, noises, strict=True), first):
            for i, state in enumerate(states):
                coefficients[i] += (
                    state.drift_scale * state.root @ drift[0, edges[i] : edges[i + 1]]
                )
                value = np.einsum("jd,jd->d", coefficients[i], row[: k + i] - origins[i][:, None])
                value += state.noise_sd * noise[i * draws : (i + 1) * draws]
                row[k + i] = value.clip(-EXPLODED, EXPLODED)
            paths[h] = row[k:]
            lags[:, 1:], lags[:, :1] = lags[:, :-1], paths[h, :, None]
    return paths
