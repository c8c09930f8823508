"""The one way from a request to a sample, for pages, commands, reports and Python alike."""

import functools
import inspect
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import pandas as pd

from core import periods
from core.cautions import cautions_on
from core.data.companions import Absent, find_core, find_earlier, find_survey
from core.data.finder import SURVEYED, Finder
from core.data.joining import Found, find_joined, join
from core.data.library import local_library
from core.data.published import published_changes
from core.data.real_rate import BUNDLED_ID, ex_post_real_rate
from core.data.request import CORE_OPTIONS, FILE_OPTIONS, DataRequest
from core.data.series import PriceSeries
from core.data.staleness import staleness, survey_staleness
from core.data.surveys import read_survey_table
from core.data.vintages import read_vintages
from core.errors import InputError, blaming, quoted
from core.sample import take_sample

NOT_INFLATION = ("real-rate", "surveys")
_READY_RATE = "The series holds rates, so it is taken as the ex post real rate itself."


@dataclass(frozen=True, eq=False, repr=False)
class PreparedData:
    """A sample that is ready for a model, with its source and cautions."""

    request: DataRequest
    """As it was asked, with the companion series named even if they were left to default."""
    _found: DataRequest
    """The same request, holding the data itself."""
    y: Any
    """Rates up to the end, with earlier ones than the start as lags. For surveys, their table."""
    source: str
    series: PriceSeries | None = None
    """What the rates were made from."""
    companions: dict[str, Any] = field(default_factory=dict)
    """Beside a real rate: its `bill_rate` and its `inflation`. For a forecast: `core`, `survey`.
    Any other series that the request names are under the names that a model's `fit` gives them."""
    _vintages: tuple[pd.Series, ...] = ()
    _unadjusted: PriceSeries | None = None
    omissions: tuple[str, ...] = ()
    """Why a companion is missing, and how to get it."""
    _earlier: pd.Series | None = None
    _credits: dict[str, str] = field(default_factory=dict)
    """The part of `source` that names each companion."""

    @functools.cached_property
    def changes(self) -> pd.DataFrame:
        """In each period, the percent `change_on_period` and `change_on_year` as published."""
        series = self._found.series if isinstance(self._found.series, PriceSeries) else self.series
        if series is None or self.request.subject in NOT_INFLATION:
            raise InputError("Only a price series has published changes.", "subject")
        table = published_changes(series, self._unadjusted, self.request.frequency)
        return table.loc[: self.y.index[-1]]

    @property
    def cautions(self) -> tuple[str, ...]:
        """What a reader must know about the data. Every result repeats it in its `notes`."""
        rates = self.y["inflation"] if self.request.subject == "surveys" else self.y
        return take_sample(rates, self.request.start, self.request.end).notes

    @property
    def assumptions(self) -> tuple[str, ...]:
        """What forecasts take for granted about each regressor. They are among the `cautions`."""
        return self.y.attrs.get("assumptions", ())

    @property
    def history(self) -> pd.Series | list[pd.Series]:
        """For `core.evaluate`: the rates from the start on, in every vintage if so requested."""
        if self.request.start is None:
            return list(self._vintages) or self.y
        first = periods.parse_period(
            self.request.start, periods.frequency_of(self.y.index), "start"
        )
        if first > self.y.index[-1]:
            raise InputError(
                f"The sample starts in {first}, after the data ends in {self.y.index[-1]}; choose "
                "an earlier start.",
                "start",
            )
        return [y.loc[first:] for y in self._vintages if y.index[-1] >= first] or self.y.loc[first:]

    def fit(self, model: Any) -> Any:
        """A companion series goes to a model whose `fit` has an argument of its name."""
        takes = inspect.signature(model.fit).parameters
        for name, argument in (("regressors", "exog"), ("others", "others")):
            if argument not in takes:
                self.request.refuse(f"to {type(model).__name__}", name)
        companions = {name: values for name, values in self.companions.items() if name in takes}
        with blaming(exog="regressors"):
            return model.fit(self.y, start=self.request.start, end=self.request.end, **companions)

    def as_python(self) -> str:
        """Like the request's, but with the data written out unless it is bundled or vintages."""
        return self._found.as_python()

    def __repr__(self) -> str:
        return f"<Prepared {self.request.subject} to {self.y.index[-1]}: {self.source}>"


