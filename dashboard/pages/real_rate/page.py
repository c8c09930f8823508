"""Hamilton's ex ante real rate, and the inflation that bill buyers expected."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from core.models.real_rate import RealRate, RealRateResult
from core.periods import Frequency
from dashboard.figures import axes, theme
from dashboard.figures.fan import DRAWS, fan_chart
from dashboard.figures.formatting import latest_sentence, number, rate
from dashboard.figures.paths import PAIR_SUBTITLE, draw_pair, time_plot
from dashboard.framework.ask import Ask
from dashboard.framework.blocks import Action, Chart, Table, Tile
from dashboard.framework.controls import Control, Switch
from dashboard.framework.page import HEADLINE, Answer, Page, Panel, Recipe, beside, full
from dashboard.inputs.page_data import PageData, chosen_real_rate
from dashboard.inputs.series_view import BILLS, HAMILTONS_SAMPLE, ModelView
from dashboard.panels import diagnostics, recipes
from dashboard.panels.controls import FAN, HORIZON, SEED
from dashboard.panels.headline import model_headline

_PARAMETERS = {
    "mean": "Mean, % a year",
    "phi": "Persistence φ",
    "sigma_v": "Shock to the rate σv",
    "sigma_w": "Error in expected inflation σw",
}


@dataclass(frozen=True)
class RealRateView(ModelView):
    frequency: Frequency | None = Control("The frequency").field(None)
    bills: str | None = BILLS.field(None)
    estimated: bool = Switch(
        "Parameter uncertainty", "Bands and fan allow that the parameters are only estimates."
    ).field(True)
    horizon: int = HORIZON.field(3)
    noise: bool = Switch(
        "Future inflation surprises",
        "Without them the fan is for the ex ante rate.",
        group="Fan chart",
    ).field(True)
    fan: str = FAN.field("average")
    seed: int = SEED.field(0)

    @property
    def switches(self) -> dict[str, bool]:
        return {"parameter_uncertainty": self.estimated, "noise": self.noise}


def _fitted(view: RealRateView, ask: Ask) -> tuple[RealRateResult, PageData]:
    data = chosen_real_rate(view, view.bills, ask)
    return ask.long(data.prepared.fit, RealRate()), data


def _of_inflation(view: RealRateView, data: PageData) -> PageData:
    """Only inflation converts: the real rate is a difference, and stays in the paper's units."""
    made = bool(data.prepared.companions)
    return replace(data, in_logs=made, as_percent=made and view.rates == "percent")


def _answer(view: RealRateView, ask: Ask) -> Answer:
    fit, data = _fitted(view, ask)
    inflation = _of_inflation(view, data)
    doubt = {"parameter_uncertainty": view.estimated}
    filtered, smoothed = fit.filtered(**doubt), fit.smoothed(**doubt)
    error = number(fit.standard_errors()["mean"])
    tiles = [
        Tile("Long-run mean", rate(fit.long_run), f"standard error {error}"),
        Tile("Persistence", number(fit.params["phi"]), f"share of a gap left after a {data.unit}"),
    ]
    if table := data.prepared.companions:
        expected = [fit.expected_inflation(smoothed=each, **doubt) for each in (False, True)]
        latest = rate(inflation.shown(expected[0]["estimate"].iloc[-1]))
        tiles.insert(0, Tile("Expected inflation", latest, "over the bill's life"))
        title = "Inflation expected by buyers of bills"
        yield "expected", _pair(title, inflation, "Outcome", table["inflation"], *expected)
    sentence = latest_sentence("The expected (ex ante) real rate", filtered)
    paper = Action("Hamilton's sample", HAMILTONS_SAMPLE)
    headline = model_headline(view, inflation, fit, sentence, tiles, [paper])
    units = headline.units.replace("The model's rates", "Rates of inflation")
    yield "headline", replace(headline, units=units)
    yield "paths", _pair("The ex ante real rate", data, "Ex post rate", data.y, filtered, smoothed)
    horizon = view.horizon * data.per_year
    futures = ask.quick(fit.simulate, horizon, draws=DRAWS, seed=view.seed, **view.switches)
    yield "fan", fan_chart(data, fit, futures, view.fan, expected=fit.forecast(horizon))
    yield "uncertainty", _uncertainty(data, fit.uncertainty(smoothed=True))
    yield "parameters", _parameters(fit, data)


def _pair(
    title: str,
    data: PageData,
    name: str,
    observed: pd.Series,
    filtered: pd.DataFrame,
    smoothed: pd.DataFrame,
) -> Chart:
    plot = time_plot(data)
    observed = observed.reindex(filtered.index)
    plot.line(name, observed, theme.DATA, width=1.1)
    draw_pair(plot, filtered, smoothed)
    low, high = axes.usual_range(observed, trim=0.005)
    plot.frame(*axes.usual_range(np.array([low, high]), smoothed))
    return Chart(title, PAIR_SUBTITLE, plot, data.source)


def _uncertainty(data: PageData, errors: pd.DataFrame) -> Chart:
    plot = time_plot(data, "mean squared error", digits=3)
    plot.line("From filtering", errors["filter"], theme.SMOOTHER)
    plot.line("From the parameters", errors["parameter"], theme.PURPLE)
    plot.frame(0, max(errors.max().max(), 1e-12))
    subtitle = "The two parts of the smoothed rate's error"
    return Chart("Where the uncertainty comes from", subtitle, plot, data.source)


def _parameters(fit: RealRateResult, data: PageData) -> Table:
    columns = (fit.params, fit.standard_errors(), fit.standard_errors("sandwich"))
    return Table(
        "Maximum likelihood estimates",
        ("Parameter", "Estimate", "s.e., Hessian", "s.e., sandwich"),
        [(label, *(number(c[name], 3) for c in columns)) for name, label in _PARAMETERS.items()],
        subtitle=f"Log likelihood {number(fit.loglik, 3)} on {fit.nobs} observations",
        footnote="The sandwich errors stay valid if the shocks are not normal.",
        source=data.source,
    )


def _recipe(view: RealRateView, ask: Ask) -> Recipe:
    data = chosen_real_rate(view, view.bills, ask)
    doubt = f"parameter_uncertainty={view.estimated}"
    horizon = view.horizon * data.per_year
    lines = [
        *recipes.data_lines(data),
        recipes.fit_line("fit", RealRate()),
        f"paths = fit.filtered({doubt}), fit.smoothed({doubt})",
        recipes.fan_line("fan", "fit", horizon, view, forecast=True, **view.switches),
        "uncertainty = fit.uncertainty(smoothed=True)",
        *diagnostics.diagnostic_lines("fit"),
    ]
    if data.prepared.companions:
        lines.append(
            recipes.pair_line("expected", "fit.expected_inflation", doubt)
            + ", data.companions['inflation']"
        )
        lines += recipes.percent_lines(_of_inflation(view, data), "expected")
    return Recipe(lines, [recipes.fit_command(RealRate(), data)])


PAGE = Page(
    "real-rate",
    "Real rate",
    RealRateView,
    (
        Panel(
            "overview",
            _answer,
            HEADLINE
            | beside("paths", "fan")
            | beside("expected", "uncertainty")
            | full("parameters"),
            live=True,
        ),
        diagnostics.panel(_fitted),
    ),
    _recipe,
)
