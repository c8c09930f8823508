"""Who was right: errors against what followed, and whether revisions predict them."""

import math
from typing import Any

import numpy as np
import pandas as pd

from core.data.surveys import FORECASTS
from core.evaluation.expectations.overlap import (
    FEWEST_SEPARATE,
    last_coefficient,
    separate_outcomes,
)
from core.evaluation.scores import spaced_diebold_mariano

FORECASTERS = ("measure", "pool", "last_year")
SCORES = [
    *("scored", "separate", "first", "last", "bias_se", "dm_pvalue"),
    *(f"{name}_{score}" for name in FORECASTERS for score in ("bias", "rmse")),
]
REGRESSION = ["scored", "first", "last", "slope", "slope_se", "lags"]
STICKINESS = ["stickiness", "stickiness_se"]


def scores(table: pd.DataFrame, span: int) -> dict[str, Any]:
    """Of `FORECASTERS`, at the origins where all of them and the `outcome` are known.

    A positive bias means that forecasts were too high. `dm_pvalue` is of the measure against the
    pool.
    """
    table = table.dropna()
    errors = table[list(FORECASTERS)].sub(table["outcome"], axis=0)
    separate, pvalue = separate_outcomes(table.index, span), math.nan
    if separate >= FEWEST_SEPARATE:
        differences = (errors["measure"] ** 2 - errors["pool"] ** 2).to_numpy()
        pvalue = spaced_diebold_mariano(differences, table.index.asi8, span)[1]
    return {
        **_extent(table.index),
        "separate": separate,
        "bias_se": last_coefficient(errors["measure"], None, span).standard_error,
        "dm_pvalue": pvalue,
        **errors.mean().add_suffix("_bias"),
        **np.sqrt((errors**2).mean()).add_suffix("_rmse"),
    }


def errors_on_revisions(errors: pd.Series, revisions: pd.Series, span: int) -> dict[str, Any]:
    """Coibion and Gorodnichenko's (2015) regression: outcome − forecast = c + β revision."""
    both = pd.concat([errors, revisions], axis=1).dropna().index
    slope = last_coefficient(errors, revisions, span)
    return _extent(both) | dict(zip(REGRESSION[3:], slope, strict=True))


def survey_regression(table: pd.DataFrame) -> dict[str, Any]:
    """For a `survey_table`, whose successive surveys forecast the same four quarters.

    If a share λ of forecasters keep their old forecast each quarter, then β = λ / (1 − λ).
    """
    now, before = (table[FORECASTS[n : n + 4]].mean(axis=1, skipna=False) for n in (0, 1))
    errors = table["inflation"].rolling(4).mean().shift(-4) - now
    found = errors_on_revisions(errors, now - before.shift(), 4)
    # No share corresponds to a negative slope, which means that forecasts overreact.
    scale = 1 + found["slope"] if found["slope"] >= 0 else math.nan
    implied = found["slope"] / scale, found["slope_se"] / scale**2
    return found | dict(zip(STICKINESS, implied, strict=True))


def _extent(origins: pd.PeriodIndex) -> dict[str, Any]:
    """A forecast is made in the period after its origin, when that one's prices come out."""
    first, last = map(str, origins[[0, -1]] + 1) if len(origins) else (None, None)
    return {"scored": len(origins), "first": first, "last": last}
