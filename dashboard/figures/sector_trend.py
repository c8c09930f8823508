"""Charts of the trend from sectors: beside the headline, in two parts, and by sector."""

import pandas as pd

from core import periods
from core.data.basket import Basket
from core.data.catalogue import ENTRIES
from core.data.reader.labels import made_unique
from core.models.sectors import SectorTrendResult
from core.models.sectors.result import BAND, OTHERS
from dashboard.figures import axes, theme
from dashboard.figures.formatting import signed
from dashboard.figures.plot import Plot
from dashboard.figures.sectors import COLOURS, STACKED, mark_time, shortened
from dashboard.framework.blocks import Chart
from dashboard.inputs.baskets import caption

MOST_ROWS, MOST_STACKED, MOST_BARS = 18, len(STACKED) - 1, 120
_POINTS = "Percentage points"


def is_core(basket: Basket) -> bool:
    return bool(basket.excluded) and set(basket.excluded) == set(basket.components.outside_core)


def base_in_words(fit: SectorTrendResult) -> str:
    first, last = fit.base[0].year, fit.base[-1].year
    return f"{first}–{last}" if first < last else str(first)


def latest_change(part: pd.DataFrame) -> str:
    return signed(part["estimate"].iloc[-1], 1)


def trend_chart(fit: SectorTrendResult, basket: Basket) -> Chart:
    plot, path, headline = Plot(theme.PERCENT_A_YEAR), fit.smoothed(BAND), basket.headline(12)
    plot.line("Headline", headline, COLOURS["headline"], width=1.2)
    if (core := basket.core(12)) is not None:
        plot.line("Core", core, COLOURS["core"], width=1.2)
    plot.band("Two-thirds range", path["lower"], path["upper"], theme.SMOOTHER, opacity=0.25)
    plot.line("Trend", path["estimate"], theme.SMOOTHER, width=2.2)
    plot.frame(*axes.usual_range(headline, path["lower"], path["upper"], trim=0.0))
    plot.label_lines()
    mark_time(plot, basket)
    if (entry := ENTRIES.get(basket.components.id)) and entry.target:
        plot.level(entry.target, f"{entry.target:g}% target")
    published = "headline" if core is None else "headline and core"
    return Chart(
        f"The trend from sectors, beside {published}",
        f"The trend with its two-thirds range; {published} over 12 months",
        plot,
        caption(basket),
        footnote="The trend uses the whole sample, so new data revises its past.",
    )


def sectors_chart(fit: SectorTrendResult, source: str) -> Chart:
    shares, paths = fit.shares.iloc[-1], fit.sector_trends()
    counted = shares[shares > 0]
    shown = counted.nlargest(MOST_ROWS).index
    names = made_unique([shortened(label) for label in shown])
    plot = Plot(theme.PERCENT_A_YEAR, linked=False)
    plot.intervals("Trend", pd.DataFrame([paths[s].iloc[-1] for s in shown], names), theme.SMOOTHER)
    plot.legend.clear()
    plot.level(fit.long_run, "The whole trend")
    left_out = f"These are the {len(shown)} heaviest of {len(counted)} sectors."
    return Chart(
        f"Each sector's trend in {periods.in_words(fit.sample.index[-1])}",
        "With its two-thirds range; the heaviest sector first",
        plot,
        source,
        footnote=left_out * (len(shown) < len(counted)),
    )


def parts_chart(fit: SectorTrendResult, source: str, united_states: bool) -> Chart:
    plot, parts = Plot(_POINTS), fit.parts()
    plot.path("Common", parts["common"], theme.PARTICLE)
    plot.path("Specific", parts["specific"], theme.PURPLE)
    edges = [part[edge] for part in parts.values() for edge in ("lower", "upper")]
    plot.frame(*axes.usual_range(*edges, trim=0.0))
    plot.label_lines()
    if united_states:
        plot.shade_recessions()
    return Chart(
        "Common to all sectors, or specific to some",
        f"The trend's two parts, less their {base_in_words(fit)} averages",
        plot,
        source,
        footnote="Bands hold two thirds. The split is less certain than the trend itself.",
    )


def drivers_chart(fit: SectorTrendResult, source: str) -> Chart:
    points = fit.drivers(MOST_STACKED).iloc[-MOST_BARS:]
    plot = Plot(_POINTS, linked=False)
    plot.layout |= {"barmode": "relative", "bargap": 0}
    for (label, values), colour in zip(points.items(), STACKED, strict=False):
        plot.bars(str(label), values, theme.DATA if label == OTHERS else colour)
    plot.line("The whole trend", points.sum(axis=1), theme.INK)
    return Chart(
        "Which sectors have moved the trend",
        f"Contributions, less their {base_in_words(fit)} averages",
        plot,
        source,
    )
