"""A user's components: prices and weights matched by label and by date, without their totals."""

import contextlib
from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from core import periods
from core.data.basket import tables, totals
from core.data.basket.components import Components, named, require_count
from core.data.basket.request import BasketRequest
from core.data.reader.sources import name_of
from core.errors import InputError, quoted

# How far the components' weights may depart from that of the total, as a share of it.
_SAME_TOTAL = 0.03


def components(
    prices_from: tables.Given, weights_from: tables.Given, request: BasketRequest, name: str = ""
) -> Components:
    is_file = not isinstance(prices_from, pd.DataFrame | pd.Series)
    name = name_of(prices_from, name) if is_file else name
    prices, notes = tables.read_prices(prices_from, name, request)
    with _about_the_weights():
        given, assumed = tables.read_weights(weights_from, list(prices), request)
    _require_distinct(prices, "file")
    _require_distinct(given, "weights")
    kinds = _aggregates_by_name(list(prices))
    given, total = _matched(given, prices.columns, kinds)
    weights, lag, dating = _in_each_period(given, prices)
    if weights.equals(prices[weights.columns].ffill().fillna(0)):
        raise InputError("The weights are the prices again; give shares or spending.", "weights")
    parts = Components(name, prices[weights.columns], weights, prices[[]])

    found = totals.by_numbers(parts.prices, weights)
    kept = [label for label in weights if label not in found and weights[label].any()]
    require_count(len(kept))
    kinds |= {
        label: "headline" if set(kept) <= set(members) else "other"
        for label, members in found.items()
    }
    published = {kind: label for label, kind in reversed(kinds.items()) if kind != "other"}
    said = [*notes, *assumed, *dating, *_left_out(kinds, published, weights, kept)]
    said += _coverage(given[kept], total)
    return Components(
        name or "components",
        prices[kept],
        weights[kept],
        prices[list(published.values())].set_axis(list(published), axis=1),
        f"File {name}" if name else "Your own components",
        tuple(dict.fromkeys(said)),
        weight_lag=lag,
    )


@contextlib.contextmanager
def _about_the_weights() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        field = "weights" if error.field in (None, "file") else error.field
        raise InputError(f"The weights cannot be used. {error}", field) from None


def _require_distinct(table: pd.DataFrame, field: str) -> None:
    """The reader numbers a label that it meets again."""
    labels = Counter(table.columns)
    for label, count in labels.items():
        if count > 1 or f"{label} (2)" in labels:
            what = "weights" if field == "weights" else "prices"
            raise InputError(f"The {what} name {quoted(label)} twice; keep one of them.", field)


def _aggregates_by_name(labels: Sequence[str]) -> dict[str, str]:
    kinds = {
        label: totals.by_name(label) or totals.by_name(key)
        for label, key in _own_words(labels).items()
    }
    return {label: kind for label, kind in kinds.items() if kind}


def _own_words(labels: Sequence[str]) -> dict[str, str]:
    """Each label without the words that all have, such as 'index' or 'weight'."""
    words = {label: tables.key_of(label).split() for label in labels}
    common = set.intersection(*map(set, words.values())) if len(labels) > 1 else set()
    return {label: " ".join(w for w in own if w not in common) for label, own in words.items()}


def _matched(
    given: pd.DataFrame, labels: pd.Index, kinds: dict[str, str]
) -> tuple[pd.DataFrame, pd.Series | None]:
    """The components' weights under the prices' labels, and the total's if it is given."""
    pairs: dict[str, str] = {}
    for ours, theirs in (
        ({label: label for label in labels}, {label: label for label in given}),
        ({x: tables.key_of(x) for x in labels}, {x: tables.key_of(x) for x in given}),
        (_own_words(list(labels)), _own_words(list(given))),
    ):
        free = {key: label for label, key in theirs.items() if label not in pairs.values()}
        counts = Counter([*ours.values(), *theirs.values()])
        for label, key in ours.items():
            if label not in pairs and key in free and counts[key] == 2:
                pairs[label] = free[key]
    aggregates = _aggregates_by_name(list(given))
    wanted = [label for label in labels if label not in kinds]
    unweighted = [label for label in wanted if label not in pairs]
    unpriced = [x for x in given if x not in (*pairs.values(), *aggregates) and given[x].any()]
    if unweighted or unpriced:
        causes = [f"no weight for {named(unweighted)}"] * bool(unweighted)
        causes += [f"no price for {named(unpriced)}"] * bool(unpriced)
        raise InputError(
            f"The weights do not match the components: there is {', and '.join(causes)}; give "
            "both files the same labels. A weight of 0 leaves a component out.",
            "weights",
        )
    require_count(len(wanted))
    total = next((given[x] for x, kind in aggregates.items() if kind == "headline"), None)
    return given[[pairs[label] for label in wanted]].set_axis(wanted, axis=1), total


