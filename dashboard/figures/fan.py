"""The fan chart, for any model's simulated futures."""

import numpy as np
import pandas as pd

from core.forecasts import FAN_QUANTILES, Futures
from core.periods import joined
from core.result import Result, doubts_of
from dashboard.figures import axes, theme
from dashboard.figures.paths import frame_on_middle, mark_target, rate_plot
from dashboard.figures.plot import Plot
from dashboard.figures.traces import Curve, curves
from dashboard.framework.blocks import Chart, choices
from dashboard.inputs.page_data import PageData

DRAWS = 2500
FAN_SHOWS = {"average": "Average", "marginal": "By period"}


def draw_fan(plot: Plot, quantiles: pd.DataFrame, colour: str = theme.FILTER) -> None:
    """`quantiles` has the columns FAN_QUANTILES."""
    outer_low, inner_low, median, inner_high, outer_high = map(
        curves(quantiles).__getitem__, FAN_QUANTILES
    )
    plot.band("90%", outer_low, outer_high, colour, keyed=True)
    plot.band("50%", inner_low, inner_high, colour, opacity=0.3, keyed=True)
    plot.line("Median", median, colour, width=2.2)
    if len(quantiles) == 1:
        plot.markers("Quantiles", median, colour, keyed=False)


def fan_chart(
    data: PageData,
    fit: Result,
    futures: Futures,
    shows: str,
    *,
    title: str = "",
    colour: str = theme.FILTER,
    expected: pd.DataFrame | None = None,
    pinned: pd.DataFrame | None = None,
) -> Chart:
    """`shows` is the view's `fan` setting; `expected` is a point forecast, `pinned` quantiles."""
    average = shows == "average"
    quantiles = futures.quantiles(average=average)
    history = data.yearly if average else data.y
    now = history.index.asi8.searchsorted(futures.index.asi8[0])
    recent = slice(max(now - max(len(quantiles), 4 * data.per_year), 0), now)
    past = Curve(history.index[recent], history.to_numpy()[recent])
    plot = rate_plot(data)
    plot.line("Past year" if average else "Observed", past, theme.MUTED, width=1.3)
    draw_fan(plot, quantiles, colour)
    if expected is not None:
        plot.line("Expected path", curves(expected)[shows], theme.INK, width=1.2, dash="dash")
    if pinned is not None:
        plot.line("Pinned", pinned[0.5], theme.PURPLE)
        for level in (0.05, 0.95):
            plot.line(
                f"Pinned, {level:.0%}",
                pinned[level],
                theme.PURPLE,
                width=1,
                dash="dot",
                keyed=False,
            )
    mark_target(plot, data)
    levels = curves(quantiles)
    tails = [*levels.values(), *(() if pinned is None else curves(pinned).values())]
    # Even the middle of an explosive fan may leave the chart, or it would flatten the past.
    low, high = axes.usual_range(data.y)
    middle = np.column_stack([levels[0.25].values, levels[0.75].values])
    middle = middle.clip(2 * low - high, 2 * high - low)
    frame_on_middle(plot, [past, middle], tails, room=1)
    what = "Average rate from now up to" if average else "Annualised rate in"
    holds = f"Uncertainty about {joined(futures.holds)}" if futures.holds else "No uncertainty"
    return Chart(
        title or f"Where {data.name} is heading",
        f"{what} each {data.unit}" + "; not to be trusted" * bool(doubts_of(fit).forecast),
        plot,
        data.source,
        footnote=f"{holds}; {futures.paths.shape[1]:,} simulated paths.",
        actions=choices("fan", FAN_SHOWS, shows),
    )