def prepare(request: DataRequest, data_dir: str | Path | None = None) -> PreparedData:
    """The sample that `request` describes. Like `core.load`, it never makes a download."""
    return prepare_with(Finder(local_library(data_dir)), request)


def prepare_with(finder: Finder, request: DataRequest) -> PreparedData:
    if request.subject in NOT_INFLATION:
        request.refuse(f"to {request.subject}", "vintages")
        return (_surveys if request.subject == "surveys" else _real_rate)(finder, request)
    data = _inflation(finder, request)
    if data.series is not None and (joined := find_joined(finder, data.request, data.series)):
        request.refuse("beside other series", *CORE_OPTIONS)
        return finder.remembered(_with_joined, data, joined)
    if request.subject == "inflation" and not any(getattr(request, name) for name in CORE_OPTIONS):
        return data
    found, omissions = {}, []
    finders = {"core": find_core, "survey": find_survey, "earlier": find_earlier}
    # Not `data.series`, which is cut and adjusted.
    headline: Any = (
        data._found.series if isinstance(data._found.series, PriceSeries) else data.series
    )
    for name in finders if request.subject == "forecast" else ["core"]:
        try:
            found[name] = finders[name](finder, data.request, headline)
        except Absent as absence:
            if request.subject == "with-core":
                raise InputError(str(absence), name) from None
            found[name] = None
            omissions.append(str(absence))
    return finder.remembered(_with_companions, data, found, tuple(omissions))


def _with_joined(data: PreparedData, found: Found) -> PreparedData:
    y, companions, joined = join(data.y, data.request, found)
    ids_by_source: dict[str, dict[str, None]] = {}
    for series in joined:
        ids_by_source.setdefault(series.source or series.title, {})[series.id] = None
    # A copy or a download that the headline has described needs no second description.
    described = "".join(data.source.partition(",")[1:])
    credits = [
        f"{', '.join(ids)}: {source.removesuffix(described)}"
        for source, ids in ids_by_source.items()
    ]
    held: Any = {
        name: each[0] if name in ("rate", "slack") else each for name, each in found.items()
    }
    return replace(
        data,
        _found=replace(data._found, **held),
        y=y,
        source="; ".join([data.source, *credits]),
        companions=companions,
    )


def _with_companions(
    data: PreparedData, found: dict[str, Any], omissions: tuple[str, ...]
) -> PreparedData:
    """Core is cut, adjusted and averaged as the headline is."""
    request, frequency = data.request, periods.frequency_of(data.y.index)
    alike = replace(request, frequency=frequency, end=str(data.y.index[-1]))
    companions, credits, earlier = {}, {}, None
    if (core := found["core"]) is not None:
        try:
            with blaming("core"):
                companions["core"] = _from_prices(alike, alike.holding(series=core)).y
            # A publisher that the headline has named needs no second mention.
            same = core.source.partition(",")[0] == data.source.partition(",")[0]
            credits["core"] = f"; core: {core.id if same else core.source or core.title}"
        except InputError as error:
            if request.subject != "forecast" or any(getattr(request, n) for n in CORE_OPTIONS):
                raise InputError(f"Core inflation cannot be used. {error}", "core") from None
            omissions += (f"Core inflation is left out. {error}",)
    if (survey := found.get("survey")) is not None:
        companions["survey"] = survey
        if publisher := survey.attrs.get("source", "").partition(" (")[0]:
            credits["survey"] = f"; {publisher}"
    if (release := found.get("earlier")) is not None:
        with blaming("earlier"):
            earlier = _from_prices(alike, alike.holding(series=release)).y
    held: Any = {
        name: False if each is None and name != "earlier" else each for name, each in found.items()
    }
    return replace(
        data,
        _found=replace(data._found, **dict.fromkeys(CORE_OPTIONS) | held),
        source=data.source + "".join(credits.values()),
        _credits=credits,
        companions=companions,
        omissions=omissions,
        _earlier=earlier,
    )


