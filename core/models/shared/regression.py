"""A sample laid out as a regression on an intercept, its own lags and any other regressors."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from core.errors import InputError, quoted
from core.filters.als import complete_rows, identified_from
from core.periods import PeriodLike
from core.result import Result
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

    @property
    def notes(self) -> tuple[str, ...]:
        if np.isnan(self.regressors[-1, 1 : self.order + 1]).any():
            return ("Forecasts start from missing values, which the model has filled in.",)
        return ()

    @cached_property
    def spread(self) -> float:
        """The range of the values explained."""
        return float(np.fmax.reduce(self.sample.values) - np.fmin.reduce(self.sample.values))

    def require_noise(self, variance: float) -> None:
        if variance <= (1e-12 * self.spread) ** 2:
            raise InputError(
                "The regressors explain the series exactly, so there is no noise to estimate; "
                "choose another series or a lower order.",
                "series",
            )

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


class RegressionResult(Result):
    """A model fitted to a `Regression`, where a row with a missing lag is no observation."""

    _regression: Regression

    @property
    def order(self) -> int:
        return self._regression.order

    @property
    def nobs(self) -> int:
        return int(self._regression.complete.sum())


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
    regressors, rows, complete = _arrays(sample, order, others)
    field = "order" if others is None else "exog"
    first = identified_from(rows)
    if first is None and complete.sum() >= len(names):
        raise InputError(
            "The regressors are collinear (one is constant or repeats others; an intercept is "
            "always included); use a lower order or fewer regressors.",
            field,
        )
    left = 0 if first is None else np.count_nonzero(complete[first + 1 :])
    if first is None or left < FEWEST_OBSERVATIONS:
        raise InputError(
            f"The sample is too short: gaps and repeated values leave {left} usable observations "
            f"and this model needs {FEWEST_OBSERVATIONS}; use a longer sample or a lower order.",
            field,
        )
    return Regression(sample, order, names, regressors, rows, complete, first, others)


def paths_from(
    fitted: Regression,
    y: pd.Series,
    origins: pd.PeriodIndex,
    seed: int,
    futures: Callable[[Regression, np.random.Generator], np.ndarray],
) -> np.ndarray:
    """Shape (origins, horizon, draws): the paths that `futures` draws at each origin.

    `futures` sees `fitted` continued with `y` up to that origin and no further.
    """
    whole = fitted.sample.continued(y, origins.max())
    paths = []
    for origin in origins:
        known = slice(whole.index.get_loc(origin) + 1)
        sample = replace(whole, index=whole.index[known], values=whole.values[known])
        regressors, rows, complete = _arrays(sample, fitted.order, fitted.exog)
        so_far = replace(fitted, sample=sample, regressors=regressors, rows=rows, complete=complete)
        rng = np.random.default_rng([seed, origin.year, origin.month])
        paths.append(futures(so_far, rng))
    return np.array(paths)


def _arrays(
    sample: Sample, order: int, others: pd.DataFrame | None
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The regressors, the rows, and which rows are complete."""
    n, k = len(sample.values), 1 + order + (0 if others is None else others.shape[1])
    table = np.ones((n + 1, k + 1))
    table[:-1, k] = sample.values
    if order:
        table[:, 1 : order + 1] = sample.lags(order)
    if others is not None:
        table[:, order + 1 : k] = others.reindex(sample.index.append(sample.future(1)))
    return table[:, :k], table[:-1], complete_rows(table[:-1])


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
