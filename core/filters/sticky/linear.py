"""The model given its nonlinear states, which is linear: equations (A.15) and (A.22)."""

import numpy as np

from core.filters import kalman
from core.filters.sticky import cloud as at


def matrices(nonlinear: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Transitions, shock loadings and measurement loadings.

    Each row of `nonlinear` holds the two log variances, λ and θ, and gives one of each matrix.
    """
    count, lam, theta = len(nonlinear), nonlinear[:, 2], nonlinear[:, 3]
    transition, shocks = np.zeros((count, 4, 4)), np.zeros((count, 4, 2))
    for j, persistence in enumerate((np.ones(count), theta)):
        transition[:, j, j] = persistence
        transition[:, j + 2, j] = (1 - lam) * persistence
        transition[:, j + 2, j + 2] = lam * persistence
        shocks[:, j, j] = np.exp(nonlinear[:, j] / 2)
        shocks[:, j + 2, j] = (1 - lam) * shocks[:, j, j]
    loading = np.zeros((count, at.SERIES, 4))
    loading[:, 0, :2] = loading[:, 1:, 2] = 1
    loading[:, 1:, 3] = theta[:, None] ** np.arange(1, at.SERIES)
    return transition, shocks, loading


def first_covariance(nonlinear: np.ndarray) -> np.ndarray:
    """Diffuse trends and stationary gaps, in the period before the first."""
    gap, cross, sticky = at.stationary_gaps(nonlinear[2], nonlinear[3], np.exp(nonlinear[1]))
    covariance = np.diag([at.TREND_VARIANCE, gap, at.TREND_VARIANCE, sticky])
    covariance[1, 3] = covariance[3, 1] = cross
    return covariance


def run_filter(
    data: np.ndarray, nonlinear: np.ndarray, noise: np.ndarray, covariance: np.ndarray
) -> kalman.Pass:
    """From the period before the first, which has `covariance` and the first row of `nonlinear`.

    A single row of `nonlinear` serves all periods. `noise` holds the six noise variances.
    """
    transition, shocks, loading = matrices(nonlinear)
    values, vectors = np.linalg.eigh(covariance)
    mean = [at.TREND_MEAN, 0, at.TREND_MEAN, 0]
    start = np.column_stack([mean, vectors * np.sqrt(np.maximum(values, 0))])
    system = kalman.System(
        state_intercept=np.zeros((1, 4)),
        transition=transition,
        state_root=np.pad(shocks, ((0, 0), (0, 0), (0, 2))),
        intercept=np.zeros((1, at.SERIES)),
        loading=loading,
        noise_root=np.diag(np.sqrt(noise))[None],
        start=start,
    )
    padded = np.vstack([np.full(at.SERIES, np.nan), data])
    return kalman.run_filter(system, padded, for_smoothing=True)
