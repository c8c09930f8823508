"""Which columns of a user's table are totals of others, and would count the same goods twice."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from core.data.reader import vocabulary

_INDEX = r"(cpi|cpi u|cpih|hicp|pce|prices?|index|inflation)"
_WHOLE = rf"(all items|total|headline|overall|{_INDEX})( {_INDEX})*"
_WITHOUT = r"(less|ex|excl|excluding|without)"
_HEADLINE = re.compile(rf"({_INDEX} )*{_WHOLE}|cpiaucsl|cpiaucns|pcepi")
_CORE = re.compile(
    rf"({_INDEX} )*core( {_INDEX})*|cpilfesl|cpilfens|pcepilfe|"
    rf"(({_INDEX} )*{_WHOLE} )?{_WITHOUT} (food (and )?energy|energy (and )?food.*)"
)
_EXCLUSION = re.compile(rf"({_INDEX} )*{_WHOLE} {_WITHOUT} .+")

_FEWEST_CHANGES, _MOST_CHANGES = 6, 600
_SAME_WEIGHT = 0.01
# A total departs from its parts' mean by less than this share of their own spread around it.
_SAME_PRICE = 0.3


def by_name(label: str) -> str | None:
    """'headline', 'core' or 'other', if the label says that it is an aggregate."""
    words = " ".join(vocabulary.words_of(label))
    if vocabulary.ALL_ITEMS.fullmatch(words) or _HEADLINE.fullmatch(words):
        return "headline"
    return "core" if _CORE.fullmatch(words) else "other" if _EXCLUSION.fullmatch(words) else None


def by_numbers(prices: pd.DataFrame, weights: pd.DataFrame) -> dict[str, list[str]]:
    """The columns whose weight is the sum, and whose change the mean, of others; with those."""
    changes = np.log(prices).diff().iloc[1:].tail(_MOST_CHANGES).to_numpy()  # (periods, columns)
    shares = weights.div(weights.sum(axis=1), axis=0).iloc[1:].tail(_MOST_CHANGES).to_numpy()
    sizes = np.nan_to_num(shares).mean(axis=0)
    parts: list[int] = []
    totals = {}
    # Smallest first, so that a total is tried only against columns that are no totals themselves.
    for column in np.argsort(sizes, kind="stable"):
        for members in _candidates(column, np.sort(parts), changes, shares, sizes):
            if len(members) > 1 and _is_total(column, members, changes, shares):
                totals[prices.columns[column]] = list(prices.columns[members])
                break
        else:
            parts.append(column)
    return totals


def _candidates(
    column: int, parts: np.ndarray, changes: np.ndarray, shares: np.ndarray, sizes: np.ndarray
) -> Iterator[np.ndarray]:
    """The columns just after it, those just before it, and those that a regression picks."""
    from scipy.optimize import nnls

    if len(parts) < 2:
        return
    for run in (parts[parts > column], parts[parts < column][::-1]):
        if len(run):
            yield run[: np.abs(sizes[run].cumsum() - sizes[column]).argmin() + 1]
    yield parts
    points = np.nan_to_num(changes * shares)
    if len(points) > len(parts):
        yield parts[nnls(points[:, parts], points[:, column], maxiter=100 * len(parts))[0] > 0.5]


def _is_total(column: int, members: np.ndarray, changes: np.ndarray, shares: np.ndarray) -> bool:
    known = np.isfinite(changes[:, [column, *members]]).all(axis=1) & (shares[:, column] > 0)
    if known.sum() < _FEWEST_CHANGES:
        return False
    changes, shares = changes[known], shares[known]
    within = shares[:, members] / shares[:, [column]]
    if np.median(np.abs(within.sum(axis=1) - 1)) > _SAME_WEIGHT:
        return False
    mean = (within * changes[:, members]).sum(axis=1)
    spread = np.sqrt((within * (changes[:, members] - mean[:, None]) ** 2).sum(axis=1)).mean()
    return bool(np.abs(changes[:, column] - mean).mean() < _SAME_PRICE * spread - 1e-9)
