"""One line, band or set of bars, and how Plotly is told of it."""

import base64
import functools
import html
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from core import periods
from dashboard.figures import axes

_EDGE = {"mode": "lines", "line": {"width": 0}, "hoverinfo": "skip", "showlegend": False}

Clip = Callable[[np.ndarray], np.ndarray]


class Curve(NamedTuple):
    """Stands in for a Series, since pandas' overhead costs more than the model under a slider."""

    x: pd.Index | np.ndarray
    values: np.ndarray


Values: TypeAlias = pd.Series | Curve


def curves(frame: pd.DataFrame) -> dict[Any, Curve]:
    """Each column of a frame of numbers."""
    columns = zip(frame.columns.tolist(), frame.to_numpy(float).T, strict=True)
    return {label: Curve(frame.index, values) for label, values in columns}


def _without_gaps(values: Values) -> Curve:
    """Periods are drawn evenly spaced, so none may be left out."""
    x, y = values if isinstance(values, Curve) else (values.index, values.to_numpy(float))
    if isinstance(x, pd.PeriodIndex) and ((at := x.asi8)[1:] - at[:-1] != 1).any():
        return _without_gaps(periods.complete(pd.Series(y, x)))
    return Curve(x, y)


@dataclass(eq=False)
class Trace:
    name: str
    index: pd.Index | np.ndarray
    values: np.ndarray
    style: dict[str, Any]
    upper: np.ndarray | None = None
    """With this, `values` is the lower edge of a band."""

    @classmethod
    def of(
        cls, name: str, values: Values, style: dict[str, Any], upper: Values | None = None
    ) -> "Trace":
        edge = None if upper is None else _without_gaps(upper).values
        return cls(name, *_without_gaps(values), style, edge)

    @property
    def is_dated(self) -> bool:
        return isinstance(self.index, pd.PeriodIndex) and len(self.values) > 0

    def since(self, first: pd.Period | None) -> "Trace":
        if first is None or not isinstance(self.index, pd.PeriodIndex):
            return self
        kept = np.asarray(self.index.asfreq("M") >= first.asfreq("M", "start"))
        upper = None if self.upper is None else self.upper[kept]
        return Trace(self.name, self.index[kept], self.values[kept], self.style, upper)

    def columns(self) -> dict[str, np.ndarray]:
        if self.upper is None:
            return {self.name: self.values}
        return {f"{self.name}, lower": self.values, f"{self.name}, upper": self.upper}

    def for_plotly(self, clip: Clip) -> list[dict[str, Any]]:
        if self.upper is None:
            return [self._drawn(clip(self.values), self.style)]
        gap = ~(np.isfinite(self.values) & np.isfinite(self.upper))
        if gap.all():
            return []
        lower, upper = clip(self.values), clip(self.upper)
        if "error_y" in self.style:
            reach = {
                "array": np.where(gap, 0, upper - lower).tolist(),
                "arrayminus": [0] * len(gap),
            }
            style = self.style | {"error_y": self.style["error_y"] | reach}
            return [self._drawn(np.where(gap, np.nan, lower), style)]
        if gap.any():
            # Plotly fills across a gap, so the band is pinched to nothing there instead.
            known = np.flatnonzero(~gap)
            pinched = np.interp(np.flatnonzero(gap), known, (lower[known] + upper[known]) / 2)
            lower[gap] = upper[gap] = pinched
        return [self._drawn(lower, _EDGE), self._drawn(upper, _EDGE | self.style)]

    @property
    def _x(self) -> dict[str, Any]:
        if self.is_dated:
            return axes.evenly_spaced(self.index[0])
        if self.index.dtype.kind in "fi":
            return {"x": self.index.tolist()}
        return {"x": [plain(x) if isinstance(x, str) else x for x in self.index.tolist()]}

    def _drawn(self, values: np.ndarray, style: dict[str, Any]) -> dict[str, Any]:
        y = {"dtype": "f4", "bdata": base64.b64encode(values.astype("<f4").tobytes()).decode()}
        return {"type": "scatter", "name": plain(self.name), "y": y, **self._x, **style}


@functools.lru_cache(maxsize=512)
def plain(text: str) -> str:
    """Plotly reads tags and entities in any text, and a colour variable is replaced anywhere."""
    return html.escape(text, quote=False).replace("var(", "var&#40;")
