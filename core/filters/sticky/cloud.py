"""What a particle holds, where it is kept, and the priors that it starts from.

A cloud has one float32 row for each quantity and one column for each particle. The kernels cut it
into blocks of `LANES` columns, each one flat array: with every row at a constant offset, the
compiler can prove that rows never overlap, and vectorises loops that touch dozens of them.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from core.filters.particles.memory import aligned
from core.filters.sticky.recursions import Matrix, Vector, symmetric
from core.runtime.compiled import inlined

HORIZONS = 5
SERIES = 1 + HORIZONS
LANES = 64

MEAN = 0  # τ, ε, Fτ and Fε
COVARIANCE = 4  # their upper triangle, row by row
NONLINEAR = 14
LOG_TREND_VARIANCE, LOG_GAP_VARIANCE, LAMBDA, THETA = range(NONLINEAR, NONLINEAR + 4)
LOG_WEIGHT = 18
STATE_ROWS = 19
WALK_VARIANCE = 19  # of the four nonlinear states' steps; zero for a constant
PRECISION = 23  # of inflation's noise and the five survey errors
NEXT_LAMBDA, NEXT_THETA = 29, 30  # the same as LAMBDA and THETA, unless a constant was redrawn
PARAMETER_ROWS = 31
FIRST_STAGE = 31  # the log density by which the particle is resampled
WALK_SQUARES = 32
NOISE_SQUARES = 36
THETA_MEAN, THETA_VARIANCE, LAMBDA_A, LAMBDA_B = range(42, 46)
ROWS = 46

# The paper's Tables 2 to 4. A variance is its sum of squares over a chi-square with its count.
WALK_COUNT, WALK_PRIOR_SQUARES = 3, (0.04, 0.04, 0.01, 0.01)
NOISE_COUNT, NOISE_PRIOR_SQUARES = 20, 1.8
LOG_VARIANCE_MEANS, LOG_VARIANCE_SD = np.log([0.2, 0.4]) - 5, np.sqrt(10)
TREND_MEAN, TREND_VARIANCE = 2.0, 100.0**2

TRIANGLE = np.triu_indices(4)


class Variant(NamedTuple):
    lambda_drifts: bool
    theta_drifts: bool


VARIANTS = {
    "m0": Variant(lambda_drifts=True, theta_drifts=False),
    "m1": Variant(lambda_drifts=False, theta_drifts=False),
    "m2": Variant(lambda_drifts=True, theta_drifts=True),
    "m3": Variant(lambda_drifts=False, theta_drifts=True),
}


def from_priors(variant: Variant, count: int, rng: np.random.Generator) -> np.ndarray:
    """The cloud of the period before the first."""
    parameters = np.zeros((PARAMETER_ROWS, count))
    parameters[LAMBDA] = rng.random(count)
    parameters[THETA] = truncated_normal(0.0, 1.0, -1, rng.random(count))
    parameters[PRECISION:NEXT_LAMBDA] = rng.chisquare(NOISE_COUNT, (SERIES, count))
    parameters[PRECISION:NEXT_LAMBDA] /= NOISE_PRIOR_SQUARES
    drifting = np.array([True, True, *variant])
    for j in np.flatnonzero(drifting):
        parameters[WALK_VARIANCE + j] = WALK_PRIOR_SQUARES[j] / rng.chisquare(WALK_COUNT, count)
    return given_parameters(parameters, variant, rng)


def given_parameters(
    parameters: np.ndarray, variant: Variant, rng: np.random.Generator
) -> np.ndarray:
    """A first cloud with these particles' static parameters, and states from their priors."""
    count: int = parameters.shape[1]
    nonlinear = np.array(parameters[NONLINEAR:LOG_WEIGHT], dtype=float)
    nonlinear[:2] = rng.normal(LOG_VARIANCE_MEANS[:, None], LOG_VARIANCE_SD, (2, count))
    if variant.lambda_drifts:
        nonlinear[2] = truncated_normal(0.5, 1.0, 0, rng.random(count))
    if variant.theta_drifts:
        nonlinear[3] = truncated_normal(0.0, 1.0, -1, rng.random(count))
    walks, precisions = parameters[WALK_VARIANCE:PRECISION], parameters[PRECISION:NEXT_LAMBDA]
    return at_rest(nonlinear, walks, precisions)