def _inflation(finder: Finder, request: DataRequest) -> PreparedData:
    if vintages := _vintages(finder, request):
        return finder.remembered(_from_vintages, replace(request, vintages=True), vintages)
    series = finder.published(request)
    request = request if request.vintages is False else replace(request, vintages=False)
    found, stale = request.holding(series=series), _stale(series, request)
    unadjusted = finder.unadjusted(series, request.as_of)
    return finder.remembered(_from_prices, request, found, unadjusted, stale)


def cautions_of(series: PriceSeries) -> tuple[str, ...]:
    """What a fit to the whole series would say of it."""
    try:
        y = series.inflation()
    except InputError:
        return ()
    return cautions_on(y, y.attrs)


def _stale(series: PriceSeries, request: DataRequest) -> tuple[str, ...]:
    """Judged anew for each request, since it changes with the day while the data stays the same."""
    sentence = staleness(series)
    if sentence and request.end is not None:
        frequency = "quarterly" if request.subject == "real-rate" else request.frequency
        end = periods.parse_period(request.end, frequency or series.frequency, "end")
        if end.asfreq("M", "end") <= _last_month(series):
            return ()
    return (sentence,) if sentence else ()


def _last_month(series: PriceSeries) -> pd.Period:
    return series.values.index[-1].asfreq("M", "end")


def _known_by_end(series: Any, request: DataRequest) -> PriceSeries:
    """Cut at the end, and then adjusted if so requested."""
    if request.end is not None:
        last = periods.parse_period(request.end, request.frequency or series.frequency, "end")
        known = series.values.loc[: last.asfreq(series.values.index.freq, "end")]
        # With nothing left, `inflation` explains it better.
        series = series if known.empty else replace(series, values=known)
    return series.seasonally_adjusted() if request.adjust else series


def _from_prices(
    request: DataRequest,
    found: DataRequest,
    unadjusted: PriceSeries | None = None,
    stale: tuple[str, ...] = (),
) -> PreparedData:
    series = _known_by_end(found.series, request)
    y = series.inflation(request.frequency, bridge=request.bridge, end=request.end)
    y.attrs |= {"stale": stale, "stale_at": None}
    return PreparedData(
        request, found, y, series.source or series.title, series, _unadjusted=unadjusted
    )


def _vintages(finder: Finder, request: DataRequest) -> Iterable[PriceSeries] | None:
    if request.vintages:
        request.refuse("to vintages", "as_of")
    if request.vintages and request.file is None:
        request.refuse("to vintages in the data folder", "column", "units", *FILE_OPTIONS)
        if not isinstance(request.series, str):
            raise InputError("Vintages need a series' id or a file; choose one.", "vintages")
        return finder.vintages(request.series)
    if request.vintages is False or request.file is None or request.as_of:
        return None
    try:
        table = read_vintages(request.file, column=request.column)
    except InputError as error:
        if request.vintages or error.field == "column":
            raise
        return None
    if len(table.dates) == 1 and not request.vintages:
        return None
    request.refuse("to a table of vintages", "units", *FILE_OPTIONS)
    return table


def _from_vintages(request: DataRequest, vintages: Iterable[PriceSeries]) -> PreparedData:
    """Each vintage up to the first that reaches the end."""
    rates = []
    for vintage in vintages:
        newest = _from_prices(request, request.holding(series=vintage))
        rates.append(newest.y)
        last = request.end and periods.parse_period(request.end, vintage.frequency, "end")
        if last and newest.y.index[-1] >= last.asfreq(newest.y.index.freq):
            break
    return replace(newest, _found=request, _vintages=tuple(rates))


