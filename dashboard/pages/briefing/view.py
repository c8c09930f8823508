"""The Briefing page's settings, and the outlook that they ask for."""

from dataclasses import dataclass

from core.errors import InputError
from core.evaluation.outlook import Outlook, outlook
from core.evaluation.record import Record
from core.evaluation.run import FORECASTERS
from core.evaluation.sources import from_start
from dashboard.figures.forecasters import look, record_so_far
from dashboard.framework.ask import Ask
from dashboard.framework.controls import Choice, Numbers
from dashboard.framework.views import SEED, SeriesView
from dashboard.inputs.inflation import Inflation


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
        options={name: look(name).title for name in FORECASTERS},
        group="Components",
    ).field("muc")
    seed: int = SEED.field(0)

    @property
    def annualised(self) -> bool:
        return self.typed == "annualised"


def chosen_outlook(view: BriefingView, data: Inflation, ask: Ask) -> Outlook:
    return ask.long(outlook, data.y, start=view.start, seed=view.seed)


def finished_record(view: BriefingView, data: Inflation, ask: Ask) -> tuple[Record | None, str]:
    """The record that weights the pool, or a sentence on why there is none."""
    try:
        y = from_start(data.y, view.start)
        record, finished = record_so_far(ask, y, data.per_year, data.per_year, view.seed)
    except InputError as error:
        return None, f"The models count alike. {error}"
    if finished:
        return record, ""
    return None, "Provisional: the models count alike until their forecast record is ready."
