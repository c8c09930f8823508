"""Checks of any model's one-step forecast errors."""

import numpy as np
import pandas as pd

from core.diagnostics import Diagnostics
from core.result import Result
from dashboard.figures import axes, theme
from dashboard.figures.formatting import number, p_value
from dashboard.figures.paths import time_plot
from dashboard.figures.plot import Plot
from dashboard.framework.blocks import Block, Chart, Table
from dashboard.inputs.page_data import PageData

_TESTED = {
    "innovation": "errors",
    "absolute": "absolute errors",
    "pit": "transforms",
    "reflected": "reflected transforms",
}


def diagnostic_blocks(fit: Result, data: PageData) -> list[tuple[str, Block]]:
    predictive, diagnostics = fit.predictive(), fit.diagnostics()
    return [
        ("innovations", _innovations(predictive["innovation"], data)),
        ("pit", _transforms(diagnostics, data)),
        ("correlogram", _correlogram(diagnostics, data)),
        ("error_tests", _tests(diagnostics, data)),
    ]


def _innovations(innovations: pd.Series, data: PageData) -> Chart:
    plot = time_plot(data, "standard deviations")
    plot.line("Forecast error", innovations, theme.FILTER, width=1)
    plot.level(1.96, "95% should lie within")
    plot.level(-1.96)
    reach = max(3.0, axes.usual_range(innovations.abs(), trim=0.002)[1])
    plot.frame(-reach, reach)
    subtitle = "Each divided by the standard deviation that the model expected"
    return Chart("One-step forecast errors", subtitle, plot, data.source)


def pit_plot(histogram: pd.Series, counted: str, name: str, ideal: str) -> Plot:
    plot = Plot(f"% of {counted}", "Forecast probability of a lower outcome", digits=1)
    plot.bars(name, histogram, theme.FILTER)
    plot.level(100 / len(histogram), ideal, theme.INK)
    plot.layout["bargap"] = 0.08
    return plot


def _transforms(diagnostics: Diagnostics, data: PageData) -> Chart:
    plot = pit_plot(diagnostics.pit_histogram, "periods", "Outcomes", "A correct model")
    subtitle = "Where outcomes fell within the one-step forecast distribution"
    return Chart("Probability integral transforms", subtitle, plot, data.source)


def _correlogram(diagnostics: Diagnostics, data: PageData) -> Chart:
    plot = Plot("correlation", f"Lag in {data.unit}s")
    plot.bars("Errors", diagnostics.correlogram["innovation"], theme.FILTER)
    plot.bars("Absolute errors", diagnostics.correlogram["absolute"], theme.GOLD)
    chance = float(1.96 / np.sqrt(diagnostics.nobs))
    plot.level(chance, "95% by chance")
    plot.level(-chance)
    subtitle = "Correlated absolute errors mean that volatility changes"
    return Chart("Autocorrelation of the errors", subtitle, plot, data.source)


def _tests(diagnostics: Diagnostics, data: PageData) -> Table:
    tests = {"Jarque-Bera, normality": diagnostics.jarque_bera}
    tests |= {f"Box-Pierce, {_TESTED[name]}": t for name, t in diagnostics.box_pierce.items()}
    return Table(
        "Tests of the errors",
        ("Test", "Statistic", "d.f.", "p"),
        [
            (name, number(t.statistic, 1), str(t.dof), p_value(t.pvalue))
            for name, t in tests.items()
        ],
        subtitle="A small p rejects independent errors with the model's distribution",
        footnote="The reflected transform is 2|U − ½|, which is large after a surprise of either "
        "sign.",
        source=data.source,
    )
