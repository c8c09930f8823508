"""The lines that reproduce the Record page."""

from dataclasses import replace

from core import periods
from dashboard.framework.ask import Ask
from dashboard.inputs.inflation import chosen_inflation
from dashboard.pages.record.view import RecordView, published_rates
from dashboard.panels import recipes


def recipe(view: RecordView, ask: Ask) -> recipes.Recipe:
    data = chosen_inflation(view, ask)
    start = view.start and str(periods.parse_period(view.start, data.frequency, "start"))
    cut = f".loc[{start!r}:]" if start else ""
    if view.vintages:
        options = recipes.arguments(
            frequency=view.frequency, bridge=view.bridge and None, end=view.end
        )
        rates = ".seasonally_adjusted()" * view.adjust + f".inflation({options}){cut}"
        file = published_rates(view, ask).file
        lines = [
            f"vintages = core.read_vintages({file!r}, column={view.series!r})",
            f"y = [vintages.as_of(date){rates} for date in vintages.dates]",
        ]
    else:
        lines = recipes.inflation_lines(view, ask)
        lines[-1] += cut
    settings = {
        "horizon": view.horizon,
        "reestimate": None if view.reestimate == "1" else int(view.reestimate) * data.per_year,
        "seed": view.seed or None,
    }
    model, origin = repr(view.model), "whole.realised().index[-1] - whole.horizon"
    if view.origin:
        origin = f"pd.Period({str(periods.parse_period(view.origin, data.frequency, 'start'))!r})"
    lines += [
        f"whole = core.evaluate({', '.join(filter(None, ['y', recipes.arguments(**settings)]))})",
        f"record = whole.between({view.since!r}, {view.until!r})",
        "scores = record.scores()",
        f"origin = whole.origins[whole.origins <= max({origin}, whole.origins[0])][-1]",
        "fans = pd.DataFrame({name: whole.forecasts(name).loc[origin] for name in whole.names}).T",
        "fans = fans.astype(float)",
        f"fan = whole.fan({model}, origin)",
        f"cumulative = record.cumulative_loss({view.loss!r})",
        f"pit = record.pit_histogram({model})",
        f"track = record.forecasts({model})",
        "weights = 100 * record.weights().drop(columns='spread')",
    ]
    command = [
        "evaluate",
        *recipes.series_flags(replace(view, start=view.since, end=view.until)),
        *recipes.flags(data_from=view.start, data_to=view.end, vintages=view.vintages, **settings),
    ]
    return recipes.Recipe(lines, [command])
