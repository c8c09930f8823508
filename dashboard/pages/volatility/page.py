"""Shephard's analysis: how the trend and the noise have grown calmer and wilder."""

from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from core.models.muc import MucResult
from core.models.muc.comparison import compare_volatility_models
from core.models.registry import MODELS
from core.runtime import work
from core.source_code import arguments
from dashboard.figures import volatility
from dashboard.figures.particles import POSTERIOR_SLOTS
from dashboard.framework.ask import Ask
from dashboard.framework.blocks import Action, Estimate, Text
from dashboard.framework.controls import Choice, Period, Slider, Switch
from dashboard.framework.page import Answer, Page, Panel, Recipe, full, halves
from dashboard.inputs.page_data import PageData, chosen_data
from dashboard.inputs.series_view import ModelView
from dashboard.panels import controls, diagnostics, recipes, trend
from dashboard.panels.posterior import posterior_answer, posterior_lines, switched_off_only

_STEPS = {"muc": ("theta_q", "theta_sigma"), "ucsv": ("theta_eta", "theta_epsilon")}
_MOVED_BY = {"theta_q": "signal-to-noise", "theta_sigma": "noise"}
_MOVED_BY |= {"theta_eta": "permanent", "theta_epsilon": "transitory"}
_MUC, _UCSV = {"model": ("muc",)}, {"model": ("ucsv",)}
_PAPER = {"series": "CPIAUCSL", "frequency": "quarterly", "start": "", "end": "2004Q4"}


@dataclass(frozen=True)
class VolatilityView(ModelView):
    model: str = Choice(
        "Parameterisation", options={"muc": "Shephard", "ucsv": "Stock and Watson"}
    ).field("muc")
    theta_q: float | None = controls.volatility_step(
        "Signal step", "θq", "signal-to-noise", _MUC
    ).field(None)
    theta_sigma: float | None = controls.volatility_step(
        "Noise step", "θσ", "the noise variance", _MUC
    ).field(None)
    theta_eta: float | None = controls.volatility_step(
        "Permanent step", "θη", "the trend's variance", _UCSV
    ).field(None)
    theta_epsilon: float | None = controls.volatility_step(
        "Transitory step", "θε", "the noise variance", _UCSV
    ).field(None)
    correlation: float = Slider(
        "Correlation",
        "Between the two steps; 0 switches it off.",
        symbol="ρ",
        low=-0.95,
        high=0.95,
        step=0.05,
        marks=(-0.95, 0, 0.95),
    ).field(0.0)
    particles: int = controls.PARTICLES.field(10_000)
    horizon: int = controls.HORIZON.field(3)
    fan: str = controls.FAN.field("average")
    parameter: str = controls.PARAMETER.field("theta_q")
    posterior: bool = controls.POSTERIOR.field(False)
    comparison: bool = Switch("The comparison", shown=False).field(False)
    split: str | None = Period(
        "Estimate up to",
        "The comparison scores later periods out of sample.",
        group="Comparison of models",
        placeholder="the end",
        only_if={"comparison": ("1",)},
    ).field(None)
    seed: int = controls.SEED.field(0)

    @property
    def specification(self) -> trend.LevelModel:
        first, second = (getattr(self, name) for name in _STEPS[self.model])
        return MODELS[self.model].model(first, second, self.particles, self.seed, self.correlation)

    @property
    def to_sample(self) -> trend.LevelModel:
        off = dict.fromkeys(_STEPS[self.model], 0.0)
        # Any correlation but zero means that it is estimated, so its value must not restart that.
        return switched_off_only(self.specification, off, correlation=0.3 * bool(self.correlation))

    @property
    def profiled(self) -> str:
        names = (*_STEPS[self.model], "correlation")
        return self.parameter if self.parameter in names else names[0]


def _fitted(view: VolatilityView, ask: Ask) -> tuple[MucResult, PageData]:
    data = chosen_data(view, ask)
    return ask.long(trend.filtered_trend, view.specification, data.y, view.start).fit, data


def _restrictions(view: VolatilityView) -> list[Action]:
    first, second = _STEPS[view.model]
    zero = (getattr(view, first) == 0, getattr(view, second) == 0)
    return [
        Action("Both volatilities move", {first: "", second: ""}, not any(zero)),
        Action(f"Fixed {_MOVED_BY[first]}", {first: "0", second: ""}, zero == (True, False)),
        Action(f"Fixed {_MOVED_BY[second]}", {first: "", second: "0"}, zero == (False, True)),
        Action("Shephard's sample", _PAPER),
    ]


def _overview(view: VolatilityView, ask: Ask) -> Answer:
    fit, data = _fitted(view, ask)
    for name in _STEPS[view.model]:
        if getattr(view, name) is None:
            yield name, Estimate(fit.params[name])
    model, actions = view.specification, _restrictions(view)
    yield from trend.trend_answer(view, model, data, ask, leads=True, actions=actions)


def _memory(view: VolatilityView, ask: Ask) -> Answer:
    fit, data = _fitted(view, ask)
    smoothed = ask.in_background(trend.smoothed_paths, fit) or {}
    for name in volatility.MEMORY_PATHS:
        filtered = ask.quick(getattr(fit, name))
        yield name, volatility.memory_chart(name, data, filtered, smoothed.get(name))
    yield "gain", volatility.gain_chart(data, ask.quick(fit.likelihood_gain))


def _profile_of(
    model: trend.LevelModel, y: pd.Series, start: str | None, name: str
) -> pd.DataFrame:
    with work.part_of_the_work(0.0, 0.02):
        fit = model.fit(y, start=start)
    return fit.likelihood_profile(name)


def _profile(view: VolatilityView, ask: Ask) -> Answer:
    fit, data = _fitted(view, ask)
    name = view.profiled
    # The curve does not depend on where the profiled parameter's own slider stands.
    anywhere: dict[str, Any] = {name: 0.0}
    model = replace(view.specification, **anywhere)
    profile = ask.long(_profile_of, model, data.y, view.start, name)
    yield "profile", volatility.profile_chart(data, fit, name, profile, not ask.pending)


def _parameters(view: VolatilityView, ask: Ask) -> Answer:
    yield from posterior_answer(view, view.to_sample, chosen_data(view, ask), ask)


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
        *(recipes.pair_line(name, f"fit.{name}") for name in volatility.MEMORY_PATHS),
        "gain = fit.likelihood_gain()",
        f"profile = fit.likelihood_profile({view.profiled!r}), fit.loglik",
        *posterior_lines(view, view.to_sample),
        *diagnostics.diagnostic_lines("fit"),
        *recipes.percent_lines(data, "trend", "trend_fan"),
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
        Panel(
            "memory",
            _memory,
            halves(*volatility.MEMORY_PATHS, "gain"),
            "How much of the past matters",
        ),
        Panel("profile", _profile, full("profile"), "The likelihood and its Monte Carlo error"),
        Panel("parameters", _parameters, POSTERIOR_SLOTS, "The parameters"),
        diagnostics.panel(_fitted),
        Panel("comparison", _comparison, full("comparison"), "Which model?"),
    ),
    _recipe,
)
