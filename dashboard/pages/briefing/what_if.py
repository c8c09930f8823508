"""The outlook after readings that the user supposes, beside the unchanged one."""

import pandas as pd

from core import periods
from core.evaluation.outlook import outlook
from core.periods import joined
from dashboard.figures import outlook as figures
from dashboard.figures.forecasters import look
from dashboard.figures.formatting import number
from dashboard.framework.ask import Ask, NotYet
from dashboard.framework.blocks import Action, Chart, Table
from dashboard.framework.page import Answer, Panel
from dashboard.inputs.page_data import chosen_data
from dashboard.pages.briefing.view import BriefingView, chosen_outlook, finished_record


def _answer(view: BriefingView, ask: Ask) -> Answer:
    if not view.readings:
        return
    data = chosen_data(view, ask)
    actual = chosen_outlook(view, data, ask)
    supposed = ask.long(
        outlook,
        data.y,
        start=view.start,
        readings=view.readings,
        annualised=view.annualised,
        seed=view.seed,
    )
    if ask.pending:
        # Pools of different models would show a change that the readings did not cause.
        raise NotYet
    record, unweighted = finished_record(view, data, ask)
    sample, count = supposed.sample, len(view.readings)
    rates = pd.Series(sample.values[-count:], sample.index[-count:])
    when = " to ".join(dict.fromkeys(periods.in_words(period) for period in rates.index[[0, -1]]))
    typed = joined([f"{reading:g}%".replace("-", "−") for reading in view.readings])
    premise = f"Hypothetical, not data: {when} at {typed}"
    if view.annualised:
        premise += " annualised."
    else:
        premise += f" on the {data.unit}, or {number(rates.mean(), 1)}% annualised."
    lead = supposed.names[0]
    unchanged = actual.fan(lead if lead in actual.names else actual.names[0], record)
    plot = figures.what_if_fan(data, unchanged, rates, supposed.fan(lead, record))
    chart = Chart(
        f"Hypothetical: the fan after these readings ({look(lead).short})",
        f"Inflation over the year up to each {data.unit}",
        plot,
        data.source,
        footnote=f"{premise} {unweighted}".strip(),
    )
    yield "what_if", chart

    before, after = actual.table(record).align(supposed.table(record), "left", axis=0)
    rows = [
        [
            look(name).short,
            *(
                number(table.loc[name, what])
                for what in ("long_run", "next_year")
                for table in (before, after)
            ),
        ]
        for name in before.index
    ]
    left_out = [f"{look(n).short} is left out. {why}" for n, why in supposed.failures.items()]
    held = "Every model is fitted again; the pool keeps its weights."
    table = Table(
        "Hypothetical: the estimates after them",
        ("Model", "Long run", "What if", "Next year", "What if"),
        rows,
        subtitle="In percent; the what-if's next year follows its last reading",
        footnote=" ".join([premise, held, *left_out]),
        source=data.source,
        actions=[Action("Clear the what-if", {"readings": ""})],
    )
    yield "what_if_table", table


PANEL = Panel(
    "what-if", _answer, {"what_if": "wide", "what_if_table": "narrow"}, "What if? (hypothetical)"
)
