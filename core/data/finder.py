"""Finding the data that a request names: in the library, the data folder or a file."""

import contextlib
import functools
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd

from core.data.catalogue import UNADJUSTED
from core.data.folder import VINTAGES
from core.data.library import Library
from core.data.reader import FileUnits, Table, read_table
from core.data.real_rate import BUNDLED_ID, MONTHLY_BILLS, bundled_bill_rate
from core.data.request import FILE_OPTIONS, DataRequest
from core.data.series import PriceSeries
from core.data.surveys import PRICES_OF, SurveyIndex, available_indexes, forecasts_in, survey_table
from core.data.vintages import Vintages, read_vintages
from core.errors import InputError, blaming, quoted
from core.runtime import keeping

Value = TypeVar("Value")
# Paths with their times of change, so that a replaced file is read again.
Files = tuple[tuple[str, int], ...]

SURVEYED = {id: index for index, id in PRICES_OF.items()}
_NAMED_AS_VINTAGES = re.compile(
    r"(?![.~]).*(vintage|alfred).*\.(csv|tsv|txt|xlsx?|zip|gz|xz)", re.IGNORECASE
)


@dataclass
class Finder:
    """The dashboard overrides the first four methods, for uploads, decks, its cache and jobs."""

    library: Library
    api_key: str | None = field(default=None, repr=False)

    def is_supplied(self, name: str) -> bool:
        return False

    def supplied_or(self, name: str, kind: type[Value], load: Callable[[], Value]) -> Value:
        return load()

    def remembered(self, function: Callable[..., Value], *arguments: Any) -> Value:
        return function(*arguments)

    def from_library(self, id: str, as_of: str | None, units: FileUnits | None) -> PriceSeries:
        return self.library.load(id, api_key=self.api_key, as_of=as_of, units=units)

    def series(
        self, id: str, as_of: str | None = None, units: FileUnits | None = None
    ) -> PriceSeries:
        load = functools.partial(self.from_library, id, as_of, units)
        return self.supplied_or(_name(id, as_of), PriceSeries, load)

    def published(self, request: DataRequest) -> PriceSeries:
        """The request's series as its publisher or its file has it."""
        if isinstance(request.series, PriceSeries):
            request.refuse("to a ready series", "column", "units", "as_of", *FILE_OPTIONS)
            return request.series
        if request.series is not None:
            request.refuse("without a file", "column", *FILE_OPTIONS)
            return self.series(request.series, request.as_of, request.units)
        if request.file is None:
            raise InputError("No data is chosen; add --series CPIAUCSL, or --file PATH.")
        if request.as_of is not None:
            request.refuse("to a table of vintages", "units", *FILE_OPTIONS)
            return read_vintages(request.file, column=request.column).as_of(request.as_of)
        return series_in(read_file(request.file, "", request), request)

    def on_a_slide(self, id: str, as_of: str | None) -> bool:
        """A slide shows only the data that it carries, so nothing may join it from elsewhere."""
        return self.is_supplied(_name(id, as_of)) or self.is_supplied(f"vintages:{id}")

    def has_beside(self, id: str, as_of: str | None, other: str, then: bool = False) -> bool:
        """Whether `other` can join the series without a download; with `then`, as of its date."""
        date = as_of if then else None
        if self.on_a_slide(id, as_of):
            return self.is_supplied(_name(other, date))
        return self.library.is_local(other, as_of=date)

    def unadjusted(self, series: PriceSeries, as_of: str | None = None) -> PriceSeries | None:
        """The index behind the publisher's changes on the year, if it is another and is at hand."""
        id = UNADJUSTED.get(series.id)
        if id is None or not self.has_beside(series.id, as_of, id):
            return None
        try:
            return self.series(id)
        except InputError:
            return None

    def bill_rate(self, id: str | None) -> PriceSeries:
        """By default a slide's own, else the monthly rate if that needs no download."""
        if id is None and not self.is_supplied(BUNDLED_ID):
            at_hand = self.is_supplied(MONTHLY_BILLS) or self.library.is_local(MONTHLY_BILLS)
            id = MONTHLY_BILLS if at_hand else None
        if id in (None, "bundled", BUNDLED_ID):
            return self.supplied_or(BUNDLED_ID, PriceSeries, bundled_bill_rate)
        with blaming("bills"):
            return self.series(id, units="rate")

    def workbook_files(self) -> Files:
        return _stamped(self.library.workbooks().values())

    def survey_indexes(self) -> list[SurveyIndex]:
        """The price indexes whose professional forecasts are at hand."""
        in_folder = self.remembered(_indexes_in, self.workbook_files())
        return [i for i in PRICES_OF if i in in_folder or self.is_supplied(f"survey:{i}")]

    def survey(self, index: Any, prices: PriceSeries | None = None) -> pd.DataFrame:
        """Realised inflation comes from `prices`, else from the index's own series if local."""

        def from_folder() -> pd.DataFrame:
            realised = prices or (index in PRICES_OF and self.library.local(PRICES_OF[index]))
            return self.remembered(_survey_in, self.workbook_files(), index, realised or None)

        return self.supplied_or(f"survey:{index}", pd.DataFrame, from_folder)

    def survey_forecasts(self, indexes: tuple[SurveyIndex, ...]) -> tuple[Any, pd.DataFrame]:
        """The data folder's forecasts of the first of these indexes that it has."""
        return self.remembered(_forecasts_in, self.workbook_files(), indexes)

    def survey_of(self, series: PriceSeries | None) -> pd.DataFrame | None:
        """The professionals' forecasts of this very index, if they are at hand."""
        index = series and SURVEYED.get(series.id)
        try:
            return self.survey(index, series) if index and index in self.survey_indexes() else None
        except InputError:
            return None

    def vintage_files(self) -> Files:
        """The data folder's files whose names say that they hold vintages. None is opened."""
        folder, paths = self.library.data_dir, []
        for place in () if folder is None else (folder, folder / VINTAGES):
            with contextlib.suppress(OSError):
                paths += sorted(place.iterdir())
        return _stamped(path for path in paths if _NAMED_AS_VINTAGES.fullmatch(path.name))

    def vintages(self, id: str) -> Iterable[PriceSeries]:
        return find_vintages(self.vintage_files(), id)


