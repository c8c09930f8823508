"""Independent runs, pooled into one compact distribution with its Monte Carlo error.

Runs count equally. Weighting them by their marginal data densities, which differ by several log
points, would leave one run with nearly all the weight, and with it one run's narrow bands.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import logsumexp, ndtr, ndtri, softmax

from core.forecasts import row_quantiles
from core.result import tail_probability

# Quantiles are kept at these normal scores, and read between them.
_SCORES = np.linspace(-3.2, 3.2, 65)
_MIDDLE = len(_SCORES) // 2
# The bias of collapsed runs, in standard deviations of one run. On the paper's data the trends from
# 10,000 and 100,000 particles differ by 0.25 of these at the median date, and by 1.2 at most.
# The user cannot know which kind of date theirs is, so the allowance is for the worse kind.
_BIAS_IN_RUNS = 1.0

Draws = dict[str, np.ndarray]
"""For each quantity, equally likely values of shape (periods, points)."""


def thinned(draws: Draws, points: int, rng: np.random.Generator) -> Draws:
    """Evenly spaced order statistics. The random offset keeps the pooled tails unbiased."""
    thin = {}
    for name, values in draws.items():
        positions = (np.arange(points) + rng.random()) * (values.shape[1] / points)
        thin[name] = np.sort(values, axis=1)[:, positions.astype(int)].astype(np.float32)
    return thin


@dataclass(frozen=True, eq=False)
class Pooled:
    """One quantity in every period."""

    quantiles: np.ndarray
    error: np.ndarray
    """The Monte Carlo standard error of the median; NaN after a single run."""

    @property
    def median(self) -> np.ndarray:
        return self.quantiles[:, _MIDDLE].astype(float)

    def band(self, level: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        tail = tail_probability(level)
        return self.median, _read(self.quantiles, tail), _read(self.quantiles, 1 - tail)


def pool(runs: Sequence[Draws]) -> dict[str, Pooled]:
    return {name: _pool_one([run[name] for run in runs]) for name in runs[0]}


def _pool_one(runs: list[np.ndarray]) -> Pooled:
    """The error is Woodruff's: that of the share below the median, read off the quantiles."""
    values = np.concatenate(runs, axis=1)
    # Each value stands for the middle of its share, not for an end of it.
    levels = np.clip((ndtr(_SCORES) * values.shape[1] - 0.5) / (values.shape[1] - 1), 0, 1)
    quantiles = row_quantiles(values, levels.tolist()).astype(np.float32)
    if len(runs) == 1:
        return Pooled(quantiles, np.full(len(values), np.nan, np.float32))
    sizes = np.array([run.shape[1] for run in runs])
    below = np.add.reduceat(values <= quantiles[:, [_MIDDLE]], sizes.cumsum() - sizes, 1, np.int32)
    excess = (below - below.sum(axis=1, keepdims=True) * sizes / sizes.sum()) / sizes.sum()
    reach = np.minimum(np.sqrt((excess**2).sum(axis=1) * len(runs) / (len(runs) - 1)), 0.5)
    error = (_read(quantiles, 0.5 + reach) - _read(quantiles, 0.5 - reach)) / 2
    return Pooled(quantiles, error.astype(np.float32))


def _read(quantiles: np.ndarray, probability: float | np.ndarray) -> np.ndarray:
    position = np.interp(ndtri(probability), _SCORES, np.arange(len(_SCORES)))
    rows, below = np.arange(len(quantiles)), np.minimum(position.astype(int), len(_SCORES) - 2)
    low, high = quantiles[rows, below].astype(float), quantiles[rows, below + 1]
    return low + (position - below) * (high - low)


def standard_error(values: np.ndarray) -> np.ndarray:
    """Of the mean over the first axis, which counts runs; NaN for a single one."""
    if len(values) == 1:
        return np.full(values.shape[1:], np.nan)
    return values.std(axis=0, ddof=1) / np.sqrt(len(values))


def likelihood_bias(log_mdds: np.ndarray) -> float:
    """How far the mean of the logs lies below the log of the mean, as equal runs' would not."""
    return float(logsumexp(log_mdds) - np.log(len(log_mdds)) - log_mdds.mean())


def bias_allowance(log_mdds: np.ndarray) -> float:
    """The factor that widens a standard error for the bias which all runs share.

    Sound runs agree on the likelihood, and the factor is 1. It grows as one run outweighs the rest.
    """
    weights = softmax(log_mdds)
    outweighed = len(weights) - 1 / (weights @ weights)
    return float(np.sqrt(1 + outweighed * _BIAS_IN_RUNS**2))
