"""What lies around the trend: its components, and which kind of noise fits best."""

from typing import Any

from core.models.muc.comparison import compare_noise_models
from core.source_code import arguments
from dashboard.figures import components
from dashboard.framework.ask import Ask
from dashboard.framework.blocks import Action, Text
from dashboard.framework.page import Answer, Panel, full, halves
from dashboard.inputs.page_data import chosen_data
from dashboard.pages.volatility.view import VolatilityView, fitted
from dashboard.panels import recipes, trend

_INVITATION = Text(
    "Is the noise really white?",
    [
        "Estimates autoregressive noise, moving-average noise, and a cycle around a sloping trend, "
        "and compares their likelihoods with that of white noise. It takes a few seconds."
    ],
    [Action("Compare the kinds of noise", {"noises": "1"})],
)
_MOST_PARTICLES = 20_000


def _components(view: VolatilityView, ask: Ask) -> Answer:
    if not view.noise_sliders:
        return
    fit, data = fitted(view, ask)
    smoothed = ask.in_background(trend.smoothed_paths, fit) or {}
    for name in fit.components[1:]:
        filtered = ask.quick(fit.component, name)
        yield f"{name}_path", components.component_chart(name, data, filtered, smoothed.get(name))


def _options(view: VolatilityView) -> dict[str, Any]:
    steps = {name: getattr(view, name) for name in ("theta_q", "theta_sigma", "correlation")}
    particles = min(view.particles, _MOST_PARTICLES)
    return {"start": view.start, **steps, "particles": particles, "seed": view.seed}


def _comparison(view: VolatilityView, ask: Ask) -> Answer:
    if view.model != "muc":
        return
    if not view.noises:
        yield "noise_table", _INVITATION
        return
    data = chosen_data(view, ask)
    table = ask.long(compare_noise_models, data.y, **_options(view))
    yield "noise_gains", components.gains_chart(table, data, view.noise, not ask.pending)
    yield "noise_table", components.noise_table(table, data, not ask.pending)


def recipe_lines(view: VolatilityView) -> list[str]:
    if view.model != "muc":
        return []
    names = {"white": (), "cycle": ("cycle", "slope")}.get(view.noise, ("noise",))
    lines = [recipes.pair_line(f"{name}_path", "fit.component", repr(name)) for name in names]
    if view.noises:
        lines += [
            f"noise_table = core.compare_noise_models(data.y, {arguments(**_options(view))})",
            "noise_gains = [noise_table['gain'] + k * noise_table['gain_se'] for k in (0, -2, 2)]",
        ]
    return lines


COMPONENTS = Panel(
    "components",
    _components,
    full("noise_path") | halves("cycle_path", "slope_path"),
    "What lies around the trend",
)
COMPARISON = Panel("noises", _comparison, full("noise_gains") | full("noise_table"), "Which noise?")
