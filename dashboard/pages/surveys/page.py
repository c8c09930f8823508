"""Mertens and Nason: what professional forecasters expect, and how slowly they update."""

from dataclasses import dataclass, replace

import pandas as pd

from core import periods
from core.data.series_key import SeriesKey
from core.data.sources.philadelphia import WORKBOOKS
from core.data.update import SURVEY
from core.errors import InputError, blaming
from core.models.sticky import StickyInformation, StickyResult
from core.result import digits_within
from core.source_code import arguments, expression
from dashboard.figures import sticky
from dashboard.figures.fan import DRAWS, fan_chart
from dashboard.figures.formatting import error_words, number, rate, span
from dashboard.framework.ask import Ask
from dashboard.framework.blocks import Action, Headline, PeriodSpan, Text, Tile
from dashboard.framework.controls import Choice, Period, PeriodSlider, SeriesPicker, Slider, Switch
from dashboard.framework.page import HEADLINE, Answer, Page, Panel, Recipe, beside, full, halves
from dashboard.framework.views import View
from dashboard.inputs import surveys
from dashboard.inputs.finder import PageFinder
from dashboard.inputs.page_data import PageData, in_percent
from dashboard.inputs.series_view import RATES
from dashboard.panels import diagnostics, recipes
from dashboard.panels.controls import FAN, HORIZON, PARTICLES, SEED
from dashboard.panels.headline import model_headline
from dashboard.panels.monte_carlo import measured

_TABLES = {str(index): f"Survey: {title}" for index, title in surveys.INDEXES.items()}
_VARIANTS = {
    "m2": "M2: stickiness and persistence",
    "m0": "M0: stickiness alone",
    "m3": "M3: persistence alone",
    "m1": "M1: neither",
}
_BY_DOWNLOAD = (
    "The Philadelphia Fed publishes them in its Survey of Professional Forecasters, for "
    "information, education and research. The download saves its workbooks in the data folder."
)
_BY_HAND = (
    "You can get the survey's mean forecasts by hand from the Philadelphia Fed "
    "(philadelphiafed.org/surveys-and-data): mean_PGDP_level.xlsx, mean_CPI_level.xlsx or "
    "mean_PCE_level.xlsx, and for the GDP price index also the real-time file PQvQd.xlsx. Put them "
    "in the data folder, or upload them on the Data page."
)
_OWN_TABLE = "Your own table works too: a column of quarters, then inflation and spf_1 to spf_5."


@dataclass(frozen=True)
class SurveysView(View):
    table: str = SeriesPicker(
        "Forecasts",
        group="Data",
        tables=True,
        options=_TABLES | {surveys.SIMULATED: "A simulated economy"},
    ).field("gdp")
    variant: str = Choice("What drifts", options=_VARIANTS).field("m2")
    particles: int = PARTICLES.field(10_000)
    runs: int = Slider(
        "Runs",
        "One run is noisy, so independent runs are pooled.",
        low=1,
        high=64,
        whole=True,
        marks=(1, 16, 32, 48, 64),
    ).field(16)
    date: str | None = PeriodSlider(
        "Expectations after", "The date of the term structure.", group="Charts"
    ).field(None)
    parameter: str = Choice("Parameter to follow", options=sticky.PARAMETERS, group="Charts").field(
        "var_eta"
    )
    horizon: int = HORIZON.field(3)
    first: str | None = Period("From", group="Sample", placeholder="e.g. 1985Q1").field(None)
    last: str | None = Period("To", group="Sample", placeholder="latest").field(None)
    scale: float = Slider(
        "Scale of the priors",
        "The published priors suit US data. Raise this for more variable inflation.",
        unit="×",
        low=0.1,
        high=1000,
        step=0.1,
        log=True,
        marks=(0.1, 1, 10, 100, 1000),
        group="Sample",
    ).field(1.0)
    rates: str = RATES.field("log")
    fan: str = FAN.field("average")
    comparison: bool = Switch("The comparison", shown=False).field(False)
    seed: int = SEED.field(0)

    def model(self, variant: str | None = None) -> StickyInformation:
        return StickyInformation(
            variant or self.variant, self.particles, self.runs, self.seed, self.scale
        )

    @property
    def smoothing(self) -> dict[str, int]:
        """The smoother's effort follows the sliders, up to its usual size."""
        return {"draws": min(4 * self.runs, 32), "particles": min(self.particles, 4000)}

    @property
    def sample(self) -> dict[str, str | None]:
        return {"start": self.first, "end": self.last}


