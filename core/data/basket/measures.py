"""Summaries of one period's price changes across a basket, on plain arrays.

`changes` and `weights` have the shape (periods, components). A change is a fraction, and is NaN
where its weight is 0. Each row of weights sums to one, or is NaN if the period is unknown.
"""

from typing import NamedTuple

import numpy as np

# So that weights which sum to a half, but for rounding, reach it.
_ROUNDING = 1e-12


class Ranked(NamedTuple):
    """Each period's components from the lowest change to the highest. All have the same shape."""

    order: np.ndarray
    changes: np.ndarray
    below: np.ndarray
    """The weight of all lower changes."""
    through: np.ndarray
    """The same, with its own."""


def ranked(changes: np.ndarray, weights: np.ndarray) -> Ranked:
    order = np.argsort(changes, axis=1, kind="stable")
    own = np.take_along_axis(weights, order, axis=1)
    through = own.cumsum(axis=1)
    in_order = np.nan_to_num(np.take_along_axis(changes, order, axis=1))
    return Ranked(order, in_order, through - own, through)


def median(ranks: Ranked) -> np.ndarray:
    """The first change at which the cumulative weight reaches a half."""
    middle = (ranks.through >= 0.5 - _ROUNDING).argmax(axis=1)
    found = ranks.changes[np.arange(len(middle)), middle]
    return np.where(np.isnan(ranks.through[:, -1]), np.nan, found)


def trimmed_mean(ranks: Ranked, low: float, high: float) -> np.ndarray:
    """The mean without these shares of weight in each tail. Components at the cuts are split."""
    if low + high > 1 - 1e-9:
        return median(ranks)
    kept = np.clip(ranks.through, low, 1 - high) - np.clip(ranks.below, low, 1 - high)
    return (kept * ranks.changes).sum(axis=1) / (1 - low - high)


def mean(changes: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Of those changes that are known, whatever their weights sum to."""
    weights = np.where(np.isnan(changes), 0, weights)
    total = weights.sum(axis=1)
    return (weights * np.nan_to_num(changes)).sum(axis=1) / np.where(total > 0, total, np.nan)


def compounded(changes: np.ndarray, span: int) -> np.ndarray:
    """The change over the last `span` periods, along the first axis."""
    ratios = 1 + changes
    for lag in range(1, span):
        ratios = ratios * _lagged(1 + changes, lag)
    return ratios - 1


def annualised(changes: np.ndarray, spans_a_year: float) -> np.ndarray:
    """In percent: 100 ((1 + change)^n - 1)."""
    with np.errstate(over="ignore"):
        return 100 * np.expm1(spans_a_year * np.log1p(changes))


def contributions(
    points: np.ndarray, headline: np.ndarray, span: int, spans_a_year: float
) -> np.ndarray:
    """Percentage points of the headline's annualised change over `span` periods.

    `points`, (periods, sectors), are weight times change. Each period's are scaled by the
    headline's rise since the span began, and all by annualised over plain change. So if they add
    up to the headline in every period, they add up exactly over the span.
    """
    total = np.zeros_like(points)
    for lag in range(span):
        earlier = span - 1 - lag
        rise = 1 + _lagged(compounded(headline, earlier), lag + 1) if earlier else 1
        total += _lagged(points, lag) * np.reshape(rise, (-1, 1))
    change = compounded(headline, span)
    scale = np.full_like(change, 100 * spans_a_year)
    np.divide(annualised(change, spans_a_year), change, out=scale, where=change != 0)
    return total * scale[:, None]


def _lagged(values: np.ndarray, lag: int) -> np.ndarray:
    shifted = np.full_like(values, np.nan)
    shifted[lag:] = values[: max(len(values) - lag, 0)]
    return shifted
