"""Symmetric stable errors as a mixture of normals: √s ε, where E exp(-u s) = exp(-u^(α/2)).

The result is stable with exponent α and scale 1/√2, so at α = 2 it is a standard normal. The
density of s has no closed form. Everything here therefore works with its normal score v, from which
a table gives log s.
"""

import functools

import numpy as np
from scipy.special import ndtr, ndtri

from core.filters.particles.elementary import (
    HALF,
    ONE,
    ZERO,
    clamp,
    exp_within_range,
    f32,
    log,
    use_widest_vectors,
)
from core.runtime.compiled import inlined, ordered_kernel

_POINTS = 256
_LOWEST_SCORE, _HIGHEST_SCORE = -5.5, 9.5
_SCORES = np.linspace(_LOWEST_SCORE, _HIGHEST_SCORE, _POINTS)
# σ² s must fit in single precision.
_LARGEST_LOG = 45.0
# Proposals are tabulated for these values of √log(1 + u), where u is a squared scaled error, and
# for standard normals up to this size.
_SURPRISES, _LARGEST_SURPRISE, _LARGEST_NORMAL = 96, 6.0, 6.0
# Of each proposal this share is the prior, in case the error comes from β and not from the noise.
_DEFENSIVE = 0.01
_NODES, _NODE_WEIGHTS = np.polynomial.legendre.leggauss(48)


def quantiles(alpha: float, levels: np.ndarray) -> np.ndarray:
    """Of s."""
    return np.exp(np.interp(ndtri(levels), _SCORES, _log_quantiles(alpha)))


@functools.lru_cache(maxsize=32)
def _log_quantiles(alpha: float) -> np.ndarray:
    """log s at `_SCORES`, from Kanter's (1975) log s = g(θ) - k log E.

    Here θ is uniform on (0, π), E is exponential, and g rises from g(0) to infinity. The chance
    that g exceeds a value is read from a table, and averaged over E by quadrature.
    """
    a = alpha / 2
    k = (1 - a) / a
    logits = np.concatenate([np.linspace(-8, 16, 1200), np.linspace(16.1, 90, 200)])
    above = 1 / (1 + np.exp(logits))
    theta, sine = np.pi * (1 - above), np.sin(np.pi * np.minimum(above, 1 - above))
    g = np.log(np.sin(a * theta)) + k * np.log(np.sin((1 - a) * theta)) - np.log(sine) / a
    logs = g[0] + k * np.sinh(np.linspace(np.arcsinh(-2.9), np.arcsinh(70 / k), 600))
    # Below `least`, log E is so low that g is sure to suffice. Just above, the chance falls like a
    # square root, which squaring the nodes smooths away.
    least = np.maximum((g[0] - logs) / k, -20)[:, None]
    roots = (_NODES + 1) / 2
    log_e = least + (3.2 - least) * roots**2
    masses = np.exp(log_e - np.exp(log_e)) * roots * _NODE_WEIGHTS
    masses *= np.exp(-np.exp(least)) / masses.sum(axis=1, keepdims=True)
    chances = np.exp(np.interp(logs[:, None] + k * log_e, g, np.log(above)))
    sure = -np.expm1(-np.exp(np.maximum((g[0] - logs) / k, -700)))
    scores = -ndtri(sure + (masses * chances).sum(axis=1))
    return np.interp(_SCORES, scores, logs).clip(max=_LARGEST_LOG)


@functools.lru_cache(maxsize=32)
def tables(alpha: float) -> np.ndarray:
    """(surprises + 1, points). The last row is log s by score. Each other turns a standard normal
    into a draw of the score from its posterior, as that would be if β were known.
    """
    logs = _log_quantiles(alpha)
    squares = np.expm1(np.linspace(0, _LARGEST_SURPRISE, _SURPRISES) ** 2)[:, None]
    fit = -(_SCORES**2 + logs + squares * np.exp(-logs)) / 2
    posterior, prior = np.exp(fit - fit.max(axis=1, keepdims=True)), np.exp(-(_SCORES**2) / 2)
    density = posterior / posterior.sum(axis=1, keepdims=True) + _DEFENSIVE * prior / prior.sum()
    below = (density.cumsum(axis=1) - density / 2) / (1 + _DEFENSIVE)
    levels = ndtr(np.linspace(-_LARGEST_NORMAL, _LARGEST_NORMAL, _POINTS))
    return f32([*(np.interp(levels, row, _SCORES) for row in below), logs])


@inlined
def _cell(position: float, count: int) -> tuple[np.uint32, float]:
    """The point of a table's `count` at or below `position`, and how far past it that lies."""
    position = clamp(position, ZERO, f32(count - 1.001))
    index = np.int32(position)
    return np.uint32(index), position - f32(index)


@ordered_kernel
def _look_up(table: np.ndarray, at: np.ndarray, pairs: np.ndarray) -> None:
    """Each entry `at` and the next, in a loop of their own, since it cannot use vectors."""
    for p in range(len(at)):
        pairs[2 * p], pairs[2 * p + 1] = table[at[p]], table[np.uint64(at[p]) + np.uint64(1)]


@ordered_kernel
def weigh(
    tables: np.ndarray,
    normals: np.ndarray,
    error: np.ndarray,
    spread: np.ndarray,
    variance: np.ndarray,
    log_scale: np.ndarray,
    precision: np.ndarray,
    log_weight: np.ndarray,
) -> None:
    """Draw log s, add to the log weight, and fill `precision` with 1 / (σ² s).

    `spread` is the variance of x'β and `variance` is σ². The draw is an increasing function of
    `normals` whose slope is known, so the weight corrects for the proposal exactly.
    """
    use_widest_vectors()
    lanes, flat = len(normals), tables.ravel()
    at, down, along = np.empty(lanes, np.uint32), log_scale, precision
    upper, lower = np.empty(2 * lanes, np.float32), np.empty(2 * lanes, np.float32)
    per_surprise = f32((_SURPRISES - 1) / _LARGEST_SURPRISE)
    per_normal = f32((_POINTS - 1) / (2 * _LARGEST_NORMAL))
    per_score = f32((_POINTS - 1) / (_HIGHEST_SCORE - _LOWEST_SCORE))
    for p in range(lanes):
        square = error[p] * error[p] / (spread[p] + variance[p])
        row, down[p] = _cell(per_surprise * np.sqrt(log(ONE + square)), _SURPRISES)
        column, along[p] = _cell((normals[p] + f32(_LARGEST_NORMAL)) * per_normal, _POINTS)
        at[p] = row * _POINTS + column
    _look_up(flat, at, upper)
    _look_up(flat[_POINTS:], at, lower)
    for p in range(lanes):
        left = upper[2 * p] + down[p] * (lower[2 * p] - upper[2 * p])
        rise = upper[2 * p + 1] + down[p] * (lower[2 * p + 1] - upper[2 * p + 1]) - left
        score, slope = left + along[p] * rise, max(per_normal * rise, f32(1e-30))
        log_weight[p] += log(slope) + HALF * (normals[p] * normals[p] - score * score)
        at[p], along[p] = _cell((score - f32(_LOWEST_SCORE)) * per_score, _POINTS)
    _look_up(tables[_SURPRISES], at, upper)
    for p in range(lanes):
        log_scale[p] = upper[2 * p] + along[p] * (upper[2 * p + 1] - upper[2 * p])
        precision[p] = variance[p] * exp_within_range(log_scale[p])
    for p in range(lanes):
        total = spread[p] + precision[p]
        log_weight[p] -= HALF * (log(total) + error[p] * error[p] / total)
        precision[p] = ONE / precision[p]
