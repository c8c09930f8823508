"""A sample laid out as a regression on an intercept, its own lags and any other regressors."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from core.errors import InputError, quoted
from core.filters.als import identified_from
from core.periods import PeriodLike
from core.sample import FEWEST_OBSERVATIONS, Sample, on_periods, take_sample

HIGHEST_ORDER = 24


@dataclass(frozen=True, eq=False)
class Regression:
    sample: Sample
    order: int
    names: tuple[str, ...]
    regressors: np.ndarray
    """(periods + 1, k): the last row belongs to the period after the sample."""
    rows: np.ndarray
    """(periods, k + 1): regressors, then the value that they explain."""
    complete: np.ndarray
    """Which rows have no missing value."""
    first: int
    """The period in which the diffuse start ends."""
    exog: pd.DataFrame | None

    def levels(self) -> np.ndarray:
        """Each period's regressors with the lags set to zero."""
        levels = self.regressors[:-1].copy()
        levels[:, 1 : self.order + 1] = 0
        return levels

    def future_regressors(self, next_row: np.ndarray, horizon: int) -> np.ndarray:
        """(horizon, k), with NaN where the other regressors do not reach that far."""
        future = np.tile(next_row, (horizon, 1))
        if self.exog is not None:
            future[:, self.order + 1 :] = self.exog.reindex(self.sample.future(horizon))
        return future


def lay_out(
    y: pd.Series,
    order: int,
    start: PeriodLike | None = None,
    end: PeriodLike | None = None,
    exog: pd.DataFrame | pd.Series | None = None,
) -> Regression:
    others = None if exog is None else _checked_exog(exog, on_periods(y).index)
    names = ("intercept", *(f"lag {lag}" for lag in range(1, order + 1)))
    names += () if others is None else tuple(map(str, others.columns))
    if len(set(names)) < len(names):
        raise InputError(f"The regressors' names repeat in {names}; rename them.", "exog")
    sample = take_sample(y, start, end, lags=order, fewest=len(names) + FEWEST_OBSERVATIONS)
    columns = [np.ones(len(sample.values) + 1), sample.lags(order)]
    if others is not None:
        columns.append(others.reindex(sample.index.append(sample.future(1))).to_numpy())
    regressors = np.column_stack(columns)
    rows = np.ascontiguousarray(np.column_stack([regressors[:-1], sample.values]))
    complete = np.isfinite(rows).all(axis=1)
    field = "order" if others is None else "exog"
    first = identified_from(rows)
    if first is None and complete.sum() >= len(names):
        raise InputError(
            "The regressors are collinear (one is constant or repeats others; an intercept is "
            "always included); use a lower order or fewer regressors.",
            field,
        )
    left = 0 if first is None else int(complete[first + 1 :].sum())
    if first is None or left < FEWEST_OBSERVATIONS:
        raise InputError(
            f"The sample is too short: gaps and repeated values leave {left} usable observations "
            f"and this model needs {FEWEST_OBSERVATIONS}; use a longer sample or a lower order.",
            field,
        )
    return Regression(sample, order, names, regressors, rows, complete, first, others)


def _checked_exog(exog: pd.DataFrame | pd.Series, index: pd.PeriodIndex) -> pd.DataFrame:
    if isinstance(exog, pd.Series):
        exog = exog.to_frame(exog.name or "exog")
    if not (isinstance(exog, pd.DataFrame) and exog.index.dtype == index.dtype):
        raise InputError(
            "exog must be a pandas DataFrame on a PeriodIndex with the frequency of y.", "exog"
        )
    if not exog.index.is_unique:
        raise InputError("A period occurs more than once in exog; keep one row for it.", "exog")
    for name, column in exog.items():
        if not pd.api.types.is_numeric_dtype(column) or np.isinf(column.astype(float)).any():
            raise InputError(f"The regressor {quoted(name)} must hold finite numbers.", "exog")
    return exog.astype(float)
