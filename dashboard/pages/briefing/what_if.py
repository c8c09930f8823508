"""The outlook after readings that the user supposes, beside the unchanged one."""

from typing import Any, NamedTuple

import pandas as pd

from core import periods
from core.periods import joined
from core.sample import Sample
from dashboard.figures import outlook as figures
from dashboard.figures.forecast import member_label
from dashboard.figures.forecasters import look
from dashboard.figures.formatting import number
from dashboard.framework.ask import Ask, NotYet
from dashboard.framework.blocks import Action, Chart, Table
from dashboard.framework.page import Answer, Panel
from dashboard.inputs.page_data import PageData
from dashboard.pages.briefing.view import (
    BriefingView,
    briefing_data,
    chosen_forecast,
    chosen_outlook,
    finished_record,
)


class _Comparison(NamedTuple):
    sample: Sample
    fans: list[pd.DataFrame]
    """Without the readings, and with them."""
    header: tuple[str, ...]
    estimates: pd.DataFrame
    remarks: list[str]


def _answer(view: BriefingView, ask: Ask) -> Answer:
    if not view.readings:
        return
    data, count = briefing_data(view, ask), len(view.readings)
    compare = _by_learned_pool if view.pool == "learned" else _by_equal_pool
    found = compare(view, data, ask, {"readings": view.readings, "annualised": view.annualised})
    rates = pd.Series(found.sample.values[-count:], found.sample.index[-count:])
    when = " to ".join(dict.fromkeys(periods.in_words(period) for period in rates.index[[0, -1]]))
    typed = joined([f"{reading:g}%".replace("-", "−") for reading in view.readings])
    premise = f"Hypothetical, not data: {when} at {typed}"
    if view.annualised:
        premise += f" annualised{', in log changes' * data.in_logs}."
    else:
        premise += f" on the {data.unit}, or {number(data.shown(rates.mean()), 1)}% annualised."
    yearly = pd.concat([data.y, rates]).rolling(data.per_year).mean()
    path = pd.concat([data.yearly.iloc[-1:], yearly.iloc[-count:]])
    chart = Chart(
        "Hypothetical: the pool's fan after these readings",
        f"Inflation over the year up to each {data.unit}",
        figures.what_if_fan(data, found.fans[0], path, found.fans[1]),
        data.source,
        footnote=" ".join([premise, *found.remarks]),
    )
    yield "what_if", chart
    table = Table(
        "Hypothetical: the estimates after them",
        found.header,
        [[str(label), *map(number, row)] for label, row in found.estimates.iterrows()],
        subtitle="In percent; the what-if's next year follows its last reading",
        footnote=chart.footnote,
        source=data.source,
        actions=[Action("Clear the what-if", {"readings": ""})],
    )
    yield "what_if_table", table


def _by_equal_pool(view: BriefingView, data: PageData, ask: Ask, readings: Any) -> _Comparison:
    both = chosen_forecast(view, data, ask), chosen_forecast(view, data, ask, **readings)
    medians = [{"pool": each.next_year["median"], **each.members()["median"]} for each in both]
    held = {
        "core-trend": "Core is supposed to change by as much.",
        "survey": "The survey stays as it is.",
    }
    return _Comparison(
        both[1].sample,
        [data.drawn_as_given(each.fan()) for each in both],
        ("Member", "Next year", "What if"),
        pd.DataFrame(medians).T.rename(member_label),
        [remark for name, remark in held.items() if name in medians[1]],
    )


def _by_learned_pool(view: BriefingView, data: PageData, ask: Ask, readings: Any) -> _Comparison:
    both = chosen_outlook(view, data, ask), chosen_outlook(view, data, ask, **readings)
    if ask.pending:
        # Pools of different models would show a change that the readings did not cause.
        raise NotYet
    record, unweighted = finished_record(view, data, ask)
    tables = both[0].table(record).align(both[1].table(record), "left", axis=0)
    columns = [table[what] for what in ("long_run", "next_year") for table in tables]
    left_out = [f"{look(n).short} is left out. {why}" for n, why in both[1].failures.items()]
    return _Comparison(
        both[1].sample,
        [each.fan(each.names[0], record) for each in both],
        ("Model", "Long run", "What if", "Next year", "What if"),
        pd.concat(columns, axis=1).rename(lambda name: look(name).short),
        [unweighted or "The pool keeps its weights.", *left_out],
    )


PANEL = Panel(
    "what-if", _answer, {"what_if": "wide", "what_if_table": "narrow"}, "What if? (hypothetical)"
)
