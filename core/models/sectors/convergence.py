"""Whether chains agree, and how much their draws are worth (Vehtari and others, 2021).

Draws have the shape (chains, draws, …). Each chain is split in two, so that a drift shows too.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from core.models.shared.particle.convergence import geyer_size, halves_of

# Gelman and Rubin's rule.
AGREEING = 1.1


class Convergence(NamedTuple):
    """How well the chains of draws agree."""

    rhat: float
    """Near 1 if the chains agree on the trend. It bounds the latest period's R-hat, and that of
    99% of all periods.
    """
    rhat_parts: float
    """The same for its common part, which settles more slowly."""
    effective_draws: float
    """How many independent draws would give the latest trend as precisely."""
    largest_error: float
    """The trend's Monte Carlo error in the period where the chains differ most."""

    @property
    def converged(self) -> bool:
        return self.rhat < AGREEING


def rhat_of(paths: np.ndarray) -> float:
    """Among hundreds of periods, the very largest says more of chance than of the chains."""
    within, total = _variances(halves_of(paths))
    each = np.sqrt(total / within)
    return float(max(each[-1], np.quantile(each, 0.99)))


def largest_error(paths: np.ndarray) -> float:
    means = halves_of(paths).mean(axis=1)
    return float(means.std(axis=0, ddof=1).max() / len(means) ** 0.5)


def effective_size(draws: np.ndarray) -> float:
    """Of (chains, draws) as they are, and not of their ranks."""
    halves = halves_of(draws.astype(float))
    within, total = _variances(halves)
    return geyer_size(halves, float(within), float(total)) if total > 0 else 1.0


def error_of_mean(draws: np.ndarray) -> float:
    from_within = draws.std(dtype=float) / effective_size(draws) ** 0.5
    return float(max(from_within, _error_between(draws, np.mean)))


def error_of_median(draws: np.ndarray) -> float:
    """The error of the share of draws below the median, over the density around it."""
    low, median, high = np.quantile(draws, [0.35, 0.5, 0.65])
    from_within = 0.5 / effective_size(draws <= median) ** 0.5 * (high - low) / 0.3
    return float(max(from_within, _error_between(draws, np.median)))


def _error_between(draws: np.ndarray, statistic: Callable[..., np.ndarray]) -> float:
    """From how chains, or their halves, differ. Short chains hide their slowest autocorrelation."""
    estimates = [statistic(each.astype(float), axis=1) for each in (draws, halves_of(draws))]
    return max(each.std(ddof=1) / len(each) ** 0.5 for each in estimates if len(each) > 1)


def _variances(halves: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    within, count = halves.var(axis=1, ddof=1, dtype=float).mean(axis=0), halves.shape[1]
    return within, within * (count - 1) / count + halves.mean(axis=1).var(axis=0, ddof=1)
