"""Adaptive Least Squares with changing volatility and fat tails, by a particle filter.

    y_t = x_t β_t + σ_t √s_t ε_t         s_t = ν / χ²_ν, or positive stable with exponent α/2
    β_t = β_(t-1) + η_t                  η_t ~ N(0, ρ σ²_(t-1) w_(t-1) P_(t-1))
    log σ²_t = log σ²_(t-1) + θ_σ ξ_t

β is N(b, P), and w is the first element of P⁻¹. Given the paths of σ and s, this is the filter of
`als` with weighted observations, so each of M particles runs one, as in `muc`. The model is this
project's own; the equation numbers are those of their counterparts in McCulloch (2024).
"""

import math

import numpy as np

from core.filters.plain.weights import are_uneven, normal_logpdf, normalise, resample


def run_filter(
    x: np.ndarray,
    y: np.ndarray,
    rho: float,
    theta_sigma: float,
    nu: float,
    M: int,
    rng: np.random.Generator,
    sigma2_prior: float,
    alpha: float = 2.0,
) -> tuple[np.ndarray, np.ndarray]:
    """The terms (T,) and the filtered coefficients (T, k), from `x` (T, k) and `y` (T,).

    σ²_1 is `sigma2_prior` times χ²_1. Errors are normal, and are not scored, until `x` has full
    rank. They are Student's t if `nu` is finite, and otherwise stable with exponent `alpha`.
    """
    (T, k), seen = x.shape, ~np.isnan(x.sum(axis=1) + y)
    terms, coefficients = np.zeros(T), np.full((T, k), np.nan)
    sigma2 = sigma2_prior * rng.chisquare(1, M)  # (M,)

    # The diffuse start (19), in information form.
    first = next(t for t in range(T) if np.linalg.matrix_rank(x[: t + 1][seen[: t + 1]]) == k)
    z, W = np.zeros((M, k, 1)), np.zeros((M, k, k))
    for t in range(first + 1):
        growth = 1 + rho * sigma2[:, None, None] * W[:, :1, :1]
        z, W = z / growth, W / growth
        if t > 0:
            sigma2 *= np.exp(theta_sigma * rng.standard_normal(M))
        if seen[t]:
            z += x[t, :, None] * y[t] / sigma2[:, None, None]  # (17)
            W += np.outer(x[t], x[t]) / sigma2[:, None, None]  # (18)

    # From here on particles lie along the last axis: b is (k, M), P is (k, k, M) and w is (M,).
    # P starts exactly symmetric and stays so, because the drift would amplify any difference.
    P = np.linalg.inv(W)
    b, P, w = (P @ z)[:, :, 0].T.copy(), (P + P.mT).T.copy() / 2, W[:, 0, 0].copy()  # (15), (16)
    coefficients[first], log_weights = b.mean(axis=1), np.full(M, -np.log(M))
    for t in range(first + 1, T):
        growth = 1 + rho * sigma2 * w  # (14)
        P *= growth
        w /= growth
        sigma2 *= np.exp(theta_sigma * rng.standard_normal(M))
        if seen[t]:
            Px = (x[t] @ P.reshape(k, -1)).reshape(k, M)
            error, xPx = y[t] - x[t] @ b, x[t] @ Px  # (M,)
            noise = sigma2
            if nu < np.inf:
                s, log_correction = draw_tail(error * error / (xPx + sigma2), nu, rng)
                noise = sigma2 * s
                log_weights += log_correction
            elif alpha < 2:
                noise = sigma2 * draw_positive_stable(alpha / 2, M, rng)
            variance = xPx + noise
            log_weights += normal_logpdf(error, variance)  # (20)
            b += Px * (error / variance)  # (25)
            P -= Px[:, None] * Px / variance
            w += 1 / noise  # (6)

        terms[t], weights = normalise(log_weights)
        log_weights -= terms[t]
        coefficients[t] = b @ weights
        if are_uneven(weights):
            parents = resample(weights, rng)
            b, P = b.take(parents, axis=-1), P.take(parents, axis=-1)
            w, sigma2 = w[parents], sigma2[parents]
            log_weights[:] = -np.log(M)
    return terms, coefficients


def draw_positive_stable(a: float, M: int, rng: np.random.Generator) -> np.ndarray:
    """Draws of s (M,) whose E exp(-u s) is exp(-u^a), by Kanter's (1975) formula.

    They come from the prior, so an outlier needs many more particles than in the compiled filter.
    """
    angle, waiting = rng.uniform(0, np.pi, M), rng.standard_exponential(M)
    ratio = (np.sin((1 - a) * angle) / waiting) ** ((1 - a) / a)
    return np.sin(a * angle) / np.sin(angle) ** (1 / a) * ratio


def draw_tail(u2: np.ndarray, nu: float, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """Draws of s (M,), and the log of their prior density over the density that they came from.

    The prior would almost never draw an s that explains an outlier. So 1/s comes from the gamma
    distribution that would be its posterior if β were known, given the squared scaled errors `u2`.
    """
    shape, rate = (nu + 1) / 2, (nu + u2) / 2
    s = rate / rng.standard_gamma(shape, len(u2))
    constant = nu / 2 * math.log(nu / 2) + math.lgamma(shape) - math.lgamma(nu / 2)
    return s, constant - shape * np.log(rate) + (np.log(s) + u2 / s) / 2
