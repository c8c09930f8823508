"""A sweep of the Gibbs sampler, in the New York Fed's order: linear in sectors and periods."""

import math

import numpy as np

from core.filters.particles.draws import normal_pair
from core.filters.particles.elementary import use_widest_vectors
from core.filters.sectors import chain as at
from core.filters.sectors.chain import LAGS, SHOCK, Chain, Priors
from core.filters.sectors.common import TOLERANCE
from core.filters.sectors.paths import draw_loadings, draw_states
from core.filters.sectors.volatility import draw_outliers, draw_volatilities
from core.runtime.compiled import kernel, ordered_kernel

_THETA_PRECISION = 0.1


def start(y: np.ndarray, priors: Priors, rng: np.random.Generator) -> Chain:
    """Scattered parameters, and one draw of the states given them."""
    chain = at.starting_chain(y, priors, rng)
    normals = rng.standard_normal((2, *chain.trends.shape), np.float32)
    draw_states(y, chain, normals, TOLERANCE)
    return chain


def sweep(
    y: np.ndarray, chain: Chain, priors: Priors, spans: np.ndarray, rng: np.random.Generator
) -> None:
    """Draws all of `chain` anew, given `y` (R, N) and `spans_of` it."""
    keys = rng.integers(2**64, size=4, dtype=np.uint64)
    normals = _normals(keys[0], 8, *chain.trends.shape)
    steps = np.maximum(spans[:, 1] - spans[:, 0] - 1, 0)

    # The b start around a common mean, and given that mean the sectors are independent.
    precision = y.shape[1] + 1 / at.MEAN_SHOCK_LOADING_VARIANCE
    mean_b = rng.normal(chain.loadings[SHOCK, 0].sum() / precision, precision**-0.5)
    draw_loadings(y, chain, mean_b, normals[:4])
    squares = at.LOADING_DRIFT_DOF * priors.loading_drift + _squared_steps(chain.loadings, spans)
    dof = at.LOADING_DRIFT_DOF + steps[:-1]
    chain.loading_drift[:] = squares / rng.chisquare(dof, squares.shape)
    draw_states(y, chain, normals[4:6], TOLERANCE)
    draw_theta(chain, priors.lags, spans, rng.standard_normal(chain.theta.shape))
    for kind in range(2):
        squares = draw_volatilities(chain, kind, spans, keys[1 + kind], normals[6 + kind])
        squares += at.VOLATILITY_DRIFT_DOF * priors.volatility_drift
        chain.volatility_drift[kind] = squares / rng.chisquare(at.VOLATILITY_DRIFT_DOF + steps)
    outliers = draw_outliers(chain, spans, keys[3])
    calm = spans[:, 1] - spans[:, 0] - outliers
    chain.calm[:] = rng.beta(priors.calm_periods + calm, priors.outlying_periods + outliers)


@ordered_kernel
def _normals(key: np.uint64, count: int, rows: int, columns: int) -> np.ndarray:
    use_widest_vectors()
    normals = np.empty((2, count * rows * columns // 2), np.float32)
    first, second = normals[0], normals[1]
    for j in range(len(first)):
        first[j], second[j] = normal_pair(key, j)
    return normals.reshape(count, rows, columns)


@kernel
def _squared_steps(loadings: np.ndarray, spans: np.ndarray) -> np.ndarray:
    squares = np.zeros((2, loadings.shape[2]))
    for kind in range(2):
        for i in range(loadings.shape[2]):
            total = 0.0
            for t in range(spans[i, 0] + 1, spans[i, 1]):
                total += (loadings[kind, t, i] - loadings[kind, t - 1, i]) ** 2
            squares[kind, i] = total
    return squares


@ordered_kernel
def draw_theta(chain: Chain, lags: int, spans: np.ndarray, normals: np.ndarray) -> None:
    """A weighted regression of each sector's noise on its past shocks, under θ_k ~ N(0, 10 / k²).

    A draw whose moving average cannot be inverted is refused. `normals` is (N, LAGS).
    """
    # The precision's upper triangle, with the right-hand side as a last column.
    system, new = np.empty((LAGS, LAGS + 1)), np.zeros(LAGS)
    for i in range(len(chain.theta)):
        theta, shocks = chain.theta[i], chain.shocks
        s11 = s12 = s13 = s22 = s23 = s33 = r1 = r2 = r3 = 0.0
        for t in range(spans[i, 0], spans[i, 1]):
            e1, e2, e3 = shocks[t - 1, i], shocks[t - 2, i], shocks[t - 3, i]
            noise = shocks[t, i] + theta[0] * e1 + theta[1] * e2 + theta[2] * e3
            weight = 1 / (chain.variances[SHOCK, t, i] * chain.outliers[t, i])
            w1, w2, w3 = weight * e1, weight * e2, weight * e3
            s11, s12, s13, r1 = s11 + w1 * e1, s12 + w1 * e2, s13 + w1 * e3, r1 + w1 * noise
            s22, s23, r2 = s22 + w2 * e2, s23 + w2 * e3, r2 + w2 * noise
            s33, r3 = s33 + w3 * e3, r3 + w3 * noise
        system[0, 0], system[0, 1], system[0, 2], system[0, 3] = s11, s12, s13, r1
        system[1, 1], system[1, 2], system[1, 3], system[2, 2], system[2, 3] = s22, s23, r2, s33, r3
        for j in range(lags):
            system[j, j] += _THETA_PRECISION * (j + 1) ** 2
            for k in range(j + 1, LAGS):
                for m in range(k, LAGS + 1):
                    system[k, m] -= system[j, k] / system[j, j] * system[j, m]
        for j in range(lags - 1, -1, -1):
            new[j] = system[j, LAGS] + math.sqrt(system[j, j]) * normals[i, j]
            for k in range(j + 1, lags):
                new[j] -= system[j, k] * new[k]
            new[j] /= system[j, j]
        a, b, c = new[0], new[1], new[2]
        # Jury's conditions for the roots of z³ + a z² + b z + c to lie inside the unit circle.
        if abs(a + c) < 1 + b and abs(b - a * c) < 1 - c * c:
            theta[0], theta[1], theta[2] = a, b, c
