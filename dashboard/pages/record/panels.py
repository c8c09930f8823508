"""The verdict, the fans of one origin, and the record through time."""

import pandas as pd

from core import periods
from core.data.basket import cpi, pce
from core.evaluation.record import BENCHMARK, POOL, SURVEY, Record
from dashboard.figures import record as figures
from dashboard.figures.forecast import periods_table
from dashboard.figures.forecasters import look, share
from dashboard.figures.formatting import number, p_value
from dashboard.framework.ask import Ask
from dashboard.framework.blocks import Action, Estimate, Headline, PeriodSpan, Tile
from dashboard.framework.page import HEADLINE, Answer, Panel, beside, full
from dashboard.inputs.finder import PageFinder
from dashboard.pages.record.view import Chosen, RecordView, chosen_record, compared_survey


def _verdict(view: RecordView, ask: Ask) -> Answer:
    chosen = chosen_record(view, ask)
    first, last = chosen.whole.origins[[0, -1]]
    yield "since", PeriodSpan(first, last, first)
    yield "until", PeriodSpan(first, last, last)
    yield "horizon", Estimate(chosen.data.per_year)
    record = chosen.period
    finder = PageFinder(ask)
    survey = compared_survey(view, chosen.data, ask)
    scores = record.scores(survey)
    offer = not view.vintages and finder.vintage_files()
    actions = [Action("Use the data as published then", {"vintages": "1"})] if offer else []
    if view.series in (cpi.ID, pce.ID):
        actions.append(
            Action(
                "See how the median and trimmed mean fared", {"basket": view.series}, page="sectors"
            )
        )
    yield "headline", _headline(chosen, record, scores, actions)
    yield "scores", figures.score_table(record, scores, chosen.data)
    if survey is not None and len(beside := record.beside_professionals(survey)):
        yield "professionals", figures.professionals_table(record, beside, chosen.data)


def _headline(
    chosen: Chosen, record: Record, scores: pd.DataFrame, actions: list[Action]
) -> Headline:
    notes = (*record.notes, *chosen.data.prepared.omissions)
    pool, since = scores.loc[POOL], periods.in_words(record.origins[0])
    if pd.isna(pool.relative_rmse):
        sentence = f"No forecast made from {since} can be scored yet."
        return Headline(sentence, notes=notes, actions=actions)
    if chosen.finished:
        span = f"From {since} to {periods.in_words(record.origins[-1])}"
    else:
        span = f"So far, from {since} to {periods.in_words(record.origins[-1])},"
    gain = round(100 * (1 - pool.relative_rmse))
    errors = f"{abs(gain):,}% {'smaller' if gain > 0 else 'larger'} than" if gain else "as large as"
    sentence = (
        f"{span} the pool's errors in forecasting {chosen.data.name} were {errors} the "
        f"benchmark's, and its 90% bands held {share(pool.coverage90)} of outcomes."
    )
    best = scores.drop([POOL, BENCHMARK, SURVEY], errors="ignore")["crps"].idxmin()
    test = "too few outcomes to test"
    if pd.notna(pool.dm_pvalue):
        test = f"Diebold-Mariano p {'= ' * bool(pool.dm_pvalue >= 0.001)}{p_value(pool.dm_pvalue)}"
    tiles = [
        Tile("Pool's RMSE", number(pool.rmse), f"benchmark {number(scores.rmse[BENCHMARK])}"),
        Tile("Relative RMSE", number(pool.relative_rmse), test),
        Tile("Best single model", look(best).short, "by CRPS, in hindsight"),
    ]
    units = "Forecasts and errors are in annualised log changes." * chosen.data.in_logs
    return Headline(sentence, tiles, notes, actions, units=units)


def _then(view: RecordView, ask: Ask) -> Answer:
    chosen = chosen_record(view, ask)
    record, origin = chosen.whole, chosen.origin
    yield "origin", PeriodSpan(record.origins[0], record.origins[-1], origin)
    yield "fan", figures.fan_then(record, chosen.model, origin, chosen.data)
    yield "fans", figures.all_fans_then(record, origin, chosen.data)


def _through_time(view: RecordView, ask: Ask) -> Answer:
    chosen = chosen_record(view, ask)
    record, data = chosen.period, chosen.data
    yield "cumulative", figures.cumulative_chart(record, view.loss, chosen.model, data)
    yield "pit", figures.pit_chart(record, chosen.model, data)
    yield "track", figures.track_chart(record, chosen.model, data)
    yield "weights", figures.weights_chart(record, data)
    if len(scores := record.by_period(chosen.model)):
        ahead = figures.horizon_in_words(record)
        yield "periods", periods_table(scores, chosen.model, ahead, data)


PANELS = (
    Panel("verdict", _verdict, HEADLINE | full("scores") | {"professionals": "note"}, live=True),
    Panel("then", _then, {"fan": "wide", "fans": "narrow"}, "As it looked then", live=True),
    Panel(
        "time",
        _through_time,
        beside("cumulative", "pit") | beside("track", "weights") | full("periods"),
        "Through time",
    ),
)
