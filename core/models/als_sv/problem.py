"""The autoregression with changing volatility, bound to a sample."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from core.filters.particles import regression
from core.filters.particles.coefficients import factors
from core.filters.particles.draws import root_key, standard_normals
from core.filters.particles.layout import LOG_VARIANCE
from core.filters.particles.steering import Motion
from core.models.als_sv.errors import errors_of
from core.models.shared import autoregression
from core.models.shared.particle.parameters import Values
from core.models.shared.particle.problem import Problem, Run, equally_likely, wander

_FEWEST_KEPT, _MOST_KEPT = 1024, 4096
# Futures start from this many particles, each with its own factor of the covariance.
_STARTS = 250


@dataclass(frozen=True, eq=False)
class RegressionProblem(Problem):
    names: tuple[str, ...]
    """Of the coefficients: the intercept, then the lags."""
    first: int
    """The period in which the diffuse start ends."""
    nsr_is_estimated: bool = False

    @property
    def order(self) -> int:
        return len(self.names) - 1

    @property
    def cost(self) -> int:
        return len(self.standard) * (16 + len(self.names) * (len(self.names) + 3)) // 10

    @cached_property
    def regressors(self) -> np.ndarray:
        """Standardised, with one more row for the period after the sample."""
        lags = self.scale.standard(self.sample.lags(self.order))
        return np.column_stack([np.ones(len(lags)), lags])

    @cached_property
    def rows(self) -> np.ndarray:
        return np.ascontiguousarray(np.column_stack([self.regressors[:-1], self.standard]))

    def kept(self, particles: int) -> int:
        return min(particles, int(np.clip(particles // 10, _FEWEST_KEPT, _MOST_KEPT)))

    def first_cloud(self, log_variance: np.ndarray, log_chi_square: np.ndarray) -> np.ndarray:
        return regression.start(len(self.names), log_variance)

    def advance(self, run: Run, values: Values, end: int) -> None:
        if not run.moments:
            periods, k = len(self.rows) if run.clouds.size else 0, len(self.names)
            run.moments = np.full((periods, k), np.nan), np.full((periods, k, k), np.nan)
        means, covariances = run.moments
        output = (run.logpdf, run.effective, run.clouds, means, covariances)
        regression.advance(run.cloud, *self._model(values), run.key, run.done, end, *output)
        run.done = end

    def motion(self, values: Values) -> Motion:
        follow = partial(regression.follow, *self._model(values))
        loadings = np.diag([values["theta_sigma"], 1.0])
        nu, _ = errors_of(values).for_filter
        return Motion(follow, loadings, 1, regression.log_constant(nu))

    def record(self, run: Run, values: Values) -> None:
        (means, covariances), rho = run.moments, values["nsr"] ** -2.0
        output = (run.clouds, means, covariances)
        regression.record(run.cloud, self.rows, self.first, rho, run.done - 1, *output)

    def _model(self, values: Values) -> tuple[np.ndarray, int, np.ndarray, np.ndarray]:
        nu, tables = errors_of(values).for_filter
        parameters = [values["nsr"] ** -2.0, values["theta_sigma"], nu, regression.log_constant(nu)]
        return self.rows, self.first, np.array(parameters), tables

    def next_regressors(self, run: Run) -> np.ndarray:
        """For each period filtered, those of the next, with forecasts in place of missing lags."""
        regressors, means = self.regressors[: run.done + 1], run.moments[0][: run.done]
        return autoregression.fill_missing_lags(regressors, means, self.order)[1:]

    def futures(
        self,
        run: Run,
        values: Values,
        horizon: int,
        draws: int,
        key: np.uint64,
        switches: tuple[bool, bool, bool] = (True, True, True),
    ) -> np.ndarray:
        """`switches` are for today's coefficients, their drift, and future noise."""
        regressors = np.tile(self.next_regressors(run)[-1], (horizon, 1))
        steps = self._steps(run, values, draws, key, *switches)
        return self.scale.original(autoregression.iterate(regressors, self.order, steps))

    def _steps(
        self,
        run: Run,
        values: Values,
        draws: int,
        key: np.uint64,
        coefficients: bool,
        drift: bool,
        noise: bool,
    ) -> Iterator[tuple[np.ndarray, np.ndarray | float]]:
        """Each future period's coefficients and shocks; each source has its own random stream.

        The drift's covariance stays at next period's, as in plain Adaptive Least Squares. Only
        the level's share follows the volatility, since slopes do not depend on the data's scale.
        """
        k, starts = len(self.names), min(_STARTS, draws)
        each, law = math.ceil(draws / starts), errors_of(values)
        cloud = equally_likely(run.cloud, starts)
        means, roots = factors(cloud, k)
        origin = np.tile(cloud[LOG_VARIANCE], each)[:draws]
        drift_roots = roots * np.sqrt(np.exp(cloud[LOG_VARIANCE]) * cloud[0])[:, None, None]
        drift_roots[:, :, 0] = 0
        tails = np.random.default_rng(int(key))

        def spread(factor: np.ndarray, key: np.uint64) -> np.ndarray:
            blocks = factor @ standard_normals(key, starts, k, each)
            return blocks.transpose(1, 2, 0).reshape(k, -1)[:, :draws]

        current, log_variance = run.moments[0][run.done - 1][:, None] + np.zeros(draws), origin
        if coefficients:
            current = np.tile(means.T, each)[:, :draws] + spread(roots, key)
        for step in itertools.count():
            shocks = standard_normals(root_key(int(key), step, 0), 3, draws)
            if drift:
                change = spread(drift_roots, root_key(int(key), step, 1))
                change[0] += np.exp(log_variance / 2) * shocks[0]
                current = current + change / values["nsr"]
            log_variance = wander(log_variance, values["theta_sigma"] * shocks[1])
            errors = np.exp(log_variance / 2) * shocks[2]
            yield current, errors * np.sqrt(law.draw(draws, tails)) if noise else 0.0