def _has_data(view: SurveysView, ask: Ask) -> bool:
    return view.table not in surveys.INDEXES or view.table in PageFinder(ask).survey_indexes()


def _fitted(view: SurveysView, ask: Ask) -> tuple[StickyResult, PageData]:
    with blaming("table", start="first", end="last"):
        prepared = surveys.chosen_surveys(view.table, ask, view.first, view.last)
        fit = ask.long(view.model().fit, prepared.y, **view.sample)
    data = surveys.survey_data(view.table, prepared, fit.sample.index[-1])
    return fit, in_percent(data) if view.rates == "percent" else data


def _truth(view: SurveysView, ask: Ask) -> pd.DataFrame | None:
    return surveys.own_table(surveys.TRUTH, ask) if view.table == surveys.SIMULATED else None


def _headline(view: SurveysView, fit: StickyResult, data: PageData) -> Headline:
    latest, simulated = fit.latest(), view.table == surveys.SIMULATED
    rates = ["trend", "forecasters_trend"], ["estimate", "lower", "upper"]
    latest.loc[rates] = data.shown(latest.loc[rates])
    trend, theirs = latest.loc["trend"], latest.loc["forecasters_trend"]
    errors = measured(fit)
    digits = errors.long_run_digits(data, fit)
    sentence = (
        f"{'In this simulated economy, trend' if simulated else 'Trend'} inflation is "
        f"{rate(trend.estimate, digits)} in {periods.in_words(fit.sample.index[-1])}, 90% range "
        f"{span(trend.lower, trend.upper, digits)}; the forecasters believe "
        f"{rate(theirs.estimate, digits)}."
    )

    def tile(label: str, name: str) -> Tile:
        value, error = latest.loc[name, ["estimate", "mc_error"]]
        return Tile(label, number(value, digits_within(error, 2)), error_words(error))

    trend_error, loglik = errors.tiles(data, fit)
    tiles = [
        tile("Quarters between updates", "time_between_updates"),
        tile("Stickiness", "stickiness"),
        trend_error,
        Tile("Runs pooled", f"{fit.runs} of {view.runs}", f"{fit.particles:,} particles each"),
        replace(loglik, label="Log marginal data density"),
    ]
    return model_headline(view, data, fit, sentence, tiles, notes=errors.notes)


def _date(view: SurveysView, fit: StickyResult) -> pd.Period:
    first, last = fit.sample.index[[0, -1]]
    chosen = periods.parse_period(view.date, fit.sample.frequency, "end") if view.date else last
    return min(max(chosen, first), last)


def _offer(view: SurveysView, ask: Ask) -> Text:
    title = f"This page needs the professional forecasts of the {surveys.INDEXES[view.table]}"  # type: ignore[index]
    offers = [
        Action(_TABLES[index], {"table": index}) for index in PageFinder(ask).survey_indexes()
    ]
    offers.append(Action("Explore a simulated economy", {"table": surveys.SIMULATED}))
    if ask.backend.library.offline:
        return Text(title, [f"This server is offline. {_BY_HAND}", _OWN_TABLE], offers)
    failures = [ask.backend.downloads.failure(SeriesKey(name), ask.api_key) for name in WORKBOOKS]
    failed = [f"The last download failed. {error} {_BY_HAND}" for error in failures if error]
    download = Action("Download the survey", {}, download=SURVEY)
    return Text(title, [_BY_DOWNLOAD, _OWN_TABLE, *failed[:1]], [download, *offers])


def _overview(view: SurveysView, ask: Ask) -> Answer:
    if not _has_data(view, ask):
        yield "needs", _offer(view, ask)
        return
    fit, data = _fitted(view, ask)
    date = _date(view, fit)
    yield "date", PeriodSpan(fit.sample.index[0], fit.sample.index[-1], fit.sample.index[-1])
    yield "headline", _headline(view, fit, data)
    yield "trends", sticky.trends_chart(data, fit, _truth(view, ask))
    yield "terms", sticky.term_structure_chart(data, fit.term_structure(date), date)


