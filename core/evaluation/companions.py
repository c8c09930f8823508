"""Core inflation and the survey, as `evaluate`, `outlook` and `forecast` take them."""

from typing import Any

import pandas as pd

from core import periods
from core.data.survey_dates import by_origin
from core.data.surveys import FORECASTS
from core.errors import InputError, blaming
from core.sample import on_periods


def checked_companions(y: pd.Series, core: Any, survey: Any) -> dict[str, Any]:
    """Those that are given. A mistake in them is refused, where a gap only drops a member."""
    found = {}
    if core is not None:
        with blaming("core"):
            found["core"] = core = on_periods(core)
        if core.index.dtype != y.index.dtype or not pd.api.types.is_numeric_dtype(core):
            frequency = periods.frequency_of(y.index)
            raise InputError(f"Core inflation must be {frequency} rates, as the series is.", "core")
    if survey is not None:
        found["survey"] = _checked_survey(survey, y)
    return found


def _checked_survey(survey: object, y: pd.Series) -> pd.DataFrame:
    """A table by origin, from one such or from a `survey_table`."""
    if (
        isinstance(survey, pd.DataFrame)
        and isinstance(survey.index, pd.PeriodIndex)
        and len(survey)
    ):
        if set(FORECASTS) <= set(survey) and survey.index.freqstr == "Q-DEC":
            return by_origin(survey, periods.frequency_of(y.index))
        numeric = all(map(pd.api.types.is_numeric_dtype, survey.dtypes))
        if "next_year" in survey and survey.index.dtype == y.index.dtype and numeric:
            later = survey.get("later", survey["next_year"]).fillna(survey["next_year"])
            return periods.complete(survey.assign(later=later))
    raise InputError(
        "The survey must be a core.survey_table, or a DataFrame on the periods of the series with "
        "the rate expected at each in a column next_year.",
        "survey",
    )
