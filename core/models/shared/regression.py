"""A sample laid out as a regression on an intercept, its own lags and any other regressors."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from core import periods
from core.errors import InputError, blaming, quoted
from core.filters import identification
from core.filters.als import complete_rows
from core.inputs import dated_by_period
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
    identified: np.ndarray
    """(k,): the periods whose rows each identify a coefficient, and so have no forecast."""
    exog: pd.DataFrame | None
    at_rest: np.ndarray | None = None
    """(periods, others): where the long run holds the other regressors, if not where they are."""

    @property
    def first(self) -> int:
        """The first period in which every coefficient is known."""
        return int(self.identified.max())

    @property
    def others(self) -> int:
        """How many regressors follow the lags."""
        return len(self.names) - 1 - self.order

    @cached_property
    def origins(self) -> np.ndarray:
        """(periods, k): whence the filter measures each regressor; see `core.filters.als`."""
        origins, columns = np.zeros((len(self.rows), len(self.names))), slice(self.order + 1, None)
        if self.others:
            latest = np.maximum.accumulate(self.complete * np.arange(len(self.rows)))
            origins[:, columns] = self.regressors[latest, columns]
        return origins

    def known_from(self, x: np.ndarray) -> np.ndarray:
        """For each row of `x`, the first period in which the data determine x'β."""
        # Each move of a slider asks about the same few rows.
        if (key := x.tobytes()) not in self._known_from:
            first = identification.known_from(self.rows, self.identified, x)
            self._known_from[key] = np.maximum(first, self.earliest)
        return self._known_from[key]

    @cached_property
    def _known_from(self) -> dict[bytes, np.ndarray]:
        return {}

    @cached_property
    def earliest(self) -> int:
        """No path starts before this period, when there are as many rows as coefficients."""
        return int(np.flatnonzero(self.complete)[len(self.names) - 1])

    @cached_property
    def coefficients_known_from(self) -> np.ndarray:
        return self.known_from(np.eye(len(self.names)))

    @property
    def notes(self) -> tuple[str, ...]:
        notes, sample = [], self.sample
        if np.isnan(self.regressors[-1, 1 : self.order + 1]).any():
            notes.append("Forecasts start from missing values, which the model has filled in.")
        if self.exog is not None:
            lacking = np.isnan(self.rows[:, self.order + 1 : -1]).any(axis=1)
            if left_out := list(sample.index[lacking & np.isfinite(sample.values)]):
                notes.append(
                    f"The fit leaves out {periods.listed(left_out)}, where a regressor is missing."
                )
            year = sample.future(sample.per_year)
            if (unknown := self.exog.reindex(year).isna().any(axis=1).to_numpy()).any():
                notes.append(
                    f"Forecasts from {periods.in_words(year[unknown][0])} are undefined, since "
                    "they need the regressors' later values; extend exog past the sample."
                )
        return tuple(notes)

    @cached_property
    def spread(self) -> float:
        """The range of the values explained."""
        return float(np.fmax.reduce(self.sample.values) - np.fmin.reduce(self.sample.values))

    def require_noise(self, variance: float) -> None:
        if variance <= (1e-12 * self.spread) ** 2:
            if self.exog is not None:
                raise InputError(
                    "The regressors explain the series exactly, so there is no noise to estimate; "
                    "drop any that is made from the series itself.",
                    "exog",
                )
            raise InputError(
                "The series follows exactly from its own past, as an interpolated or administered "
                "one can, so there is no noise to estimate; choose another series or sample.",
                "series",
            )

    def levels(self) -> np.ndarray:
        """Each period's regressors with the lags set to zero."""
        levels = self.regressors[:-1].copy()
        levels[:, 1 : self.order + 1] = 0
        if self.at_rest is not None:
            levels[:, self.order + 1 :] = self.at_rest
        return levels

    def resting_at(self, values: pd.DataFrame | pd.Series) -> "Regression":
        table = checked_exog(values, self.sample.index, "exog_at_rest")
        if self.exog is None or list(table.columns) != list(self.exog.columns):
            raise InputError("exog_at_rest must have the columns of exog.", "exog_at_rest")
        return replace(self, at_rest=table.reindex(self.sample.index).to_numpy())

    def without(self, left_out: np.ndarray, field: str) -> "Regression":
        """With these periods' rows treated as missing. Forecasts still start from the data."""
        rows = np.where(left_out[:, None], np.nan, self.rows)
        complete, identified = complete_rows(rows), identification.identifying_periods(rows)
        if complete.sum() < len(self.names) + FEWEST_OBSERVATIONS or (
            identification.NEVER in identified
        ):
            raise InputError(
                f"Too little of the sample from {_span(self.sample)} is left to estimate the "
                "model; leave nothing out, or use a longer sample.",
                field,
            )
        return replace(self, rows=rows, complete=complete, identified=identified)

    def future_regressors(self, next_row: np.ndarray, horizon: int) -> np.ndarray:
        """(horizon, k), from the last origins; NaN where the other regressors stop short."""
        future = np.tile(next_row, (horizon, 1))
        if self.exog is not None:
            future[:, self.order + 1 :] = self.exog.reindex(self.sample.future(horizon))
            future -= self.origins[-1]
        return future


