"""What a chain holds, and the priors that it is drawn under.

    y_it = a_it τ_t + τ_it + b_it ε_t + ε_it + θ_i1 ε_i,t-1 + θ_i2 ε_i,t-2 + θ_i3 ε_i,t-3

Arrays have R rows: `LAGS` periods before the sample, in which nothing is observed, and then the
sample. N counts sectors. Where there are N + 1 columns, the last is the common one.
"""

from typing import NamedTuple

import numpy as np

LAGS = 3
TREND, SHOCK = 0, 1

FIRST_TREND_VARIANCE = 11.0
FIRST_LOADING_VARIANCES = (11.0, 1.0)
MEAN_SHOCK_LOADING_VARIANCE = 10.0
FIRST_LOG_VARIANCE_VARIANCE = 100.0
LOADING_DRIFT_DOF, VOLATILITY_DRIFT_DOF = 12, 60


class Priors(NamedTuple):
    """Those that depend on the data's frequency."""

    loading_drift: float
    """The scale of λ²."""
    volatility_drift: float
    """The scale of γ²."""
    calm_periods: float
    outlying_periods: float
    """With `calm_periods`, the beta prior of p."""
    lags: int
    """How many of the θ are free."""

    @classmethod
    def at(cls, per_year: int) -> "Priors":
        """In sixty years a loading drifts by 0.25 and a log variance by 1. An outlier comes every
        four years, a belief that is worth ten years of data. Noise lingers for a quarter.
        """
        sixty_years = 60 * per_year
        return cls(0.25**2 / sixty_years, 1 / sixty_years, 10 * per_year - 2.5, 2.5, per_year // 4)


class Chain(NamedTuple):
    """One draw of everything unknown. A sweep overwrites it."""

    trends: np.ndarray
    """τ: (R, N + 1)."""
    shocks: np.ndarray
    """ε: (R, N + 1)."""
    loadings: np.ndarray
    """a and b: (2, R, N)."""
    variances: np.ndarray
    """σ² of the trends' steps and of the shocks: (2, R, N + 1). Before the sample, the priors'."""
    outliers: np.ndarray
    """s², which multiplies a shock's σ²: (R, N + 1)."""
    theta: np.ndarray
    """(N, LAGS)."""
    loading_drift: np.ndarray
    """λ², the variance of a loading's step: (2, N)."""
    volatility_drift: np.ndarray
    """γ², the variance of a step of log σ²: (2, N + 1)."""
    calm: np.ndarray
    """p, the probability that a shock is no outlier: (N + 1,)."""


def starting_chain(y: np.ndarray, priors: Priors, rng: np.random.Generator) -> Chain:
    """Near the data `y` (R, N), but scattered, so that chains which agree have converged."""
    rows, sectors = y.shape
    deviations = np.abs(np.diff(y, axis=0))
    known = np.isfinite(deviations)
    noise = np.where(known, deviations, 0).sum(axis=0) / np.maximum(known.sum(axis=0), 1) + 0.1

    def scattered(size: np.ndarray) -> np.ndarray:
        return size * np.exp(0.5 * rng.standard_normal(sectors))

    loadings, variances = np.empty((2, rows, sectors)), np.ones((2, rows, sectors + 1))
    loadings[TREND], loadings[SHOCK] = scattered(np.full(sectors, 0.2)), scattered(noise / 8)
    variances[TREND, LAGS:, :-1] = scattered(noise / 16) ** 2
    variances[SHOCK, LAGS:, :-1] = scattered(noise) ** 2
    # Next to nothing: the common trend starts at zero, and a precision must be finite.
    variances[TREND, :LAGS] = 1e-8
    variances[TREND, 0, :-1] = FIRST_TREND_VARIANCE
    return Chain(
        trends=np.zeros((rows, sectors + 1)),
        shocks=np.zeros((rows, sectors + 1)),
        loadings=loadings,
        variances=variances,
        outliers=np.ones((rows, sectors + 1)),
        theta=np.zeros((sectors, LAGS)),
        loading_drift=np.full((2, sectors), priors.loading_drift),
        volatility_drift=np.full((2, sectors + 1), priors.volatility_drift),
        calm=np.full(sectors + 1, 1 / (1 + priors.outlying_periods / priors.calm_periods)),
    )


def lengthened(chain: Chain) -> Chain:
    """With one more period, which starts as a copy of the last."""
    paths = {
        name: np.concatenate([path, path[..., -1:, :]], axis=-2)
        for name in ("trends", "shocks", "loadings", "variances", "outliers")
        for path in [getattr(chain, name)]
    }
    return chain._replace(**paths)


def padded(rates: np.ndarray) -> np.ndarray:
    """Rates (T, N) as the sampler's `y` (R, N)."""
    return np.ascontiguousarray(np.vstack([np.full((LAGS, rates.shape[1]), np.nan), rates]))


def spans_of(y: np.ndarray, priors: Priors) -> np.ndarray:
    """Shape (N + 1, 2): the first row and the row after the last that a column's parameters learn
    from. As at the New York Fed, a sector's first periods, which lean on the priors, are skipped.
    """
    seen = np.isfinite(y)
    seen = np.column_stack([seen, seen.any(axis=1)])
    stop = len(y) - seen[::-1].argmax(axis=0)
    return np.column_stack([np.minimum(seen.argmax(axis=0) + priors.lags + 1, stop), stop])
