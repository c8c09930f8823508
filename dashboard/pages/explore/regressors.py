"""Other series in the regression: a Phillips curve whose slope drifts."""

import math

from core.models.als import AlsResult
from core.periods import in_words
from dashboard.figures import als
from dashboard.figures.formatting import number, p_value, span
from dashboard.figures.paths import latent_pair
from dashboard.framework.ask import Ask
from dashboard.framework.blocks import Headline, choices
from dashboard.framework.page import Answer, Panel, beside
from dashboard.pages.explore import fits
from dashboard.pages.explore.view import ExploreView
from dashboard.panels import recipes


def _shown(view: ExploreView, fit: AlsResult) -> tuple[list[str], int]:
    names = list(fit.coefficients().columns[fit.order + 1 :])
    return names, min(view.slope, len(names) - 1)


def _answer(view: ExploreView, ask: Ask) -> Answer:
    if not view.has_regressors:
        return
    data = fits.fit_data(view, ask)
    fit = fits.gaussian_fit(view, data, ask)
    names, position = _shown(view, fit)
    name, test = names[position], fit.global_test(names[position])
    footnote = (
        f"The global test that it is zero throughout gives G = {number(test.statistic, 1)} on "
        f"{test.dof} degrees of freedom; its p-value is {p_value(test.pvalue)}."
    )
    paths = fit.coefficient_path(name), fit.coefficient_path(name, smoothed=True)
    units = "points of inflation for each unit"
    chart = latent_pair(f"The slope on {name}", units, data, *paths, footnote=footnote)
    options = {str(each): label for each, label in enumerate(names)}
    switch = choices("slope", options, str(position)) if len(names) > 1 else ()
    estimate, lower, upper = paths[0].iloc[-1]
    digits = max(1, 1 - math.floor(math.log10(upper - lower)))
    sentence = (
        f"In {in_words(fit.sample.index[-1])} the slope of {data.name} on {name} is "
        f"{number(estimate, digits)}, 90% range {span(lower, upper, digits)}. The global test "
        f"{'rejects' if test.pvalue < 0.05 else 'cannot reject'}, at 5%, that it was always zero."
    )
    yield "slope_headline", Headline(sentence, actions=switch)
    yield "slope", chart
    yield "slope_z", als.z_chart(data, fit, name)


def recipe_lines(view: ExploreView, ask: Ask) -> list[str]:
    if not view.has_regressors:
        return []
    names, position = _shown(view, fits.gaussian_fit(view, fits.fit_data(view, ask), ask))
    name = repr(names[position])
    return [
        recipes.pair_line("slope", "fit.coefficient_path", name),
        f"slope_z = fit.z_statistics()[{name}], fit.z_statistics(smoothed=True)[{name}]",
    ]


PANEL = Panel(
    "regressors",
    _answer,
    {"slope_headline": "headline", **beside("slope", "slope_z")},
    "The other regressors",
)
