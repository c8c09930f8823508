"""The specification of the robust local level."""

import functools
import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from core.errors import require_integer, require_number
from core.filters.grid_level import LOOKAHEAD
from core.forecasts import check_simulation
from core.inputs import Data, rates_of
from core.models.robust_level import likelihood
from core.models.robust_level.lattice import Lattice
from core.models.robust_level.result import MOST_REFINEMENT, RobustLevelResult, future_paths
from core.models.shared.specification import option
from core.periods import PeriodLike
from core.runtime import work
from core.sample import LARGEST_RATE, Sample, take_sample


@dataclass(frozen=True)
class RobustLevel:
    """A trend that ignores outliers but follows lasting shifts.

    y_t = μ_t + scale ε_t and μ_t = μ_(t-1) + (scale / nsr) η_t, where ε and η are Student t with
    `dof` degrees of freedom. `dof=math.inf` is the Gaussian local level.
    """

    dof: float | None = option(
        None, "Hold the degrees of freedom at this value (inf: normal). Default: estimate them."
    )
    nsr: float | None = option(
        None, "Hold the ratio of the noise's scale to the trend shocks'. Default: estimate it."
    )
    scale: float | None = option(
        None, "Hold the scale of the noise, in percentage points. Default: estimate it."
    )
    refinement: int = option(1, "Make the grid this many times as fine and as wide.")

    def __post_init__(self) -> None:
        if self.dof is not None:
            require_number(self.dof, "dof", likelihood.LOWEST_DOF, math.inf)
        if self.nsr is not None:
            require_number(self.nsr, "nsr", likelihood.LOWEST_NSR, likelihood.HIGHEST_NSR)
        if self.scale is not None:
            require_number(self.scale, "scale", 1 / LARGEST_RATE, LARGEST_RATE)
        require_integer(self.refinement, "refinement", 1, MOST_REFINEMENT)

    def fit(
        self,
        y: Data,
        *,
        start: PeriodLike | None = None,
        end: PeriodLike | None = None,
        frequency: str | None = None,
    ) -> RobustLevelResult:
        """Estimate the parameters that are not held, by maximum likelihood."""
        y = rates_of(y, frequency, start, end)
        sample = take_sample(y, start, end)
        return RobustLevelResult(sample, self._estimate(sample), self.refinement)

    def _estimate(self, sample: Sample) -> likelihood.Estimate:
        held = self.scale, self.nsr, self.dof
        search = functools.partial(likelihood.maximise, sample.values, *held, self.refinement)
        return search() if None not in held else work.run_one(search, "Maximising the likelihood")

    def simulate_from_origins(
        self, y: pd.Series, origins: pd.PeriodIndex, horizon: int, draws: int, seed: int
    ) -> np.ndarray:
        """Simulated rates from each origin, of shape (origins, horizon, draws), for `evaluate`."""
        check_simulation(horizon, draws, seed)
        training = take_sample(y, end=origins.min())
        parameters = self._estimate(training).parameters
        lattice = Lattice.suiting(parameters, training.values[0], self.refinement)
        whole = training.continued(y, origins.max())
        steps = lattice.steps(whole.values)
        track, done = lattice.track(parameters, len(steps)), 0
        forecasts = np.empty((len(origins), horizon, draws))
        for row in origins.argsort():
            t = whole.index.get_loc(origins[row])
            track.run(steps[: t + 1], max(done - LOOKAHEAD, 0))
            done = t + 1
            # Ordinals are negative before 1970.
            rng = np.random.default_rng([seed, origins[row].ordinal % 2**32])
            paths = future_paths(parameters, lattice, track.in_period(t), horizon, draws, rng)
            forecasts[row] = paths
        return forecasts
