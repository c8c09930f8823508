"""How agents learn: least squares and the stochastic gradient, beside Adaptive Least Squares."""

import math
from dataclasses import dataclass

import numpy as np

from core.errors import InputError
from core.models.als import AdaptiveLeastSquares, AlsResult
from core.models.learning import Learning, LearningResult
from dashboard.figures import learning
from dashboard.figures.fan import DRAWS, fan_chart
from dashboard.figures.formatting import latest_sentence, number
from dashboard.figures.paths import filter_and_smoother
from dashboard.framework.ask import Ask
from dashboard.framework.blocks import Estimate, Tile, choices
from dashboard.framework.controls import Choice, Numbers, Slider
from dashboard.framework.page import HEADLINE, Answer, Page, Panel, Recipe, beside, full, halves
from dashboard.inputs.page_data import PageData, chosen_data
from dashboard.inputs.series_view import ModelView
from dashboard.panels import diagnostics, recipes
from dashboard.panels.controls import FAN, HORIZON, ORDER, PATHS, SEED
from dashboard.panels.headline import model_headline, next_year_tile

_RULES = {
    "least-squares": "Least squares, constant gain",
    "decreasing": "Least squares, gain 1/t",
    "schedule": "Least squares, your own gains",
    "gradient": "Stochastic gradient",
}
_WITH_A_GAIN = ("least-squares", "gradient")
_LOWEST_GAIN, _HIGHEST_GAIN = 0.001, 0.9


@dataclass(frozen=True)
class LearningView(ModelView):
    rule: str = Choice("Learning rule", options=_RULES).field("least-squares")
    gain: float | None = Slider(
        "Gain",
        "The weight on each new error. Gold marks the gain that forecast best.",
        symbol="γ",
        low=_LOWEST_GAIN,
        high=_HIGHEST_GAIN,
        step=0.02,
        log=True,
        marks=(0.001, 0.01, 0.1, 0.9),
        automatic="best",
        only_if={"rule": _WITH_A_GAIN},
    ).field(None)
    gains: tuple[float, ...] = Numbers(
        "Gains through time",
        "Spread evenly from the data's start to its end, and joined by straight lines.",
        only_if={"rule": ("schedule",)},
    ).field((0.1, 0.02, 0.06))
    order: int = ORDER.field(1)
    horizon: int = HORIZON.field(3)
    fan: str = FAN.field("average")
    paths: str = PATHS.field("long-run")
    seed: int = SEED.field(0)

    @property
    def profiled(self) -> str:
        return "gradient" if self.rule == "gradient" else "least-squares"

    def model(self, rule: str, periods: int) -> Learning:
        """The slider sets the chosen rule's gain; any other rule gets its best."""
        if rule != "schedule":
            gain = self.gain if rule == self.rule and rule in _WITH_A_GAIN else None
            return Learning(rule, self.order, gain)  # type: ignore[arg-type]
        if not all(0 < gain < 1 for gain in self.gains):
            raise InputError("Each gain must lie between 0 and 1, such as 0.02.", "gains")
        knots = np.linspace(0, 1, len(self.gains))
        return Learning(
            order=self.order, gain=np.interp(np.linspace(0, 1, periods), knots, self.gains)
        )


def _best(view: LearningView, rule: str, data: PageData, ask: Ask) -> LearningResult:
    return ask.long(Learning(rule, view.order).fit, data.y, start=view.start)  # type: ignore[arg-type]


def _fitted(view: LearningView, ask: Ask) -> tuple[LearningResult, PageData]:
    data = chosen_data(view, ask)
    if view.rule == "schedule":
        return ask.long(view.model(view.rule, len(data.y)).fit, data.y, start=view.start), data
    best = _best(view, view.rule, data, ask)
    held = view.gain is not None and view.rule in _WITH_A_GAIN
    return (best.with_gain(view.gain) if held else best), data


def _als(view: LearningView, data: PageData, ask: Ask) -> AlsResult:
    return ask.quick(AdaptiveLeastSquares(view.order).fit, data.y, start=view.start)


def _gain(gain: float) -> str:
    """Four decimals, or as many as show two digits of a tiny gain."""
    return number(gain, max(4, 1 - math.floor(math.log10(gain))))


def _off_slider(view: LearningView, fit: LearningResult) -> tuple[str, ...]:
    if view.rule not in _WITH_A_GAIN or _LOWEST_GAIN <= fit.best_gain <= _HIGHEST_GAIN:
        return ()
    side = "below" if fit.best_gain < _LOWEST_GAIN else "above"
    return (
        f"The best gain, {_gain(fit.best_gain)}, lies {side} the slider's range, so the gold mark "
        "stands at its end.",
    )


