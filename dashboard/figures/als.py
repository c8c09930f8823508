"""What lies behind an Adaptive Least Squares fit: coefficients, memory, tests and orders."""

import math
from collections.abc import Callable

import pandas as pd

from core.doubts import doubts_about
from core.models.als import AlsResult
from core.models.als.simulation import SimulatedTest
from core.sample import take_sample
from dashboard.figures import axes, paths, theme
from dashboard.figures.formatting import UNRELIABLE, number, p_value
from dashboard.figures.nsr import ratio
from dashboard.figures.plot import Plot
from dashboard.framework.blocks import Action, Chart, Table, choices
from dashboard.inputs.page_data import PageData


def coefficient_name(position: int) -> str:
    return f"lag {position}" if position else "intercept"


def coefficient_chart(
    data: PageData, order: int, position: int, filtered: pd.DataFrame, smoothed: pd.DataFrame | None
) -> Chart:
    plot = paths.time_plot(data, "coefficient" if position else theme.PERCENT_A_YEAR)
    paths.draw_pair(plot, filtered, smoothed)
    paths.frame_on_paths(plot, filtered)
    options = {str(lag): str(lag) if lag else "Intercept" for lag in range(order + 1)}
    return Chart(
        f"The coefficient on lag {position}" if position else "The intercept",
        paths.PAIR_SUBTITLE,
        plot,
        data.source,
        actions=choices("coefficient", options, str(position)) if order else (),
    )


def z_chart(data: PageData, fit: AlsResult, name: str) -> Chart:
    plot = paths.time_plot(data, "standard errors from zero")
    filtered, smoothed = fit.z_statistics()[name], fit.z_statistics(smoothed=True)[name]
    plot.line("Filter", filtered, theme.FILTER, width=1.4)
    plot.line("Smoother", smoothed, theme.SMOOTHER)
    plot.level(1.96, "5% critical values")
    plot.level(-1.96)
    low, high = axes.usual_range(paths.settled(filtered), smoothed)
    plot.frame(min(low, -2.5), max(high, 2.5))
    subtitle = "A test, date by date, that the coefficient is zero"
    return Chart(f"Local z statistic: {name}", subtitle, plot, data.source)


def memory_chart(data: PageData, fit: AlsResult) -> Chart:
    plot = Plot(f"{data.unit}s")
    plot.line("Effective sample size", fit.effective_size, theme.FILTER)
    if fit.long_run_size < 2 * fit.nobs:
        plot.level(fit.long_run_size, "Its limit")
    plot.frame(0, 1.1 * fit.effective_size.max())
    subtitle = "How many observations the estimates rest on; the gain is its reciprocal"
    gain = f"The latest gain is {number(fit.gain.iloc[-1], 4)}."
    return Chart("The model's memory", subtitle, plot, data.source, footnote=gain)


def outlier_chart(data: PageData, filtered: pd.Series, smoothed: pd.Series | None) -> Chart:
    plot = paths.time_plot(data, "probability")
    plot.line("Filter", filtered, theme.FILTER, width=1)
    plot.path(
        "Smoother",
        None if smoothed is None else smoothed.to_frame("estimate"),
        theme.SMOOTHER,
        banded=False,
    )
    plot.frame(0, 1.02, exact=True)
    subtitle = "That fat tails at least doubled the size of the period's error"
    return Chart("The probability of an outlier", subtitle, plot, data.source)


def coefficient_table(
    data: PageData, fit: AlsResult, simulated: SimulatedTest | None, asked: bool
) -> Table:
    last, errors = fit.coefficients().iloc[-1], fit.standard_errors().iloc[-1]
    rows = []
    for name in last.index:
        test = fit.global_test(name)
        local = (number(last[name], 3), number(errors[name], 3), number(last[name] / errors[name]))
        overall = (number(test.statistic, 1), str(test.dof), p_value(test.pvalue))
        rows.append((name[0].upper() + name[1:], *local, *overall))
    lr = f"Against fixed coefficients the likelihood ratio is {number(fit.lr_fixed)}"
    if simulated is None:
        lr += "; it is not χ², and its 5% value is about 2.3 at order 0."
    else:
        lr += (
            f": simulated p = {number(simulated.pvalue, 3)}, 5% value "
            f"{number(simulated.critical_value)}, from {simulated.replications} replications."
        )
    return Table(
        "Latest coefficients, and tests",
        ("Coefficient", "Latest", "s.e.", "z", "Global G", "d.f.", "p"),
        rows,
        subtitle="G tests that the coefficient is zero throughout the sample",
        footnote=lr,
        source=data.source,
        actions=()
        if asked
        else (Action("Simulate the p-value of fixed coefficients", {"pvalue": "1"}),),
    )


def order_table(table: pd.DataFrame, data: PageData, order: int) -> Table:
    def interval(row: pd.Series) -> str:
        return f"{ratio(row.nsr_lower)} to {ratio(row.nsr_upper)}"

    def global_test(row: pd.Series) -> str:
        return "–" if math.isnan(row.g) else f"{number(row.g, 1)} ({row.g_dof:.0f})"

    sample = take_sample(data.y, table.attrs["start"])

    def forecast(name: str) -> Callable[[pd.Series], str]:
        def cell(row: pd.Series) -> str:
            doubts = doubts_about(sample, row.year_average, row.long_run, math.isnan(row.long_run))
            doubted = doubts.forecast or (name == "long_run" and doubts.long_run)
            return UNRELIABLE if doubted else number(data.shown(row[name]))

        return cell

    cells: dict[str, Callable[[pd.Series], str]] = {
        "NSR": lambda row: ratio(row.nsr),
        "95% interval": interval,
        "Effective sample size": lambda row: number(row.long_run_size, 1),
        "Noise variance σ²": lambda row: number(row.sigma2),
        "Log likelihood": lambda row: number(row.loglik),
        "LR, fixed coefficients": lambda row: number(row.lr_fixed),
        "G, last lag (d.f.)": global_test,
        "p of G": lambda row: p_value(row.g_pvalue),
        "Jarque-Bera": lambda row: number(row.jarque_bera, 1),
        f"Expected next {data.unit}, %": forecast("next"),
        "Expected path's average over a year, %": forecast("year_average"),
        "Expected a year ahead, %": forecast("year_ahead"),
        "Long run, %": forecast("long_run"),
    }
    orders = [row for _, row in table.iterrows()]
    return Table(
        "AR orders compared",
        ("AR order", *map(str, table.index)),
        [(label, *map(cell, orders)) for label, cell in cells.items()],
        subtitle=f"Gaussian errors, each at its estimated NSR, all on {table.attrs['start']} to "
        f"{table.attrs['end']}",
        footnote="The likelihoods condition on different numbers of rows, so they cannot rank the "
        "orders: use G, the global test that the last lag is zero.",
        source=data.source,
        marked_column=order + 1,
    )
