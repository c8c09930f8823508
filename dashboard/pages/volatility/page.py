"""Shephard's analysis: how the trend and the noise have grown calmer and wilder."""

from typing import Any

import pandas as pd

from core.models.muc.comparison import compare_volatility_models
from core.runtime import work
from core.source_code import arguments
from dashboard.figures import volatility
from dashboard.figures.particles import POSTERIOR_SLOTS
from dashboard.framework.ask import Ask
from dashboard.framework.blocks import Action, Estimate, Text
from dashboard.framework.page import Answer, Page, Panel, Recipe, full, halves
from dashboard.inputs.page_data import chosen_data
from dashboard.pages.volatility import noise
from dashboard.pages.volatility.view import STEPS, VolatilityView, fitted
from dashboard.panels import diagnostics, recipes, trend
from dashboard.panels.posterior import posterior_answer, posterior_lines

_MOVED_BY = {"theta_q": "signal-to-noise", "theta_sigma": "noise"}
_MOVED_BY |= {"theta_eta": "permanent", "theta_epsilon": "transitory"}
_PAPER = {"series": "CPIAUCSL", "frequency": "quarterly", "start": "", "end": "2004Q4"}


def _restrictions(view: VolatilityView) -> list[Action]:
    first, second = STEPS[view.model]
    zero = (getattr(view, first) == 0, getattr(view, second) == 0)
    return [
        Action("Both volatilities move", {first: "", second: ""}, not any(zero)),
        Action(f"Fixed {_MOVED_BY[first]}", {first: "0", second: ""}, zero == (True, False)),
        Action(f"Fixed {_MOVED_BY[second]}", {first: "", second: "0"}, zero == (False, True)),
        Action("Shephard's sample", _PAPER),
    ]


def _overview(view: VolatilityView, ask: Ask) -> Answer:
    fit, data = fitted(view, ask)
    for name, slider in view.sliders.items():
        if getattr(view, slider) is None:
            yield slider, Estimate(fit.params[name])
    model, actions = view.specification, _restrictions(view)
    yield from trend.trend_answer(view, model, data, ask, leads=True, actions=actions)


def _memory_paths(view: VolatilityView) -> tuple[str, ...]:
    """All but the first follow from q only when the noise is white."""
    return volatility.MEMORY_PATHS[: 1 if view.noise_sliders else None]


def _memory(view: VolatilityView, ask: Ask) -> Answer:
    fit, data = fitted(view, ask)
    smoothed = ask.in_background(trend.smoothed_paths, fit) or {}
    for name in _memory_paths(view):
        filtered = ask.quick(getattr(fit, name))
        yield name, volatility.memory_chart(name, data, filtered, smoothed.get(name))
    yield (
        "gain",
        volatility.gain_chart(data, ask.quick(fit.likelihood_gain), not view.noise_sliders),
    )


def _profile_of(
    model: trend.LevelModel, y: pd.Series, start: str | None, name: str
) -> pd.DataFrame:
    with work.part_of_the_work(0.0, 0.02):
        fit = model.fit(y, start=start)
    return fit.likelihood_profile(name)


def _profile(view: VolatilityView, ask: Ask) -> Answer:
    fit, data = fitted(view, ask)
    name = view.profiled
    profile = ask.long(_profile_of, view.to_profile(fit), data.y, view.start, name)
    yield "profile", volatility.profile_chart(data, fit, name, profile, not ask.pending)


def _parameters(view: VolatilityView, ask: Ask) -> Answer:
    yield from posterior_answer(view, view.to_sample, chosen_data(view, ask), ask, view.sliders)


def _comparison_options(view: VolatilityView) -> dict[str, Any]:
    particles = min(view.particles, 20_000)
    return {"start": view.start, "split": view.split, "particles": particles, "seed": view.seed}


def _comparison(view: VolatilityView, ask: Ask) -> Answer:
    data = chosen_data(view, ask)
    if view.comparison:
        table = ask.long(compare_volatility_models, data.y, **_comparison_options(view))
        yield "comparison", volatility.comparison_table(table, data, view.split, not ask.pending)
    else:
        explanation = (
            "Estimates both parameterisations, their restricted and correlated versions, and "
        )
        explanation += "the linear model, and compares their likelihoods and errors."
        start = Action("Compare the models", {"comparison": "1"})
        yield "comparison", Text("Nine models side by side", [explanation], [start])


def _recipe(view: VolatilityView, ask: Ask) -> Recipe:
    data = chosen_data(view, ask)
    lines = [
        *recipes.data_lines(data),
        recipes.fit_line("fit", view.specification),
        *trend.trend_lines("fit", view, view.horizon * data.per_year),
        *(recipes.pair_line(name, f"fit.{name}") for name in _memory_paths(view)),
        "gain = fit.likelihood_gain()",
        f"profile = fit.likelihood_profile({view.profiled!r}), fit.loglik",
        *posterior_lines(view, view.to_sample),
        *diagnostics.diagnostic_lines("fit"),
        *recipes.percent_lines(data, "trend", "trend_fan"),
        *noise.recipe_lines(view),
    ]
    if view.comparison:
        options = arguments(**_comparison_options(view))
        lines.append(f"comparison = core.compare_volatility_models(data.y, {options})")
    return Recipe(lines, [recipes.fit_command(view.specification, data)])


PAGE = Page(
    "volatility",
    "Volatility",
    VolatilityView,
    (
        Panel("overview", _overview, trend.TREND_SLOTS, live=True),
        noise.COMPONENTS,
        Panel(
            "memory",
            _memory,
            halves(*volatility.MEMORY_PATHS, "gain"),
            "How much of the past matters",
        ),
        Panel("profile", _profile, full("profile"), "The likelihood and its Monte Carlo error"),
        Panel("parameters", _parameters, POSTERIOR_SLOTS, "The parameters"),
        diagnostics.panel(fitted),
        noise.COMPARISON,
        Panel("comparison", _comparison, full("comparison"), "Which model?"),
    ),
    _recipe,
)
