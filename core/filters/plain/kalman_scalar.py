"""The Kalman filter with one state: the real rate of Hamilton (1994), section 3.5.

    ξ_t = φ ξ_(t-1) + v_t        v_t ~ N(0, σ_v²),  |φ| < 1
    y_t = μ + ξ_t + w_t          w_t ~ N(0, σ_w²)

The equation numbers are those of the general filter in `kalman`, with F = φ and H = 1.
"""

from typing import NamedTuple

import numpy as np


class States(NamedTuple):
    xi: np.ndarray  # (T,): means
    P: np.ndarray  # (T,): variances


def run_filter(
    y: np.ndarray, mu: float, phi: float, sigma_v: float, sigma_w: float
) -> tuple[np.ndarray, States, States]:
    """The terms (T,), and the predicted and filtered states. `y` is (T,)."""
    T = len(y)
    terms = np.zeros(T)
    predicted, filtered = States(*np.zeros((2, T))), States(*np.zeros((2, T)))
    xi, P = 0.0, sigma_v**2 / (1 - phi**2)  # (2.7), (2.8): the stationary distribution
    for t in range(T):
        predicted.xi[t], predicted.P[t] = xi, P
        if not np.isnan(y[t]):
            error = y[t] - mu - xi  # (2.10)
            variance = P + sigma_w**2  # (3.3)
            terms[t] = -(np.log(2 * np.pi * variance) + error**2 / variance) / 2  # (3.4)
            xi += P / variance * error  # (2.12)
            P -= P**2 / variance  # (2.13)
        filtered.xi[t], filtered.P[t] = xi, P
        xi = phi * xi  # (2.14)
        P = phi**2 * P + sigma_v**2  # (2.15)
    return terms, predicted, filtered


def smooth(phi: float, predicted: States, filtered: States) -> States:
    """The states given all the data."""
    xi, P = filtered.xi.copy(), filtered.P.copy()
    for t in reversed(range(len(xi) - 1)):
        J = filtered.P[t] * phi / predicted.P[t + 1]
        xi[t] += J * (xi[t + 1] - predicted.xi[t + 1])  # (2.22)
        P[t] += J**2 * (P[t + 1] - predicted.P[t + 1])  # (2.23)
    return States(xi, P)
