"""The pool's members on a seasonal series: they forecast it adjusted, and the seasons return."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd

from core import periods
from core.cautions import is_seasonal
from core.data import seasonal_adjustment

NOTE = (
    "The pool's members see the series without its seasonal pattern, and last year's pattern is "
    "added to their forecasts."
)


def _needs_adjusting(y: pd.Series, known_until: pd.Period) -> bool:
    return not y.attrs.get("adjusted") and is_seasonal(y.loc[:known_until])


@dataclass(frozen=True, eq=False)
class Unseasoned:
    """What the members of one pass see. Neither the decision nor the adjustment looks ahead."""

    y: pd.Series
    companions: Mapping[str, Any]
    factors: pd.Series | None = None
    """What was taken out of `y`; None if it has no seasons."""

    @classmethod
    def of(cls, y: pd.Series, companions: Mapping[str, Any], known_until: pd.Period) -> Self:
        if not _needs_adjusting(y, known_until):
            return cls(y, companions)
        core = companions.get("core")
        if core is not None and _needs_adjusting(core, known_until):
            companions = {**companions, "core": seasonal_adjustment.adjusted(core, "rate")}
        adjusted = seasonal_adjustment.adjusted(y, "rate")
        return cls(adjusted, companions, (y - adjusted).fillna(0))

    def with_seasons(
        self, percentiles: np.ndarray, origins: pd.PeriodIndex, targets: np.ndarray
    ) -> np.ndarray:
        """(origins, targets, 99), with the pattern of the year up to each origin added."""
        if self.factors is None:
            return percentiles
        per_year = periods.PER_YEAR[periods.frequency_of(origins)]
        years = [self.factors.loc[:origin].to_numpy()[-per_year:] for origin in origins]
        seasons = [targets @ np.resize(year - year.mean(), targets.shape[1]) for year in years]
        return percentiles + np.array(seasons)[..., None]
