"""Past forecasts against what happened."""

import numpy as np
import pandas as pd

from core import periods
from core.evaluation.record import BANDS, BENCHMARK, POOL, SURVEY, Loss, Record
from core.forecasts import FAN_QUANTILES
from dashboard.figures import theme
from dashboard.figures.diagnostics import pit_plot
from dashboard.figures.fan import draw_fan
from dashboard.figures.forecasters import look, share
from dashboard.figures.formatting import number, p_value, rate
from dashboard.figures.paths import frame_on_middle, mark_target, rate_plot, time_plot
from dashboard.figures.plot import Plot
from dashboard.framework.blocks import Chart, Table, choices
from dashboard.inputs.page_data import PageData

LOSSES = {"absolute": "Absolute", "squared": "Squared", "crps": "CRPS"}


def horizon_in_words(record: Record) -> str:
    unit = periods.UNIT[record.frequency]
    return unit if record.horizon == 1 else f"{record.horizon} {unit}s"


def score_table(record: Record, scores: pd.DataFrame, data: PageData) -> Table:
    failures = scores["failed"].sum() > 0
    header = ["Forecaster", "RMSE", "Relative", "p", "CRPS", "Relative", "p", "In 50% band"]
    header += ["In 90% band", "Outcomes", *["Failed"] * int(failures)]
    rows = [
        [
            look(name).title,
            *(number(row.rmse), number(row.relative_rmse), p_value(row.dm_pvalue)),
            *(number(row.crps), number(row.relative_crps), p_value(row.dm_crps_pvalue)),
            *(share(row.coverage50), share(row.coverage90), number(row.scored, 0)),
            *[number(row.failed, 0)] * int(failures),
        ]
        for name, row in scores.iterrows()
    ]
    independent = scores.loc[BENCHMARK, "scored"] / record.horizon
    footnote = (
        "RMSE scores the median and CRPS the whole distribution, in percentage points; lower is "
        "better. Relative is the ratio to the benchmark on the same origins, and p is from a "
        "Diebold-Mariano test against it that allows for overlap."
    )
    if record.horizon > 1:
        footnote += f" The outcomes overlap, and are worth about {independent:,.0f} separate ones."
    if SURVEY in scores.index:
        footnote += (
            " The Survey of Professional Forecasters (Philadelphia Fed) has a target and dates "
            "of its own, so compare it with the models in the next table."
        )
    subtitle = (
        f"Forecasts of average inflation over the next {horizon_in_words(record)}, made from "
        f"{periods.in_words(record.origins[0])} to {periods.in_words(record.origins[-1])}"
    )
    return Table(
        "The scores",
        header,
        rows,
        subtitle=subtitle,
        footnote=footnote,
        source=data.source,
        marked_column=2,
    )


def professionals_table(record: Record, beside: pd.DataFrame, data: PageData) -> Table:
    monthly = record.frequency == "monthly"
    rows = [
        [
            look(name).title,
            *(number(row.rmse), number(row.relative_rmse), p_value(row.dm_pvalue)),
            *[number(row.later_relative_rmse), p_value(row.later_dm_pvalue)] * monthly,
        ]
        for name, row in beside.iterrows()
    ]
    footnote = (
        "All forecast the survey's own target, from one quarter's average prices to another's, "
        "with the prices to the end of the quarter before the survey. Relative is the ratio to the "
        "professionals' RMSE, and p is from a Diebold-Mariano test against them."
    )
    footnote += monthly * (
        " They also read some weeks of other news, so the last columns give the models one more "
        "month's prices, which come out within days of the survey."
    )
    return Table(
        "Beside the professionals",
        ["Forecaster", "RMSE", "Relative", "p", *["Relative, a month later", "p"] * monthly],
        rows,
        subtitle=f"The same target and the same prices, at {beside.scored[SURVEY]:,.0f} surveys",
        footnote=footnote,
        source=data.source,
        marked_column=2,
    )


def fan_then(record: Record, name: str, origin: pd.Period, data: PageData) -> Chart:
    forecast = record.between(origin, origin).forecasts(name).iloc[0]
    table = record.fan(name, origin)
    fan, happened = table[list(BANDS)].set_axis(FAN_QUANTILES, axis=1), table["outcome"]
    before = max(2 * data.per_year, record.horizon, 8)
    past = data.yearly.reindex(pd.period_range(origin - before, origin))
    plot = rate_plot(data)
    plot.line("Past year", past, theme.MUTED, width=1.5)
    draw_fan(plot, fan)
    plot.line("What happened", happened, theme.INK, width=1.5, dash="dot")
    plot.markers("Outcome", happened.iloc[-1:], theme.INK, size=9)
    mark_target(plot, data)
    frame_on_middle(plot, [past, happened, fan[0.25], fan[0.75]], [fan[0.05], fan[0.95]])
    outcome = "not known" if np.isnan(forecast["outcome"]) else rate(forecast["outcome"])
    footnote = f"Average rate from the origin up to each {data.unit}; the far end is scored."
    footnote += " The model failed here, so the benchmark stands in." * bool(forecast["failed"])
    return Chart(
        f"{look(name).short}: the fan from {periods.in_words(origin)}",
        f"Average inflation over {horizon_in_words(record)}: forecast "
        f"{rate(forecast['median'])}, outcome {outcome}",
        plot,
        data.source,
        footnote=footnote,
    )


