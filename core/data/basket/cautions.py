"""What a reader must know about a basket: gaps, late starts, seasons, breaks and wrong weights."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from core import periods
from core.cautions import BREAK, breaks, is_seasonal
from core.data.basket.components import Components, named
from core.errors import quoted

SEASONAL = "of the basket is plainly seasonal"
# Shares of the basket's weight.
_WORTH_A_WARNING, _MUCH_IS_SEASONAL = 0.02, 0.15
_FEWEST_TO_COMPARE = 12
# The components' mean may miss this share of the published headline's usual change.
_LARGEST_MISS = 0.3


def on_basket(
    found: Components,
    changes: pd.DataFrame,
    shares: pd.DataFrame,
    bridged: pd.DataFrame,
    mean: pd.Series,
    headline: pd.Series | None,
    newest: pd.Period,
) -> tuple[list[str], list[str]]:
    """Warnings and notes. `changes` cover the sample; the prices run to `newest`."""
    sample, last = changes.index, changes.index[-1]
    shares, bridged, mean = shares.loc[sample], bridged.loc[sample], mean.loc[sample]
    warnings: list[str] = []
    notes: list[str] = []
    if last < newest:
        skipped = periods.listed(list(pd.period_range(last + 1, newest)))
        warnings.append(
            f"Most components have no price change in {skipped}, so the figures end in "
            f"{periods.in_words(last)}."
        )
    absent = changes.iloc[-1].isna() & (shares.iloc[-1] > 0)
    if absent.any():
        share = shares.iloc[-1][absent].sum()
        (warnings if share > _WORTH_A_WARNING else notes).append(
            f"In {periods.in_words(last)}, {share:.1%} of the basket has no price change and is "
            f"left out: {named(absent.index[absent])}."
        )
    if shares.iloc[-1][bridged.iloc[-1]].sum() > _WORTH_A_WARNING:
        warnings.append(
            f"Prices are missing before {periods.in_words(last)}, so its changes are averages "
            "over the gap."
        )
    notes += _on_gaps(found.prices.loc[sample], changes, shares, bridged)
    if headline is None:
        notes.append("The headline is the weighted mean of the components.")
    else:
        headline = headline.loc[sample]
        warnings += _on_agreement(mean, headline)
        if len(unknown := sample[headline.isna() & mean.notna()]):
            notes.append(
                f"The published headline is not at hand for {periods.listed(list(unknown), 2)}, so "
                "the weighted mean of the components stands in."
            )
    return warnings, notes


def on_seasons(changes: pd.DataFrame, weights: pd.DataFrame) -> list[str]:
    latest = weights.iloc[-1].sort_values(ascending=False)
    seasonal = [label for label in latest.index if is_seasonal(changes[label])]
    if latest[seasonal].sum() < _MUCH_IS_SEASONAL:
        return []
    return [
        f"{latest[seasonal].sum():.0%} {SEASONAL} ({named(seasonal, 3)}), "
        "which distorts every span shorter than a year, and the median and trimmed mean over any "
        "span; adjust the components, or use adjusted ones."
    ]


def _on_gaps(
    prices: pd.DataFrame, changes: pd.DataFrame, shares: pd.DataFrame, bridged: pd.DataFrame
) -> Iterator[str]:
    filled = bridged & prices.isna()
    if filled.any(axis=None):
        few = filled.columns[filled.any()]
        whose = f"of {named(few)} " * (2 * len(few) < filled.shape[1])
        widely = filled.index[(shares * filled).sum(axis=1) > 0.5]
        dates = list(filled.index[filled.any(axis=1)].difference(widely))
        when = [f"for {periods.listed(list(widely))}"] * bool(len(widely))
        when += [f"{'a few ' * bool(len(widely))}for {periods.listed(dates)}"] * bool(dates)
        yield (
            f"Prices {whose}are missing {', and '.join(when)}: each gap is bridged by spreading "
            "the known change evenly."
        )
    has_measures = changes.notna().any(axis=1)
    if not has_measures.all():
        empty = periods.listed(list(changes.index[~has_measures]))
        yield f"Most prices are missing around {empty}, so there are no measures then."
    known = changes[has_measures].notna()
    if len(late := known.columns[~known.iloc[0] & known.any()]):
        starts = [f"{quoted(x)} in {periods.in_words(known[x].idxmax())}" for x in late[:3]]
        starts += [f"{len(late) - 3} more"] * (len(late) > 3)
        yield f"Left out until they begin: {periods.joined(starts)}."
    inside = known.cummax() & known[::-1].cummax()[::-1]
    if len(broken := known.columns[(inside & ~known).any()]):
        yield f"Left out during gaps that are too long to bridge: {named(broken)}."


def on_breaks(changes: pd.DataFrame) -> tuple[list[str], list[str]]:
    """Warnings and notes. Single prices do jump, so one that no latest figure holds is a note."""
    logs, year = np.log1p(changes), periods.PER_YEAR[periods.frequency_of(changes.index)]
    suspects = logs.columns[logs.abs().max() > BREAK]
    found = sorted((when, label) for label in suspects for when in breaks(logs[label]).index)
    warnings: list[str] = []
    notes: list[str] = []
    for when, label in found[::-1][:3]:
        change = changes.at[when, label]
        (warnings if when > changes.index[-1] - year else notes).append(
            f"{quoted(label)} {'rises' if change > 0 else 'falls'} by {abs(change):.0%} in "
            f"{periods.in_words(when)}, far more than around it; check for a typing error or a "
            "change of base year."
        )
    return warnings, notes


def _on_agreement(mean: pd.Series, headline: pd.Series) -> Iterator[str]:
    misses = (mean - headline).dropna()
    if len(misses) >= _FEWEST_TO_COMPARE:
        # An index with one decimal is itself off by this much.
        rounding = 0.0005
        if misses.abs().mean() > _LARGEST_MISS * headline.abs().mean() + rounding:
            yield (
                "The weighted components are far from the published headline; check that each "
                "weight belongs to its component, and that both are adjusted alike."
            )
