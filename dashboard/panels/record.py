"""The pool's settings and the forecast record, which the Record and Briefing pages share."""

from dataclasses import dataclass, replace
from typing import Any

from core.errors import blaming
from core.evaluation.forecast import Forecast
from core.evaluation.record import PoolRule, Record
from core.evaluation.run import evaluate
from dashboard.framework.ask import Ask
from dashboard.framework.controls import Choice, SeriesPicker, Switch
from dashboard.inputs.finder import UPLOAD_PREFIX, PageFinder
from dashboard.inputs.page_data import PageData, chosen_data
from dashboard.inputs.series_view import SeriesView

_IF_EQUAL = {"pool": ("equal",)}


@dataclass(frozen=True)
class PoolView(SeriesView):
    pool: PoolRule = Choice(
        "Rule",
        "Up to four forecasts count alike, or the papers' models count by their record.",
        options={"equal": "Equal", "learned": "Learned"},
        group="Pool",
        in_older_slides="learned",
    ).field("equal")
    core: str = SeriesPicker(
        "Core inflation",
        "For your own series, upload its core too.",
        options={"own": "The series' own", "none": "Leave it out"},
        group="Pool",
        only_if=_IF_EQUAL,
    ).field("own")
    survey: bool = Switch(
        "Include the survey",
        "The professionals' latest, for US prices.",
        group="Pool",
        only_if=_IF_EQUAL,
    ).field(True)


def pool_data(view: PoolView, ask: Ask, **changes: Any) -> PageData:
    """With the companions that the view's pool takes."""
    if view.pool == "learned":
        return chosen_data(view, ask, **changes)
    core: Any = {"own": None, "none": False}.get(view.core, view.core)
    if view.core.startswith(UPLOAD_PREFIX):
        with blaming("core"):
            core = PageFinder(ask).series(view.core)
    survey = None if view.survey else False
    return chosen_data(view, ask, subject="forecast", core=core, survey=survey, **changes)


def crediting(data: PageData, forecast: Forecast) -> PageData:
    """For what rests on today's pool alone, and not on its record."""
    source = data.source.replace(data.prepared.source, forecast.source_of(data.prepared))
    return data if source == data.source else replace(data, source=source)


def record_so_far(
    ask: Ask, data: PageData, view: PoolView, horizon: int, reestimate: int, seed: int
) -> tuple[Record | None, bool]:
    """The whole history's record, and whether it is finished."""
    waiting, y = len(ask.pending), data.prepared.history
    settings: Any = {"horizon": horizon, "reestimate": reestimate, "seed": seed, "pool": view.pool}
    record = ask.in_background(evaluate, y, **settings, **data.prepared.companions)
    return record, len(ask.pending) == waiting
