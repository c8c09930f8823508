"""The Adaptive Least Squares recursions of McCulloch (2024), on plain arrays.

The information matrix W of his (18) is kept as U'DU, with U unit upper triangular, and updated by
square-root-free Givens rotations (Gentleman 1973). The covariance form multiplies rounding errors
by 1 + ρN each period and fails on real data; this form cannot lose positive definiteness.

`rows` is the regressors with y as a last column. A row with any NaN is missing: information is
discounted and nothing is added. Variances are in units of the noise variance.
`identified` is `identification.identifying_periods(rows)`: where each diffuse start ends.

The last `others` regressors are measured from their values in the latest complete row, so the
intercept that comes out includes their effect there. Otherwise a step dummy, which equals the
intercept more exactly with each period since its step, would drown variances in rounding error.
"""

import math
from typing import NamedTuple

import numpy as np

from core.runtime.compiled import inlined, kernel

# Precision that stands for none at all: the diffuse start (19), and a floor against underflow.
_DIFFUSE = 1e-200
_RESCALE = 1e100


class Filtered(NamedTuple):
    coefficients: np.ndarray  # (periods, k)
    covariance: np.ndarray  # (periods, k, k)
    effective_size: np.ndarray  # (periods,): N_t
    error: np.ndarray  # (periods,): e_t
    error_variance: np.ndarray  # (periods,): s_t²
    last_root: np.ndarray  # (k, k): the last covariance is root @ root.T


def complete_rows(rows: np.ndarray) -> np.ndarray:
    # A product with ones carries any NaN, and is much faster than reducing along a short axis.
    return ~np.isnan(rows @ np.ones(rows.shape[1]))


def run_filter(rows: np.ndarray, identified: np.ndarray, rho: float, others: int = 0) -> Filtered:
    """Equations (15) to (22). Errors are NaN in the `identified` periods.

    A coefficient is held at zero until its period, which leaves right every combination x'β that
    the data determine by then; `identification.known_from` says which those are.
    """
    return Filtered(*_filter(rows, identified, np.array([rho], dtype=float), others))


@inlined
def _step(
    rows: np.ndarray,
    identified: np.ndarray,
    t: int,
    rhos: np.ndarray,
    origin: np.ndarray,
    size: np.ndarray,
    diagonal: np.ndarray,
    upper: np.ndarray,
    scratch: np.ndarray,
) -> bool:
    """One period for every ρ at once; the last axis of each array runs over ρ and vectorises.

    Says whether the period has a prediction error. If so, that is left in scratch[k] and its
    weight 1/s² in scratch[k + 1].
    """
    k, lanes = diagonal.shape
    weight, keep, gain = k + 1, k + 2, k + 3
    present = True
    for j in range(k + 1):
        present &= not math.isnan(rows[t, j])
    for r in range(lanes):
        scratch[keep, r] = 1.0 / (1.0 + rhos[r] * size[r])
        size[r] = size[r] * scratch[keep, r] + present
        scratch[weight, r] = 1.0
    for i in range(k):
        for r in range(lanes):
            diagonal[i, r] = max(diagonal[i, r] * scratch[keep, r], _DIFFUSE)
    if not present:
        return False
    for j in range(k + 1):
        for r in range(lanes):
            scratch[j, r] = rows[t, j]
    for other in range(len(origin)):
        j = k - len(origin) + other
        change, origin[other] = rows[t, j] - origin[other], rows[t, j]
        for r in range(lanes):
            scratch[j, r], upper[0, j, r] = 0.0, upper[0, j, r] - change
    predicted = True
    for i in range(k):
        # What is left of this regressor is rounding error, which must not pass for information.
        if t < identified[i]:
            continue
        predicted &= t > identified[i]
        for r in range(lanes):
            weighted = scratch[weight, r] * scratch[i, r]
            total = diagonal[i, r] + weighted * scratch[i, r]
            inverse = 1.0 / total
            scratch[keep, r] = diagonal[i, r] * inverse
            scratch[gain, r] = weighted * inverse
            scratch[weight, r] *= scratch[keep, r]
            diagonal[i, r] = total
        for j in range(i + 1, k + 1):
            for r in range(lanes):
                incoming = scratch[j, r]
                scratch[j, r] = incoming - scratch[i, r] * upper[i, j, r]
                upper[i, j, r] = scratch[keep, r] * upper[i, j, r] + scratch[gain, r] * incoming
    return predicted


@kernel
def concentrated_loglik(
    rows: np.ndarray, identified: np.ndarray, rhos: np.ndarray, others: int
) -> np.ndarray:
    """For each ρ, the log likelihood (21) of the prediction errors, at the σ² of (23)."""
    k, lanes = rows.shape[1] - 1, len(rhos)
    origin, size, diagonal = np.zeros(others), np.zeros(lanes), np.zeros((k, lanes))
    upper, scratch = np.zeros((k, k + 1, lanes)), np.zeros((k + 4, lanes))
    squares, product, rescalings = np.zeros(lanes), np.zeros(lanes), np.zeros(lanes)
    # Each further way to make an array, such as np.ones, adds to the wait at the first start.
    for r in range(lanes):
        product[r] = 1.0
    terms = 0
    for t in range(len(rows)):
        if _step(rows, identified, t, rhos, origin, size, diagonal, upper, scratch):
            terms += 1
            for r in range(lanes):
                squares[r] += scratch[k + 1, r] * scratch[k, r] ** 2
                # A running product needs one logarithm in all, not one a period.
                running = product[r] * scratch[k + 1, r]
                small = running < 1 / _RESCALE
                product[r] = running * _RESCALE if small else running
                rescalings[r] += small
    loglik = np.zeros(lanes)
    for r in range(lanes):
        log_weights = math.log(product[r]) - rescalings[r] * math.log(_RESCALE)
        value = 0.5 * (log_weights - terms * (math.log(2 * math.pi * squares[r] / terms) + 1))
        loglik[r] = value if math.isfinite(value) else -math.inf
    return loglik


