"""How far surprises in inflation pass into long-run expectations, by Adaptive Least Squares."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from core import periods
from core.diagnostics import ChiSquareTest
from core.errors import InputError
from core.evaluation.seasons import Unseasoned
from core.filters import als
from core.models.shared.nsr_likelihood import NsrLikelihood
from core.models.trend_gap import TrendGap
from core.result import LEVEL, normal_band
from core.runtime.lazy_scipy import ndimage
from core.sample import published

FEWEST_CHANGES = 24
# The noise's local variance is an average under a normal curve this many readings wide.
_BANDWIDTH = 12
# A rounded survey can stand still for years, which must not pass for perfect precision.
_LEAST_VARIANCE = 0.05


@dataclass(frozen=True, eq=False)
class PassThrough:
    """How much a measure of expectations moves after a surprise in inflation.

    β in: change in expectations = β × surprise + noise. Paths have 90% bands.
    """

    filtered: pd.DataFrame
    smoothed: pd.DataFrame
    global_test: ChiSquareTest
    """That β is zero throughout: McCulloch's (2024) equation (30)."""
    nsr: float
    nobs: int


def price_surprises(y: pd.Series) -> pd.Series:
    """The running sum of trend-gap's one-step errors, in percent of the price level.

    So its change is the surprise in the change on a year earlier. It is NaN where no rate came out.
    """
    adjusted = Unseasoned.of(y, {}, y.index[-1]).y
    errors = adjusted - TrendGap().fit(adjusted).predictive()["mean"].reindex(y.index)
    return errors.cumsum().where(published(y)) / periods.PER_YEAR[periods.frequency_of(y.index)]


def pass_through(changes: pd.Series, surprises: pd.Series) -> PassThrough:
    """Both lie on the same complete PeriodIndex, with NaN in the gaps.

    Expectations are far noisier in a crisis than in calm years, so each row is divided by the
    local standard deviation of the residuals: first those of a fixed β, then those of the
    smoother. There is no intercept, since an expectation has no predictable change.
    """
    table = pd.concat([surprises, changes], axis=1)
    known = table.dropna()
    moved = known.index[known.iloc[:, 0].abs() > 1e-9]
    if len(moved) < FEWEST_CHANGES:
        raise InputError(
            f"It has {len(moved)} changes that meet a surprise in inflation, and the pass-through "
            f"needs {FEWEST_CHANGES}; use a longer sample."
        )
    table = table.loc[moved[0] : known.index[-1]]
    (x, y), identified = known.to_numpy().T, np.zeros(1, np.int64)
    present, slopes = table.notna().all(axis=1).to_numpy(), np.full(len(table), x @ y / (x @ x))
    x, y = table.to_numpy()[present].T
    for _ in range(2):
        squares = (y - slopes[present] * x) ** 2
        if not squares.mean() > 1e-18:
            raise InputError("It moves with no noise, or not at all; choose another measure.")
        variances = ndimage.gaussian_filter1d(squares, _BANDWIDTH).clip(
            _LEAST_VARIANCE * squares.mean()
        )
        rows = np.full((len(table), 2), np.nan)
        rows[present] = np.column_stack([x, y]) / np.sqrt(variances)[:, None]
        nsr = NsrLikelihood(rows, identified).estimate
        run = als.run_filter(rows, identified, nsr**-2.0)
        filtered = run.coefficients, np.nanmean(run.error**2 / run.error_variance) * run.covariance
        discount = 1 / (1 + nsr**-2.0 * run.effective_size)
        smoothed = als.smooth(*filtered, discount)
        slopes = smoothed[0][:, 0]
    at = als.global_test_periods(0, len(table), nsr)
    test = ChiSquareTest(als.global_statistic(*smoothed, discount, at), len(at))
    paths = [normal_band(table.index, m[:, 0], v[:, 0, 0], LEVEL) for m, v in (filtered, smoothed)]
    return PassThrough(paths[0], paths[1], test, nsr, len(y))
