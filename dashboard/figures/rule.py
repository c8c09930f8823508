"""A policy rule through time."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from core.models.als.taylor import TaylorResult
from core.models.als.taylor.words import chance
from dashboard.figures import axes, theme
from dashboard.figures.formatting import number, span
from dashboard.figures.paths import frame_on_middle, time_plot
from dashboard.figures.plot import Plot
from dashboard.framework.blocks import Action, Chart, Table
from dashboard.inputs.page_data import PageData

ILL_DETERMINED = "Ill-determined"
_HINDSIGHT = "in retrospect, with a 90% band"
_WHY_DOTTED = "The line is dotted, or left out, where smoothing is too near 1 to determine it."


def _plot(data: PageData, fit: TaylorResult, y_title: str) -> Plot:
    plot = time_plot(data, y_title)
    for position, (first, last) in enumerate(fit.lower_bound_spells):
        plot.stripe(first, last, "" if position else "At the lower bound", theme.PURPLE, 0.14)
    return plot


def _ratio_plot(
    data: PageData, fit: TaylorResult, reading: str, name: str, y_title: str, around: float
) -> tuple[Plot, str]:
    """Of a reading that divides by one less the smoothing; and its footnote."""
    plot, path, firm = _plot(data, fit, y_title), fit.reading_path(reading), fit.determined()
    quotable = path.where(firm)
    plot.path(name, quotable, theme.SMOOTHER)
    weak = ~firm & fit.principle().notna()
    if (path["estimate"].notna() & weak).any():
        # One period more at each end joins the dotted line to the solid one.
        joined = weak | weak.shift(1, fill_value=False) | weak.shift(-1, fill_value=False)
        plot.line(
            ILL_DETERMINED, path["estimate"].where(joined), theme.SMOOTHER, width=1.3, dash="dot"
        )
    middle = axes.usual_range(quotable["estimate"] if firm.any() else path["estimate"], [around])
    tails = axes.usual_range(quotable[["lower", "upper"]], path["estimate"], trim=0.03)
    frame_on_middle(plot, [np.array(middle)], [np.array(tails)])
    return plot, _WHY_DOTTED * bool(weak.any())


def inflation_chart(data: PageData, fit: TaylorResult, actions: Sequence[Action]) -> Chart:
    units = "points for a point of inflation"
    plot, footnote = _ratio_plot(data, fit, "inflation", "Long-run response", units, 1)
    plot.level(1, "Taylor principle", theme.INK)
    subtitle = "Above 1, the real rate rises with inflation; 90% band"
    title = "The response to expected inflation"
    return Chart(title, subtitle, plot, data.source, footnote=footnote, actions=actions)


def principle_chart(data: PageData, fit: TaylorResult) -> Chart:
    plot = _plot(data, fit, "probability")
    plot.line("Filter", fit.principle(smoothed=False), theme.FILTER, width=0.8)
    plot.line("Smoother", fit.principle(), theme.SMOOTHER, width=2.4)
    plot.frame(0, 1.02, exact=True)
    subtitle = "The probability that the response exceeds 1"
    return Chart("The chance that the Taylor principle held", subtitle, plot, data.source)


def slack_chart(data: PageData, fit: TaylorResult, slack: str) -> Chart:
    units = "points for a point of the gap"
    plot, footnote = _ratio_plot(data, fit, "slack", "Long-run response", units, 0)
    subtitle = f"Below 0, the rate falls when {slack} is high; {_HINDSIGHT}"
    return Chart("The response to slack", subtitle, plot, data.source, footnote=footnote)


def smoothing_chart(data: PageData, fit: TaylorResult) -> Chart:
    plot, path = _plot(data, fit, "sum of the lags' coefficients"), fit.reading_path("smoothing")
    plot.path("Smoothing", path, theme.SMOOTHER)
    plot.level(1, "Never settles", theme.INK)
    plot.frame(*axes.usual_range(np.array(axes.usual_range(path, trim=0.005)), [1]))
    subtitle = f"The share of the rate that carries into the next {data.unit}; {_HINDSIGHT}"
    return Chart("Interest-rate smoothing", subtitle, plot, data.source)


def neutral_chart(data: PageData, fit: TaylorResult, target: float) -> Chart:
    plot, footnote = _ratio_plot(data, fit, "neutral", "Neutral real rate", theme.PERCENT_A_YEAR, 0)
    subtitle = f"Where the rule takes the real rate at {target:g}% inflation and no gap; 90% band"
    return Chart("The implied neutral rate", subtitle, plot, data.source, footnote=footnote)


def expectations_chart(data: PageData, fit: TaylorResult) -> Chart:
    plot, held = _plot(data, fit, "%"), fit.expectations()
    rate = data.prepared.companions["rate"].reindex(held.index)
    plot.line("Policy rate", rate, theme.INK, width=1.3)
    plot.line("Expected inflation", held["inflation"], theme.FILTER, width=1.3)
    plot.line("Expected gap", held["gap"], theme.PARTICLE, width=1.3)
    plot.frame(*axes.usual_range(rate, held))
    subtitle = "Each from the data up to its date; the gap is slack less its natural level"
    return Chart("What the rule responds to", subtitle, plot, data.source)


def today_chart(data: PageData, fit: TaylorResult, year: pd.Period) -> Chart:
    now = fit.sample.values[-1]
    plot, footnote = _ratio_plot(
        data, fit, "today", "Where it would settle", theme.PERCENT_A_YEAR, now
    )
    first_step = fit.reading_path("next")
    plot.path(f"Next {data.unit}", first_step, theme.PARTICLE, banded=False)
    plot.level(now, "The latest rate", theme.INK)
    plot.upright(year, f"The rule of {year}", theme.FILTER)
    subtitle = "Each date's rule, given today's expected inflation and gap; 90% band"
    title = "The rate that each year's rule would set today"
    return Chart(title, subtitle, plot, data.source, footnote=footnote)


def decade_table(data: PageData, decades: dict[int, pd.DataFrame]) -> Table:
    def row(decade: int, rule: pd.DataFrame) -> tuple[str, ...]:
        estimate, (_, lower, upper) = rule["estimate"], rule.loc["inflation"]
        return (
            f"{decade}s",
            number(estimate["inflation"]),
            ILL_DETERMINED if math.isnan(lower) else span(lower, upper),
            chance(estimate["principle"]),
            number(math.nan) if math.isnan(estimate["rise"]) else chance(estimate["rise"]),
            number(estimate["slack"]),
            number(estimate["neutral"], 1),
        )

    return Table(
        "The average rule of each decade",
        (
            "Decade",
            "Response to inflation",
            "90% range",
            "Chance above 1",
            "Chance it rose",
            "To slack",
            "Neutral rate, %",
        ),
        [row(*item) for item in decades.items()],
        subtitle="Long-run responses, in retrospect",
        footnote="A rise is on the decade before. The smoother spreads a sudden change over the "
        "years around it, so decades differ less here than in separate regressions.",
        source=data.source,
    )
