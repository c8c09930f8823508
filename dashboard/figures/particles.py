"""What every particle model shows: volatilities, noisy likelihood profiles, and the posterior."""

from collections.abc import Iterator, Mapping

import pandas as pd

from core.models.shared.particle.posterior import Posterior
from dashboard.figures import theme
from dashboard.figures.formatting import SYMBOLS, number
from dashboard.figures.paths import latent_pair
from dashboard.figures.plot import Plot
from dashboard.framework.blocks import Action, Block, Chart, Table, choices
from dashboard.framework.page import full, halves
from dashboard.inputs.page_data import PageData

VOLATILITIES = {"permanent": "the trend's shocks", "transitory": "the noise"}
POSTERIOR_SLOTS = full("posterior") | halves("density", "traces")


def volatility_chart(
    kind: str, data: PageData, filtered: pd.DataFrame, smoothed: pd.DataFrame | None
) -> Chart:
    title = f"{kind.capitalize()} volatility: the size of {VOLATILITIES[kind]}"
    return latent_pair(title, "standard deviation, % a year", data, filtered, smoothed, floor=0)


def draw_profile(plot: Plot, profile: pd.DataFrame) -> None:
    plot.band("90% of single runs", profile["lower"], profile["upper"], theme.FILTER, keyed=True)
    plot.line("Mean of the runs", profile["estimate"], theme.INK)


def posterior_blocks(
    posterior: Posterior,
    data: PageData,
    shown: str,
    adopted: Mapping[str, str],
    finished: bool,
) -> Iterator[tuple[str, Block]]:
    """`adopted` are the settings that put the sliders at the medians."""
    name = shown if shown in posterior.names else posterior.names[0]
    switch = choices("parameter", {each: SYMBOLS[each] for each in posterior.names}, name)
    yield "posterior", _table(posterior, data, adopted, finished)

    density = posterior.density(name)
    plot = Plot("density", SYMBOLS[name])
    plot.band("Posterior", 0 * density["posterior"], density["posterior"], theme.FILTER)
    plot.line("Posterior", density["posterior"], theme.FILTER)
    plot.line("Prior", density["prior"], theme.MUTED, dash="dash")
    plot.frame(0, density["posterior"].max())
    title = f"Posterior density of {SYMBOLS[name]}"
    subtitle = "What the data adds to the prior"
    yield "density", Chart(title, subtitle, plot, data.source, actions=switch)

    plot = Plot(SYMBOLS[name], "Draw")
    for (chain, draws), colour in zip(posterior.trace(name).items(), theme.OTHERS, strict=False):
        plot.line(f"Chain {chain + 1}", draws, colour, width=0.8)
    subtitle = "Settled chains overlap, and none stays still for long"
    yield "traces", Chart(f"Traces of {SYMBOLS[name]}", subtitle, plot, data.source)


def _table(
    posterior: Posterior, data: PageData, adopted: Mapping[str, str], finished: bool
) -> Table:
    table = posterior.table()
    rows = [
        (
            SYMBOLS[name],
            *(number(row[column], 3) for column in ("q10", "q50", "q90", "r_hat")),
            number(row["ess"], 0),
        )
        for name, row in table.iterrows()
    ]
    return Table(
        "Posterior of the parameters" + ("" if finished else " (still running)"),
        ("Parameter", "10%", "Median", "90%", "R-hat", "Effective draws"),
        rows,
        subtitle=f"Particle MCMC: {len(posterior.draws):,} draws, {posterior.particles:,} "
        f"particles a run, {posterior.acceptance_rate:.0%} accepted",
        footnote=" ".join(posterior.notes) if finished else "",
        source=data.source,
        actions=(Action("Adopt the medians", adopted), Action("Close", {"posterior": ""})),
    )
