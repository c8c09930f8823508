"""The lines that reproduce the Record page."""

from core import periods
from core.source_code import arguments, expression
from dashboard.framework.ask import Ask
from dashboard.framework.page import Recipe
from dashboard.pages.record.view import RecordView, compared_survey
from dashboard.panels import recipes
from dashboard.panels.record import pool_data


def recipe(view: RecordView, ask: Ask) -> Recipe:
    data = pool_data(view, ask, vintages=view.vintages)
    survey = compared_survey(view, data, ask)
    settings = {
        "horizon": view.horizon,
        "reestimate": None if view.reestimate == "1" else int(view.reestimate) * data.per_year,
        "seed": view.seed,
        "pool": view.pool,
    }
    model, origin = repr(view.model), "whole.realised().index[-1] - whole.horizon"
    if view.origin:
        origin = f"pd.Period({str(periods.parse_period(view.origin, data.frequency, 'start'))!r})"
    lines = [
        *recipes.data_lines(data),
        *([] if survey is None else [f"survey = {expression(survey)}"]),
        f"whole = core.evaluate(data.history, {arguments(**settings)}, **data.companions)",
        f"record = whole.between({view.since!r}, {view.until!r})",
        f"scores = record.scores({'' if survey is None else 'survey'})",
        *["professionals = record.beside_professionals(survey)"] * (survey is not None),
        f"origin = whole.origins[whole.origins <= max({origin}, whole.origins[0])][-1]",
        "fans = pd.DataFrame({name: whole.forecasts(name).loc[origin] for name in whole.names}).T",
        "fans = fans.astype(float)",
        f"fan = whole.fan({model}, origin)",
        f"cumulative = record.cumulative_loss({view.loss!r})",
        f"pit = record.pit_histogram({model})",
        f"track = record.forecasts({model})",
        "weights = 100 * record.weights().drop(columns='spread'), record.weights()['spread']",
        f"periods = record.by_period({model})",
    ]
    command = recipes.evaluate_command(data, start=view.since, end=view.until, **settings)
    return Recipe(lines, [command])
