"""Charts of a basket: its measures, its distribution, and its sectors' contributions."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from core import periods
from core.data.basket import Basket
from core.data.basket.underlying import SHARE, Underlying, span_in_words
from core.data.catalogue import ENTRIES
from core.models.sectors.result import OTHERS
from dashboard.figures import axes, theme
from dashboard.figures.formatting import number, signed
from dashboard.figures.plot import Key, Plot
from dashboard.figures.traces import Curve, plain
from dashboard.framework.blocks import Action, Chart, Table
from dashboard.inputs.baskets import caption

COLOURS = {
    "headline": theme.DATA,
    "core": theme.INK,
    "median": theme.PARTICLE,
    "trimmed_mean": theme.PURPLE,
    "excluding": theme.GOLD,
}
STACKED = (theme.FILTER, theme.SMOOTHER, theme.PARTICLE, theme.PURPLE, theme.GOLD, theme.SKY)
_MOST_BARS, _MOST_ROWS, _LONGEST_LABEL = 12, 45, 31
_LABEL_MARGIN = 178


class _Labelled(Plot):
    """A plot whose marks are components. Its traces are given ready-made, beside their numbers."""

    def __init__(self, table: pd.DataFrame, y_title: str = "", x_title: str = "") -> None:
        super().__init__(y_title, x_title, linked=False)
        self.layout["hovermode"] = "closest"
        self.marks: list[dict[str, Any]] = []
        self._table = table

    def label_rows(self, labels: Sequence[str]) -> None:
        """Row 0 is at the top."""
        self.layout["margin"]["l"] = _LABEL_MARGIN
        self.layout["yaxis"] |= {
            "tickvals": list(range(len(labels))),
            "ticktext": [plain(shortened(label)) for label in labels],
            "range": [len(labels) - 0.5, -0.5],
            "showgrid": False,
            "zeroline": False,
            "fixedrange": True,
            "ticklabeloverflow": "allow",
        }

    def numbers(self) -> pd.DataFrame:
        return self._table

    def figure(self) -> dict[str, Any]:
        return super().figure() | {"data": [{"showlegend": False} | mark for mark in self.marks]}


def measures_chart(found: Underlying, months: int, actions: Sequence[Action] = ()) -> Chart:
    basket, plot = found.basket, Plot(theme.PERCENT_A_YEAR)
    lines = found.rates(months)
    if "core" in lines and set(basket.excluded) == set(basket.components.outside_core):
        lines.pop("excluding", None)  # It would lie on top of core.
    titles = found.titles
    for name, values in lines.items():
        width = 2 if name in ("median", "trimmed_mean", "excluding") else 1.2
        plot.line(titles[name], Curve(basket.index, values), COLOURS[name], width=width)
    # Not the trimmed mean, so that the axis keeps still under its sliders.
    steady = [lines[name] for name in ("headline", "median")]
    plot.frame(*axes.usual_range(*steady, trim=0.0 if months == 12 else 0.01))
    mark_time(plot, basket)
    if (entry := ENTRIES.get(basket.components.id)) and entry.target:
        plot.level(entry.target, f"{entry.target:g}% target")
    title = "The middle of the basket, beside the headline"
    return Chart(title, _over(months), plot, caption(basket), actions=actions)


def breadth_chart(found: Underlying, months: int) -> Chart:
    basket, plot = found.basket, Plot("% of the basket", digits=0)
    shares = basket.share_above(found.above, months)
    plot.line(found.titles[SHARE], shares, theme.FILTER, keyed=False)
    plot.level(float(np.nan_to_num(shares.mean())), "Average over the sample")
    plot.frame(0, 100, exact=True)
    mark_time(plot, basket)
    title = f"How much of the basket is rising faster than {found.above:g}% a year"
    return Chart(title, f"By weight, over {span_in_words(months)}", plot, caption(basket))


def distribution_chart(found: Underlying) -> Chart:
    basket, table = found.basket, found.basket.distribution
    rates, weights = table["rate"].to_numpy(), table["weight"].to_numpy()
    plot = _Labelled(table, theme.PERCENT_A_YEAR, "% of the basket, from the lowest change up")
    plot.marks.append(
        {
            "type": "bar",
            "x": (weights.cumsum() - weights / 2).round(4).tolist(),
            "y": rates.clip(max=1e12).round(3).tolist(),
            "width": weights.round(4).tolist(),
            "hovertext": list(map(plain, table.index)),
            "hovertemplate": "%{hovertext}<br>%{y:,.1f}% a year, weight %{width:.1f}%"
            "<extra></extra>",
            "marker": {"color": theme.FILTER, "line": {"color": theme.CARD, "width": 0.5}},
        }
    )
    plot.layout["xaxis"]["range"] = [0, 100]
    plot.stripe(0, found.low, "Trimmed", theme.PURPLE, 0.25, "above")
    plot.stripe(100 - found.high, 100, "", theme.PURPLE, 0.25, "above")
    latest = {name: values[-1] for name, values in found.rates().items()}
    for name in ("median", "trimmed_mean"):
        plot.level(float(latest[name]), found.titles[name], COLOURS[name])
    # A few small components can be a hundred times as far out as the rest.
    low, high = rates[np.searchsorted(weights.cumsum(), [12.0, 88.0])]
    reach = 0.75 * (high - low)
    low, high = min(max(low - reach, rates[0]), 0), max(min(high + reach, rates[-1]), 0)
    plot.frame(low, high)
    beyond = [
        f"{table.index[at]} ({number(rates[at], 0)}%)"
        for at, is_off in ((0, rates[0] < low), (-1, rates[-1] > high))
        if is_off
    ]
    return Chart(
        f"Each component in {periods.in_words(basket.index[-1])}",
        "A bar is as wide as its weight",
        plot,
        caption(basket),
        footnote=f"The tails run off scale, as far as {periods.joined(beyond)}." * bool(beyond),
    )


def latest_table(found: Underlying) -> Table:
    basket, titles = found.basket, found.titles
    rows = [
        [titles[name], *(f"{number(x, 0)}%" if name == SHARE else number(x, 1) for x in values)]
        for name, values in zip(found.latest.index, found.latest.to_numpy(), strict=True)
    ]
    remarks = [
        f"The trimmed mean cuts the lowest {found.low:g}% and the highest {found.high:g}% of the "
        "basket."
    ]
    if basket.excluded and set(basket.excluded) != set(basket.components.outside_core):
        remarks.append(f"Left out: {periods.joined(basket.excluded)}.")
    return Table(
        f"The measures in {periods.in_words(basket.index[-1])}",
        ("Measure", *map(span_in_words, basket.spans)),
        rows,
        subtitle="Percent changes at an annual rate",
        footnote=" ".join(remarks),
        source=caption(basket),
    )


def largest(points: pd.DataFrame, count: int) -> list[str]:
    """The sectors that are shown on their own, which is all of them if there are few."""
    sizes = points.iloc[:, :-1].abs().mean()
    return list(sizes.nlargest(count + (len(sizes) == count + 1)).index)


def grouped(points: pd.DataFrame, shown: Sequence[str]) -> pd.DataFrame:
    rest = points.columns[:-1].difference(shown)
    others = {OTHERS: points[rest].sum(axis=1, skipna=False)} if len(rest) else {}
    return points[list(shown)].assign(**others, **{points.columns[-1]: points.iloc[:, -1]})


def drivers_of(basket: Basket) -> list[str]:
    points = basket.contributions().iloc[-1:]
    return list(points.iloc[0][largest(points, _MOST_BARS)].sort_values(ascending=False).index)


def stacked_sectors(basket: Basket, months: int, count: int) -> list[str]:
    return largest(basket.contributions(months).iloc[-count:], len(STACKED) - 1)


def drivers_chart(basket: Basket) -> Chart:
    shown = drivers_of(basket)
    points = grouped(basket.contributions().iloc[-1:], shown).iloc[0]
    plot = _Labelled(points.to_frame("points"), x_title="Percentage points")
    plot.label_rows(list(points.index))
    colours = [theme.SMOOTHER if value > 0 else theme.FILTER for value in points[shown]]
    plot.marks.append(
        {
            "type": "bar",
            "orientation": "h",
            "x": points.round(4).tolist(),
            "y": list(range(len(points))),
            "text": list(map(signed, points)),
            "textposition": "outside",
            "constraintext": "none",
            "cliponaxis": False,
            "hoverinfo": "skip",
            "marker": {"color": colours + [theme.DATA] * (len(points) - len(shown))},
        }
    )
    low, high = min(points.min(), 0), max(points.max(), 0)
    room = 0.3 * (high - low or 1)
    plot.layout["xaxis"] |= {"zeroline": True, "zerolinecolor": theme.DATA}
    plot.layout["xaxis"]["range"] = [low - room * (1 if low < 0 else 0.05), high + room]
    headline = number(basket.headline().iloc[-1])
    return Chart(
        f"What drove {periods.in_words(basket.index[-1])}",
        f"Contributions to the headline's {headline}% at an annual rate",
        plot,
        caption(basket),
    )


def contributions_chart(
    basket: Basket, months: int, count: int, actions: Sequence[Action] = ()
) -> Chart:
    """Of the last `count` periods."""
    shown = stacked_sectors(basket, months, count)
    points = grouped(basket.contributions(months).iloc[-count:], shown)
    plot = Plot("Percentage points", linked=False)
    plot.layout |= {"barmode": "relative", "bargap": 0.15}
    colours = [*STACKED[: len(shown)], *[theme.DATA] * (OTHERS in points), theme.BROWN]
    for (label, values), colour in zip(points.items(), colours, strict=False):
        plot.bars(str(label), values, colour)
    plot.line("Headline", basket.headline(months).iloc[-count:], theme.INK)
    return Chart(
        "Contributions to the headline",
        _over(months),
        plot,
        caption(basket),
        footnote="The remainder is what the weighted components miss of the published headline.",
        actions=actions,
    )


def heat_rows(basket: Basket) -> list[str]:
    """The heaviest components, in the basket's own order."""
    weights = basket.components.weights.loc[basket.index[-1]]
    return list(weights.index[weights.index.isin(weights.nlargest(_MOST_ROWS).index)])


