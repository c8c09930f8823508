"""The top of the page under the learned pool, which speaks in the models' own units."""

import pandas as pd

from core import periods
from core.doubts import doubts_about
from core.evaluation.outlook import Outlook
from core.evaluation.record import POOL
from dashboard.figures import outlook as figures
from dashboard.figures.forecasters import look, share
from dashboard.figures.formatting import rate, span
from dashboard.framework.ask import Ask
from dashboard.framework.blocks import Chart, Headline, Tile
from dashboard.framework.page import Answer
from dashboard.inputs.page_data import PageData
from dashboard.pages.briefing.view import BriefingView, chosen_outlook, finished_record
from dashboard.panels.headline import (
    newest_period_tile,
    past_year_tile,
    units_note,
)


def overview(view: BriefingView, data: PageData, ask: Ask) -> Answer:
    outlook = chosen_outlook(view, data, ask)
    record, unweighted = finished_record(view, data, ask)
    table, lead = outlook.table(record), outlook.names[0]
    past = None if record is None or lead != POOL else record.scores().loc[POOL]
    past = past if past is not None and past.scored > 0 else None
    yield "headline", _headline(data, outlook, table, past, unweighted)

    footnote = unweighted or "No past fan can be scored yet."
    if record is not None and past is not None:
        footnote = (
            f"Since {periods.in_words(record.origins[0])} the pool's 90% band for the next year "
            f"has held {share(past.coverage90)} of {past.scored:,.0f} outcomes, and its 50% band "
            f"{share(past.coverage50)}, on revised data."
        )
    fan = Chart(
        f"{look(lead).short}: where {data.name} is heading",
        f"Inflation over the year up to each {data.unit}",
        figures.year_fan(data, outlook.fan(lead, record)),
        data.source,
        footnote=f"Uncertainty about the model, its state and future shocks. {footnote}",
    )
    yield "fan", fan
    yield "chances", figures.chances_table(outlook.chances(view.levels, record), data)


def _headline(
    data: PageData, outlook: Outlook, table: pd.DataFrame, past: pd.Series | None, unweighted: str
) -> Headline:
    lead, newest = table.iloc[0], outlook.sample.index[-1]
    subject = "The pool of models" if lead.name == POOL else look(lead.name).short
    sentence = (
        f"{subject} expects {data.name} of {rate(lead.next_year)} over the year to "
        f"{periods.in_words(newest + data.per_year)}, 90% range "
        f"{span(lead.next_year_lower, lead.next_year_upper)}."
    )
    long_runs = table["long_run"].dropna()
    tiles = [newest_period_tile(data), past_year_tile(data)]
    if len(long_runs):
        models = f"models: {span(long_runs.min(), long_runs.max())}"
        tiles.append(Tile("Long run, median model", rate(long_runs.median()), models))
    if past is not None:
        tiles.append(Tile("Past 90% bands held", share(past.coverage90), "of outcomes"))
    if reason := doubts_about(outlook.sample, lead.next_year).forecast:
        sentence = f"The pool's forecast of {data.name} is not to be trusted: {reason}."
    notes = [*filter(None, [unweighted]), *outlook.notes]
    return Headline(sentence, tiles, notes, units=units_note(data)[0], warns=bool(reason))
