"""`muc` with more than white noise about its trend, from Shephard (2013), section 2.3.1.

    y_t = Z x_t + σ_t √h ε_t
    x_t = T x_(t-1) + shocks whose covariance is σ²_(t-1) q_(t-1) A + σ²_t B

The first of the d states is the level μ. σ² and q wander as in `muc`, and each of M particles runs
the Kalman filter (11) to (19) along its own paths of them. σ² is the variance of all but the trend.
"""

from typing import NamedTuple

import numpy as np

from core.filters.plain.weights import are_uneven, normal_logpdf, normalise, resample


class System(NamedTuple):
    """Z is (d,), and the matrices are (d, d). Before any data, the level is diffuse and the other
    states have the covariance σ² q A_1 + σ² B_1.
    """

    Z: np.ndarray
    h: float
    T: np.ndarray
    A: np.ndarray
    B: np.ndarray
    A_1: np.ndarray
    B_1: np.ndarray


def autoregressive(rho: float) -> System:
    """(5). The states are μ and ψ."""
    T, level, noise = np.diag([1, rho]), np.diag([1.0, 0]), np.diag([0, 1.0])
    return System(np.ones(2), 0, T, level, (1 - rho**2) * noise, 0 * level, noise)


def moving_average(lam: float) -> System:
    """(6). The states are μ and the two elements of ψ."""
    T, level = np.array([[1.0, 0, 0], [0, 0, 1], [0, 0, 0]]), np.diag([1.0, 0, 0])
    B = np.outer([0, 1, lam], [0, 1, lam]) / (1 + lam**2)
    return System(np.array([1.0, 1, 0]), 0, T, level, B, 0 * level, B + T @ B @ T.T)


def trend_and_cycle(rho: float, lam_c: float, share: float, slope: float, age: float) -> System:
    """(3) and Remark 4. The states are μ, β, ψ and its companion.

    The cycle has this `share` of σ², and σ_ζ is `slope` times σ_η. The first β is as uncertain as
    after `age` of its steps.
    """
    cos, sin = rho * np.cos(lam_c), rho * np.sin(lam_c)
    T = np.array([[1, 1, 0, 0], [0, 1, 0, 0], [0, 0, cos, sin], [0, 0, -sin, cos]])
    Z = np.array([1, 0, np.sqrt(1 - rho**2), 0])
    A, B = np.diag([1, slope**2, 0, 0]), np.diag([0, 0, share, share])
    return System(Z, 1 - share, T, A, B, np.diag([0, age * slope**2, 0, 0]), B / (1 - rho**2))


def run_filter(
    y: np.ndarray,
    system: System,
    theta_q: float,
    theta_sigma: float,
    M: int,
    rng: np.random.Generator,
    sigma2_prior: float = 0.25,
    q_prior: float = 0.3,
) -> tuple[np.ndarray, np.ndarray]:
    """The terms (T,) and the filtered level (T,). They are conditional on the first of `y` (T,)."""
    Z, h, T, A, B, A_1, B_1 = system
    d, terms, level = len(Z), np.zeros(len(y)), np.full(len(y), y[0])
    sigma2, q = sigma2_prior * rng.chisquare(1, M), q_prior * rng.chisquare(1, M)  # (48)

    # The states are N(m, P): m is (d, M), and each P is flattened into a column of (d², M).
    # As in (2), the first level is the first observation less everything else in it.
    first = np.eye(d)[0]
    rest = np.eye(d) - np.outer(first, Z)
    starts = np.array([A_1, rest @ B_1 @ rest.T + h * np.outer(first, first)]).reshape(2, -1).T
    m, P, w = (
        np.outer(first, np.full(M, y[0])),
        starts @ [sigma2 * q, sigma2],
        np.full(M, -np.log(M)),
    )
    TT, shocks = np.kron(T, T), np.array([A, B]).reshape(2, -1).T
    for t in range(1, len(y)):
        drift = sigma2 * q
        xi_sigma, xi_q = rng.standard_normal((2, M))
        sigma2 *= np.exp(theta_sigma * xi_sigma)  # (53)
        q *= np.exp(theta_q * xi_q)
        m, P = T @ m, TT @ P + shocks @ [drift, sigma2]  # (11), (15)
        if not np.isnan(y[t]):
            PZ = (Z @ P.reshape(d, -1)).reshape(d, M)
            error, F = y[t] - Z @ m, Z @ PZ + h * sigma2  # (18)
            w += normal_logpdf(error, F)  # (19)
            gain = PZ / F  # (14)
            m += gain * error
            P -= (gain[:, None] * PZ).reshape(-1, M)

        terms[t], weights = normalise(w)  # (55), (56)
        w -= terms[t]
        level[t] = weights @ m[0]
        if are_uneven(weights):
            parents = resample(weights, rng)  # (54)
            sigma2, q = sigma2[parents], q[parents]
            m, P = m.take(parents, axis=1), P.take(parents, axis=1)
            w[:] = -np.log(M)
    return terms, level
