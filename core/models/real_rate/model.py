"""The specification of the real-rate model."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from core import periods
from core.errors import InputError
from core.inputs import Data, rates_of
from core.models.real_rate.likelihood import maximise
from core.models.real_rate.result import RealRateResult
from core.models.shared.arguments import numbers
from core.periods import PeriodLike
from core.sample import Sample, on_periods, take_sample


@dataclass(frozen=True)
class RealRate:
    """The ex post real rate as an AR(1) ex ante rate plus the error in expected inflation.

    Hamilton (1994, section 3.5): y_t = mean + ξ_t + w_t and ξ_t = φ ξ_(t-1) + v_t.
    """

    def fit(
        self,
        y: Data,
        *,
        start: PeriodLike | None = None,
        end: PeriodLike | None = None,
        bill_rate: pd.Series | None = None,
        frequency: str | None = None,
    ) -> RealRateResult:
        """`y` is the ex post real rate; `bill_rate` is needed only for expected inflation."""
        y = rates_of(y, frequency, start, end)
        sample = take_sample(y, start, end)
        bills = None if bill_rate is None else _aligned(bill_rate, sample)
        return RealRateResult(sample, maximise(sample.values), bills)


def _aligned(bill_rate: pd.Series, sample: Sample) -> np.ndarray:
    try:
        bill_rate = on_periods(bill_rate)
    except InputError as error:
        raise InputError(f"Bill rate: {error}", "bill_rate") from None
    if (frequency := periods.frequency_of(bill_rate.index)) != sample.frequency:
        raise InputError(
            f"The bill rate is {frequency} but the real rate is {sample.frequency}; use the "
            "bill rate from which the real rate was made.",
            "bill_rate",
        )
    values = numbers(bill_rate.reindex(sample.index), "bill_rate", missing=True)
    if np.isnan(values).all():
        raise InputError(
            "The bill rate has no values within the sample; use the bill rate from which the "
            "real rate was made.",
            "bill_rate",
        )
    return values
