"""Every model by itself: its estimates, and what the newest figure did to them."""

from dashboard.figures import outlook as figures
from dashboard.figures.forecasters import look
from dashboard.framework.ask import Ask
from dashboard.framework.page import Answer, Panel, beside, full
from dashboard.pages.briefing.view import (
    BriefingView,
    briefing_data,
    chosen_outlook,
    finished_record,
)


def _estimates(view: BriefingView, ask: Ask) -> Answer:
    data = briefing_data(view, ask)
    outlook = chosen_outlook(view, data, ask)
    record = finished_record(view, data, ask)[0] if view.pool == "learned" else None
    table = outlook.table(record)
    weights = None if record is None else record.weights().iloc[-1]
    yield "models", figures.model_table(outlook, table, weights, data)
    named = table.rename(lambda name: look(name).short)
    yield "estimates", figures.estimates_chart("What each model says", named, data)


def _news(view: BriefingView, ask: Ask) -> Answer:
    data = briefing_data(view, ask)
    yield "news", figures.news_table(chosen_outlook(view, data, ask).table(), data)


PANEL = Panel(
    "models", _estimates, beside("models", "estimates"), "Cross-check: the papers' models"
)
NEWS = Panel("news", _news, full("news"), "What the newest figure changed")
