"""The specifications of the two models. Neither has a parameter to estimate or a random number."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from core import periods
from core.errors import InputError
from core.inputs import Data, rates_of
from core.models.trend_gap.bank import FilterBank
from core.models.trend_gap.result import CoreTrendResult, TrendGapResult
from core.periods import PeriodLike
from core.sample import Sample, on_periods, published, take_sample


@dataclass(frozen=True)
class TrendGap:
    """A random-walk trend, a passing gap and noise with outliers, on a grid of Kalman filters.

    The filters differ in how fast the trend moves and how large and lasting the gap is. Each
    counts by how well it has predicted lately.
    """

    def fit(
        self,
        y: Data,
        *,
        start: PeriodLike | None = None,
        end: PeriodLike | None = None,
        frequency: str | None = None,
    ) -> TrendGapResult:
        """Filter the series. No parameter is estimated."""
        y = rates_of(y, frequency, start, end)
        sample = take_sample(y, start, end)
        return TrendGapResult(sample, (_bank(sample.values, sample, "The series", "series"),))

    def quantiles_from_origins(
        self, y: pd.Series, origins: pd.PeriodIndex, targets: np.ndarray, levels: np.ndarray
    ) -> np.ndarray:
        """(origins, targets, levels), for the record. A target is weights on the periods ahead."""
        return self.fit(y, end=origins.max())._quantiles(origins, targets, levels)


@dataclass(frozen=True)
class CoreTrend:
    """The trend and gap of core inflation, plus a passing wedge between headline and core.

    `core` holds the rates of the core index, in the units and at the frequency of `y`.
    """

    def fit(
        self,
        y: Data,
        *,
        core: pd.Series | None = None,
        start: PeriodLike | None = None,
        end: PeriodLike | None = None,
        frequency: str | None = None,
    ) -> CoreTrendResult:
        """`y` is headline inflation, and `core` holds the rates of its core index."""
        y = rates_of(y, frequency, start, end)
        sample, values = _side_by_side(y, core, start, end)
        wedge = sample.values - values
        # The same series in another base year differs from itself by rounding alone.
        wedge[np.abs(wedge) < 1e-9 * np.abs(values)] = 0
        banks = (
            _bank(values, sample, "Core inflation", "core"),
            _bank(wedge, sample, "Headline less core inflation", "core", with_trend=False),
        )
        return CoreTrendResult(sample, banks)

    def quantiles_from_origins(
        self,
        y: pd.Series,
        origins: pd.PeriodIndex,
        targets: np.ndarray,
        levels: np.ndarray,
        core: pd.Series | None = None,
    ) -> np.ndarray:
        """As for `TrendGap`."""
        return self.fit(y, core=core, end=origins.max())._quantiles(origins, targets, levels)


def _bank(
    values: np.ndarray, sample: Sample, what: str, field: str, with_trend: bool = True
) -> FilterBank:
    bank = FilterBank.run(values, sample.per_year, with_trend=with_trend)
    if bank is None:
        raise InputError(
            f"{what} is too short or never changes: the model starts from 24 monthly rates, or 8 "
            "quarterly or annual ones; use a longer sample or another series.",
            field,
        )
    return bank


def _side_by_side(
    y: pd.Series, core: pd.Series | None, start: PeriodLike | None, end: PeriodLike | None
) -> tuple[Sample, np.ndarray]:
    """The headline's sample from the first core rate on, and the core rates in it."""
    if core is None:
        raise InputError("This model needs core inflation; give its rates as core.", "core")
    sample, core = take_sample(y, start, end), on_periods(core)
    if (frequency := periods.frequency_of(core.index)) != sample.frequency:
        raise InputError(
            f"Core inflation is {frequency} and the headline {sample.frequency}; give both the "
            "same frequency.",
            "core",
        )
    # A bridged rate needs the next index value, which a forecast from its own period lacks.
    core = core.where(published(core)).reindex(sample.index)
    if core.isna().all():
        raise InputError(
            f"Core inflation has no rate from {sample.index[0]} to {sample.index[-1]}; choose a "
            "core series that covers the sample.",
            "core",
        )
    known = take_sample(core, fewest=2)
    first, last, notes = known.index[0], known.index[-1], []
    if skipped := first.ordinal - sample.index[0].ordinal:
        earlier = np.concatenate([sample.earlier, sample.values[:skipped]])
        index, values = sample.index[skipped:], sample.values[skipped:]
        sample = replace(sample, index=index, values=values, earlier=earlier)
        notes.append(f"The sample starts in {periods.in_words(first)}, with core inflation.")
    if last < sample.index[-1]:
        notes.append(
            f"Core inflation ends in {periods.in_words(last)}, so the model sees nothing later."
        )
    return sample.noting(notes), known.continued(core, sample.index[-1]).values
