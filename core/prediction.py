"""What every fit offers under the names that statsmodels uses."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

import pandas as pd

from core import display
from core.errors import InputError, require_number


@dataclass(frozen=True, eq=False, repr=False)
class Prediction:
    """Forecasts with bands for the outcome, as `get_forecast` returns them."""

    predicted_mean: pd.Series
    """The expected value in each period."""
    _band: Callable[[float], pd.DataFrame]
    """From the probability that the band holds to its `lower` and `upper` ends."""

    def conf_int(self, alpha: float = 0.05) -> pd.DataFrame:
        """The `lower` and `upper` ends of a band that holds the outcome with chance 1 - alpha."""
        require_number(alpha, "alpha", 0, 1)
        if alpha in (0, 1):
            raise InputError("alpha must lie strictly between 0 and 1, such as 0.1.", "alpha")
        return self._band(1 - alpha)[["lower", "upper"]]

    def summary_frame(self, alpha: float = 0.05) -> pd.DataFrame:
        """The columns `mean`, `mean_ci_lower` and `mean_ci_upper`."""
        band = self.conf_int(alpha).add_prefix("mean_ci_")
        return pd.concat([self.predicted_mean.rename("mean"), band], axis=1)

    def __repr__(self) -> str:
        return f"Forecasts with 95% bands\n{self.summary_frame()}"

    def _repr_html_(self) -> str:
        return display.card("Forecasts with 95% bands", display.table(self.summary_frame()))


class Criteria(ABC):
    """Information criteria, for a fit that has a `loglik`."""

    @property
    @abstractmethod
    def _estimated_count(self) -> int | None:
        """How many parameters maximise the likelihood. None if the fit is not of that kind."""

    @property
    @abstractmethod
    def _scored_count(self) -> int:
        """How many periods the likelihood scores."""

    @property
    def llf(self) -> float:
        """The log likelihood: another name for `loglik`."""
        return self.loglik  # type: ignore[attr-defined]

    @property
    def aic(self) -> float:
        """-2 loglik + 2k, for k estimated parameters; NaN unless the fit maximises a likelihood.

        It ranks only fits that score the same periods. Autoregressions with drifting coefficients
        do not, as each lag uses up one more: choose their order with `compare_orders`.
        """
        return self._penalised(2.0)

    @property
    def bic(self) -> float:
        """-2 loglik + k log n, where the likelihood scores n periods. See `aic`."""
        return self._penalised(math.log(self._scored_count))

    def _penalised(self, penalty: float) -> float:
        count = self._estimated_count
        return math.nan if count is None else penalty * count - 2 * self.llf

    def _criteria_rows(self) -> list[tuple[str, str]]:
        if self._estimated_count is None:
            return []
        scored = f"comparable between fits that score the same {self._scored_count:,} periods"
        return [("AIC, BIC", f"{self.aic:,.1f}, {self.bic:,.1f}  ({scored})")]
