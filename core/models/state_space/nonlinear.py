"""Filters for a user's own nonlinear or non-normal model (Hamilton 1994, section 5)."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from core.errors import InputError
from core.filters import extended, kalman
from core.filters import grid as on_grid
from core.models.shared import arguments, dates
from core.models.state_space.moments import Moments
from core.result import LEVEL, band, tail_probability

MOST_GRID_POINTS = 4000

StateFunction = Callable[[np.ndarray, int], ArrayLike]


@dataclass(frozen=True, eq=False)
class ExtendedFilterResult:
    """What `extended_kalman_filter` returns.

    `states` use the data up to each period, and `predictions` of y the data before it.
    """

    loglik: float
    states: Moments
    predictions: Moments


def extended_kalman_filter(
    y: ArrayLike,
    *,
    transition: StateFunction,
    observation: StateFunction,
    state_covariance: ArrayLike,
    noise_covariance: ArrayLike,
    initial_mean: ArrayLike,
    initial_covariance: ArrayLike,
    transition_jacobian: StateFunction | None = None,
    observation_jacobian: StateFunction | None = None,
) -> ExtendedFilterResult:
    """Filter a nonlinear state-space model by linearising it in each period.

    For ξ_t = transition(ξ_(t-1), t) + v_t and y_t = observation(ξ_t, t) + w_t, t from 0.

    The initial moments are those of the first period's state. A Jacobian that is not given is
    found by central differences. The covariances take the same shapes as in a StateSpace.
    """
    index, values = arguments.observations(y)
    mean = arguments.numbers(initial_mean, "initial_mean").ravel()
    (periods, n), r = values.shape, len(mean)

    def roots(covariance: ArrayLike, size: int, field: str) -> np.ndarray:
        dates.require_consecutive(covariance, field)
        dates.require_aligned(covariance, y, field)
        found = arguments.covariance_roots(covariance, size, field)
        return arguments.covering(found, periods, field)

    start = arguments.covariance_roots(initial_covariance, r, "initial_covariance")
    run = extended.run_filter(
        values,
        _linearised(transition, transition_jacobian, r, "transition"),
        _linearised(observation, observation_jacobian, n, "observation"),
        roots(state_covariance, r, "state_covariance"),
        roots(noise_covariance, n, "noise_covariance"),
        np.column_stack([mean, arguments.constant(start, "initial_covariance")]),
    )
    return ExtendedFilterResult(
        float(run.terms.sum()),
        Moments(index, *kalman.moments(run.states, 0)),
        Moments(index, *kalman.moments(run.predictions, 0)),
    )


def _linearised(
    function: StateFunction, jacobian: StateFunction | None, size: int, field: str
) -> extended.Linearisation:
    def call(what: StateFunction, name: str, state: np.ndarray, t: int, *shape: int) -> np.ndarray:
        value = arguments.floats(what(state.copy(), t))
        if value.squeeze().shape != np.empty(shape).squeeze().shape:
            raise InputError(f"{name} returned shape {value.shape}; it must return {shape}.", name)
        if not np.isfinite(value).all():
            raise InputError(
                f"{name} is not finite in period {t}: the filter has diverged or left the "
                "function's domain; start it closer to the truth, or transform the state.",
                name,
            )
        return value.reshape(shape)

    def linearise(state: np.ndarray, sd: np.ndarray, t: int) -> tuple[np.ndarray, np.ndarray]:
        value = call(function, field, state, t, size)
        if jacobian is not None:
            return value, call(jacobian, f"{field}_jacobian", state, t, size, len(state))
        return value, extended.jacobian(lambda at: call(function, field, at, t, size), state, sd)

    return linearise


@dataclass(frozen=True, eq=False)
class GridFilterResult:
    """What `grid_filter` returns.

    `filtered` and `smoothed` are densities: a row for each period, a column for each point.
    """

    loglik: float
    filtered: pd.DataFrame
    smoothed: pd.DataFrame
    notes: tuple[str, ...]

    def band(self, level: float = LEVEL, *, smoothed: bool = False) -> pd.DataFrame:
        """The median as `estimate`, with `lower` and `upper`."""
        density, tail = self.smoothed if smoothed else self.filtered, tail_probability(level)
        grid = density.columns.to_numpy()
        masses = density.to_numpy() * on_grid.trapezoid_weights(grid)
        points = np.broadcast_to(grid, masses.shape)
        return band(density.index, *on_grid.quantiles(points, masses, [0.5, tail, 1 - tail]))


def grid_filter(
    y: ArrayLike,
    grid: ArrayLike,
    *,
    initial: Callable[[np.ndarray], ArrayLike],
    transition: Callable[[np.ndarray, np.ndarray], ArrayLike],
    observation: Callable[[float, np.ndarray], ArrayLike],
) -> GridFilterResult:
    """Kitagawa's filter and smoother for one series and a scalar state.

    The functions take arrays and return log densities: `initial(state)` for the first period,
    `transition(state, previous)` and `observation(y, state)`. NaN in `y` is missing.
    """
    index, values = arguments.observations(y)
    points = arguments.numbers(grid, "grid")
    if values.shape[1] != 1:
        raise InputError("The grid filter takes one series; pass a single column.", "y")
    if points.ndim != 1 or not 3 <= len(points) <= MOST_GRID_POINTS or (np.diff(points) <= 0).any():
        raise InputError(f"The grid must be 3 to {MOST_GRID_POINTS:,} rising numbers.", "grid")
    k, weights = len(points), on_grid.trapezoid_weights(points)
    start = weights * np.exp(_log_densities(initial(points), "initial", k))
    moves = weights * np.exp(
        _log_densities(transition(points, points[:, None]), "transition", k, k)
    )

    def log_density(t: int) -> np.ndarray:
        if np.isnan(values[t, 0]):
            return np.zeros(k)
        return _log_densities(observation(values[t, 0], points), "observation", k)

    terms, predicted, filtered = on_grid.run_filter(start, moves, log_density, len(values))
    if np.isinf(terms).any():
        raise InputError(
            f"The observation at {index[np.isinf(terms).argmax()]} is impossible at every point "
            "that the state can reach; widen or refine the grid.",
            "grid",
        )
    smoothed = on_grid.smooth(moves, predicted, filtered)
    notes = []
    if filtered[:, [0, -1]].max() > 1e-4:
        notes.append("The state reaches an end of the grid; widen it, unless that is a true limit.")
    if filtered.max() > 0.5 or np.abs(predicted[1:].sum(axis=1) - 1).max(initial=0) > 0.01:
        notes.append("The grid is too coarse or short to integrate these densities; add points.")
    densities = (pd.DataFrame(masses / weights, index, points) for masses in (filtered, smoothed))
    return GridFilterResult(float(terms.sum()), next(densities), next(densities), tuple(notes))


def _log_densities(value: ArrayLike, field: str, *shape: int) -> np.ndarray:
    array = arguments.floats(value)
    fits = array.ndim <= len(shape) and set(array.shape) <= {1, shape[0]}
    if not (fits and (array < np.inf).all()):
        raise InputError(
            f"{field} must return a log density, neither NaN nor +inf, for each point given.", field
        )
    return np.broadcast_to(array, shape)