def _paths(view: SurveysView, ask: Ask) -> Answer:
    if not _has_data(view, ask):
        return
    fit, data = _fitted(view, ask)
    smoothed = None if ask.pending else ask.in_background(fit.smooth, **view.smoothing)
    for name in sticky.PATHS:
        yield name, sticky.path_chart(name, data, fit, smoothed, _truth(view, ask))
    futures = ask.quick(fit.simulate, view.horizon * data.per_year, draws=DRAWS, seed=view.seed)
    yield "fan", fan_chart(data, fit, futures, view.fan)


def _learned(view: SurveysView, fit: StickyResult) -> str:
    """A variant has either a constant or the variance of its drift, so one stands for the other."""
    pairs = ({"lambda", "var_kappa"}, {"theta", "var_phi"})
    chosen = next((pair for pair in pairs if view.parameter in pair), {view.parameter})
    return next(name for name in fit.params if name in chosen)


def _parameters(view: SurveysView, ask: Ask) -> Answer:
    if not _has_data(view, ask):
        return
    fit, data = _fitted(view, ask)
    yield "learning", sticky.learning_chart(data, fit, _learned(view, fit))
    yield "parameters", sticky.parameter_table(fit, data)
    if not view.comparison:
        explanation = (
            "Runs all four variants with these settings, and says whether they can be ranked."
        )
        start = Action("Compare the variants", {"comparison": "1"})
        yield "comparison", Text("Which variant fits best?", [explanation], [start])
    elif not ask.pending:
        comparison = ask.long(view.model("m2").compare_variants, data.prepared.y, **view.sample)
        close = [Action("Close", {"comparison": ""})]
        yield "comparison", sticky.comparison_table(comparison, data, close)


def _diagnostics(view: SurveysView, ask: Ask) -> Answer:
    if _has_data(view, ask):
        yield from diagnostics.diagnostic_blocks(*_fitted(view, ask))


def _recipe(view: SurveysView, ask: Ask) -> Recipe:
    if not _has_data(view, ask):
        raise InputError("There is nothing to reproduce until the page has forecasts.", "table")
    fit, data = _fitted(view, ask)
    simulated = view.table == surveys.SIMULATED
    given = ", ".join(filter(None, ["data.y", arguments(**view.sample)]))
    request = ", ".join(filter(None, ["subject='surveys', survey=table", arguments(**view.sample)]))
    economy = (
        f"table, truth = core.simulated_economy()\ndata = core.prepare(core.DataRequest({request}))"
    )
    lines = [
        *recipes.data_lines(data, economy * simulated),
        f"model = {expression(view.model())}",
        f"fit = data.fit(model).smooth({arguments(**view.smoothing)})",
        "trends = fit.path('trend'), fit.path('forecasters_trend')",
        f"terms = fit.term_structure({str(_date(view, fit))!r}).drop(columns='period')",
        *(recipes.pair_line(name, "fit.path", repr(name)) for name in sticky.PATHS),
        recipes.fan_line("fan", "fit", view.horizon * data.per_year, view),
        f"learning = fit.path({_learned(view, fit)!r})",
        *diagnostics.diagnostic_lines("fit"),
        *[f"comparison = model.compare_variants({given}).table"] * view.comparison,
        *recipes.percent_lines(data, "trends", "trend", "terms", "fan"),
    ]
    lines += ["truth['percent'] = percent(truth['trend'])"] * (simulated and data.as_percent)
    return Recipe(lines, [] if simulated else [recipes.fit_command(view.model(), data)])


PAGE = Page(
    "surveys",
    "Surveys",
    SurveysView,
    (
        Panel(
            "overview",
            _overview,
            {"needs": "note", **HEADLINE, **beside("trends", "terms")},
            live=True,
        ),
        Panel(
            "paths",
            _paths,
            {**dict.fromkeys(sticky.PATHS, "half"), "fan": "full"},
            "Stickiness, persistence and volatility",
        ),
        Panel(
            "parameters",
            _parameters,
            halves("learning", "parameters") | full("comparison"),
            "Parameters and variants",
        ),
        Panel("diagnostics", _diagnostics, diagnostics.SLOTS, "Does the model fit?"),
    ),
    _recipe,
)