def _in_each_period(
    given: pd.DataFrame, prices: pd.DataFrame
) -> tuple[pd.DataFrame, float, list[str]]:
    """The weights on the prices' periods, their `weight_lag`, and what was assumed."""
    index, given = prices.index, given.dropna(how="all")
    if not given.any(axis=None):
        raise InputError("No component has a weight above 0; give shares or spending.", "weights")
    lag, notes, rows = 0.0, [], np.zeros(len(index), int)
    if len(given) == 1:
        notes.append("One set of weights is used for every period.")
    else:
        own, wanted = periods.frequency_of(given.index), periods.frequency_of(index)
        if periods.PER_YEAR[own] >= periods.PER_YEAR[wanted]:
            given, lag = given.groupby(given.index.asfreq(index.freq)).mean(), 0.5
        else:
            notes.append(f"The weights are {own}: each holds for its calendar {periods.UNIT[own]}.")
        dates = index.asfreq(given.index.freq)
        rows = np.maximum(given.index.searchsorted(dates, "right") - 1, 0)
        notes += _carried(given.index, dates)
        # Rows that only mark new weights are no spending to be averaged.
        lag *= dates[dates >= given.index[0]].isin(given.index).sum() > len(index) / 4
    weights = given.iloc[rows].set_axis(index)
    priced = prices[given.columns].notna()
    if len(blank := weights.columns[(weights.isna() & priced).any()]):
        notes.append(
            f"Some weights are missing for {named(blank)}: the one before is used, and a component "
            "is left out until its first."
        )
    has_ended = weights.isna() & ~priced[::-1].cummax()
    return weights.ffill().mask(has_ended).fillna(0), lag, notes


def _carried(known: pd.PeriodIndex, wanted: pd.PeriodIndex) -> Iterator[str]:
    first, last = periods.in_words(known[0]), periods.in_words(known[-1])
    if known[0] > wanted[1]:
        yield f"The weights begin in {first}, and those are used for all earlier periods."
    if known[-1] < wanted[-1]:
        yield f"The weights end in {last}, and those are used for all later periods."
    inside = wanted[(wanted > known[0]) & (wanted < known[-1])].unique()
    if len(gaps := inside.difference(known)):
        yield f"There are no weights for {periods.listed(list(gaps))}, so those before are used."


def _left_out(
    kinds: dict[str, str], published: dict[str, str], weights: pd.DataFrame, kept: list[str]
) -> Iterator[str]:
    if published:
        roles = [f"{quoted(label)} as {kind}" for kind, label in reversed(published.items())]
        yield f"Taken as published aggregates, not as components: {periods.joined(roles)}."
    if others := [label for label in kinds if label not in published.values()]:
        yield f"Left out as totals of other columns: {named(others)}."
    if weightless := [label for label in weights if label not in (*kept, *kinds)]:
        yield f"Left out for a weight of 0: {named(weightless)}."


def _coverage(weights: pd.DataFrame, total: pd.Series | None) -> list[str]:
    if total is None or not (total > 0).any():
        return []
    share = (weights.sum(axis=1) / total[total > 0]).median()
    if share > 1 + _SAME_TOTAL:
        raise InputError(
            f"The components' weights add up to {share:.0%} of that of {quoted(total.name)}; "
            "remove the columns that are totals of others, and check that the two files are not "
            "swapped.",
            "weights",
        )
    covered = f"The components make up {share:.0%} of {quoted(total.name)}; the rest is unknown."
    return [covered] * bool(share < 1 - _SAME_TOTAL)
