"""Two learning rules, each in the three forms of Berardi and Galimberti (2012).

    y_t = x_t' θ_t + ε_t        (1)

`x` is (T, k), `y` is (T,), and the gains `gamma` and `mu` are (T,). A period with no gain, as a
missing one must be, changes nothing. The recursions start from `theta` (k,), and return its path
(T, k). The non-recursive forms return only its last value.
"""

import numpy as np


def least_squares(
    x: np.ndarray, y: np.ndarray, gamma: np.ndarray, theta: np.ndarray, R: np.ndarray
) -> np.ndarray:
    """`R` (k, k) is the first estimate of the regressors' second moments."""
    path = np.zeros(x.shape)
    for t in range(len(y)):
        if gamma[t] > 0:
            R = R + gamma[t] * (np.outer(x[t], x[t]) - R)  # (3)
            theta = theta + gamma[t] * np.linalg.solve(R, x[t]) * (y[t] - x[t] @ theta)  # (2)
        path[t] = theta
    return path


def stochastic_gradient(
    x: np.ndarray, y: np.ndarray, mu: np.ndarray, theta: np.ndarray
) -> np.ndarray:
    path = np.zeros(x.shape)
    for t in range(len(y)):
        if mu[t] > 0:
            theta = theta + mu[t] * x[t] * (y[t] - x[t] @ theta)  # (4)
        path[t] = theta
    return path


def nonrecursive_least_squares(x: np.ndarray, y: np.ndarray, gamma: np.ndarray) -> np.ndarray:
    x, y, gamma = x[gamma > 0], y[gamma > 0], gamma[gamma > 0]
    beta = [gamma[i] / gamma[-1] * np.prod(1 - gamma[i + 1 :]) for i in range(len(y))]  # (9)
    return np.linalg.solve(x.T * beta @ x, x.T * beta @ y)  # (7)


def nonrecursive_gradient(x: np.ndarray, y: np.ndarray, mu: np.ndarray) -> np.ndarray:
    """From a first θ of zero."""
    k = x.shape[1]
    theta, discount = np.zeros(k), np.eye(k)
    for i in reversed(np.flatnonzero(mu)):
        theta += mu[i] * discount @ x[i] * y[i]  # (10)
        discount = discount @ (np.eye(k) - mu[i] * np.outer(x[i], x[i]))  # (6), (11)
    return theta


def kalman_form(
    x: np.ndarray,
    y: np.ndarray,
    gains: np.ndarray,
    theta: np.ndarray,
    P: np.ndarray,
    gamma_before: float | None = None,
) -> np.ndarray:
    """The Kalman filter for θ_t = θ_(t-1) + ω_t, (19), with the variances that make it a rule.

    With `gamma_before`, the gain γ_0 before the first period, and `P` = γ_0 R_0⁻¹ (k, k), it is
    least squares. Without it, and with `P` = I, it is the stochastic gradient.
    """
    path, identity = np.zeros(x.shape), np.eye(len(theta))
    for t, gain in enumerate(gains):
        if gain > 0:
            if gamma_before is None:
                sigma2 = 1 / gain - x[t] @ x[t]  # (28)
            else:
                sigma2, gamma_before = gamma_before / gain * (1 - gain), gain  # (24)
            K = P @ x[t] / (x[t] @ P @ x[t] + sigma2)  # (21)
            theta = theta + K * (y[t] - x[t] @ theta)  # (20)
            P = P - np.outer(K, P @ x[t])
            Omega = identity - P if gamma_before is None else (1 / sigma2 - 1) * P  # (29), (25)
            P = P + Omega  # (22)
            P = (P + P.T) / 2  # Least squares would multiply any rounding asymmetry by 1 / σ².
        path[t] = theta
    return path
