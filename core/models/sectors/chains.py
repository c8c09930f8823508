"""The chunks of work: a stretch of one chain, and what is kept of its draws."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from core.filters.sectors import sweep
from core.filters.sectors.chain import LAGS, TREND, Chain, Priors, padded, spans_of
from core.filters.sectors.paths import log_likelihood
from core.models.sectors.futures import Ending, ending_of
from core.models.sectors.panel import Panel

SWEEPS_PER_DRAW = 2


class Position(NamedTuple):
    """Where a chain has got to. It carries its random stream, so any worker can continue it."""

    rng: np.random.Generator
    chain: Chain | None = None


@dataclass(frozen=True, eq=False)
class Stretch:
    """Consecutive draws of one chain, in the sampler's units."""

    trend: np.ndarray
    """(draws, periods)."""
    common: np.ndarray
    """The common trend's part of it: (draws, periods)."""
    loglik: np.ndarray
    """(draws,)."""
    endings: Ending


@dataclass(frozen=True, eq=False)
class Task:
    """Data in the sampler's units: rates = `centre` + `scale` y."""

    y: np.ndarray
    shares: np.ndarray
    priors: Priors
    centre: float
    scale: float

    @classmethod
    def of(cls, panel: Panel, units: tuple[float, float]) -> "Task":
        # A chain magnifies a last bit, so rescaled data must come out exactly the same here.
        y = padded(((panel.rates - units[0]) / units[1]).round(6))
        return cls(y, panel.shares, Priors.at(panel.sample.per_year), *units)

    def advance(self, item: tuple[Position, int]) -> tuple[Position, Stretch, np.ndarray]:
        """The next so many draws, and their sums of each sector's trend and of its square, of
        shape (2, periods, sectors). The chain is changed in place, or on a cluster in a copy.
        """
        (rng, chain), count = item
        chain = chain or sweep.start(self.y, self.priors, rng)
        spans = spans_of(self.y, self.priors)
        trend, common = np.empty((2, count, len(self.shares)), np.float32)
        sums, loglik, endings = np.zeros((2, *self.shares.shape)), np.empty(count), []
        for draw in range(count):
            for _ in range(SWEEPS_PER_DRAW):
                sweep.sweep(self.y, chain, self.priors, spans, rng)
            sectors = chain.loadings[TREND, LAGS:] * chain.trends[LAGS:, -1:]
            common[draw] = np.einsum("ti,ti->t", self.shares, sectors)
            sectors += chain.trends[LAGS:, :-1]
            trend[draw] = np.einsum("ti,ti->t", self.shares, sectors)
            sums[0] += sectors
            sums[1] += sectors**2
            loglik[draw] = log_likelihood(self.y, chain)
            endings.append(ending_of(chain))
        return Position(rng, chain), Stretch(trend, common, loglik, Ending.stacked(endings)), sums
