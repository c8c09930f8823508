"""Regime probabilities, past and future, and the estimates behind them."""

import pandas as pd

from core.models.regimes import RegimesResult
from dashboard.figures import theme
from dashboard.figures.formatting import number, rate
from dashboard.figures.paths import time_plot
from dashboard.figures.plot import Plot
from dashboard.framework.blocks import Chart, Table
from dashboard.inputs.page_data import PageData


def probability_chart(data: PageData, fit: RegimesResult, name: str) -> Chart:
    plot = time_plot(data, "probability")
    plot.line("Filter", fit.probabilities()[name], theme.FILTER, width=1.1)
    plot.line("Smoother", fit.probabilities(smoothed=True)[name], theme.SMOOTHER)
    plot.frame(-0.03, 1.03, exact=True)
    regime = fit.regime_table().loc[name]
    subtitle = f"Mean {rate(data.shown(regime['mean']))}"
    return Chart(f"The probability of the {name} regime", subtitle, plot, data.source)


def outlook_chart(data: PageData, ahead: pd.DataFrame) -> Chart:
    plot = Plot("probability", linked=False)
    for (name, path), colour in zip(ahead.items(), theme.OTHERS, strict=False):
        draw = plot.line if len(path) > 1 else plot.markers
        draw(str(name).capitalize(), path, colour)
    plot.frame(-0.03, 1.03, exact=True)
    subtitle = "At the estimated parameters; they settle at each regime's share of time"
    return Chart("The chances of each regime from here on", subtitle, plot, data.source)


def regime_table(data: PageData, fit: RegimesResult) -> Table:
    def with_error(row: pd.Series, name: str) -> str:
        return f"{number(row[name])} ({number(row[f'{name}_se'])})"

    boundary = fit.on_boundary
    rows = [
        (
            name.capitalize(),
            with_error(row, "mean"),
            with_error(row, "variance"),
            number(row["duration"], 1),
            f"{row['share']:.0%}",
            *(
                number(p, 3) + "†" * bool(boundary.loc[name, to])
                for to, p in fit.transition.loc[name].items()
            ),
        )
        for name, row in fit.regime_table().iterrows()
    ]
    remarks = ["† On the boundary."] if boundary.any(axis=None) else []
    remarks += ["Means and variances are of log changes."] * data.in_logs
    if fit.order:
        remarks.append(f"AR coefficients: {', '.join(number(a, 3) for a in fit.params['ar'])}.")
    header = ("Regime", "Mean (s.e.)", "Variance (s.e.)", f"Lasts, {data.unit}s", "Share of time")
    return Table(
        "Maximum likelihood estimates",
        (*header, *(f"Next: {name}" for name in fit.names)),
        rows,
        subtitle=f"Log likelihood {number(fit.loglik, 3)} on {fit.nobs} observations",
        footnote=" ".join(remarks),
        source=data.source,
    )
