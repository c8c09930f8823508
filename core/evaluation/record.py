"""The forecasts made from past origins, and how they fared."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal, Self, get_args

import numpy as np
import pandas as pd

from core import display, periods
from core.diagnostics import pit_histogram
from core.errors import InputError, quoted, require_one_of
from core.evaluation import scores
from core.evaluation.benchmarks import survey_forecasts, survey_windows
from core.evaluation.history import trailing_averages
from core.forecasts import FAN_QUANTILES, running_average
from core.periods import Frequency, PeriodLike
from core.result import printed_note, strict_json
from core.sample import Sample, take_sample

POOL, BENCHMARK, SURVEY = "pool", "benchmark", "survey"
BANDS = ("q05", "q25", "median", "q75", "q95")

Loss = Literal["absolute", "squared", "crps"]
PoolRule = Literal["equal", "learned"]

_SCORES = {
    "scored": ("Scored", ",.0f"),
    "failed": ("Failed", ",.0f"),
    "rmse": ("RMSE", ",.3f"),
    "relative_rmse": ("Relative", ",.3f"),
    "dm": ("DM", "z.2f"),
    "dm_pvalue": ("p", ".3f"),
    "crps": ("CRPS", ",.3f"),
    "relative_crps": ("Relative", ",.3f"),
    "dm_crps": ("DM", "z.2f"),
    "dm_crps_pvalue": ("p", ".3f"),
    "coverage50": ("In 50%", ".1%"),
    "coverage90": ("In 90%", ".1%"),
}
_BESIDE = {
    **{key: _SCORES[key] for key in ("scored", "rmse", "relative_rmse", "dm_pvalue")},
    "later_relative_rmse": ("A month later", ",.3f"),
    "later_dm_pvalue": ("p", ".3f"),
}
_DISPLAYED = ["scored", "rmse", "relative_rmse", "dm_pvalue", "crps", "coverage50", "coverage90"]
_BY_PERIOD = ["scored", "rmse", "relative_rmse", "coverage50", "coverage90"]


@dataclass(frozen=True)
class Design:
    horizon: int
    reestimate: int
    real_time: bool
    members: tuple[str, ...]
    """The models that were run."""
    pooled: tuple[str, ...]
    rule: PoolRule | None
    """Of the pool, if there is one."""


def fan_steps(horizon: int) -> list[int]:
    """The horizons at which a fan is kept. The last is the one that is scored."""
    quarters = (math.ceil(horizon * quarter / 4) for quarter in range(1, 5))
    return sorted({*range(1, min(horizon, 12) + 1), *quarters})


@dataclass(frozen=True, eq=False, repr=False)
class Record:
    """Forecasts of average inflation after each of `origins`, for each of `names`.

    Where a model failed, the benchmark's forecast stands in, so all are scored on the same origins.
    """

    _y: pd.Series
    origins: pd.PeriodIndex
    names: tuple[str, ...]
    _design: Design
    _percentiles: np.ndarray
    """(names, origins, 99)"""
    _fans: np.ndarray
    """(names, origins, fan steps, 5)"""
    _failures: np.ndarray
    """(names, origins): the reason, or an empty text."""
    _pools: np.ndarray
    """(origins, pooled + 1): the weights, then the spread."""
    _for_surveys: np.ndarray
    """(names, origins, `survey_windows`): the medians for the professionals' own target."""

    @property
    def horizon(self) -> int:
        """The number of periods over which inflation is averaged."""
        return self._design.horizon

    @property
    def rule(self) -> PoolRule | None:
        """How the pool was made, if the record has one."""
        return self._design.rule

    @property
    def frequency(self) -> Frequency:
        return periods.frequency_of(self.origins)

    def between(self, start: PeriodLike | None = None, end: PeriodLike | None = None) -> Self:
        """The same forecasts, from these origins only."""
        span = bounds(self.origins, start, end)
        return replace(
            self,
            origins=self.origins[span],
            _percentiles=self._percentiles[:, span],
            _fans=self._fans[:, span],
            _failures=self._failures[:, span],
            _pools=self._pools[span],
            _for_surveys=self._for_surveys[:, span],
        )

    def realised(self) -> pd.Series:
        """Average inflation over the `horizon` periods up to each period, in the newest data."""
        return pd.Series(trailing_averages(self._y.to_numpy(), self.horizon), self._y.index)

    def percentiles(self, name: str) -> pd.DataFrame:
        """A row for each origin, and a column for each level from 0.01 to 0.99."""
        return pd.DataFrame(self._percentiles[self._row(name)], self.origins, scores.LEVELS)

    def forecasts(self, name: str) -> pd.DataFrame:
        """By origin: five quantiles, the `outcome`, `crps`, `pit`, and whether it `failed`."""
        row = self._row(name)
        percentiles = self._percentiles[row]
        bands = zip(BANDS, FAN_QUANTILES, strict=True)
        columns = {label: scores.quantile(percentiles, level) for label, level in bands}
        columns["outcome"] = self._outcomes
        columns["crps"] = self._crps[row]
        columns["pit"] = np.array(list(map(scores.chance_below, percentiles, self._outcomes)))
        return pd.DataFrame(columns | {"failed": self._failures[row] != ""}, self.origins)

    def fan(self, name: str, origin: PeriodLike) -> pd.DataFrame:
        """Average inflation from `origin` up to each period: five quantiles, and the `outcome`."""
        position = bounds(self.origins, origin, origin).start
        ahead = np.arange(1, self.horizon + 1)
        index = pd.period_range(self.origins[position] + 1, periods=self.horizon)
        kept = self._fans[self._row(name), position].T
        paths = [np.interp(ahead, fan_steps(self.horizon), path) for path in kept]
        outcome = running_average(self._y.reindex(index).to_numpy())
        return pd.DataFrame(dict(zip(BANDS, paths, strict=True)) | {"outcome": outcome}, index)

    def weights(self) -> pd.DataFrame:
        """The pool's weight on each model at each origin, and the `spread` that it applied."""
        self._row(POOL)
        return pd.DataFrame(self._pools, self.origins, [*self._design.pooled, "spread"])

    def scores(self, survey: pd.DataFrame | None = None) -> pd.DataFrame:
        """A row for each name. Ratios and tests are against the benchmark on the same origins.

        `survey` is a table of the professional forecasters, which adds a row where it has any.
        That row, and its benchmark, are for the survey's own target: see `beside_professionals`.
        """
        rows = {}
        for row, name in enumerate(self.names):
            percentiles = self._percentiles[row]
            rows[name] = {
                **self._point_scores(scores.quantile(percentiles, 0.5)),
                "failed": int((self._failures[row] != "")[np.isfinite(self._outcomes)].sum()),
                "crps": _mean(self._crps[row]),
                "coverage50": self._coverage(percentiles, 0.25),
                "coverage90": self._coverage(percentiles, 0.05),
            }
            rows[name]["relative_crps"] = _ratio(rows[name]["crps"], _mean(self._crps[-1]))
            test = self._test(self._crps[row] - self._crps[-1])
            rows[name] |= dict(zip(("dm_crps", "dm_crps_pvalue"), test, strict=True))
        if survey is not None and (medians := self.professionals(survey)).notna().any():
            theirs = self._for_surveys[-1, :, 0]
            rows[SURVEY] = self._compared(medians.to_numpy(), theirs, self._surveyed_outcomes)
        return pd.DataFrame(list(rows.values()), list(rows), list(_SCORES), dtype=float)

    def by_period(self, name: str = POOL) -> pd.DataFrame:
        """The scores of the origins in each five years of the calendar that have an outcome."""
        years = self.origins.year[np.isfinite(self._outcomes)]
        rows = {}
        for block in np.unique(years // 5):
            first, last = years[years // 5 == block][[0, -1]]
            part, row = self.between(first, last), self._row(name)
            found = part._point_scores(scores.quantile(part._percentiles[row], 0.5))
            found |= {"coverage50": part._coverage(part._percentiles[row], 0.25)}
            found |= {"coverage90": part._coverage(part._percentiles[row], 0.05)}
            rows[f"{first}-{last}" if last > first else str(first)] = found
        return pd.DataFrame(list(rows.values()), list(rows), _BY_PERIOD, dtype=float)

    def professionals(self, survey: pd.DataFrame) -> pd.Series:
        """The survey's forecast at the origins that it fits; NaN at the others."""
        return survey_forecasts(survey, self.origins, self.horizon)

    def beside_professionals(self, survey: pd.DataFrame) -> pd.DataFrame:
        """Every forecaster on the survey's target and dates, with the prices that it had seen.

        Ratios and tests are against the professionals. With monthly data, the `later_` ones let
        the others see the next month's prices too, which come out within days of the survey.
        """
        theirs, outcomes = self.professionals(survey).to_numpy(), self._surveyed_outcomes
        if not np.isfinite(theirs - outcomes).any():
            return pd.DataFrame(columns=list(_BESIDE), dtype=float)
        rows = {SURVEY: self._compared(theirs, theirs, outcomes)}
        for name, medians in zip(self.names, self._for_surveys, strict=True):
            rows[name] = self._compared(medians[:, 0] + 0 * theirs, theirs, outcomes)
            if medians.shape[1] > 1:
                later = pd.Series(medians[:, 1], self.origins - 1).reindex(self.origins)
                found = self._compared(later.to_numpy() + 0 * theirs, theirs, outcomes)
                rows[name] |= {f"later_{key}": value for key, value in found.items()}
        return pd.DataFrame(list(rows.values()), list(rows), list(_BESIDE), dtype=float)

    def cumulative_loss(self, loss: Loss = "absolute") -> pd.DataFrame:
        """The running sum of each loss less the benchmark's: Shephard's (2013) Figure 11."""
        require_one_of(loss, get_args(Loss), "loss")
        errors = np.abs(scores.quantile(self._percentiles, 0.5) - self._outcomes)
        losses = {"absolute": errors, "squared": errors**2, "crps": self._crps}[loss]
        return pd.DataFrame((losses[:-1] - losses[-1]).T, self.origins, self.names[:-1]).cumsum()

    def pit_histogram(self, name: str) -> pd.Series:
        """The percentage of outcomes in each tenth of the forecast distribution."""
        return pit_histogram(self.forecasts(name)["pit"].to_numpy())

    @property
    def notes(self) -> tuple[str, ...]:
        """What a reader must know about the data and about any failed forecasts."""
        design, unit = self._design, periods.UNIT[self.frequency]
        every = unit if design.reestimate == 1 else f"{design.reestimate} {unit}s"
        notes = [
            "Each forecast used the data as it was published at its origin; outcomes are from "
            "the newest vintage."
            if design.real_time
            else "Revised data was used, not the figures as first published.",
        ]
        if design.members:
            notes.append(f"Parameters were estimated every {every}, from the data up to then.")
        if design.rule == "equal":
            notes.append(self._membership())
        if len(skipped := pd.period_range(*self.origins[[0, -1]]).difference(self.origins)):
            why = "no vintage ends there" if design.real_time else "no new rate was out then"
            notes.append(f"There is no forecast from {periods.listed(list(skipped), 2)}: {why}.")
        for name, failures in zip(self.names, self._failures, strict=True):
            if len(failed := np.flatnonzero(failures != "")):
                notes.append(
                    f"The benchmark stands in for {name} at {len(failed):,} of {len(failures):,} "
                    f"origins, first in {periods.in_words(self.origins[failed[0]])}. "
                    f"{failures[failed[0]]}"
                )
        return (*notes, *take_sample(self._y).notes)

    def to_dict(self, survey: pd.DataFrame | None = None) -> dict[str, Any]:
        """Strict JSON values: None for an outcome that is not known, and for what is undefined."""
        table = self.scores(survey)

        def entry(name: str, forecasts: pd.DataFrame) -> dict[str, Any]:
            facts = table.loc[name].to_dict()
            facts |= {key: int(np.nan_to_num(facts[key])) for key in ("scored", "failed")}
            dated = forecasts.set_axis(forecasts.index.astype(str)).rename_axis("origin")
            return facts | {"forecasts": dated.reset_index().to_dict("records")}

        models = {name: entry(name, self.forecasts(name)) for name in self.names}
        others: dict[str, Any] = {BENCHMARK: models.pop(BENCHMARK), SURVEY: None}
        if survey is not None and SURVEY in table.index:
            made = self.professionals(survey).to_frame("median")
            made["outcome"] = self._surveyed_outcomes
            others[SURVEY] = entry(SURVEY, made.dropna(subset="median"))
            others[SURVEY]["beside"] = self.beside_professionals(survey).to_dict("index")
        if POOL in models:
            latest = self.weights().iloc[-1].to_dict()
            pool = {"rule": self._design.rule, "spread": latest.pop("spread"), "weights": latest}
            by_period = self.by_period().astype({"scored": int}).rename_axis("period")
            pool["by_period"] = by_period.reset_index().to_dict("records")
            models[POOL] = pool | models[POOL]
        return strict_json(
            {
                "series": str(self._y.name or "series"),
                "frequency": self.frequency,
                "start": str(self.origins[0]),
                "end": str(self.origins[-1]),
                "horizon": self.horizon,
                "reestimate": self._design.reestimate,
                "data": "vintages" if self._design.real_time else "revised",
                "notes": self.notes,
                "models": models,
                **others,
            }
        )

    def summary(self, survey: pd.DataFrame | None = None) -> str:
        """The scores and the notes, as text. A `survey_table` adds the professionals."""
        tables = [printed_scores(self.scores(survey))]
        if POOL in self.names and len(by_period := self.by_period()) > 1:
            tables.append(f"The pool, by the year of the origin\n{printed_scores(by_period)}")
        if survey is not None and len(beside := self.beside_professionals(survey)):
            title = "Against the professionals, on their target and with the prices that they had"
            tables.append(f"{title}\n{printed_scores(beside.dropna(axis=1, how='all'))}")
        learned = f"The pool combines {', '.join(self._design.pooled)}."
        notes = [
            "Ratios and Diebold-Mariano (DM) tests are against the benchmark, the past year's "
            "average, on the same origins; a negative DM favours the model.",
            *[learned] * (self._design.rule == "learned"),
            *self.notes,
        ]
        lines = [*self._heading, "", "\n\n".join(tables), "", *map(printed_note, notes)]
        return display.Summary("\n".join(lines))

    @property
    def _heading(self) -> tuple[str, str]:
        return (
            f"Forecast record: {self._y.name or 'series'}, average inflation over the next "
            f"{self.horizon} {periods.UNIT[self.frequency]}{'s' * (self.horizon > 1)}",
            f"Origins {self.origins[0]} to {self.origins[-1]}",
        )

    def _repr_html_(self) -> str:
        title, origins = self._heading
        scores = display.table(self.scores()[_DISPLAYED].astype({"scored": int}), ",.3f")
        return display.card(title, display.paragraph(origins), scores, notes=self.notes)

    def __repr__(self) -> str:
        return f"<Forecast record: {self._y.name}, {self.origins[0]} to {self.origins[-1]}>"

    @cached_property
    def _outcomes(self) -> np.ndarray:
        return self.realised().reindex(self.origins + self.horizon).to_numpy()

    @cached_property
    def _surveyed_outcomes(self) -> np.ndarray:
        windows = survey_windows(periods.PER_YEAR[self.frequency], self.horizon)
        return windows[0].outcomes(self._y, self.origins) if windows else self._outcomes

    @cached_property
    def _crps(self) -> np.ndarray:
        return scores.crps(self._percentiles, self._outcomes)

    def _membership(self) -> str:
        members = []
        for name, weights in self.weights().drop(columns="spread").items():
            if (count := int((weights > 0).sum())) == len(weights):
                members.append(member_in_words(str(name)))
            elif count:
                members.append(
                    f"{member_in_words(str(name))} (at {count:,} of {len(weights):,} origins)"
                )
        return f"The pool is an equal mixture of {periods.joined(members) or 'nothing'}."

    def _row(self, name: str) -> int:
        require_one_of(name, self.names, "name")
        return self.names.index(name)

    def _point_scores(self, medians: np.ndarray) -> dict[str, float]:
        benchmark = scores.quantile(self._percentiles[-1], 0.5)
        return self._compared(medians, benchmark, self._outcomes)

    def _compared(
        self, medians: np.ndarray, others: np.ndarray, outcomes: np.ndarray
    ) -> dict[str, float]:
        own, theirs = (medians - outcomes) ** 2, (others - outcomes) ** 2
        rmse = _mean(own) ** 0.5
        statistic, pvalue = self._test(own - theirs)
        return {
            "scored": int(np.isfinite(own).sum()),
            "rmse": rmse,
            "relative_rmse": _ratio(rmse, _mean(theirs[np.isfinite(own)]) ** 0.5),
            "dm": statistic,
            "dm_pvalue": pvalue,
        }

    def _coverage(self, percentiles: np.ndarray, tail: float) -> float:
        lower, upper = (scores.quantile(percentiles, level) for level in (tail, 1 - tail))
        inside = (lower <= self._outcomes) & (self._outcomes <= upper)
        return _mean(inside[np.isfinite(self._outcomes)])

    def _test(self, differences: np.ndarray) -> tuple[float, float]:
        return scores.spaced_diebold_mariano(differences, self.origins.asi8, self.horizon)


def require_record_of(sample: Sample, record: Record) -> None:
    """Revisions and supposed readings change a few values; another series changes them all."""
    theirs, same = record._y, False
    if theirs.index.dtype == sample.index.dtype:
        gaps = np.abs(theirs.reindex(sample.index).to_numpy() - sample.values)
        gaps = gaps[np.isfinite(gaps)]
        revised = record._design.real_time and theirs.name == sample.name
        same = len(gaps) > 0 and (revised or np.median(gaps) < 0.02 * np.nanstd(sample.values))
    if not same:
        raise InputError(
            f"The record is of another series ({quoted(theirs.name)}, {record.frequency}) than "
            f"{quoted(sample.name)}; make one from the same data with core.evaluate.",
            "record",
        )


def member_in_words(name: str) -> str:
    return {"als-sv": "als-sv with stationary futures", SURVEY: "the survey"}.get(name, name)


def printed_scores(table: pd.DataFrame) -> str:
    formats = _SCORES | _BESIDE
    cells = {
        key: ["-" if np.isnan(x) else format(x, formats[key][1]) for x in table[key]]
        for key in table
    }
    return pd.DataFrame(cells, table.index).to_string(header=[formats[key][0] for key in table])


def bounds(origins: pd.PeriodIndex, start: PeriodLike | None, end: PeriodLike | None) -> slice:
    """The positions of the origins from `start` to `end`; there is at least one."""
    first, last = periods.parse_span(start, end, periods.frequency_of(origins))
    low = 0 if first is None else int(origins.searchsorted(first))
    high = len(origins) if last is None else int(origins.searchsorted(last, "right"))
    if low >= high:
        raise InputError(
            f"No forecast starts in that period, as the origins run from {origins[0]} to "
            f"{origins[-1]}; choose a period that holds one.",
            "end" if high == 0 else "start",
        )
    return slice(low, high)


def _mean(values: np.ndarray) -> float:
    known = values[np.isfinite(values)]
    return float(known.mean()) if len(known) else np.nan


def _ratio(own: float, theirs: float) -> float:
    return own / theirs if theirs > 0 else np.nan
