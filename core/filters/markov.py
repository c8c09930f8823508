"""Hamilton's (1994, section 4) filter and smoother for a hidden Markov chain, on plain arrays.

In regime i a value is normal with mean `means[i]` and variance `variances[i]`; NaN is missing.
Row i of `transition` holds the probabilities of moving from regime i.
"""

import math
from typing import NamedTuple

import numpy as np

from core.runtime.compiled import kernel

# Stands for an impossible move. Some regime can then explain any outlier, so nothing underflows.
_NEVER = 1e-100


class Inference(NamedTuple):
    predicted: np.ndarray  # (periods, regimes): from the data before each period
    filtered: np.ndarray  # (periods, regimes)
    smoothed: np.ndarray  # (periods, regimes)
    moves: np.ndarray  # (regimes, regimes): the expected number of each transition
    loglik: np.ndarray  # ()


def infer(
    values: np.ndarray, means: np.ndarray, variances: np.ndarray, transition: np.ndarray
) -> Inference:
    """Equations (4.19) and (4.32), started from the ergodic probabilities."""
    model = (values, means, variances, transition, ergodic(transition))
    return Inference(*(part[0] for part in infer_each(*(part[None] for part in model))))


def infer_each(
    values: np.ndarray,
    means: np.ndarray,
    variances: np.ndarray,
    transition: np.ndarray,
    initial: np.ndarray,
) -> Inference:
    """For many models at once: every argument and every result has a leading axis over them."""
    model = (values, means, variances, np.maximum(transition, _NEVER), np.maximum(initial, _NEVER))
    return Inference(*_forward_backward(*(np.ascontiguousarray(part, float) for part in model)))


def ergodic(transition: np.ndarray) -> np.ndarray:
    """The long-run probabilities (4.9)."""
    return _eliminate(np.ascontiguousarray(np.maximum(transition, _NEVER)))


@kernel
def _eliminate(flow: np.ndarray) -> np.ndarray:
    """Grassmann, Taksar and Heyman's method never subtracts, so rare regimes keep their digits."""
    n = len(flow)
    for last in range(n - 1, 0, -1):
        leaving = 0.0
        for j in range(last):
            leaving += flow[last, j]
        for i in range(last):
            flow[i, last] /= leaving
            for j in range(last):
                flow[i, j] += flow[i, last] * flow[last, j]
    shares = np.zeros(n)
    shares[0] = 1.0
    for j in range(1, n):
        for i in range(j):
            shares[j] += shares[i] * flow[i, j]
        total = 1.0 + shares[j]
        for i in range(j + 1):
            shares[i] /= total
    return shares


@kernel
def _forward_backward(
    values: np.ndarray,
    means: np.ndarray,
    variances: np.ndarray,
    transition: np.ndarray,
    initial: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    models, periods = values.shape
    n = means.shape[1]
    predicted, filtered = np.empty((models, periods, n)), np.empty((models, periods, n))
    smoothed, moves = np.empty((models, periods, n)), np.zeros((models, n, n))
    loglik, scratch, height, sharpness = np.zeros(models), np.empty(n), np.empty(n), np.empty(n)
    for m in range(models):
        for i in range(n):
            height[i] = -0.5 * math.log(2 * math.pi * variances[m, i])
            sharpness[i] = 0.5 / variances[m, i]
            predicted[m, 0, i] = initial[m, i]
        product = 1.0
        for t in range(periods):
            missing = math.isnan(values[m, t])
            peak = -math.inf
            for i in range(n):
                error = values[m, t] - means[m, i]
                scratch[i] = 0.0 if missing else height[i] - sharpness[i] * error * error
                peak = max(peak, scratch[i])
            total = 0.0
            for i in range(n):
                scratch[i] = predicted[m, t, i] * math.exp(scratch[i] - peak)
                total += scratch[i]
            # A running product needs a logarithm only now and then.
            product *= total
            loglik[m] += peak
            if product < _NEVER or t == periods - 1:
                loglik[m] += math.log(product)
                product = 1.0
            for i in range(n):
                filtered[m, t, i] = smoothed[m, t, i] = scratch[i] / total
            if t + 1 < periods:
                for j in range(n):
                    arriving = 0.0
                    for i in range(n):
                        arriving += filtered[m, t, i] * transition[m, i, j]
                    predicted[m, t + 1, j] = arriving
        for t in range(periods - 2, -1, -1):
            for j in range(n):
                scratch[j] = smoothed[m, t + 1, j] / predicted[m, t + 1, j]
            for i in range(n):
                total = 0.0
                for j in range(n):
                    move = filtered[m, t, i] * (transition[m, i, j] * scratch[j])
                    moves[m, i, j] += move
                    total += move
                smoothed[m, t, i] = total
    return predicted, filtered, smoothed, moves, loglik
