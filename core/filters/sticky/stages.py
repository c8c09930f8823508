"""The stages of one period that draw the nonlinear states and the parameters (S3.1.2 and S3.2).

Each works on one `block` of the cloud, with the rows of `scratch` in `work`.
"""

import numpy as np

from core.filters.particles.draws import fill_normals, subkey, uniform
from core.filters.particles.elementary import (
    HALF,
    ONE,
    TWO,
    ZERO,
    f32,
    i32,
    use_widest_vectors,
)
from core.filters.sticky import cloud as at
from core.filters.sticky.cloud import LANES, SERIES, get, put
from core.filters.sticky.scratch import (
    BETA_A,
    BETA_B,
    NEW_THETA,
    NOISE,
    NORMAL,
    RETRY,
    SD,
    STEP,
    TO_CHANCE,
    TO_GAMMA,
    WALK,
)
from core.filters.sticky.variates import THIRD, quick_gamma, redrawn, settled_gamma
from core.runtime.compiled import inlined, kernel

_EDGE = f32(1 - 1e-5)


@kernel
def draw_variates(work: np.ndarray, count: int, key: np.uint64) -> None:
    """Fill `count` rows of normals, and the uniforms of those that become gammas."""
    use_widest_vectors()
    start, half, chances = NORMAL * LANES, count * LANES // 2, subkey(key, 0)
    fill_normals(key, work[start : start + half], work[start + half : start + 2 * half])
    for i in range((NORMAL + count - NOISE) * LANES):
        put(work, NOISE + TO_CHANCE, i, uniform(chances, i))


