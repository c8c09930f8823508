"""Shephard's variants: the noise, cycle and slope through time, and their likelihoods compared."""

import pandas as pd

from dashboard.figures import theme
from dashboard.figures.formatting import SYMBOLS, error_size, number, signed
from dashboard.figures.paths import latent_pair
from dashboard.figures.plot import Plot
from dashboard.framework.blocks import Action, Chart, Table, Tile, choices
from dashboard.inputs.page_data import PageData

_DIGITS = {"rho": 2, "ma": 2, "cycle_years": 1, "cycle_share": 2, "slope": 3}


def component_chart(
    name: str, data: PageData, filtered: pd.DataFrame, smoothed: pd.DataFrame | None
) -> Chart:
    points = "percentage points"
    title, y_title, meaning = {
        "noise": (
            f"Noise: {data.quantity} less its trend",
            points,
            "Part of the latest value carries over into the forecast.",
        ),
        "cycle": (
            "Cycle: swings around the trend",
            points,
            "The forecast follows the latest swing until it dies away.",
        ),
        "slope": (
            "Slope: how fast the trend is moving",
            f"{points} a year",
            "The forecast carries the latest slope on.",
        ),
    }[name]
    return latent_pair(title, y_title, data, filtered, smoothed, footnote=meaning)


def noise_tiles(params: dict[str, float]) -> list[Tile]:
    """For a headline. White noise has none."""
    if "cycle_years" in params:
        years = f"{number(params['cycle_years'], 1)} years"
        return [Tile("Cycle length", years, f"persistence ρ {number(params['rho'])}")]
    labels = {"rho": "Autocorrelation ρ", "ma": "Echo λ"}
    return [Tile(labels[n], number(params[n]), "of the noise") for n in labels if n in params]


def gains_chart(table: pd.DataFrame, data: PageData, chosen: str, finished: bool) -> Chart:
    """`table` is that of `compare_noise_models`, or its first rows."""
    gain, reach = table["gain"], 2 * table["gain_se"]
    plot = Plot("log likelihood over that of white noise", digits=1)
    bands = pd.DataFrame({"estimate": gain, "lower": gain - reach, "upper": gain + reach})
    plot.intervals("Gain, with two Monte Carlo errors on each side", bands, theme.PARTICLE)
    plot.level(0)
    low, high = bands["lower"].min(), bands["upper"].max()
    margin = 0.05 * (high - low) + 0.1
    plot.frame(low - margin, high + margin)
    return Chart(
        _verdict(table) if finished else "Comparing the kinds of noise",
        "Each at its estimates, on the same observations; further right is better",
        plot,
        data.source,
        footnote="The verdict charges a log point for each parameter. The buttons switch the page "
        "to that noise.",
        actions=choices("noise", dict(zip(table["noise"], table.index, strict=True)), chosen),
    )


def _verdict(table: pd.DataFrame) -> str:
    """By Akaike's rule, which charges a log point for each parameter."""
    charged = table["gain"] - table[list(_DIGITS)].notna().sum(axis=1)
    first, second = charged.nlargest(2).index
    error = (table.loc[[first, second], "loglik_se"] ** 2).sum() ** 0.5
    if charged[first] - charged[second] <= 2 * error:
        return f"Too close to call: {first.lower()}, or {second.lower()}"
    return f"Best fit: {first.lower()}"


def noise_table(table: pd.DataFrame, data: PageData, finished: bool) -> Table:
    parameters = table.reindex(columns=list(_DIGITS))
    rows = [
        (
            str(label),
            number(row["loglik"], 1),
            error_size(row["loglik_se"]),
            signed(row["gain"], 1),
            *(number(parameters.loc[label, name], digits) for name, digits in _DIGITS.items()),
            number(row["bp_innovation"], 1),
        )
        for label, row in table.iterrows()
    ]
    figures = "Log likelihood", "Monte Carlo error", "Gain"
    return Table(
        "The kinds of noise compared" + ("" if finished else " (still running)"),
        ("Model", *figures, *(SYMBOLS[name] for name in _DIGITS), "Q of e"),
        rows,
        subtitle=f"On {table['terms'].iloc[0]:,} {data.unit}s, with the steps θ as chosen. Q is "
        "Box-Pierce: the autocorrelation that is left in the errors e",
        source=data.source,
        actions=[Action("Close", {"noises": ""})],
    )
