"""The fan and the tables of the forecast to quote. Their figures are percent changes already."""

import math

import pandas as pd

from core import periods
from core.evaluation import wording
from core.evaluation.forecast import Forecast
from core.evaluation.record import POOL, SURVEY, Record
from dashboard.figures.forecasters import look, share
from dashboard.figures.formatting import number, signed, span
from dashboard.figures.outlook import year_fan
from dashboard.framework.blocks import Chart, Table
from dashboard.inputs.page_data import PageData

_RANGES = ("Median", "50% range", "90% range")


def member_label(name: str) -> str:
    return {"als-sv": "Stationary ALS-SV", SURVEY: "Survey"}.get(name, look(name).short)


def _cells(row: pd.Series) -> list[str]:
    if math.isnan(row["median"]):
        return ["–"] * 3
    return [number(row["median"], 1), span(row.q25, row.q75), span(row.q05, row.q95)]


def calendar_table(forecast: Forecast, data: PageData) -> Table:
    rows = [[str(year), *_cells(row)] for year, row in forecast.calendar().iterrows()]
    rows += [[f"Next {n} years", *_cells(forecast.horizons().loc[n])] for n in (5, 10)]
    kind = "On the year before" if data.per_year == 1 else "Fourth quarter on fourth quarter"
    return Table(
        "By calendar year",
        ("Year", *_RANGES),
        rows,
        subtitle=f"{kind}, in percent" + "; not to be trusted" * bool(forecast.doubt),
        footnote="The last two rows are yearly averages. The back-test is for one year ahead.",
        source=data.source,
        marked_column=1,
    )


def members_table(forecast: Forecast, data: PageData) -> Table:
    members, end = forecast.members(), periods.in_words(forecast.origin + data.per_year)
    remarks = [
        "The survey's range is borrowed from the others." * (SURVEY in members.index),
        f"The pool's ranges are {forecast.spread:.2f} times those of the plain mixture, since its "
        "errors have been large over the past year." * (round(forecast.spread, 2) > 1),
    ]
    rows = [[member_label(n), *_cells(row), share(row.weight)] for n, row in members.iterrows()]
    return Table(
        "What each member says",
        ("Member", *_RANGES, "Weight"),
        [*rows, [look(POOL).short, *_cells(forecast.next_year), "100%"]],
        subtitle=f"Over the year to {end}, in percent",
        footnote=" ".join(filter(None, remarks)),
        source=data.source,
        marked_column=1,
    )


def change_table(forecast: Forecast, since: pd.Period, data: PageData) -> Table:
    change, names = forecast.change(), ["revisions", "new_figure", "core", "survey"]
    moves = [[wording.CAUSES[n].capitalize(), signed(x)] for n, x in change[names].dropna().items()]
    return Table(
        "What moved the forecast",
        ("Next year's median", "Percent"),
        [
            [f"From the data to {periods.in_words(since)}", number(change["previous"])],
            *moves,
            [
                f"From the data to {periods.in_words(forecast.origin)}",
                number(forecast.next_year["median"]),
            ],
        ],
        subtitle=f"Each cause in turn, in points; the year ahead also moves on a {data.unit}",
        footnote=wording.NO_EARLIER_RELEASE * math.isnan(change["revisions"]),
        source=data.source,
    )


def periods_table(scores: pd.DataFrame, name: str, ahead: str, data: PageData) -> Table:
    """`scores` is `Record.by_period`, perhaps with a row for the whole."""
    rows = [
        [
            str(period).replace("-", "–"),
            *(number(row.rmse), number(row.relative_rmse)),
            *(share(row.coverage50), share(row.coverage90), number(row.scored, 0)),
        ]
        for period, row in scores.iterrows()
    ]
    return Table(
        f"{look(name).short}: the record by period",
        ("Made in", "RMSE", "Relative", "In 50% band", "In 90% band", "Outcomes"),
        rows,
        subtitle=f"Forecasts of the next {ahead}",
        footnote="Relative is the RMSE over that of “the same as last year”. Forecasts overlap, so "
        "one surprise can fail a year of them.",
        source=data.source,
        marked_column=4,
    )


def fan_chart(forecast: Forecast, record: Record | None, data: PageData) -> Chart:
    members = periods.joined([member_label(name) for name in forecast.members().index])
    footnote = f"An equal mixture of {members}, with their uncertainty about today and the future."
    if record is not None and (past := record.scores().loc[POOL]).scored > 0:
        footnote += (
            f" Since {record.origins[0].year} its 90% band for the next year has held "
            f"{share(past.coverage90)} of {past.scored:,.0f} outcomes, and its 50% band "
            f"{share(past.coverage50)}."
        )
    return Chart(
        f"Where {data.name} is heading",
        f"Change on a year earlier in each {data.unit}"
        + "; not to be trusted" * bool(forecast.doubt),
        year_fan(data, data.drawn_as_given(forecast.fan())),
        data.source,
        footnote=footnote,
    )
