"""Headline, core and the main aggregates through one model, which older slides show."""

import pandas as pd

from core import periods
from core.errors import InputError
from core.evaluation.outlook import side_by_side
from core.sample import take_sample
from dashboard.figures import outlook as figures
from dashboard.figures.forecasters import look
from dashboard.figures.formatting import number
from dashboard.framework.ask import Ask, NotYet
from dashboard.framework.blocks import Table
from dashboard.framework.page import Answer
from dashboard.inputs.page_data import PageData, chosen_data
from dashboard.pages.briefing.view import BriefingView, in_own_units

CPI = {
    "CPIAUCSL": "Headline",
    "CPILFESL": "Core",
    "CPIUFDSL": "Food",
    "CPIENGSL": "Energy",
    "CUSR0000SACL1E": "Core goods",
    "CUSR0000SASLE": "Core services",
    "CUSR0000SAH1": "Shelter",
}
_PCE = {"PCEPI": "Headline", "PCEPILFE": "Core"}


def family(view: BriefingView) -> dict[str, str]:
    """None for a past vintage, since the others would come as revised since."""
    return next((f for f in (CPI, _PCE) if view.series in f and not view.as_of), {})


def members(view: BriefingView, ask: Ask) -> tuple[dict[str, PageData], list[str]]:
    """The inflation of each series at hand, by its id, and a sentence for each of the others."""
    found, missing = {}, []
    # A copy of a component may be newer than the page's series; it must not run ahead.
    end = str(chosen_data(view, ask).y.index[-1])
    for id, label in family(view).items():
        try:
            found[id] = chosen_data(view, ask, series=id, end=end, units=None)
        except InputError as error:
            missing.append(f"{label} is left out. {error}")
    return found, missing


def blocks(view: BriefingView, ask: Ask) -> Answer:
    labels, (found, remarks) = family(view), members(view, ask)
    if not found:
        return
    data = in_own_units(view, chosen_data(view, ask), ask)
    ys = [each.y for each in found.values()]
    results = ask.long(side_by_side, ys, view.model, view.start, view.seed)
    fitted, rows = {}, []
    for (id, each), result in zip(found.items(), results, strict=False):
        if isinstance(result, str):
            remarks.append(f"{labels[id]} is left out. {result}")
            continue
        fitted[labels[id]] = result
        changes = each.prepared.changes.iloc[-1]
        observed = number(changes["change_on_period"], 1), number(changes["change_on_year"], 1)
        rows.append(
            [
                labels[id],
                *observed,
                *figures.estimate_cells(result, take_sample(each.y, view.start), data),
            ]
        )
        if (newest := each.y.index[-1]) != data.y.index[-1]:
            remarks.append(f"{labels[id]} ends in {periods.in_words(newest)}.")
    if not fitted:
        if ask.pending:
            raise NotYet
        return
    model, units = look(view.model).title, "percent" if data.as_percent else "log changes"
    table = Table(
        "Headline, core and components",
        ("Series", f"On the {data.unit}", "On the year", *figures.ESTIMATE_HEADER),
        rows,
        subtitle=f"Percent changes as published; then {model}, in {units} a year",
        footnote=" ".join(["Each series is fitted alone, so they need not add up.", *remarks]),
        source=data.source,
    )
    yield "component_table", table
    title = f"Their outlook ({look(view.model).short})"
    yield "components", figures.estimates_chart(title, pd.DataFrame(fitted).T, data)
