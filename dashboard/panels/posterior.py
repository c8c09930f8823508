"""The posterior of a particle model, as a panel's blocks."""

import dataclasses
from collections.abc import Mapping
from typing import Any

import pandas as pd

from core.models.shared.particle.model import ParticleModel
from core.models.shared.particle.posterior import Posterior
from core.runtime import work
from dashboard.figures import particles
from dashboard.framework.ask import Ask
from dashboard.framework.blocks import Action, Text
from dashboard.framework.page import Answer
from dashboard.inputs.page_data import PageData
from dashboard.panels import recipes

_INVITATION = Text(
    "Let the data choose the parameters",
    [
        "Four chains of particle MCMC estimate every parameter that is not switched off. It takes "
        "from a few seconds to a minute; results appear as they arrive and the sliders stay live."
    ],
    [Action("Estimate the parameters", {"posterior": "1"})],
)


def _sample(model: ParticleModel, y: pd.Series, start: str | None) -> Posterior:
    with work.part_of_the_work(0.0, 0.05):
        fit = model.fit(y, start=start)
    return fit.sample_posterior()


def posterior_answer(
    view: Any,
    model: ParticleModel,
    data: PageData,
    ask: Ask,
    sliders: Mapping[str, str] | None = None,
) -> Answer:
    """`model` must not follow the sliders, or each of their moves would start the chains again.

    `sliders` names the setting of any parameter that is not called as its setting is.
    """
    if not view.posterior:
        yield "posterior", _INVITATION
        return
    posterior = ask.long(_sample, model, data.y, view.start)
    adopted = {}
    for name, median in posterior.medians.items():
        setting = (sliders or {}).get(name, name)
        slider = view.controls()[setting]
        adopted[setting] = f"{min(max(median, slider.low), slider.high):.3g}"
    yield from particles.posterior_blocks(posterior, data, view.parameter, adopted, not ask.pending)


def posterior_lines(view: Any, model: ParticleModel) -> list[str]:
    if not view.posterior:
        return []
    chosen = repr(view.parameter)
    return [
        recipes.fit_line("sampler", model),
        "posterior = sampler.sample_posterior()",
        f"name = {chosen} if {chosen} in posterior.names else posterior.names[0]",
        "density, traces = posterior.density(name), posterior.trace(name)",
    ]


def switched_off_only(model: Any, off: dict[str, float], **fixed: object) -> Any:
    """`model` at its default parameters, except that those switched off stay off."""
    values = {name: value if getattr(model, name) == value else None for name, value in off.items()}
    return dataclasses.replace(model, **(values | {"particles": 10_000} | fixed))
