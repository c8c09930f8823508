"""The model with every parameter constant, which is linear, and section S2's conditions for it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.linalg import null_space, solve_discrete_are

from core.errors import InputError, require_number
from core.filters import kalman
from core.filters.sticky import linear
from core.filters.sticky.cloud import SERIES
from core.models.sticky.panel import COLUMNS, take_panel
from core.periods import PeriodLike

STATES = ["trend", "gap", "forecasters_trend", "forecasters_gap"]

_STEP = 1e-4
# Central differences of a Riccati solution are good to about the square of the step.
_SMALLEST_SINGULAR_VALUE = 1e-6


class SteadyState(NamedTuple):
    """Where the Kalman filter of `ConstantStickiness` settles.

    Equation (A.25), over the series that are observed.
    """

    gain: pd.DataFrame
    covariance: pd.DataFrame
    """Of the states, given the data up to their period."""
    innovation_covariance: pd.DataFrame
    spectral_radius: float
    """Of A - KC: how slowly the filter forgets."""


class Conditions(NamedTuple):
    """Whether the filter settles, and whether the parameters are identified."""

    detectable: bool
    unit_circle_controllable: bool
    locally_identified: bool
    rank: int
    """How many combinations of the parameters the data determine; zero without a steady state."""
    parameters: int


@dataclass(frozen=True)
class ConstantStickiness:
    """Mertens and Nason's model of sticky forecasts, with constant parameters.

    The linear model of section S2.5. The defaults are round numbers near the US estimates.

    `noise_variances` belong to inflation and the five forecasts; infinity leaves a series out.
    """

    persistence: float = 0.75
    stickiness: float = 0.3
    trend_variance: float = 0.04
    gap_variance: float = 0.5
    noise_variances: Sequence[float] = (0.5, 0.11, 0.04, 0.04, 0.05, 0.06)

    def __post_init__(self) -> None:
        require_number(self.persistence, "persistence", -0.9999, 0.9999)
        require_number(self.stickiness, "stickiness", 0, 1)
        require_number(self.trend_variance, "trend_variance", 0, 1e12)
        require_number(self.gap_variance, "gap_variance", 0, 1e12)
        if np.shape(np.array(self.noise_variances, dtype=object)) != (SERIES,):
            raise InputError(
                f"noise_variances must hold {SERIES} numbers, for inflation and each forecast; "
                "use inf for a series that is not observed.",
                "noise_variances",
            )
        object.__setattr__(self, "noise_variances", tuple(self.noise_variances))
        for variance in self.noise_variances:
            require_number(variance, "noise_variances", 1e-12, math.inf)
        if not self._observed.any():
            raise InputError("At least one noise variance must be finite.", "noise_variances")

    def loglik(
        self, table: pd.DataFrame, *, start: PeriodLike | None = None, end: PeriodLike | None = None
    ) -> float:
        """By the Kalman filter, from nearly flat trends and stationary gaps."""
        return float(self._filter(take_panel(table, start, end).values, False).terms.sum())

    def filtered(
        self,
        table: pd.DataFrame,
        *,
        start: PeriodLike | None = None,
        end: PeriodLike | None = None,
        steady: bool = False,
    ) -> pd.DataFrame:
        """The means of the four states.

        With `steady`, the filter starts at its steady state, so that its gain is constant except
        around missing values.
        """
        panel = take_panel(table, start, end)
        means, _ = kalman.moments(self._filter(panel.values, steady).states[1:], 0)
        return pd.DataFrame(means, panel.sample.index, STATES)

    def steady_state(self) -> SteadyState:
        """The gain and the covariances at which the Kalman filter settles."""
        if not all(self._stabilisable()):
            raise InputError(
                "This model has no steady-state filter, since a trend is unobserved or never "
                "moves; use a stickiness below 1 and a trend variance above 0.",
                "stickiness" if self.stickiness == 1 else "trend_variance",
            )
        a, _, c, _ = self._abcd()
        gain, covariance, innovation = self._riccati()
        series = pd.Index(COLUMNS)[self._observed]
        return SteadyState(
            pd.DataFrame(gain, STATES, series),
            pd.DataFrame(covariance, STATES, STATES),
            pd.DataFrame(innovation, series, series),
            float(np.abs(np.linalg.eigvals(a - gain @ c)).max()),
        )

    def conditions(self) -> Conditions:
        """Theorem 1's conditions for a steady state, and the rank of the identification problem.

        Models are equivalent when a change of basis links their innovation forms, (A.26) and
        (A.27). What no such change alters is the innovations' covariance and the responses C A^j K,
        so the parameters are locally identified if the Jacobian of those has full rank.
        """
        detectable, controllable = self._stabilisable()
        count, rank = 4 + int(self._observed.sum()), 0
        if detectable and controllable:
            values = np.linalg.svd(self._jacobian(), compute_uv=False)
            rank = int((values > _SMALLEST_SINGULAR_VALUE * values[0]).sum())
        return Conditions(detectable, controllable, rank == count, rank, count)

    @property
    def _observed(self) -> np.ndarray:
        return np.isfinite(self.noise_variances)

    @property
    def _parameters(self) -> np.ndarray:
        """The two log variances, λ and θ, and then the log noise variances."""
        with np.errstate(divide="ignore"):
            logs = np.log([self.trend_variance, self.gap_variance, *self.noise_variances])
        return np.r_[logs[:2], self.stickiness, self.persistence, logs[2:][self._observed]]

    def _filter(self, values: np.ndarray, steady: bool) -> kalman.Pass:
        nonlinear, observed = self._parameters[:4], self._observed
        first = self.steady_state().covariance if steady else linear.first_covariance(nonlinear)
        data = np.where(observed, values, np.nan)
        noise = np.where(observed, self.noise_variances, 1)
        return linear.run_filter(data, nonlinear[None], noise, np.asarray(first))

    def _abcd(self, change: np.ndarray | float = 0.0) -> tuple[np.ndarray, ...]:
        """Equation (A.23), in which the measurements load on last period's state."""
        parameters = self._parameters + change
        a, shocks, loading = (m[0] for m in linear.matrices(parameters[None, :4]))
        loading, noise = loading[self._observed], np.diag(np.exp(parameters[4:] / 2))
        b = np.pad(shocks, ((0, 0), (0, len(noise))))
        return a, b, loading @ a, np.hstack([loading @ shocks, noise])

    def _riccati(self, change: np.ndarray | float = 0.0) -> tuple[np.ndarray, ...]:
        a, b, c, d = self._abcd(change)
        covariance = solve_discrete_are(a.T, c.T, b @ b.T, d @ d.T, s=b @ d.T)
        innovation = c @ covariance @ c.T + d @ d.T
        gain = np.linalg.solve(innovation, c @ covariance @ a.T + d @ b.T).T
        return gain, covariance, innovation

    def _stabilisable(self) -> tuple[bool, bool]:
        """Whether (A, C) is detectable, and (A^G, B^G) unit-circle controllable.

        Feeding C back leaves the second unchanged, because D has a block of independent noise: it
        is that of (A, B). And as |θ| < 1 and 0 ≤ λ ≤ 1, the only root not inside the circle is 1.
        """
        a, b, c, _ = self._abcd()
        still, lengths = a - np.eye(4), np.linalg.norm(b, axis=0)
        directions = b / np.where(lengths > 0, lengths, 1)
        hidden, unreached = np.vstack([still, c]), np.vstack([still.T, directions.T])
        return not null_space(hidden).size, not null_space(unreached).size

    def _jacobian(self) -> np.ndarray:
        sds = np.sqrt(np.diag(self._riccati()[2]))

        def invariants(change: np.ndarray) -> np.ndarray:
            (a, _, c, _), (gain, _, innovation) = self._abcd(change), self._riccati(change)
            responses = [c @ np.linalg.matrix_power(a, j) @ gain * sds for j in range(2 * len(a))]
            return (np.stack([innovation / sds, *responses]) / sds[:, None]).ravel()

        steps = _STEP * np.eye(len(self._parameters))
        return np.column_stack([invariants(step) - invariants(-step) for step in steps])
