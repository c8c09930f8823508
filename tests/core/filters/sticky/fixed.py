"""The default constant-parameter model, as a cloud whose nonlinear states never move."""

import numpy as np

from core.filters.sticky import cloud as at

NONLINEAR = np.array([np.log(0.04), np.log(0.5), 0.3, 0.75])
NOISE = np.array([0.5, 0.11, 0.04, 0.04, 0.05, 0.06])


def fixed_cloud(count, nonlinear=NONLINEAR):
    states = np.tile(np.array(nonlinear)[:, None], count)
    return at.at_rest(states, np.zeros((4, 1)), 1 / NOISE[:, None])


def with_holes(values, seed=0):
    """A fifth of the values missing, and rows with nothing, only inflation and only a survey."""
    holed = np.where(np.random.default_rng(seed).random(values.shape) < 0.2, np.nan, values)
    holed[3], holed[5, 1:], holed[7, 0] = np.nan, np.nan, np.nan
    return holed


def dense_model(data, nonlinear=NONLINEAR):
    """The same model in statsmodels, written out from equations (A.14) and (A.15)."""
    from scipy.linalg import solve_discrete_lyapunov
    from statsmodels.tsa.statespace.kalman_smoother import KalmanSmoother

    variances, (lam, theta) = np.exp(nonlinear[:2]), nonlinear[2:]
    transition = np.kron([[1, 0], [1 - lam, lam]], np.diag([1, theta]))
    selection = np.kron([[1], [1 - lam]], np.eye(2))
    shocks, gaps = selection * variances @ selection.T, np.ix_([1, 3], [1, 3])
    before = np.diag([1e4, 0, 1e4, 0])
    before[gaps] = solve_discrete_lyapunov(transition[gaps], shocks[gaps])
    model = KalmanSmoother(6, 4, 2, tolerance=0)
    model.bind(np.ascontiguousarray(data))
    model["design"] = [[1, 1, 0, 0], *([0, 0, 1, theta**h] for h in range(1, 6))]
    model["obs_cov"], model["state_cov"] = np.diag(NOISE), np.diag(variances)
    model["transition"], model["selection"] = transition, selection
    model.initialize_known([2, 0, 2, 0], transition @ before @ transition.T + shocks)
    return model.smooth()
