"""A series in all its vintages, in a form small enough for a deck to carry."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from core import periods
from core.data.catalogue import Units
from core.data.series import PriceSeries
from core.data.vintages import Vintages


@dataclass(frozen=True, eq=False)
class Release:
    """One vintage: the first `kept` values of the one before, and then `values`."""

    date: str
    frequency: periods.Frequency
    units: Units
    start: str
    kept: int
    values: np.ndarray
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Releases:
    id: str
    file: str
    releases: tuple[Release, ...]

    @classmethod
    def of(cls, vintages: Vintages) -> Self:
        releases, before = [], np.empty(0)
        for date in vintages.dates:
            series = vintages.as_of(date)
            values, start = series.values.to_numpy(float), str(series.values.index[0])
            kept = _alike(before, values)
            facts = str(date), series.frequency, series.units, start
            releases.append(Release(*facts, kept, values[kept:].copy(), series.notes))
            before = values
        return cls(vintages.id, vintages.name, tuple(releases))

    @property
    def title(self) -> str:
        return f"{self.id} in {len(self.releases):,} vintages"

    def __iter__(self) -> Iterator[PriceSeries]:
        """Each vintage whole, oldest first."""
        values = np.empty(0)
        for release in self.releases:
            values = np.concatenate([values[: release.kept], release.values])
            whole = pd.Series(values, _index(release), name=self.id)
            source = f"vintages in {self.file}"
            yield PriceSeries(self.id, self.id, whole, release.units, source, release.notes)

    def changes(self) -> pd.DataFrame:
        """Each vintage's values from its first revision on."""
        rows = [
            (period, release.date, value)
            for release in self.releases
            for period, value in zip(_index(release)[release.kept :], release.values, strict=True)
        ]
        return pd.DataFrame(rows, columns=["period", "vintage", "value"]).set_index("period")


def _alike(a: np.ndarray, b: np.ndarray) -> int:
    """How many leading values the two share."""
    a, b = a[: len(b)], b[: len(a)]
    differs = (a != b) & ~(np.isnan(a) & np.isnan(b))
    return int(differs.argmax()) if differs.any() else len(a)


def _index(release: Release) -> pd.PeriodIndex:
    first = periods.parse_period(release.start, release.frequency, "start")
    return pd.period_range(first, periods=release.kept + len(release.values))