def read_file(source: str | Path | bytes, name: str, request: DataRequest) -> Table:
    keeping.note_own_file()
    order, decimal, encoding = request.date_order, request.decimal, request.encoding
    return read_table(source, name, date_order=order, decimal=decimal, encoding=encoding)


def series_in(table: Table, request: DataRequest) -> PriceSeries:
    """The request's series, with the options that would read it again."""
    series = table.series(request.column, units=request.units, frequency=request.rows)
    readings = next(column.readings for column in table.columns if column.label == series.id)
    own = readings.get(request.frequency or series.frequency)
    # Quarterly or annual rows often reach further back than the months that they stand beside.
    if own and not request.rows and own.values.index[0].year < series.values.index[0].year:
        series = table.series(request.column, units=request.units, frequency=request.frequency)
    options = {name: getattr(request, name) for name in ("units", *FILE_OPTIONS)}
    options["rows"] = len(readings) > 1 and series.frequency
    options["column"] = len(table.columns) > 1 and series.id
    return replace(series, read_with={name: value for name, value in options.items() if value})


def find_vintages(files: Files, id: str) -> Vintages:
    """From the first of `files` with the vintages of exactly this series."""
    problem = ""
    for path, _ in files:
        try:
            if (vintages := read_vintages(path, column=id)).id.upper() == id.upper():
                return vintages
        except InputError as error:
            problem = f" {quoted(Path(path).name)}: {error}"
    raise InputError(
        f"The data folder holds no table of vintages of {quoted(id)}; put one there with "
        f"'vintages' in its name, or use the revised data.{problem}",
        "vintages",
    )


def _name(id: str, as_of: str | None) -> str:
    return f"{id}@{as_of}" if as_of else id


def _stamped(paths: Iterable[Path]) -> Files:
    # A copy can keep its original's time of modification, but not its time of change.
    found = [(str(path), path.stat()) for path in paths if path.is_file()]
    return tuple((path, facts.st_mtime_ns + facts.st_ctime_ns) for path, facts in found)


def by_name(workbooks: Files) -> dict[str, Path]:
    return {Path(path).name: Path(path) for path, _ in workbooks}


def _indexes_in(workbooks: Files) -> tuple[SurveyIndex, ...]:
    return available_indexes(by_name(workbooks))


def _survey_in(workbooks: Files, index: SurveyIndex, prices: PriceSeries | None) -> pd.DataFrame:
    return survey_table(by_name(workbooks), index, prices)


def _forecasts_in(workbooks: Files, indexes: tuple[SurveyIndex, ...]) -> tuple[Any, pd.DataFrame]:
    return forecasts_in(by_name(workbooks), indexes)
