"""The Record page's settings, and the record that they ask for."""

from dataclasses import dataclass

import pandas as pd

from core import periods
from core.errors import InputError
from core.evaluation.forecasters import needs_core
from core.evaluation.record import BENCHMARK, POOL, Loss, Record
from core.models.registry import names_in_record
from dashboard.figures.forecasters import look
from dashboard.figures.record import LOSSES
from dashboard.framework.ask import Ask, NotYet
from dashboard.framework.controls import Choice, PeriodSlider, Slider, Switch
from dashboard.inputs.finder import PageFinder
from dashboard.inputs.page_data import PageData
from dashboard.panels.controls import SEED
from dashboard.panels.record import PoolView, pool_data, record_so_far


@dataclass(frozen=True)
class RecordView(PoolView):
    model: str = Choice(
        "Forecaster in the charts",
        options={name: look(name).title for name in (POOL, *names_in_record(), BENCHMARK)},
    ).field(POOL)
    origin: str | None = PeriodSlider("Origin", "Drag to see the fan as it was drawn then.").field(
        None
    )
    since: str | None = PeriodSlider("Score origins from").field(None)
    until: str | None = PeriodSlider("Score origins to").field(None)
    horizon: int | None = Slider(
        "Horizon",
        "The target is average inflation over this many periods.",
        symbol="N",
        unit="periods",
        group="Forecasts",
        low=1,
        high=36,
        whole=True,
        marks=(1, 12, 24, 36),
        automatic="a year",
    ).field(None)
    reestimate: str = Choice(
        "Estimate parameters every",
        options={"1": "Year", "2": "2 years", "5": "5 years"},
        group="Forecasts",
    ).field("1")
    vintages: bool = Switch(
        "Use the data as published then",
        "Needs a table of vintages in the data folder, and takes several times as long.",
        group="Forecasts",
    ).field(False)
    loss: Loss = Choice("The loss", options=LOSSES, shown=False).field("absolute")
    seed: int = SEED.field(0)


@dataclass(frozen=True, eq=False)
class Chosen:
    data: PageData
    whole: Record
    finished: bool
    view: RecordView

    @property
    def period(self) -> Record:
        try:
            return self.whole.between(self.view.since, self.view.until)
        except InputError as error:
            if not self.finished:
                raise NotYet from None
            message = str(error).replace("The sample's", "The period's")
            raise InputError(message, "until" if error.field == "end" else "since") from None

    @property
    def model(self) -> str:
        if self.view.model not in self.whole.names:
            cure = "the equal pool" + " and a core series" * needs_core(self.view.model)
            message = f"This record does not hold {look(self.view.model).short}; it needs {cure}."
            raise InputError(message, "model")
        return self.view.model

    @property
    def origin(self) -> pd.Period:
        """The last one up to the slider; until that is moved, the last with a known outcome."""
        origins, chosen = self.whole.origins, self.view.origin
        if chosen is None:
            period = self.data.y.index[-1] - self.whole.horizon
        else:
            period = periods.parse_period(chosen, self.data.frequency, "start")
        return origins[max(origins.searchsorted(period, "right") - 1, 0)]


def chosen_record(view: RecordView, ask: Ask) -> Chosen:
    """Only the settings of the forecasts start work: the dates and the forecaster just slice it."""
    if view.vintages and (view.as_of or view.units):
        message = "Vintages cannot be combined with a date or units of your own; switch this off."
        raise InputError(message, "vintages")
    data = pool_data(view, ask, vintages=view.vintages)
    horizon, reestimate = view.horizon or data.per_year, int(view.reestimate) * data.per_year
    record, finished = record_so_far(ask, data, view, horizon, reestimate, view.seed)
    if record is None:
        raise NotYet
    return Chosen(data, record, finished, view)


def compared_survey(view: RecordView, data: PageData, ask: Ask) -> pd.DataFrame | None:
    """The professionals' forecasts of this very index, for their row among the scores."""
    wanted = view.survey or view.pool == "learned"
    return PageFinder(ask).survey_of(data.prepared.series) if wanted else None
