"""The ex post real rate that a view asks for, in the same shape as its inflation."""

from dataclasses import dataclass, replace

import pandas as pd

from core import periods
from core.data import seasonal
from core.data.catalogue import ENTRIES
from core.data.real_rate import (
    MONTHLY_BILLS,
    READY_RATE_NOTE,
    bundled_bill_rate,
    ex_post_real_rate,
    local_bill_rate,
)
from core.data.series import PriceSeries
from core.errors import InputError
from dashboard.framework.ask import Ask
from dashboard.framework.blocks import Action
from dashboard.framework.controls import Choice
from dashboard.framework.views import SeriesView
from dashboard.inputs.inflation import (
    Inflation,
    chosen_series,
    past_year,
    require_ordered_sample,
    source_line,
)
from dashboard.panels import recipes

BILLS = Choice(
    "Bill rate",
    "The bundled rate ends in 2009.",
    options={
        "": "TB3MS if it is at hand",
        MONTHLY_BILLS: "TB3MS, downloaded if need be",
        "bundled": "Bundled",
    },
    group="Data",
)
HAMILTONS_SAMPLE = {"series": "CPIAUCSL", "start": "1960Q1", "end": "1992Q3"}
PAPER_ACTION = Action("Hamilton's sample", HAMILTONS_SAMPLE)


@dataclass(frozen=True, eq=False)
class RealRateData:
    data: Inflation
    table: pd.DataFrame | None
    """With the bill rate and inflation; None when the series was a ready real rate."""


def _bill_rate(choice: str | None, ask: Ask) -> PriceSeries:
    bundled = bundled_bill_rate().id
    # A slide keeps to the bill rate that it was made with.
    kept = next((id for id in (bundled, MONTHLY_BILLS) if id in ask.supplied), None)
    try:
        if (choice or kept or local_bill_rate(ask.backend.library).id) == MONTHLY_BILLS:
            return ask.series(MONTHLY_BILLS)
    except InputError as error:
        raise InputError(str(error), "bills") from None
    return ask.data(bundled, PriceSeries, bundled_bill_rate)


def chosen_real_rate(view: SeriesView, bills: str | None, ask: Ask) -> RealRateData:
    series = chosen_series(view, ask)
    ready = series.units == "rate"
    require_ordered_sample(view, series.frequency if ready else "quarterly")
    bill_rate = None if ready else _bill_rate(bills, ask)
    return ask.quick(_real_rate_of, series, bill_rate, view.end, view.bridge, view.adjust)


def _real_rate_of(
    series: PriceSeries, bills: PriceSeries | None, end: str | None, bridge: bool, adjust: bool
) -> RealRateData:
    cautions = () if adjust else seasonal.cautions(series)
    series = series.seasonally_adjusted() if adjust else series
    american = series.id in ENTRIES and ENTRIES[series.id].united_states
    if bills is None:
        table, y, source = None, series.inflation(end=end), series.source
        cautions += (READY_RATE_NOTE,)
    else:
        table = ex_post_real_rate(series, bills, bridge=bridge)
        if end is not None:
            table = table.loc[: periods.parse_period(end, "quarterly", "end")]
        if table.empty:
            raise InputError(f"There is no real rate up to {end}; choose a later end.", "end")
        y, source = table["real_rate"], f"{series.source}; bill rate: {bills.source}"
        if not american:
            cautions += (
                "The bill rate is American; for other countries upload a ready real rate.",
            )
    y = y.rename("real_rate")
    data = Inflation(
        y, past_year(y), "the real rate", source_line(source, y), cautions, american, None
    )
    return RealRateData(replace(data, quantity="real rate"), table)


def real_rate_lines(view: SeriesView, bills: str | None, ask: Ask) -> list[str]:
    """Statements that leave the real rate in `y`, and the bill rate, if any, in `bill_rate`."""
    lines = recipes.series_lines(view, ask)
    table = chosen_real_rate(view, bills, ask).table
    if table is None:
        return [
            *lines,
            f"y = series.inflation(end={view.end!r}).rename('real_rate')",
            "bill_rate = None",
        ]
    rate = _bill_rate(bills, ask)
    bundled = rate is bundled_bill_rate()
    return [
        *lines,
        f"bills = {'core.bundled_bill_rate()' if bundled else recipes.series_expression(rate)}",
        f"table = core.ex_post_real_rate(series, bills, bridge={view.bridge})",
        f"table = table.loc[:{str(table.index[-1])!r}]",
        "y, bill_rate = table['real_rate'], table['bill_rate']",
    ]
