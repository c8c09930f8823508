"""The one way from a request to a basket, for pages, commands and Python alike."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from core import periods
from core.data import seasonal_adjustment
from core.data.basket import cautions, cpi, files, measures, pce
from core.data.basket.basket import Basket
from core.data.basket.components import Components
from core.data.basket.request import BasketRequest
from core.data.finder import Finder
from core.data.library import Library, local_library
from core.data.series import PriceSeries, bridge_short_gaps
from core.data.staleness import staleness
from core.errors import InputError, quoted

FAMILIES = {
    **dict.fromkeys((cpi.ID, "CPI", "CPILFESL", "CPIAUCNS"), cpi.ID),
    **dict.fromkeys((pce.ID, "PCE", pce.CORE_ID), pce.ID),
}
"""The headline whose components go with each id."""
NOTHING = "none"
# With less of the basket's weight priced, a period has no measures.
_LEAST_COVERAGE = 0.5


def prepare_basket(
    request: BasketRequest | None = None, data_dir: str | Path | None = None
) -> Basket:
    """The basket that `request` describes. Like `core.load`, it never makes a download."""
    return prepare_basket_with(Finder(local_library(data_dir)), request or BasketRequest())


def prepare_basket_with(finder: Finder, request: BasketRequest) -> Basket:
    if request.file is not None and request.weights is not None:
        found = files.components(request.file, request.weights, request)
    elif isinstance(request.series, Components):
        found = request.series
    else:
        id = _family(finder.library, request.series or cpi.ID)
        request = replace(request, series=id)
        found = finder.supplied_or(supplied_name(id), Components, lambda: _load(finder.library, id))
    basket = finder.remembered(_basket, found, request.start, request.end, request.adjust)
    return finder.remembered(_as_asked, basket, request, tuple(_stale(finder, basket, request)))


def supplied_name(id: str) -> str:
    """Under which a slide carries them."""
    return f"components:{id}"


def _family(library: Library, name: str) -> str:
    if (id := FAMILIES.get(library.id_of(name))) is None:
        raise InputError(
            f"The components of {quoted(name)} are unknown here; choose {cpi.ID} or {pce.ID}, or "
            "bring your own with their weights.",
            "series",
        )
    return id


def _load(library: Library, id: str) -> Components:
    return cpi.components(library.cpi_detail()) if id == cpi.ID else pce.components(library)


def _as_asked(basket: Basket, request: BasketRequest, stale: tuple[str, ...]) -> Basket:
    labels = basket.components.outside_core if request.exclude is None else request.exclude
    if labels == (NOTHING,) and NOTHING not in basket.sectors:
        labels = ()
    return replace(basket.leaving_out(labels), request=request, stale=stale)


def _stale(finder: Finder, basket: Basket, request: BasketRequest) -> Iterator[str]:
    """Judged anew for each request, since it changes with the day and with the headline."""
    last, id = basket.index[-1], basket.components.id
    newest = basket.components.prices.index[-1]
    if request.end and periods.parse_period(request.end, basket.frequency, "end") <= newest:
        return
    if isinstance(request.series, str) and not finder.is_supplied(supplied_name(id)):
        headline = _last_period(finder.library, id)
        if headline is not None and headline.asfreq(last.freq, "end") > last:
            yield (
                f"The components end in {periods.in_words(last)}, but the headline index runs to "
                f"{periods.in_words(headline)}, so this is not the latest release; update the data."
            )
            return
    if sentence := staleness(PriceSeries(id, id, pd.Series(1.0, basket.index[-1:]))):
        yield sentence


def _last_period(library: Library, id: str) -> pd.Period | None:
    try:
        return library.load(id, download=False).values.index[-1]
    except InputError:
        return None


def _basket(
    found: Components,
    start: periods.PeriodLike | None,
    end: periods.PeriodLike | None,
    adjust: bool,
) -> Basket:
    frequency = periods.frequency_of(found.prices.index)
    first, last = periods.parse_span(start, end, frequency)
    prices, published = found.prices.loc[:last], found.aggregates.loc[:last]
    if len(prices) < 2:
        begins = periods.in_words(found.prices.index[1])
        raise InputError(f"The components' changes begin in {begins}; choose a later end.", "end")
    levels, aggregates = prices, published.filter(["headline", "core"])
    if adjust:
        if frequency == "annual":
            raise InputError("Annual data has no seasons; use it as it is.", "adjust")
        levels, aggregates = _adjusted(levels), _adjusted(aggregates)
    changes = _changes(levels)
    bridged = changes.notna() & (prices.isna() | prices.shift().isna()).iloc[1:]

    shares = _shares(found).loc[changes.index]
    weights = shares.where(changes.notna(), 0)
    coverage = weights.sum(axis=1)
    weights = weights.div(coverage.where(coverage >= _LEAST_COVERAGE), axis=0)
    span = _usable(weights.dropna().index, first)
    changes = changes.where(weights > 0).loc[span]
    weights, bridged = weights.loc[span], bridged.loc[span]

    mean = pd.Series(measures.mean(changes.to_numpy(), weights.to_numpy()), changes.index)
    totals = _changes(aggregates).loc[span].dropna(axis=1, how="all")
    offset = 0 if first is None else int(changes.index.searchsorted(first))
    warnings, notes = cautions.on_basket(
        found,
        changes.iloc[offset:],
        shares,
        bridged,
        mean,
        totals.get("headline"),
        prices.index[-1],
    )
    if found.id not in FAMILIES:
        recent, earlier = cautions.on_breaks(changes.iloc[offset:])
        warnings, notes = warnings + recent, notes + earlier
    if adjust:
        notes.append(f"Each component is adjusted on its own. {seasonal_adjustment.ADJUSTED}")
    elif found.id not in FAMILIES:
        warnings += cautions.on_seasons(changes, weights)
    totals["headline"] = totals.get("headline", mean).fillna(mean)
    for name in totals.columns:
        # A publisher takes its change on the year from the index before adjustment.
        if (index := published.get(f"{name}_unadjusted", published.get(name))) is not None:
            totals[f"{name}_year"] = index / index.shift(periods.PER_YEAR[frequency]) - 1
    tables = changes, weights, bridged, totals
    said = tuple(warnings), (*found.notes, *notes)
    return Basket(BasketRequest(found), found, *tables, offset, (), *said)


def _adjusted(indexes: pd.DataFrame) -> pd.DataFrame:
    adjusted = indexes.copy()
    for label, values in indexes.dropna(axis=1, how="all").items():
        own = values.loc[values.first_valid_index() : values.last_valid_index()]
        adjusted[label] = seasonal_adjustment.adjusted(own, "index")
    return adjusted


def _changes(indexes: pd.DataFrame) -> pd.DataFrame:
    filled = {label: bridge_short_gaps(values)[0] for label, values in indexes.items()}
    levels = pd.DataFrame(filled, indexes.index, dtype=float)
    return (levels / levels.shift() - 1).iloc[1:]


def _shares(found: Components) -> pd.DataFrame:
    """The weight of the change into each period."""
    total = found.weights.sum(axis=1)
    shares = found.weights.div(total.where(total > 0, np.nan), axis=0)
    return found.weight_lag * shares.shift().fillna(shares) + (1 - found.weight_lag) * shares


def _usable(known: pd.PeriodIndex, first: pd.Period | None) -> slice:
    if known.empty:
        raise InputError(
            "In no period does half of the basket have a price change; check that the components "
            "share their dates, and that the weights are not all 0.",
            "file",
        )
    if first is not None and first > known[-1]:
        ends = periods.in_words(known[-1])
        raise InputError(f"The components end in {ends}; choose an earlier start.", "start")
    return slice(known[0], known[-1])
