"""The Kalman filter and smoother, from Hamilton (1994), section 2.

    ξ_t = c_t + F_t ξ_(t-1) + v_t        v_t ~ N(0, Q_t)        (2.1), (2.25)
    y_t = a_t + H_t' ξ_t + w_t           w_t ~ N(0, R_t)        (2.2), (2.26)

There are T periods, r states and n series. The compiled filter carries square roots of the
covariances, so it also takes singular models and an exactly diffuse start.
"""

from typing import NamedTuple

import numpy as np


class System(NamedTuple):
    """Row t of c, F and Q leads into period t, so their first rows are not used."""

    c: np.ndarray  # (T, r)
    F: np.ndarray  # (T, r, r)
    Q: np.ndarray  # (T, r, r)
    a: np.ndarray  # (T, n)
    H: np.ndarray  # (T, r, n)
    R: np.ndarray  # (T, n, n)


class States(NamedTuple):
    xi: np.ndarray  # (T, r): means
    P: np.ndarray  # (T, r, r): covariances


def run_filter(
    system: System, y: np.ndarray, xi: np.ndarray, P: np.ndarray
) -> tuple[np.ndarray, States, States]:
    """The terms (T,), and the predicted and filtered states.

    `y` is (T, n). The first state has mean `xi` (r,) and covariance `P` (r, r).
    """
    T, r = len(y), len(xi)
    terms = np.zeros(T)
    predicted, filtered = (States(np.zeros((T, r)), np.zeros((T, r, r))) for _ in range(2))
    for t, (c, F, Q, a, H, R) in enumerate(zip(*system, strict=True)):
        if t > 0:
            xi = c + F @ xi  # (2.14)
            P = F @ P @ F.T + Q  # (2.15)
        predicted.xi[t], predicted.P[t] = xi, P

        seen = ~np.isnan(y[t])  # Missing series drop out of the observation equation.
        H, R = H[:, seen], R[np.ix_(seen, seen)]
        error = (y[t] - a)[seen] - H.T @ xi  # (2.10)
        Sigma = H.T @ P @ H + R  # (3.3)
        squares = error @ np.linalg.solve(Sigma, error)
        terms[t] = -(np.linalg.slogdet(2 * np.pi * Sigma).logabsdet + squares) / 2  # (3.4)

        gain = P @ H @ np.linalg.inv(Sigma)  # (r, series seen)
        xi = xi + gain @ error  # (2.12)
        P = P - gain @ H.T @ P  # (2.13)
        filtered.xi[t], filtered.P[t] = xi, P
    return terms, predicted, filtered


def smooth(system: System, predicted: States, filtered: States) -> States:
    """The states given all the data."""
    xi, P = filtered.xi.copy(), filtered.P.copy()
    for t in reversed(range(len(xi) - 1)):
        J = filtered.P[t] @ system.F[t + 1].T @ np.linalg.inv(predicted.P[t + 1])  # (r, r)
        xi[t] += J @ (xi[t + 1] - predicted.xi[t + 1])  # (2.22)
        P[t] += J @ (P[t + 1] - predicted.P[t + 1]) @ J.T  # (2.23)
    return States(xi, P)
