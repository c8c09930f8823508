"""The Survey of Professional Forecasters beside realised inflation (Mertens and Nason, 2020).

Row t holds the inflation of quarter t and the survey of quarter t + 1, whose forecasters have
just seen it. `spf_1` is their nowcast and `spf_5` looks four quarters beyond that. All rates are
annualised log changes in percent.
"""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, get_args

import numpy as np
import pandas as pd

from core import periods
from core.data.reader.sheet import Sheet, text_of
from core.data.reader.sources import Source, name_of, read_sheets
from core.data.reader.table import Table, table_of
from core.data.series import PriceSeries
from core.data.vintages import Vintages, vintages_of
from core.errors import InputError, quoted, require_one_of

SurveyIndex = Literal["gdp", "cpi", "pce"]

FORECASTS = [f"spf_{horizon}" for horizon in range(1, 6)]
TEN_YEARS = "spf_10_years"

_VARIABLE: dict[SurveyIndex, str] = {"gdp": "PGDP", "cpi": "CPI", "pce": "PCE"}
PRICES_OF: dict[SurveyIndex, str] = {"gdp": "GDPDEF", "cpi": "CPIAUCSL", "pce": "PCEPI"}
_SITE = "the Philadelphia Fed (philadelphiafed.org/surveys-and-data)"
_FORECAST_LABEL = re.compile(r"spf[ _-]?h?([1-5])")


@dataclass
class _Contents:
    """What some workbooks hold, each thing with the name of its file."""

    surveys: list[tuple[SurveyIndex, str, pd.DataFrame]] = field(default_factory=list)
    ten_years: list[tuple[SurveyIndex, str, pd.Series]] = field(default_factory=list)
    releases: list[tuple[str, pd.Series]] = field(default_factory=list)
    real_time: list[tuple[str, Sheet]] = field(default_factory=list)
    skipped: list[str] = field(default_factory=list)


def available_indexes(workbooks: Mapping[str, bytes | Path]) -> tuple[SurveyIndex, ...]:
    """The price indexes that the workbooks hold forecasts of."""
    found = {index for index, _, _ in _contents(workbooks).surveys}
    return tuple(index for index in _VARIABLE if index in found)


def survey_table(
    workbooks: Mapping[str, bytes | Path], index: SurveyIndex, prices: PriceSeries | None = None
) -> pd.DataFrame:
    """The Survey of Professional Forecasters, beside the inflation that it forecasts.

    Columns `inflation` and `spf_1` to `spf_5`, from the first survey to the newest.

    `workbooks` are the Philadelphia Fed's files by name; each is recognised by its content.
    GDP inflation is taken as it was published at the time if a real-time file is among them;
    otherwise, and for later quarters, inflation comes from `prices`. `attrs` has the `notes`
    and the `source`.
    """
    require_one_of(index, get_args(SurveyIndex), "index")
    contents = _contents(workbooks)
    table, files = _forecast_table(contents, index)
    quarters = table.index
    inflation = pd.Series(math.nan, quarters)
    notes: list[str] = []
    for name, rates, how in _inflation_sources(contents, index, prices):
        used = inflation.isna() & rates.reindex(quarters).notna()
        if used.any():
            inflation = inflation.fillna(rates.reindex(quarters))
            when = f" in {periods.listed(list(quarters[used]), 2)}" if notes else ""
            notes.append(f"Inflation{when} is {how}.")
            files.append(name)
    if not notes:
        real_time = f"add PQvQd.xlsx from the real-time data at {_SITE}, or " * (index == "gdp")
        raise InputError(
            f"There is no realised inflation for the quarters of the surveys; {real_time}give a "
            f"price index such as {PRICES_OF[index]}.",
            "series",
        )
    if inflation.isna().any():
        notes.append(f"Inflation is missing in {periods.listed(list(quarters[inflation.isna()]))}.")
    table.insert(0, "inflation", inflation)
    table.attrs = {"notes": (*notes, *contents.skipped), "source": _source(files)}
    return table


def forecasts_in(
    workbooks: Mapping[str, bytes | Path], indexes: tuple[SurveyIndex, ...]
) -> tuple[SurveyIndex, pd.DataFrame]:
    """The first of `indexes` that is there, and its `survey_table` without the inflation.

    The forecast for ten years is a further column, if its workbook is there too.
    """
    for index in indexes:
        require_one_of(index, get_args(SurveyIndex), "index")
    contents = _contents(workbooks)
    index = next((i for i in indexes for own, _, _ in contents.surveys if own == i), indexes[0])
    table, files = _forecast_table(contents, index)
    if found := _ten_years(contents, index):
        name, rates = found
        table[TEN_YEARS] = rates.set_axis(rates.index - 1)
        files.append(name)
    table.attrs = {"source": _source(files)}
    return index, table


