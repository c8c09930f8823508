"""The top of the page: the answer, and the four charts that follow the sliders."""

import pandas as pd

from core.data.catalogue import ENTRIES
from core.errors import InputError
from core.models.als import AlsResult
from dashboard.ask import Ask
from dashboard.blocks import Chart, Estimate, Figure, Headline, choices
from dashboard.figures import nsr, theme
from dashboard.figures.fan import DRAWS, fan_chart
from dashboard.figures.paths import filter_and_smoother, inflation_plot
from dashboard.inflation import Inflation, chosen_inflation
from dashboard.page import Answer, Panel
from dashboard.pages.explore.trend import filtered_trend
from dashboard.pages.explore.view import PATHS, ExploreView, chosen_als, estimated_als
from dashboard.words import latest_sentence, number, rate


def answer(view: ExploreView, ask: Ask) -> Answer:
    data = chosen_inflation(view, ask)
    estimated, fit = estimated_als(view, data, ask), chosen_als(view, data, ask)
    long_run = fit.long_run_path()
    horizon = view.horizon * data.per_year
    forecast = fit.forecast(horizon)
    yield "nsr", Estimate(fit.nsr_estimate, fit.nsr_ci)
    yield "headline", _headline(data, fit, long_run, forecast)
    yield "long_run", _long_run_chart(view, data, ask, f"ALS({view.order})", long_run)
    yield "profile", nsr.profile_chart(data, fit, estimated, ask.quick(estimated.profile, nsr.GRID))
    if view.paths == "next":
        what, pair = (
            f"inflation expected for the next {data.unit}",
            (fit.filtered(), fit.smoothed()),
        )
    else:
        what, pair = "long-run inflation", (long_run, fit.long_run_path(smoothed=True))
    switch = choices("paths", PATHS, view.paths)
    yield "paths", filter_and_smoother(f"Filter against smoother: {what}", data, *pair, switch)
    futures = fit.simulate(horizon, draws=DRAWS, seed=view.seed, **view.switches)
    yield "fan", fan_chart(data, futures, view.fan, expected=forecast)


def _headline(
    data: Inflation, fit: AlsResult, long_run: pd.DataFrame, forecast: pd.DataFrame
) -> Headline:
    lower, upper = map(nsr.ratio, fit.nsr_ci)
    figures = [
        Figure("Past year", rate(data.yearly.iloc[-1]), "observed"),
        Figure("Next year", rate(forecast["average"].iloc[data.per_year - 1]), "forecast average"),
        Figure("Estimated NSR", nsr.ratio(fit.nsr_estimate), f"95%: {lower} to {upper}"),
        Figure(
            "Memory",
            f"{number(fit.effective_size.iloc[-1], 0)} {data.unit}s",
            f"gain {number(fit.gain.iloc[-1], 3)}",
        ),
    ]
    sentence = latest_sentence(f"Long-run {data.name}", long_run)
    return Headline(sentence, figures, (*data.cautions, *fit.notes))


def _long_run_chart(
    view: ExploreView, data: Inflation, ask: Ask, name: str, long_run: pd.DataFrame
) -> Chart:
    plot = inflation_plot(data, long_run.index)
    remarks = []
    if long_run["estimate"].loc[long_run["estimate"].first_valid_index() :].hasnans:
        remarks.append("The line breaks where forecasts do not settle.")
    trend = ask.soon(filtered_trend, view.muc, data.y, view.start)
    plot.path("Particle trend", trend and trend.path, theme.PARTICLE, banded=False)
    plot.path(name, long_run, theme.FILTER)
    for id, colour in zip(view.compare, theme.OTHERS[1:], strict=False):
        try:
            series = ask.series(id)
        except InputError as error:
            remarks.append(f"{ENTRIES[id].title} is left out. {error}")
            continue
        values = ask.quick(series.inflation, data.frequency).reindex(long_run.index)
        plot.line(ENTRIES[id].title, values, colour, width=1.4)
        remarks.append(f"{ENTRIES[id].title}: {series.source}.")
    subtitle = "Where forecasts settle, as estimated at each date, with a 90% band"
    return Chart(f"Long-run {data.name}", subtitle, plot, data.source, footnote=" ".join(remarks))


PANEL = Panel(
    "overview",
    answer,
    {
        "headline": "headline",
        "long_run": "wide",
        "profile": "narrow",
        "paths": "wide",
        "fan": "narrow",
    },
    live=True,
)
