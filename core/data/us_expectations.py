"""The published measures of expected US inflation, and finding those that are at hand."""

import contextlib
import functools
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from core.data import catalogue
from core.data.expectations import ExpectationMeasure, Group, Index, Timing, readings_of
from core.data.finder import Files, Finder, by_name
from core.data.prepare import PreparedData
from core.data.reader.sources import read_sheets
from core.data.series import PriceSeries
from core.data.sources import new_york, routes
from core.data.sources.transport import Unusable
from core.data.surveys import expected_rates
from core.errors import InputError, quoted
from core.forecasts import percent_change

PRICES: dict[Index, str] = {"CPI": "CPIAUCSL", "PCE": "PCEPI"}
INDEX_OF: dict[str, Index] = {"CPIAUCSL": "CPI", "CPIAUCNS": "CPI", "PCEPI": "PCE"}
# The series beside which the measures mean something: US prices as a whole.
BROAD_PRICES = (*INDEX_OF, "CPILFESL", "CPILFENS", "PCEPILFE", "GDPDEF")


class _Facts(NamedTuple):
    name: str
    group: Group
    about: Index
    starts: float
    horizon: float
    timing: Timing = "same-period"


_SPF = "Professionals"
MEASURES = {
    "SPF_CPI_1": _Facts(f"{_SPF} (CPI)", "professionals", "CPI", 0, 1, "spf"),
    "SPF_CPI_10": _Facts(f"{_SPF} (CPI)", "professionals", "CPI", 0, 10, "spf"),
    "SPF_PCE_1": _Facts(f"{_SPF} (PCE)", "professionals", "PCE", 0, 1, "spf"),
    "SPF_PCE_10": _Facts(f"{_SPF} (PCE)", "professionals", "PCE", 0, 10, "spf"),
    "EXPINF1YR": _Facts("Cleveland Fed", "models", "CPI", 0, 1),
    "EXPINF10YR": _Facts("Cleveland Fed", "models", "CPI", 0, 10),
    "MICH": _Facts("Michigan", "households", "prices in general", 0, 1),
    # The longer questions ask about the twelve months that end three and five years ahead.
    "SCE1YR": _Facts("New York Fed", "households", "prices in general", 0, 1, "next-month"),
    "SCE3YR": _Facts("New York Fed", "households", "prices in general", 2, 3, "next-month"),
    "SCE5YR": _Facts("New York Fed", "households", "prices in general", 4, 5, "next-month"),
    "T5YIE": _Facts("Breakeven", "markets", "CPI", 0, 5),
    "T10YIE": _Facts("Breakeven", "markets", "CPI", 0, 10),
    "T5YIFR": _Facts("Breakeven", "markets", "CPI", 5, 10),
}


def has_measures(data: PreparedData) -> bool:
    """Whether the published measures say anything about this series."""
    return _id(data) in BROAD_PRICES


def publisher_of(measure: ExpectationMeasure) -> str:
    """Its source, without the name of any file."""
    if entry := catalogue.ENTRIES.get(measure.id):
        return entry.publisher
    source = measure.source or measure.name
    return source.partition(" (")[0] if measure.id in MEASURES else source


def find_measures(
    finder: Finder, data: PreparedData
) -> tuple[list[ExpectationMeasure], tuple[str, ...]]:
    """Those that need no download, and why any other is left out: a damaged file costs a note."""
    if not has_measures(data):
        return [], ()
    on_a_slide, found = finder.on_a_slide(_id(data), data.request.as_of), []
    workbooks = () if on_a_slide else finder.workbook_files()
    in_workbooks, omissions = finder.remembered(_in_workbooks, workbooks)
    for id in MEASURES:
        is_local = id in in_workbooks or (not on_a_slide and finder.library.is_local(id))
        if is_local or finder.is_supplied(id):
            load = functools.partial(_newest, finder, id, in_workbooks.get(id))
            try:
                series = finder.supplied_or(id, PriceSeries, load)
                found.append(finder.remembered(_measure, id, series))
            except InputError as error:
                omissions += (f"A measure is left out. {error}",)
    return found, omissions


def find_prices(
    finder: Finder, data: PreparedData, measures: Sequence[ExpectationMeasure]
) -> dict[Index, PriceSeries]:
    """The indexes that the measures are about, other than the sample's own. Both are bundled."""
    about = {"CPI" if each.index == "prices in general" else each.index for each in measures}
    others = about - {INDEX_OF.get(_id(data))}
    return {index: finder.series(id) for index, id in PRICES.items() if index in others}


def find_surveys(finder: Finder, data: PreparedData) -> dict[str, pd.DataFrame]:
    """The tables that the Surveys page models, by their index."""
    found: dict[str, pd.DataFrame] = {}
    on_a_slide = finder.on_a_slide(_id(data), data.request.as_of)
    for index in finder.survey_indexes() if has_measures(data) else ():
        if finder.is_supplied(f"survey:{index}") or not on_a_slide:
            # The forecasts of GDP prices can be at hand without those prices.
            with contextlib.suppress(InputError):
                found[index] = finder.survey(index)
    return found


def _id(data: PreparedData) -> str:
    return data.series.id if data.series else ""


def _newest(finder: Finder, id: str, in_workbook: PriceSeries | None) -> PriceSeries:
    copies = filter(None, [finder.library.local(id), in_workbook])
    return max(copies, key=lambda series: series.values.index[-1].asfreq("M", "end"))


def _measure(id: str, series: PriceSeries) -> ExpectationMeasure:
    facts, (values, last_day) = MEASURES[id], readings_of(series)
    # No US measure has been near these bounds, so such a file is in fractions or basis points.
    if not 0.2 < values.abs().median() < 50:
        raise InputError(f"The values of {id} are not in percent; download it again.")
    return ExpectationMeasure(
        facts.name,
        values,
        facts.horizon,
        index=facts.about,
        starts_in_years=facts.starts,
        timing=facts.timing,
        group=facts.group,
        id=id,
        source=series.source,
        last_day=last_day,
    )


def _in_workbooks(workbooks: Files) -> tuple[dict[str, PriceSeries], tuple[str, ...]]:
    """The professionals' and the New York Fed's measures, known by their content."""
    files, found = by_name(workbooks), {}
    surveyed, skipped = expected_rates(files)
    for (index, years), rates in surveyed.items():
        if (id := f"SPF_{index.upper()}_{years}") in MEASURES:
            title = f"{_SPF}: {index.upper()}, next {'year' if years == 1 else '10 years'}"
            values = percent_change(rates)
            found[id] = PriceSeries(id, title, values, "rate", rates.attrs["source"])
    problems = [f"A workbook is left out. {sentence}" for sentence in skipped]
    for name, path in files.items():
        try:
            households = _households(path)
        except Unusable:
            problems.append(f"A workbook is left out. {quoted(name)} has cells that are damaged.")
            continue
        for id, series in households.items():
            if id not in found or found[id].values.index[-1] < series.values.index[-1]:
                found[id] = series
    return found, tuple(problems)


def _households(path: Path) -> dict[str, PriceSeries]:
    by_years: dict[str, pd.Series] = {}
    # The survey's reader has already said which workbooks cannot be opened.
    with contextlib.suppress(InputError):
        by_years = new_york.medians(read_sheets(path))
    source = f"{catalogue.NEW_YORK}, from {path.name} in the data folder"
    return {
        id: PriceSeries(id, catalogue.title_of(id), by_years[years], "rate", source)
        for id, years in routes.NEW_YORK.items()
        if years in by_years
    }
