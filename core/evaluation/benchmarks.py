"""What the models are measured against: the past year's average, and the professionals."""

import numpy as np
import pandas as pd
from scipy.special import ndtri

from core import periods
from core.data.survey_dates import on_time
from core.data.surveys import FORECASTS
from core.evaluation.pool import EVIDENCE_YEARS
from core.evaluation.scores import LEVELS
from core.evaluation.window import Window

_NORMAL = ndtri(LEVELS)


def past_year_forecast(known: np.ndarray, per_year: int, steps: list[int]) -> np.ndarray:
    """(steps, 99): Atkeson and Ohanian's forecast, with normal errors as large as its past ones."""
    evidence = EVIDENCE_YEARS * per_year
    recent = known[-(evidence + per_year + steps[-1] - 1) :]
    missing = np.isnan(recent)
    sums, gaps = (np.append(0, np.cumsum(each)) for each in (np.nan_to_num(recent), missing))
    counts = per_year - (gaps[per_year:] - gaps[:-per_year])
    forecasts = (sums[per_year:] - sums[:-per_year]) / np.where(counts, counts, np.nan)
    # For each step, the places in `sums` of the latest origins whose outcomes are known.
    lengths = np.array(steps)[:, None]
    origins = len(recent) - lengths - np.arange(evidence)
    scored = origins >= per_year
    origins, ends = np.where(scored, origins, per_year), np.where(scored, origins + lengths, 0)
    errors = (sums[ends] - sums[origins]) / lengths - forecasts[origins - per_year]
    scored &= (gaps[ends] == gaps[origins]) & np.isfinite(errors)
    sizes = np.sqrt((errors**2).sum(axis=1, where=scored) / np.maximum(scored.sum(axis=1), 1))
    if not scored.any(axis=1).all():
        sizes[~scored.any(axis=1)] = np.nanstd(known)
    return forecasts[-1] + sizes[:, None] * _NORMAL


def survey_windows(per_year: int, horizon: int) -> list[Window]:
    """The survey's target, from one quarter's average prices to another's.

    It is seen from an origin that ends a quarter, and with monthly data from the month after too.
    There is none unless the horizon is one to five whole quarters.
    """
    quarters, rest = divmod(4 * horizon, per_year)
    if per_year == 1 or rest or quarters > len(FORECASTS):
        return []
    return [Window(-n, horizon - n, per_year // 4) for n in range(1 + (per_year == 12))]


def survey_forecasts(table: pd.DataFrame, origins: pd.PeriodIndex, horizon: int) -> pd.Series:
    """At each origin that ends a quarter, the next survey's mean over the quarters ahead.

    `table` is a `survey_table`. A survey that was delayed had seen later prices, and is left out.
    """
    per_year = periods.PER_YEAR[periods.frequency_of(origins)]
    if not survey_windows(per_year, horizon):
        return pd.Series(np.nan, origins)
    means = table[FORECASTS[: 4 * horizon // per_year]].mean(axis=1, skipna=False)
    means = means.where(on_time(table.index + 1))
    return means.set_axis(table.index.asfreq(origins.freqstr, "end")).reindex(origins)
