"""Which survey a forecaster could have read at each origin."""

import numpy as np
import pandas as pd

from core import periods
from core.data.surveys import FORECASTS
from core.periods import Frequency

# A survey comes out in its quarter's second month, except these: the first was not taken at the
# time, and shutdowns of the government delayed the others.
_LATE = {"1990Q2": "1990-08", "1996Q1": "1996-03", "2019Q1": "2019-03", "2026Q1": "2026-03"}
MONTHS_CARRIED = 5


def release_months(quarters: pd.PeriodIndex) -> pd.PeriodIndex:
    """The month in which the survey of each quarter came out."""
    months = (quarters.asfreq("M", "start") + 1).asi8.copy()
    for quarter, month in _LATE.items():
        months[quarters == pd.Period(quarter)] = pd.Period(month).ordinal
    return pd.PeriodIndex.from_ordinals(months, freq="M")


def on_time(quarters: pd.PeriodIndex) -> np.ndarray:
    return ~quarters.isin(pd.PeriodIndex(list(_LATE), freq="Q"))


def by_origin(
    table: pd.DataFrame, frequency: Frequency, ten_years: pd.Series | None = None
) -> pd.DataFrame:
    """For each period, the newest survey that was out by its end, for up to five more months.

    `table` is a `survey_table`, and `ten_years` lies on its rows. `next_year` is the mean of the
    four quarters after the survey's own. `later` makes ten years average the ten-year forecast;
    without one it is the rate of the survey's last quarter.
    """
    year = table[FORECASTS[1:]].mean(axis=1, skipna=False).dropna().sort_index()
    later = table[FORECASTS[-1]].reindex(year.index)
    if ten_years is not None:
        later = ((10 * ten_years.reindex(year.index) - year) / 9).fillna(later)
    quarters = year.index + 1
    due = quarters.asfreq("M", "start") + 1
    out = release_months(quarters).asi8
    code = periods.PANDAS_CODE[frequency]
    origins = pd.period_range(table.index.min(), table.index.max() + 3, freq="Q")
    origins = pd.period_range(origins[0].asfreq(code), origins[-1].asfreq(code))
    months = origins.asfreq("M", "end").asi8
    newest = np.searchsorted(out, months, "right") - 1
    fresh = newest >= 0
    fresh[fresh] = months[fresh] - due.asi8[newest[fresh]] <= MONTHS_CARRIED
    columns = {"next_year": year, "later": later}
    rows = {name: each.to_numpy()[newest[fresh]] for name, each in columns.items()}
    dated = pd.DataFrame(rows, origins[fresh]).reindex(origins)
    dated.attrs = {"source": table.attrs.get("source", "")}
    return dated
