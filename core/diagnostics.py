"""Tests of one-step forecast errors, which a correct model leaves independent and normal."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import chdtrc

LAGS = 20
# A short sample is tested at fewer lags, but at this many more than were fitted.
_FEWEST_DOF = 4


@dataclass(frozen=True)
class ChiSquareTest:
    """A test statistic with its degrees of freedom."""

    statistic: float
    dof: int

    @property
    def pvalue(self) -> float:
        return float(chdtrc(self.dof, self.statistic)) if self.dof else math.nan

    def __str__(self) -> str:
        return f"{self.statistic:.2f} on {self.dof} d.f., p = {self.pvalue:.2g}"


@dataclass(frozen=True, eq=False)
class Diagnostics:
    """Tests of a model's one-step forecast errors.

    `correlogram` and `box_pierce` cover the innovations, their absolute values, the
    probability integral transforms U and the reflected 2|U - 1/2| (Shephard 2013, section 5.6).
    """

    jarque_bera: ChiSquareTest
    correlogram: pd.DataFrame
    box_pierce: dict[str, ChiSquareTest]
    nobs: int
    pit_histogram: pd.Series
    """The percentage of transforms in each tenth of (0, 1), indexed by its middle."""


def diagnose(innovations: np.ndarray, pit: np.ndarray, fitted: int = 0) -> Diagnostics:
    """`fitted` counts the parameters that were tuned, on the whole sample, to the series' dynamics.

    Each takes a degree of freedom from the tests of signed errors (Box and Pierce 1970), but none
    from those of their size (McLeod and Li 1983).
    """
    present = np.isfinite(innovations)
    nobs = int(present.sum())
    lags = max(min(LAGS, max(nobs // 4, 1)), min(fitted + _FEWEST_DOF, nobs - 1) if fitted else 0)
    views = {
        "innovation": (innovations, fitted),
        "absolute": (np.abs(innovations), 0),
        "pit": (pit, fitted),
        "reflected": (2 * np.abs(pit - 0.5), 0),
    }
    # Gaps leave a lag fewer pairs, which shrinks its correlation's variance in proportion.
    pairs = np.array([np.sum(present[lag:] & present[:-lag]) for lag in range(1, lags + 1)])
    weights = nobs * (nobs - np.arange(1, lags + 1)) / np.maximum(pairs, 1)
    correlations, tests = {}, {}
    for name, (values, lost) in views.items():
        correlations[name] = autocorrelations(values, lags)
        statistic = float(weights @ correlations[name] ** 2)
        tests[name] = ChiSquareTest(statistic, max(int(np.count_nonzero(pairs)) - lost, 0))
    correlogram = pd.DataFrame(correlations, pd.RangeIndex(1, lags + 1, name="lag"))
    return Diagnostics(jarque_bera(innovations), correlogram, tests, nobs, pit_histogram(pit))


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
