"""Price indexes of a basket's parts with their weights, from whichever source."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from core import periods
from core.data.catalogue import ENTRIES
from core.errors import InputError, quoted, require_number

MOST_COMPONENTS = 400
AGGREGATES = ("headline", "core", "headline_unadjusted", "core_unadjusted")


@dataclass(frozen=True, eq=False, repr=False)
class Components:
    """The prices and weights of the components of an index.

    The three tables share one complete PeriodIndex. NaN is a missing price.
    """

    id: str
    """The headline's id in the catalogue, or a file's name."""
    prices: pd.DataFrame
    """(periods, components)."""
    weights: pd.DataFrame
    """(periods, components): shares or spending in each period."""
    aggregates: pd.DataFrame
    """The published indexes that are known, of those in `AGGREGATES`."""
    source: str = ""
    notes: tuple[str, ...] = ()
    sectors: dict[str, str] = field(default_factory=dict)
    """Each component's. One that is not listed is a sector of its own."""
    outside_core: tuple[str, ...] = ()
    weight_lag: float = 0.0
    """How far a change is weighted by the shares of the period before, and not by its own."""

    def __post_init__(self) -> None:
        prices, weights = self.prices, self.weights
        require_count(prices.shape[1])
        require_number(self.weight_lag, "weight_lag", 0, 1)
        fits = (
            isinstance(prices.index, pd.PeriodIndex)
            and len(prices) > 1
            and (np.diff(prices.index.asi8) == 1).all()
            and all(prices.index.equals(table.index) for table in (weights, self.aggregates))
            and prices.columns.equals(weights.columns)
            and set(self.aggregates) <= set(AGGREGATES)
        )
        if not fits:
            raise InputError("Prices and weights must share their periods and labels.", "weights")
        for table in (prices, self.aggregates):
            _refuse(table, (table <= 0) | np.isinf(table), "A price index must be positive", "file")
        is_wrong = ~np.isfinite(weights) | (weights < 0)
        _refuse(weights, is_wrong, "A weight must be zero or more", "weights")

    @property
    def title(self) -> str:
        return f"Components of the {ENTRIES[self.id].name}" if self.id in ENTRIES else self.id

    def __repr__(self) -> str:
        return f"<{self.prices.shape[1]} components to {self.prices.index[-1]}: {self.source}>"


def require_count(count: int) -> None:
    if not 2 <= count <= MOST_COMPONENTS:
        raise InputError(
            f"A basket needs from 2 to {MOST_COMPONENTS} components, and this has {count:,}; give "
            "a date and then a column of index values for each.",
            "file",
        )


def named(labels: "pd.Index | list[str]", most: int = 4) -> str:
    """Some labels for a message, and the count of the rest."""
    rest = [f"{len(labels) - most} more"] * (len(labels) > most)
    return periods.joined([*map(quoted, labels[:most]), *rest])


def _refuse(table: pd.DataFrame, is_wrong: pd.DataFrame, rule: str, field: str) -> None:
    for row, column in np.argwhere(is_wrong.to_numpy())[:1]:
        raise InputError(
            f"{rule}, but {quoted(table.columns[column])} is {table.iat[row, column]:g} in "
            f"{periods.in_words(table.index[row])}; correct it, or leave the cell empty.",
            field,
        )
