"""A Plotly figure, built as plain dictionaries, with its legend and the numbers behind it.

Plotly's own figure classes validate every property, which costs more than fitting the model.
"""

import copy
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

import numpy as np
import pandas as pd

from core import periods
from core.forecasts import EXPLODED, percent_change
from dashboard.figures import axes, labels, recent, theme
from dashboard.figures.traces import Trace, Values, curves, plain

Dash = Literal["solid", "dash", "dot"]
X: TypeAlias = float | pd.Period


@dataclass(frozen=True)
class Key:
    name: str
    colour: str
    shape: str


class Plot:
    """Series on a PeriodIndex make a time axis; any other index is the x values."""

    def __init__(
        self,
        y_title: str,
        x_title: str = "",
        *,
        log_x: bool = False,
        log_y: bool = False,
        linked: bool = True,
        digits: int = 2,
        as_percent: bool = False,
    ) -> None:
        """`linked` time axes zoom together. `as_percent` shows log rates as percent changes."""
        self._convert: Callable[[Any], Any] = percent_change if as_percent else np.positive
        self.legend: list[Key] = []
        self.awaited: list[str] = []
        self.layout = theme.layout(plain(x_title), plain(y_title))
        self.layout |= {"shapes": [], "annotations": []}
        self.layout["yaxis"]["hoverformat"] = f",.{digits}f"
        self._log_x, self._log_y, self._linked = log_x, log_y, linked
        self._x_title = x_title
        self._traces: list[Trace] = []
        self._range: tuple[float, float] | None = None
        self._exact = False
        self._recessions = False
        self._sideways = False
        self._labelled: list[Trace] = []
        self._since: pd.Period | None = None

    def line(
        self,
        name: str,
        values: Values,
        colour: str,
        *,
        width: float = 1.8,
        dash: Dash = "solid",
        keyed: bool = True,
    ) -> None:
        style = {"mode": "lines", "line": {"color": colour, "width": width, "dash": dash}}
        self._add(Trace.of(name, values, style), Key(name, colour, dash) if keyed else None)

    def band(
        self,
        name: str,
        lower: Values,
        upper: Values,
        colour: str,
        *,
        opacity: float = 0.16,
        keyed: bool = False,
    ) -> None:
        style = {"fill": "tonexty", "fillcolor": f"{colour}/{opacity}"}
        key = Key(name, _see_through(colour, opacity), "area")
        self._add(Trace.of(name, lower, style, upper), key if keyed else None)

    def path(
        self, name: str, frame: pd.DataFrame | None, colour: str, *, banded: bool = True
    ) -> None:
        """A frame of estimate, lower and upper. None keeps the last one drawn until it is ready."""
        if frame is None:
            self.legend.append(Key(name, colour, "solid"))
            self.awaited.append(plain(name))
            return
        columns = curves(frame)
        if banded:
            self.band(name, columns["lower"], columns["upper"], colour)
        self.line(name, columns["estimate"], colour, width=1.8 if banded else 1.3)

    def markers(
        self,
        name: str,
        values: Values,
        colour: str,
        *,
        size: float = 8,
        hollow: bool = False,
        keyed: bool = True,
    ) -> None:
        marker = {"color": colour, "size": size, "symbol": "circle-open" if hollow else "circle"}
        style = {"mode": "markers", "marker": marker | {"line": {"width": 2 * hollow}}}
        key = Key(name, colour, "ring" if hollow else "point")
        self._add(Trace.of(name, values, style), key if keyed else None)

    def bars(self, name: str, values: pd.Series, colour: str, *, keyed: bool = True) -> None:
        style = {"type": "bar", "marker": {"color": colour, "line": {"width": 0}}}
        self._add(Trace.of(name, values, style), Key(name, colour, "area") if keyed else None)

    def intervals(
        self, name: str, frame: pd.DataFrame, colour: str, inner: pd.DataFrame | None = None
    ) -> None:
        """For each label a row: a dot at `estimate`, on any stroke from `lower` to `upper`."""
        self._sideways = True
        self.layout |= {"scattermode": "group", "scattergap": 0.55}
        dots = {"mode": "markers", "offsetgroup": plain(name)}
        for label, band, width in ((f"{name}, band", frame, 2), (f"{name}, inner band", inner, 8)):
            if band is not None and "lower" in band:
                stroke = {"color": colour, "thickness": width, "width": 0, "symmetric": False}
                style = dots | {"error_y": stroke, "marker": {"opacity": 0}, "hoverinfo": "skip"}
                self._add(Trace.of(label, band["lower"], style, band["upper"]), None)
        marker = {"color": colour, "size": 10, "line": {"color": theme.CARD, "width": 1.5}}
        trace = Trace.of(name, frame["estimate"], dots | {"marker": marker})
        self._add(trace, Key(name, colour, "point"))

    def level(self, y: float, label: str = "", colour: str = theme.MUTED) -> None:
        """A dotted horizontal line."""
        self._rule({"xref": "paper", "x0": 0, "x1": 1, "y0": y, "y1": y}, label, colour)

    def upright(self, x: X, label: str = "", colour: str = theme.MUTED) -> None:
        """A dotted vertical line."""
        at = axes.date_at(x) if isinstance(x, pd.Period) else x
        self._rule({"yref": "paper", "y0": 0, "y1": 1, "x0": at, "x1": at}, label, colour)

    def stripe(
        self,
        left: X,
        right: X,
        label: str = "",
        colour: str = theme.GOLD,
        opacity: float = 0.16,
        layer: Literal["below", "above"] = "below",
    ) -> None:
        """Shade from one x to another, below or above what is drawn."""
        x0 = axes.date_at(left, 0) if isinstance(left, pd.Period) else left
        x1 = axes.date_at(right, 1) if isinstance(right, pd.Period) else right
        box = {"type": "rect", "yref": "paper", "x0": x0, "x1": x1, "y0": 0, "y1": 1}
        style = {"fillcolor": f"{colour}/{opacity}", "line": {"width": 0}, "layer": layer}
        self.layout["shapes"].append(box | style)
        if label:
            self.legend.append(Key(label, _see_through(colour, opacity), "area"))

    def shade_recessions(self) -> None:
        self.layout["shapes"].append(axes.recession_shape())
        self._recessions = True

    def frame(self, low: float, high: float, *, exact: bool = False) -> None:
        """Fix the vertical range. The caption then says if something lies outside it."""
        low, high = self._convert(np.array([low, high])).clip(-EXPLODED, EXPLODED).tolist()
        self._range = (low, high) if exact or self._log_y else axes.rounded_outwards(low, high)
        self._exact = exact

    def ticks(self, texts: dict[float, str]) -> None:
        self.layout["xaxis"] |= {"tickvals": [*texts], "ticktext": [*map(plain, texts.values())]}

    def label_lines(self) -> None:
        """Name the time series drawn so far at their right ends, and not in the legend."""
        keyed = [t for t in self._traces if t.style.get("line") and t.style["showlegend"]]
        self._labelled = [t for t in keyed if t.is_dated and np.isfinite(t.values).any()]
        names = [trace.name for trace in self._labelled]
        self.legend = [key for key in self.legend if key.name not in names]
        self.layout["margin"] |= {"r": labels.room_for(names)}

    def years_spanned(self) -> float:
        """Zero unless this is one of the time charts that zoom together."""
        span = self._time_span()
        if span is None or not self._linked or "range" in self.layout["xaxis"]:
            return 0.0
        return (span[1].asfreq("M").ordinal - span[0].asfreq("M", "start").ordinal + 1) / 12

    def last_years(self, years: int) -> "Plot":
        """A copy that shows only these, with a vertical axis to suit them."""
        shorter = copy.copy(self)
        last = max(trace.index[-1] for trace in self._traces if trace.is_dated)
        shorter._since = first = last - years * periods.PER_YEAR[periods.frequency_of(last)] + 1
        levels = [shape["y0"] for shape in self.layout["shapes"] if shape.get("xref") == "paper"]
        stacked = self.layout["barmode"] in ("stack", "relative")
        shown = [trace.since(first) for trace in self._traces]
        ends = recent.suitable_range(shown, levels, self._range, stacked)
        if ends is not None and not self._exact and not self._log_y:
            from_zero = self._range is not None and self._range[0] == 0
            shorter._range = axes.rounded_outwards(0 if from_zero else ends[0], ends[1])
        return shorter

    def remarks(self) -> list[str]:
        remarks = ["Grey bars are US recessions."] if self._recessions else []
        shown = [trace.since(self._since) for trace in self._traces]
        edges = [e for t in shown if t.upper is not None for e in (t.values, t.upper)]
        if edges and np.isinf(np.concatenate(edges)).any():
            remarks.append("A band is left out where it is unbounded.")
        if self._range is not None and self._traces:
            drawn = np.concatenate([trace.values for trace in shown] + edges)
            if ((drawn < self._range[0]) | (drawn > self._range[1])).any():
                remarks.append("Some values are off scale.")
        return remarks

    def numbers(self) -> pd.DataFrame:
        """Everything drawn, at full precision and whatever the range of the axes."""
        columns = {
            name: pd.Series(values, trace.index)[~pd.Index(trace.index).duplicated()]
            for trace in self._traces
            for name, values in trace.columns().items()
        }
        table = pd.concat(columns, axis=1, sort=False)
        if table.index.dtype.kind in "fi" or isinstance(table.index, pd.PeriodIndex):
            table = table.sort_index()
        return table.rename_axis("period" if self._time_span() else self._x_title or "x")

    def figure(self) -> dict[str, Any]:
        span = self._time_span()
        layout = self.layout | {"xaxis": self._x_axis(span), "yaxis": self._y_axis()}
        layout["meta"] = {"linked": self._linked and span is not None}
        bands_first = sorted(self._traces, key=lambda trace: trace.upper is None)
        data = [part for trace in bands_first for part in trace.for_plotly(self._drawable)]
        if self._labelled:
            low, high = self._range or axes.usual_range(*self._traces)
            ends = labels.at_line_ends(self._labelled, low, high)
            layout["annotations"] = self.layout["annotations"] + ends
        figure = {"data": data, "layout": layout}
        if not self._sideways:
            return figure
        names = dict.fromkeys(str(name) for trace in self._traces for name in trace.index)
        return labels.turned_sideways(figure, list(names))

    def _add(self, trace: Trace, key: Key | None) -> None:
        trace.style["showlegend"] = key is not None
        trace.values = self._convert(trace.values)
        trace.upper = None if trace.upper is None else self._convert(trace.upper)
        self._traces.append(trace)
        if key is not None:
            self.legend.append(key)

    def _rule(self, ends: dict[str, Any], label: str, colour: str) -> None:
        line = {"color": colour, "width": 1.2, "dash": "dot"}
        named = {"name": plain(label), "showlegend": bool(label)}
        self.layout["shapes"].append({"type": "line", "line": line} | ends | named)
        if label:
            self.legend.append(Key(label, colour, "dot"))

    def _time_span(self) -> tuple[pd.Period, pd.Period] | None:
        indexes: list[Any] = [trace.index for trace in self._traces if trace.is_dated]
        if not indexes:
            return None
        first = min(indexes, key=lambda index: index.asi8[0])
        return first[0], max(indexes, key=lambda index: index.asi8[-1])[-1]

    def _x_axis(self, span: tuple[pd.Period, pd.Period] | None) -> dict[str, Any]:
        axis = self.layout["xaxis"]
        if span is None:
            return axes.LOGARITHMIC | axis if self._log_x else axis
        first, last = self._since or span[0], span[1]
        dates = {"type": "date", "hoverformat": axes.HOVER_DATE[periods.frequency_of(first)]}
        # The margin keeps the newest value, which matters most, clear of the edge.
        margin = 0.01 * (last.ordinal - first.ordinal)
        return dates | {"range": [axes.date_at(first, 0), axes.date_at(last, 1 + margin)]} | axis

    def _y_axis(self) -> dict[str, Any]:
        axis = self.layout["yaxis"] | (axes.LOGARITHMIC if self._log_y else {})
        if self._range is not None:
            axis["range"] = [math.log10(end) if self._log_y else end for end in self._range]
        return axis

    def _drawable(self, values: np.ndarray) -> np.ndarray:
        """Within reach of the chart: explosive values would overflow the browser's drawing."""
        low, high = self._range or axes.usual_range(values)
        reach = 1000 * (high - low) if self._range else 0.0
        return np.minimum(
            np.maximum(values, low / 1000 if self._log_y else low - reach), high + reach
        )


def _see_through(colour: str, opacity: float) -> str:
    """For a legend's key, which is small and so needs a little more colour than its area."""
    return f"color-mix(in srgb, {colour} {min(150 * opacity, 100):.0f}%, transparent)"
