"""The likelihood as a function of the noise-to-signal ratio."""

import math

import numpy as np
import pandas as pd

from core.models.als import AlsResult
from core.models.als.likelihood import INTERVAL_DROP
from dashboard.blocks import Chart
from dashboard.figures import theme
from dashboard.figures.plot import Plot
from dashboard.inflation import Inflation
from dashboard.words import number

GRID = np.geomspace(0.1, 1000, 121)
GRID_EXPRESSION = f"np.geomspace({GRID[0]:g}, {GRID[-1]:g}, {len(GRID)})"
# Infinity needs a place on the axis: just beyond the slider's last finite notch.
_INFINITY = 2000.0
_DEEPEST = 300.0


def ratio(nsr: float) -> str:
    return number(nsr, 2 if nsr < 10 else 1)


def nsr_axis(y_title: str) -> Plot:
    plot = Plot(y_title, "Noise-to-signal ratio (log scale)", log_x=True)
    plot.ticks({0.1: "0.1", 1: "1", 10: "10", 100: "100", 1000: "1000", _INFINITY: "∞"})
    plot.layout["xaxis"]["range"] = [-1.05, math.log10(_INFINITY) + 0.08]
    return plot


def point(nsr: float, value: float) -> pd.Series:
    return pd.Series([value], [min(nsr, _INFINITY)])


def profile_chart(data: Inflation, fit: AlsResult, estimated: AlsResult, curve: pd.Series) -> Chart:
    top = estimated.loglik
    plot = nsr_axis("log likelihood less its maximum")
    lower, upper = fit.nsr_ci
    plot.stripe(max(lower, 0.01), min(upper, 2 * _INFINITY), "95% interval")
    plot.level(-INTERVAL_DROP)
    plot.line("Log likelihood", curve - top, theme.INK, keyed=False)
    fixed = point(math.inf, -fit.lr_fixed / 2)
    plot.markers("Fixed coefficients", fixed, theme.INK, size=5, keyed=False)
    plot.markers("Estimate", point(fit.nsr_estimate, 0.0), theme.GOLD, size=14, hollow=True)
    depth = min(max(0.6 * fit.lr_fixed, 8.0), top - min(curve.min(), top - 4), _DEEPEST)
    here = fit.loglik - top
    plot.markers("Slider", point(fit.nsr, max(here, -depth)), theme.FILTER, size=9)
    plot.frame(-1.04 * depth, 0.06 * depth, exact=True)
    subtitle = f"NSR {ratio(fit.nsr)} is {number(-here, 1)} log points below the maximum"
    if fit.nsr == fit.nsr_estimate:
        subtitle = f"The slider is at the maximum, NSR {ratio(fit.nsr)}"
    return Chart("Likelihood profile of the NSR", subtitle, plot, data.source)
