"""The sample that a view asks for, with what its charts must say about it."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from core import periods
from core.data.catalogue import ENTRIES, Entry
from core.data.prepare import PreparedData, prepare_with
from core.data.request import DataRequest
from core.forecasts import percent_change
from core.periods import Frequency
from dashboard.framework.ask import Ask
from dashboard.inputs.finder import UPLOAD_PREFIX, PageFinder
from dashboard.inputs.series_view import SAMPLE_SETTINGS, SeriesView


@dataclass(frozen=True, eq=False)
class PageData:
    prepared: PreparedData
    y: pd.Series
    """Up to the view's end. Earlier periods than its start are kept, as the source of lags."""
    yearly: pd.Series
    """The average over the last year."""
    name: str
    """Such as 'CPI inflation'."""
    source: str
    """The caption of a chart."""
    united_states: bool
    target: float | None
    quantity: str
    in_logs: bool
    """Whether `y` is known to be annualised log changes, which convert to percent changes."""
    as_percent: bool = False

    def shown(self, rates: Any) -> Any:
        """Rates in the units that the user chose."""
        return percent_change(rates) if self.as_percent else rates

    def drawn_as_given(self, percent: Any) -> Any:
        """For a chart of rates, which converts whatever it is given."""
        return 100 * np.log1p(percent / 100) if self.as_percent else percent

    @property
    def rate_units(self) -> str:
        return "% a year" + ", log changes" * (self.in_logs and not self.as_percent)

    @property
    def frequency(self) -> Frequency:
        return periods.frequency_of(self.y.index)

    @property
    def per_year(self) -> int:
        return periods.PER_YEAR[self.frequency]

    @property
    def unit(self) -> str:
        return periods.UNIT[self.frequency]


def chosen_data(view: SeriesView, ask: Ask, **changes: Any) -> PageData:
    """`changes` are fields of the request that the view does not hold, or that overrule it."""
    given = {name: getattr(view, name) for name in SAMPLE_SETTINGS}
    if changes:
        data = _sample(given | changes, ask)
    elif (data := ask.samples.get(settings := tuple(given.values()))) is None:
        data = ask.samples[settings] = _sample(given, ask)
    return ask.quick(in_percent, data) if getattr(view, "rates", "") == "percent" else data


def _sample(given: dict[str, Any], ask: Ask) -> Any:
    finder = PageFinder(ask)
    if given["series"].startswith(UPLOAD_PREFIX):
        given |= {"series": finder.series(given["series"]), "units": None, "as_of": None}
    return ask.quick(_of_series, prepare_with(finder, DataRequest(**given)))


def in_percent(data: PageData) -> PageData:
    """With the publisher's own changes on the year behind the charts."""
    shown = replace(data, as_percent=data.in_logs)
    if not (data.in_logs and data.prepared.series):
        return shown
    published = data.prepared.changes["change_on_year"].reindex(data.y.index)
    return replace(shown, yearly=shown.drawn_as_given(published).fillna(data.yearly))


def chosen_real_rate(view: SeriesView, bills: str | None, ask: Ask) -> PageData:
    return chosen_data(view, ask, subject="real-rate", bills=bills, frequency=None)


def _of_series(prepared: PreparedData) -> PageData:
    return described(
        prepared, prepared.y, ENTRIES.get(prepared.series.id if prepared.series else "")
    )


def described(
    prepared: PreparedData, y: pd.Series, entry: Entry | None, name: str = ""
) -> PageData:
    yearly = y.rolling(periods.PER_YEAR[periods.frequency_of(y.index)]).mean()
    yearly.attrs = {}
    source = f"Source: {prepared.source}; to {periods.in_words(y.index[-1])}."
    gaps = [pd.Period(text) for text in y.attrs.get("bridged", ())]
    if gaps := [gap for gap in gaps if gap.asfreq(y.index.freq) <= y.index[-1] + 1]:
        source += f" {periods.listed(gaps, most=2)} bridged."
    source += " Seasonally adjusted here." * prepared.request.adjust
    american = entry is not None and entry.united_states
    if prepared.request.subject == "real-rate":
        facts: Any = "the real rate", source, american, None, "real rate", False
    else:
        name = name or (f"{entry.name} inflation" if entry else "inflation")
        in_logs = not y.attrs.get("as_given")
        facts = name, source, american, entry.target if entry else None, "inflation", in_logs
    return PageData(prepared, y, yearly, *facts)
