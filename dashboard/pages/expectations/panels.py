"""What each group expects today, through time, whether it is anchored, and who was right."""

import pandas as pd

from core.data.update import EXPECTATIONS
from core.data.us_expectations import MEASURES, has_measures
from core.errors import InputError
from core.evaluation.expectations.study import Expectations, backtest_of
from core.evaluation.forecast import Forecast, forecast
from core.models.sticky import StickyInformation
from dashboard.figures import expectations as charts
from dashboard.figures import expectations_tables as tables
from dashboard.figures.formatting import rate, signed, span
from dashboard.framework.ask import Ask
from dashboard.framework.blocks import Action, Headline, PeriodSpan, Text, Tile
from dashboard.framework.page import HEADLINE, Answer, Panel, beside, full
from dashboard.inputs.finder import PageFinder
from dashboard.inputs.page_data import PageData
from dashboard.inputs.surveys import chosen_surveys
from dashboard.pages.expectations import sentences
from dashboard.pages.expectations.view import (
    ExpectationsView,
    chosen_anchor,
    chosen_date,
    chosen_study,
    drawn,
)
from dashboard.panels.headline import past_year_tile
from dashboard.panels.record import crediting

_BY_COMMAND = (
    "This sample has no measure, and this server is offline; with a network, get them by "
    "'inflation-lab data pull expectations'."
)
_UNSCORED = (
    "That needs monthly or quarterly prices, and a measure of at most ten years whose horizon has "
    "passed."
)


def _today(view: ExpectationsView, ask: Ask) -> Answer:
    study, data = chosen_study(view, ask)
    date = chosen_date(view, study)
    yield "date", PeriodSpan(study.first_date, study.today, max(study.today - 12, study.first_date))
    now = ask.long(forecast, data.prepared, seed=view.seed)
    yield "headline", _headline(view, study, now, data, ask)
    then = now if date == study.today else ask.in_background(study.forecast, str(date))
    data = crediting(data, now)
    yield "terms", charts.term_structure(study, drawn(view, study), now, then, date, data)
    yield "moves", tables.moves(study, now, then, date, data)


def _headline(
    view: ExpectationsView, study: Expectations, now: Forecast, data: PageData, ask: Ask
) -> Headline:
    latest, tiles = ask.quick(study.latest), [past_year_tile(data)]
    long_run = latest.loc[[each.id for each in study.measures if each.is_long_run]]
    long_run = long_run[long_run["current"].astype(bool)]
    for label, column, detail in (
        ("Change in others' long run", "change_on_year", "on a year ago, in points"),
        (f"From the {study.target or 0:g}% target", "from_target", "others' long run, in points"),
    ):
        if len(values := long_run[column].dropna()):
            ends = dict.fromkeys(signed(end, 1) for end in (values.min(), values.max()))
            tiles.append(Tile(label, " to ".join(ends), detail))
    if not now.doubt:
        decade = now.horizons().iloc[-1]
        detail = f"90% range {span(decade.q05, decade.q95)}"
        tiles.insert(1, Tile("Our next ten years", rate(decade["median"]), detail))
    notes, actions = study.notes(now), []
    if has_measures(data.prepared) and not PageFinder(ask).on_a_slide(view.series, view.as_of):
        lacking = MEASURES.keys() - set(latest.index[latest["current"].astype(bool)])
        if ask.backend.library.offline:
            notes += (_BY_COMMAND,) * (not study.measures)
        elif (lacking and not (view.end or view.as_of)) or not study.measures:
            actions = [Action("Download the measures", {}, download=EXPECTATIONS)]
    return Headline(
        study.sentence(now), tiles, notes, actions, warns=bool(now.doubt or study.doubts)
    )


def _past(study: Expectations, ask: Ask) -> pd.DataFrame | None:
    """None until it is ready, and for good if the series is too short."""
    return ask.in_background(backtest_of(study).medians) if study.has_past else None


def _through_time(view: ExpectationsView, ask: Ask) -> Answer:
    study, data = chosen_study(view, ask)
    past, shown = _past(study, ask), drawn(view, study)
    for slot, long_run in (("short_run", False), ("long_run", True)):
        own = [each for each in shown if each.is_long_run == long_run]
        if own or past is not None:
            yield slot, charts.through_time(study, own, past, long_run, data)
    if study.measures:
        yield "latest", tables.latest(study, ask.quick(study.latest), data)


def _anchoring(view: ExpectationsView, ask: Ask) -> Answer:
    study, data = chosen_study(view, ask)
    if not study.measures:
        return
    table, reasons = ask.quick(study.anchoring), []
    for each in study.measures:
        if each.is_long_run and each.id not in table.index:
            try:
                study.pass_through(each.id)
            except InputError as error:
                reasons.append(f"{each.label} is left out. {error}")
    if table.empty:
        why = reasons or ["No measure at hand looks five years ahead or more."]
        yield "anchoring", Text("Anchoring needs a long-run measure", why)
        return
    id = chosen_anchor(view, study, table.index)
    fit = ask.quick(study.pass_through, id)
    yield "anchored", Headline(sentences.anchored(study, id, table.loc[id]))
    yield "pass_through", charts.pass_through(study, id, fit, table.index, data)
    yield "anchoring", tables.anchoring(study, table, reasons, data)


def _accuracy(view: ExpectationsView, ask: Ask) -> Answer:
    study, data = chosen_study(view, ask)
    if not (study.measures and study.has_past):
        return
    scores = ask.quick(study.accuracy, ask.long(backtest_of(study).medians))
    if scores.empty:
        yield "accuracy", Text("No measure can be scored", [_UNSCORED])
        return
    yield "verdict", Headline(sentences.who_was_right(scores))
    yield "errors", charts.errors(study, scores, data)
    yield "accuracy", tables.accuracy(study, scores, data)


def _revisions(view: ExpectationsView, ask: Ask) -> Answer:
    study, data = chosen_study(view, ask)
    if len(table := ask.quick(study.revisions)):
        paths = {id: _stickiness(id, view.seed, ask) for id in table.index if id in study.surveys}
        table = table if ask.pending else ask.quick(study.revisions, paths)
        yield "revisions", tables.revisions(study, table, bool(ask.pending), data)


def _stickiness(index: str, seed: int, ask: Ask) -> pd.Series | None:
    """Asked for as the Surveys page does, so that one run serves both."""
    table = chosen_surveys(index, ask, None, None).y
    fit = ask.in_background(StickyInformation(seed=seed).fit, table, start=None, end=None)
    return None if fit is None else fit.path("stickiness")["estimate"]


PANELS = (
    Panel("today", _today, HEADLINE | beside("terms", "moves"), live=True),
    Panel(
        "time",
        _through_time,
        full("short_run") | full("long_run") | full("latest"),
        "Has it moved?",
    ),
    Panel(
        "anchor",
        _anchoring,
        {"anchored": "headline", **full("pass_through"), **full("anchoring")},
        "Is it anchored?",
    ),
    Panel(
        "right",
        _accuracy,
        {"verdict": "headline", **full("errors"), **full("accuracy")},
        "Who was right?",
    ),
    Panel("revising", _revisions, full("revisions")),
)