def at_rest(nonlinear: np.ndarray, walks: np.ndarray, precisions: np.ndarray) -> np.ndarray:
    """A first cloud with these nonlinear states, diffuse trends and stationary gaps."""
    cloud = np.zeros((ROWS, nonlinear.shape[1]), np.float32)
    cloud[NONLINEAR:LOG_WEIGHT] = nonlinear
    cloud[WALK_VARIANCE:PRECISION], cloud[PRECISION:NEXT_LAMBDA] = walks, precisions
    cloud[[NEXT_LAMBDA, NEXT_THETA]] = nonlinear[2:]
    cloud[[MEAN, MEAN + 2]] = TREND_MEAN
    cloud[[covariance_row(0, 0), covariance_row(2, 2)]] = TREND_VARIANCE
    gaps = stationary_gaps(nonlinear[2], nonlinear[3], np.exp(nonlinear[1]))
    cloud[[covariance_row(1, 1), covariance_row(1, 3), covariance_row(3, 3)]] = gaps
    cloud[WALK_SQUARES:NOISE_SQUARES] = np.array(WALK_PRIOR_SQUARES)[:, None]
    cloud[NOISE_SQUARES:THETA_MEAN] = NOISE_PRIOR_SQUARES
    cloud[[THETA_VARIANCE, LAMBDA_A, LAMBDA_B]] = 1
    return cloud


def stationary_gaps(lam: Any, theta: Any, variance: Any) -> tuple[Any, Any, Any]:
    """Var ε, Cov(ε, Fε) and Var Fε."""
    new, square = 1 - lam, np.minimum(theta**2, 1 - 1e-7)
    gap = variance / (1 - square)
    cross = new * gap / (1 - lam * square)
    return gap, cross, new * (new * gap + 2 * lam * square * cross) / (1 - lam**2 * square)


def truncated_normal(centre: Any, sd: Any, low: Any, uniforms: np.ndarray) -> np.ndarray:
    """Between `low` and 1, for a centre within those bounds; with no spread it is the centre."""
    sd = np.maximum(sd, 1e-30)
    below, above = ndtr((low - centre) / sd), ndtr((1 - centre) / sd)
    return np.clip(centre + sd * ndtri(below + (above - below) * uniforms), low, 1)


def covariance_row(i: int, j: int) -> int:
    """For i <= j."""
    return COVARIANCE + 4 * i - i * (i + 1) // 2 + j


def in_blocks(cloud: np.ndarray) -> np.ndarray:
    """Shape (blocks, rows × LANES). Copies of the last particle fill the last block."""
    padded = np.pad(cloud, ((0, 0), (0, -cloud.shape[1] % LANES)), mode="edge")
    blocks = padded.reshape(len(cloud), -1, LANES).transpose(1, 0, 2)
    return aligned(blocks).reshape(len(blocks), -1)


@inlined
def get(block: np.ndarray, row: int, i: int) -> Any:
    return block[np.uint64(row * LANES + i)]


@inlined
def put(block: np.ndarray, row: int, i: int, value: Any) -> None:
    block[np.uint64(row * LANES + i)] = value


@inlined
def moments(block: np.ndarray, i: int, real: Any) -> tuple[Vector, Matrix]:
    """A particle's mean and covariance as `real`, with nothing known of the lagged gap."""

    def at(row: int) -> float:
        return real(get(block, row, i))

    m, c, zero = MEAN, COVARIANCE, real(0)
    return (at(m), at(m + 1), at(m + 2), at(m + 3), zero), symmetric(
        (at(c), at(c + 1), at(c + 2), at(c + 3), zero),
        (zero, at(c + 4), at(c + 5), at(c + 6), zero),
        (zero, zero, at(c + 7), at(c + 8), zero),
        (zero, zero, zero, at(c + 9), zero),
        (zero, zero, zero, zero, zero),
    )
