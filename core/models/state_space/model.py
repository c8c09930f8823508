"""A linear Gaussian state-space model with known matrices (Hamilton 1994, section 2)."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.linalg import solve_discrete_lyapunov

from core.errors import InputError, require_integer
from core.filters import kalman
from core.forecasts import LARGEST_SEED, LONGEST_HORIZON, MOST_SIMULATED_VALUES
from core.models.shared import arguments, dates
from core.models.state_space.moments import Moments

# The arguments behind the arrays of a kalman.System, in its order.
_FIELDS = (
    "state_intercept",
    "transition",
    "state_covariance",
    "intercept",
    "loading",
    "noise_covariance",
)


@dataclass(frozen=True, eq=False, kw_only=True)
class StateSpace:
    """A linear state-space model with normal errors, and its Kalman filter.

    ξ_t = state_intercept + transition ξ_(t-1) + v_t and y_t = intercept + loading ξ_t + w_t.

    v and w are independent and normal, with `state_covariance` and `noise_covariance`. Any of
    these six arguments varies over time if it has a leading axis of periods, which starts with
    the data's first. Exogenous terms go into the intercepts, as in `intercept=x @ beta`.

    The states listed in `diffuse` (True: all) start exactly diffuse. The others start from
    `initial_mean` and `initial_covariance`, or else from the stationary distribution under the
    first period's matrices.
    """

    transition: ArrayLike
    state_covariance: ArrayLike
    loading: ArrayLike
    noise_covariance: ArrayLike = 0.0
    intercept: ArrayLike = 0.0
    state_intercept: ArrayLike = 0.0
    diffuse: bool | Sequence[int] = False
    initial_mean: ArrayLike | None = None
    initial_covariance: ArrayLike | None = None
    _system: kalman.System = field(init=False, repr=False)

    def __post_init__(self) -> None:
        for name in _FIELDS:
            dates.require_consecutive(getattr(self, name), name)
        transition = arguments.numbers(self.transition, "transition")
        loading = arguments.numbers(self.loading, "loading")
        r = transition.shape[-1] if transition.ndim > 1 else 1
        n = loading.shape[-2] if loading.ndim > 1 else 1
        dynamics = (
            arguments.vectors(self.state_intercept, r, "state_intercept"),
            arguments.matrices(transition, r, r, "transition"),
            arguments.covariance_roots(self.state_covariance, r, "state_covariance"),
        )
        system = kalman.System(
            *dynamics,
            arguments.vectors(self.intercept, n, "intercept"),
            arguments.matrices(loading, n, r, "loading"),
            arguments.covariance_roots(self.noise_covariance, n, "noise_covariance"),
            self._start(*(array[0] for array in dynamics)),
        )
        object.__setattr__(self, "_system", system)

    def loglik(self, y: ArrayLike) -> float:
        """With a diffuse start, the limit that Durbin and Koopman (2012, 7.2.2) define."""
        return float(self._run(y)[1].terms.sum())

    def filter(self, y: ArrayLike) -> Moments:
        """Each period's state, from the data up to it. NaN in `y` is missing."""
        index, run = self._run(y)
        return Moments(index, *kalman.moments(run.states, run.diffuse))

    def smooth(self, y: ArrayLike) -> Moments:
        """Each period's state, from all the data."""
        index, run = self._run(y, for_smoothing=True)
        return Moments(index, *kalman.moments(kalman.smooth(run), run.diffuse))

    def predict(self, y: ArrayLike) -> Moments:
        """Each period's observations, from the data before it."""
        index, run = self._run(y)
        return Moments(index, *kalman.moments(run.predictions, run.diffuse))

    def forecast(self, y: ArrayLike, horizon: int) -> Moments:
        """The observations of the `horizon` periods after the data."""
        require_integer(horizon, "horizon", 1, LONGEST_HORIZON)
        index, run = self._run(y, ahead=horizon)
        future = arguments.following(index, horizon)
        return Moments(future, *kalman.moments(run.predictions[-horizon:], run.diffuse))

    def simulate(
        self, periods: int, *, after: ArrayLike | None = None, draws: int = 1, seed: int = 0
    ) -> tuple[np.ndarray, np.ndarray]:
        """Observations and states, each of shape (draws, periods, size).

        They begin in the first period, or continue the data given as `after`.
        """
        n, r = self._system.loading.shape[1:]
        require_integer(periods, "periods", 1, MOST_SIMULATED_VALUES // (n + r))
        require_integer(draws, "draws", 1, MOST_SIMULATED_VALUES // (n + r) // periods)
        require_integer(seed, "seed", 0, LARGEST_SEED)
        first, table = 0, self._system.start
        if after is not None:
            index, run = self._run(after, ahead=1)
            first, table = len(index), run.states[-1]
        if table[:, 1:-r].any():
            raise InputError(
                "A diffuse state cannot be simulated; give the model an initial mean and "
                "covariance, or pass data that determines the state as `after`.",
                "diffuse",
            )
        shift, transition, state_root, intercept, loading, noise_root = self._over(first + periods)
        rng = np.random.default_rng(seed)
        observed, states = np.empty((draws, periods, n)), np.empty((draws, periods, r))
        state = table[:, 0] + rng.standard_normal((draws, r)) @ table[:, -r:].T
        for step, t in enumerate(range(first, first + periods)):
            if step:
                shocks = rng.standard_normal((draws, r)) @ state_root[t].T
                state = shift[t] + state @ transition[t].T + shocks
            noise = rng.standard_normal((draws, n)) @ noise_root[t].T
            observed[:, step], states[:, step] = intercept[t] + state @ loading[t].T + noise, state
        return observed, states

    def _run(
        self, y: ArrayLike, *, ahead: int = 0, for_smoothing: bool = False
    ) -> tuple[pd.Index, kalman.Pass]:
        index, values = arguments.observations(y)
        n = self._system.loading.shape[1]
        if values.shape[1] != n:
            raise InputError(
                f"y has {values.shape[1]} series but the loading has rows for {n}; a loading "
                "that varies over time has shape (periods, series, states).",
                "loading",
            )
        for name in _FIELDS:
            dates.require_aligned(getattr(self, name), y, name)
        values = np.vstack([values, np.full((ahead, n), np.nan)])
        self._over(len(values))
        return index, kalman.run_filter(self._system, values, for_smoothing=for_smoothing)

    def _over(self, periods: int) -> list[np.ndarray]:
        named = zip(self._system, _FIELDS, strict=False)
        return [arguments.covering(array, periods, name) for array, name in named]

    def _start(self, shift: np.ndarray, transition: np.ndarray, root: np.ndarray) -> np.ndarray:
        r = len(shift)
        diffuse = self._diffuse_states(r)
        mean, covariance = self.initial_mean, self.initial_covariance
        if covariance is None:
            if mean is not None:
                raise InputError(
                    "initial_mean needs an initial_covariance; use 0 for a known state.",
                    "initial_covariance",
                )
            mean, covariance = _stationary(shift, transition, root @ root.T, ~diffuse)
        means = arguments.vectors(0.0 if mean is None else mean, r, "initial_mean")
        roots = arguments.covariance_roots(covariance, r, "initial_covariance")
        return np.column_stack(
            [
                arguments.constant(means, "initial_mean"),
                np.eye(r)[:, diffuse],
                arguments.constant(roots, "initial_covariance"),
            ]
        )

    def _diffuse_states(self, r: int) -> np.ndarray:
        if isinstance(self.diffuse, bool | np.bool_):
            return np.full(r, self.diffuse)
        listed = np.atleast_1d(self.diffuse).tolist()
        for state in listed:
            require_integer(state, "diffuse", 0, r - 1)
        return np.isin(np.arange(r), listed)


def _stationary(
    shift: np.ndarray, transition: np.ndarray, shocks: np.ndarray, chosen: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The unconditional mean and covariance of the `chosen` states; zero for the others."""
    mean, covariance, block = np.zeros_like(shift), np.zeros_like(shocks), np.ix_(chosen, chosen)
    if not chosen.any():
        return mean, covariance
    own = transition[block]
    if np.abs(np.linalg.eigvals(own)).max() > 1 - 1e-9 or transition[chosen][:, ~chosen].any():
        raise InputError(
            "The states have no stationary distribution; list those with a unit or explosive "
            "root, and those that they drive, in diffuse, or give an initial_covariance.",
            "transition",
        )
    mean[chosen] = np.linalg.solve(np.eye(len(own)) - own, shift[chosen])
    solution = solve_discrete_lyapunov(own, shocks[block])
    # Rounding can leave a state that no shock reaches with a slightly negative variance.
    moving = solution.diagonal() > 0
    covariance[block] = (solution + solution.T) / 2 * np.outer(moving, moving)
    return mean, covariance
