"""The specification of an Adaptive Least Squares model."""

import math
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from core.errors import require_integer, require_number
from core.filters.als import run_filter
from core.inputs import Data, rates_of
from core.models.als.result import AlsResult
from core.models.als.simulation import LastState, future_paths
from core.models.shared.autoregression import fill_missing_lags
from core.models.shared.nsr_likelihood import LOWEST_NSR, NsrLikelihood
from core.models.shared.regression import HIGHEST_ORDER, Regression, lay_out, paths_from
from core.models.shared.specification import option
from core.periods import PeriodLike


@dataclass(frozen=True)
class AdaptiveLeastSquares:
    """An autoregression whose coefficients drift with a constant noise-to-signal ratio.

    McCulloch (2024). Order 0 is the local level model; `nsr=math.inf` is expanding least squares.
    """

    order: int = option(1, "Number of lags.")
    nsr: float | None = option(
        None, "Hold the noise-to-signal ratio at this value (or inf). Default: estimate it."
    )

    def __post_init__(self) -> None:
        require_integer(self.order, "order", 0, HIGHEST_ORDER)
        if self.nsr is not None:
            require_number(self.nsr, "nsr", LOWEST_NSR, math.inf)

    def fit(
        self,
        y: Data,
        *,
        start: PeriodLike | None = None,
        end: PeriodLike | None = None,
        exog: pd.DataFrame | pd.Series | None = None,
        exog_at_rest: pd.DataFrame | pd.Series | None = None,
        frequency: str | None = None,
    ) -> AlsResult:
        """`exog` adds regressors after the intercept and lags; its later rows feed forecasts.

        Each period's long run holds them at that period's `exog_at_rest`, or else where they are.
        """
        y = rates_of(y, frequency, start, end)
        regression = lay_out(y, self.order, start, end, exog)
        if exog_at_rest is not None:
            regression = regression.resting_at(exog_at_rest)
        likelihood = NsrLikelihood(regression.rows, regression.identified, regression.others)
        fit = AlsResult(regression, likelihood, self.nsr)
        regression.require_noise(fit.sigma2)
        return fit

    def compare_orders(
        self,
        y: pd.Series,
        highest: int = 4,
        *,
        start: PeriodLike | None = None,
        end: PeriodLike | None = None,
    ) -> pd.DataFrame:
        """McCulloch's Table 1: a row for each order from 0 to `highest`, on one sample.

        Each order's likelihood conditions on a different number of rows, so `loglik` must not
        rank them: use the global test `g`.
        """
        longest = replace(self, order=highest).fit(y, start=start, end=end)
        first, last = longest.sample.index[[0, -1]]
        fits = [replace(self, order=p).fit(y, start=first, end=last) for p in range(highest)]
        table = pd.DataFrame([_table_row(fit) for fit in [*fits, longest]], dtype=float)
        table.attrs = {"start": first, "end": last, "notes": longest.sample.notes}
        return table.rename_axis("order")

    def simulate_from_origins(
        self, y: pd.Series, origins: pd.PeriodIndex, horizon: int, draws: int, seed: int
    ) -> np.ndarray:
        """Simulated rates from each origin, of shape (origins, horizon, draws), for `evaluate`."""
        fit = self.fit(y, end=origins.min())

        def futures(known: Regression, rng: np.random.Generator) -> np.ndarray:
            filtered = run_filter(known.rows, known.identified, fit.nsr**-2.0)
            state = LastState.of(filtered, fit.nsr, math.sqrt(fit.sigma2))
            next_row = fill_missing_lags(known.regressors, filtered.coefficients, self.order)[-1]
            regressors = known.future_regressors(next_row, horizon)
            return future_paths(regressors, self.order, [state], draws, rng)

        return paths_from(fit._regression, y, origins, seed, futures)


def _table_row(fit: AlsResult) -> dict[str, float | None]:
    facts = fit.to_dict()
    return {
        "nobs": fit.nobs,
        "nsr": fit.nsr,
        "nsr_lower": fit.nsr_ci[0],
        "nsr_upper": fit.nsr_ci[1],
        "long_run_size": fit.long_run_size,
        "rho": fit.nsr**-2.0,
        "sigma2": fit.sigma2,
        "loglik": fit.loglik,
        **facts["tests"],
        "jarque_bera_pvalue": fit.diagnostics().jarque_bera.pvalue,
        **facts["forecast"],
        "long_run": fit.long_run,
    }
