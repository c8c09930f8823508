"""Which of the dashboard's charts each kind of result has, and how each is asked for.

A chart here is a function of the result and its data. Its further arguments are its options.
"""

import functools
from collections.abc import Callable
from typing import Any

import pandas as pd

from core.data.basket.underlying import Underlying
from core.errors import InputError, require_one_of
from core.evaluation.expectations.study import Expectations
from core.evaluation.forecast import Forecast
from core.evaluation.outlook import Outlook
from core.evaluation.record import POOL, Loss, Record
from core.models.als import AlsResult
from core.models.als.taylor.result import TaylorResult
from core.models.als.var.result import VarResult
from core.models.muc.components_result import ComponentsResult
from core.models.regimes import RegimesResult
from core.models.sectors import SectorTrendResult
from core.models.shared.drifting import DriftingResult
from core.models.shared.particle.result import ParticleResult
from core.models.state_space import StateSpaceFit
from core.models.sticky import StickyResult
from core.periods import PeriodLike
from core.result import Result
from dashboard.figures import (
    als,
    forecast,
    nsr,
    outlook,
    particles,
    paths,
    record,
    regimes,
    rule,
    sticky,
    var,
)
from dashboard.figures.components import component_chart
from dashboard.figures.diagnostics import diagnostic_blocks
from dashboard.figures.fan import DRAWS, fan_chart
from dashboard.figures.forecasters import look
from dashboard.framework.blocks import Chart
from dashboard.inputs.page_data import PageData
from dashboard.notebook.expectation_charts import OF_EXPECTATIONS
from dashboard.notebook.sector_charts import OF_A_TREND, OF_MEASURES


def _paths(fit: Result, data: PageData) -> Chart:
    what = f"the trend of {data.name}"
    if isinstance(fit, DriftingResult | VarResult) or fit.name == "als-sv":
        what = f"{data.name} expected for the next {data.unit}"
    elif isinstance(fit, RegimesResult):
        what = "the mean of the current regime"
    elif fit.name == "real-rate":
        what = "the ex ante real rate"
    title = f"Filter against smoother: {what}"
    return paths.filter_and_smoother(title, data, fit.filtered(), fit.smoothed())


def _long_run(fit: Result, data: PageData) -> Chart:
    plot = paths.inflation_plot(data, fit.sample.index)
    return paths.long_run_chart(plot, data, look(fit.name).short, fit.long_run_path())


def _fan(
    fit: Result, data: PageData, horizon: int | None = None, average: bool = True, seed: int = 0
) -> Chart:
    horizon = 3 * data.per_year if horizon is None else horizon
    futures, shows = (
        fit.simulate(horizon, draws=DRAWS, seed=seed),
        "average" if average else "marginal",
    )
    return fan_chart(data, fit, futures, shows, expected=fit.forecast(horizon))


def _diagnostic(name: str, fit: Result, data: PageData) -> Any:
    return dict(diagnostic_blocks(fit, data))[name]


def _coefficient(fit: Any, data: PageData, name: str | None = None) -> Chart:
    name = als.coefficient_name(min(fit.order, 1)) if name is None else str(name)
    if isinstance(fit, VarResult) and name.startswith("lag "):
        name = f"inflation {name}"
    pair = fit.coefficient_path(name), fit.coefficient_path(name, smoothed=True)
    title = "The intercept" if name == "intercept" else f"The coefficient on {name}"
    return paths.latent_pair(title, "coefficient", data, *pair)


def _profile(fit: AlsResult, data: PageData) -> Chart:
    estimated = fit.with_nsr(None)
    return nsr.profile_chart(data, fit, estimated, estimated.profile(nsr.GRID))


def _volatility(fit: ParticleResult, data: PageData, name: str = "transitory") -> Chart:
    require_one_of(name, list(particles.VOLATILITIES), "name")
    pair = fit.volatility(name), fit.volatility(name, smoothed=True)
    return particles.volatility_chart(name, data, *pair)


def _component(fit: ComponentsResult, data: PageData, name: str | None = None) -> Chart:
    name = ("cycle" if "cycle" in fit.components else "noise") if name is None else name
    require_one_of(name, [each for each in fit.components if each != "trend"], "name")
    pair = fit.component(name), fit.component(name, smoothed=True)
    return component_chart(name, data, *pair)


def _probability(fit: RegimesResult, data: PageData, name: str | None = None) -> Chart:
    name = fit.names[-1] if name is None else name
    require_one_of(name, fit.names, "name")
    return regimes.probability_chart(data, fit, name)


