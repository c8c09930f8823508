"""The inflation series that a view asks for, with what its charts must say about it."""

from dataclasses import dataclass

import pandas as pd

from core import periods
from core.data import seasonal
from core.data.catalogue import ENTRIES
from core.data.series import PriceSeries
from core.periods import Frequency
from core.sample import require_in_order
from dashboard.framework.ask import Ask
from dashboard.framework.views import SeriesView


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
    quantity: str = "inflation"

    @property
    def frequency(self) -> Frequency:
        return periods.frequency_of(self.y.index)

    @property
    def per_year(self) -> int:
        return periods.PER_YEAR[self.frequency]

    @property
    def unit(self) -> str:
        return periods.UNIT[self.frequency]


def chosen_series(view: SeriesView, ask: Ask) -> PriceSeries:
    return ask.series(view.series, view.as_of, view.units)


def chosen_inflation(view: SeriesView, ask: Ask, series_id: str | None = None) -> Inflation:
    """`series_id` takes another series over the view's sample."""
    series = ask.series(series_id) if series_id else chosen_series(view, ask)
    require_ordered_sample(view, view.frequency or series.frequency)
    return ask.quick(inflation_of, series, view.frequency, view.end, view.bridge, view.adjust)


def require_ordered_sample(view: SeriesView, frequency: Frequency) -> None:
    """Checked first, or cutting the data at a too early end would name another cause."""
    if view.start and view.end:
        first = periods.parse_period(view.start, frequency, "start")
        require_in_order(first, periods.parse_period(view.end, frequency, "end"))


def past_year(y: pd.Series) -> pd.Series:
    yearly = y.rolling(periods.PER_YEAR[periods.frequency_of(y.index)]).mean()
    yearly.attrs = {}
    return yearly


def source_line(source: str, y: pd.Series) -> str:
    line = f"Source: {source}; to {periods.in_words(y.index[-1])}."
    gaps = [pd.Period(text) for text in y.attrs.get("bridged", ())]
    gaps = [gap for gap in gaps if gap.asfreq(y.index.freq) <= y.index[-1] + 1]
    return f"{line} {periods.listed(gaps, most=2)} bridged." if gaps else line


def inflation_of(
    series: PriceSeries, frequency: Frequency | None, end: str | None, bridge: bool, adjust: bool
) -> Inflation:
    if adjust:
        series = series.seasonally_adjusted()
    y = series.inflation(frequency, bridge=bridge, end=end)
    entry = ENTRIES.get(series.id)
    return Inflation(
        y,
        past_year(y),
        f"{entry.name} inflation" if entry else "inflation",
        source_line(series.source or series.title, y) + " Seasonally adjusted here." * adjust,
        () if adjust else seasonal.cautions(series),
        entry is not None and entry.united_states,
        entry.target if entry else None,
    )