class RegressionResult(Result):
    """A model fitted to a `Regression`, where a row with a missing lag is no observation."""

    _regression: Regression

    @property
    def order(self) -> int:
        """The number of lags."""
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
    others = None if exog is None else checked_exog(exog, on_periods(y).index)
    names = ("intercept", *(f"lag {lag}" for lag in range(1, order + 1)))
    names += () if others is None else tuple(map(str, others.columns))
    if len(set(names)) < len(names):
        raise InputError(f"The regressors' names repeat in {names}; rename them.", "exog")
    fewest = len(names) + FEWEST_OBSERVATIONS
    sample = take_sample(y, start, end, lags=order, fewest=fewest)
    regressors, rows, complete = _arrays(sample, order, others)
    if np.count_nonzero(complete) < fewest:
        raise _too_few_rows(sample, order, rows, fewest)
    if others is not None or not complete[0]:
        # A last value whose lag is missing stays, since forecasts start from it.
        covered = np.flatnonzero(complete_rows(rows[:, order + 1 :]))
        first, last = sample.index[[complete.argmax(), covered[-1]]]
        if (first, last) != (sample.index[0], sample.index[-1]):
            cause = "the lags" if others is None else "all the regressors"
            sample = take_sample(y, first, last, lags=order, fewest=fewest)
            sample = sample.noting(
                [f"The sample is cut to {_span(sample)}, where {cause} are known."]
            )
            regressors, rows, complete = _arrays(sample, order, others)
    identified = identification.identifying_periods(rows)
    if identified.max() == identification.NEVER:
        column = int(identified.argmax())
        raise _unidentified(sample, names[column], rows[complete, column], column <= order)
    return Regression(sample, order, names, regressors, rows, complete, identified, others)


def lay_out_from_first_change(
    y: pd.Series, order: int, start: PeriodLike | None, end: PeriodLike | None
) -> Regression:
    """Without an opening run of repeated rates, whose errors of zero would sink a volatility."""
    asked = regression = lay_out(y, order, start, end)
    while len(early := np.flatnonzero(regression.complete[: regression.first + 1])) > order + 1:
        first = regression.sample.index[early[-order - 1]]
        reason = (
            "the rate only repeats itself before then, which gives no measure of its volatility"
        )
        try:
            regression = lay_out(y, order, first, end)
        except InputError:
            raise InputError(
                f"Too little of the sample is left from {periods.in_words(first)}, and {reason}; "
                "use a later end, or the model als.",
                "series",
            ) from None
    if regression is asked:
        return asked
    note = f"The sample starts in {periods.in_words(regression.sample.index[0])}: {reason}."
    return replace(regression, sample=regression.sample.noting([note]))


def _span(sample: Sample) -> str:
    return " to ".join(map(periods.in_words, sample.index[[0, -1]]))


def _too_few_rows(sample: Sample, order: int, rows: np.ndarray, fewest: int) -> InputError:
    with_lags = complete_rows(np.column_stack([rows[:, : order + 1], sample.values])).sum()
    if with_lags < fewest:
        return InputError(
            f"Gaps make the sample too short: only {with_lags} of its {sample.nobs} observations "
            f"have all their lags, and this model needs {fewest}; use a lower order or fill the "
            "gaps.",
            "order",
        )
    return InputError(
        f"exog covers only {complete_rows(rows).sum()} of the observations from {_span(sample)}, "
        f"and this model needs {fewest}; extend exog, or drop the regressors with gaps.",
        "exog",
    )


def _unidentified(sample: Sample, name: str, values: np.ndarray, is_lag: bool) -> InputError:
    if is_lag:
        return InputError(
            f"From {_span(sample)} the rate is constant or follows an exact pattern until its last "
            f"values, so the coefficient on {name} cannot be estimated; use a lower order or "
            "another sample.",
            "order",
        )
    cause = (
        f"it is {values[0]:g} throughout, and an intercept is always included"
        if np.ptp(values) <= 1e-9 * abs(values[0])
        else "it is a combination of the intercept, the lags and the regressors before it"
    )
    return InputError(
        f"The regressor {quoted(name)} is collinear from {_span(sample)}: {cause}; drop it or use "
        "another sample.",
        "exog",
    )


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


def checked_exog(
    exog: pd.DataFrame | pd.Series, index: pd.PeriodIndex, field: str = "exog"
) -> pd.DataFrame:
    if isinstance(exog, pd.Series):
        exog = exog.to_frame(exog.name or field)
    with blaming(field):
        exog = dated_by_period(exog)
    if not (isinstance(exog, pd.DataFrame) and exog.index.dtype == index.dtype):
        raise InputError(
            f"{field} must be a pandas Series or DataFrame on a DatetimeIndex or a PeriodIndex "
            f"with the frequency of y, which is {periods.frequency_of(index)}.",
            field,
        )
    if exog.index.hasnans:
        raise InputError(f"A row of {field} has no date; date it or drop it.", field)
    if not exog.index.is_unique:
        repeated = exog.index[exog.index.duplicated()][0]
        raise InputError(
            f"{repeated} occurs more than once in {field}; keep one row for it.", field
        )
    for name, column in exog.items():
        if not pd.api.types.is_numeric_dtype(column) or np.isinf(column.astype(float)).any():
            raise InputError(f"The regressor {quoted(name)} must hold finite numbers.", field)
    return exog.astype(float)
