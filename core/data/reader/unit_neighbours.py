"""Units that another series of the file confirms, as an index confirms its own changes."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from core import periods
from core.data.reader.column import Column
from core.data.reader.unit_numbers import rounding_step
from core.data.reader.units import MEANINGS, FileUnits, log_changes
from core.data.reader.vocabulary import words_of

_MOST_NEIGHBOURS = 24
_FEWEST_VALUES = 6
_LONGEST = 120


def confirmed(
    column: Column, values: pd.Series, columns: Sequence[Column], choices: list[FileUnits]
) -> tuple[FileUnits, Column] | None:
    """The units, and the series that agrees with them up to rounding."""
    frequency = periods.frequency_of(values.index)
    per_year = periods.PER_YEAR[frequency]
    dates = pd.period_range(end=values.index[-1], periods=_LONGEST)
    words = set(words_of(column.label))
    others = [other for other in columns if other is not column]
    others.sort(key=lambda other: -len(words.intersection(words_of(other.label))))
    own = _Readings(values, dates, per_year)
    for other in others[:_MOST_NEIGHBOURS]:
        if frequency not in other.readings:
            continue
        theirs = _Readings(other.readings[frequency].values, dates, per_year)
        found = [
            units
            for units in choices
            if any(_agree(own, units, theirs, their_units) for their_units in MEANINGS)
        ]
        if len(found) == 1:
            return found[0], other
    return None


class _Readings:
    """A series as 100 × log changes over each span that each of the units would determine."""

    def __init__(self, values: pd.Series, dates: pd.PeriodIndex, per_year: int) -> None:
        numbers = values[~values.index.duplicated()].reindex(dates).to_numpy(float)
        known = numbers[~np.isnan(numbers)]
        self.changes: dict[FileUnits, dict[str, np.ndarray]] = {}
        self.errors: dict[FileUnits, float] = {}
        if len(known) < _FEWEST_VALUES:
            return
        step, into_year = rounding_step(known), dates.asi8 % per_year
        self.changes["rate"], self.errors["rate"] = {"period": numbers / per_year}, step / per_year
        if known.min() > 0:
            rates = 100 * np.diff(np.log(numbers), prepend=np.nan)
            self.changes["index"] = _over_each_span(rates, per_year)
            self.errors["index"] = 100 * step / np.median(known)
        for units, (_, span, _, floor) in MEANINGS.items():
            if span is None or known.min() <= floor or (per_year == 1 and span != "year"):
                continue
            sums = log_changes(numbers, units)
            if span == "december":
                sums = np.where(into_year == 0, sums, np.diff(sums, prepend=np.nan))
            self.changes[units] = (
                {"year": sums} if span == "year" else _over_each_span(sums, per_year)
            )
            # Chained changes gather their rounding errors.
            self.errors[units] = step * (2 if span == "period" else 1)


def _over_each_span(rates: np.ndarray, per_year: int) -> dict[str, np.ndarray]:
    yearly = np.convolve(rates, np.ones(per_year))[: len(rates)]
    yearly[: per_year - 1] = np.nan
    return {"period": rates, "year": yearly}


def _agree(one: _Readings, units: FileUnits, other: _Readings, its_units: FileUnits) -> bool:
    # Two series in like units may simply be alike.
    if units not in one.changes or its_units not in other.changes:
        return False
    if units == its_units or (MEANINGS[units].span or units) == MEANINGS[its_units].span:
        return False
    ours, theirs = one.changes[units], other.changes[its_units]
    span = next((span for span in ours if span in theirs), None)
    if span is None:
        return False
    both = ~np.isnan(ours[span] + theirs[span])
    if both.sum() < _FEWEST_VALUES:
        return False
    gaps = np.abs(ours[span] - theirs[span])[both]
    close = gaps.max() <= one.errors[units] + other.errors[its_units] + 0.01
    return bool(close and 2.5 * gaps.mean() < min(ours[span][both].std(), theirs[span][both].std()))
