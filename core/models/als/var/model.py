"""The specification of a VAR whose coefficients drift, and its equations laid out."""

import math
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from core.errors import InputError, blaming, quoted, require_integer, require_number
from core.filters import identification
from core.filters.als import complete_rows
from core.inputs import Data, rates_of
from core.models.als.result import AlsResult
from core.models.als.var.cautions import pandemic
from core.models.als.var.result import VarResult
from core.models.shared.nsr_likelihood import LOWEST_NSR, NsrLikelihood, SummedLikelihood
from core.models.shared.regression import HIGHEST_ORDER, Regression, checked_exog, lay_out
from core.models.shared.specification import option
from core.periods import PeriodLike, complete, in_words
from core.sample import FEWEST_OBSERVATIONS, on_periods, take_sample

MOST_LAGGED_TERMS = 48


@dataclass(frozen=True)
class AdaptiveVAR:
    """A vector autoregression of inflation and other series, by Adaptive Least Squares.

    Each equation takes the residuals of those before it, so the order of the variables matters
    for impulse responses as it does in a Cholesky decomposition.
    """

    order: int = option(1, "Number of lags of each variable.")
    nsr: float | None = option(
        None, "Hold the noise-to-signal ratio at this value (or inf). Default: estimate it."
    )
    own_nsr: bool = option(False, "Estimate a ratio for each equation, not one for the system.")
    skip_pandemic: bool = option(False, "Treat March to December 2020 as missing.")

    def __post_init__(self) -> None:
        require_integer(self.order, "order", 0, HIGHEST_ORDER)
        if self.nsr is not None:
            require_number(self.nsr, "nsr", LOWEST_NSR, math.inf)
            if self.own_nsr:
                raise InputError(
                    "The ratio cannot be both held for the system and estimated for each "
                    "equation; choose one.",
                    "own_nsr",
                )

    def fit(
        self,
        y: Data,
        *,
        start: PeriodLike | None = None,
        end: PeriodLike | None = None,
        others: pd.DataFrame | pd.Series | None = None,
        frequency: str | None = None,
    ) -> VarResult:
        """`others` holds the variables after inflation, in their order."""
        y = rates_of(y, frequency, start, end)
        with blaming(exog="others"):
            table = self._variables(on_periods(y), others)
            first = self._first_equation(y, table, start, end)
        index = first.sample.index
        if self.skip_pandemic and (left_out := _near_the_pandemic(index, self.order)).any():
            first = first.without(left_out, "skip_pandemic")
        now = table.reindex(index)
        regressions = [first, *(_later_equation(first, now, i) for i in range(1, now.shape[1]))]
        likelihoods = [NsrLikelihood(r.rows, r.identified, r.others) for r in regressions]
        if not self.own_nsr:
            likelihoods = [SummedLikelihood(likelihoods)] * len(likelihoods)
        equations = [
            AlsResult(*pair, self.nsr) for pair in zip(regressions, likelihoods, strict=True)
        ]
        with blaming(exog="others"):
            for regression, equation in zip(regressions, equations, strict=True):
                regression.require_noise(equation.sigma2)
        history = table.reindex(pd.period_range(index[0] - self.order, index[-1]))
        return VarResult(tuple(equations), history, self.own_nsr, self.skip_pandemic)

    def _variables(self, y: pd.Series, others: pd.DataFrame | pd.Series | None) -> pd.DataFrame:
        table = pd.to_numeric(y, errors="coerce").astype(float).to_frame("inflation")
        if others is not None:
            others = checked_exog(others, y.index, "others").rename(columns=str)
            table = pd.concat([table, others], axis=1).sort_index()
        if not table.columns.is_unique:
            raise InputError(f"The names repeat in {list(table.columns)}; rename them.", "others")
        if table.shape[1] * self.order > MOST_LAGGED_TERMS:
            raise InputError(
                f"{table.shape[1]} variables with {self.order} lags each are more than the "
                f"{MOST_LAGGED_TERMS} terms that an equation may have; lower the order.",
                "order",
            )
        return complete(table)

    def _first_equation(
        self, y: pd.Series, table: pd.DataFrame, start: PeriodLike | None, end: PeriodLike | None
    ) -> Regression:
        """It ends where every variable is known, since forecasts start from them all."""
        asked = take_sample(y, start, end).index
        known = table.reindex(asked).dropna().index
        if len(known) < FEWEST_OBSERVATIONS:
            raise InputError(
                f"The variables are all known in only {len(known)} periods of the sample; choose "
                "series that overlap.",
                "others",
            )
        lagged = {
            f"{name} lag {lag}": values.set_axis(values.index + lag)
            for name, values in table.iloc[:, 1:].items()
            for lag in range(1, self.order + 1)
        }
        regression = lay_out(
            y, self.order, start, known[-1], pd.DataFrame(lagged) if lagged else None
        )
        if not regression.sample.index[-1] == known[-1] < asked[-1]:
            return regression
        note = f"The sample ends in {in_words(known[-1])}, the last period with every variable."
        return replace(regression, sample=regression.sample.noting([note]))


def _near_the_pandemic(index: pd.PeriodIndex, order: int) -> np.ndarray:
    """The rows that hold one of its periods, as a value or as a lag."""
    first, last = pandemic(index)
    return (index >= first) & (index <= last + order)


def _later_equation(first: Regression, now: pd.DataFrame, position: int) -> Regression:
    """On the first one's regressors and the current values of the variables before it.

    At any date those values differ from their residuals by a combination of the other regressors,
    so the fit is the same as on the residuals; `dynamics.ReducedForm` converts the coefficients.
    """
    rows = np.ascontiguousarray(np.column_stack([first.rows[:, :-1], now.iloc[:, : position + 1]]))
    names = (*first.names, *now.columns[:position])
    present, identified = complete_rows(rows), identification.identifying_periods(rows)
    if identification.NEVER in identified or present.sum() < len(names) + FEWEST_OBSERVATIONS:
        raise InputError(
            f"The equation for {quoted(now.columns[position])} cannot be estimated, as the sample "
            "is too short or the variables before it move together exactly; use a longer sample, "
            "a lower order or fewer variables.",
            "others",
        )
    sample = replace(first.sample, values=now.iloc[:, position].to_numpy())
    regressors = np.vstack([rows[:, :-1], np.full(len(names), np.nan)])
    return Regression(sample, 0, names, regressors, rows, present, identified, now)
