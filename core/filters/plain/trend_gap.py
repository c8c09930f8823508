"""One Kalman filter for a trend, a passing gap and noise with outliers.

    y_t = τ_t + g_t + ε_t        ε_t ~ N(0, s²), or N(0, c s²) with probability p
    τ_t = τ_(t-1) + u_t          u_t ~ N(0, q s²)
    g_t = φ g_(t-1) + v_t        v_t ~ N(0, γ s²)

It is Shephard's (2013) level with autoregressive noise. Each period the two updates, for an
ordinary value and for an outlier, are merged into one normal with their mean and covariance. The
scale s² is a moving average of squared errors, and P is in units of it. The model runs many such
filters, and weights each by the exponential of its score, a discounted log likelihood.
"""

from typing import NamedTuple

import numpy as np


class States(NamedTuple):
    x: np.ndarray  # (T, 2): the means of τ and g
    P: np.ndarray  # (T, 2, 2)
    s2: np.ndarray  # (T,)
    score: np.ndarray  # (T,)


def run_filter(
    y: np.ndarray,
    q: float,
    phi: float,
    gamma: float,
    start: tuple[np.ndarray, np.ndarray, float],
    outliers: tuple[float, float],
    memory: tuple[float, float],
) -> States:
    """`y` is (T,). `start` is x, P and s², `outliers` p and c, `memory` that of s² and score."""
    T, (x, P, s2), (p, c), score = len(y), start, outliers, 0.0
    F, Q, H = np.diag([1, phi]), np.diag([q, gamma]), np.ones(2)
    filtered = States(np.zeros((T, 2)), np.zeros((T, 2, 2)), np.zeros(T), np.zeros(T))
    for t in range(T):
        x, P = F @ x, F @ P @ F.T + Q
        if not np.isnan(y[t]):
            e, f = y[t] - H @ x, H @ P @ H + np.array([1, c])  # f (2,): ordinary, outlier
            densities = np.array([1 - p, p]) * np.exp(-(e**2) / (2 * s2 * f))
            densities /= np.sqrt(2 * np.pi * s2 * f)
            w = densities / densities.sum()
            means = x + np.outer(e / f, P @ H)  # (2, 2): a row for each case
            x = w @ means
            P = P - w @ (1 / f) * np.outer(P @ H, P @ H) + (w * (means - x).T) @ (means - x) / s2
            s2 = memory[0] * s2 + (1 - memory[0]) * w @ (e**2 / f)
            score = memory[1] * score + np.log(densities.sum())
        filtered.x[t], filtered.P[t], filtered.s2[t], filtered.score[t] = x, P, s2, score
    return filtered


def smooth(filtered: States, q: float, phi: float, gamma: float) -> tuple[np.ndarray, np.ndarray]:
    """x and P given all the data: Hamilton's (1994) (2.22) and (2.23) on the merged moments."""
    F, Q = np.diag([1, phi]), np.diag([q, gamma])
    x, P = filtered.x.copy(), filtered.P.copy()
    for t in reversed(range(len(x) - 1)):
        predicted = F @ filtered.P[t] @ F.T + Q
        J = filtered.P[t] @ F.T @ np.linalg.inv(predicted)
        x[t] += J @ (x[t + 1] - F @ filtered.x[t])
        P[t] += J @ (P[t + 1] - predicted) @ J.T
    return x, P
