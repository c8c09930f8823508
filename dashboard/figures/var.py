"""A VAR's roots, equations, other variables and impulse responses."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from core.forecasts import Futures
from core.models.als.var import VarResult
from core.periods import in_words, joined
from core.result import doubts_of
from dashboard.figures import axes, theme
from dashboard.figures.fan import draw_fan
from dashboard.figures.formatting import UNRELIABLE, number, span
from dashboard.figures.nsr import ratio
from dashboard.figures.paths import frame_on_middle, inflation_plot, settled, time_plot
from dashboard.figures.plot import Plot
from dashboard.figures.rule import ILL_DETERMINED
from dashboard.framework.blocks import Chart, Table
from dashboard.inputs.page_data import PageData

_HIGHEST_ROOT_SHOWN = 1.2
_DOUBTED = "; not to be trusted"


def long_run_words(fit: VarResult, latest: pd.Series, past: pd.Series) -> tuple[str, str]:
    """A long run and its range. One with no range is quoted only if the `past` has seen it."""
    estimate, lower, upper = latest
    if math.isnan(estimate):
        return "Undefined", "the VAR is explosive"
    doubts = doubts_of(fit)
    if doubts.forecast or doubts.long_run or fit.fans_explode:
        return UNRELIABLE, "no number is given"
    if not math.isfinite(upper - lower):
        if past.min() <= estimate <= past.max():
            return f"{number(estimate, 1)}%", "ill-determined: no range"
        return ILL_DETERMINED, "a unit root cannot be ruled out"
    return f"{number(estimate, 1)}%", f"90%: {span(lower, upper)}"


def with_verdict(fan: Chart, fit: VarResult) -> Chart:
    doubted = fit.fans_explode or bool(doubts_of(fit).forecast)
    return replace(fan, subtitle=fan.subtitle.removesuffix(_DOUBTED) + _DOUBTED * doubted)


def long_run_chart(data: PageData, fit: VarResult) -> Chart:
    plot = inflation_plot(data, fit.sample.index)
    plot.line("Filter", fit.long_run_path()["estimate"], theme.FILTER, width=0.8)
    plot.path("Smoother", fit.long_run_path(smoothed=True), theme.SMOOTHER)
    subtitle = "Where the VAR's forecasts settle, as seen at each date and in retrospect"
    footnote = (
        "A line breaks where the VAR is explosive. The smoother's 90% band is unbounded wherever a "
        "unit root cannot be ruled out."
    )
    return Chart(f"Long-run {data.name}", subtitle, plot, data.source, footnote=footnote)


def variable_fan(
    data: PageData, fit: VarResult, name: str, past: pd.Series, futures: Futures
) -> Chart:
    quantiles, plot = futures.quantiles(average=False), Plot("%", linked=False)
    recent = past.loc[: fit.sample.index[-1]].iloc[-max(len(quantiles), 4 * data.per_year) :]
    plot.line("Observed", recent, theme.MUTED, width=1.3)
    draw_fan(plot, quantiles)
    low, high = axes.usual_range(past)
    middle = quantiles[[0.25, 0.75]].to_numpy().clip(2 * low - high, 2 * high - low)
    frame_on_middle(plot, [recent, middle], [quantiles], room=1)
    chart = Chart(
        f"Where {name} is heading",
        f"Its level in each {data.unit}",
        plot,
        data.source,
        footnote=f"Uncertainty about {joined(futures.holds)}. The VAR knows of no lower bound.",
    )
    return with_verdict(chart, fit)


def roots_chart(data: PageData, fit: VarResult) -> Chart:
    plot, filtered = time_plot(data, "modulus", digits=3), fit.largest_root()
    plot.line("Filter", filtered, theme.FILTER, width=1.2)
    plot.line("Smoother", fit.largest_root(smoothed=True), theme.SMOOTHER)
    plot.level(1, "Explosive above", theme.INK)
    low, high = axes.usual_range(settled(filtered), [1])
    plot.frame(low, min(high, _HIGHEST_ROOT_SHOWN))
    subtitle = "Below 1 forecasts settle; above it they run away"
    return Chart("The VAR's largest root", subtitle, plot, data.source)


def equation_table(data: PageData, fit: VarResult, labels: list[str]) -> Table:
    rows = []
    for label, (name, equation) in zip(labels, fit.equations().iterrows(), strict=True):
        latest, past = (
            fit.long_run_path(variable=name).iloc[-1],
            data.prepared.companions["others"].get(name),
        )
        if past is None:
            latest, past = data.shown(latest), data.shown(data.yearly)
        value, detail = long_run_words(fit, latest, past)
        size = number(min(equation.long_run_size, fit.nobs), 1)
        if value.endswith("%"):
            value += f" ({detail})"
        rows.append((label, ratio(equation.nsr), size, f"{equation.regressors:.0f}", value))
    return Table(
        "The equations",
        ("Equation", "NSR", "Effective sample", "Regressors", "Long run"),
        rows,
        subtitle=f"Log likelihood of the system {number(fit.loglik, 1)}",
        footnote="Each takes the residuals of those above it. Its regressors should be far fewer "
        "than its effective sample.",
        source=data.source,
    )


def impulse_chart(
    data: PageData, name: str, shock: str, date: pd.Period, response: pd.DataFrame, root: float
) -> Chart:
    plot = Plot("percentage points", f"{data.unit.capitalize()}s after the shock", digits=3)
    plot.path("Response", response, theme.SMOOTHER)
    plot.legend.clear()
    edges = response[["lower", "upper"]]
    early = edges.iloc[:3].to_numpy()
    frame_on_middle(plot, [np.append(early, 0), response["estimate"]], [edges])
    explosive = f"The VAR is explosive at this date (root {number(root, 3)}), so nothing dies out."
    return Chart(
        f"Response of {name}",
        f"To a point more of {shock} in {in_words(date)}; 90% band"
        + "; explosive" * bool(root >= 1),
        plot,
        data.source,
        footnote=explosive * bool(root >= 1),
    )
