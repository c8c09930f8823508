"""The lines that reproduce the Briefing page."""

from core.errors import InputError
from core.evaluation.forecasters import choose
from core.evaluation.history import History
from core.source_code import arguments, flags
from dashboard.framework.ask import Ask
from dashboard.framework.page import Recipe
from dashboard.inputs.page_data import PageData
from dashboard.pages.briefing.components import summarised
from dashboard.pages.briefing.side_by_side import family, members
from dashboard.pages.briefing.view import BriefingView, briefing_data
from dashboard.panels import recipes, underlying


def recipe(view: BriefingView, ask: Ask) -> Recipe:
    data = briefing_data(view, ask)
    shared = arguments(start=view.start, seed=view.seed)
    readings = arguments(readings=list(view.readings), annualised=view.annualised)
    outlook = f"core.outlook(data.y, {shared}, pool={view.pool!r}, **data.companions"
    if view.pool == "learned":
        pool_lines, commands = _learned(view, data, outlook, readings)
    else:
        pool_lines, commands = _equal(view, data, readings)
    lines = [*recipes.data_lines(data), f"outlook = {outlook})", *pool_lines]
    in_logs = ["estimates"]
    if found := view.under == "models" and members(view, ask)[0]:
        lines += ["headline, parts = data, {}"]
        for id, each in found.items():
            row = f"core.outlook(data.y, models=[{view.model!r}], {shared}).table().iloc[0]"
            lines += [each.prepared.as_python(), f"parts[{family(view)[id]!r}] = {row}"]
        lines.append("data, components = headline, pd.DataFrame(parts).T")
        in_logs.append("components")
    models = choose(None, view.pool, "core" in data.prepared.companions, view.seed).models
    commands += [recipes.fit_command(model, data) for model in models.values()]
    if measures := summarised(view, ask):
        lines += [*underlying.basket_lines(measures), "component_table = underlying.latest"]
        lines += underlying.drivers_lines("components", measures.basket)
        commands.append(underlying.command(measures))
    return Recipe([*lines, *recipes.percent_lines(data, *in_logs)], commands)


def _equal(view: BriefingView, data: PageData, readings: str) -> tuple[list[str], list[list[str]]]:
    lines = [
        f"forecast = core.forecast(data, seed={view.seed})",
        "record = forecast.record()",
        "sentence = forecast.sentence(record)",
        "fan = forecast.fan()",
        "calendar = forecast.calendar(), forecast.horizons()",
        "change = forecast.change(), forecast.next_year",
        "members = forecast.members(), forecast.next_year",
        f"chances = forecast.chances({list(view.levels)!r})",
        "fared = record and (record.by_period(), record.scores())",
        "estimates = outlook.table()",
    ]
    if view.readings:
        lines += [
            f"hypothetical = core.forecast(data, {readings}, seed={view.seed})",
            "what_if = fan, hypothetical.past(), hypothetical.fan()",
            "what_if_table = members, hypothetical.members(), hypothetical.next_year",
        ]
    return lines, [["forecast", *data.prepared.request.as_flags(), *flags(seed=view.seed)]]


def _learned(
    view: BriefingView, data: PageData, outlook: str, readings: str
) -> tuple[list[str], list[list[str]]]:
    try:
        History.of(data.prepared.history)
    except InputError:
        record, commands = "None", []
    else:
        record = f"core.evaluate(data.history, seed={view.seed}, pool='learned')"
        commands = [recipes.evaluate_command(data, seed=view.seed, pool="learned")]
    lines = [
        f"record = {record}",
        "estimates = outlook.table(record)",
        "fan = outlook.fan(outlook.names[0], record)",
        f"chances = outlook.chances({list(view.levels)!r}, record)",
    ]
    if view.readings:
        lines += [
            f"hypothetical = {outlook}, {readings})",
            "supposed = pd.Series(hypothetical.sample.values, hypothetical.sample.index)",
            f"supposed = pd.concat([data.y, supposed.iloc[-{len(view.readings)}:]])",
            f"what_if = [fan, supposed.rolling({data.per_year}).mean()]",
            "what_if.append(hypothetical.fan(hypothetical.names[0], record))",
            "what_if_table = estimates, hypothetical.table(record)",
        ]
    return lines, commands
