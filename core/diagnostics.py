"""Tests of one-step forecast errors, which a correct model leaves independent and normal."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import chdtrc

LAGS = 20


@dataclass(frozen=True)
class ChiSquareTest:
    statistic: float
    dof: int

    @property
    def pvalue(self) -> float:
        return float(chdtrc(self.dof, self.statistic))

    def __str__(self) -> str:
        return f"{self.statistic:.2f} on {self.dof} d.f., p = {self.pvalue:.2g}"


@dataclass(frozen=True, eq=False)
class Diagnostics:
    """`correlogram` and `box_pierce` cover the innovations, their absolute values, the
    probability integral transforms U and the reflected 2|U - 1/2| (Shephard 2013, section 5.6).
    """

    jarque_bera: ChiSquareTest
    correlogram: pd.DataFrame
    box_pierce: dict[str, ChiSquareTest]
    nobs: int
    pit_histogram: pd.Series
    """The percentage of transforms in each tenth of (0, 1), indexed by its middle."""


def diagnose(innovations: np.ndarray, pit: np.ndarray) -> Diagnostics:
    nobs = int(np.isfinite(innovations).sum())
    lags = min(LAGS, max(nobs // 4, 1))
    views = {
        "innovation": innovations,
        "absolute": np.abs(innovations),
        "pit": pit,
        "reflected": 2 * np.abs(pit - 0.5),
    }
    correlations = {name: autocorrelations(values, lags) for name, values in views.items()}
    return Diagnostics(
        jarque_bera(innovations),
        pd.DataFrame(correlations, pd.RangeIndex(1, lags + 1, name="lag")),
        {name: ChiSquareTest(float(nobs * r @ r), lags) for name, r in correlations.items()},
        nobs,
        pit_histogram(pit),
    )


def pit_histogram(pit: np.ndarray) -> pd.Series:
    counts, edges = np.histogram(np.clip(pit[np.isfinite(pit)], 0, 1), bins=10, range=(0, 1))
    return pd.Series(100 * counts / max(counts.sum(), 1), np.round(edges[:-1] + 0.05, 2))


def jarque_bera(values: np.ndarray) -> ChiSquareTest:
    deviations = values[np.isfinite(values)] - np.nanmean(values)
    squares = deviations * deviations
    variance = squares.mean()
    skewness = (squares * deviations).mean() / variance**1.5
    excess_kurtosis = (squares * squares).mean() / variance**2 - 3
    return ChiSquareTest(float(len(squares) / 6 * (skewness**2 + excess_kurtosis**2 / 4)), 2)


def autocorrelations(values: np.ndarray, lags: int) -> np.ndarray:
    """At lags 1 to `lags`. A missing value adds nothing, and keeps the others in their place."""
    deviations = np.nan_to_num(values - np.nanmean(values))
    products = [deviations[lag:] @ deviations[:-lag] for lag in range(1, lags + 1)]
    return np.array(products) / max(deviations @ deviations, np.finfo(float).tiny)
