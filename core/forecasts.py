"""Point forecasts and simulated futures, in the same shape for every model."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from core.errors import InputError, require_integer

LONGEST_HORIZON = 1200
MOST_SIMULATED_VALUES = 50_000_000
LARGEST_SEED = 2**32 - 1
NEXT_YEAR_DRAWS = 10_000
FAN_QUANTILES = (0.05, 0.25, 0.5, 0.75, 0.95)

# Explosive paths are capped here so that their sums stay finite; quantiles never reach it.
EXPLODED = 1e100


@dataclass(frozen=True, eq=False)
class Futures:
    """Simulated inflation: `paths` has one row for each period of `index`, one column a draw.

    Read it through quantiles. A few paths can explode, which makes means meaningless.
    """

    index: pd.PeriodIndex
    paths: np.ndarray
    holds: tuple[str, ...]
    """The sources of uncertainty that were simulated, in words."""

    def quantiles(
        self, levels: Sequence[float] = FAN_QUANTILES, *, average: bool = True
    ) -> pd.DataFrame:
        """Of the average rate up to each period, or with `average=False` of the rate in it."""
        if not all(0 <= level <= 1 for level in levels):
            raise InputError("Quantile levels must lie from 0 to 1, such as 0.05.", "levels")
        ordered = running_average(self.paths) if average else self.paths.copy()
        ordered.sort(axis=1)
        columns = pd.Index(np.array(levels))
        return pd.DataFrame(_of_ordered(ordered, levels), self.index, columns, copy=False)


class NextYear(NamedTuple):
    """The median and 90% range of the coming year's average rate."""

    median: float
    q05: float
    q95: float
    mc_error: float
    """Of the median, from the finite number of paths."""

    @classmethod
    def of(cls, paths: np.ndarray) -> "NextYear":
        # The share of draws below the true median has this standard deviation.
        slack = 0.5 / paths.shape[1] ** 0.5
        levels = (0.5, 0.05, 0.95, 0.5 - slack, 0.5 + slack)
        average = functools.reduce(np.add, paths) / len(paths)
        median, low, high, below, above = row_quantiles(average[None], levels)[0].tolist()
        return cls(median, low, high, (above - below) / 2)


def percent_change(log_rate: Any) -> Any:
    """An annualised log change as a compounded one. Quantiles convert exactly; means do not."""
    with np.errstate(over="ignore"):
        return 100 * np.expm1(log_rate / 100)


def row_quantiles(values: np.ndarray, levels: Sequence[float]) -> np.ndarray:
    """Shape (rows, levels). Sorting first is vectorised, and much faster than np.quantile."""
    return _of_ordered(np.sort(values, axis=1), levels)


def _of_ordered(ordered: np.ndarray, levels: Sequence[float]) -> np.ndarray:
    position = np.asarray(levels) * (ordered.shape[1] - 1)
    below, above = (
        ordered[:, np.floor(position).astype(int)],
        ordered[:, np.ceil(position).astype(int)],
    )
    return below + (above - below) * (position % 1)


def running_average(values: np.ndarray) -> np.ndarray:
    # Row by row, which is several times as fast as np.cumsum down the columns.
    sums = np.array(values, dtype=float)
    for t in range(1, len(sums)):
        sums[t] += sums[t - 1]
    by_period = sums.T
    by_period /= np.arange(1.0, len(sums) + 1)
    return sums


def check_simulation(horizon: int, draws: int, seed: int) -> None:
    require_integer(horizon, "horizon", 1, LONGEST_HORIZON)
    require_integer(draws, "draws", 1, MOST_SIMULATED_VALUES // horizon)
    require_integer(seed, "seed", 0, LARGEST_SEED)
