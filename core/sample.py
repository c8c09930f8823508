"""The stretch of a series that a model explains, checked once for every model."""

import functools
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
import pandas as pd

from core import periods
from core.cautions import cautions_on
from core.errors import InputError
from core.inputs import Data, rates_of
from core.periods import Frequency, PeriodLike

Subject = Literal["inflation", "real-rate", "surveys", "with-core", "forecast", "policy"]
"""What a model can be fitted to. Three are inflation with companions: "with-core" needs its core,
"forecast" takes its core and the professionals' survey where they are at hand, and "policy" needs a
policy rate and a measure of slack."""

FEWEST_OBSERVATIONS = 10
LARGEST_RATE = 1e12


@dataclass(frozen=True, eq=False)
class Sample:
    """The data that a model was fitted to.

    `values` on `index`, from the first observation explained to the last; NaN is missing.
    """

    name: str
    index: pd.PeriodIndex
    values: np.ndarray
    earlier: np.ndarray
    """Everything known before the first period, oldest first: the source of lags."""
    _known: Mapping[str, Any]
    """The data's `attrs`, with the notes on this stretch of it."""

    @functools.cached_property
    def notes(self) -> tuple[str, ...]:
        """Cautions on the data, what was assumed about it, and whether it is out of date."""
        values = np.concatenate([self.earlier, self.values])
        rates = pd.Series(values, pd.period_range(end=self.index[-1], periods=len(values)))
        gaps = _gap_notes(self.index, self.values, self._known.get("bridged", ()))
        given = [*self._known["notes"], *gaps]
        if self._known.get("stale_at") in (None, str(self.index[-1])):
            given += self._known.get("stale", ())
        return tuple(dict.fromkeys([*cautions_on(rates, self._known), *given]))

    @property
    def frequency(self) -> Frequency:
        return periods.frequency_of(self.index)

    @property
    def per_year(self) -> int:
        return periods.PER_YEAR[self.frequency]

    @property
    def nobs(self) -> int:
        return int(np.isfinite(self.values).sum())

    def future(self, horizon: int) -> pd.PeriodIndex:
        ordinals = self.index.asi8[-1] + np.arange(1, horizon + 1)
        return pd.PeriodIndex.from_ordinals(ordinals, freq=self.index.freq)

    def continued(self, y: pd.Series, last: pd.Period) -> "Sample":
        """From the same first period, with the values of `y` up to `last`."""
        index = pd.period_range(self.index[0], last)
        values = y.reindex(index).to_numpy(dtype=float, na_value=np.nan)
        return replace(self, index=index, values=values)

    def noting(self, notes: list[str]) -> "Sample":
        return replace(self, _known={**self._known, "notes": [*self._known["notes"], *notes]})

    def lags(self, order: int) -> np.ndarray:
        """Shape (periods + 1, order): column j is lag j + 1; the last row is next period's."""
        known = np.concatenate([np.full(order, np.nan), self.earlier, self.values])
        rows = np.arange(len(known) - len(self.values), len(known) + 1)
        return known[rows[:, None] - np.arange(1, order + 1)]


def take_sample(
    y: pd.Series,
    start: PeriodLike | None = None,
    end: PeriodLike | None = None,
    *,
    lags: int = 0,
    fewest: int = FEWEST_OBSERVATIONS,
) -> Sample:
    """Cut `y` to start..end. Lags come from before `start` where the data has them."""
    y = on_periods(y)
    values = _as_numbers(y)
    low, high = 0, len(values)
    first, last = periods.parse_span(start, end, periods.frequency_of(y.index))
    if first is not None:
        low = max(first.ordinal - y.index.asi8[0], 0)
    if last is not None:
        high = max(last.ordinal - y.index.asi8[0] + 1, 0)
    field = "start" if start is not None else "end" if end is not None else "series"

    present = np.isfinite(values).nonzero()[0]
    chosen = present[present.searchsorted(low) : present.searchsorted(high)]
    if len(chosen) == 0:
        raise InputError(
            f"The sample holds no observations, as the data runs from {y.index[0]} to "
            f"{y.index[-1]}; choose a start and end within it.",
            field,
        )
    usable = chosen[chosen.searchsorted(present[0] + lags) :]
    if len(usable) < fewest:
        raise InputError(
            f"The sample is too short: it has {len(usable)} usable observations and this model "
            f"needs at least {fewest}; use a longer sample{' or a lower order' if lags else ''}.",
            field,
        )
    observed = values[usable]
    lowest, highest = observed.min(), observed.max()
    if highest - lowest <= 1e-9 * max(highest, -lowest):
        raise InputError(
            f"The rate is constant at {observed[0]:.4g}% over the sample, so there is nothing "
            "to estimate; choose another series or sample.",
            "series",
        )
    span = slice(usable[0], usable[-1] + 1)
    index = y.index if span == slice(0, len(values)) else y.index[span]
    notes = list(y.attrs.get("notes", ()))
    if first is not None and index[0] != first:
        notes.append(f"The sample starts in {periods.in_words(index[0])}, the first usable period.")
    known = {**y.attrs, "notes": notes}
    return Sample(str(y.name or "series"), index, values[span], values[: usable[0]], known)


def on_periods(y: Data) -> pd.Series:
    """`y` on a complete PeriodIndex."""
    y = rates_of(y)
    if y.empty:
        raise InputError("The series is empty; choose another.", "series")
    return periods.complete(y)


def published(y: pd.Series) -> np.ndarray:
    """Where a rate came out in its own time.

    A period that ends on a bridged value has a rate only once a later value is out.
    """
    gaps = [pd.Period(text) for text in y.attrs.get("bridged", ())]
    code = y.index.freqstr
    late = [gap.asfreq(code).ordinal for gap in gaps if gap.asfreq(code) != (gap + 1).asfreq(code)]
    return y.notna().to_numpy() & ~np.isin(y.index.asi8, late)


def _as_numbers(y: pd.Series) -> np.ndarray:
    try:
        plain = y.dtype == np.float64
        values = np.array(y.values) if plain else y.to_numpy(float, copy=True, na_value=np.nan)
    except (TypeError, ValueError):
        raise InputError("The series holds text; it must hold numbers.", "series") from None
    if (huge := np.abs(values) > LARGEST_RATE).any():
        raise InputError(
            f"The series is {values[huge][0]:g} in {y.index[huge][0]}, which is too large for "
            "a rate; correct it or mark it as missing.",
            "series",
        )
    return values


def _gap_notes(
    index: pd.PeriodIndex, values: np.ndarray, bridged: tuple[str, ...]
) -> Iterator[str]:
    # A gap also shapes the rate of the period after it.
    gaps = [g for g in map(pd.Period, bridged) if index[0] - 1 <= g.asfreq(index.freq) <= index[-1]]
    if gaps:
        yield (
            f"The index is missing for {periods.listed(gaps)}: the gap is bridged by spreading "
            "the known change evenly."
        )
    # A table of forecasts can run on past its inflation, and says so itself.
    if (missing := np.isnan(values) & (index < index[np.isfinite(values)][-1])).any():
        yield f"The rate is missing for {periods.listed(list(index[missing]))}."
