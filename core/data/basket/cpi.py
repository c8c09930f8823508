"""The CPI's 45 components, seasonally adjusted, from the BLS's series."""

import functools

import numpy as np
import pandas as pd

from core.data.basket.components import Components
from core.data.cpi_detail import CpiDetail
from core.data.sources import cpi_items, cpi_weights
from core.data.sources.cpi_items import ADJUSTED, CORE, HEADLINE, ITEMS, UNADJUSTED, Item
from core.periods import in_words

ID = "CPIAUCSL"
_RENTS, _BOTH_RENTS = ["Rent", "Owners' rent"], "Rent and owners' rent"
_RECOVERED = (
    "The weights are recovered from the published indexes with hindsight, and are not the "
    "BLS's own."
)


@functools.lru_cache(maxsize=4)
def components(detail: CpiDetail) -> Components:
    indexes = detail.indexes
    logs = np.log(indexes).interpolate(limit_area="inside")
    changes = logs.diff()
    prices = pd.DataFrame({item.name: _adjusted(item, indexes, changes) for item in ITEMS})
    weights = cpi_weights.price_updated(detail.weights, np.exp(logs))
    weights = weights.set_axis(prices.columns, axis=1).where(prices.ffill().notna(), 0)
    aggregates = {
        name + suffix: indexes[kind + code]
        for name, code in (("headline", HEADLINE), ("core", CORE))
        for suffix, kind in (("", ADJUSTED), ("_unadjusted", UNADJUSTED))
    }
    notes = [_RECOVERED]
    if (pivot := detail.weights.index[-1]) < cpi_weights.pivots(detail.end)[-1]:
        notes.append(
            f"Weights newer than those of {in_words(pivot)} cannot be recovered yet, so those are "
            "carried forward, moved with prices."
        )
    return Components(
        ID,
        prices.round(6),
        weights.round(7),
        pd.DataFrame(aggregates),
        f"{detail.source}; weights recovered from its indexes",
        tuple(notes),
        {item.name: item.sector for item in ITEMS},
        cpi_items.OUTSIDE_CORE,
        weight_lag=1.0,
    )


def with_rents_joined(
    rates: pd.DataFrame, weights: pd.DataFrame, excluded: tuple[str, ...]
) -> tuple[pd.DataFrame, pd.DataFrame, tuple[str, ...]]:
    """For a model with common factors, unless one rent is excluded without the other.

    Both come from one survey and move almost as one. Apart, they capture the common trend or the
    common shock, and chains disagree on which.
    """
    if not set(_RENTS) <= set(rates) or len(set(_RENTS) & set(excluded)) == 1:
        return rates, weights, excluded
    (first, second), total = _RENTS, weights[_RENTS].sum(axis=1)
    mean = (rates[_RENTS] * weights[_RENTS]).sum(axis=1, skipna=False) / total
    joined_rates, joined_weights = (
        table.assign(**{first: both}).drop(columns=second).rename(columns={first: _BOTH_RENTS})
        for table, both in ((rates, mean), (weights, total))
    )
    labels = (_BOTH_RENTS if label == first else label for label in excluded if label != second)
    return joined_rates, joined_weights, tuple(labels)


def _adjusted(item: Item, indexes: pd.DataFrame, changes: pd.DataFrame) -> pd.Series:
    """An index of the adjusted changes, and of the unadjusted ones where there are none."""
    own = changes[item.unadjusted]
    if item.area != cpi_items.NATION:
        # A region's departure from the nation, less the season of that departure.
        departure = own - changes[UNADJUSTED + item.code]
        season = departure.groupby(departure.index.month).transform("mean") - departure.mean()
        own = (changes[item.adjusted] + departure - season).fillna(own)
    elif item.adjusted:
        own = changes[item.adjusted].fillna(own)
    published = indexes[item.unadjusted]
    if item.code == cpi_items.LEASES:
        # The BLS withheld it for up to 16 months at a time, but kept it in the aggregates.
        published = published.interpolate(limit_area="inside")
    return 100 * np.exp(own.fillna(0).cumsum()).where(published.notna())
