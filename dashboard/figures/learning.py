"""Learning rules beside Adaptive Least Squares: expectations, gains, weights and Kalman forms."""

from collections.abc import Mapping, Sequence

import pandas as pd

from core.models.als import AlsResult
from core.models.learning import LearningResult
from core.result import doubts_of
from dashboard.figures import axes, theme
from dashboard.figures.formatting import UNRELIABLE, number
from dashboard.figures.paths import inflation_plot, settled, time_plot
from dashboard.figures.plot import Plot
from dashboard.framework.blocks import Action, Chart, Table
from dashboard.inputs.page_data import PageData

_RULE = "The chosen rule"
_ALS = "Adaptive Least Squares"
_YEARS_OF_WEIGHTS = 15


def expectations_chart(
    data: PageData, what: str, own: pd.DataFrame, als: pd.DataFrame, actions: Sequence[Action]
) -> Chart:
    plot = inflation_plot(data, own.index)
    plot.path(_ALS, als, theme.FILTER, banded=False)
    plot.path(_RULE, own, theme.PURPLE)
    subtitle = "As believed at each date, with the rule's 90% band"
    return Chart(f"Inflation expected {what}", subtitle, plot, data.source, actions=actions)


def error_chart(data: PageData, fit: LearningResult, profile: pd.Series, constant: bool) -> Chart:
    plot = Plot("RMSE, percentage points", "Constant gain (log scale)", log_x=True, digits=3)
    plot.line("Forecast error", profile, theme.INK, keyed=False)
    plot.markers("Best", fit.profile([fit.best_gain]), theme.GOLD, size=14, hollow=True)
    if constant:
        plot.markers(
            "Chosen gain", pd.Series([fit.rmse], [fit.params["gain"]]), theme.PURPLE, size=9
        )
    else:
        plot.level(fit.rmse, _RULE, theme.PURPLE)
    least = min(profile.min(), fit.rmse)
    plot.frame(least, max(min(profile.max(), 1.3 * least), fit.rmse))
    return Chart(
        "Forecast error against the gain",
        f"One {data.unit} ahead, after training up to {fit.trained_until}",
        plot,
        data.source,
        footnote="The line ends where the rule diverges." * profile.hasnans,
    )


def gain_chart(data: PageData, fit: LearningResult, als: AlsResult) -> Chart:
    plot = time_plot(data, "gain (log scale)", log_y=True)
    theirs, own = (gain.where(gain > 0) for gain in (als.gain, fit.gain))
    plot.line(_ALS, theirs, theme.FILTER)
    plot.line(_RULE, own, theme.PURPLE)
    plot.frame(0.7 * min(0.001, own.min(), theirs.min()), max(1.2, own.max()))
    subtitle = "The weight on each new forecast error; Adaptive Least Squares uses 1/N"
    return Chart("The gain through time", subtitle, plot, data.source)


def weights_chart(
    data: PageData, fits: Mapping[str, LearningResult], chosen: str, als: AlsResult
) -> Chart:
    plot = Plot("% of the total weight", linked=False, digits=3)
    plot.line(_ALS, 100 * als.weights(), theme.FILTER)
    spare = (colour for colour in theme.OTHERS if colour != theme.PURPLE)
    for label, fit in fits.items():
        colour, width = (theme.PURPLE, 2.2) if label == chosen else (next(spare), 1.2)
        plot.line(label, 100 * fit.weights(), colour, width=width)
    recent = als.sample.index[-_YEARS_OF_WEIGHTS * data.per_year :]
    plot.layout["xaxis"]["range"] = [axes.date_at(recent[0], 0), axes.date_at(recent[-1], 2)]
    subtitle = "Each recent observation's share in the latest estimate"
    return Chart("The weight on past data", subtitle, plot, data.source)


def kalman_chart(data: PageData, form: pd.DataFrame, part: str) -> Chart:
    plot = time_plot(data, "variance, in a common unit", digits=4)
    plot.line(part.capitalize(), form[part], theme.PURPLE, width=1.2, keyed=False)
    low, high = axes.usual_range(settled(form[part]), trim=0.005)
    # The gain 1/t implies no signal at all, which leaves only rounding error to draw.
    plot.frame(min(low, 0), max(high, 1e-6))
    return Chart(
        f"The {part} that the chosen rule implies",
        "In the Kalman filter that equals the rule; a negative value fits no model",
        plot,
        data.source,
        footnote=f"Their forecasts differ by at most {form['difference'].abs().max():.0e} points.",
    )


def rules_table(
    data: PageData,
    fits: Mapping[str, LearningResult],
    als: AlsResult,
    failures: Sequence[str],
    seed: int,
) -> Table:
    after = next(iter(fits.values())).trained_until

    def row(label: str, fit: LearningResult | AlsResult, gap: str) -> tuple[str, ...]:
        rates = data.shown(fit.next_year(seed=seed).median), data.shown(fit.long_run)
        cells = [UNRELIABLE if doubts_of(fit).forecast else number(rate, 1) for rate in rates]
        gain, error = number(fit.gain.iloc[-1], 4), number(fit.forecast_error(after), 3)
        return label, gain, error, *cells, gap

    rows = [row(label, fit, f"{fit.kalman_difference:.0e}") for label, fit in fits.items()]
    return Table(
        "The rules side by side",
        ("Rule", "Latest gain", "RMSE", "Next year, %", "Long run, %", "Gap to its Kalman form"),
        [*rows, row(_ALS, als, "–")],
        subtitle="The chosen rule at the chosen gain, the others at their best",
        footnote=" ".join([*failures, "Best gains are chosen in hindsight."]),
        source=data.source,
    )
