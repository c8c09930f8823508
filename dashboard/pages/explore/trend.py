"""Shephard's particle filter beside Adaptive Least Squares."""

from dataclasses import dataclass

import pandas as pd

from core.models.muc import MartingaleUC, MucResult
from dashboard.ask import Ask
from dashboard.blocks import Figure, Headline
from dashboard.figures import theme
from dashboard.figures.fan import DRAWS, fan_chart
from dashboard.figures.particles import VOLATILITIES, volatility_chart
from dashboard.figures.paths import filter_and_smoother
from dashboard.inflation import chosen_inflation
from dashboard.page import Answer, Panel
from dashboard.pages.explore.view import ExploreView
from dashboard.words import latest_sentence, number


@dataclass(frozen=True, eq=False)
class Trend:
    fit: MucResult
    path: pd.DataFrame


def filtered_trend(model: MartingaleUC, y: pd.Series, start: str | None) -> Trend:
    fit = model.fit(y, start=start)
    return Trend(fit, fit.filtered())


def _smoothed_paths(trend: Trend) -> dict[str, pd.DataFrame]:
    paths = {kind: trend.fit.volatility(kind, smoothed=True) for kind in VOLATILITIES}
    return paths | {"trend": trend.fit.smoothed()}


def _monte_carlo_error(trend: Trend) -> float:
    return trend.fit.loglik_se


def _answer(view: ExploreView, ask: Ask) -> Answer:
    data = chosen_inflation(view, ask)
    trend = ask.long(filtered_trend, view.muc, data.y, view.start)
    fit = trend.fit
    smoothed = ask.soon(_smoothed_paths, trend) or {}
    error = ask.soon(_monte_carlo_error, trend) if smoothed else None
    figures = [
        Figure(
            "Log likelihood",
            number(fit.loglik, 1),
            f"Monte Carlo error {'…' if error is None else number(error)}",
        ),
        Figure("Particles", f"{view.particles:,}", f"seed {view.seed}"),
        Figure("θq", number(fit.params["theta_q"]), "step of log signal-to-noise"),
        Figure("θσ", number(fit.params["theta_sigma"]), "step of log noise variance"),
    ]
    warnings = [note for note in fit.notes if note not in fit.sample.notes]
    sentence = latest_sentence(f"Trend {data.name}", trend.path)
    yield "trend_headline", Headline(sentence, figures, warnings)
    title = "Particle trend: filter against smoother"
    yield "trend", filter_and_smoother(title, data, trend.path, smoothed.get("trend"))
    futures = fit.simulate(view.horizon * data.per_year, draws=DRAWS, seed=view.seed)
    title = "The particle model's fan"
    yield "trend_fan", fan_chart(data, futures, view.fan, title=title, colour=theme.PARTICLE)
    for kind in VOLATILITIES:
        yield (
            kind,
            volatility_chart(kind, data, ask.quick(fit.volatility, kind), smoothed.get(kind)),
        )


PANEL = Panel(
    "particles",
    _answer,
    {
        "trend_headline": "headline",
        "trend": "wide",
        "trend_fan": "narrow",
        "permanent": "half",
        "transitory": "half",
    },
    "When volatility changes: Shephard's particle filter",
)
