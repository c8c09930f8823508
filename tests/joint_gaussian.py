"""Random linear models, and their posterior by brute force on the joint Gaussian."""

import numpy as np
from scipy.linalg import block_diag

from core.models.state_space import StateSpace


def random_system(seed, periods=14, states=3, series=2, shocks=3):
    """Time-varying everything, correlated noise, and data with whole and partial gaps."""
    rng = np.random.default_rng(seed)

    def covariances(size, rank):
        roots = rng.normal(size=(periods, size, rank))
        return roots @ roots.mT

    system = {
        "transition": 0.5 * rng.normal(size=(periods, states, states)),
        "state_covariance": covariances(states, shocks),
        "state_intercept": rng.normal(size=(periods, states)),
        "loading": rng.normal(size=(periods, series, states)),
        "noise_covariance": covariances(series, series + 1),
        "intercept": rng.normal(size=(periods, series)),
        "initial_mean": rng.normal(size=states),
        "initial_covariance": covariances(states, states)[0],
    }
    y = 2 * rng.normal(size=(periods, series))
    y[0, 0] = y[4] = y[7, -1] = np.nan
    return system, y


def posterior(model: StateSpace, y):
    """Means, covariances and log likelihood by generalised least squares on all periods at once."""
    periods, r = len(y), len(model.initial_mean)
    # The states are `response` times the stacked first state and shocks.
    response = np.eye(periods * r).reshape(periods, r, -1)
    for t in range(1, periods):
        response[t] += model.transition[t] @ response[t - 1]
    response = response.reshape(periods * r, -1)
    mean = response @ np.concatenate([model.initial_mean, *model.state_intercept[1:]])
    shocks = block_diag(model.initial_covariance, *model.state_covariance[1:])
    covariance, flat = response @ shocks @ response.T, response[:, list(model.diffuse or [])]

    seen = np.isfinite(y.ravel())
    loading = block_diag(*model.loading)[seen]
    noise = block_diag(*model.noise_covariance)[np.ix_(seen, seen)]
    error = (y - model.intercept).ravel()[seen] - loading @ mean
    precision = np.linalg.inv(loading @ covariance @ loading.T + noise)
    design, gain = loading @ flat, covariance @ loading.T @ precision
    information = design.T @ precision @ design
    delta = np.linalg.solve(information, design.T @ precision @ error)
    residual, exposure = error - design @ delta, flat - gain @ design
    mean = mean + flat @ delta + gain @ residual
    covariance -= gain @ loading @ covariance - exposure @ np.linalg.solve(information, exposure.T)
    log_determinants = np.linalg.slogdet(information)[1] - np.linalg.slogdet(precision)[1]
    deviance = seen.sum() * np.log(2 * np.pi) + log_determinants + residual @ precision @ residual
    blocks = np.einsum("titj->tij", covariance.reshape(periods, r, periods, r))
    return mean.reshape(periods, r), blocks, -deviance / 2
