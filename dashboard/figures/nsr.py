"""The likelihood as a function of the noise-to-signal ratio."""

import math

import numpy as np
import pandas as pd

from core.models.als import AlsResult
from core.models.als_sv import AlsSvResult
from core.models.shared.nsr_likelihood import INTERVAL_DROP
from dashboard.figures import theme
from dashboard.figures.formatting import number
from dashboard.figures.particles import draw_profile
from dashboard.figures.plot import Plot
from dashboard.figures.traces import Curve
from dashboard.framework.blocks import Chart
from dashboard.inputs.page_data import PageData

GRID = np.geomspace(0.1, 1000, 121)
# Infinity needs a place on the axis: just beyond the slider's last finite notch.
_INFINITY = 2000.0
_DEEPEST = 300.0


def ratio(nsr: float) -> str:
    return number(nsr, 2 if nsr < 10 else 1)


def nsr_axis(y_title: str) -> Plot:
    plot = Plot(y_title, "Noise-to-signal ratio (log scale)", log_x=True)
    plot.ticks({0.1: "0.1", 1: "1", 10: "10", 100: "100", 1000: "1k", _INFINITY: "∞"})
    plot.layout["xaxis"]["range"] = [-1.05, math.log10(_INFINITY) + 0.08]
    return plot


def point(nsr: float, value: float) -> Curve:
    return Curve(np.array([min(nsr, _INFINITY)]), np.array([value]))


def profile_chart(data: PageData, fit: AlsResult, estimated: AlsResult, curve: pd.Series) -> Chart:
    top = estimated.loglik
    plot = nsr_axis("log likelihood less its maximum")
    lower, upper = fit.nsr_ci
    plot.stripe(max(lower, 0.01), min(upper, 2 * _INFINITY), "95% interval")
    plot.level(-INTERVAL_DROP)
    relative = Curve(curve.index, curve.to_numpy() - top)
    plot.line("Log likelihood", relative, theme.INK, keyed=False)
    fixed = point(math.inf, -fit.lr_fixed / 2)
    plot.markers("Fixed coefficients", fixed, theme.INK, size=5, keyed=False)
    plot.markers("Estimate", point(fit.nsr_estimate, 0.0), theme.GOLD, size=14, hollow=True)
    depth = min(max(0.6 * fit.lr_fixed, 8.0), -np.nanmin(relative.values, initial=-4), _DEEPEST)
    here = fit.loglik - top
    plot.markers("Chosen NSR", point(fit.nsr, max(here, -depth)), theme.FILTER, size=9)
    plot.frame(-1.04 * depth, 0.06 * depth, exact=True)
    subtitle = f"NSR {ratio(fit.nsr)} is {number(-here, 1)} log points below the maximum"
    if fit.nsr == fit.nsr_estimate:
        subtitle = f"The chosen NSR, {ratio(fit.nsr)}, is at the maximum"
    return Chart("Likelihood profile of the NSR", subtitle, plot, data.source)


def rough_interval(profile: pd.DataFrame) -> tuple[float, float]:
    """Where a coarse profile lies within the likelihood-ratio bound of its top."""
    dense = np.interp(np.log(GRID), np.log(profile.index), profile["estimate"], left=-np.inf)
    inside = GRID[dense >= dense.max() - INTERVAL_DROP]
    return float(inside[0]), float(inside[-1])


def noisy_profile_chart(
    data: PageData, fit: AlsSvResult, estimate: float, profile: pd.DataFrame, particles: int
) -> Chart:
    plot = nsr_axis("log likelihood")
    draw_profile(plot, profile)
    top = profile["estimate"].max()
    depth = min(max(1.2 * (top - profile["estimate"].iloc[-1]), 8.0), _DEEPEST)
    plot.upright(min(estimate, _INFINITY), "Estimate", theme.GOLD)
    plot.markers("Chosen NSR", point(fit.nsr, max(fit.loglik, top - depth)), theme.FILTER, size=9)
    plot.frame(
        top - 1.04 * depth, max(profile["upper"].max(), fit.loglik) + 0.06 * depth, exact=True
    )
    subtitle = f"From runs of {particles:,} particles; the estimate is {ratio(estimate)}"
    return Chart("Likelihood profile of the NSR", subtitle, plot, data.source)
