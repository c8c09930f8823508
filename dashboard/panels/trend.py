"""Shephard's trend, fan and volatilities, as a panel's blocks."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from core.models.muc import MartingaleUC, MucResult, StockWatsonUC
from dashboard.figures import theme
from dashboard.figures.components import noise_tiles
from dashboard.figures.fan import DRAWS, fan_chart
from dashboard.figures.formatting import SYMBOLS, latest_sentence, number
from dashboard.figures.particles import VOLATILITIES, volatility_chart
from dashboard.figures.paths import filter_and_smoother
from dashboard.framework.ask import Ask
from dashboard.framework.blocks import Action, Tile
from dashboard.framework.page import Answer, Width, beside, halves
from dashboard.inputs.page_data import PageData
from dashboard.panels import recipes
from dashboard.panels.headline import model_headline, next_year_tile, past_year_tile
from dashboard.panels.monte_carlo import MonteCarlo, monte_carlo_so_far

LevelModel = MartingaleUC | StockWatsonUC

TREND_SLOTS: dict[str, Width] = {"trend_headline": "headline", **beside("trend", "trend_fan")}
TREND_SLOTS |= halves("permanent", "transitory")


@dataclass(frozen=True, eq=False)
class Trend:
    fit: MucResult
    path: pd.DataFrame


def filtered_trend(model: LevelModel, y: pd.Series, start: str | None) -> Trend:
    fit = model.fit(y, start=start)
    return Trend(fit, fit.filtered())


def smoothed_paths(fit: MucResult) -> dict[str, pd.DataFrame]:
    paths = {
        **{name: fit.component(name, smoothed=True) for name in fit.components},
        **{kind: fit.volatility(kind, smoothed=True) for kind in VOLATILITIES},
        "signal_to_noise": fit.signal_to_noise(smoothed=True),
    }
    if fit.components == ("trend",):
        paths["moving_average"] = fit.moving_average(smoothed=True)
        paths["memory"] = fit.memory(smoothed=True)
    return paths


def trend_answer(
    view: Any,
    model: LevelModel,
    data: PageData,
    ask: Ask,
    *,
    leads: bool = False,
    actions: Sequence[Action] = (),
) -> Answer:
    """A headline that `leads` its page also says what is known of the data."""
    trend = ask.long(filtered_trend, model, data.y, view.start)
    fit = trend.fit
    smoothed = ask.in_background(smoothed_paths, fit) or {}
    errors = monte_carlo_so_far(fit, ask) if smoothed else MonteCarlo()
    steps = [name for name in fit.params if name.startswith("theta")]
    if leads:
        tiles = [past_year_tile(data), next_year_tile(data, fit, view.seed, errors.year_average)]
    else:
        tiles = [Tile("Particles", f"{model.particles:,}", f"seed {model.seed}")]
    tiles += [
        *errors.tiles(data, fit),
        Tile(
            ", ".join(SYMBOLS[name] for name in steps),
            ", ".join(number(fit.params[name]) for name in steps),
            f"steps each {data.unit}",
        ),
        *noise_tiles(fit.params),
    ]
    digits = errors.long_run_digits(data, fit)
    sentence = latest_sentence(f"Trend {data.name}", data.shown(trend.path), digits)
    top = model_headline(view, data, fit, sentence, tiles, actions, notes=errors.notes, leads=leads)
    yield "trend_headline", top
    title = "Particle trend: filter against smoother"
    yield "trend", filter_and_smoother(title, data, trend.path, smoothed.get("trend"))
    futures = fit.simulate(view.horizon * data.per_year, draws=DRAWS, seed=view.seed)
    title = "The particle model's fan"
    yield "trend_fan", fan_chart(data, fit, futures, view.fan, title=title, colour=theme.PARTICLE)
    for kind in VOLATILITIES:
        filtered = ask.quick(fit.volatility, kind)
        yield kind, volatility_chart(kind, data, filtered, smoothed.get(kind))


def trend_lines(fit: str, view: Any, horizon: int) -> list[str]:
    return [
        f"trend = {fit}.filtered(), {fit}.smoothed()",
        recipes.fan_line("trend_fan", fit, horizon, view),
        *(recipes.pair_line(kind, f"{fit}.volatility", repr(kind)) for kind in VOLATILITIES),
    ]
