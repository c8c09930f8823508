"""Percent changes on the period and on the year, as a statistics office would print them."""

import numpy as np
import pandas as pd

from core import periods
from core.data.series import PriceSeries, average_complete_periods
from core.periods import Frequency

# Over a year the two indexes average the same, to within this share.
_SAME_LEVEL = 0.003


def published_changes(
    series: PriceSeries, unadjusted: PriceSeries | None = None, frequency: Frequency | None = None
) -> pd.DataFrame:
    """Columns `change_on_period` and `change_on_year`; NaN where the source determines none.

    No gap is bridged. `unadjusted` says where the change on the year is from the unadjusted index.
    """
    frequency = frequency or series.frequency
    values = average_complete_periods(series.values, frequency)
    table = pd.DataFrame(np.nan, values.index, ["change_on_period", "change_on_year"])
    table["unadjusted"] = False
    per_year = periods.PER_YEAR[frequency]
    if series.units != "index":
        span = series.rate_span if frequency == series.frequency else None
        if span == "period":
            table["change_on_period"] = 100 * np.expm1(values / (100 * per_year))
            table["change_on_year"] = 100 * np.expm1(values.rolling(per_year).mean() / 100)
        elif span == "year":
            table["change_on_year"] = values
            table["change_on_period"] = values if per_year == 1 else np.nan
        return table
    table["change_on_period"], table["change_on_year"] = (
        _change(values, 1),
        _change(values, per_year),
    )
    if unadjusted is not None and _is_same_index(series, unadjusted):
        on_year = _change(average_complete_periods(unadjusted.values, frequency), per_year)
        on_year = on_year.reindex(table.index)
        table["unadjusted"] = on_year.notna()
        table["change_on_year"] = on_year.fillna(table["change_on_year"])
    return table


def _change(index: pd.Series, lag: int) -> pd.Series:
    index = index.where(index > 0)
    return 100 * (index / index.shift(lag) - 1)


def _is_same_index(series: PriceSeries, unadjusted: PriceSeries) -> bool:
    """A user's own file, or an old vintage with another base, can go by the same id."""
    if unadjusted.frequency != series.frequency:
        return False
    ratios = (series.values / unadjusted.values).dropna().iloc[-12:]
    return len(ratios) == 12 and abs(ratios.mean() - 1) < _SAME_LEVEL
