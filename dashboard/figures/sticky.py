"""Charts of the sticky-information model."""

from collections.abc import Sequence

import pandas as pd

from core import periods
from core.models.sticky import StickyResult, VariantComparison
from dashboard.figures import axes, paths, theme
from dashboard.figures.formatting import error_words, number, span
from dashboard.figures.plot import Plot
from dashboard.framework.blocks import Action, Chart, Table
from dashboard.inputs.page_data import PageData

# For each path: its title, the axis's unit unless it is inflation, and a floor for the axis.
PATHS: dict[str, tuple[str, str, float | None]] = {
    "stickiness": ("Stickiness λ: the share who keep their old forecast", "share", 0),
    "time_between_updates": ("The average time between updates", "quarters", 0),
    "trend": ("The rational trend", "", None),
    "persistence": ("Persistence θ of the gap around the trend", "coefficient", None),
    "trend_volatility": ("Volatility of the trend", "standard deviation, % a year", 0),
    "gap_volatility": ("Volatility of the gap", "standard deviation, % a year", 0),
}
PARAMETERS = {
    "var_eta": "Variance of the step in trend volatility",
    "var_upsilon": "Variance of the step in gap volatility",
    "var_kappa": "Variance of the step in stickiness",
    "lambda": "Stickiness λ",
    "var_phi": "Variance of the step in persistence",
    "theta": "Persistence θ",
    "var_inflation": "Noise variance, inflation",
    **{f"var_spf_{h}": f"Noise variance, forecast {h}" for h in range(1, 6)},
}


def trends_chart(data: PageData, fit: StickyResult, truth: pd.DataFrame | None) -> Chart:
    plot = paths.inflation_plot(data, fit.sample.index)
    plot.path("Rational trend", fit.filtered(), theme.FILTER)
    plot.path("Forecasters' trend", fit.path("forecasters_trend"), theme.PURPLE)
    _draw_truth(plot, truth, "trend", fit, "True trend (simulated)")
    subtitle = "Forecasters who seldom update trail the trend; filtered, with 90% bands"
    return Chart("The rational trend against the forecasters'", subtitle, plot, data.source)


def path_chart(
    name: str,
    data: PageData,
    fit: StickyResult,
    smoothed: StickyResult | None,
    truth: pd.DataFrame | None,
) -> Chart:
    title, unit, floor = PATHS[name]
    plot, filtered = paths.time_plot(data, unit), fit.path(name)
    paths.draw_pair(plot, filtered, smoothed and smoothed.path(name, smoothed=True))
    _draw_truth(plot, truth, name, fit, "Truth (simulated)")
    if name == "stickiness":
        plot.frame(0, 1, exact=True)
    elif name == "time_between_updates":
        # Its upper bound runs away as stickiness nears one.
        plot.frame(0, 2 * filtered["estimate"].max())
    else:
        paths.frame_on_paths(plot, filtered, floor=floor)
    error = error_words(fit.monte_carlo_error(name).median())
    return Chart(title, paths.PAIR_SUBTITLE, plot, data.source, footnote=f"Typical {error}.")


def _draw_truth(
    plot: Plot, truth: pd.DataFrame | None, name: str, fit: StickyResult, label: str
) -> None:
    if truth is not None:
        plot.line(label, truth[name].reindex(fit.sample.index), theme.INK, width=1.2, dash="dash")


def term_structure_chart(data: PageData, terms: pd.DataFrame, date: pd.Period) -> Chart:
    plot = paths.rate_plot(data, "Quarters ahead")
    for kind, colour in (("rational", theme.FILTER), ("sticky", theme.PURPLE)):
        plot.band(kind.capitalize(), terms[f"{kind}_lower"], terms[f"{kind}_upper"], colour)
        plot.line(kind.capitalize(), terms[kind], colour)
    plot.markers("Survey", terms["survey"], theme.INK)
    plot.markers("Outcome", terms["outcome"], theme.MUTED, hollow=True)
    plot.ticks({horizon: str(horizon) for horizon in terms.index})
    plot.frame(*axes.usual_range(terms.drop(columns="period")))
    return Chart(
        f"Expectations after {periods.in_words(date)}",
        "The model's forecasts, with 90% bands, against the next survey's",
        plot,
        data.source,
    )


def learning_chart(data: PageData, fit: StickyResult, name: str) -> Chart:
    plot, path = paths.time_plot(data, "value", digits=4), fit.path(name)
    plot.path("Estimate", path, theme.FILTER)
    paths.frame_on_paths(plot, path, floor=0 if name.startswith("var_") else None)
    subtitle = "What the data up to each date says of this constant; 90% band"
    return Chart(
        f"Learning a parameter: {PARAMETERS[name][0].lower()}{PARAMETERS[name][1:]}",
        subtitle,
        plot,
        data.source,
    )


def parameter_table(fit: StickyResult, data: PageData) -> Table:
    rows = [
        (
            PARAMETERS[name],
            number(row.estimate, 3),
            span(row.lower, row.upper, 3),
            number(row.mc_error, 3),
        )
        for name, row in fit.parameters().iterrows()
    ]
    header = ("Parameter", "Median", "90% range", "Monte Carlo error")
    return Table("The parameters, given all the data", header, rows, source=data.source)


def comparison_table(
    comparison: VariantComparison, data: PageData, actions: Sequence[Action]
) -> Table:
    rows = [
        (
            f"{str(name).upper()}: {row.description}",
            number(row.loglik, 1),
            number(row.loglik_se, 1),
            f"{number(row.behind, 1)} ± {number(row.behind_se, 1)}" if row.behind else "–",
            "yes" if row.worse else "no",
        )
        for name, row in comparison.table.iterrows()
    ]
    return Table(
        "The variants compared",
        ("Variant", "Log marginal data density", "Monte Carlo error", "Behind", "Clearly worse"),
        rows,
        subtitle=comparison.verdict,
        footnote=comparison.notes[-1],
        source=data.source,
        actions=actions,
    )
