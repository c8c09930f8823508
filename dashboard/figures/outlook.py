"""Every model's view of the coming year."""

import math

import pandas as pd

from core import periods
from core.doubts import doubts_about
from core.evaluation.outlook import Outlook
from core.evaluation.record import POOL
from core.sample import Sample
from dashboard.figures import theme
from dashboard.figures.fan import draw_fan
from dashboard.figures.forecasters import look, share
from dashboard.figures.formatting import UNRELIABLE, number, rate, signed, span
from dashboard.figures.paths import frame_on_middle, mark_target, rate_plot
from dashboard.figures.plot import Plot
from dashboard.framework.blocks import Chart, Table
from dashboard.inputs.page_data import PageData

ESTIMATE_HEADER = ("Long run", "90% band", "Next year, as scored", "90% band")


def year_fan(data: PageData, fan: pd.DataFrame) -> Plot:
    plot, past = _observed(data, 3)
    draw_fan(plot, fan)
    mark_target(plot, data)
    frame_on_middle(plot, [past, fan[0.25], fan[0.75]], [fan[0.05], fan[0.95]])
    return plot


def what_if_fan(
    data: PageData, unchanged: pd.DataFrame, path: pd.Series, supposed: pd.DataFrame
) -> Plot:
    """`path` is inflation over the year up to the last period and to each supposed one."""
    plot, past = _observed(data, 2)
    plot.band("Unchanged, 90%", unchanged[0.05], unchanged[0.95], theme.FILTER, keyed=True)
    plot.line("Unchanged", unchanged[0.5], theme.FILTER)
    plot.line("Supposed path", path, theme.PURPLE, dash="dot", keyed=False)
    plot.markers("Supposed readings", path.iloc[1:], theme.PURPLE, size=7, hollow=True)
    plot.band("Hypothetical, 90%", supposed[0.05], supposed[0.95], theme.PURPLE, keyed=True)
    plot.line("Hypothetical", supposed[0.5], theme.PURPLE, width=2.2, dash="dash")
    mark_target(plot, data)
    fans = (unchanged, supposed)
    middle = [past, path, *(fan[level] for fan in fans for level in (0.25, 0.75))]
    frame_on_middle(plot, middle, [fan[level] for fan in fans for level in (0.05, 0.95)])
    return plot


def _observed(data: PageData, years: int) -> tuple[Plot, pd.Series]:
    past = data.yearly.iloc[-max(years * data.per_year, 8) :]
    plot = rate_plot(data)
    plot.line("Observed", past, theme.MUTED, width=1.5)
    return plot, past


def estimates_chart(title: str, table: pd.DataFrame, data: PageData) -> Chart:
    """`table` has the columns of `Outlook.table`, and its rows are labelled for the reader."""
    plot = rate_plot(data)
    kinds = {"long_run": ("Long run", theme.GOLD), "next_year": ("Next year", theme.FILTER)}
    for what, (name, colour) in kinds.items():
        columns = {what: "estimate", f"{what}_lower": "lower", f"{what}_upper": "upper"}
        plot.intervals(name, table.rename(columns=columns), colour)
    mark_target(plot, data)
    # The typical band sets the scale, so that one wild model does not flatten the rest.
    edges = table[[f"{what}_{edge}" for what in kinds for edge in ("lower", "upper")]]
    typical = edges[["next_year_lower", "next_year_upper"]].median()
    middle = [table["long_run"], table["next_year"], typical]
    frame_on_middle(plot, middle, [values for _, values in edges.items()])
    return Chart(title, "The long run, and next year as scored; 90% bands", plot, data.source)


def estimate_cells(row: pd.Series, sample: Sample, data: PageData) -> list[str]:
    doubts, cells = doubts_about(sample, row["next_year"], row["long_run"]), []
    row = data.shown(row.astype(float))
    for what, doubt in {"long_run": doubts.long_run, "next_year": doubts.forecast}.items():
        band = "–" if math.isnan(row[what]) else span(row[f"{what}_lower"], row[f"{what}_upper"])
        cells += [UNRELIABLE, "–"] if doubt else [number(row[what], 1), band]
    return cells


def model_table(
    outlook: Outlook, table: pd.DataFrame, weights: pd.Series | None, data: PageData
) -> Table:
    """`weights` are those of a learned pool."""
    rows = [
        [look(n).title, *estimate_cells(row, outlook.sample, data)] for n, row in table.iterrows()
    ]
    if weights is not None:
        rows = [[*row, share(weights.get(n))] for n, row in zip(table.index, rows, strict=True)]
    remarks = [
        "The long run's band is for where forecasts settle; next year's is for the outcome.",
        "As scored means as in the record, with parameters from the start of the year; a model's "
        "own page estimates them again, and can differ.",
        *(f"{look(name).short} is left out. {why}" for name, why in outlook.failures.items()),
        *(f"{look(name).short}: {' '.join(notes)}" for name, notes in outlook.warnings.items()),
    ]
    units = data.rate_units.replace("%", "Percent")
    return Table(
        "Every model's estimates",
        ("Model", *ESTIMATE_HEADER, *["Weight"] * (weights is not None)),
        rows,
        subtitle=f"{units}, from the data to {periods.in_words(outlook.sample.index[-1])}",
        footnote=" ".join(remarks),
        source=data.source,
    )


def chances_table(chances: pd.DataFrame, data: PageData) -> Table:
    def heading(interval: pd.Interval) -> str:
        if math.isinf(interval.left):
            return f"Below {interval.right:g}%"
        if math.isinf(interval.right):
            return f"Above {interval.left:g}%"
        return f"{interval.left:g} to {interval.right:g}%"

    def chance(p: float) -> str:
        return "< 1%" if p < 0.01 else "> 99%" if p >= 0.99 else share(p)

    return Table(
        "The chances for next year",
        ("Model", *(heading(interval).replace("-", "−") for interval in chances.columns)),
        [[look(name).short, *map(chance, row)] for name, row in chances.iterrows()],
        subtitle=f"Inflation over the year to {periods.in_words(data.y.index[-1] + data.per_year)}",
        source=data.source,
    )


def news_table(table: pd.DataFrame, data: PageData) -> Table:
    newest = data.y.iloc[-1]
    rows = [
        [
            look(name).title,
            *(number(row.expected, 1), signed(newest - row.expected, 1), signed(row.surprise, 1)),
            *(signed(row.long_run_move), signed(row.next_move)),
        ]
        for name, row in table.drop(POOL, errors="ignore").iterrows()
    ]
    header = ("Model", "Expected", "Surprise", "In standard deviations", "Long run moved by")
    return Table(
        f"{periods.in_words(data.y.index[-1])} came in at {rate(newest)} annualised",
        (*header, "One-step forecast moved by"),
        rows,
        subtitle="What each model expected of it, and how far it moved the model; in points a year"
        + ", log changes" * data.in_logs,
        footnote="Parameters are held at today's estimates, so the long run of the regimes stays "
        f"where it is. The last column is the forecast for next {data.unit} less that for this.",
        source=data.source,
        marked_column=3,
    )
