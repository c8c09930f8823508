"""Paths through time, drawn the same way for every model."""

import threading
from collections.abc import Sequence

import numpy as np
import pandas as pd
from cachetools import LRUCache, cached

from dashboard.figures import axes, theme
from dashboard.figures.plot import Plot
from dashboard.figures.traces import Values, curves
from dashboard.framework.blocks import Action, Chart
from dashboard.inputs.page_data import PageData

# A filter's first estimates rest on a handful of observations.
_ERRATIC_SHARE = 0.04


def rate_plot(data: PageData, x_title: str = "", *, linked: bool = False) -> Plot:
    """For rates of inflation, which it shows in the units that the user chose."""
    return Plot(data.rate_units, x_title, linked=linked, as_percent=data.as_percent)


def time_plot(data: PageData, y_title: str = "", *, log_y: bool = False, digits: int = 2) -> Plot:
    """Without a title, the vertical axis is for rates of inflation."""
    plot = Plot(y_title, log_y=log_y, digits=digits) if y_title else rate_plot(data, linked=True)
    if data.united_states:
        plot.shade_recessions()
    return plot


def inflation_plot(data: PageData, index: pd.PeriodIndex) -> Plot:
    """With the past year's inflation behind. The data alone sets the axis, so it stays still."""
    plot = time_plot(data)
    yearly, low, high = _backdrop(data, index)
    name = "Observed" if data.per_year == 1 else f"Past year's {data.quantity}"
    plot.line(name, yearly, theme.DATA, width=1.1)
    mark_target(plot, data)
    plot.frame(low - 0.05 * (high - low), high + 0.05 * (high - low))
    return plot


@cached(LRUCache(128), key=lambda data, index: (data, index.asi8.tobytes()), lock=threading.Lock())
def _backdrop(data: PageData, index: pd.PeriodIndex) -> tuple[pd.Series, float, float]:
    yearly = data.yearly.reindex(index)
    enough = np.isfinite(yearly.to_numpy()).sum() > 3 * data.per_year
    return yearly, *axes.usual_range(yearly if enough else data.y.reindex(index))


def mark_target(plot: Plot, data: PageData) -> None:
    if data.target is not None:
        plot.level(data.target, f"{data.target:g}% target", theme.INK)


def settled(values: pd.Series) -> np.ndarray:
    """Without the erratic first estimates, for choosing an axis."""
    known = values.to_numpy(float)
    known = known[~np.isnan(known)]
    return known[max(int(_ERRATIC_SHARE * len(known)), min(5, len(known) // 4)) :]


def frame_on_paths(plot: Plot, *frames: pd.DataFrame | None, floor: float | None = None) -> None:
    known = [frame for frame in frames if frame is not None]
    estimates = axes.usual_range(*(settled(frame["estimate"]) for frame in known))
    bounds = (settled(frame[edge]) for frame in known for edge in ("lower", "upper"))
    low, high = axes.usual_range(*bounds, trim=0.01)
    plot.frame(min(low, estimates[0]) if floor is None else floor, max(high, estimates[1]))


def frame_on_middle(
    plot: Plot, middle: Sequence[Values], tails: Sequence[Values], room: float = 2.0
) -> None:
    """Tails may leave the chart, once they are `room` times the middle's range beyond it."""
    low, high = axes.usual_range(*middle)
    outer_low, outer_high = axes.usual_range(*middle, *tails)
    reach = room * (high - low) or outer_high - outer_low
    plot.frame(max(outer_low, low - reach), min(outer_high, high + reach))


def draw_pair(plot: Plot, filtered: pd.DataFrame, smoothed: pd.DataFrame | None) -> None:
    plot.path("Filter", filtered, theme.FILTER)
    plot.path("Smoother", smoothed, theme.SMOOTHER)


PAIR_SUBTITLE = "The filter knows only the past, the smoother all the data; 90% bands"


def filter_and_smoother(
    title: str,
    data: PageData,
    filtered: pd.DataFrame,
    smoothed: pd.DataFrame | None,
    actions: Sequence[Action] = (),
) -> Chart:
    """For paths of inflation. `smoothed` is None while it is being computed."""
    plot = inflation_plot(data, filtered.index)
    draw_pair(plot, filtered, smoothed)
    return Chart(title, PAIR_SUBTITLE, plot, data.source, actions=actions)


def long_run_chart(
    plot: Plot,
    data: PageData,
    model: str,
    long_run: pd.DataFrame,
    remarks: Sequence[str] = (),
    actions: Sequence[Action] = (),
) -> Chart:
    """`plot` is an `inflation_plot`, with anything that the model is compared with."""
    plot.path(model, long_run, theme.FILTER)
    known = ~np.isnan(curves(long_run)["estimate"].values)
    if not known[known.argmax() :].all():
        remarks = [*remarks, "The line breaks where forecasts do not settle."]
    return Chart(
        f"Long-run {data.name.removeprefix('the ')}",
        "Where forecasts settle, as estimated at each date, with a 90% band",
        plot,
        data.source,
        footnote=" ".join(remarks),
        actions=actions,
    )


def latent_pair(
    title: str,
    y_title: str,
    data: PageData,
    filtered: pd.DataFrame,
    smoothed: pd.DataFrame | None,
    floor: float | None = None,
    *,
    log_y: bool = False,
    footnote: str = "",
) -> Chart:
    """For any other path, such as a volatility or a coefficient."""
    plot = time_plot(data, y_title, log_y=log_y, digits=3)
    draw_pair(plot, filtered, smoothed)
    frame_on_paths(plot, filtered, floor=floor)
    return Chart(title, PAIR_SUBTITLE, plot, data.source, footnote=footnote)