def heat_map(basket: Basket, months: int, count: int, actions: Sequence[Action] = ()) -> Chart:
    """Of the last `count` periods."""
    every = basket.component_rates(months)
    rates = every[heat_rows(basket)].iloc[-count:]
    middle = round(_quantile(every.to_numpy(), 0.5))
    reach = max(round(_quantile(np.abs(rates.to_numpy() - middle), 0.9)), 1)
    plot = _Labelled(rates.rename_axis("period"))
    plot.label_rows(list(rates))
    plot.layout["yaxis"]["tickfont"] = {"size": 11}
    hover_date = axes.HOVER_DATE[basket.frequency]
    plot.layout["xaxis"] |= {"type": "date", "hoverformat": hover_date}
    scale = {0: theme.FILTER, 0.5: theme.SHADE, 1: theme.SMOOTHER}
    cells = rates.T.round(2).astype(object).where(np.isfinite(rates.T), None)
    plot.marks.append(
        {
            "type": "heatmap",
            **axes.evenly_spaced(rates.index[0]),
            "z": cells.to_numpy().tolist(),
            "zmin": middle - reach,
            "zmax": middle + reach,
            "colorscale": [list(stop) for stop in scale.items()],
            "showscale": False,
            "ygap": 1,
            "hoverongaps": False,
            "hovertemplate": "%{y}<br>%{x}: %{z:,.1f}% a year<extra></extra>",
        }
    )
    ends = [f"{number(middle + side * reach, 0)}%" for side in (-1, 0, 1)]
    labels = f"{ends[0]} or less", ends[1], f"{ends[2]} or more"
    plot.legend += map(Key, labels, scale.values(), ["area"] * 3)
    left_out = f" These are the {rates.shape[1]} heaviest of {every.shape[1]} components."
    return Chart(
        f"Every component, {periods.UNIT[basket.frequency]} by {periods.UNIT[basket.frequency]}",
        _over(months),
        plot,
        caption(basket),
        footnote=f"Blue is below {ends[1]} and orange above it, in full at {ends[0]} and {ends[2]}."
        + left_out * (every.shape[1] > rates.shape[1]),
        actions=actions,
    )


def shortened(label: str) -> str:
    return label if len(label) <= _LONGEST_LABEL else f"{label[: _LONGEST_LABEL - 1]}…"


def _quantile(values: np.ndarray, level: float) -> float:
    known = values[np.isfinite(values)]
    return float(np.quantile(known, level)) if len(known) else 0.0


def _over(months: int) -> str:
    return f"Change over {span_in_words(months)}" + ", at an annual rate" * (months < 12)


def mark_time(plot: Plot, basket: Basket) -> None:
    if basket.components.id in ENTRIES:
        plot.shade_recessions()
