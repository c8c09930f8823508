"""What equally weighted particles say: named quantities, predictions and simulated futures.

A cloud has quantities on its next-to-last axis and particles on its last, in the priors' units.
"""

from collections.abc import Iterator

import numpy as np
from scipy.special import logsumexp, ndtr

from core.filters.particles.elementary import LOG_ROOT_TWO_PI
from core.filters.sticky import cloud as at
from core.filters.sticky.cloud import Variant, covariance_row

PATHS = (
    "trend",
    "forecasters_trend",
    "gap",
    "forecasters_gap",
    "stickiness",
    "time_between_updates",
    "persistence",
    "trend_volatility",
    "gap_volatility",
)
_WALKS = ("var_eta", "var_upsilon", "var_kappa", "var_phi")
NOISES = ("var_inflation", *(f"var_spf_{h}" for h in range(1, at.SERIES)))

# Volatility is a random walk in logs, which far enough ahead would overflow.
_LARGEST_LOG_VARIANCE = 200


def parameter_names(variant: Variant) -> tuple[str, ...]:
    lam = "var_kappa" if variant.lambda_drifts else "lambda"
    return (*_WALKS[:2], lam, "var_phi" if variant.theta_drifts else "theta", *NOISES)


def _row(cloud: np.ndarray, row: int) -> np.ndarray:
    return cloud[..., row, :]


def _draw_pair(
    cloud: np.ndarray, first: int, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """The trend and gap that begin at state `first`: rational at 0, the forecasters' at 2."""
    pairs = ((first, first), (first, first + 1), (first + 1, first + 1))
    trend, cross, gap = (_row(cloud, covariance_row(i, j)) for i, j in pairs)
    shocks = rng.standard_normal((2, *trend.shape), np.float32)
    trend_sd = np.sqrt(np.maximum(trend, 1e-30))
    gap_sd = np.sqrt(np.maximum(gap, 1e-30))
    correlation = np.clip(cross / (trend_sd * gap_sd), -1, 1)
    gap_shock = correlation * shocks[0] + np.sqrt(1 - correlation**2) * shocks[1]
    means = _row(cloud, at.MEAN + first), _row(cloud, at.MEAN + first + 1)
    return means[0] + trend_sd * shocks[0], means[1] + gap_sd * gap_shock


def describe_states(
    cloud: np.ndarray, scale: float, rng: np.random.Generator
) -> dict[str, np.ndarray]:
    """One draw from each particle of the `PATHS`, and of both kinds of expectation."""
    lam, theta = _row(cloud, at.LAMBDA), _row(cloud, at.THETA)
    trend, gap = (scale * x for x in _draw_pair(cloud, 0, rng))
    sticky_trend, sticky_gap = (scale * x for x in _draw_pair(cloud, 2, rng))
    volatilities = (scale * np.exp(_row(cloud, at.NONLINEAR + j) / 2) for j in range(2))
    wait = 1 / np.maximum(1 - lam, 1e-6)
    paths = (trend, sticky_trend, gap, sticky_gap, lam, wait, theta, *volatilities)
    draws = dict(zip(PATHS, paths, strict=True))
    for h in range(1, at.SERIES):
        gap, sticky_gap = theta * gap, theta * sticky_gap
        draws[f"rational_{h}"], draws[f"sticky_{h}"] = trend + gap, sticky_trend + sticky_gap
    return draws


def describe_parameters(cloud: np.ndarray, variant: Variant, scale: float) -> dict[str, np.ndarray]:
    draws = {name: _row(cloud, at.WALK_VARIANCE + j) for j, name in enumerate(_WALKS)}
    draws |= {name: scale**2 / _row(cloud, at.PRECISION + j) for j, name in enumerate(NOISES)}
    draws |= {"lambda": _row(cloud, at.LAMBDA), "theta": _row(cloud, at.THETA)}
    return {name: draws[name] for name in parameter_names(variant)}


def _walk_on(cloud: np.ndarray, rng: np.random.Generator) -> Iterator[tuple[np.ndarray, ...]]:
    """The variances of trend and gap shocks, and θ, in each later period."""
    sds = [np.sqrt(_row(cloud, at.WALK_VARIANCE + j), dtype=float) for j in (0, 1, 3)]
    logs = np.stack([_row(cloud, at.NONLINEAR + j) for j in range(2)], dtype=float)
    theta = _row(cloud, at.NEXT_THETA)
    while True:
        logs += sds[:2] * rng.standard_normal(logs.shape)
        if sds[2].any():
            theta = at.truncated_normal(theta, sds[2], -1, rng.random(theta.shape))
        yield *np.exp(np.minimum(logs, _LARGEST_LOG_VARIANCE)), theta


def predict_inflation(
    before: np.ndarray, inflation: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """From each previous period's cloud, rows of mean, variance, PIT and log density."""
    trend_variance, gap_variance, theta = next(_walk_on(before, rng))
    mean = _row(before, at.MEAN) + theta * _row(before, at.MEAN + 1)
    trend, cross, gap = (_row(before, covariance_row(*pair)) for pair in ((0, 0), (0, 1), (1, 1)))
    variance = np.maximum(trend + theta * (2 * cross + theta * gap), 0)
    variance = variance + trend_variance + gap_variance + 1 / _row(before, at.PRECISION)
    z = (inflation[:, None] - mean) / np.sqrt(variance)
    log_density = logsumexp(-0.5 * (z * z + np.log(variance)), axis=1) - LOG_ROOT_TWO_PI
    log_density -= np.log(z.shape[1])
    total = variance.mean(axis=1) + mean.var(axis=1)
    return np.stack([mean.mean(axis=1), total, ndtr(z).mean(axis=1), log_density])


def expected_inflation(cloud: np.ndarray, horizon: int) -> np.ndarray:
    """τ + θ^h ε along the last axis, with θ held where it is, as the model's agents hold it."""
    trend, gap = _row(cloud, at.MEAN), _row(cloud, at.MEAN + 1)
    theta = _row(cloud, at.NEXT_THETA).astype(float)
    return np.stack([(trend + (gap := theta * gap)).mean(-1) for _ in range(horizon)], axis=-1)


def simulate_inflation(cloud: np.ndarray, horizon: int, rng: np.random.Generator) -> np.ndarray:
    """Shape (horizon, particles)."""
    trend, gap = _draw_pair(cloud, 0, rng)
    noise_sd, paths = cloud[at.PRECISION] ** -0.5, np.empty((horizon, cloud.shape[1]))
    walk = _walk_on(cloud, rng)
    for path in paths:
        trend_variance, gap_variance, theta = next(walk)
        shocks = rng.standard_normal((3, len(path)))
        trend = trend + np.sqrt(trend_variance) * shocks[0]
        gap = theta * gap + np.sqrt(gap_variance) * shocks[1]
        path[:] = trend + gap + noise_sd * shocks[2]
    return paths
