"""The Kalman filter for a stationary AR(1) plus noise, at many parameter values in one call.

Estimation and parameter uncertainty need thousands of passes, and with one state each pass costs
less than a call to the general filter does.
"""

import math
from typing import NamedTuple

import numpy as np

from core.runtime.compiled import kernel


class Paths(NamedTuple):
    """Means and variances of the signal μ + ξ, each of shape (parameter values, periods)."""

    predicted: np.ndarray
    predicted_variance: np.ndarray
    filtered: np.ndarray
    filtered_variance: np.ndarray
    smoothed: np.ndarray
    smoothed_variance: np.ndarray


def run(y: np.ndarray, parameters: np.ndarray) -> Paths:
    """`parameters` has rows (μ, φ, σ_v, σ_w) with |φ| < 1."""
    paths = np.empty((6, len(parameters), len(y)))
    _run(np.array(y), np.array(parameters, order="C"), paths)
    return Paths(*paths)


@kernel
def _run(y: np.ndarray, parameters: np.ndarray, paths: np.ndarray) -> None:
    for i in range(len(parameters)):
        mu, phi = parameters[i, 0], parameters[i, 1]
        shock, noise = parameters[i, 2] ** 2, parameters[i, 3] ** 2
        mean, variance = mu, shock / (1 - phi * phi)
        for t in range(len(y)):
            paths[0, i, t], paths[1, i, t] = mean, variance
            if not math.isnan(y[t]):
                gain = variance / (variance + noise)
                mean, variance = mean + gain * (y[t] - mean), gain * noise
            paths[2, i, t] = paths[4, i, t] = mean
            paths[3, i, t] = paths[5, i, t] = variance
            mean, variance = mu + phi * (mean - mu), phi * phi * variance + shock
        for t in range(len(y) - 2, -1, -1):
            share = paths[3, i, t] / paths[1, i, t + 1] if shock > 0 else 0.0
            paths[4, i, t] += phi * share * (paths[4, i, t + 1] - paths[0, i, t + 1])
            # Hamilton's (2.23), rearranged into a sum of terms that cannot be negative.
            paths[5, i, t] = share * shock + (phi * share) ** 2 * paths[5, i, t + 1]


@kernel
def concentrated(y: np.ndarray, phi: np.ndarray, noise_share: np.ndarray) -> np.ndarray:
    """Rows of log likelihood, μ and σ_v² + σ_w², maximised over the last two.

    `noise_share` is σ_w² / (σ_v² + σ_w²). Filtering a column of ones beside y gives μ by
    generalised least squares.
    """
    found = np.empty((3, len(phi)))
    for i in range(len(phi)):
        noise, shock = noise_share[i], 1 - noise_share[i]
        variance = shock / (1 - phi[i] ** 2)
        of_y = of_one = yy = y_one = one_one = log_determinant = count = 0.0
        product = 1.0
        for t in range(len(y)):
            if not math.isnan(y[t]):
                error, unit_error = y[t] - of_y, 1 - of_one
                precision = 1 / (variance + noise)
                yy += error * error * precision
                y_one += error * unit_error * precision
                one_one += unit_error * unit_error * precision
                product *= variance + noise
                if product > 1e200:
                    log_determinant, product = log_determinant + math.log(product), 1.0
                gain = variance * precision
                of_y, of_one, variance = (
                    of_y + gain * error,
                    of_one + gain * unit_error,
                    gain * noise,
                )
                count += 1
            of_y, of_one, variance = phi[i] * of_y, phi[i] * of_one, phi[i] ** 2 * variance + shock
        mu = y_one / one_one
        scale = (yy - mu * y_one) / count
        log_determinant += math.log(product)
        found[0, i] = -0.5 * (count * (math.log(2 * math.pi * scale) + 1) + log_determinant)
        found[1, i], found[2, i] = mu, scale
    return found
