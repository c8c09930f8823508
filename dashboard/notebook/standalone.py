"""A chart as a figure that needs no page: real colours, and its own title, legend and caption."""

import base64
import functools
import json
import re
import textwrap
from typing import Any

import numpy as np
import plotly.graph_objects as go

from dashboard.figures import theme
from dashboard.figures.traces import plain
from dashboard.framework.blocks import Chart
from dashboard.framework.static_files import ASSETS

_VARIABLE = re.compile(r"var\((--[\w-]+)\)(?:/([\d.]+))?")
# In pixels, but for the caption's width in characters, which suits a narrow notebook.
_PLOT_HEIGHT, _HEAD, _LINE, _CAPTION_WIDTH = 330, 104, 15, 115


def standalone(chart: Chart) -> go.Figure:
    figure = chart.plot.figure()
    layout, margin = figure["layout"], figure["layout"]["margin"]
    lines = textwrap.wrap(chart.caption, _CAPTION_WIDTH, break_on_hyphens=False)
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
        "margin": margin | {"t": _HEAD, "b": foot},
        "height": _HEAD + _PLOT_HEIGHT + foot,
        "meta": None,
    }
    whole = json.loads(_VARIABLE.sub(_resolved, json.dumps([figure["data"], layout])))
    return go.Figure([_with_plain_arrays(trace) for trace in whole[0]], whole[1])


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
