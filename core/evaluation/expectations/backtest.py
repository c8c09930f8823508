"""What the pool forecast at each past origin, for the very windows that the measures are about."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from core import periods
from core.data.expectations import ExpectationMeasure
from core.data.prepare import PreparedData
from core.evaluation import passes
from core.evaluation.companions import checked_companions
from core.evaluation.history import History
from core.evaluation.mixture import mix
from core.evaluation.run import LONGEST_YEARS, MOST_ORIGINS
from core.evaluation.scores import quantile
from core.evaluation.window import Window
from core.periods import Frequency


@dataclass(frozen=True, eq=False)
class Backtest:
    """The pool's past forecasts over the same spans as the measures of expectations.

    It holds nothing else of the measures, so one run serves however they are shifted.
    """

    data: PreparedData
    windows: tuple[Window, ...]
    first: pd.Period
    seed: int

    def medians(self) -> pd.DataFrame:
        """A row for each origin and a column for each of `windows`, in the models' units."""
        history = History.of(self.data.history)
        count = len(history.origins)
        first = np.clip(history.origins.searchsorted(self.first), count - MOST_ORIGINS, count - 1)
        positions = range(int(first), count)
        companions = self.data.companions
        checked = checked_companions(self.data.y, companions.get("core"), companions.get("survey"))
        targets = passes.stacked(*(window.ahead() for window in self.windows))
        pooled = mix(history, positions, targets, checked, [self.seed])[0].percentiles
        known = [[w.known_part(history.known_at(row)) for w in self.windows] for row in positions]
        return pd.DataFrame(quantile(pooled, 0.5) + known, history.origins[positions])


def windows_of(measure: ExpectationMeasure, frequency: Frequency) -> list[Window]:
    """For each of its readings, from the reading's origin; none if the pool cannot forecast it.

    The SPF's year runs from the average of its own quarter to that of the fourth after it. Its
    ten years run from the last fourth quarter to the tenth after that.
    """
    if frequency == "annual" or measure.horizon_years > LONGEST_YEARS:
        return []
    quarter, index = periods.PER_YEAR[frequency] // 4, measure.values.index
    start, end = (round(4 * quarter * n) for n in (measure.starts_in_years, measure.horizon_years))
    if measure.timing != "spf":
        return [Window(start, end)] * len(index)
    shifts = quarter * (1 - index.quarter) if measure.is_long_run else [quarter] * len(index)
    return [Window(start + int(shift), end + int(shift), quarter) for shift in shifts]
