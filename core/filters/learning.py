"""The learning rules of Berardi and Galimberti (2012), in their three forms, on plain arrays.

`rows` is the regressors with y as a last column. `gains` has one entry a row, and a row with no
gain (as a missing one must have) changes nothing. `gradient` picks the stochastic gradient (4)
over least squares (2)-(3). The moment matrix R is kept as its lower Cholesky factor.
"""

import math
from typing import NamedTuple

import numpy as np

from core.runtime.compiled import inlined, kernel

_LEAST_ROOT = 1e-100


class Beliefs(NamedTuple):
    coefficients: np.ndarray  # (k,): θ
    root: np.ndarray  # (k, k): R = root @ root.T; the identity for the stochastic gradient


class Learned(NamedTuple):
    coefficients: np.ndarray  # (periods, k): after each period's update
    roots: np.ndarray  # (periods, k, k)
    forecast: np.ndarray  # (periods,): made the period before
    error_variance: np.ndarray  # (periods,): in the Kalman form, up to a common factor


class KalmanForm(NamedTuple):
    forecast: np.ndarray  # (periods,)
    coefficients: np.ndarray  # (periods, k)
    noise: np.ndarray  # (periods,): σ_t² of (24) or (28)
    signal: np.ndarray  # (periods,): x'Ω_t x, for the Ω_t of (25) or (29)


def discount_weights(gains: np.ndarray) -> np.ndarray:
    """γ_i ∏(1 - γ_k) over later k: equation (9) times the last gain."""
    return gains * np.append(np.cumprod(1 - gains[:0:-1])[::-1], 1.0)


def weighted_beliefs(rows: np.ndarray, weights: np.ndarray) -> Beliefs:
    """The non-recursive least squares (7)."""
    used = weights > 0
    upper = np.asarray(np.linalg.qr(rows[used] * np.sqrt(weights[used, None]), mode="r"))
    k = rows.shape[1] - 1
    upper = upper[:k] * np.where(upper.diagonal()[:k] < 0, -1.0, 1.0)[:, None]
    coefficients = np.linalg.solve(upper[:, :k], upper[:, k])
    return Beliefs(coefficients, np.ascontiguousarray(upper[:, :k].T))