def expected_rates(
    workbooks: Mapping[str, bytes | Path],
) -> tuple[dict[tuple[SurveyIndex, int], pd.Series], list[str]]:
    """By index and years ahead, on the surveys' own quarters; and why any workbook was left out.

    One year is the four quarters after the survey's own. Each series has its `source` in `attrs`.
    """
    contents, found = _contents(workbooks), {}
    for index in _VARIABLE:
        if any(own == index for own, _, _ in contents.surveys):
            table, files = _forecast_table(contents, index)
            year = table[FORECASTS[1:]].mean(axis=1, skipna=False)
            found[index, 1] = year.set_axis(year.index + 1)
            found[index, 1].attrs = {"source": _source(files)}
        if newest := _ten_years(contents, index):
            found[index, 10] = newest[1].copy()
            found[index, 10].attrs = {"source": _source([newest[0]])}
    return {key: rates for key, rates in found.items() if rates.count()}, contents.skipped


def _ten_years(contents: _Contents, index: SurveyIndex) -> tuple[str, pd.Series] | None:
    found = [(name, rates) for own, name, rates in contents.ten_years if own == index]
    return max(found, key=lambda each: each[1].index[-1], default=None)


def _forecast_table(contents: _Contents, index: SurveyIndex) -> tuple[pd.DataFrame, list[str]]:
    surveys = [(name, frame) for own, name, frame in contents.surveys if own == index]
    if not surveys:
        raise InputError(
            f"No workbook holds the survey's {_VARIABLE[index]} forecasts; get "
            f"mean_{_VARIABLE[index]}_level.xlsx from the Survey of Professional Forecasters at "
            f"{_SITE}. {' '.join(contents.skipped[:1])}".strip(),
            "file",
        )
    # Levels give the rates to more digits than the growth workbook, which may be newer.
    surveys.sort(key=lambda s: (s[1].attrs["rounded"], -s[1].index[-1].ordinal))
    forecasts, files = surveys[0][1], [surveys[0][0]]
    for name, frame in surveys[1:]:
        if len(new := frame.index.difference(forecasts.index)):
            forecasts = pd.concat([forecasts, frame.loc[new]]).sort_index()
            files.append(name)
    quarters = pd.period_range(forecasts.index[0], forecasts.index[-1]) - 1
    return forecasts.set_axis(forecasts.index - 1).reindex(quarters), files


def _source(files: list[str]) -> str:
    names = "; ".join(dict.fromkeys(files))
    return f"Federal Reserve Bank of Philadelphia, Survey of Professional Forecasters ({names})"


def read_survey_table(source: Source, name: str = "") -> pd.DataFrame:
    """A user's own table: quarters, `inflation`, and `spf_1` to `spf_5` (or `spf_h1`, …)."""
    table = table_of(read_sheets(source), name_of(source, name))
    labels = {
        _FORECAST_LABEL.sub(r"spf_\1", part.lower()): column.label
        for column in table.columns
        for part in column.parts
    }
    if missing := [heading for heading in ("inflation", *FORECASTS) if heading not in labels]:
        raise InputError(
            f"The table has no values under {', '.join(missing)}; it needs a column of quarters, "
            "then inflation and spf_1 to spf_5.",
            "file",
        )
    found = {key: table.series(labels[key], units="rate") for key in ("inflation", *FORECASTS)}
    for series in found.values():
        if series.frequency != "quarterly":
            raise InputError(
                f"{quoted(series.id)} is {series.frequency}; the table needs one row a quarter.",
                "file",
            )
    frame = periods.complete(pd.DataFrame({key: s.values for key, s in found.items()}).sort_index())
    notes = dict.fromkeys(note for series in found.values() for note in series.notes)
    frame.attrs = {"notes": tuple(notes), "source": found["inflation"].source}
    return frame


def _contents(workbooks: Mapping[str, bytes | Path]) -> _Contents:
    contents = _Contents()
    for name, source in workbooks.items():
        try:
            sheets = read_sheets(source)
            for sheet in sheets:
                _recognise(contents, name, sheet, sheets)
        except InputError as error:
            contents.skipped.append(f"{quoted(name)} was left out. {error}")
    return contents