@kernel
def _filter(
    rows: np.ndarray, identified: np.ndarray, rho: np.ndarray, others: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    n, k = len(rows), rows.shape[1] - 1
    origin, size, diagonal = np.zeros(others), np.zeros(1), np.zeros((k, 1))
    upper, scratch = np.zeros((k, k + 1, 1)), np.zeros((k + 4, 1))
    coefficients, covariance = np.zeros((n, k)), np.zeros((n, k, k))
    sizes, error, error_variance = np.zeros(n), np.zeros(n), np.zeros(n)
    root = np.zeros((k, k))
    for t in range(n):
        error[t] = error_variance[t] = math.nan
        if _step(rows, identified, t, rho, origin, size, diagonal, upper, scratch):
            error[t], error_variance[t] = scratch[k, 0], 1.0 / scratch[k + 1, 0]
        sizes[t] = size[0]
        for i in range(k - 1, -1, -1):
            if t < identified[i]:
                continue
            estimate = upper[i, k, 0]
            root[i, i] = 1.0 / math.sqrt(diagonal[i, 0])
            for j in range(i + 1, k):
                estimate -= upper[i, j, 0] * coefficients[t, j]
                entry = 0.0
                for m in range(i + 1, j + 1):
                    entry -= upper[i, m, 0] * root[m, j]
                root[i, j] = entry
            coefficients[t, i] = estimate
            for j in range(i, k):
                entry = 0.0
                for m in range(j, k):
                    entry += root[i, m] * root[j, m]
                covariance[t, i, j] = covariance[t, j, i] = entry
    return coefficients, covariance, sizes, error, error_variance, root


def smooth(
    coefficients: np.ndarray,
    covariance: np.ndarray,
    discount: np.ndarray,
    origins: np.ndarray | None = None,
) -> tuple[np.ndarray, np.ndarray]:
    """The smoother, given d_t = 1/(1 + ρN_t) and the `origins` (periods, k) of the regressors.

    Since Q is proportional to P, the Rauch-Tung-Striebel gain is the scalar d_t. The variance is
    written as a sum of two positive terms, so it cannot turn negative.
    """
    origins = np.zeros(coefficients.shape) if origins is None else origins
    means, variances = coefficients.copy(), covariance.copy()
    _smooth(means, variances, discount, origins)
    return means, variances


@kernel
def _smooth(
    means: np.ndarray, variances: np.ndarray, discount: np.ndarray, origins: np.ndarray
) -> None:
    n, k = means.shape
    for t in range(n - 2, -1, -1):
        d = discount[t]
        for i in range(k):
            means[t, i] = (1 - d) * means[t, i] + d * means[t + 1, i]
            for j in range(k):
                variances[t, i, j] = (1 - d) * variances[t, i, j] + d * d * variances[t + 1, i, j]
        # Next period's intercept, measured from this period's origins.
        for i in range(1, k):
            shift = origins[t, i] - origins[t + 1, i]
            if shift == 0:
                continue
            means[t, 0] += d * shift * means[t + 1, i]
            for j in range(k):
                term = d * d * shift * variances[t + 1, i, j]
                variances[t, 0, j] += term
                variances[t, j, 0] += term
                variances[t, 0, 0] += term * (origins[t, j] - origins[t + 1, j])


def global_test_periods(first: int, n: int, nsr: float) -> np.ndarray:
    """Section V's evenly spaced periods, about 2 NSR apart. Halves round up."""
    span = n - first
    count = min(max(math.floor(span / (2 * nsr) + 0.5), 1), span)
    return first - 1 + ((2 * np.arange(count) + 1) * span + count) // (2 * count)


def global_statistic(
    means: np.ndarray, variances: np.ndarray, discount: np.ndarray, at: np.ndarray
) -> float:
    """G of (30) for the smoothed `means` (periods, m) and `variances` (periods, m, m).

    For s < t, Cov(β_s, β_t) = d_s ⋯ d_(t-1) P_t: backwards in time the errors are a Markov chain.
    Its innovations are independent, so G is a sum and needs no large GLS. It is NaN where
    rounding error cannot tell the coefficients apart.
    """
    link = np.exp(np.diff(np.concatenate([[0.0], np.cumsum(np.log(discount))])[at]))
    innovations, spreads = means[at], variances[at]
    innovations[:-1] -= link[:, None] * means[at[1:]]
    spreads[:-1] -= link[:, None, None] ** 2 * variances[at[1:]]
    sd = np.sqrt(spreads.diagonal(axis1=1, axis2=2))
    sizes, directions = np.linalg.eigh(spreads / sd[:, :, None] / sd[:, None, :])
    if sizes.min() < 1e-13:
        return math.nan
    return float(np.sum(np.einsum("ti,tij->tj", innovations / sd, directions) ** 2 / sizes))
