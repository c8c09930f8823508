"""Below the answer: coefficients, the table of orders, and diagnostics."""

import functools
from dataclasses import replace

from core.errors import InputError
from core.models.als import AdaptiveLeastSquares, AlsResult
from dashboard.figures import als, particles
from dashboard.framework.ask import Ask
from dashboard.framework.blocks import Text
from dashboard.framework.page import Answer, Panel, beside, full
from dashboard.inputs.page_data import PageData, chosen_data
from dashboard.pages.explore import fits
from dashboard.pages.explore.view import ExploreView
from dashboard.panels import diagnostics
from dashboard.panels.posterior import posterior_answer
from dashboard.panels.trend import TREND_SLOTS, trend_answer

# The columns of McCulloch's Table 1.
_USUAL_HIGHEST_ORDER = 4


def shown_coefficient(view: ExploreView) -> int:
    return min(view.coefficient, view.order)


def highest_order(view: ExploreView) -> int:
    return max(view.order, _USUAL_HIGHEST_ORDER)


def _coefficients(view: ExploreView, ask: Ask) -> Answer:
    data = fits.fit_data(view, ask)
    fit = fits.chosen_fit(view, data, ask)
    position = shown_coefficient(view)
    name = als.coefficient_name(position)
    draw = functools.partial(
        als.coefficient_chart, data, view.order, position, fit.coefficient_path(name)
    )
    if isinstance(fit, AlsResult):
        yield "coefficient", draw(fit.coefficient_path(name, smoothed=True))
        yield "z", als.z_chart(data, fit, name)
        yield "memory", als.memory_chart(data, fit)
        estimated = fits.estimated_als(view, data, ask)
        simulated = ask.in_background(estimated.test_fixed, seed=view.seed) if view.pvalue else None
        yield "tests", als.coefficient_table(data, fit, simulated, view.pvalue)
    else:
        ready = ask.in_background(fits.smoothed_sv, fit)
        yield "coefficient", draw(ready and ready.coefficients[position])
        noise = ask.quick(fit.volatility), ready and ready.volatility
        yield "volatility", particles.volatility_chart("transitory", data, *noise)
        outliers = ask.quick(fit.outlier_probability), ready and ready.outliers
        yield "outliers", als.outlier_chart(data, *outliers)


def _parameters(view: ExploreView, ask: Ask) -> Answer:
    if not view.gaussian:
        yield from posterior_answer(view, view.als_sv_to_sample, chosen_data(view, ask), ask)


def _orders(view: ExploreView, ask: Ask) -> Answer:
    data = chosen_data(view, ask)
    highest = highest_order(view)
    try:
        table = ask.quick(AdaptiveLeastSquares().compare_orders, data.y, highest, start=view.start)
    except InputError as error:
        yield "orders", Text(f"Orders up to {highest} cannot be compared here", [str(error)])
    else:
        orders = als.order_table(table, data, view.order)
        without = ", without the other regressors" * view.has_regressors
        yield "orders", replace(orders, title=orders.title + without)


def _particles(view: ExploreView, ask: Ask) -> Answer:
    yield from trend_answer(view, view.muc, chosen_data(view, ask), ask)


def _fitted(view: ExploreView, ask: Ask) -> tuple[fits.Fit, PageData]:
    data = fits.fit_data(view, ask)
    return fits.chosen_fit(view, data, ask), data


PANELS = (
    Panel(
        "coefficients",
        _coefficients,
        beside("coefficient", "z")
        | beside("tests", "memory")
        | {"volatility": "narrow", "outliers": "full"},
        "The coefficients",
    ),
    Panel("parameters", _parameters, particles.POSTERIOR_SLOTS, "The parameters"),
    Panel("orders", _orders, full("orders"), "Which order?"),
    diagnostics.panel(_fitted),
    Panel(
        "particles", _particles, TREND_SLOTS, "When volatility changes: Shephard's particle filter"
    ),
)