def _recognise(contents: _Contents, name: str, sheet: Sheet, book: list[Sheet]) -> None:
    top = [[text_of(cell).upper() for cell in row[:20]] for row in sheet.rows[:10]]
    headings = next((row for row in top if row[:1] in (["YEAR"], ["DATE"])), [])
    if headings[:2] == ["YEAR", "QUARTER"]:
        if "ID" in headings or "median" in f"{sheet.name} {Path(name).name}".lower():
            raise InputError("It holds medians or single forecasters; get the means.", "file")
        for index, variable in _VARIABLE.items():
            if f"{variable}2" in headings or f"D{variable}2" in headings:
                contents.surveys.append((index, name, _forecasts(table_of([sheet], name), index)))
            if f"{variable}10" in headings:
                rates = _log_rates(_column(table_of([sheet], name), f"{variable}10"))
                contents.ten_years.append((index, name, rates))
    elif len(headings) > 1 and re.fullmatch(r"P\d\d[QM]\d\d?", headings[1]):
        contents.real_time.append((name, sheet))
    elif headings[1:4] == ["FIRST", "SECOND", "THIRD"] and _is_about_gdp_prices(name, book):
        table = table_of([sheet], name)
        second, third = (_column(table, release) for release in ("second", "third"))
        contents.releases.append((name, _log_rates(second.combine_first(third))))


def _is_about_gdp_prices(name: str, book: list[Sheet]) -> bool:
    """The files of first releases share one layout, so only their titles tell them apart."""
    text = " ".join(text_of(cell) for s in book for row in s.rows[:10] for cell in row[:3]).lower()
    titled = "(p)" in text or re.search(r"price index for g[nd]p|g[nd]p price index", text)
    return bool(titled) or Path(name).name.lower().startswith("p_first")


def _column(table: Table, heading: str) -> pd.Series:
    for column in table.columns:
        if heading.lower() in map(str.lower, column.parts) and column.frequency == "quarterly":
            return table.series(column.label, units="rate").values
    raise InputError(f"It has no quarterly values under {heading}; download it again.", "file")


def _forecasts(table: Table, index: SurveyIndex) -> pd.DataFrame:
    """By the quarter of the survey, which has the suffix 2; suffix 1 is the quarter before."""
    variable = _VARIABLE[index]
    growth = any(f"D{variable}2" in map(str.upper, column.parts) for column in table.columns)
    if index == "gdp" and not growth:
        levels = pd.DataFrame({n: _column(table, f"{variable}{n}") for n in range(1, 7)})
        rates = 400 * np.log(levels.where(levels > 0)).diff(axis=1).iloc[:, 1:]
    else:
        prefix = "D" * growth + variable
        rates = _log_rates(pd.DataFrame({n: _column(table, f"{prefix}{n}") for n in range(2, 7)}))
    rates = rates.set_axis(FORECASTS, axis=1).dropna(how="all").sort_index()
    rates.attrs = {"rounded": growth}
    return rates


def _log_rates(percent: pd.DataFrame) -> pd.DataFrame:
    return 100 * np.log1p(percent.where(percent > -100) / 100)


def _inflation_sources(
    contents: _Contents, index: SurveyIndex, prices: PriceSeries | None
) -> list[tuple[str, pd.Series, str]]:
    """Best first: where each comes from, its rates, and a phrase for the notes."""
    sources = []
    if index == "gdp":
        how = "the second release of the GDP price index (the third where there was no second)"
        sources += [(name, rates, how) for name, rates in contents.releases]
        for name, sheet in contents.real_time:
            how = (
                "from the second real-time vintage of the GDP price index that holds each quarter, "
                "which in quarterly vintages is a month later than the second release"
            )
            sources.append((name, _second_vintage(vintages_of([sheet], name, "P")), how))
    if prices is not None:
        how = f"from {prices.title} as revised since, not as the forecasters saw it"
        sources.append((prices.source or prices.id, prices.inflation("quarterly"), how))
    return sources


def _second_vintage(vintages: Vintages) -> pd.Series:
    """Each quarter's rate in the second vintage that has it; the newest has only a first."""
    seen: dict[int, list[float]] = {}
    for date in vintages.dates:
        levels = vintages._column(date).values.iloc[-5:]
        for t, rate in zip(levels.index.asi8[1:], np.diff(np.log(levels.to_numpy())), strict=True):
            seen.setdefault(t, []).append(400 * rate)
    rates = [found[:2][-1] for found in seen.values()]
    return pd.Series(rates, pd.PeriodIndex.from_ordinals(list(seen), freq="Q"))
