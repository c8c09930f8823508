"""The inflation series that a view asks for, with what its charts must say about it."""

from dataclasses import dataclass

import pandas as pd

from core import periods
from core.data import seasonal
from core.data.catalogue import ENTRIES
from core.data.series import PriceSeries
from core.periods import Frequency
from core.sample import require_in_order
from dashboard.ask import Ask
from dashboard.views import SeriesView


@dataclass(frozen=True, eq=False)
class Inflation:
    y: pd.Series
    """Up to the view's end. Earlier periods than its start are kept, as the source of lags."""
    yearly: pd.Series
    """The average over the last year."""
    name: str
    """Such as 'CPI inflation'."""
    source: str
    """The caption of a chart."""
    cautions: tuple[str, ...]
    united_states: bool
    target: float | None

    @property
    def frequency(self) -> Frequency:
        return periods.frequency_of(self.y.index)

    @property
    def per_year(self) -> int:
        return periods.PER_YEAR[self.frequency]

    @property
    def unit(self) -> str:
        return periods.UNIT[self.frequency]


def chosen_inflation(view: SeriesView, ask: Ask, series_id: str | None = None) -> Inflation:
    """`series_id` takes another series over the view's sample."""
    series = ask.series(series_id or view.series, None if series_id else view.as_of)
    if view.start and view.end:
        frequency = view.frequency or series.frequency
        first = periods.parse_period(view.start, frequency, "start")
        require_in_order(first, periods.parse_period(view.end, frequency, "end"))
    return ask.quick(inflation_of, series, view.frequency, view.end, view.bridge, view.adjust)


def inflation_of(
    series: PriceSeries, frequency: Frequency | None, end: str | None, bridge: bool, adjust: bool
) -> Inflation:
    if adjust:
        series = series.seasonally_adjusted()
    y = series.inflation(frequency, bridge=bridge, end=end)
    entry = ENTRIES.get(series.id)
    source = f"Source: {series.source or series.title}; to {periods.in_words(y.index[-1])}."
    if bridged := [pd.Period(text) for text in y.attrs["bridged"]]:
        source += f" {periods.listed(bridged, most=2)} bridged."
    yearly = y.rolling(periods.PER_YEAR[periods.frequency_of(y.index)]).mean()
    yearly.attrs = {}
    return Inflation(
        y,
        yearly,
        f"{entry.name} inflation" if entry else "inflation",
        source + " Seasonally adjusted here." * adjust,
        () if adjust else seasonal.cautions(series),
        entry is not None and entry.united_states,
        entry.target if entry else None,
    )
