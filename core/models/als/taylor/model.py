"""The specification of a Taylor rule whose coefficients drift."""

import math
from dataclasses import dataclass, replace

import pandas as pd

from core.errors import InputError, blaming, require_integer, require_number
from core.inputs import Data, rates_of
from core.models.als.result import AlsResult
from core.models.als.taylor.expectations import expected_gap, expected_level
from core.models.als.taylor.result import TaylorResult
from core.models.shared.nsr_likelihood import LOWEST_NSR, NsrLikelihood
from core.models.shared.regression import HIGHEST_ORDER, checked_exog, lay_out
from core.models.shared.specification import option
from core.periods import PeriodLike, in_words
from core.sample import FEWEST_OBSERVATIONS, LARGEST_RATE, Sample, on_periods, take_sample


@dataclass(frozen=True)
class TaylorRule:
    """How the policy rate has responded to expected inflation and slack, date by date.

    The filter gives the expectations that one could have held in each period. The smoother then
    estimates, in retrospect, the regression of that period's rate on them and on its own lags.
    """

    order: int = option(2, "Number of lags of the policy rate, which smooth it.")
    nsr: float | None = option(
        None, "Hold the rule's noise-to-signal ratio at this value (or inf). Default: estimate it."
    )
    skip_lower_bound: bool = option(False, "Leave out the periods at the lower bound.")
    lower_bound: float = option(0.25, "A policy rate up to this is at the lower bound.")
    target: float = option(2.0, "The inflation at which the neutral rate is read.")

    def __post_init__(self) -> None:
        require_integer(self.order, "order", 0, HIGHEST_ORDER)
        if self.nsr is not None:
            require_number(self.nsr, "nsr", LOWEST_NSR, math.inf)
        require_number(self.lower_bound, "lower_bound", -LARGEST_RATE, LARGEST_RATE)
        require_number(self.target, "target", -LARGEST_RATE, LARGEST_RATE)

    def fit(
        self,
        y: Data,
        *,
        start: PeriodLike | None = None,
        end: PeriodLike | None = None,
        rate: pd.Series | None = None,
        slack: pd.Series | None = None,
        frequency: str | None = None,
    ) -> TaylorResult:
        """`y` is inflation. Data before `start` informs the expectations."""
        y = rates_of(y, frequency, start, end)
        inflation, y = take_sample(y, start, end), on_periods(y)
        rate, slack = _checked(rate, "rate", inflation), _checked(slack, "slack", inflation)
        shared = (y.notna() & rate.notna() & slack.notna()).loc[inflation.index[0] :]
        if shared.sum() < FEWEST_OBSERVATIONS:
            raise InputError(
                f"Inflation, the policy rate and slack are all known in only {shared.sum()} "
                "periods of the sample; choose series that overlap.",
                "rate",
            )
        if (rate - slack).abs().max() == 0:
            raise InputError("Slack is the policy rate itself; choose another series.", "slack")
        last = shared.index[shared][-1]
        held = {"inflation": expected_level(y.loc[:last].astype(float))}
        expectations = pd.DataFrame(held | {"gap": expected_gap(slack.loc[:last])})
        with blaming(series="rate", exog="slack"):
            regression = lay_out(rate, self.order, start, last, expectations)
            at_bound = regression.sample.values <= self.lower_bound
            if self.skip_lower_bound and at_bound.any():
                regression = regression.without(at_bound, "skip_lower_bound")
            likelihood = NsrLikelihood(regression.rows, regression.identified, regression.others)
            fit = AlsResult(regression, likelihood, self.nsr)
            regression.require_noise(fit.sigma2)
        if last < inflation.index[-1]:
            note = f"The sample ends in {in_words(last)}, the last period with all three series."
            inflation = inflation.noting([note])
        stamps = {key: value for key, value in y.attrs.items() if key == "stamps"}
        known = {**regression.sample._known, **stamps}
        sample = replace(regression.sample, name=inflation.name, _known=known)
        return TaylorResult(self, fit, expectations, inflation, (rate.name, slack.name), sample)


def _checked(given: pd.Series | None, field: str, inflation: Sample) -> pd.Series:
    if not isinstance(given, pd.Series):
        raise InputError(
            f"The rule needs a {field} as a pandas Series; pass {field}=…, or prepare the data "
            "with subject='policy'.",
            field,
        )
    checked = (
        checked_exog(given, inflation.index, field).iloc[:, 0].rename(str(given.name or field))
    )
    checked.attrs = {}
    if (known := checked.sort_index().loc[: inflation.index[-1]]).count() < FEWEST_OBSERVATIONS:
        raise InputError(
            f"The {field} has too few values before the sample ends; extend it.", field
        )
    if known.max() - known.min() <= 1e-9 * known.abs().max():
        raise InputError(
            f"The {field} is constant at {known.max():g}; choose another series.", field
        )
    return on_periods(known)
