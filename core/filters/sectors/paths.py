"""Draws of the Gaussian paths, by Durbin and Koopman's (2002) simulation smoother.

Each simulates paths and data from the prior, and corrects the paths by their mean given the
difference between the real and the simulated data. `normals` are independent and standard; with
zeros in their place the draw is the conditional mean.
"""

import math

import numpy as np

from core.filters.sectors import own
from core.filters.sectors.chain import FIRST_LOADING_VARIANCES, LAGS, SHOCK, TREND, Chain
from core.filters.sectors.common import solve_common
from core.runtime.compiled import ordered_kernel


@ordered_kernel
def draw_loadings(y: np.ndarray, chain: Chain, mean_b: float, normals: np.ndarray) -> None:
    """a and b given the common trend and shock alone. `normals` is (4, R, N + 1).

    The sectors' own trends and shocks are left as draws from the prior, so `draw_states` must
    follow. Holding them fixed would all but fix the loadings too.
    """
    rows, sectors = y.shape
    gains, loadings = own.gains_with_loadings(y, chain), chain.loadings
    u, common = _less_simulated(y, chain, normals), _common(chain)
    for kind in range(2):
        for i in range(sectors):
            first = math.sqrt(FIRST_LOADING_VARIANCES[kind]) * normals[2 + kind, 0, i]
            loading, drift = first + mean_b * kind, math.sqrt(chain.loading_drift[kind, i])
            for t in range(rows):
                loading += drift * normals[2 + kind, t, i] * (t > 0)
                loadings[kind, t, i] = loading
                u[i, t] -= loading * common[kind, t]
    own.solve_with_loadings(gains, u, common)
    later = np.zeros(rows + 1)
    for kind in range(2):
        for i in range(sectors):
            for t in range(rows - 1, -1, -1):
                later[t] = later[t + 1] + common[kind, t] * u[i, t]
            correction = FIRST_LOADING_VARIANCES[kind] * later[0]
            for t in range(rows):
                loadings[kind, t, i] += correction
                correction += chain.loading_drift[kind, i] * later[t + 1]


@ordered_kernel
def draw_states(y: np.ndarray, chain: Chain, normals: np.ndarray, error: float) -> None:
    """All trends and shocks jointly. `normals` is (2, R, N + 1); `error` is `solve_common`'s."""
    rows, sectors = y.shape
    x = _common(chain)
    z = _less_simulated(y, chain, normals)
    simulated, trend = np.empty((2, rows)), 0.0
    for t in range(rows):
        trend += math.sqrt(chain.variances[TREND, t, sectors]) * normals[TREND, t, sectors]
        noise = chain.variances[SHOCK, t, sectors] * chain.outliers[t, sectors]
        simulated[TREND, t] = trend
        simulated[SHOCK, t] = math.sqrt(noise) * normals[SHOCK, t, sectors]
    u = solve_common(chain, own.gains_given_loadings(y, chain), z, x, simulated, error)
    for t in range(rows):
        chain.trends[t, sectors], chain.shocks[t, sectors] = x[TREND, t], x[SHOCK, t]
    later = np.zeros(rows + 1)
    for i in range(sectors):
        u1 = u2 = u3 = correction = 0.0
        theta = chain.theta[i]
        for t in range(rows - 1, -1, -1):
            later[t] = later[t + 1] + u[i, t]
            noise = chain.variances[SHOCK, t, i] * chain.outliers[t, i]
            chain.shocks[t, i] += noise * (u[i, t] + theta[0] * u1 + theta[1] * u2 + theta[2] * u3)
            u1, u2, u3 = u[i, t], u1, u2
        for t in range(rows):
            correction += chain.variances[TREND, t, i] * later[t]
            chain.trends[t, i] += correction


def log_likelihood(y: np.ndarray, chain: Chain) -> float:
    """Of `y`, given all but the sectors' own trends and shocks."""
    z = (
        y
        - chain.loadings[TREND] * chain.trends[:, -1:]
        - chain.loadings[SHOCK] * chain.shocks[:, -1:]
    )
    z = np.ascontiguousarray(np.where(np.isnan(y), 0, z).T)
    gains, u = own.gains_given_loadings(y, chain), z.copy()
    own.solve_given_loadings(gains, u)
    precisions = gains[:, :, own.PRECISION][~np.isnan(y.T)]
    return float(np.log(precisions / math.tau).sum() - (z * u).sum()) / 2


@ordered_kernel
def _common(chain: Chain) -> np.ndarray:
    """The common trend and shock: (2, R)."""
    common = np.empty((2, len(chain.trends)))
    for t in range(len(chain.trends)):
        common[TREND, t], common[SHOCK, t] = chain.trends[t, -1], chain.shocks[t, -1]
    return common


@ordered_kernel
def _less_simulated(y: np.ndarray, chain: Chain, normals: np.ndarray) -> np.ndarray:
    """Draws the sectors' own trends and shocks from the prior, and returns y less them: (N, R)."""
    rows, sectors = y.shape
    trends, shocks, z = chain.trends, chain.shocks, np.zeros((sectors, rows))
    for t in range(rows):
        for i in range(sectors):
            step = math.sqrt(chain.variances[TREND, t, i]) * normals[TREND, t, i]
            trends[t, i] = step + (trends[t - 1, i] if t else 0.0)
            noise = chain.variances[SHOCK, t, i] * chain.outliers[t, i]
            shocks[t, i] = math.sqrt(noise) * normals[SHOCK, t, i]
            if not np.isnan(y[t, i]):
                rest = y[t, i] - trends[t, i] - shocks[t, i]
                for k in range(LAGS):
                    rest -= chain.theta[i, k] * shocks[t - k - 1, i]
                z[i, t] = rest
    return z
