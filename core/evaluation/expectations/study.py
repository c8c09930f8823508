"""Whose expectations? What each group expects, whether it is anchored, and who was right."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from core import display, periods
from core.data.expectations import ExpectationMeasure
from core.errors import InputError
from core.evaluation.expectations import accuracy, anchoring, wording
from core.evaluation.expectations.backtest import Backtest, windows_of
from core.evaluation.expectations.comparison import Comparison
from core.evaluation.forecast import Forecast
from core.evaluation.run import LONGEST_YEARS
from core.evaluation.window import Window
from core.result import strict_json
from core.sample import published

_YEARS_WITHOUT_MEASURES = 30
_ANCHORING = ["estimate", "lower", "upper", "g", "g_dof", "g_pvalue", "nsr", "nobs", "last"]


@dataclass(frozen=True, eq=False, repr=False)
class Expectations(Comparison):
    """Measures of expected inflation beside our own forecast, in percent a year.

    Methods that take `past` need our forecasts from every past date. Leave it out, and they are
    made at the first use, which takes some seconds.
    """

    surveys: Mapping[str, pd.DataFrame]
    _omissions: tuple[str, ...]

    @property
    def has_past(self) -> bool:
        """Whether the series is long enough for a backtest."""
        return len(self._origins) > 1

    @property
    def _backtest(self) -> Backtest:
        y, per_year = self._data.y, periods.PER_YEAR[self._frequency]
        windows = {window for each in self.measures for window in windows_of(each, self._frequency)}
        windows |= {Window(0, per_year), Window(0, LONGEST_YEARS * per_year)}
        starts = [each.origins(self._frequency)[0] for each in self.measures]
        first = min([y.index[-1] - _YEARS_WITHOUT_MEASURES * per_year, *starts])
        return Backtest(self._data, tuple(sorted(windows)), first, self._seed)

    def our_path(self, years: int, past: pd.DataFrame | None = None) -> pd.Series:
        """The pool's median for 1 or 10 years, by the month in which its prices came out."""
        if years not in (1, LONGEST_YEARS):
            raise InputError(f"The past is kept for 1 and {LONGEST_YEARS} years only.", "years")
        per_year = periods.PER_YEAR[self._frequency]
        medians = self._in_percent(self._by_window(past)[Window(0, years * per_year)])
        by_month = medians.set_axis(medians.index.asfreq("M", "end") + 1)
        return periods.complete(by_month).ffill(limit=12 // per_year)

    def pass_through(self, id: str) -> anchoring.PassThrough:
        """From surprises in the measure's own index to its changes, as published."""
        measure = self._measure(id)
        y = self._own_rates(measure)
        origins = measure.origins(periods.frequency_of(y.index))
        news = anchoring.price_surprises(y).reindex(origins).to_numpy()
        table = pd.DataFrame({"value": measure.values, "news": news})[measure.on_time()].dropna()
        # Readings between two releases of prices have no surprise of their own.
        changes = table[table["news"].diff() != 0].diff().reindex(measure.values.index)
        return anchoring.pass_through(changes["value"], changes["news"])

    def anchoring(self) -> pd.DataFrame:
        """For each long-run measure with enough readings: the latest pass-through, and the test."""
        rows = {}
        for each in self.measures:
            if fit := self._pass_throughs.get(each.id):
                test, last = fit.global_test, str(fit.smoothed.index[-1])
                facts = test.statistic, test.dof, test.pvalue, fit.nsr, fit.nobs, last
                rows[each.id] = [*fit.smoothed.iloc[-1], *facts]
        return pd.DataFrame(list(rows.values()), list(rows), _ANCHORING)

    def forecasts(self, id: str, past: pd.DataFrame | None = None) -> pd.DataFrame:
        """By origin, for the measure's own window: it, the `pool`, `last_year` and the `outcome`.

        Of several readings that had seen the same prices, the first is taken.
        """
        medians = self._by_window(past)
        table = self._scored(self._measure(id))
        table["pool"] = [medians[w].get(origin, np.nan) for origin, w in table["window"].items()]
        table["last_year"] = self._past_year
        table[["pool", "last_year"]] = self._in_percent(table[["pool", "last_year"]].astype(float))
        return table[[*accuracy.FORECASTERS, "outcome"]]

    def accuracy(self, past: pd.DataFrame | None = None) -> pd.DataFrame:
        """Bias and RMSE of each measure that has outcomes, and of ours and the rule's beside it."""
        rows, per_year = {}, periods.PER_YEAR[self._frequency]
        for each in self.measures:
            if self._scored(each)["outcome"].count() and self.has_past:
                table = self.forecasts(each.id, past)
                rows[each.id] = accuracy.scores(table, round(each.horizon_years * per_year))
        rows = {id: row for id, row in rows.items() if row["scored"]}
        return pd.DataFrame(list(rows.values()), list(rows), accuracy.SCORES)

    def revisions(self, stickiness: Mapping[str, pd.Series] | None = None) -> pd.DataFrame:
        """Errors on revisions, for each survey table by its index, and other one-year measures.

        Only the professionals forecast the same quarters twice. For the others the revision is the
        change over three months, in which the year has moved on, so no stickiness follows from it.
        Paths of `stickiness`, by index, are averaged over the same surveys as `modelled`.
        """
        rows = {}
        for index, table in self.surveys.items():
            row = rows[index] = accuracy.survey_regression(table)
            if row["scored"] and (path := (stickiness or {}).get(index)) is not None:
                row["modelled"] = path.set_axis(path.index + 1)[row["first"] : row["last"]].mean()
        per_year = periods.PER_YEAR[self._frequency]
        for each in self.measures:
            if each.horizon_years == 1 and each.timing != "spf" and len(t := self._scored(each)):
                before = t["value"].reindex(t.index - per_year // 4).to_numpy()
                errors, revisions = t["outcome"] - t["measure"], t["value"] - before
                rows[each.id] = accuracy.errors_on_revisions(errors, revisions, per_year)
        rows = {id: row for id, row in rows.items() if np.isfinite(row["slope_se"])}
        columns = [*accuracy.REGRESSION, *accuracy.STICKINESS, "modelled"]
        return pd.DataFrame(list(rows.values()), list(rows), columns)

    @cached_property
    def doubts(self) -> tuple[str, ...]:
        """A sentence for each of your own measures that does not seem to be in percent a year."""
        return tuple(wording.doubts_on_units(self.measures, self._in_percent(self._past_year)))

    def sentence(self, forecast: Forecast | None = None) -> str:
        """Here and below, today's `forecast` saves making it again."""
        caution = " One of the measures does not seem to be in percent." * bool(self.doubts)
        return wording.sentence(self, forecast or self._forecast) + caution

    def notes(self, forecast: Forecast | None = None) -> tuple[str, ...]:
        """The `doubts`, the notes on our forecast, and those on the measures."""
        own = wording.notes(self, self._series_id, dated=self._until is not None)
        return (*self.doubts, *(forecast or self._forecast).notes, *own, *self._omissions)

    def to_dict(self) -> dict[str, Any]:
        """Strict JSON values: None for what is undefined."""
        tables = {"anchoring": self.anchoring(), "accuracy": self.accuracy()}
        latest, revisions = self.latest(), self.revisions().drop(columns="modelled")
        measures = [
            {
                "id": each.id,
                "name": each.label,
                "group": each.group,
                "index": self.index_of(each),
                "horizon_years": each.horizon_years,
                "starts_in_years": each.starts_in_years,
                "source": each.source,
                "latest": latest.loc[each.id].drop(["label", "index"]).to_dict(),
                **{name: table.to_dict("index").get(each.id) for name, table in tables.items()},
            }
            for each in self.measures
        ]
        model = self._forecast.horizons().rename_axis("horizon_years").reset_index()
        return strict_json(
            {
                "series": self._series_id,
                "origin": str(self._forecast.origin),
                "today": str(self.today),
                "sentence": self.sentence(),
                "model": model.to_dict("records"),
                "measures": measures,
                "wedges": self.wedges,
                "shifted": self.shift,
                "target": self.target,
                "revisions": revisions.rename_axis("id").reset_index().to_dict("records"),
                "notes": self.notes(),
            }
        )

    def summary(self) -> str:
        """Everything in `to_dict`, as text. It runs the backtest."""
        return display.Summary(wording.summary(self.to_dict()))

    def _repr_html_(self) -> str:
        """Without waiting for the backtest."""
        columns = ["period", "value", "shifted", "change_on_year"]
        latest = self.latest().set_index("label")[columns].rename_axis(None)
        parts = [display.paragraph(self.sentence()), *[display.table(latest)] * bool(len(latest))]
        title = f"Expectations beside {self._series_id}, in percent a year"
        return display.card(title, *parts, notes=self.notes())

    def __repr__(self) -> str:
        return f"<Expectations: {len(self.measures)} beside {self._series_id} in {self.today}>"

    @cached_property
    def _forecast(self) -> Forecast:
        return self.forecast()

    @cached_property
    def _past_year(self) -> pd.Series:
        return self._data.y.rolling(periods.PER_YEAR[self._frequency]).mean()

    @cached_property
    def _past(self) -> pd.DataFrame:
        return self._backtest.medians()

    @cached_property
    def _pass_throughs(self) -> dict[str, Any]:
        fits = {}
        for each in self.measures:
            try:
                fits[each.id] = self.pass_through(each.id) if each.is_long_run else None
            except InputError:
                continue  # `pass_through` gives the reason to whoever asks for this one.
        return fits

    def _by_window(self, past: pd.DataFrame | None) -> dict[Window, pd.Series]:
        columns = (column for _, column in (self._past if past is None else past).items())
        return dict(zip(self._backtest.windows, columns, strict=True))

    def _own_rates(self, measure: ExpectationMeasure) -> pd.Series:
        """Households name no index, and hear most about the CPI."""
        index: Any = "CPI" if measure.index == "prices in general" else measure.index
        if index not in self.prices:
            return self._data.y
        return self.prices[index].inflation(end=self._until)

    def _scored(self, measure: ExpectationMeasure) -> pd.DataFrame:
        """By origin: the reading's `value`, that shifted as the `measure`, `window`, `outcome`."""
        y, origins = self._data.y, measure.origins(self._frequency)
        windows = windows_of(measure, self._frequency)
        table = self._readings[measure.id].reindex(measure.values.index).set_axis(origins)
        table = table.rename(columns={"shifted": "measure"}).assign(window=None, outcome=np.nan)
        for window in set(windows):
            own = np.array([each == window for each in windows])
            table.loc[own, "outcome"] = self._in_percent(window.outcomes(y, origins)[own])
        table["window"] = pd.Series(windows or None, origins, dtype=object).to_numpy()
        table = table[measure.on_time() & origins.isin(y.index[published(y)]) & bool(windows)]
        return table[~table.index.duplicated()]


def backtest_of(study: Expectations) -> Backtest:
    """Its `medians()` are the study's `past`, for a caller that runs and keeps them itself."""
    return study._backtest
