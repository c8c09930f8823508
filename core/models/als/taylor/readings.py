"""What a rule's coefficients imply, with bands.

The coefficients are c, the p smoothing terms, a on inflation and b on the gap. With ρ the sum of
the smoothing terms, the rate settles at (c + a π + b g) / (1 - ρ).
"""

import math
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


@dataclass(frozen=True, eq=False)
class SmoothedRules:
    """Each period's rule in retrospect, and how their errors are linked.

    For s ≤ t, Cov(β_s, β_t) = d_s ⋯ d_(t-1) P_t, times the ratio of the noise's `scale` at s and t.
    """

    rules: Rules
    discount: np.ndarray  # (n,): d
    scale: np.ndarray  # (n,)

    def average(self, chosen: np.ndarray) -> Rules:
        """The mean of the coefficients over the `chosen` periods, with its covariance."""
        mean = self.rules.means[chosen].mean(axis=0)
        return Rules(mean[None], self._covariance(chosen, chosen)[None])

    def chance_of_rise(self, earlier: np.ndarray, later: np.ndarray) -> float:
        """That the response to inflation is higher over the `later` periods.

        The two errors are much alike, so whether their bands overlap is no test. This applies the
        delta method to a₂(1 - ρ₁) - a₁(1 - ρ₂), which has the sign of the rise and is no ratio.
        """
        first, second = self.average(earlier), self.average(later)
        if not (first.determined()[0] and second.determined()[0]) or (self.discount == 1).all():
            return math.nan
        (a1, pull1), (a2, pull2) = (
            (rule.means[0, -2], 1 - rule.means[0, 1:-2].sum()) for rule in (first, second)
        )
        on_first, on_second = first.row(0, -a2, -pull2, 0), second.row(0, a1, pull1, 0)
        variance = first.linear(on_first)[1] + second.linear(on_second)[1]
        variance += 2 * on_first[0] @ self._covariance(earlier, later) @ on_second[0]
        return float(ndtr((a2 * pull1 - a1 * pull2) / math.sqrt(max(variance.item(), 1e-300))))

    def _covariance(self, one: np.ndarray, other: np.ndarray) -> np.ndarray:
        """(k, k): between the means over two sets of periods."""
        pairs = np.meshgrid(np.flatnonzero(one), np.flatnonzero(other))
        s, t = np.minimum(*pairs).ravel(), np.maximum(*pairs).ravel()
        decay = np.append(0, np.cumsum(np.log(self.discount)))
        weights = np.bincount(t, np.exp(decay[t] - decay[s]) * self.scale[s] / self.scale[t])
        at = np.flatnonzero(weights)
        return np.einsum("t,tij->ij", weights[at], self.rules.covariance[at]) / len(t)
