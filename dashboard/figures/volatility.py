"""Charts of Shephard's models: memory, the gain over the linear model, profiles, his Table 3."""

import pandas as pd

from core.models.muc import MucResult
from dashboard.figures import theme
from dashboard.figures.formatting import SYMBOLS, number
from dashboard.figures.particles import draw_profile
from dashboard.figures.paths import latent_pair, time_plot
from dashboard.figures.plot import Plot
from dashboard.framework.blocks import Action, Chart, Table, choices
from dashboard.inputs.page_data import PageData

MEMORY_PATHS = ("signal_to_noise", "moving_average", "memory")

# A fixed height in log points lets a seminar watch the band shrink.
_PROFILE_DEPTH = 16.0


def memory_chart(
    name: str, data: PageData, filtered: pd.DataFrame, smoothed: pd.DataFrame | None
) -> Chart:
    title, y_title, meaning = {
        "signal_to_noise": (
            "Signal-to-noise ratio q",
            "ratio of variances (log scale)",
            "The variance of the trend's step over that of the noise.",
        ),
        "moving_average": (
            "Moving-average coefficient ψ",
            "coefficient",
            "Near 0 inflation is a random walk; near −1 it is noise around a fixed level.",
        ),
        "memory": (
            "Memory",
            f"{data.unit}s (log scale)",
            "How long until an observation's weight has fallen to a tenth.",
        ),
    }[name]
    log_y = name != "moving_average"
    return latent_pair(title, y_title, data, filtered, smoothed, log_y=log_y, footnote=meaning)


def gain_chart(data: PageData, gain: pd.Series, white_noise: bool) -> Chart:
    plot = time_plot(data, "log points")
    plot.line("Cumulative gain", gain, theme.PARTICLE)
    subtitle = "The line rises where this model forecast better than the exact linear one"
    title = "Likelihood gained by changing volatility" + " and the noise's memory" * (
        not white_noise
    )
    return Chart(title, subtitle, plot, data.source)


def profile_chart(
    data: PageData, fit: MucResult, name: str, profile: pd.DataFrame, finished: bool
) -> Chart:
    plot = Plot("log likelihood", SYMBOLS[name])
    draw_profile(plot, profile)
    plot.markers(
        "The chosen value", pd.Series([fit.loglik], [fit.params[name]]), theme.FILTER, size=10
    )
    top = profile["estimate"].max()
    plot.frame(top - 0.75 * _PROFILE_DEPTH, top + 0.25 * _PROFILE_DEPTH)
    subtitle = f"The others are held as chosen; {fit.particles:,} particles a run"
    return Chart(
        f"Likelihood profile of {SYMBOLS[name]}",
        subtitle + ("" if finished else "; more runs are arriving"),
        plot,
        data.source,
        footnote="More particles narrow the band.",
        actions=choices("parameter", {each: SYMBOLS[each] for each in fit.params}, name),
    )


def comparison_table(
    table: pd.DataFrame, data: PageData, split: str | None, finished: bool
) -> Table:
    columns = {name: (SYMBOLS[name], 2) for name in SYMBOLS if name in table}
    columns["loglik"] = ("Log likelihood", 1)
    if split is not None:
        columns["loglik_after_split"] = (f"of which after {split}", 1)
    tests = {"innovation": "e", "absolute": "|e|", "pit": "U", "reflected": "2|U − ½|"}
    columns |= {f"bp_{name}": (f"Q of {symbol}", 1) for name, symbol in tests.items()}
    return Table(
        "The models compared" + ("" if finished else " (still running)"),
        ("Model", *(label for label, _ in columns.values())),
        [
            (str(model), *(number(row[name], digits) for name, (_, digits) in columns.items()))
            for model, row in table.iterrows()
        ],
        subtitle="Each at its estimates. Q is Box-Pierce, of the errors e and their transforms U",
        footnote="Differences under a log point may be Monte Carlo error.",
        source=data.source,
        actions=[Action("Close", {"comparison": ""})],
    )
