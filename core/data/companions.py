"""What goes with a headline series into a forecast: its core, the survey and its last release."""

import contextlib
from dataclasses import replace
from typing import Any

import pandas as pd

from core.data.finder import SURVEYED, Files, Finder, find_vintages
from core.data.folder import FileStamp, Folder, read
from core.data.request import CORE_OPTIONS, DataRequest
from core.data.series import PriceSeries
from core.data.sources.bundle import bundled_series
from core.data.survey_dates import by_origin
from core.data.surveys import PRICES_OF, TEN_YEARS, SurveyIndex
from core.data.vintages import Vintages, read_vintages
from core.errors import InputError, blaming, quoted
from core.periods import Frequency
from core.sample import published

CORE_OF = {
    "CPIAUCSL": "CPILFESL",
    "CPIAUCNS": "CPILFESL",
    "PCEPI": "PCEPILFE",
    "HICP_EA": "HICP_EA_CORE",
    "HICP_EA_SA": "HICP_EA_CORE_SA",
}
# The best first. The survey has asked about the CPI for 26 years longer than about PCE prices.
SURVEYS_FOR: dict[str, tuple[SurveyIndex, ...]] = {
    **{id: (index,) for id, index in SURVEYED.items()},
    "CPIAUCNS": ("cpi",),
    "PCEPI": ("cpi", "pce"),
}


class Absent(InputError):
    """A companion that is welcome, but is not at hand."""


def find_core(finder: Finder, request: DataRequest, headline: PriceSeries) -> PriceSeries | None:
    """A user's file has a core only if the request says so, whatever its column is called."""
    if request.core is False:
        return None
    if request.core is None and request.core_file is None and request.core_column is None:
        return _usual_core(finder, request, headline)
    if request.vintages:
        request.refuse("to vintages, since core would come as revised", *CORE_OPTIONS)
    if isinstance(request.core, PriceSeries):
        return request.core
    if isinstance(request.core, str):
        with blaming("core"):
            core = finder.series(request.core, request.as_of)
    elif request.core_file is None and request.file is None:
        raise InputError("--core-column needs a file; add --core-file.", "core_column")
    else:
        own: Any = {"series": None, "column": request.core_column}
        own |= {} if request.core_file is None else {"file": request.core_file, "as_of": None}
        with blaming(column="core_column", file="core_file", series="core_file"):
            core = finder.published(replace(request, **own))
    if core.values.equals(headline.values):
        raise InputError(
            f"The core series {quoted(core.id)} is the headline itself; choose each by its own "
            "column.",
            "core_column",
        )
    return core


def _usual_core(finder: Finder, request: DataRequest, headline: PriceSeries) -> PriceSeries | None:
    id, needed = CORE_OF.get(_named(request)), request.subject == "with-core"
    if id is None:
        if needed:
            raise InputError(
                f"No core series is known for {quoted(headline.id)}; give one with --core-column, "
                "--core-file or --core.",
                "core",
            )
        return None
    if request.vintages:
        raise Absent("Core inflation is left out, since it would come as revised later.")
    if not (needed or finder.has_beside(_named(request), request.as_of, id, then=True)):
        flags = f" --as-of {request.as_of}" if request.as_of else ""
        raise Absent(f"Core inflation is left out, as {id} is not at hand; {_pull(id + flags)}")
    try:
        return finder.series(id, request.as_of)
    except InputError as error:
        raise Absent(f"Core inflation is left out. {error}" if not needed else str(error)) from None


def find_survey(finder: Finder, request: DataRequest, headline: PriceSeries) -> pd.DataFrame | None:
    """A table `by_origin`. If it asks about another index, `surveyed` holds that one's rates."""
    if request.survey is False or isinstance(request.survey, pd.DataFrame):
        return None if request.survey is False else request.survey
    id = _named(request)
    indexes: Any = (request.survey,) if request.survey else SURVEYS_FOR.get(id)
    if not indexes:
        return None
    name, frequency = "survey by origin", request.frequency or headline.frequency

    def from_folder() -> pd.DataFrame:
        index, table = finder.survey_forecasts(indexes)
        is_own = index == SURVEYS_FOR.get(id, (None,))[-1]
        other = None if is_own else finder.library.load(PRICES_OF[index], download=False)
        return finder.remembered(_dated, table, frequency, other)

    if finder.on_a_slide(id, request.as_of) and not finder.is_supplied(name):
        return None
    try:
        return finder.supplied_or(name, pd.DataFrame, from_folder)
    except InputError as error:
        if request.survey:
            raise
        cause = (
            f". {error}"
            if finder.library.workbooks()
            else f", as it is not at hand; {_pull('survey')}"
        )
        raise Absent(f"The survey is left out{cause}") from None


def _dated(table: pd.DataFrame, frequency: Frequency, other: PriceSeries | None) -> pd.DataFrame:
    dated = by_origin(table, frequency, table.get(TEN_YEARS))
    if other is not None:
        rates = other.inflation(frequency)
        dated["surveyed"] = rates.where(published(rates))
    return dated


def find_earlier(finder: Finder, request: DataRequest, headline: PriceSeries) -> PriceSeries | None:
    """The release before this one. Cutting revised data at an `end` does not make it a release."""
    if isinstance(request.earlier, PriceSeries) or request.end is not None or request.vintages:
        return request.earlier
    if request.file is not None and request.as_of is not None:
        return _release_before(headline, read_vintages(request.file, column=request.column))
    id, name = _named(request), "earlier release"
    if not id or (finder.on_a_slide(id, request.as_of) and not finder.is_supplied(name)):
        return None

    def kept() -> PriceSeries:
        files = Folder(finder.library.data_dir).previous(id), finder.vintage_files()
        if found := finder.remembered(_kept_release, headline, *files, id):
            return found
        raise Absent("")

    try:
        return finder.supplied_or(name, PriceSeries, kept)
    except Absent:
        return None


def _kept_release(
    headline: PriceSeries, replaced: FileStamp | None, vintages: Files, id: str
) -> PriceSeries | None:
    """From the data folder's last pull, a table of vintages there, or the bundle."""
    kept = [bundled_series().get(id)]
    with contextlib.suppress(InputError):
        kept.insert(0, _release_before(headline, find_vintages(vintages, id)))
    with contextlib.suppress(InputError):
        kept.insert(0, replaced and read(replaced, id, None, headline.units)[0])
    return next((each for each in kept if each and _precedes(each, headline)), None)


def _release_before(headline: PriceSeries, vintages: Vintages) -> PriceSeries | None:
    for date in reversed(vintages.dates):
        if date < headline.values.index[-1].asfreq("D", "start").to_timestamp().date():
            break
        if _precedes(vintage := vintages.as_of(date), headline):
            return vintage
    return None


def _precedes(earlier: PriceSeries, headline: PriceSeries) -> bool:
    same = earlier.frequency == headline.frequency
    return same and earlier.values.index[-1] in headline.values.dropna().index[-2:-1]


def _pull(what: str) -> str:
    return f"get it with 'inflation-lab data pull {what}'."


def _named(request: DataRequest) -> str:
    return request.series.strip().upper() if isinstance(request.series, str) else ""
