"""Hamilton's Markov switching: which regime are we in, and how long might it last?"""

from dataclasses import dataclass, replace

from core import periods
from core.models.regimes import MarkovSwitching, RegimesResult
from core.periods import Frequency
from dashboard.figures import regimes
from dashboard.figures.fan import DRAWS, fan_chart
from dashboard.figures.formatting import number, rate, span
from dashboard.figures.paths import filter_and_smoother
from dashboard.framework.ask import Ask
from dashboard.framework.blocks import Action, Headline, Tile
from dashboard.framework.controls import Choice, Slider
from dashboard.framework.page import HEADLINE, Answer, Page, Panel, Recipe, beside, full, halves
from dashboard.inputs.page_data import PageData, chosen_data, chosen_real_rate
from dashboard.inputs.series_view import BILLS, HAMILTONS_SAMPLE, ModelView, SeriesView
from dashboard.panels import diagnostics, recipes
from dashboard.panels.controls import FAN, HORIZON, ORDER, SEED
from dashboard.panels.headline import model_headline, next_year_tile

_PAPER = HAMILTONS_SAMPLE | {"subject": "real-rate", "regimes": "3", "order": "0"}


@dataclass(frozen=True)
class RegimesView(ModelView):
    frequency: Frequency | None = replace(
        SeriesView.controls()["frequency"], only_if={"subject": ("inflation",)}
    ).field(None)
    subject: str = Choice(
        "Regimes of", options={"inflation": "Inflation", "real-rate": "The real rate"}, group="Data"
    ).field("inflation")
    bills: str | None = replace(BILLS, only_if={"subject": ("real-rate",)}).field(None)
    regimes: int = Slider(
        "Regimes",
        "Each has its own mean and variance.",
        symbol="K",
        low=2,
        high=4,
        whole=True,
        marks=(2, 3, 4),
    ).field(3)
    order: int = replace(ORDER, high=4, marks=(0, 1, 2, 3, 4)).field(0)
    starts: int = Slider(
        "Starting points",
        "More are likelier to find the highest peak.",
        low=5,
        high=100,
        step=5,
        whole=True,
        marks=(5, 20, 50, 100),
    ).field(20)
    horizon: int = HORIZON.field(3)
    fan: str = FAN.field("average")
    seed: int = SEED.field(0)

    @property
    def model(self) -> MarkovSwitching:
        return MarkovSwitching(self.regimes, self.order, self.starts, self.seed)


def _data(view: RegimesView, ask: Ask) -> PageData:
    if view.subject == "inflation":
        return chosen_data(view, ask)
    return chosen_real_rate(view, view.bills, ask)


def _fitted(view: RegimesView, ask: Ask) -> tuple[RegimesResult, PageData]:
    data = _data(view, ask)
    return ask.long(view.model.fit, data.y, start=view.start), data


def _headline(view: RegimesView, fit: RegimesResult, data: PageData) -> Headline:
    table = fit.regime_table()
    name = table["now"].idxmax()
    now = table.loc[name]
    chance = "over 99%" if now["now"] > 0.99 else f"{now['now']:.0%}"
    sentence = (
        f"In {periods.in_words(fit.sample.index[-1])} the chance is {chance} that {data.name} is "
        f"in its {name} regime, which averages {rate(data.shown(now['mean']))}."
    )
    estimate, lower, upper = data.shown(fit.long_run_path().iloc[-1])
    tiles = [
        Tile("Such a spell lasts", f"{number(now['duration'], 0)} {data.unit}s", "on average"),
        next_year_tile(data, fit, view.seed),
        Tile("Long run", rate(estimate), f"90%: {span(lower, upper)}"),
    ]
    paper = Action("Hamilton's real-rate regimes", _PAPER)
    return model_headline(view, data, fit, sentence, tiles, [paper])


def _overview(view: RegimesView, ask: Ask) -> Answer:
    fit, data = _fitted(view, ask)
    horizon = view.horizon * data.per_year
    forecast = fit.forecast(horizon)
    yield "headline", _headline(view, fit, data)
    title = "The current regime's mean: filter against smoother"
    paths = ask.quick(fit.filtered), ask.quick(fit.smoothed)
    yield "paths", filter_and_smoother(title, data, *paths)
    futures = fit.simulate(horizon, draws=DRAWS, seed=view.seed)
    yield "fan", fan_chart(data, fit, futures, view.fan, expected=forecast)


def _probabilities(view: RegimesView, ask: Ask) -> Answer:
    fit, data = _fitted(view, ask)
    for position, name in enumerate(fit.names):
        yield f"regime_{position + 1}", regimes.probability_chart(data, fit, name)
    ahead = fit.forecast_probabilities(view.horizon * data.per_year)
    yield "ahead", regimes.outlook_chart(data, ahead)
    yield "estimates", regimes.regime_table(data, fit)


def _recipe(view: RegimesView, ask: Ask) -> Recipe:
    data = _data(view, ask)
    horizon = view.horizon * data.per_year
    lines = [
        *recipes.data_lines(data),
        recipes.fit_line("fit", view.model),
        "paths = fit.filtered(), fit.smoothed()",
        recipes.fan_line("fan", "fit", horizon, view, forecast=True),
        recipes.pair_line("both", "fit.probabilities"),
        *(f"regime_{i + 1} = [each.iloc[:, {i}] for each in both]" for i in range(view.regimes)),
        f"ahead = fit.forecast_probabilities({horizon})",
        *diagnostics.diagnostic_lines("fit"),
        f"next_year = fit.next_year(seed={view.seed}).median",
        *recipes.percent_lines(data, "paths", "fan", "next_year"),
    ]
    return Recipe(lines, [recipes.fit_command(view.model, data)])


PAGE = Page(
    "regimes",
    "Regimes",
    RegimesView,
    (
        Panel("overview", _overview, HEADLINE | beside("paths", "fan"), live=True),
        Panel(
            "probabilities",
            _probabilities,
            halves("regime_1", "regime_2", "regime_3", "regime_4", "ahead") | full("estimates"),
            "The regimes",
        ),
        diagnostics.panel(_fitted),
    ),
    _recipe,
)
