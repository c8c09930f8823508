"""The particle filter for martingale unobserved components, from Shephard (2013), section 4.

    y_t = μ_t + σ_t ε_t                    μ_(t+1) = μ_t + σ_t √q_t η_t                 (60)
    log σ²_(t+1) = log σ²_t + θ_σ ξ_σ      log q_(t+1) = log q_t + θ_q ξ_q

Given the paths of σ² and q, this is a local level model. So each of M particles draws its own
paths, runs its own Kalman filter, and is weighed by how well that filter predicts. The paper
resamples every third period; we do so whenever the weights have become uneven.
"""

import numpy as np

from core.filters.plain.weights import are_uneven, normal_logpdf, normalise, resample


def run_filter(
    y: np.ndarray,
    theta_q: float,
    theta_sigma: float,
    M: int,
    rng: np.random.Generator,
    correlation: float = 0.0,
    sigma2_prior: float = 0.25,
    q_prior: float = 0.3,
) -> tuple[np.ndarray, np.ndarray]:
    """The terms (T,) and the filtered level (T,). They are conditional on the first of `y` (T,).

    The priors are the means of σ²_1 and q_1. The paper's suit quarterly rates that are not
    annualised. A `correlation` of ξ_σ with ξ_q covers Stock and Watson's model: (39) to (42).
    """
    terms, level = np.zeros(len(y)), np.full(len(y), y[0])

    # Each of these is (M,). The level μ is N(m, p), and w is the log weight.
    sigma2, q = sigma2_prior * rng.chisquare(1, M), q_prior * rng.chisquare(1, M)  # (48)
    m, p, w = np.full(M, y[0]), sigma2.copy(), np.full(M, -np.log(M))  # (49)
    for t in range(1, len(y)):
        p += sigma2 * q  # the level's step, which completes (49) or (52)
        xi_sigma, xi_q = rng.standard_normal((2, M))
        if correlation:
            xi_q = correlation * xi_sigma + np.sqrt(1 - correlation**2) * xi_q
        sigma2 *= np.exp(theta_sigma * xi_sigma)  # (53)
        q *= np.exp(theta_q * xi_q)
        if not np.isnan(y[t]):
            error, variance = y[t] - m, p + sigma2
            w += normal_logpdf(error, variance)  # (50), with its 2π
            omega = p / variance  # (51)
            m += omega * error  # (52)
            p = omega * sigma2

        terms[t], weights = normalise(w)  # (55), (56)
        w -= terms[t]
        level[t] = weights @ m
        if are_uneven(weights):
            parents = resample(weights, rng)  # (54)
            sigma2, q, m, p = sigma2[parents], q[parents], m[parents], p[parents]
            w[:] = -np.log(M)
    return terms, level
