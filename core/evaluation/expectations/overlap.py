"""Least squares on forecast errors that overlap."""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd

from core.evaluation.scores import evenly_spaced

# With fewer outcomes that do not overlap, a standard error is itself mostly noise.
FEWEST_SEPARATE = 5


class Estimate(NamedTuple):
    value: float
    standard_error: float
    lags: int


def last_coefficient(y: pd.Series, x: pd.Series | None, span: int) -> Estimate:
    """Of `y` on a constant and any `x`, with Newey and West's (1987) standard error.

    `y` lies on its origins, and each value spans `span` periods. Bartlett's weights shrink the
    covariances that overlap causes, so the lags reach half as far again as the overlap does. A
    missing value keeps its place in the calendar.
    """
    rows = pd.DataFrame({"y": y, "constant": 1.0, **({} if x is None else {"x": x})}).dropna()
    design, ordinals = rows.to_numpy()[:, 1:], rows.index.asi8
    if len(rows) < design.shape[1] or (x is not None and np.ptp(design[:, 1]) < 1e-9):
        return Estimate(math.nan, math.nan, 0)
    solver = np.linalg.pinv(design)
    coefficients = solver @ rows["y"].to_numpy()
    influence, step = evenly_spaced(solver[-1] * (rows["y"] - design @ coefficients), ordinals)
    lags, influence = math.ceil(1.5 * span / step), np.nan_to_num(influence)
    variance = influence @ influence + 2 * sum(
        (1 - lag / (lags + 1)) * (influence[lag:] @ influence[:-lag]) for lag in range(1, lags + 1)
    )
    enough = separate_outcomes(rows.index, span) >= FEWEST_SEPARATE
    return Estimate(coefficients[-1], math.sqrt(max(variance, 0)) if enough else math.nan, lags)


def separate_outcomes(origins: pd.PeriodIndex, span: int) -> int:
    """How many of the windows that start at these origins can be laid end to end."""
    count, free = 0, -math.inf
    for origin in origins.asi8:
        if origin >= free:
            count, free = count + 1, origin + span
    return count
