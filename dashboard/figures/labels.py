"""Names placed where they are read: beside their dots, or at the ends of their lines."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from core.runtime.lazy_scipy import optimize
from dashboard.figures import axes, theme
from dashboard.figures.traces import Trace, plain

_LETTER_WIDTH = 6.8
# Of the vertical axis, on the lowest chart that a page draws.
_LINE_HEIGHT = 0.058


def room_for(names: Sequence[str]) -> int:
    """A margin in pixels."""
    return round(12 + _LETTER_WIDTH * max(map(len, names), default=0))


def turned_sideways(figure: dict[str, Any], names: Sequence[str]) -> dict[str, Any]:
    """Names down the left and values across, from a figure with names along the bottom."""
    layout = figure["layout"]
    across = layout["yaxis"] | {"showgrid": True, "fixedrange": True, "tickangle": 0}
    down = {"type": "category", "range": [len(names) - 0.5, -0.5], "dtick": 1, "showgrid": False}
    down |= {"title": layout["xaxis"]["title"], "tickfont": {"color": theme.INK}}
    down |= {"fixedrange": True, "ticklabelstandoff": 4}
    turned = {
        "xaxis": across,
        "yaxis": down,
        "margin": layout["margin"] | {"l": room_for(names), "b": 44},
        "shapes": list(map(_with_axes_swapped, layout["shapes"])),
        "hovermode": "y unified",
        "meta": layout["meta"] | {"sideways": True},
    }
    data = [_with_axes_swapped(trace) | {"orientation": "h"} for trace in figure["data"]]
    return {"data": data, "layout": layout | turned}


def _with_axes_swapped(part: dict[str, Any]) -> dict[str, Any]:
    pairs = [(name.format("x"), name.format("y")) for name in ("{}", "{}0", "{}1", "{}ref")]
    other = dict([*pairs, *(pair[::-1] for pair in pairs)], error_y="error_x")
    return {other.get(key, key): value for key, value in part.items()}


def at_line_ends(lines: Sequence[Trace], low: float, high: float) -> list[dict[str, Any]]:
    """Annotations, each as near to its line's last value as it can be without covering another."""
    ends = [(line.values[np.isfinite(line.values)][-1], line) for line in lines]
    ends.sort(key=lambda end: end[0])
    gap = min(_LINE_HEIGHT, 1 / len(ends)) * (high - low)
    stacked = gap * np.arange(len(ends))
    bases = optimize.isotonic_regression([value for value, _ in ends] - stacked).x
    heights = bases.clip(low + gap / 2, high - gap / 2 - stacked[-1]) + stacked
    place = {"x": axes.date_at(max(line.index[-1] for line in lines)), "xanchor": "left"}
    return [
        {"text": plain(line.name), "y": height, "font": {"color": line.style["line"]["color"]}}
        | place
        | {"xshift": 4, "showarrow": False}
        for height, (_, line) in zip(heights.tolist(), ends, strict=True)
    ]
