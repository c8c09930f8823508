"""Finding the measures for a series, and cutting them to its sample."""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from core import periods
from core.data.catalogue import ENTRIES
from core.data.expectations import ExpectationMeasure, Index, this_month
from core.data.finder import Finder
from core.data.library import local_library
from core.data.prepare import NOT_INFLATION, PreparedData, prepare_with
from core.data.request import DataRequest
from core.data.series import PriceSeries
from core.data.us_expectations import find_measures, find_prices, find_surveys
from core.errors import InputError, quoted, require_integer, require_number
from core.evaluation.expectations.study import Expectations
from core.forecasts import LARGEST_SEED


def expectations(
    data: DataRequest | PreparedData | PriceSeries | str,
    *,
    own: Sequence[ExpectationMeasure] = (),
    measures: Sequence[ExpectationMeasure] | None = None,
    prices: Mapping[Index, PriceSeries] | None = None,
    surveys: Mapping[str, pd.DataFrame] | None = None,
    shift: bool = True,
    target: float | None = None,
    seed: int = 0,
    data_dir: str | Path | None = None,
) -> Expectations:
    """Set the measures at hand, and your `own`, beside the pool's forecast of a series.

    The published `measures`, the `prices` that they are about and the professionals' `surveys`
    come from the data folder unless given. `shift` takes the wedge between two indexes off a
    measure of the other one. `target` is by default the central bank's for this index.
    """
    finder = Finder(local_library(data_dir))
    if isinstance(data, PriceSeries | str):
        data = DataRequest(data)
    if isinstance(data, DataRequest):
        data = prepare_with(finder, replace(data, subject="forecast"))
    return expectations_with(finder, data, own, measures, prices, surveys, shift, target, seed)


def expectations_with(
    finder: Finder,
    data: PreparedData,
    own: Sequence[ExpectationMeasure] = (),
    measures: Sequence[ExpectationMeasure] | None = None,
    prices: Mapping[Index, PriceSeries] | None = None,
    surveys: Mapping[str, pd.DataFrame] | None = None,
    shift: bool = True,
    target: float | None = None,
    seed: int = 0,
) -> Expectations:
    if not isinstance(data, PreparedData) or data.request.subject in NOT_INFLATION:
        raise InputError("Give a DataRequest for a price series, or its prepared data.", "series")
    data.request.refuse("to expectations", "vintages")
    require_integer(seed, "seed", 0, LARGEST_SEED)
    if target is not None:
        require_number(target, "target", -100, 1000)
    measures, omissions = find_measures(finder, data) if measures is None else (measures, ())
    every = (*measures, *own)
    if not all(isinstance(each, ExpectationMeasure) for each in every):
        raise InputError("Each measure must be a core.ExpectationMeasure.", "measures")
    for each in own:
        _require_past(each, data)
    prices = find_prices(finder, data, every) if prices is None else prices
    surveys = find_surveys(finder, data) if surveys is None else surveys
    found = data, every, dict(prices), dict(surveys), omissions
    return finder.remembered(_within_sample, *found, shift, target, seed)


def _require_past(measure: ExpectationMeasure, data: PreparedData) -> None:
    """Publishers often date an expectation by the period that it is about."""
    last = measure.values.index[-1]
    present = max(this_month(), data.y.index[-1].asfreq("M", "end") + 1)
    if last.asfreq("M", "start") > present:
        raise InputError(
            f"{quoted(measure.name)} runs to {periods.in_words(last)}, which has not begun; date "
            "each reading by when it came out, not by the period that it is about."
        )


def _named_apart(measures: Sequence[ExpectationMeasure]) -> list[ExpectationMeasure]:
    """A measure whose label or id is taken gets a number after its name."""
    kept: list[ExpectationMeasure] = []
    for measure in measures:
        name, numbers = measure.name, itertools.count(2)
        while any(measure.label == each.label or measure.id == each.id for each in kept):
            id = "" if measure.id in (measure.label, *(each.id for each in kept)) else measure.id
            measure = replace(measure, name=f"{name} ({next(numbers)})", id=id)
        kept.append(measure)
    return kept


def _within_sample(
    data: PreparedData,
    measures: tuple[ExpectationMeasure, ...],
    prices: dict[Index, PriceSeries],
    surveys: dict[str, pd.DataFrame],
    omissions: tuple[str, ...],
    shift: bool,
    target: float | None,
    seed: int,
) -> Expectations:
    """Nothing from before the sample's start, or that came out after its end."""
    first, until = periods.parse_span(data.request.start, data.request.end, "monthly")
    if data.request.as_of:
        # The last whole month by that day.
        known = (pd.Period(data.request.as_of, "D") + 1).asfreq("M") - 1
        until = known if until is None else min(until, known)
    newest = [data.y.index[-1].asfreq("M", "end") + 1, *(each.known()[-1] for each in measures)]
    until = None if until is None or until > max(newest) else until
    kept, outside = [], []
    for each in _named_apart(measures):
        values = each.values[each.known() <= until] if until else each.values
        values = values.loc[first.asfreq(values.index.freq) :] if first else values
        if values.count():
            is_whole = values.index[-1] == each.values.index[-1]
            kept.append(replace(each, values=values, last_day=each.last_day if is_whole else None))
        else:
            outside.append(each.label)
    if outside:
        omissions += (f"Left out, with no reading in the sample: {'; '.join(outside)}.",)
    quarters = slice(first and first.asfreq("Q"), until and until.asfreq("Q") - 1)
    surveys = {index: t.loc[quarters] for index, t in surveys.items() if len(t.loc[quarters])}
    if target is None and (entry := ENTRIES.get(data.series.id if data.series else "")):
        target = entry.target
    return Expectations(data, tuple(kept), prices, shift, target, seed, until, surveys, omissions)
