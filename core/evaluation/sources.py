"""The tables of vintages and of survey forecasts that a record can draw on."""

import os
import re
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

import pandas as pd

from core import periods
from core.data.series import PriceSeries
from core.data.surveys import PRICES_OF, survey_table
from core.data.vintages import Vintages, read_vintages
from core.errors import InputError, quoted
from core.periods import Frequency

_NAMED_AS_VINTAGES = re.compile(
    r"(?![.~]).*(vintage|alfred).*\.(csv|tsv|txt|xlsx?|zip|gz|xz)", re.IGNORECASE
)
SURVEYED = {id: index for index, id in PRICES_OF.items()}


def vintage_files(folder: Path | None) -> list[Path]:
    """The files whose names say that they hold vintages. None is opened."""
    try:
        names = [] if folder is None else sorted(os.listdir(folder))
    except OSError:
        return []
    return [Path(folder or "", name) for name in names if _NAMED_AS_VINTAGES.fullmatch(name)]


def find_vintages(files: list[Path], id: str) -> tuple[Path, Vintages]:
    """The first of `files` with the vintages of exactly this series."""
    problem = ""
    for file in files:
        try:
            vintages = read_vintages(file, column=id)
        except InputError as error:
            problem = f" {quoted(file.name)}: {error}"
            continue
        if vintages.id.upper() == id.upper():
            return file, vintages
    raise InputError(
        f"The data folder holds no table of vintages of {quoted(id)}; put one there with "
        f"'vintages' in its name, or use the revised data.{problem}",
        "vintages",
    )


def published_rates(
    vintages: Iterable[PriceSeries],
    frequency: Frequency | None,
    bridge: bool,
    adjust: bool,
    start: str | None,
    end: str | None,
) -> Iterator[pd.Series]:
    """Inflation from `start` to `end` in each vintage, up to the first that reaches `end`."""
    for vintage in vintages:
        series = vintage.seasonally_adjusted() if adjust else vintage
        y = series.inflation(frequency, bridge=bridge, end=end)
        own = periods.frequency_of(y.index)
        yield y.loc[start and periods.parse_period(start, own, "start") :]
        last = end and periods.parse_period(end, own, "end")
        if last and series.values.index[-1] >= last.asfreq(series.values.index.freq, "end"):
            return


def from_start(y: pd.Series, start: str | None) -> pd.Series:
    if start is None:
        return y
    first = periods.parse_period(start, periods.frequency_of(y.index), "start")
    if first > y.index[-1]:
        raise InputError(
            f"The sample starts in {first}, after the data ends in {y.index[-1]}; choose an "
            "earlier start.",
            "start",
        )
    return y.loc[first:]


def survey_of(workbooks: Mapping[str, Path], series: PriceSeries) -> pd.DataFrame | None:
    """The professional forecasters' table, if the workbooks hold forecasts of this very index."""
    if not (workbooks and series.id in SURVEYED):
        return None
    try:
        return survey_table(workbooks, SURVEYED[series.id], series)
    except InputError:
        return None
