"""The Briefing page's settings, and the outlook that they ask for."""

from dataclasses import dataclass

from core.errors import InputError
from core.evaluation.outlook import Outlook, outlook
from core.evaluation.record import Record
from core.models.registry import names_in_record
from dashboard.figures.forecasters import look
from dashboard.framework.ask import Ask
from dashboard.framework.controls import Choice, Numbers
from dashboard.inputs.page_data import PageData
from dashboard.inputs.series_view import SeriesView
from dashboard.panels.controls import SEED
from dashboard.panels.record import record_so_far


@dataclass(frozen=True)
class BriefingView(SeriesView):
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
    model: str = Choice(
        "Model for the components",
        options={name: look(name).title for name in names_in_record()},
        group="Components",
    ).field("muc")
    seed: int = SEED.field(0)

    @property
    def annualised(self) -> bool:
        return self.typed == "annualised"


def chosen_outlook(view: BriefingView, data: PageData, ask: Ask) -> Outlook:
    return ask.long(outlook, data.y, start=view.start, seed=view.seed)


def finished_record(view: BriefingView, data: PageData, ask: Ask) -> tuple[Record | None, str]:
    """The record that weights the pool, or a sentence on why there is none."""
    try:
        record, finished = record_so_far(ask, data, data.per_year, data.per_year, view.seed)
    except InputError as error:
        return None, f"The models count alike. {error}"
    if finished:
        return record, ""
    return None, "Provisional: the models count alike until their forecast record is ready."
