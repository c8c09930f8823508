"""Each measure's readings as they became known, beside our own term structure."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from core import periods
from core.data.expectations import ExpectationMeasure, Index
from core.data.prepare import PreparedData
from core.data.series import PriceSeries
from core.data.us_expectations import INDEX_OF, PRICES
from core.errors import InputError, blaming, require_one_of
from core.evaluation.expectations import wedge
from core.evaluation.forecast import Forecast, forecast
from core.evaluation.history import History
from core.forecasts import percent_change
from core.periods import Frequency, PeriodLike

_OURS = {"pool_1": "Our forecast, 1 year", "pool_10": "Our forecast, 10 years"}
_AT_A_DATE = ["name", "label", "starts_in_years", "horizon_years", "years", "period", "value"]
_LATEST = [
    *("label", "index", "period", "known", "value", "shift", "shifted", "change"),
    *("change_on_year", "percentile", "since", "from_target", "current"),
]


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """Every rate is in percent a year. A measure is named by its `id`."""

    _data: PreparedData
    measures: tuple[ExpectationMeasure, ...]
    """Those with a reading within the sample."""
    prices: Mapping[Index, PriceSeries]
    """The other indexes that they are about."""
    shift: bool
    target: float | None
    _seed: int
    _until: pd.Period | None
    """The month after which nothing may be known, if the sample has an end."""

    @cached_property
    def today(self) -> pd.Period:
        """The month of the newest figure, be it a price or a measure."""
        if self._until is not None:
            return self._until
        prices = self._data.y.index[-1].asfreq("M", "end") + 1
        return max([prices, *(each.known()[-1] for each in self.measures)])

    @cached_property
    def first_date(self) -> pd.Period:
        """The first month with a forecast of ours and, if there are any, a measure."""
        ours = self._origins[0].asfreq("M", "end") + 1
        theirs = min((each.known()[0] for each in self.measures), default=ours)
        return min(max(ours, theirs), self.today)

    def forecast(self, date: PeriodLike | None = None) -> Forecast:
        """The pool's, from the prices that were out by that month's end; by default today's."""
        return forecast(self._data_at(date), seed=self._seed)

    def term_structure(self, date: PeriodLike | None = None) -> pd.DataFrame:
        """Its quantiles for average inflation over the next 1 to 10 years."""
        return self.forecast(date).horizons()

    @cached_property
    def wedges(self) -> dict[str, float]:
        """Today's, for each other index that a measure is about; stated even if not applied."""
        today = pd.PeriodIndex([self.today])
        return {i: float(wedge.known_by(w, today).iloc[0]) for i, w in self._wedge_paths.items()}

    def readings(self, id: str) -> pd.DataFrame:
        """By period: the month when it was `known`, its `value`, and that `shifted` by `shift`."""
        measure = self._measure(id)
        table = pd.DataFrame({"known": measure.known(), "value": measure.values, "shift": 0.0})
        if self.shift and measure.index in self._wedge_paths:
            path = self._wedge_paths[measure.index]
            table["shift"] = -wedge.known_by(path, measure.known()).to_numpy()
        return table.assign(shifted=table["value"] + table["shift"]).dropna(subset="value")

    def at(self, date: PeriodLike | None = None) -> pd.DataFrame:
        """Each measure's newest reading by that month's end, shifted, unless it was too old.

        `years` places it on the term structure: at its horizon, or if it starts later than today,
        in the middle of its span.
        """
        month, rows = self._month(date), {}
        for each in self.measures:
            readings = self._readings[each.id]
            ages = month.ordinal - readings["known"].array.asi8
            fresh = readings["shifted"][(ages >= 0) & (ages <= each.months_current)].dropna()
            if len(fresh):
                starts, ends = each.starts_in_years, each.horizon_years
                about = each.name, each.label, starts, ends, (starts + ends) / 2 if starts else ends
                rows[each.id] = [*about, str(fresh.index[-1]), fresh.iloc[-1]]
        return pd.DataFrame(list(rows.values()), list(rows), _AT_A_DATE)

    def moves(
        self, date: PeriodLike, now: Forecast | None = None, then: Forecast | None = None
    ) -> pd.DataFrame:
        """Our medians for one and ten years, and the measures `at` that date and today.

        The two forecasts save making them again.
        """
        columns = {}
        for name, month, made in (("then", date, then), ("today", None, now)):
            ours = (made or self.forecast(month)).horizons()["median"][[1, 10]]
            theirs = self.at(month)["value"].to_dict()
            columns[name] = dict(zip(_OURS, ours, strict=True)) | theirs
        labels = _OURS | {each.id: each.label for each in self.measures}
        table = pd.DataFrame(columns, list(labels), dtype=float)
        return table.assign(change=table["today"] - table["then"], label=table.index.map(labels))

    def path(self, id: str) -> pd.Series:
        """In each month, the newest shifted reading that was out, for as long as it was current."""
        measure, readings = self._measure(id), self._readings[id]
        by_month = readings.drop_duplicates("known", keep="last").set_index("known")["shifted"]
        return periods.complete(by_month).ffill(limit=measure.months_current).rename(measure.label)

    def latest(self) -> pd.DataFrame:
        """Each measure's newest reading, however old, and where it stands in its own history.

        `value`, its changes and its `percentile` are as published. `from_target` is of the
        `shifted` value, for long-run measures.
        """
        rows = {}
        for each in self.measures:
            readings, values = self._readings[each.id], each.values
            newest, period = readings.iloc[-1], readings.index[-1]
            has_target = self.target is not None and each.is_long_run
            rows[each.id] = {
                **newest,
                "label": each.label,
                "index": self.index_of(each),
                "period": each.last_day or str(period),
                "known": str(newest["known"]),
                "change": readings["value"].diff().iloc[-1],
                "change_on_year": values.diff(12 // each.months_apart).iloc[-1],
                "percentile": 100 * (values.rank().iloc[-1] - 0.5) / values.count(),
                "since": str(values.index[0]),
                "from_target": newest["shifted"] - self.target if has_target else np.nan,
                "current": self.today - each.months_current <= newest["known"],
            }
        return pd.DataFrame(list(rows.values()), list(rows), _LATEST)

    def index_of(self, measure: ExpectationMeasure) -> str:
        return measure.index or INDEX_OF.get(self._series_id) or self._series_id

    @property
    def _series_id(self) -> str:
        return self._data.series.id if self._data.series else ""

    @property
    def _frequency(self) -> Frequency:
        return periods.frequency_of(self._data.y.index)

    @cached_property
    def _origins(self) -> pd.PeriodIndex:
        history: Any = self._data.history
        return History.ending_with(history).origins

    @cached_property
    def _readings(self) -> dict[str, pd.DataFrame]:
        return {each.id: self.readings(each.id) for each in self.measures}

    @cached_property
    def _wedge_paths(self) -> dict[Any, pd.Series]:
        about = {each.index for each in self.measures}
        return {
            index: wedge.wedge(self.prices[index].inflation(self._frequency), self._data.y)
            for index in PRICES
            if index in about and index in self.prices
        }

    def _measure(self, id: str) -> ExpectationMeasure:
        require_one_of(id, [each.id for each in self.measures], "measure")
        return next(each for each in self.measures if each.id == id)

    def _month(self, date: PeriodLike | None) -> pd.Period:
        if date is None:
            return self.today
        with blaming("date"):
            return min(periods.parse_period(date, "monthly", "end"), self.today)

    def _data_at(self, date: PeriodLike | None) -> PreparedData:
        month, data = self._month(date), self._data
        if month == self.today:
            return data
        known = self._origins[self._origins < month.asfreq(self._origins.freq)]
        if known.empty:
            raise InputError(
                f"Too few prices were out by {periods.in_words(month)} for a forecast; choose a "
                "later date.",
                "date",
            )
        y = data.y.loc[: known[-1]]
        y.attrs = data.y.attrs | {"stale": ()}
        companions = {name: each.loc[: known[-1]] for name, each in data.companions.items()}
        kept = {name: each for name, each in companions.items() if len(each)}
        return replace(data, y=y, companions=kept, _earlier=None)

    def _in_percent(self, rates: Any) -> Any:
        return rates if self._data.y.attrs.get("as_given") else percent_change(rates)
