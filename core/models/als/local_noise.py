"""The size of an equation's noise around each date.

US policy rates were several times as erratic around 1980 as since, so one variance would make
bands too narrow then and too wide now. If noise and drift grow together, the ratio between them
and so the estimates stay as they are, and only their covariance is scaled.
"""

import numpy as np

from core.filters import als
from core.models.als.result import AlsResult


def local_level(values: np.ndarray, nsr: float) -> als.Filtered:
    """ALS of order 0."""
    rows = np.column_stack([np.ones(len(values)), values])
    return als.run_filter(rows, np.flatnonzero(np.isfinite(values))[:1], nsr**-2.0)


def noise_scale(fit: AlsResult, smoothed: bool) -> np.ndarray:
    """(periods,): the standard deviation with the fit's own memory, over the whole sample's."""
    squares = fit._filtered.error**2 / fit._filtered.error_variance / fit.sigma2
    level = local_level(squares, fit.nsr)
    moments = level.coefficients, level.covariance
    if smoothed:
        moments = als.smooth(*moments, 1 / (1 + fit.nsr**-2.0 * level.effective_size))
    return np.sqrt(np.where(moments[0][:, 0] > 0, moments[0][:, 0], 1.0))