def _overview(view: LearningView, ask: Ask) -> Answer:
    fit, data = _fitted(view, ask)
    als, long_run = _als(view, data, ask), fit.long_run_path()
    horizon = view.horizon * data.per_year
    forecast = fit.forecast(horizon)
    tiles = [
        next_year_tile(data, fit, view.seed),
        Tile("Latest gain", _gain(fit.params["gain"]), f"best constant {_gain(fit.best_gain)}"),
        Tile("Forecast error", number(fit.rmse, 3), f"RMSE, one {data.unit} ahead"),
    ]
    subject = f"For people who learn from their errors, long-run {data.name}"
    sentence = latest_sentence(subject, data.shown(long_run))
    yield "gain", Estimate(fit.best_gain)
    yield "headline", model_headline(view, data, fit, sentence, tiles, notes=_off_slider(view, fit))
    if view.paths == "next":
        what, own, other = f"for the next {data.unit}", fit.filtered(), als.filtered()
    else:
        what, own, other = "in the long run", long_run, als.long_run_path()
    switch = choices("paths", PATHS.options, view.paths)
    yield "expectations", learning.expectations_chart(data, what, own, other, switch)
    profile = ask.quick(_best(view, view.profiled, data, ask).profile)
    yield "errors", learning.error_chart(data, fit, profile, view.rule in _WITH_A_GAIN)
    yield "gain_paths", learning.gain_chart(data, fit, als)
    futures = fit.simulate(horizon, draws=DRAWS, seed=view.seed)
    yield "fan", fan_chart(data, fit, futures, view.fan, expected=forecast)


def _fits(view: LearningView, ask: Ask) -> tuple[dict[str, LearningResult], list[str]]:
    """Each rule by its label, and a sentence on each that fails."""
    fit, data = _fitted(view, ask)
    fits: dict[str, LearningResult] = {}
    failures = []
    for rule, label in _RULES.items():
        try:
            if rule == view.rule:
                fits[label] = fit
            elif rule != "schedule":
                fits[label] = _best(view, rule, data, ask)
        except InputError as error:
            failures.append(f"{label} is left out. {error}")
    return fits, failures


def _rules(view: LearningView, ask: Ask) -> Answer:
    (fit, data), (fits, failures) = _fitted(view, ask), _fits(view, ask)
    als = _als(view, data, ask)
    yield "weights", learning.weights_chart(data, fits, _RULES[view.rule], als)
    title = "The chosen rule in hindsight: long-run inflation"
    paths = fit.long_run_path(), fit.long_run_path(smoothed=True)
    yield "smoother", filter_and_smoother(title, data, *paths)
    form = fit.kalman_form()
    for part in ("noise", "signal"):
        yield part, learning.kalman_chart(data, form, part)
    yield "rules", learning.rules_table(data, fits, als, failures, view.seed)


def _recipe(view: LearningView, ask: Ask) -> Recipe:
    data = chosen_data(view, ask)
    model = view.model(view.rule, len(data.y))
    lines, commands = recipes.data_lines(data), []
    if view.rule == "schedule":
        knots = f"np.linspace(0, 1, {len(view.gains)}), {view.gains!r}"
        lines.append(f"gains = np.interp(np.linspace(0, 1, len(data.y)), {knots})")
        lines.append(f"fit = data.fit(core.Learning(order={view.order}, gain=gains))")
    else:
        lines.append(recipes.fit_line("fit", model))
        commands.append(recipes.fit_command(model, data))
    others = [
        rule for rule, label in _RULES.items() if rule != view.rule and label in _fits(view, ask)[0]
    ]
    path = "filtered()" if view.paths == "next" else "long_run_path()"
    lines += [
        recipes.fit_line("als", AdaptiveLeastSquares(view.order)),
        f"expectations = fit.{path}, als.{path}",
        f"best = data.fit(core.Learning({view.profiled!r}, {view.order}))",
        "errors = best.profile(), fit.profile([fit.best_gain]), fit.rmse",
        "gain_paths = fit.gain[fit.gain > 0], als.gain[als.gain > 0]",
        recipes.fan_line("fan", "fit", view.horizon * data.per_year, view, forecast=True),
        f"others = [data.fit(core.Learning(rule, {view.order})) for rule in {others!r}]",
        "weights = [100 * each.weights() for each in (fit, als, *others)]",
        recipes.pair_line("smoother", "fit.long_run_path"),
        "noise, signal = fit.kalman_form()['noise'], fit.kalman_form()['signal']",
        *diagnostics.diagnostic_lines("fit"),
        f"next_year = fit.next_year(seed={view.seed}).median",
        *recipes.percent_lines(data, "expectations", "fan", "smoother", "next_year"),
    ]
    return Recipe(lines, commands)


PAGE = Page(
    "learning",
    "Learning",
    LearningView,
    (
        Panel(
            "overview",
            _overview,
            HEADLINE | beside("expectations", "errors") | beside("gain_paths", "fan"),
            live=True,
        ),
        Panel(
            "rules",
            _rules,
            full("rules") | halves("weights", "smoother", "noise", "signal"),
            "The rules compared, and their Kalman forms",
        ),
        diagnostics.panel(_fitted),
    ),
    _recipe,
)