@kernel
def turn_normals(work: np.ndarray, count: int) -> None:
    """By a right angle, for the next block. `fill_turned_normals` says why that is sound."""
    use_widest_vectors()
    for i in range(count * LANES // 2):
        x, y = get(work, NORMAL, i), get(work, NORMAL + count // 2, i)
        put(work, NORMAL, i, -y)
        put(work, NORMAL + count // 2, i, x)


@inlined
def _make_gammas(
    block: np.ndarray, work: np.ndarray, row: int, shape: float, shapes: int | None, key: np.uint64
) -> None:
    """From a row of normals: of one `shape`, unless a row of the block is named for `shapes`."""
    use_widest_vectors()
    doubtful = i32(0)
    for i in range(LANES):
        d = (shape if shapes is None else get(block, shapes, i)) - THIRD
        value = quick_gamma(d, get(work, row, i), get(work, row + TO_CHANCE, i))
        put(work, row + TO_GAMMA, i, value)
        doubtful = i32(doubtful + i32(value == ZERO))
    for i in range(LANES if doubtful else 0):
        if get(work, row + TO_GAMMA, i) == ZERO:
            d = (shape if shapes is None else get(block, shapes, i)) - THIRD
            z, chance = get(work, row, i), get(work, row + TO_CHANCE, i)
            value = settled_gamma(d, z, chance, subkey(key, row * LANES + i))
            put(work, row + TO_GAMMA, i, value)


@kernel
def draw_walk_variances(
    block: np.ndarray,
    work: np.ndarray,
    count: float,
    lambda_drifts: bool,
    theta_drifts: bool,
    key: np.uint64,
) -> None:
    """`count` is their degrees of freedom."""
    use_widest_vectors()
    for j in range(4):
        if (j == 2 and not lambda_drifts) or (j == 3 and not theta_drifts):
            continue
        _make_gammas(block, work, WALK + j, HALF * count, None, key)
        for i in range(LANES):
            chi_square = TWO * get(work, WALK + j + TO_GAMMA, i)
            put(block, at.WALK_VARIANCE + j, i, get(block, at.WALK_SQUARES + j, i) / chi_square)


@inlined
def _truncate(
    block: np.ndarray,
    work: np.ndarray,
    row: int,
    centres: int,
    sds: int,
    low: float,
    key: np.uint64,
) -> None:
    use_widest_vectors()
    outside = i32(0)
    for i in range(LANES):
        outside = i32(outside + i32((get(block, row, i) < low) | (get(block, row, i) > ONE)))
    for i in range(LANES if outside else 0):
        value = get(block, row, i)
        if (value < low) | (value > ONE):
            centre, sd = get(block, centres, i), get(work, sds, i)
            put(block, row, i, redrawn(centre, sd, low, subkey(key, i)))


@kernel
def propagate(block: np.ndarray, work: np.ndarray, key: np.uint64) -> None:
    """Move the four nonlinear states, and add the squared steps to their sums."""
    use_widest_vectors()
    for i in range(2 * LANES):
        step = np.sqrt(get(block, at.WALK_VARIANCE, i)) * get(work, STEP, i)
        put(block, at.WALK_SQUARES, i, get(block, at.WALK_SQUARES, i) + step * step)
        put(block, at.NONLINEAR, i, get(block, at.NONLINEAR, i) + step)
        sd = np.sqrt(get(block, at.WALK_VARIANCE + 2, i))
        put(work, SD, i, sd)
        put(block, at.LAMBDA, i, get(block, at.NEXT_LAMBDA, i) + sd * get(work, STEP + 2, i))
    for j in range(2):
        # A second try in vectors spares most of the slow ones of `_truncate`.
        for i in range(LANES):
            value = get(block, at.LAMBDA + j, i)
            step = get(work, SD + j, i) * get(work, RETRY + j, i)
            again = get(block, at.NEXT_LAMBDA + j, i) + step
            put(block, at.LAMBDA + j, i, again if (value < f32(-j)) | (value > ONE) else value)
        _truncate(block, work, at.LAMBDA + j, at.NEXT_LAMBDA + j, SD + j, f32(-j), subkey(key, j))
    for i in range(2 * LANES):
        step = get(block, at.LAMBDA, i) - get(block, at.NEXT_LAMBDA, i)
        put(block, at.WALK_SQUARES + 2, i, get(block, at.WALK_SQUARES + 2, i) + step * step)
        put(block, at.NEXT_LAMBDA, i, get(block, at.LAMBDA, i))


@kernel
def redraw_parameters(
    block: np.ndarray,
    work: np.ndarray,
    counts: np.ndarray,
    lambda_drifts: bool,
    theta_drifts: bool,
    key: np.uint64,
) -> None:
    """The noise variances, and a constant λ or θ, from each particle's statistics."""
    use_widest_vectors()
    for j in range(SERIES):
        _make_gammas(block, work, NOISE + j, HALF * counts[j], None, key)
    for i in range(SERIES * LANES):
        put(
            block,
            at.PRECISION,
            i,
            TWO * get(work, NOISE + TO_GAMMA, i) / get(block, at.NOISE_SQUARES, i),
        )
    if not lambda_drifts:
        for i in range(LANES):
            put(block, at.LAMBDA_A, i, get(block, at.LAMBDA_A, i) + get(block, at.LAMBDA, i))
            put(
                block, at.LAMBDA_B, i, get(block, at.LAMBDA_B, i) + (ONE - get(block, at.LAMBDA, i))
            )
        for j in range(2):
            _make_gammas(block, work, BETA_B if j else BETA_A, ZERO, at.LAMBDA_A + j, key)
        for i in range(LANES):
            a, b = get(work, BETA_A + TO_GAMMA, i), get(work, BETA_B + TO_GAMMA, i)
            put(block, at.NEXT_LAMBDA, i, a / (a + b))
    if not theta_drifts:
        for i in range(LANES):
            centre, sd = get(block, at.THETA_MEAN, i), np.sqrt(get(block, at.THETA_VARIANCE, i))
            theta = centre + sd * get(work, NEW_THETA, i)
            edge = _EDGE if centre > ZERO else -_EDGE
            put(block, at.NEXT_THETA, i, edge if abs(centre) - f32(3) * sd > ONE else theta)
            put(work, SD, i, sd)
        _truncate(block, work, at.NEXT_THETA, at.THETA_MEAN, SD, -ONE, subkey(key, 0))
