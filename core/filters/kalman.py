"""The Kalman filter and smoother in square-root form, with an exactly diffuse start.

Every random vector is held as rows of a table [mean | A | S], which stands for mean + Aδ + Sz with
δ flat (diffuse) and z standard normal. An observation is then one linear constraint on (δ, z):
rotate the columns until it involves a single one, and solve for that. No matrix is inverted and
no covariance is subtracted from another, so singular models work and no variance is negative.

To smooth, the previous period's (δ, z) ride along as extra rows. They end as a linear function of
this period's (δ, z) plus noise that no later observation sees, which is the backward recursion.
"""

import math
from typing import NamedTuple

import numpy as np

from core.runtime.compiled import inlined, kernel

_LOG_2PI = math.log(2 * math.pi)

# A sum this much smaller than its terms is rounding error. Setting it to zero lets plain
# comparisons with zero decide ranks, whatever the units of each state.
_CANCELLED = 1e-11


class System(NamedTuple):
    """Each array has one row for every period, or a single row for all of them.

    ξ_t = state_intercept_t + transition_t ξ_(t-1) + state_root_t v_t, from the second period on;
    y_t = intercept_t + loading_t ξ_t + noise_root_t w_t. `start` is the table of the first state.
    """

    state_intercept: np.ndarray
    transition: np.ndarray
    state_root: np.ndarray
    intercept: np.ndarray
    loading: np.ndarray
    noise_root: np.ndarray
    start: np.ndarray


class Pass(NamedTuple):
    """Each period's log likelihood and tables, whose first `diffuse` loadings are on δ."""

    terms: np.ndarray
    predictions: np.ndarray
    states: np.ndarray
    links: np.ndarray
    diffuse: int


def run_filter(system: System, y: np.ndarray, *, for_smoothing: bool = False) -> Pass:
    """`y` has shape (periods, series); NaN is missing."""
    (periods, n), (r, kept) = y.shape, system.start.shape
    width = kept + r + n
    terms, states = np.zeros(periods), np.empty((periods, r, kept))
    predictions = np.empty((periods, n, width))
    links = np.empty((periods, kept - 1 if for_smoothing else 0, width))
    table = np.empty((n + r + links.shape[1], width))
    # Fresh copies share one type, so the kernel compiles once.
    inputs = [np.array(array, dtype=float, order="C") for array in (y, *system)]
    outputs = [table, terms, predictions, states, links]
    _forward(*inputs, *outputs)
    return Pass(terms, predictions, states, links, kept - 1 - r)


def smooth(filtered: Pass) -> np.ndarray:
    """The table of each period's state given all the data."""
    periods, latent, width = filtered.links.shape
    kept = 1 + filtered.diffuse + latent
    last = np.zeros((latent, kept + width - latent - 1))
    last[:, 1 : 1 + latent] = np.eye(latent)
    smoothed = np.zeros((periods, filtered.states.shape[1], kept))
    _backward(filtered.states, filtered.links, filtered.diffuse, last, last.copy(), smoothed)
    return smoothed


def moments(tables: np.ndarray, diffuse: int) -> tuple[np.ndarray, np.ndarray]:
    """Means and covariances. What is still diffuse has mean NaN and infinite variance."""
    root = tables[:, :, 1 + diffuse :]
    unknown = np.count_nonzero(tables[:, :, 1 : 1 + diffuse], axis=2) > 0
    covariance = root @ root.mT
    covariance[unknown[:, :, None] | unknown[:, None, :]] = np.nan
    period, which = np.nonzero(unknown)
    covariance[period, which, which] = np.inf
    return np.where(unknown, np.nan, tables[:, :, 0]), covariance


@inlined
def _net(total: float, size: float) -> float:
    return 0.0 if abs(total) < _CANCELLED * size else total


@inlined
def _row(array: np.ndarray, t: int) -> int:
    return t if len(array) > 1 else 0


@kernel
def _multiply(left: np.ndarray, right: np.ndarray, out: np.ndarray, columns: int) -> None:
    """The leading `columns` of `out` become those of `left @ right`; the others become zero."""
    for i in range(out.shape[0]):
        for j in range(out.shape[1]):
            total = size = 0.0
            for k in range(right.shape[0] if j < columns else 0):
                term = left[i, k] * right[k, j]
                total += term
                size += abs(term)
            out[i, j] = _net(total, size) if j else total


