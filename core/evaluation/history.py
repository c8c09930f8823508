"""What was known at each origin."""

import itertools
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from core import periods
from core.errors import InputError
from core.periods import Frequency
from core.sample import on_periods, published, take_sample

FEWEST_KNOWN: dict[Frequency, int] = {"monthly": 60, "quarterly": 24, "annual": 15}


@dataclass(frozen=True, eq=False)
class History:
    """Origins are the periods whose rate was published before anything later was."""

    origins: pd.PeriodIndex
    editions: tuple[pd.Series, ...]
    """For each origin, a series that up to it is what was known. Neighbours may share one."""
    latest: pd.Series
    real_time_from: pd.Period | None
    """The end of the first vintage, whose own past stands in for the origins before it."""

    @classmethod
    def of(cls, data: pd.Series | Iterable[pd.Series]) -> Self:
        """From one series of inflation, or from its vintages, oldest first."""
        one_series = pd.Series | pd.DataFrame | np.ndarray
        revised = isinstance(data, one_series) or not isinstance(data, Iterable)
        vintages = _first_releases([data] if revised else data)
        latest = vintages[-1]
        frequency = periods.frequency_of(latest.index)
        fewest = FEWEST_KNOWN[frequency]
        known: dict[pd.Period, pd.Series] = {}
        edition = latest
        for vintage in reversed(vintages):
            if not vintage.equals(edition.iloc[: len(vintage)]):
                edition = vintage
            usable = published(vintage) & (vintage.notna().cumsum().to_numpy() >= fewest)
            if vintage is not vintages[0]:
                usable[:-1] = False
            known |= dict.fromkeys(vintage.index[usable], edition)
        if not known:
            raise InputError(
                f"The series is too short for a forecast record: it has {latest.count()} rates "
                f"and the first forecast needs {fewest}; use a longer sample.",
                "series",
            )
        take_sample(latest)  # It refuses a constant series, and values that are no rates.
        origins = pd.PeriodIndex(sorted(known))
        first_end = None if revised else vintages[0].index[-1]
        return cls(origins, tuple(known[origin] for origin in origins), latest, first_end)

    @classmethod
    def ending_with(cls, y: pd.Series) -> Self:
        """The last rate is an origin, even in a series that is too short for a record."""
        y = _as_rates(y)
        origins = y.index[-1:]
        if y.count() >= FEWEST_KNOWN[periods.frequency_of(y.index)] and published(y)[-1]:
            origins = cls.of(y).origins
        return cls(origins, (y,) * len(origins), y, None)

    @property
    def per_year(self) -> int:
        return periods.PER_YEAR[periods.frequency_of(self.origins)]

    def estimated(self, position: int, every: int) -> pd.Period:
        """The schedule follows the calendar, so it does not move with the origins asked for."""
        origin = self.origins[position]
        return max(self.origins[0], origin - origin.ordinal % every)

    def groups(self, positions: range, every: int) -> list[list[int]]:
        """The positions that share an estimation and an edition of the data."""
        ordinals = self.origins.asi8
        same = itertools.groupby(positions, lambda i: (ordinals[i] // every, id(self.editions[i])))
        return [list(rows) for _, rows in same]

    def known_at(self, position: int) -> np.ndarray:
        edition = self.editions[position]
        return edition.to_numpy()[: self.origins.asi8[position] - edition.index.asi8[0] + 1]

    def first_outcome(self, position: int, horizon: int) -> float:
        """The average after an origin, as it stood at the first origin that knew all of it."""
        ordinals = self.origins.asi8
        knowing = int(ordinals.searchsorted(ordinals[position] + horizon))
        if knowing == len(ordinals):
            return np.nan
        since = self.known_at(knowing)[ordinals[position] - ordinals[knowing] :]
        return float(since[:horizon].mean())


def trailing_averages(values: np.ndarray, length: int) -> np.ndarray:
    """Of the `length` values up to each one; NaN unless all are present."""
    padded = np.concatenate([np.full(length - 1, np.nan), values])
    return sliding_window_view(padded, length).mean(axis=1)


def _first_releases(vintages: Iterable[pd.Series]) -> list[pd.Series]:
    """The vintages that add a period. One that is cut short keeps the past of the one before."""
    kept: list[pd.Series] = []
    for given in vintages:
        if isinstance(given, pd.Series) and given.empty:
            continue
        y = _as_rates(given)
        if kept and y.index.dtype != kept[-1].index.dtype:
            raise InputError("The vintages differ in frequency; give them all one.", "series")
        if y.empty or (kept and y.index[-1] <= kept[-1].index[-1]):
            continue
        if kept and y.index[0] > kept[-1].index[0]:
            whole = periods.complete(pd.concat([kept[-1].loc[: y.index[0] - 1], y]))
            whole.attrs, y = y.attrs, whole
        kept.append(y)
    if not kept:
        raise InputError("The series is empty; choose another.", "series")
    return kept


def _as_rates(given: pd.Series) -> pd.Series:
    y = on_periods(given)
    if not pd.api.types.is_numeric_dtype(y):
        raise InputError("The series holds text; it must hold numbers.", "series")
    present = np.flatnonzero(y.notna())
    rates = y.iloc[: present[-1] + 1 if len(present) else 0].astype(float)
    rates.attrs = y.attrs
    return rates
