"""The lines that reproduce the Briefing page."""

from core.errors import InputError
from core.evaluation.forecasters import by_name
from core.evaluation.history import History
from core.source_code import arguments
from dashboard.framework.ask import Ask
from dashboard.framework.page import Recipe
from dashboard.inputs.page_data import chosen_data
from dashboard.pages.briefing.components import family, members
from dashboard.pages.briefing.view import BriefingView
from dashboard.panels import recipes


def recipe(view: BriefingView, ask: Ask) -> Recipe:
    data = chosen_data(view, ask)
    shared = arguments(start=view.start, seed=view.seed)
    commands = [recipes.fit_command(m, data) for m in by_name(None, seed=view.seed).values()]
    try:
        History.of(data.prepared.history)
    except InputError:
        record = "None"
    else:
        record = f"core.evaluate(data.history, seed={view.seed})"
        commands.append(recipes.evaluate_command(data, seed=view.seed))
    lines = [
        *recipes.data_lines(data),
        f"record = {record}",
        f"outlook = core.outlook(data.y, {shared})",
        "estimates = outlook.table(record)",
        "fan = outlook.fan(outlook.names[0], record)",
        f"chances = outlook.chances({list(view.levels)!r}, record)",
    ]
    if view.readings:
        readings = arguments(readings=list(view.readings), annualised=view.annualised)
        lines += [
            f"hypothetical = core.outlook(data.y, {readings}, {shared})",
            "supposed = pd.Series(hypothetical.sample.values, hypothetical.sample.index)",
            f"supposed = pd.concat([data.y, supposed.iloc[-{len(view.readings)}:]])",
            f"what_if = [fan, supposed.rolling({data.per_year}).mean()]",
            "what_if.append(hypothetical.fan(hypothetical.names[0], record))",
            "what_if_table = estimates, hypothetical.table(record)",
        ]
    if found := members(view, ask)[0]:
        lines.append("parts = {}")
        for id, each in found.items():
            row = f"core.outlook(data.y, models=[{view.model!r}], {shared}).table().iloc[0]"
            lines.append(each.prepared.as_python())
            lines.append(f"parts[{family(view)[id]!r}] = {row}")
        lines.append("components = pd.DataFrame(parts).T")
    return Recipe(lines, commands)
