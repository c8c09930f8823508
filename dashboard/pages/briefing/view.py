"""The Briefing page's settings, and the outlook that they ask for."""

from dataclasses import dataclass
from typing import Any

from core.errors import InputError
from core.evaluation.forecast import Forecast, forecast
from core.evaluation.forecasters import needs_core
from core.evaluation.outlook import Outlook, outlook
from core.evaluation.record import Record
from core.models.registry import names_in_record
from dashboard.figures.forecasters import look
from dashboard.framework.ask import Ask
from dashboard.framework.controls import Choice, Numbers
from dashboard.inputs.page_data import PageData, in_percent
from dashboard.panels.controls import SEED
from dashboard.panels.record import PoolView, pool_data, record_so_far


@dataclass(frozen=True)
class BriefingView(PoolView):
    levels: tuple[float, ...] = Numbers(
        "Levels",
        "The chances are for next year's inflation below, between and above these, in percent.",
        group="Chances",
        placeholder="2 3",
        most=6,
    ).field((2.0, 3.0))
    readings: tuple[float, ...] = Numbers(
        "Next readings",
        "One number for each coming period, seasonally adjusted if the series is.",
        group="What if",
        placeholder="0.3 0.4 0.2",
    ).field(())
    typed: str = Choice(
        "The readings are",
        options={"change": "% change", "annualised": "Annualised"},
        group="What if",
    ).field("change")
    under: str = Choice(
        "Under the headline",
        options={"sectors": "Breadth and drivers", "models": "The main aggregates, by a model"},
        group="Components",
        in_older_slides="models",
    ).field("sectors")
    model: str = Choice(
        "Model for the components",
        options={name: look(name).title for name in names_in_record() if not needs_core(name)},
        group="Components",
        only_if={"under": ("models",)},
    ).field("muc")
    seed: int = SEED.field(0)

    @property
    def annualised(self) -> bool:
        return self.typed == "annualised"


def briefing_data(view: BriefingView, ask: Ask) -> PageData:
    return in_own_units(view, pool_data(view, ask), ask)


def in_own_units(view: BriefingView, data: PageData, ask: Ask) -> PageData:
    """Percent changes, except under the learned pool, whose slides were saved in log changes."""
    return data if view.pool == "learned" else ask.quick(in_percent, data)


def chosen_forecast(view: BriefingView, data: PageData, ask: Ask, **supposed: Any) -> Forecast:
    return ask.long(forecast, data.prepared, seed=view.seed, **supposed)


def chosen_outlook(view: BriefingView, data: PageData, ask: Ask, **supposed: Any) -> Outlook:
    settings: Any = {"start": view.start, "seed": view.seed, "pool": view.pool}
    return ask.long(outlook, data.y, **settings, **data.prepared.companions, **supposed)


def finished_record(view: BriefingView, data: PageData, ask: Ask) -> tuple[Record | None, str]:
    """The record that weights the learned pool, or a sentence on why there is none."""
    try:
        record, finished = record_so_far(ask, data, view, data.per_year, data.per_year, view.seed)
    except InputError as error:
        return None, f"The models count alike. {error}"
    if finished:
        return record, ""
    return None, "Provisional: the models count alike until their forecast record is ready."
