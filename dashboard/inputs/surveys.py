"""The table of inflation and professional forecasts that a view asks for."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from core.data.library import Library
from core.data.series import PriceSeries
from core.data.surveys import PRICES_OF, SurveyIndex, available_indexes, survey_table
from core.errors import InputError, quoted
from core.models.sticky import simulated_economy
from dashboard.framework.ask import UPLOAD_PREFIX, Ask
from dashboard.inputs.inflation import Inflation, past_year, source_line

SIMULATED = "simulated"
_TRUTH = "simulated:truth"
INDEXES: dict[SurveyIndex, str] = {"gdp": "GDP price index", "cpi": "CPI", "pce": "PCE"}

# Each workbook's name, path and time of change, so that a replaced file is read again.
Stamps = tuple[tuple[str, str, int], ...]


@dataclass(frozen=True, eq=False)
class Surveys:
    table: pd.DataFrame
    truth: pd.DataFrame | None
    """The true paths of a simulated economy."""
    name: str

    def described(self, index: pd.PeriodIndex) -> Inflation:
        y = self.table["inflation"].loc[: index[-1]]
        source = source_line(self.table.attrs["source"], y)
        american = self.name in INDEXES
        name = "simulated inflation" if self.truth is not None else "inflation"
        target = 2.0 if self.name == "pce" else None
        return Inflation(y, past_year(y), name, source, (), american, target)


def simulated_tables() -> dict[str, pd.DataFrame]:
    """Under the names by which a deck carries them."""
    table, truth = simulated_economy()
    table.attrs["title"], truth.attrs["title"] = "A simulated economy", "Its simulated true paths"
    return {SIMULATED: table, _TRUTH: truth}


def chosen_surveys(name: str, ask: Ask) -> Surveys:
    if name == SIMULATED:
        table = ask.data(SIMULATED, pd.DataFrame, lambda: ask.quick(simulated_tables)[SIMULATED])
        truth = ask.data(_TRUTH, pd.DataFrame, lambda: ask.quick(simulated_tables)[_TRUTH])
        return Surveys(table, truth, name)

    def from_folder() -> pd.DataFrame:
        index = next((index for index in INDEXES if index == name), None)
        if index is None:
            raise InputError(f"There is no survey table {quoted(name)}; choose one.", "table")
        library = ask.backend.library
        stamps = _stamps(library)
        return ask.quick(_folder_table, stamps, index, library.local(PRICES_OF[index]))

    key = name if name.startswith(UPLOAD_PREFIX) else f"survey:{name}"
    return Surveys(ask.data(key, pd.DataFrame, from_folder), None, name)


def indexes_in_folder(ask: Ask) -> tuple[SurveyIndex, ...]:
    return ask.quick(_folder_indexes, _stamps(ask.backend.library))


def _stamps(library: Library) -> Stamps:
    return tuple(
        (name, str(path), path.stat().st_mtime_ns) for name, path in library.workbooks().items()
    )


def _paths(stamps: Stamps) -> Mapping[str, Path]:
    return {name: Path(path) for name, path, _ in stamps}


def _folder_indexes(stamps: Stamps) -> tuple[SurveyIndex, ...]:
    return available_indexes(_paths(stamps))


def _folder_table(stamps: Stamps, index: SurveyIndex, prices: PriceSeries | None) -> pd.DataFrame:
    return survey_table(_paths(stamps), index, prices)
