"""The specification of a Markov-switching model."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from core.errors import InputError, require_integer
from core.filters.als import run_filter
from core.forecasts import LARGEST_SEED
from core.inputs import Data, rates_of
from core.models.regimes.estimation import estimate
from core.models.regimes.result import RegimesResult
from core.models.shared.regression import Regression, lay_out, paths_from
from core.models.shared.specification import option
from core.periods import PeriodLike

_FEWEST_PER_REGIME = 8


@dataclass(frozen=True)
class MarkovSwitching:
    """A series whose mean and variance jump between regimes that follow a Markov chain.

    Hamilton (1994), section 4. Autoregressive terms are the same in every regime.
    """

    regimes: int = option(3, "Number of regimes, from 2 to 4.")
    order: int = option(0, "Number of lags.")
    starts: int = option(20, "Number of starting points for the search.")
    seed: int = option(0, "Seed for the random starting points.")

    def __post_init__(self) -> None:
        require_integer(self.regimes, "regimes", 2, 4)
        require_integer(self.order, "order", 0, 12)
        require_integer(self.starts, "starts", 1, 1000)
        require_integer(self.seed, "seed", 0, LARGEST_SEED)

    def fit(
        self,
        y: Data,
        *,
        start: PeriodLike | None = None,
        end: PeriodLike | None = None,
        frequency: str | None = None,
    ) -> RegimesResult:
        """A series named `real_rate`, as `ex_post_real_rate` gives it, is reported as one."""
        y = rates_of(y, frequency, start, end)
        regression = lay_out(y, self.order, start, end)
        usable, needed = regression.complete.sum(), _FEWEST_PER_REGIME * self.regimes + self.order
        if usable < needed:
            lags = f" at order {self.order}" if self.order else ""
            lost = regression.sample.nobs - usable
            gaps = f" (gaps leave {lost} more without their lags)" if lost else ""
            raise InputError(
                f"The sample is too short: it has {usable} usable observations{gaps} and "
                f"{self.regimes} regimes{lags} need at least {needed}; use a longer sample or "
                f"fewer regimes{' or lags' if lags else ''}.",
                "regimes",
            )
        without_regimes = run_filter(regression.rows, regression.identified, 0.0)
        regression.require_noise(float(np.nanmean(without_regimes.error**2)))
        found = estimate(regression.rows, self.regimes, self.starts, self.seed)
        return RegimesResult(regression.sample, regression, found, self.starts)

    def simulate_from_origins(
        self, y: pd.Series, origins: pd.PeriodIndex, horizon: int, draws: int, seed: int
    ) -> np.ndarray:
        """Simulated rates from each origin, of shape (origins, horizon, draws), for `evaluate`."""
        fit = self.fit(y, end=origins.min())
        process = fit._estimate.process

        def futures(known: Regression, rng: np.random.Generator) -> np.ndarray:
            filtered = process.infer(known.rows).filtered
            terms = process.drawn_intercepts(filtered[-1], horizon, draws, rng, noise=True)
            return process.run_forward(process.next_regressors(known.regressors, filtered), terms)

        return paths_from(fit._regression, y, origins, seed, futures)
