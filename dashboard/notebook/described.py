"""What a chart must say about a result's data, where no page has prepared it."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from core.data.catalogue import ENTRIES
from core.data.prepare import PreparedData
from core.data.request import DataRequest
from core.errors import InputError
from core.evaluation.expectations.study import Expectations
from core.evaluation.forecast import Forecast
from core.evaluation.record import Record
from core.inputs import dated_by_period
from core.models.als.taylor.result import TaylorResult
from core.models.state_space import StateSpaceFit
from dashboard.figures.expectations import with_other_prices
from dashboard.inputs.page_data import PageData, described, in_percent


def page_data(result: Any, percent: bool) -> PageData:
    if isinstance(result, Expectations):
        return _of_expectations(result)
    y = _rates_behind(result)
    # Only the library's own series carry a source. Another may merely share a name with one.
    source = y.attrs.get("source")
    entry = ENTRIES.get(str(y.name)) if source else None
    subject: Any = "real-rate" if y.name == "real_rate" else "inflation"
    request = DataRequest(subject=subject, adjust=bool(y.attrs.get("adjusted")))
    source = source or ("your data" if y.name in (None, "series") else f"your data ({y.name})")
    data = described(PreparedData(request, request, y, source), y, entry)
    if y.attrs.get("compounded"):
        return replace(data, in_logs=False)
    if not isinstance(result, Forecast):
        return replace(data, as_percent=percent and data.in_logs)
    data = replace(data, as_percent=data.in_logs)
    return replace(data, yearly=data.drawn_as_given(result.past()))


def _of_expectations(study: Expectations) -> PageData:
    prepared = study._data
    entry = ENTRIES.get(prepared.series.id if prepared.series else "")
    return with_other_prices(in_percent(described(prepared, prepared.y, entry)), study)


def _rates_behind(result: Any) -> pd.Series:
    if isinstance(result, Record):
        return result._y
    if isinstance(result, StateSpaceFit):
        y = dated_by_period(pd.DataFrame(result._likelihood.y).iloc[:, 0]).rename(None)
        if not isinstance(y.index, pd.PeriodIndex):
            raise InputError("A chart needs dates; fit the model to a Series that has them.")
        return y
    sample = result._inflation if isinstance(result, TaylorResult) else result.sample
    values = np.concatenate([sample.earlier, sample.values])
    y = pd.Series(values, pd.period_range(end=sample.index[-1], periods=len(values)))
    y.attrs = dict(sample._known)
    return y.rename(sample.name)
