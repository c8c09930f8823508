"""A chart as a figure that needs no page: real colours, and its own title, legend and caption."""

import base64
import functools
import json
import math
import re
import textwrap
from typing import Any, cast

import numpy as np
import plotly.graph_objects as go

from dashboard.figures import theme
from dashboard.figures.plot import Key, Plot
from dashboard.figures.traces import plain
from dashboard.framework.blocks import Chart
from dashboard.framework.static_files import ASSETS

_VARIABLE = re.compile(r"var\((--[\w-]+)\)(?:/([\d.]+))?")
_MIXTURE = re.compile(r"color-mix\(in srgb, (\S+) ([\d.]+)%, transparent\)")
# In pixels, but for the caption's width in characters, which suits a narrow notebook.
_PLOT_HEIGHT, _HEAD, _LINE, _CAPTION_WIDTH = 330, 104, 15, 115
_LEGEND_WIDTH, _LEGEND_ROW, _SYMBOL, _CHARACTER = 640, 19, 45, 6.5


def standalone(chart: Chart) -> go.Figure:
    figure = chart.plot.figure()
    layout, margin = figure["layout"], figure["layout"]["margin"]
    lines = textwrap.wrap(chart.caption, _CAPTION_WIDTH, break_on_hyphens=False)
    keys = cast(Plot, chart.plot).legend
    traces = [*figure["data"], *_missing_keys(keys, figure)]
    head = _HEAD + _LEGEND_ROW * (_legend_rows([key.name for key in keys]) - 1)
    height = max(_PLOT_HEIGHT, _LINE * len(layout["yaxis"].get("ticktext", ())))
    below = margin["b"] + 10
    foot = below + _LINE * len(lines) + 8
    # Text starts at the figure's left edge, wherever the margin puts the axes.
    caption = {"xref": "paper", "x": 0, "xanchor": "left", "xshift": 12 - margin["l"]}
    caption |= {"yref": "paper", "y": 0, "yanchor": "top", "yshift": -below}
    caption |= {"text": "<br>".join(map(plain, lines)), "align": "left", "showarrow": False}
    title: dict[str, Any] = {"text": plain(chart.title)}
    title |= {"font": {"size": 17, "color": theme.INK, "weight": 600}}
    title |= {"subtitle": {"text": plain(chart.subtitle), "font": {"color": theme.MUTED}}}
    title |= {"x": 0, "xanchor": "left", "y": 1, "yanchor": "top", "pad": {"l": 12, "t": 30}}
    legend = {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "traceorder": "normal"}
    layout = layout | {
        "template": "none",
        "title": title,
        "showlegend": True,
        "legend": legend | {"font": {"color": theme.INK}},
        "annotations": [*layout["annotations"], caption | {"font": {"size": 11}}],
        "margin": margin | {"t": head, "b": foot},
        "height": head + height + foot,
        "meta": None,
    }
    whole = json.loads(_VARIABLE.sub(_resolved, json.dumps([traces, layout])))
    return go.Figure([_with_plain_arrays(trace) for trace in whole[0]], whole[1])


def _missing_keys(keys: list[Key], figure: dict[str, Any]) -> list[dict[str, Any]]:
    """The page draws its own legend, which also explains shading that is no trace."""
    parts = [*figure["data"], *figure["layout"]["shapes"]]
    shown = {part.get("name") for part in parts if part.get("showlegend")}
    nothing = {"type": "scatter", "mode": "markers", "x": [None], "y": [None], "showlegend": True}
    square = {"symbol": "square", "size": 12}
    return [
        nothing | {"name": plain(key.name), "marker": square | {"color": _for_plotly(key.colour)}}
        for key in keys
        if key.shape == "area" and plain(key.name) not in shown
    ]


def _for_plotly(colour: str) -> str:
    return _MIXTURE.sub(lambda mixed: f"{mixed[1]}/{float(mixed[2]) / 100:.2f}", colour)


def _legend_rows(names: list[str]) -> int:
    """In a narrow notebook. Plotly wraps a long legend into columns of equal width."""
    widths = [_SYMBOL + _CHARACTER * len(name) for name in names]
    if sum(widths) <= _LEGEND_WIDTH:
        return 1
    return math.ceil(len(widths) / max(_LEGEND_WIDTH // max(widths), 1))


def _with_plain_arrays(trace: dict[str, Any]) -> dict[str, Any]:
    """Numbers and dates that Python can read, in place of the browser's compact forms."""
    for axis in "xy":
        if isinstance(packed := trace.get(axis), dict):
            trace[axis] = np.frombuffer(base64.b64decode(packed["bdata"]), f"<{packed['dtype']}")
    if "x0" in trace and "y" in trace and "z" not in trace:
        steps = (trace.pop("dx") * np.arange(len(trace["y"]))).astype("timedelta64[ms]")
        trace["x"] = (np.datetime64(trace.pop("x0")) + steps).astype("datetime64[D]")
    return trace


def _resolved(variable: re.Match[str]) -> str:
    value, opacity = _light_theme()[variable[1]], variable[2]
    if opacity is None:
        return value.replace('"', "'")
    red, green, blue = bytes.fromhex(value[1:])
    return f"rgba({red},{green},{blue},{opacity})"


@functools.cache
def _light_theme() -> dict[str, str]:
    light = (ASSETS / "css" / "colours.css").read_text("utf-8").partition("}")[0]
    return dict(re.findall(r"(--[\w-]+): ([^;]+);", light))
