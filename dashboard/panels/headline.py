"""The top of a model's page: one sentence and a few numbers, unless they cannot be defended."""

import math
from collections.abc import Sequence

from core import periods
from core.forecasts import percent_change
from core.result import Result, digits_within, doubts_of
from dashboard.figures.formatting import UNRELIABLE, error_words, rate
from dashboard.framework.blocks import Action, Headline, Tile
from dashboard.framework.views import View
from dashboard.inputs.page_data import PageData
from dashboard.inputs.series_view import TRAVELLING
from dashboard.panels.monte_carlo import shown_error

_OFFER = "Show a trend that ignores outliers"
_UNITS = {
    False: ("The model's rates are annualised log changes, as in the papers.", "percent"),
    True: ("The model's rates are percent changes at an annual rate.", "log"),
}


def model_headline(
    view: View,
    data: PageData,
    fit: Result,
    sentence: str,
    tiles: Sequence[Tile],
    actions: Sequence[Action] = (),
    *,
    notes: Sequence[str] = (),
    leads: bool = True,
) -> Headline:
    """One that `leads` its page also says what is known of the data and its units."""
    doubts, when = doubts_of(fit), periods.in_words(fit.sample.index[-1])
    if reason := doubts.forecast or doubts.long_run:
        what = "forecast of" if doubts.forecast else "long run for"
        sentence = f"In {when} this model's {what} {data.name} is not to be trusted: {reason}."
        actions = [*_model_that_copes(view, data), *actions]
    own = [note for note in fit.notes if leads or note not in fit.sample.notes]
    units, switch = units_note(data) if leads else ("", None)
    return Headline(
        sentence,
        tiles,
        (*own, *notes),
        actions,
        units=units,
        units_switch=switch,
        warns=bool(reason),
    )


def units_note(data: PageData) -> tuple[str, Action | None]:
    if not data.in_logs:
        return "", None
    sentence, other = _UNITS[data.as_percent]
    return sentence, Action(f"Show {other} changes", {"rates": other})


def _model_that_copes(view: View, data: PageData) -> list[Action]:
    if data.prepared.request.subject != "inflation":
        return []
    settings = view.settings()
    sample = {name: settings[name] for name in TRAVELLING if settings[name]}
    pool = Action("See the pooled forecast", sample, page="briefing")
    if "robust" not in settings:
        return [Action(_OFFER, sample | {"robust": "1"}, page="explore"), pool]
    return [pool] if settings["robust"] == "1" else [Action(_OFFER, {"robust": "1"}), pool]


def newest_period_tile(data: PageData) -> Tile:
    when = periods.in_words(data.y.index[-1])
    change = data.prepared.changes["change_on_period"].iloc[-1]
    if math.isnan(change):
        return Tile(when, rate(data.y.iloc[-1]), "annualised" if data.in_logs else "as given")
    return Tile(when, rate(change), f"percent change on the {data.unit}")


def past_year_tile(data: PageData) -> Tile:
    """As the publisher gives it, whatever the units of the model."""
    latest = data.prepared.changes.iloc[-1]
    if not math.isnan(latest["change_on_year"]):
        how = "percent change" + ", unadjusted" * bool(latest["unadjusted"])
        return Tile("Past year", rate(latest["change_on_year"]), how)
    average = data.yearly.iloc[-1]
    if data.in_logs:
        return Tile("Past year", rate(percent_change(average)), "estimated across a gap")
    return Tile("Past year", rate(average), "average of the rates")


def next_year_tile(data: PageData, fit: Result, seed: int, filters_error: float | None = 0) -> Tile:
    """`filters_error` is that of a simulated fit, and None while it is being measured."""
    if doubts_of(fit).forecast:
        return Tile("Next year", UNRELIABLE, "no number is given")
    year = fit.next_year(seed=seed)
    error = None if filters_error is None else math.hypot(year.mc_error, filters_error)
    error = shown_error(data, year.median, error)
    median = rate(data.shown(year.median), digits_within(error, 1))
    return Tile("Next year", median, f"median; {error_words(error)}")
