"""Monte Carlo for Adaptive Least Squares: futures, and the test of fixed coefficients."""

import functools
import itertools
import math
from dataclasses import dataclass

import numpy as np

from core.errors import InputError
from core.filters import als, als_futures
from core.filters.identification import NEVER, identifying_periods
from core.forecasts import EXPLODED
from core.models.als.shocks import Seed, shocks_for
from core.models.shared import autoregression
from core.models.shared.nsr_likelihood import NsrLikelihood
from core.models.shared.regression import Regression
from core.runtime import work

_REPLICATIONS_PER_CHUNK = 50


@dataclass(frozen=True, eq=False)
class LastState:
    """All that the future depends on, for one noise-to-signal ratio."""

    coefficients: np.ndarray
    root: np.ndarray
    drift_scale: float
    noise_sd: float

    @classmethod
    def of(cls, filtered: als.Filtered, nsr: float, noise_sd: float | None = None) -> "LastState":
        if noise_sd is None:
            squares = filtered.error**2 / filtered.error_variance
            squares = squares[~np.isnan(squares)]
            noise_sd = math.sqrt(squares.sum() / len(squares))
        drift_scale = math.sqrt(filtered.effective_size[-1]) / nsr
        return cls(filtered.coefficients[-1], noise_sd * filtered.last_root, drift_scale, noise_sd)


def future_paths(
    regressors: np.ndarray,
    order: int,
    states: list[LastState],
    draws: int,
    seed: Seed,
    coefficients: bool = True,
    drift: bool = True,
    noise: bool = True,
) -> np.ndarray:
    """Shape (horizon, draws), with the draws shared out among `states`.

    As in section VII, Q_(N+1) = ρ N P_N is the drift's covariance in every future period.
    Switching one source leaves the others' draws as they were.
    """
    each = math.ceil(draws / len(states))
    current = np.repeat(np.array([state.coefficients for state in states])[..., None], each, axis=2)
    shocks = shocks_for(seed, len(regressors), current.shape, draws)
    if coefficients:
        als_futures.add_shocks(current, np.array([s.root for s in states]), shocks.start)
    drift_roots = np.array([state.root * (state.drift_scale * drift) for state in states])
    noise_sd = np.array([state.noise_sd * noise for state in states])
    regressors, paths = np.ascontiguousarray(regressors), np.empty((len(regressors), draws))
    for stretch in shocks.stretches:
        als_futures.run_forward(
            regressors, order, current, drift_roots, noise_sd, *stretch, EXPLODED, paths
        )
    return paths


@dataclass(frozen=True)
class SimulatedTest:
    """A test whose p-value and critical value come from simulation."""

    statistic: float
    pvalue: float
    critical_value: float
    """At 5%."""
    replications: int


def simulate_fixed_test(
    regression: Regression, statistic: float, replications: int, seed: int
) -> SimulatedTest:
    """Refit to Gaussian series drawn from the OLS estimates, with the data's own gaps."""
    null = LastState.of(als.run_filter(regression.rows, regression.identified, 0.0), math.inf)
    starts = range(0, replications, _REPLICATIONS_PER_CHUNK)
    chunks = [(start, min(_REPLICATIONS_PER_CHUNK, replications - start)) for start in starts]
    refit = functools.partial(_null_statistics, regression, null, seed)
    simulated = np.concatenate(work.run_chunks(refit, chunks, "Simulating fixed coefficients"))
    pvalue = (1 + np.sum(simulated >= statistic)) / (1 + replications)
    return SimulatedTest(
        statistic, float(pvalue), float(np.quantile(simulated, 0.95)), replications
    )


def _null_statistics(
    regression: Regression, null: LastState, seed: int, chunk: tuple[int, int]
) -> np.ndarray:
    start, count = chunk
    order, n = regression.order, len(regression.rows)
    regressors = regression.regressors[:-1]
    regressors = np.where(np.isnan(regressors), np.nanmean(regressors, axis=0), regressors)
    shocks = null.noise_sd * np.random.default_rng([seed, start]).standard_normal((n, count))
    steps = zip(itertools.repeat(null.coefficients[:, None]), shocks)
    statistics = []
    for path in autoregression.iterate(regressors, order, steps).T:
        history = np.concatenate([regressors[0, order:0:-1], path])
        rows = np.column_stack([regressors, path])
        for lag in range(1, order + 1):
            rows[:, lag] = history[order - lag : -lag]
        rows[~regression.complete] = np.nan
        identified = identifying_periods(rows)
        if NEVER in identified or np.abs(path).max() > 1e9 * (null.noise_sd + abs(path[0])):
            raise InputError(
                "The fixed-coefficient model is explosive on this sample, so its test cannot be "
                "simulated; use a longer sample or a lower order.",
                "order",
            )
        statistics.append(NsrLikelihood(rows, identified, regression.others).lr_fixed)
    return np.array(statistics)
