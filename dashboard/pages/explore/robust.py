"""The local level with Student-t errors, beside the Gaussian one."""

from dataclasses import dataclass

import pandas as pd

from core.models.als import AdaptiveLeastSquares
from core.models.robust_level import RobustLevel, RobustLevelResult
from dashboard.figures import theme
from dashboard.figures.fan import DRAWS, fan_chart
from dashboard.figures.formatting import latest_sentence, number
from dashboard.figures.paths import filter_and_smoother, inflation_plot
from dashboard.framework.ask import Ask
from dashboard.framework.blocks import Chart, Tile
from dashboard.framework.page import Answer, Panel
from dashboard.inputs.page_data import chosen_data
from dashboard.pages.explore.view import ExploreView
from dashboard.panels import diagnostics, recipes
from dashboard.panels.headline import model_headline

_PREFIX = "robust_"
RATES = ("robust", "robust_paths", "robust_fan")
"""The recipe's variables that hold rates."""


@dataclass(frozen=True, eq=False)
class RobustTrend:
    fit: RobustLevelResult
    filtered: pd.DataFrame
    smoothed: pd.DataFrame


def robust_trend(y: pd.Series, start: str | None) -> RobustTrend:
    fit = RobustLevel().fit(y, start=start)
    return RobustTrend(fit, fit.filtered(), fit.smoothed())


def _answer(view: ExploreView, ask: Ask) -> Answer:
    if not view.robust:
        return
    data = chosen_data(view, ask)
    trend = ask.long(robust_trend, data.y, view.start)
    fit, gaussian = trend.fit, ask.quick(AdaptiveLeastSquares(0).fit, data.y, start=view.start)
    tiles = [
        Tile("Degrees of freedom", number(fit.params["dof"], 1), "fewer means more outliers"),
        Tile("Log likelihood", number(fit.loglik, 1), f"Gaussian: {number(gaussian.loglik, 1)}"),
    ]
    sentence = latest_sentence(
        f"The outlier-proof trend of {data.name}", data.shown(trend.filtered)
    )
    yield "robust_headline", model_headline(view, data, fit, sentence, tiles, leads=False)

    plot = inflation_plot(data, trend.filtered.index)
    plot.path("Gaussian errors", gaussian.filtered(), theme.FILTER, banded=False)
    plot.path("Student-t errors", trend.filtered, theme.BROWN)
    subtitle = "Both filtered; fat tails ignore a spike but follow a lasting shift; 90% band"
    yield "robust", Chart("Two local levels", subtitle, plot, data.source)
    futures = ask.quick(fit.simulate, view.horizon * data.per_year, draws=DRAWS, seed=view.seed)
    title = "The outlier-proof fan"
    yield "robust_fan", fan_chart(data, fit, futures, view.fan, title=title, colour=theme.BROWN)
    title = "Outlier-proof trend: filter against smoother"
    yield "robust_paths", filter_and_smoother(title, data, trend.filtered, trend.smoothed)
    for slot, block in ask.quick(diagnostics.diagnostic_blocks, fit, data):
        yield _PREFIX + slot, block


def recipe_lines(view: ExploreView, horizon: int) -> list[str]:
    if not view.robust:
        return []
    return [
        recipes.fit_line("robust_fit", RobustLevel()),
        "robust = robust_fit.filtered(), data.fit(core.AdaptiveLeastSquares(0)).filtered()",
        "robust_paths = robust[0], robust_fit.smoothed()",
        recipes.fan_line("robust_fan", "robust_fit", horizon, view),
        *diagnostics.diagnostic_lines("robust_fit", _PREFIX),
    ]


PANEL = Panel(
    "robust",
    _answer,
    {
        "robust_headline": "headline",
        "robust": "wide",
        "robust_fan": "narrow",
        "robust_paths": "full",
        **{_PREFIX + slot: width for slot, width in diagnostics.SLOTS.items()},
    },
    "A trend that ignores outliers",
)
