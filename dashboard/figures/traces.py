"""One line, band or set of bars, and how Plotly is told of it."""

import base64
import html
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from core import periods
from dashboard.figures import axes

_EDGE = {"mode": "lines", "line": {"width": 0}, "hoverinfo": "skip", "showlegend": False}

Clip = Callable[[np.ndarray], np.ndarray]


@dataclass(eq=False)
class Trace:
    """Arrays, because pandas' overhead would cost more than the model under a slider."""

    name: str
    index: pd.Index
    values: np.ndarray
    style: dict[str, Any]
    upper: np.ndarray | None = None
    """With this, `values` is the lower edge of a band."""

    @classmethod
    def of(
        cls, name: str, values: pd.Series, style: dict[str, Any], upper: pd.Series | None = None
    ) -> "Trace":
        if isinstance(values.index, pd.PeriodIndex) and len(values):
            values = periods.complete(values)
            upper = None if upper is None else periods.complete(upper)
        edge = None if upper is None else upper.to_numpy(float)
        return cls(name, values.index, values.to_numpy(float), style, edge)

    @property
    def is_dated(self) -> bool:
        return isinstance(self.index, pd.PeriodIndex) and len(self.values) > 0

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

    @cached_property
    def _x(self) -> dict[str, Any]:
        if self.is_dated:
            return axes.evenly_spaced(self.index[0])
        return {"x": [plain(x) if isinstance(x, str) else x for x in self.index.tolist()]}

    def _drawn(self, values: np.ndarray, style: dict[str, Any]) -> dict[str, Any]:
        y = {"dtype": "f4", "bdata": base64.b64encode(values.astype("<f4").tobytes()).decode()}
        return {"type": "scatter", "name": plain(self.name), "y": y, **self._x, **style}


def plain(text: str) -> str:
    """Plotly reads tags and entities in any text, and a colour variable is replaced anywhere."""
    return html.escape(text, quote=False).replace("var(", "var&#40;")
