"""Price changes across a basket, and the measures of underlying inflation that they give."""

import functools
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any, TypeVar, cast

import numpy as np
import pandas as pd

from core import periods
from core.data.basket import cpi, measures
from core.data.basket.components import Components, named
from core.data.basket.request import BasketRequest
from core.data.basket.tables import key_of
from core.data.catalogue import ENTRIES
from core.errors import InputError, quoted, require_number
from core.periods import Frequency

SPANS = (1, 3, 6, 12)
USUAL_TRIM = 8.0
REMAINDER = "Remainder"
# A model is not shown a change of which more than this share is bridged or missing.
_MOSTLY_UNKNOWN = 0.25


Method = TypeVar("Method", bound=Callable[..., Any])


def _once_a_span(method: Method) -> Method:
    """A slider asks again and again for all that it does not move."""

    @functools.wraps(method)
    def remembered(basket: "Basket", months: int | None = None) -> Any:
        key = method.__name__, basket._span(months)
        if key not in basket._known:
            basket._known[key] = method(basket, months)
        found = basket._known[key]
        return None if found is None else found.copy()

    return cast(Method, remembered)


@dataclass(frozen=True, eq=False, repr=False)
class Basket:
    """The components of an index over a sample, with their median and other measures.

    Rates are percent changes at an annual rate, compounded as statistics offices do.

    A method's `months` is the span of the change: 1, 3, 6 or 12, and by default one period.
    """

    request: BasketRequest
    """As it was asked, with the series named even if it was left to default."""
    components: Components
    """Before they were cut, adjusted or bridged."""
    _changes: pd.DataFrame
    """Fractions, up to the end. Periods before the start are kept for changes over a span."""
    _weights: pd.DataFrame
    """Of those changes. A row sums to one, or is NaN if too little of the basket has a price."""
    _bridged: pd.DataFrame
    _aggregates: pd.DataFrame
    """The changes of `headline` and perhaps `core`, and as `NAME_year` the published 12-month."""
    _first: int
    """The row of the start."""
    excluded: tuple[str, ...] = ()
    """The sectors that `excluding` and a trend leave out."""
    warnings: tuple[str, ...] = ()
    """The cautions that put the latest figures in doubt."""
    notes: tuple[str, ...] = ()
    stale: tuple[str, ...] = ()

    @property
    def cautions(self) -> tuple[str, ...]:
        """All that a reader must know about the data, the most pressing first."""
        return (*self.stale, *self.warnings, *self.notes)

    @property
    def source(self) -> str:
        return self.components.source

    @functools.cached_property
    def index(self) -> pd.PeriodIndex:
        return self._changes.index[self._first :]

    @functools.cached_property
    def frequency(self) -> Frequency:
        return periods.frequency_of(self._changes.index)

    @functools.cached_property
    def spans(self) -> tuple[int, ...]:
        """The `months` that are whole periods."""
        return tuple(n for n in SPANS if n * periods.PER_YEAR[self.frequency] % 12 == 0)

    @functools.cached_property
    def sectors(self) -> dict[str, list[str]]:
        """The components of each."""
        found: dict[str, list[str]] = {}
        for label in self._changes:
            found.setdefault(self.components.sectors.get(label, label), []).append(label)
        return found

    @functools.cached_property
    def sector_rates(self) -> pd.DataFrame:
        """(periods, sectors), for a model: NaN where a change rests on a bridged gap."""
        seen = self._weights.where(~self._bridged, 0)
        weights = self._sector_shares
        known = self._by_sector(seen) >= (1 - _MOSTLY_UNKNOWN) * weights
        # The few prices of a month like October 2025 were not collected in the usual way.
        known.loc[seen.sum(axis=1) < 0.5] = False
        changes = self._by_sector(self._weights * self._changes) / weights.where(weights > 0)
        rates = self._rates(changes.where(known), None)
        rates.attrs = {"notes": self.cautions, "source": self.source}
        return rates

    @functools.cached_property
    def sector_weights(self) -> pd.DataFrame:
        """(periods, sectors): each one's share of the whole basket in that same period."""
        weights = self._by_sector(self.components.weights).loc[self.index]
        return weights.div(weights.sum(axis=1), axis=0)

    @_once_a_span
    def headline(self, months: int | None = None) -> pd.Series:
        """As published, or else the weighted mean of the components."""
        return self._published("headline", months)

    @_once_a_span
    def core(self, months: int | None = None) -> pd.Series | None:
        """As published, if it is at hand."""
        return self._published("core", months) if "core" in self._aggregates else None

    @_once_a_span
    def median(self, months: int | None = None) -> pd.Series:
        """Each period's weighted median, compounded over the span."""
        return self._measure(measures.median(self._ranked), months, "median")

    def trimmed_mean(
        self, low: float = USUAL_TRIM, high: float = USUAL_TRIM, months: int | None = None
    ) -> pd.Series:
        """Each period's mean without `low` and `high` percent of the weight in the two tails."""
        require_trims(low, high)
        changes = measures.trimmed_mean(self._ranked, low / 100, high / 100)
        return self._measure(changes, months, "trimmed_mean")

    @_once_a_span
    def excluding(self, months: int | None = None) -> pd.Series:
        """Each period's mean without the `excluded` sectors."""
        left_out = [label for sector in self.excluded for label in self.sectors[sector]]
        weights = self._weights.to_numpy() * ~self._changes.columns.isin(left_out)
        return self._measure(measures.mean(self._changes.to_numpy(), weights), months, "excluding")

    def share_above(self, rate: float, months: int | None = None) -> pd.Series:
        """The percent of the basket, by weight, whose prices rose faster than `rate` a year."""
        require_number(rate, "above", -100, 1e6)
        rates = self.component_rates(months).to_numpy()
        faster = np.where(np.isnan(rates), np.nan, rates > rate + 1e-9)
        share = measures.mean(faster, self._weights.to_numpy()[self._first :])
        return pd.Series(100 * share, self.index, name="share_above")

    @_once_a_span
    def component_rates(self, months: int | None = None) -> pd.DataFrame:
        """(periods, components)."""
        return self._rates(self._changes, months)

    @_once_a_span
    def contributions(self, months: int | None = None) -> pd.DataFrame:
        """(periods, sectors), in percentage points. With the last column they sum to `headline`."""
        points = self._by_sector(self._weights * self._changes)
        points.loc[self._weights.isna().all(axis=1)] = np.nan
        headline = self._aggregates["headline"].to_numpy()
        values = measures.contributions(points.to_numpy(), headline, *self._span(months))
        table = pd.DataFrame(values[self._first :], self.index, points.columns)
        remainder = self.headline(months) - table.sum(axis=1, skipna=False)
        label = REMAINDER if REMAINDER not in table else f"{REMAINDER} (unexplained)"
        return table.assign(**{label: remainder.mask(remainder.abs() < 1e-9, 0)})

    @functools.cached_property
    def distribution(self) -> pd.DataFrame:
        """The last period's components, lowest `rate` first, with their `weight` in percent."""
        rates, weights = self.component_rates().iloc[-1], 100 * self._weights.iloc[-1]
        table = pd.DataFrame({"rate": rates, "weight": weights}).iloc[self._ranked.order[-1]]
        return table[table["weight"] > 0]

    def leaving_out(self, labels: Iterable[str]) -> "Basket":
        """With other `excluded` sectors. Case and punctuation do not matter in their labels."""
        labels = tuple(labels)
        exact = {key_of(sector): sector for sector in self.sectors} | {s: s for s in self.sectors}
        chosen = set()
        for label in labels:
            if not (sector := exact.get(label) or exact.get(key_of(label))):
                message = f"No sector is called {quoted(label)}; choose from "
                raise InputError(f"{message}{named(list(self.sectors), 20)}.", "exclude")
            chosen.add(sector)
        if len(chosen) == len(self.sectors):
            raise InputError("Every sector is left out; keep at least one.", "exclude")
        excluded = tuple(filter(chosen.__contains__, self.sectors))
        return replace(self, request=replace(self.request, exclude=excluded), excluded=excluded)

    def fit(self, model: Any) -> Any:
        """A model of sectors, such as `SectorTrend`. Unless it says otherwise, it leaves out the
        `excluded` sectors, and on US data keeps its published priors as they are.
        """
        excluded = self.leaving_out(model.exclude).excluded if model.exclude else self.excluded
        scale = 1.0 if model.scale is None and self.components.id in ENTRIES else model.scale
        rates, weights = self.sector_rates, self.sector_weights
        if self.components.id == cpi.ID:
            rates, weights, excluded = cpi.with_rents_joined(rates, weights, excluded)
        return replace(model, exclude=excluded, scale=scale).fit(rates, weights)

    def __repr__(self) -> str:
        return f"<Basket of {self._changes.shape[1]} to {self.index[-1]}: {self.source}>"

    @functools.cached_property
    def _known(self) -> dict[object, Any]:
        return {}

    @functools.cached_property
    def _ranked(self) -> measures.Ranked:
        return measures.ranked(self._changes.to_numpy(), self._weights.to_numpy())

    @functools.cached_property
    def _sector_shares(self) -> pd.DataFrame:
        """The weights of the sectors' changes."""
        return self._by_sector(self._weights)

    def _by_sector(self, table: pd.DataFrame) -> pd.DataFrame:
        members = [table.columns.isin(labels) for labels in self.sectors.values()]
        sums = np.nan_to_num(table.to_numpy(float)) @ np.transpose(members)
        return pd.DataFrame(sums, table.index, list(self.sectors))

    def _span(self, months: int | None) -> tuple[int, float]:
        """In periods, and how many of it make a year."""
        months = self.spans[0] if months is None else months
        if months not in self.spans:
            spans = ", ".join(map(str, self.spans))
            raise InputError(
                f"The data is {self.frequency}, so its changes cannot span {quoted(months)} "
                f"months; choose from {spans}.",
                "months",
            )
        return int(months) // self.spans[0], 12 / months

    def _annual(self, changes: np.ndarray, months: int | None) -> np.ndarray:
        span, a_year = self._span(months)
        return measures.annualised(measures.compounded(changes, span), a_year)[self._first :]

    def _rates(self, changes: pd.DataFrame, months: int | None) -> pd.DataFrame:
        return pd.DataFrame(self._annual(changes.to_numpy(), months), self.index, changes.columns)

    def _measure(self, changes: np.ndarray, months: int | None, name: str) -> pd.Series:
        return pd.Series(self._annual(changes, months), self.index, name=name)

    def _published(self, name: str, months: int | None) -> pd.Series:
        rates = self._measure(self._aggregates[name].to_numpy(), months, name)
        if self._span(months)[1] == 1 and f"{name}_year" in self._aggregates:
            on_year = 100 * self._aggregates[f"{name}_year"].iloc[self._first :]
            return on_year.fillna(rates).rename(name)
        return rates


def require_trims(low: float, high: float) -> None:
    try:
        for share in (low, high):
            require_number(share, "trim", 0, 50)
    except InputError:
        raise InputError(
            f"A trim is the percent of the basket to cut from one tail, from 0 to 50, such as 8 "
            f"and 8; it cannot be {quoted(low)} and {quoted(high)}.",
            "trim",
        ) from None