@kernel
def _gather(table: np.ndarray, row: int, low: int, high: int, into: int) -> float:
    """Rotate columns low..high until `row` loads only on the one `into`; return that loading."""
    for j in range(low, high):
        if j == into or table[row, j] == 0:
            continue
        length = math.hypot(table[row, into], table[row, j])
        cos, sin = table[row, into] / length, table[row, j] / length
        for k in range(row + 1, table.shape[0]):
            a, b = table[k, into], table[k, j]
            table[k, into] = _net(cos * a + sin * b, abs(cos * a) + abs(sin * b))
            table[k, j] = _net(cos * b - sin * a, abs(cos * b) + abs(sin * a))
        table[row, into], table[row, j] = length, 0.0
    return table[row, into]


@inlined
def _substitute(table: np.ndarray, row: int, pivot: int, error: float) -> None:
    """Solve the observation in `row` for the variable `pivot`, and put that in the later rows."""
    for k in range(row + 1, table.shape[0]):
        gain = table[k, pivot] / table[row, pivot]
        table[k, 0] += gain * error
        for j in range(1, table.shape[1]):
            change = gain * table[row, j]
            table[k, j] = _net(table[k, j] - change, abs(change))


@inlined
def _place(source: np.ndarray, target: np.ndarray, row: int, column: int) -> None:
    for i in range(source.shape[0]):
        for j in range(source.shape[1]):
            target[row + i, column + j] = source[i, j]


@kernel
def _forward(
    y: np.ndarray,
    state_intercept: np.ndarray,
    transition: np.ndarray,
    state_root: np.ndarray,
    intercept: np.ndarray,
    loading: np.ndarray,
    noise_root: np.ndarray,
    start: np.ndarray,
    table: np.ndarray,
    terms: np.ndarray,
    predictions: np.ndarray,
    states: np.ndarray,
    links: np.ndarray,
) -> None:
    n, (r, kept), width = y.shape[1], start.shape, table.shape[1]
    first_normal = diffuse_end = kept - r
    observed, state, previous = table[:n], table[n : n + r], table[n + r :]
    for t in range(len(y)):
        table.fill(0.0)
        if t == 0:
            _place(start, state, 0, 0)
        else:
            _multiply(transition[_row(transition, t)], states[t - 1], state, kept)
            _place(state_root[_row(state_root, t)], state, 0, kept)
            for i in range(r):
                state[i, 0] += state_intercept[_row(state_intercept, t), i]
        _multiply(loading[_row(loading, t)], state, observed, width)
        _place(noise_root[_row(noise_root, t)], observed, 0, kept + r)
        for i in range(n):
            observed[i, 0] += intercept[_row(intercept, t), i]
        for i in range(len(previous)):
            previous[i, 1 + i] = 1.0
        _place(observed, predictions[t], 0, 0)

        normal_end = width
        for i in range(n):
            error = y[t, i] - table[i, 0]
            if math.isnan(y[t, i]):
                continue
            if diffuse_end > 1 and _gather(table, i, 1, diffuse_end, diffuse_end - 1) != 0:
                diffuse_end -= 1
                pivot = diffuse_end
            elif _gather(table, i, first_normal, normal_end, normal_end - 1) != 0:
                normal_end -= 1
                pivot = normal_end
                terms[t] -= 0.5 * (error / table[i, pivot]) ** 2
            else:
                # The model predicts this observation exactly: it is redundant or impossible.
                if abs(error) > 1e-8 * (abs(y[t, i]) + abs(predictions[t, i, 0])):
                    terms[t] = -math.inf
                continue
            terms[t] -= 0.5 * _LOG_2PI + math.log(abs(table[i, pivot]))
            _substitute(table, i, pivot, error)

        for i in range(r):
            _gather(table, n + i, first_normal + i, normal_end, first_normal + i)
            for j in range(kept):
                states[t, i, j] = state[i, j]
        _place(previous, links[t], 0, 0)


@kernel
def _backward(
    states: np.ndarray,
    links: np.ndarray,
    diffuse: int,
    later: np.ndarray,
    earlier: np.ndarray,
    smoothed: np.ndarray,
) -> None:
    """`later` is the table of one period's (δ, z) given all the data; `earlier` is scratch."""
    latent, kept = later.shape[0], smoothed.shape[2]
    for t in range(len(states) - 1, -1, -1):
        _multiply(states[t, :, 1:], later, smoothed[t], kept)
        for i in range(states.shape[1]):
            smoothed[t, i, 0] += states[t, i, 0]
        _multiply(links[t, :, 1:], later, earlier, kept)
        _place(links[t, :, 1 + latent :], earlier, 0, kept)
        for i in range(latent):
            earlier[i, 0] += links[t, i, 0]
            _gather(earlier, i, 1 + diffuse + i, earlier.shape[1], 1 + diffuse + i)
        later, earlier = earlier, later
