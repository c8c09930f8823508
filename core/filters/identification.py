"""What a regression knows, period by period, when it starts from no knowledge at all.

A row that is no combination of the earlier ones identifies one more coefficient. It is fitted
exactly, so it says nothing about the noise, and the likelihood leaves it out. Every other row has
an ordinary forecast, even while some coefficients are unknown. None of this depends on how the
rows are weighted.

`rows` is an intercept and the other regressors, with y as a last column.
"""

import math

import numpy as np

from core.runtime.compiled import inlined, kernel

NEVER = np.iinfo(np.int64).max
# A change below this share of a regressor's range is rounding error.
_TOLERANCE = 1e-9


def identifying_periods(rows: np.ndarray) -> np.ndarray:
    """For each regressor, the period in which it first departs from those to its left, or NEVER."""
    k = rows.shape[1] - 1
    periods = np.full(k, NEVER)
    _identify(rows, *_origin_and_unit(rows), np.zeros((k, k)), np.empty(k), periods)
    return periods


@kernel
def _identify(
    rows: np.ndarray,
    origin: np.ndarray,
    unit: np.ndarray,
    triangle: np.ndarray,
    x: np.ndarray,
    periods: np.ndarray,
) -> None:
    k, found = len(periods), 0
    for t in range(len(rows)):
        if found == k:
            break
        if _has_gap(rows, t):
            continue
        for i in range(k):
            x[i] = (rows[t, i] - origin[i]) / unit[i]
        # Givens rotations leave in x[i] what the regressors to its left cannot explain.
        for i in range(k):
            if periods[i] == NEVER:
                if abs(x[i]) <= _TOLERANCE:
                    continue
                periods[i], found = t, found + 1
            length = math.hypot(triangle[i, i], x[i])
            cosine, sine = triangle[i, i] / length, x[i] / length
            for j in range(i, k):
                above = triangle[i, j]
                triangle[i, j], x[j] = cosine * above + sine * x[j], cosine * x[j] - sine * above


def known_from(rows: np.ndarray, identified: np.ndarray, x: np.ndarray) -> np.ndarray:
    """For each row of `x`, the first period in which the data determine x'β.

    That is when x has become a combination of the identifying rows.
    """
    origin, unit = _origin_and_unit(rows)
    in_turn = np.sort(identified)
    directions = np.linalg.qr(((rows[in_turn, :-1] - origin) / unit).T).Q
    parts = np.abs((x - x[:, :1] * origin) / unit @ directions)
    needed = parts > _TOLERANCE * parts.max(axis=1, keepdims=True)
    return (needed * in_turn).max(axis=1)


def _origin_and_unit(rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The first complete row and the largest distance from it, which remove the data's units."""
    k = rows.shape[1] - 1
    origin, unit = np.zeros(k), np.full(k, 1e-300)
    unit[0] = 1.0
    _measure(rows, origin, unit)
    return origin, unit


@kernel
def _measure(rows: np.ndarray, origin: np.ndarray, unit: np.ndarray) -> None:
    k, started = len(origin), False
    for t in range(len(rows) if k > 1 else 0):
        if _has_gap(rows, t):
            continue
        for i in range(1, k):
            if not started:
                origin[i] = rows[t, i]
            # A regressor that only rounding error moves is constant.
            unit[i] = max(unit[i], abs(rows[t, i] - origin[i]), 1e-5 * abs(origin[i]))
        started = True


@inlined
def _has_gap(rows: np.ndarray, t: int) -> bool:
    total = 0.0
    for j in range(rows.shape[1]):
        total += rows[t, j]
    return math.isnan(total)