def gradient_weights(
    rows: np.ndarray, gains: np.ndarray, at: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The non-recursive gradient (10)-(11): at·θ as weights on each y, and on the initial θ."""
    weights = np.zeros(len(rows))
    for t in np.flatnonzero(gains)[::-1]:
        weights[t] = gains[t] * (at @ rows[t, :-1])
        at = at - weights[t] * rows[t, :-1]
    return weights, at


def learn(rows: np.ndarray, gains: np.ndarray, gradient: bool, start: Beliefs) -> Learned:
    """The recursive form."""
    return Learned(*_learn(rows, gains, gradient, *start))


def forgetting(gains: np.ndarray, gain_before: float) -> np.ndarray:
    """λ_t of (8), and one where there is no gain."""
    factors, used = np.ones(len(gains)), gains[gains > 0]
    factors[gains > 0] = np.append(gain_before, used[:-1]) / used * (1 - used)
    return factors


def kalman_form(
    rows: np.ndarray, gains: np.ndarray, gradient: bool, start: Beliefs, gain_before: float
) -> KalmanForm:
    """The filter (20)-(22) with the variances that make it the rule. They may be negative."""
    if gradient:
        noise = 1 / np.where(gains > 0, gains, np.nan) - np.square(rows[:, :-1]).sum(axis=1)
        covariance = np.eye(len(start.root))
    else:
        noise = np.where(gains > 0, forgetting(gains, gain_before), np.nan)
        covariance = gain_before * inverse_moments(start.root)
    forecast, coefficients, signal = _kalman(rows, noise, gradient, start.coefficients, covariance)
    return KalmanForm(forecast, coefficients, noise, signal)


def inverse_moments(roots: np.ndarray) -> np.ndarray:
    inverse = np.linalg.inv(roots)
    product = inverse.mT @ inverse
    return (product + product.mT) / 2


def gradient_shrinkage(rows: np.ndarray, gains: np.ndarray) -> np.ndarray:
    """I - μxx': the Kalman form's updated covariance, with negative noise counted as none."""
    x = np.where(gains[:, None] > 0, rows[:, :-1], 0.0)
    steps = gains / np.maximum(gains * np.square(x).sum(axis=1), 1)
    return np.eye(x.shape[1]) - steps[:, None, None] * x[:, :, None] * x[:, None, :]


def smooth_gradient(
    coefficients: np.ndarray, shrinkage: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Every predicted covariance is I, so the smoother's gain is the updated covariance."""
    means, variances = coefficients.copy(), shrinkage.copy()
    identity = np.eye(means.shape[1])
    for t in range(len(means) - 2, -1, -1):
        means[t] += shrinkage[t] @ (means[t + 1] - means[t])
        variances[t] += shrinkage[t] @ (variances[t + 1] - identity) @ shrinkage[t]
    return means, variances


@inlined
def _direction(
    x: np.ndarray, gain: float, gradient: bool, root: np.ndarray, step: np.ndarray
) -> float:
    """Update R, leave μx or γR⁻¹x in `step`, and return the forecast error's variance."""
    k = len(step)
    if gradient:
        for i in range(k):
            step[i] = gain * x[i]
        return 1.0
    keep, add, variance = math.sqrt(1 - gain), math.sqrt(gain), 1.0
    for i in range(k):
        step[i] = add * x[i]
    for i in range(k):
        old = max(keep * root[i, i], _LEAST_ROOT)
        root[i, i] = math.sqrt(old * old + step[i] * step[i])
        cosine, sine = old / root[i, i], step[i] / root[i, i]
        variance /= cosine * cosine
        for j in range(i + 1, k):
            kept = keep * root[j, i]
            root[j, i] = cosine * kept + sine * step[j]
            step[j] = cosine * step[j] - sine * kept
    for i in range(k):
        entry = gain * x[i]
        for j in range(i):
            entry -= root[i, j] * step[j]
        step[i] = entry / root[i, i]
    for i in range(k - 1, -1, -1):
        entry = step[i]
        for j in range(i + 1, k):
            entry -= root[j, i] * step[j]
        step[i] = entry / root[i, i]
    return variance


@kernel
def _learn(
    rows: np.ndarray, gains: np.ndarray, gradient: bool, initial: np.ndarray, first_root: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    n, k = len(rows), len(initial)
    coefficients, roots = np.empty((n, k)), np.empty((n, k, k))
    forecast, variance = np.zeros(n), np.ones(n)
    theta, root, step = initial.copy(), first_root.copy(), np.empty(k)
    for t in range(n):
        for i in range(k):
            forecast[t] += rows[t, i] * theta[i]
        if gains[t] > 0:
            variance[t] = _direction(rows[t], gains[t], gradient, root, step)
            for i in range(k):
                theta[i] += step[i] * (rows[t, k] - forecast[t])
        for i in range(k):
            coefficients[t, i] = theta[i]
            for j in range(k):
                roots[t, i, j] = root[i, j]
    return coefficients, roots, forecast, variance


@kernel
def _kalman(
    rows: np.ndarray, noise: np.ndarray, gradient: bool, initial: np.ndarray, prior: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    n, k = len(rows), len(initial)
    forecast, coefficients, signal = np.zeros(n), np.empty((n, k)), np.empty(n)
    theta, covariance, spread = initial.copy(), prior.copy(), np.empty(k)
    for t in range(n):
        total = noise[t]
        for i in range(k):
            forecast[t] += rows[t, i] * theta[i]
            spread[i] = 0.0
            for j in range(k):
                spread[i] += covariance[i, j] * rows[t, j]
            total += rows[t, i] * spread[i]
        signal[t] = math.nan
        if not math.isnan(noise[t]):
            signal[t] = 0.0
            for i in range(k):
                theta[i] += spread[i] / total * (rows[t, k] - forecast[t])
                for j in range(k):
                    updated = covariance[i, j] - spread[i] * spread[j] / total
                    drift = (i == j) - updated if gradient else (1 / noise[t] - 1) * updated
                    covariance[i, j] = updated + drift
                    signal[t] += rows[t, i] * drift * rows[t, j]
        for i in range(k):
            coefficients[t, i] = theta[i]
    return forecast, coefficients, signal


@kernel
def run_on(
    regressors: np.ndarray,
    gains: np.ndarray,
    gradient: bool,
    coefficients: np.ndarray,
    first_root: np.ndarray,
    shocks: np.ndarray,
    limit: float,
) -> None:
    """Turn `shocks` (horizon, draws) into futures in which the learner keeps learning.

    Each value is the learner's forecast plus a surprise, and becomes the next first lag. A path
    that passes ±`limit` has exploded, and stays there.
    """
    k = len(coefficients)
    x, theta, step, root = np.empty(k), np.empty(k), np.empty(k), np.empty((k, k))
    for draw in range(shocks.shape[1]):
        for i in range(k):
            x[i], theta[i] = regressors[i], coefficients[i]
            for j in range(k):
                root[i, j] = first_root[i, j]
        value = 0.0
        for t in range(len(gains)):
            if abs(value) < limit:
                error = shocks[t, draw] * math.sqrt(_direction(x, gains[t], gradient, root, step))
                value = error
                for i in range(k):
                    value += x[i] * theta[i]
                    theta[i] += step[i] * error
                if not abs(value) < limit:
                    value = math.copysign(limit, value)
                for i in range(k - 1, 0, -1):
                    x[i] = x[i - 1] if i > 1 else value
            shocks[t, draw] = value
