"""The lines that reproduce the Briefing page."""

from dataclasses import replace

from core import periods
from core.errors import InputError
from core.evaluation.history import History
from core.evaluation.run import FORECASTERS
from core.evaluation.sources import from_start
from dashboard.framework.ask import Ask
from dashboard.inputs.inflation import chosen_inflation
from dashboard.pages.briefing.components import cut_alike, family, members
from dashboard.pages.briefing.view import BriefingView
from dashboard.panels import recipes


def recipe(view: BriefingView, ask: Ask) -> recipes.Recipe:
    data = chosen_inflation(view, ask)
    shared = recipes.arguments(start=view.start, seed=view.seed)
    start = view.start and str(periods.parse_period(view.start, data.frequency, "start"))
    seed = recipes.flags(seed=view.seed or None)
    commands = [["fit", name, *recipes.series_flags(view), *seed] for name in FORECASTERS]
    try:
        History.of(from_start(data.y, view.start))
    except InputError:
        record = "None"
    else:
        record = f"core.evaluate(y.loc[{start!r}:], seed={view.seed})"
        whole = recipes.series_flags(replace(view, start=None, end=None))
        sample = recipes.flags(data_from=view.start, data_to=view.end)
        commands.append(["evaluate", *whole, *sample, *seed])
    lines = [
        *recipes.inflation_lines(view, ask),
        f"record = {record}",
        f"outlook = core.outlook(y, {shared})",
        "estimates = outlook.table(record)",
        "fan = outlook.fan(outlook.names[0], record)",
        f"chances = outlook.chances({list(view.levels)!r}, record)",
    ]
    if view.readings:
        readings = recipes.arguments(readings=list(view.readings), annualised=view.annualised)
        lines += [
            f"hypothetical = core.outlook(y, {readings}, {shared})",
            "what_if = hypothetical.fan(hypothetical.names[0], record)",
            "what_if_table = hypothetical.table(record)",
        ]
    if found := members(view, ask)[0]:
        lines.append("parts = {}")
        for id in found:
            row = f"core.outlook(y, models=[{view.model!r}], {shared}).table().iloc[0]"
            lines += recipes.inflation_lines(replace(cut_alike(view, ask), series=id), ask)
            lines.append(f"parts[{family(view)[id]!r}] = {row}")
        lines.append("components = pd.DataFrame(parts).T")
    return recipes.Recipe(lines, commands)
