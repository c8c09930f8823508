"""How well each measure has forecast the headline."""

import pandas as pd

from core import periods
from core.data.basket import Basket
from core.errors import InputError
from core.evaluation import measures
from dashboard.figures.formatting import number, p_value, signed
from dashboard.framework.ask import Ask
from dashboard.framework.blocks import Action, Table, Text
from dashboard.framework.page import Answer, Panel, full
from dashboard.inputs.baskets import caption
from dashboard.pages.sectors.view import SectorsView, chosen_basket, has_data


def lines(view: SectorsView, basket: Basket) -> list[str]:
    try:
        measures.measure_record(basket)
    except InputError:
        return []
    trend = ", fit.filtered()['estimate']" * view.score_trend
    return [f"record = core.measure_record(basket, {view.low:.12g}, {view.high:.12g}{trend})"]


def _table(scores: pd.DataFrame, basket: Basket, actions: list[Action]) -> Table:
    rival = "core" if "core" in scores.index else "headline"
    rows = [
        [
            measures.TITLES[str(name)],
            *map(number, row[["rmse", "relative"]]),
            signed(row["bias"]),
            p_value(row[f"p_{rival}"]),
        ]
        for name, row in scores.iterrows()
    ]
    first, last = (
        periods.in_words(pd.Period(scores.attrs["origins"][e])) for e in ("first", "last")
    )
    return Table(
        measures.verdict(scores).removesuffix("."),
        ("Measure", "RMSE", "Relative to headline", "Mean error", f"p against {rival}"),
        rows,
        subtitle=f"Each 12-month rate as a forecast of next year's headline, {first} to {last}",
        footnote="The past year's headline is the Record page's benchmark. A p below 0.05 marks a "
        f"difference that is unlikely to be chance. {measures.HINDSIGHT}",
        source=caption(basket),
        actions=actions,
    )


def _answer(view: SectorsView, ask: Ask) -> Answer:
    if not has_data(view, ask):
        return
    basket = chosen_basket(view, ask)
    try:
        scores = measures.measure_record(basket, view.low, view.high)
    except InputError as error:
        yield "record", Text("The measures have no record here", [str(error)])
        return
    if view.score_trend:
        trend = ask.in_background(measures.real_time_trend, basket, view.seed)
        # The short fit that it starts from publishes results of its own.
        if not ask.pending:
            scores = measures.measure_record(basket, view.low, view.high, trend)
    switch = {"score_trend": "" if view.score_trend else "1"}
    action = Action("Score the trend too (about a minute)", switch, view.score_trend)
    yield "record", _table(scores, basket, [action])


PANEL = Panel("record", _answer, full("record"), "Do the measures forecast?")
