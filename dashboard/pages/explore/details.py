"""Below the answer: coefficients, the table of orders, and diagnostics."""

from core.errors import InputError
from core.models.als import AdaptiveLeastSquares
from dashboard.ask import Ask
from dashboard.blocks import Text
from dashboard.figures import als, diagnostics
from dashboard.inflation import chosen_inflation
from dashboard.page import Answer, Panel
from dashboard.pages.explore.view import ExploreView, chosen_als, estimated_als

# The columns of McCulloch's Table 1.
_USUAL_HIGHEST_ORDER = 4


def shown_coefficient(view: ExploreView) -> int:
    return min(view.coefficient, view.order)


def highest_order(view: ExploreView) -> int:
    return max(view.order, _USUAL_HIGHEST_ORDER)


def _coefficients(view: ExploreView, ask: Ask) -> Answer:
    data = chosen_inflation(view, ask)
    fit = chosen_als(view, data, ask)
    position = shown_coefficient(view)
    name = als.coefficient_name(position)
    paths = fit.coefficient_path(name), fit.coefficient_path(name, smoothed=True)
    yield "coefficient", als.coefficient_chart(data, view.order, position, *paths)
    yield "z", als.z_chart(data, fit, name)
    yield "memory", als.memory_chart(data, fit)
    estimated = estimated_als(view, data, ask)
    simulated = ask.soon(estimated.test_fixed, seed=view.seed) if view.pvalue else None
    yield "tests", als.coefficient_table(fit, simulated, view.pvalue)


def _orders(view: ExploreView, ask: Ask) -> Answer:
    data = chosen_inflation(view, ask)
    highest = highest_order(view)
    try:
        table = ask.quick(AdaptiveLeastSquares().compare_orders, data.y, highest, start=view.start)
    except InputError as error:
        yield "orders", Text(f"Orders up to {highest} cannot be compared here", [str(error)])
    else:
        yield "orders", als.order_table(table, data, view.order)


def _diagnostics(view: ExploreView, ask: Ask) -> Answer:
    data = chosen_inflation(view, ask)
    yield from diagnostics.diagnostic_blocks(chosen_als(view, data, ask), data)


PANELS = (
    Panel(
        "coefficients",
        _coefficients,
        {"coefficient": "wide", "z": "narrow", "tests": "wide", "memory": "narrow"},
        "The coefficients",
    ),
    Panel("orders", _orders, {"orders": "full"}, "Which order?"),
    Panel("diagnostics", _diagnostics, diagnostics.SLOTS, "Does the model fit?"),
)
