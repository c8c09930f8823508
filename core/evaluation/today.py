"""The data as the last origin of a record: what the outlook and the forecast start from."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd

from core import periods
from core.errors import InputError, require_number
from core.evaluation import passes
from core.evaluation.companions import checked_companions
from core.evaluation.history import History
from core.evaluation.mixture import Mixture, mix
from core.periods import PeriodLike
from core.sample import Sample, on_periods, take_sample


@dataclass(frozen=True, eq=False)
class Today:
    y: pd.Series
    """With any supposed readings, and with the rates before `start`."""
    start: PeriodLike | None
    sample: Sample
    history: History
    companions: dict[str, Any]

    @classmethod
    def of(
        cls,
        y: pd.Series,
        start: PeriodLike | None,
        core: pd.Series | None,
        survey: pd.DataFrame | None,
        readings: Sequence[float] = (),
        annualised: bool = False,
    ) -> Self:
        y = on_periods(y)
        companions = checked_companions(y, core, survey)
        if len(readings):
            supposed = _as_rates(readings, annualised, y.index)
            companions = _supposing(companions, supposed)
            y = _continued(y, supposed)
        sample = take_sample(y, start)
        return cls(y, start, sample, History.ending_with(y.loc[sample.index[0] :]), companions)

    @property
    def coming_year(self) -> np.ndarray:
        return passes.averages(range(1, self.sample.per_year + 1))

    def mixture(self, targets: np.ndarray, seed: int, origins: int = 1) -> Mixture:
        """The equal pool at the last so many origins."""
        return self.mixtures(targets, [seed], origins)[0]

    def mixtures(
        self, targets: np.ndarray, seeds: Sequence[int], origins: int = 1
    ) -> list[Mixture]:
        count = len(self.history.origins)
        positions = range(max(count - origins, 0), count)
        found = mix(self.history, positions, targets, self.companions, seeds)
        if not found[0].weights[-1].any():
            raise InputError(found[0].failures["trend-gap"][-1], "series")
        return found


def _as_rates(readings: Sequence[float], annualised: bool, index: pd.PeriodIndex) -> pd.Series:
    for reading in readings:
        require_number(reading, "readings", -1e6 if annualised else -99, 1e6)
    rates = np.asarray(readings, float)
    if not annualised:
        rates = 100 * periods.PER_YEAR[periods.frequency_of(index)] * np.log1p(rates / 100)
    return pd.Series(rates, pd.period_range(index[-1] + 1, periods=len(rates)))


def _continued(y: pd.Series, supposed: pd.Series) -> pd.Series:
    longer = periods.complete(pd.concat([y.loc[: supposed.index[0] - 1], supposed])).rename(y.name)
    longer.attrs = y.attrs
    return longer


def _supposing(companions: dict[str, Any], supposed: pd.Series) -> dict[str, Any]:
    """The readings hold for core too, and the survey stays as it is, so no member drops out."""
    found, last = dict(companions), supposed.index[0] - 1
    if "core" in found:
        core = found["core"].loc[:last]
        found["core"] = _continued(core, supposed) if core.loc[last - 1 :].count() else core
    if "survey" in found:
        known = found["survey"].reindex(found["survey"].index.union([last])).loc[:last]
        held = pd.DataFrame(known.loc[last, ["next_year", "later"]].to_dict(), supposed.index)
        found["survey"] = pd.concat([known, held])
    return found
