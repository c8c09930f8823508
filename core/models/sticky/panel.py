"""A table of inflation and survey forecasts, checked and cut to the sample."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from core import periods
from core.errors import InputError, quoted
from core.filters.sticky.cloud import HORIZONS
from core.periods import PeriodLike
from core.sample import FEWEST_OBSERVATIONS, LARGEST_RATE, Sample, on_periods, take_sample

SURVEY_COLUMNS = [f"spf_{h}" for h in range(1, HORIZONS + 1)]
COLUMNS = ["inflation", *SURVEY_COLUMNS]
MOST_PERIODS = 1200

# Of the GDP price index and its forecasts, 1968Q3 to 2018Q3, for which the priors were chosen.
_PAPERS_SPREAD = 0.41
_SUITABLE_RATIO = 3


@dataclass(frozen=True, eq=False)
class Panel:
    """`values` has a row for each period of `sample`, and `COLUMNS`; NaN is missing."""

    sample: Sample
    values: np.ndarray


def take_panel(
    table: pd.DataFrame, start: PeriodLike | None, end: PeriodLike | None, scale: float = 1.0
) -> Panel:
    """The sample runs on to the newest survey, which can come out before its row's inflation."""
    _check_columns(table)
    inflation = table["inflation"].rename(table.attrs.get("name", "inflation"))
    inflation.attrs = dict(table.attrs)
    sample = take_sample(inflation, start, end)
    table = table.reindex(columns=COLUMNS)
    columns = [on_periods(table[name]) for name in COLUMNS]
    index, values = columns[0].index, np.column_stack([_rates(c) for c in columns])
    included = (index >= sample.index[0]) & np.isfinite(values).any(axis=1)
    if end is not None:
        included &= index <= periods.parse_period(end, sample.frequency, "end")
    first, last = np.flatnonzero(included)[[0, -1]]
    index, values = index[first : last + 1], values[first : last + 1]
    if len(index) > MOST_PERIODS:
        raise InputError(
            f"The sample has {len(index):,} periods and this model takes at most "
            f"{MOST_PERIODS:,}; choose a later start.",
            "start",
        )
    surveyed = int(np.isfinite(values[:, 1:]).any(axis=1).sum())
    if surveyed < FEWEST_OBSERVATIONS:
        raise InputError(
            f"Only {surveyed} periods of the sample have a survey forecast and this model needs "
            f"at least {FEWEST_OBSERVATIONS}; choose a sample that the survey covers.",
            "series",
        )
    notes = _missing_notes(index, values, len(sample.index))
    notes += _prior_notes(values, sample.frequency, scale)
    return Panel(replace(sample, index=index, values=values[:, 0]).noting(notes), values)


def _check_columns(table: pd.DataFrame) -> None:
    layout = f"a column 'inflation' and forecasts in some of 'spf_1' to 'spf_{HORIZONS}'"
    if not isinstance(table, pd.DataFrame):
        raise InputError(f"This model needs a table (a DataFrame) with {layout}.", "series")
    names = list(table.columns)
    if "inflation" not in names or not set(names) & set(SURVEY_COLUMNS):
        found = quoted(", ".join(map(str, names[:20])))
        raise InputError(f"The table has the columns {found}; it needs {layout}.", "series")
    for name in names:
        if names.count(name) > 1:
            raise InputError(f"The column {quoted(name)} occurs twice; keep one.", "series")
        if name not in COLUMNS:
            raise InputError(
                f"The column {quoted(name)} has no place in this model; keep {layout}.", "series"
            )


def _rates(column: pd.Series) -> np.ndarray:
    rates = pd.to_numeric(column, errors="coerce").to_numpy(dtype=float, na_value=np.nan)
    if (wrong := column.notna().to_numpy() & ~(np.abs(rates) <= LARGEST_RATE)).any():
        raise InputError(
            f"The column {column.name} holds {quoted(column[wrong].iloc[0])} in "
            f"{column.index[wrong][0]}, which is no rate; correct it or mark it as missing.",
            "series",
        )
    return rates


def _missing_notes(index: pd.PeriodIndex, values: np.ndarray, known: int) -> list[str]:
    notes = []
    if known < len(index):
        notes.append(
            f"There is a survey but no inflation for {periods.listed(list(index[known:]))}."
        )
    if missing := int(np.isnan(values[:, 1:]).sum()):
        total = values[:, 1:].size
        notes.append(f"The filter skips what is missing: {missing:,} of {total:,} survey values.")
    return notes


def typical_spread(values: np.ndarray) -> float:
    """How far inflation and its forecasts typically lie from one another within a period."""
    compared = values[np.isfinite(values).sum(axis=1) > 1]
    return float(np.median(np.nanstd(compared, axis=1, ddof=1))) if len(compared) else np.nan


def _prior_notes(values: np.ndarray, frequency: periods.Frequency, scale: float) -> list[str]:
    notes = []
    if frequency != "quarterly":
        notes.append(
            f"The published priors were chosen for quarterly data. Here each forecast horizon "
            f"and each step of the drifting states is one {periods.UNIT[frequency]}."
        )
    suitable = typical_spread(values) / _PAPERS_SPREAD
    if suitable > 0 and not 1 / _SUITABLE_RATIO <= suitable / scale <= _SUITABLE_RATIO:
        notes.append(
            f"The priors do not suit the scale of this data: inflation and its forecasts lie "
            f"{suitable / scale:.2g} times as far apart as they assume, so the estimates are "
            f"unreliable. Set scale to about {float(f'{suitable:.2g}'):g}."
        )
    return notes