def _real_rate(finder: Finder, request: DataRequest) -> PreparedData:
    series = finder.published(request)
    if series.units == "rate" and series.rate_span != "period":
        request = replace(request, bills=None)
        found = request.holding(series=series)
        return finder.remembered(_from_ready_rate, request, found, _stale(series, request))
    if request.frequency not in (None, "quarterly"):
        raise InputError("A 3-month bill gives a quarterly real rate; choose that.", "frequency")
    bills = request.bills
    if not isinstance(bills, PriceSeries):
        bills = finder.bill_rate(bills)
        request = replace(request, bills="bundled" if bills.id == BUNDLED_ID else bills.id)
    first_to_end = min(series, bills, key=_last_month)
    # The quarterly bill rate has a note of its own on where it ends.
    stale = () if first_to_end.id == BUNDLED_ID else _stale(first_to_end, request)
    found = request.holding(series=series, bills=bills)
    return finder.remembered(_from_bills, request, found, stale)


def _from_ready_rate(request: DataRequest, found: Any, stale: tuple[str, ...]) -> PreparedData:
    series = replace(found.series, notes=(*found.series.notes, _READY_RATE))
    data = _from_prices(request, replace(found, series=series), stale=stale)
    return replace(data, _found=found, y=data.y.rename("real_rate"))


def _from_bills(request: DataRequest, found: Any, stale: tuple[str, ...]) -> PreparedData:
    last = None if request.end is None else periods.parse_period(request.end, "quarterly", "end")
    # A bill bought in the last quarter earns its real return over the next one.
    prices = _known_by_end(found.series, replace(request, end=last and last + 1))
    table = ex_post_real_rate(prices, found.bills, bridge=request.bridge).loc[:last]
    if table.empty:
        raise InputError(f"There is no real rate up to {request.end}; choose a later end.", "end")
    table.attrs |= {"stale": stale, "stale_at": None}
    source = f"{prices.source}; bill rate: {found.bills.source}"
    companions = {name: table[name] for name in ("bill_rate", "inflation")}
    return PreparedData(request, found, table["real_rate"], source, prices, companions)


def _surveys(finder: Finder, request: DataRequest) -> PreparedData:
    request.refuse("to survey data", "column", "bridge", *FILE_OPTIONS)
    if request.frequency not in (None, "quarterly"):
        raise InputError("The survey is quarterly; choose that.", "frequency")
    if isinstance(request.survey, pd.DataFrame):
        request.refuse("to a table of forecasts", "series", "file", "units", "as_of", "adjust")
        table = request.survey
    elif request.file is not None:
        unused = ["as_of", "adjust", "survey", *["units"] * (request.units != "rate")]
        request.refuse("to a table of forecasts", *unused)
        table = read_survey_table(request.file)
    elif request.series is not None:
        prices = _known_by_end(finder.published(request), request)
        request = replace(request, survey=request.survey or SURVEYED.get(prices.id))
        if request.survey is None:
            message = f"Say which of the survey's indexes goes with {quoted(prices.id)}."
            raise InputError(message, "survey")
        table = finder.survey(request.survey, prices)
    else:
        request.refuse("without a series", "units", "as_of", "adjust")
        request = replace(request, survey=request.survey or (*finder.survey_indexes(), "gdp")[0])
        table = finder.survey(request.survey)
    found = request.holding(survey=table, adjust=False)
    stale = survey_staleness(table)
    if stale and request.end is not None:
        last = periods.parse_period(request.end, "quarterly", "end")
        stale = stale if last > table.index.max() else None
    return finder.remembered(_from_table, request, found, (stale,) if stale else ())


def _from_table(request: DataRequest, found: Any, stale: tuple[str, ...]) -> PreparedData:
    table = found.survey.copy()
    table.attrs |= {"stale": stale, "stale_at": None}
    return PreparedData(request, found, table, table.attrs.get("source", ""))
