"""What a rule's coefficients imply, with bands.

The coefficients are c, the p smoothing terms, a on inflation and b on the gap. With ρ the sum of
the smoothing terms, the rate settles at (c + a π + b g) / (1 - ρ).
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from core.models.shared.autoregression import is_stationary, long_run_interval

# In standard errors of 1 - ρ: below the first a ratio to it means nothing, and is not given.
# Below the second it is ill-determined.
_MEANINGLESS, _ILL_DETERMINED = 1.0, 2.0


@dataclass(frozen=True, eq=False)
class Rules:
    """One rule in each row."""

    means: np.ndarray  # (n, k)
    covariance: np.ndarray  # (n, k, k)

    @property
    def order(self) -> int:
        return self.means.shape[1] - 3

    def row(self, intercept: float, lags: object, inflation: object, gap: object) -> np.ndarray:
        """Weights (n, k) on the coefficients."""
        weights = np.empty_like(self.means)
        weights[:, 0], weights[:, 1:-2] = intercept, lags
        weights[:, -2], weights[:, -1] = inflation, gap
        return weights

    def linear(self, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The mean and variance of a combination."""
        variance = np.einsum("ti,tij,tj->t", weights, self.covariance, weights)
        return (weights * self.means).sum(axis=1), np.maximum(variance, 1e-300)

    def settled(self, weights: np.ndarray, tail: float) -> np.ndarray:
        """(3, n): a combination over 1 - ρ, and Fieller's bounds."""
        bounds = long_run_interval(self.means, self.covariance, weights, self.order, tail)
        return np.where(self._pull() >= _MEANINGLESS, bounds, np.nan)

    def determined(self) -> np.ndarray:
        return (self._pull() >= _ILL_DETERMINED) & is_stationary(self.means[:, 1:-2])

    def principle(self) -> np.ndarray:
        """The probability of a > 1 - ρ. It is no ratio, so it is defined however near ρ is to 1."""
        mean, variance = self.linear(self.row(0, 1, 1, 0))
        return ndtr((mean - 1) / np.sqrt(variance))

    def _pull(self) -> np.ndarray:
        smoothing, variance = self.linear(self.row(0, 1, 0, 0))
        return (1 - smoothing) / np.sqrt(variance)


def average_rule(
    rules: Rules, discount: np.ndarray, scale: np.ndarray, chosen: np.ndarray
) -> Rules:
    """The mean of the smoothed coefficients over the `chosen` periods, with its covariance.

    For s < t, Cov(β_s, β_t) = d_s ⋯ d_(t-1) P_t, times the ratio of the noise's `scale` at s and t.
    """
    at = np.flatnonzero(chosen)
    decay = np.append(0, np.cumsum(np.log(discount)))[at]
    links = np.triu(np.exp(np.minimum(decay - decay[:, None], 0)), 1)
    weights = 1 + 2 * (scale[at] @ links) / scale[at]
    covariance = np.einsum("t,tij->ij", weights, rules.covariance[at]) / len(at) ** 2
    return Rules(rules.means[at].mean(axis=0)[None], covariance[None])
