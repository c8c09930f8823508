"""How periods are placed on an axis, and how an axis's range is chosen."""

import functools
import math
from typing import Any

import numpy as np
import pandas as pd

from core.data.recessions import RECESSIONS
from core.periods import PER_YEAR, frequency_of
from dashboard.figures import theme

_YEAR_IN_MS = 365.2425 * 86_400_000
LOGARITHMIC = {"type": "log", "dtick": 1, "tickformat": ",~g", "hoverformat": ",.3~r"}
HOVER_DATE = {"monthly": "%B %Y", "quarterly": "%Y Q%q", "annual": "%Y"}


@functools.lru_cache(maxsize=1024)
def date_at(period: pd.Period, fraction: float = 0.5) -> str:
    """The day that lies `fraction` of the way through the period."""
    step = _YEAR_IN_MS / PER_YEAR[frequency_of(period)]
    return str(np.datetime64(round((period.ordinal + fraction) * step), "ms"))[:10]


@functools.lru_cache(maxsize=1024)
def evenly_spaced(first: pd.Period) -> dict[str, Any]:
    """Mid-period points as a start and a step, so that the browser has no dates to parse."""
    return {"x0": date_at(first), "dx": _YEAR_IN_MS / PER_YEAR[frequency_of(first)]}


@functools.cache
def recession_shape() -> dict[str, Any]:
    """One path for all recessions, because Plotly is slow with many shapes."""
    boxes = [f"M{peak}-28,0H{trough}-28V1H{peak}-28Z" for peak, trough in RECESSIONS]
    return {
        "type": "path",
        "path": "".join(boxes),
        "yref": "paper",
        "fillcolor": theme.SHADE,
        "line": {"width": 0},
        "layer": "below",
    }


def usual_range(*values: Any, trim: float = 0.0) -> tuple[float, float]:
    """The span of the finite values in arrays or curves, less a share `trim` at each end."""
    pooled = np.concatenate(
        [np.asarray(getattr(each, "values", each), dtype=float).ravel() for each in values]
    )
    pooled = np.sort(pooled[np.isfinite(pooled)])
    if len(pooled) == 0:
        return 0.0, 1.0
    cut = int(trim * len(pooled))
    return float(pooled[cut]), float(pooled[-1 - cut])


def rounded_outwards(low: float, high: float) -> tuple[float, float]:
    """A little wider and on round numbers, so that small changes leave the axis still."""
    width = high - low or abs(high) or 1.0
    step = 10 ** math.floor(math.log10(width / 2)) / 2
    bottom = math.floor((low - 0.03 * width) / step) * step
    top = math.ceil((high + 0.03 * width) / step) * step
    return (0.0 if low == 0 else bottom), top