def all_fans_then(record: Record, origin: pd.Period, data: PageData) -> Chart:
    then = record.between(origin, origin)
    table = pd.concat([then.forecasts(name) for name in then.names])
    table.index = [look(name).short for name in then.names]
    outcome, failed = table["outcome"].iloc[0], table["failed"]
    bands = table[list(BANDS)].mask(failed, axis=0)
    plot = rate_plot(data)
    outer = bands.rename(columns={"median": "estimate", "q05": "lower", "q95": "upper"})
    inner = bands.rename(columns={"q25": "lower", "q75": "upper"})
    plot.intervals("Median", outer, theme.FILTER, inner)
    if not np.isnan(outcome):
        plot.level(outcome, "Outcome", theme.INK)
    middle = [bands["q25"], bands["q75"], table["outcome"]]
    frame_on_middle(plot, middle, [bands["q05"], bands["q95"]])
    return Chart(
        f"Every forecast from {periods.in_words(origin)}",
        f"The next {horizon_in_words(record)}, with 50% and 90% bands",
        plot,
        data.source,
        footnote="A model that failed here is left blank." * bool(failed.any()),
    )


def cumulative_chart(record: Record, loss: Loss, chosen: str, data: PageData) -> Chart:
    sums = record.cumulative_loss(loss)
    plot = time_plot(data, "squared points" if loss == "squared" else "percentage points", digits=1)
    for name, values in sums.items():
        width = 2.6 if name == chosen else 1.2
        plot.line(look(name).short, values, look(name).colour, width=width)
    plot.label_lines()
    what = "CRPS" if loss == "crps" else f"{loss} errors"
    return Chart(
        "When each model gained on the benchmark",
        f"Running sum of {what} less the benchmark's; falling is better",
        plot,
        data.source,
        footnote="Dated by the origin of the forecast.",
        actions=choices("loss", LOSSES, loss),
    )


def pit_chart(record: Record, name: str, data: PageData) -> Chart:
    plot = pit_plot(record.pit_histogram(name), "outcomes", look(name).short, "Honest forecasts")
    return Chart(
        f"{look(name).short}: where the outcomes fell (PIT)",
        "High ends mean too narrow a fan, a hump too wide, a slope bias",
        plot,
        data.source,
    )


def track_chart(record: Record, name: str, data: PageData) -> Chart:
    table = record.forecasts(name)
    fan = periods.complete(table[list(BANDS)].set_axis(FAN_QUANTILES, axis=1))
    plot = time_plot(data)
    draw_fan(plot, fan)
    plot.line("Outcome", table["outcome"], theme.INK, width=1.3)
    frame_on_middle(plot, [table["outcome"], table["median"]], [table["q05"], table["q95"]], 0.3)
    return Chart(
        f"{look(name).short}: every forecast and its outcome",
        f"Average inflation over the {horizon_in_words(record)} after each origin",
        plot,
        data.source,
    )


def weights_chart(record: Record, data: PageData) -> Chart:
    weights = record.weights()
    if record.rule == "equal":
        return _spread_chart(weights["spread"], data)
    plot = Plot("% of the pool", digits=0)
    for name, values in weights.drop(columns="spread").items():
        plot.line(look(name).short, 100 * values, look(name).colour, width=1.5)
    plot.label_lines()
    plot.layout["yaxis"]["rangemode"] = "tozero"
    return Chart(
        f"{look(POOL).short}: its weights",
        "From the outcomes known at each origin",
        plot,
        data.source,
        footnote=f"The newest fan is {number(weights['spread'].iloc[-1])} times as wide as the "
        "plain mixture.",
    )


def _spread_chart(spread: pd.Series, data: PageData) -> Chart:
    plot = Plot("times the plain mixture")
    plot.line("Width", periods.complete(spread), theme.INK, width=1.3, keyed=False)
    return Chart(
        f"{look(POOL).short}: how far its fan was widened",
        "By its own errors over the year before each origin",
        plot,
        data.source,
        footnote="The members always count alike.",
    )
