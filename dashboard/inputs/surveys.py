"""The table of inflation and professional forecasts that a view asks for."""

import pandas as pd

from core.data.catalogue import ENTRIES
from core.data.prepare import PreparedData, prepare_with
from core.data.request import DataRequest
from core.data.surveys import PRICES_OF, SurveyIndex
from core.models.sticky import simulated_economy
from dashboard.framework.ask import Ask
from dashboard.inputs.finder import UPLOAD_PREFIX, PageFinder
from dashboard.inputs.page_data import PageData, described

SIMULATED, TRUTH = "simulated", "simulated:truth"
INDEXES: dict[SurveyIndex, str] = {"gdp": "GDP price index", "cpi": "CPI", "pce": "PCE"}


def simulated_tables() -> dict[str, pd.DataFrame]:
    """Under the names by which a deck carries them."""
    table, truth = simulated_economy()
    table.attrs["title"], truth.attrs["title"] = "A simulated economy", "Its simulated true paths"
    return {SIMULATED: table, TRUTH: truth}


def own_table(name: str, ask: Ask) -> pd.DataFrame:
    """An upload, or one of the simulated tables."""
    finder = PageFinder(ask)
    return finder.supplied_or(name, pd.DataFrame, lambda: ask.quick(simulated_tables)[name])


def chosen_surveys(name: str, ask: Ask, start: str | None, end: str | None) -> PreparedData:
    is_own = name == SIMULATED or name.startswith(UPLOAD_PREFIX)
    survey = own_table(name, ask) if is_own else name
    request = DataRequest(subject="surveys", survey=survey, start=start, end=end)
    return prepare_with(PageFinder(ask), request)


def survey_data(name: str, prepared: PreparedData, last: pd.Period) -> PageData:
    entry = next((ENTRIES[id] for index, id in PRICES_OF.items() if index == name), None)
    y = prepared.y["inflation"].loc[:last]
    return described(prepared, y, entry, "simulated " * (name == SIMULATED) + "inflation")