def _impulse(
    fit: VarResult,
    data: PageData,
    shock: str | None = None,
    variable: str = "inflation",
    horizon: int | None = None,
    date: PeriodLike | None = None,
    seed: int = 0,
) -> Chart:
    require_one_of(variable, fit.variables, "variable")
    shock = fit.variables[-1] if shock is None else shock
    horizon = 3 * data.per_year if horizon is None else horizon
    response = fit.impulse_responses(shock, horizon, date, seed=seed)[variable]
    row = fit._row_of(date, smoothed=True)
    root = fit.largest_root(smoothed=True).iloc[row]
    return var.impulse_chart(data, variable, shock, fit.sample.index[row], response, root)


def _state(fit: StateSpaceFit, data: PageData, element: int = 0) -> Chart:
    states = fit.filter(), fit.smooth()
    pair = (state.band(element).set_axis(data.y.index) for state in states)
    footnote = "The bands allow that the parameters are estimates."
    title = f"Filter against smoother: state {element}"
    return paths.latent_pair(title, "state", data, next(pair), next(pair), footnote=footnote)


def _of_one_forecaster(draw: Callable[[Record, str, PageData], Chart]) -> Callable[..., Chart]:
    def chart(scored: Record, data: PageData, name: str | None = None) -> Chart:
        return draw(scored, scored.names[0] if name is None else name, data)

    return chart


def _cumulative(scored: Record, data: PageData, loss: Loss = "absolute") -> Chart:
    return record.cumulative_chart(scored, loss, POOL, data)


def _estimates(views: Outlook, data: PageData) -> Chart:
    table: pd.DataFrame = views.table().rename(lambda name: look(name).short)
    return outlook.estimates_chart("What each model expects", table, data)


_OF_INFLATION: dict[str, Callable[..., Chart]] = {
    "paths": _paths,
    "long_run": _long_run,
    "fan": _fan,
}
_DIAGNOSTICS: dict[str, Callable[..., Chart]] = {
    name: functools.partial(_diagnostic, name) for name in ("innovations", "pit", "correlogram")
}
_CHARTS: dict[type, dict[str, Callable[..., Chart]]] = {
    TaylorResult: {
        "response": lambda fit, data: rule.inflation_chart(data, fit, ()),
        "principle": lambda fit, data: rule.principle_chart(data, fit),
        "slack": lambda fit, data: rule.slack_chart(data, fit, "slack"),
        "smoothing": lambda fit, data: rule.smoothing_chart(data, fit),
        "neutral": lambda fit, data: rule.neutral_chart(data, fit, fit._settings.target),
    },
    SectorTrendResult: OF_A_TREND | {"paths": _paths, "fan": _fan},
    Result: _DIAGNOSTICS,
    VarResult: {"impulse": _impulse, "roots": lambda fit, data: var.roots_chart(data, fit)},
    AlsResult: {"profile": _profile, "memory": lambda fit, data: als.memory_chart(data, fit)},
    ParticleResult: {"volatility": _volatility},
    ComponentsResult: {"component": _component},
    RegimesResult: {"probability": _probability},
    StickyResult: {
        "trends": lambda fit, data: sticky.trends_chart(data, fit, None),
        "stickiness": lambda fit, data: sticky.path_chart("stickiness", data, fit, fit, None),
    },
    StateSpaceFit: {"paths": _state},
    Forecast: {"fan": lambda made, data: forecast.fan_chart(made, None, data)},
    Underlying: OF_MEASURES,
    Expectations: OF_EXPECTATIONS,
    Outlook: {"estimates": _estimates},
    Record: {
        "track": _of_one_forecaster(record.track_chart),
        "cumulative": _cumulative,
        "pit": _of_one_forecaster(record.pit_chart),
        "weights": lambda scored, data: record.weights_chart(scored, data),
    },
}


def charts_of(result: object) -> dict[str, Callable[..., Chart]]:
    """By kind; the first is the default."""
    # A rule's paths are of the policy rate, which the usual charts would call inflation, and the
    # trend from sectors is not estimated date by date, as the usual long run is.
    usual = isinstance(result, Result) and not isinstance(result, TaylorResult | SectorTrendResult)
    charts = dict(_OF_INFLATION) if usual else {}
    for owner, own in _CHARTS.items():
        if isinstance(result, owner):
            charts |= own
    if not charts:
        raise InputError(
            f"There is no chart of a {type(result).__name__}; give what fit, forecast, evaluate, "
            "outlook, expectations, Underlying or fit_state_space returned.",
            "result",
        )
    if hasattr(result, "coefficient_path"):
        charts["coefficient"] = _coefficient
    return charts
