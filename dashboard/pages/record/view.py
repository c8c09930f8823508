"""The Record page's settings, and the record that they ask for."""

import functools
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeVar

import pandas as pd

from core import periods
from core.errors import InputError
from core.evaluation import sources
from core.evaluation.record import BENCHMARK, POOL, Loss, Record
from core.evaluation.run import FORECASTERS
from core.runtime import work
from dashboard.figures.forecasters import look, record_so_far
from dashboard.figures.record import LOSSES
from dashboard.framework.ask import Ask, NotYet
from dashboard.framework.controls import Choice, PeriodSlider, Slider, Switch
from dashboard.framework.views import SEED, TRAVELLING, SeriesView
from dashboard.inputs.inflation import Inflation, chosen_inflation
from dashboard.inputs.surveys import chosen_surveys, indexes_in_folder
from dashboard.inputs.vintages import Releases

Value = TypeVar("Value")
Stamps = tuple[tuple[str, int], ...]


@dataclass(frozen=True)
class RecordView(SeriesView):
    model: str = Choice(
        "Forecaster in the charts",
        options={name: look(name).title for name in (POOL, *FORECASTERS, BENCHMARK)},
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
class Published:
    file: str
    rates: list[pd.Series]


@dataclass(frozen=True, eq=False)
class Chosen:
    data: Inflation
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
    data = chosen_inflation(view, ask)
    if view.vintages:
        published = published_rates(view, ask)
        y, last = published.rates, periods.in_words(published.rates[-1].index[-1])
        source = f"Source: vintages in {published.file}; to {last}."
        source += " Seasonally adjusted here." * view.adjust
        data = replace(data, y=y[-1], source=source)
    else:
        y = sources.from_start(data.y, view.start)
    horizon, reestimate = view.horizon or data.per_year, int(view.reestimate) * data.per_year
    record, finished = record_so_far(ask, y, horizon, reestimate, view.seed)
    if record is None:
        raise NotYet
    return Chosen(data, record, finished, view)


def vintage_files(ask: Ask) -> list[Path]:
    return sources.vintage_files(ask.backend.library.data_dir)


def published_rates(view: RecordView, ask: Ask) -> Published:
    if view.as_of or view.units:
        message = "Vintages cannot be combined with a date or units of your own; switch this off."
        raise InputError(message, "vintages")
    sample = SeriesView(**{name: getattr(view, name) for name in TRAVELLING})

    def from_folder() -> Releases:
        # With the times of change in the key, a replaced file is read again.
        files = [file for file in vintage_files(ask) if file.is_file()]
        stamps = tuple((str(file), file.stat().st_mtime_ns) for file in files)
        # A copy is keyed on its content, so a slide of this view finds the same record.
        return replace(ask.long(_here, _read, stamps, view.series))

    releases = ask.data(f"vintages:{view.series}", Releases, from_folder)
    return ask.long(_here, _published, releases, sample)


def survey(view: RecordView, ask: Ask) -> pd.DataFrame | None:
    index = sources.SURVEYED.get(view.series)
    if index is None or not (f"survey:{index}" in ask.supplied or index in indexes_in_folder(ask)):
        return None
    try:
        return chosen_surveys(index, ask).table
    except InputError:
        return None


def _here(read: Callable[..., Value], *arguments: object) -> Value:
    # A cluster's workers do not have the data folder.
    with work.running_on(None):
        return work.run_one(functools.partial(read, *arguments), "Reading the vintages")


def _read(stamps: Stamps, series: str) -> Releases:
    return Releases.of(*sources.find_vintages([Path(path) for path, _ in stamps], series))


def _published(releases: Releases, sample: SeriesView) -> Published:
    options = sample.frequency, sample.bridge, sample.adjust, sample.start, sample.end
    rates = [y for y in sources.published_rates(releases, *options) if len(y)]
    if not rates:
        raise InputError("The vintages end before the sample starts; start earlier.", "start")
    return Published(releases.file, rates)
