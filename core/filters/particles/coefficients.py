"""Regression coefficients out of particles that hold them as U'DU, in double precision."""

import numpy as np

from core.filters.particles.elementary import exp, use_widest_vectors
from core.runtime.compiled import ordered_kernel


def factors(cloud: np.ndarray, k: int) -> tuple[np.ndarray, np.ndarray]:
    """Each particle's mean (particles, k) and the upper triangular root of its covariance."""
    upper = np.tile(np.eye(k, k + 1), (cloud.shape[1], 1, 1))
    rows, columns = np.triu_indices(k, 1, k + 1)
    upper[:, rows, columns] = cloud[k : k + len(rows)].T
    inverse = np.linalg.inv(upper[:, :, :k])
    return (inverse @ upper[:, :, k:])[:, :, 0], inverse / np.sqrt(cloud[:k].T)[:, None]


@ordered_kernel
def solve(cloud: np.ndarray, means: np.ndarray, covariances: np.ndarray) -> None:
    """Fill `means` (k, particles) and the upper triangles of `covariances` (k, k, particles).

    Given the later coefficients, coefficient i is their combination plus noise of variance 1/D_i.
    """
    use_widest_vectors()
    k, lanes = means.shape
    for i in range(k - 1, -1, -1):
        # U[i, j] is in row `base + j` of the cloud.
        base = k + i * k - i * (i + 1) // 2 - 1
        for p in range(lanes):
            means[i, p], covariances[i, i, p] = cloud[base + k, p], 1.0 / cloud[i, p]
        for j in range(i + 1, k):
            for p in range(lanes):
                means[i, p] -= cloud[base + j, p] * means[j, p]
                covariances[i, j, p] = 0.0
            for m in range(i + 1, k):
                above, right = min(m, j), max(m, j)
                for p in range(lanes):
                    covariances[i, j, p] -= cloud[base + m, p] * covariances[above, right, p]
            for p in range(lanes):
                covariances[i, i, p] -= cloud[base + j, p] * covariances[i, j, p]


@ordered_kernel
def pool(
    means: np.ndarray,
    covariances: np.ndarray,
    log_weights: np.ndarray,
    mean: np.ndarray,
    covariance: np.ndarray,
) -> None:
    """Fill the moments of the mixture. Only the upper triangles of `covariances` are read."""
    use_widest_vectors()
    k, lanes = means.shape
    weights, total = np.empty(lanes, np.float32), 0.0
    for p in range(lanes):
        weights[p] = exp(log_weights[p])
        total += weights[p]
    for i in range(k - 1, -1, -1):
        weighted = 0.0
        for p in range(lanes):
            weighted += weights[p] * means[i, p]
        mean[i] = weighted / total
        for j in range(i, k):
            weighted, left, right = 0.0, mean[i], mean[j]
            for p in range(lanes):
                between = (means[i, p] - left) * (means[j, p] - right)
                weighted += weights[p] * (covariances[i, j, p] + between)
            covariance[i, j] = covariance[j, i] = weighted / total
