"""The future of the sectors' weighted mean, from draws of the last period."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from core.filters.sectors.chain import LAGS, SHOCK, TREND, Chain
from core.filters.sectors.volatility import OUTLIER_SIZES

HOLDS = ("today's trends", "their future drift", "future noise and outliers", "the parameters")


class Ending(NamedTuple):
    """The last rows of a `Chain`, each with a first axis of draws."""

    trends: np.ndarray
    loadings: np.ndarray
    variances: np.ndarray
    lingering: np.ndarray
    """What past shocks add to each of the next periods: (draws, LAGS, sectors)."""
    theta: np.ndarray
    loading_drift: np.ndarray
    volatility_drift: np.ndarray
    calm: np.ndarray

    @classmethod
    def stacked(cls, parts: Sequence["Ending"]) -> "Ending":
        return cls(*(np.concatenate(field, dtype=np.float32) for field in zip(*parts, strict=True)))

    def expected(self, shares: np.ndarray, horizon: int) -> np.ndarray:
        """Each draw's expected path: (horizon, draws)."""
        trends = self.loadings[:, TREND] * self.trends[:, -1:] + self.trends[:, :-1]
        path = np.tile((trends * shares).sum(axis=1), (horizon, 1))
        path[:LAGS] += (self.lingering * shares).sum(axis=2).T[:horizon]
        return path


def ending_of(chain: Chain) -> Ending:
    latest = chain.shocks[: -LAGS - 1 : -1, :-1]
    lingering = [(chain.theta.T[k:] * latest[: LAGS - k]).sum(axis=0) for k in range(LAGS)]
    last = (chain.trends[-1], chain.loadings[:, -1], chain.variances[:, -1], lingering)
    fixed = (chain.theta.T, chain.loading_drift, chain.volatility_drift, chain.calm)
    return Ending(*(np.array([field], np.float32) for field in (*last, *fixed)))


def simulate(
    endings: Ending, shares: np.ndarray, horizon: int, draws: int, rng: np.random.Generator
) -> np.ndarray:
    """Shape (horizon, draws), at today's shares. Each path continues one of the `endings`."""
    chosen = np.resize(rng.permutation(len(endings.calm)), draws)
    now = Ending(*(field[chosen] for field in endings))
    trends, loadings, lingering = now.trends, now.loadings, now.lingering
    sd, paths = np.sqrt(now.variances), np.empty((horizon, draws))

    def normals(spread: np.ndarray) -> np.ndarray:
        return spread * rng.standard_normal(spread.shape, np.float32)

    for t in range(horizon):
        sd *= np.exp(normals(np.sqrt(now.volatility_drift)) / 2)
        loadings += normals(np.sqrt(now.loading_drift))
        trends += normals(sd[:, TREND])
        shocks, outlying = normals(sd[:, SHOCK]), rng.random(now.calm.shape) > now.calm
        shocks[outlying] *= rng.choice(OUTLIER_SIZES, outlying.sum())
        rates = loadings[:, TREND] * trends[:, -1:] + loadings[:, SHOCK] * shocks[:, -1:]
        rates += trends[:, :-1] + shocks[:, :-1] + lingering[:, 0]
        paths[t] = (rates * shares).sum(axis=1)
        lingering[:, 0] = 0
        lingering = np.roll(lingering, -1, axis=1) + now.theta * shocks[:, None, :-1]
    return paths
