"""A published series with its provenance, and the inflation rates that it implies."""

import re
from dataclasses import dataclass, field, replace
from typing import ClassVar, Literal

import numpy as np
import pandas as pd

from core import periods
from core.data import seasonal_adjustment
from core.data.catalogue import Units
from core.data.staleness import staleness
from core.errors import InputError, quoted, require_one_of
from core.inputs import dated_by_period
from core.periods import Frequency, PeriodLike

RateSpan = Literal["period", "year"]

LONGEST_BRIDGED_GAP = 2

_SAYS_TWELVE_MONTHS = re.compile(
    r"12.month|year.(on|over).year|previous year|year ago|(\b|_)y(o|/|-o-)y\b|\.anr\b|_pc1\b",
    re.IGNORECASE,
)


@dataclass(frozen=True, eq=False)
class PriceSeries:
    """A price index, or a ready series of rates in percent a year.

    `values` lies on a complete PeriodIndex from the first to the last value, with NaN in gaps;
    it may be given on a DatetimeIndex, as fredapi returns it.
    `source` says where the numbers came from and when. `notes` are what a reader of any result
    should know about the data.
    """

    id: str
    title: str
    values: pd.Series
    units: Units = "index"
    source: str = ""
    notes: tuple[str, ...] = ()
    read_with: dict[str, str] = field(default_factory=dict)
    """For a series from a file: the options of a `DataRequest` that read it so."""
    rate_span: RateSpan | None = None
    """What rates are known to be: annualised log changes on the 'period' before, or published
    percent changes on the 'year' before."""
    month_ends: pd.Series | None = None
    """For daily or weekly rates, whose `values` are monthly means: the last of each month."""
    last_day: str | None = None
    """The date of the last of those."""
    horizon: str | None = None
    """For expected inflation, the years ahead: '1', '0.5', or '5-10' for the second five."""

    _KEYED_ONCE: ClassVar[bool] = True  # See core/runtime/cache_keys.py.

    def __post_init__(self) -> None:
        values = dated_by_period(self.values)
        if not (isinstance(values, pd.Series) and isinstance(values.index, pd.PeriodIndex)):
            message = "The values must be a pandas Series on a DatetimeIndex or a PeriodIndex."
            raise InputError(message, "series")
        present = values.dropna().astype(float)
        if present.empty:
            raise InputError(f"{quoted(self.id)} holds no values; choose another series.", "series")
        if np.isinf(present).any():
            period = present.index[np.isinf(present)][0]
            raise InputError(f"{quoted(self.id)} is infinite in {period}; correct it.", "series")
        object.__setattr__(self, "values", periods.complete(present))

    @property
    def frequency(self) -> Frequency:
        return periods.frequency_of(self.values.index)

    def inflation(
        self,
        frequency: Frequency | None = None,
        *,
        bridge: bool = True,
        end: PeriodLike | None = None,
    ) -> pd.Series:
        """Annualised log changes in percent, on a complete PeriodIndex; NaN is missing.

        A lower `frequency` first averages the index over each complete period. `bridge` spreads
        the known change across a gap of one or two periods evenly. Nothing after `end` is used,
        not even to bridge. A series of rates is returned as it is, or averaged.
        """
        frequency = self._checked_frequency(frequency)
        values = self.values
        if end is not None:
            last = periods.parse_period(end, frequency, "end")
            values = values.loc[: last.asfreq(values.index.freq, how="end")]
            if values.empty:
                raise InputError(
                    f"The sample ends in {last}, before the data begins in "
                    f"{self.values.index[0]}; choose a later end.",
                    "end",
                )
        bridged: list[pd.Period] = []
        if self.units == "index":
            self.require_positive(values)
            if bridge:
                values, bridged = bridge_short_gaps(values)
        rates = average_complete_periods(values, frequency)
        if self.units == "index":
            rates = 100 * periods.PER_YEAR[frequency] * np.log(rates).diff()
        if rates.isna().all():
            raise InputError(
                f"{quoted(self.id)} is too short to give one {frequency} rate of inflation; "
                "use a longer sample.",
                "series" if end is None else "end",
            )
        rates = rates.loc[rates.first_valid_index() : rates.last_valid_index()].rename(self.id)
        # The attributes travel with slices, so every model can repeat them in its output.
        rates.attrs = {"bridged": tuple(map(str, bridged)), "notes": self.notes}
        rates.attrs["source"] = self.source
        if end is None and (sentence := staleness(self)):
            # A slice that stops earlier is old on purpose.
            rates.attrs |= {"stale": (sentence,), "stale_at": str(rates.index[-1])}
        rates.attrs["adjusted"] = seasonal_adjustment.ADJUSTED in self.notes
        if self.units == "rate" and self.rate_span != "period":
            rates.attrs["as_given"] = True  # Not known to be log changes.
        if self.rate_span:
            rates.attrs["overlapping"] = self.rate_span == "year"
        elif self.units == "index" or _SAYS_TWELVE_MONTHS.search(self.title):
            rates.attrs["overlapping"] = self.units == "rate"
        return rates

    def seasonally_adjusted(self) -> "PriceSeries":
        """Less the seasonal pattern of earlier years. No value depends on a later one."""
        if seasonal_adjustment.ADJUSTED in self.notes:
            return self
        if self.frequency == "annual":
            raise InputError(
                f"{quoted(self.id)} is annual, so it has no seasons; use it as it is.", "series"
            )
        if self.units == "index":
            self.require_positive(self.values)
        values = seasonal_adjustment.adjusted(self.values, self.units)
        notes = seasonal_adjustment.notes(self.values, self.units)
        return replace(self, values=values, notes=(*self.notes, *notes))

    def _checked_frequency(self, frequency: Frequency | None) -> Frequency:
        if frequency is None:
            return self.frequency
        require_one_of(frequency, list(periods.PER_YEAR), "frequency")
        if periods.PER_YEAR[frequency] > periods.PER_YEAR[self.frequency]:
            raise InputError(
                f"{quoted(self.id)} is {self.frequency}, so it has no {frequency} rates; "
                f"choose {self.frequency}.",
                "frequency",
            )
        return frequency

    def require_positive(self, index: pd.Series) -> None:
        offending = index[index <= 0]
        if len(offending):
            raise InputError(
                f"A price index must be positive, but {quoted(self.id)} is {offending.iloc[0]:g} "
                f"in {offending.index[0]}; correct that value, or set the units to rate if the "
                "series holds rates.",
                "series",
            )


def bridge_short_gaps(
    index: pd.Series, geometric: bool = True
) -> tuple[pd.Series, list[pd.Period]]:
    missing = index.isna()
    if not missing.any():
        return index, []
    gap_length = missing.groupby((~missing).cumsum()).transform("sum")
    between = (np.log(index) if geometric else index).interpolate(limit_area="inside")
    between = np.exp(between) if geometric else between
    filled = missing & (gap_length <= LONGEST_BRIDGED_GAP) & between.notna()
    return index.mask(filled, between), list(index.index[filled])


def average_complete_periods(values: pd.Series, frequency: Frequency) -> pd.Series:
    parts = periods.PER_YEAR[periods.frequency_of(values.index)] // periods.PER_YEAR[frequency]
    if parts == 1:
        return values
    # Not groupby, whose sums round differently once any value, however late, is missing.
    index = pd.period_range(*values.index[[0, -1]].asfreq(periods.PANDAS_CODE[frequency]))
    own = values.index.freq
    every = pd.period_range(index[0].asfreq(own, "start"), index[-1].asfreq(own, "end"))
    means = values.reindex(every).to_numpy().reshape(-1, parts).mean(axis=1)
    return pd.Series(means, index, name=values.name)
