"""What every model says today, and what their pool says."""

import functools
import inspect
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from core import periods
from core.doubts import doubts_about
from core.errors import InputError, require_integer, require_number, require_one_of
from core.evaluation import forecasters, scores
from core.evaluation.forecasters import FAILURES, Models, cause_of
from core.evaluation.pool import Pool
from core.evaluation.record import POOL, Record, require_record_of
from core.forecasts import (
    FAN_QUANTILES,
    LARGEST_SEED,
    NEXT_YEAR_DRAWS,
    row_quantiles,
    running_average,
)
from core.periods import PeriodLike
from core.result import Result
from core.runtime import work
from core.sample import LARGEST_RATE, Sample, on_periods, take_sample

_COLUMNS = [
    *(f"{what}{edge}" for what in ("long_run", "next_year") for edge in ("", "_lower", "_upper")),
    *("expected", "surprise", "long_run_move", "next_move"),
]


@dataclass(frozen=True, eq=False)
class _Opinion:
    percentiles: np.ndarray
    """(periods of a year, 99): average inflation from now up to each."""
    facts: dict[str, float]
    notes: tuple[str, ...]


@dataclass(frozen=True, eq=False, repr=False)
class Outlook:
    """The coming year by every model, and by their pool if there are several.

    Give a `record` for the pool's latest weights and spread; without one, all models count alike.
    """

    sample: Sample
    _opinions: dict[str, _Opinion]
    failures: dict[str, str]
    """Why a model is missing."""
    _pooled: tuple[str, ...]

    @property
    def names(self) -> tuple[str, ...]:
        return (POOL,) * (len(self._pooled) > 1) + tuple(self._opinions)

    @property
    def notes(self) -> tuple[str, ...]:
        """Doubts about the first of `names`, and the notes on the data."""
        doubts = doubts_about(self.sample, self.table()["next_year"].iloc[0])
        return (*doubts.notes("Compare the models one by one."), *self.sample.notes)

    @property
    def warnings(self) -> dict[str, tuple[str, ...]]:
        """Each model's notes, without those on the data."""
        return {name: opinion.notes for name, opinion in self._opinions.items() if opinion.notes}

    def table(self, record: Record | None = None) -> pd.DataFrame:
        """`long_run` and `next_year` with 90% bands, and the response to the newest observation.

        That is what was `expected` of it, the `surprise` in standard deviations, and how it moved
        the long run and the forecast for the next period, with the parameters held.
        """
        rows = []
        for name in self.names:
            year = self._percentiles(name, record)[-1]
            levels = {"next_year": 0.5, "next_year_lower": 0.05, "next_year_upper": 0.95}
            row = {key: float(scores.quantile(year, level)) for key, level in levels.items()}
            rows.append(row if name == POOL else row | self._opinions[name].facts)
        return pd.DataFrame(rows, list(self.names), _COLUMNS, dtype=float)

    def fan(self, name: str = POOL, record: Record | None = None) -> pd.DataFrame:
        """Quantiles of inflation over the year up to each period, from the newest for a year on."""
        per_year, index = self.sample.per_year, self.sample.index
        percentiles = self._percentiles(name, record)
        ahead = np.column_stack([scores.quantile(percentiles, level) for level in FAN_QUANTILES])
        ahead = np.vstack([np.zeros(len(FAN_QUANTILES)), ahead]) * np.arange(per_year + 1)[:, None]
        past = np.concatenate([np.full(per_year, np.nan), self.sample.earlier, self.sample.values])
        known = [past[len(past) - per_year + step :].sum() for step in range(per_year + 1)]
        rates = (np.array(known)[:, None] + ahead) / per_year
        return pd.DataFrame(rates, pd.period_range(index[-1], periods=per_year + 1), FAN_QUANTILES)

    def chances(self, levels: Sequence[float], record: Record | None = None) -> pd.DataFrame:
        """The probability that next year's inflation lies in each interval that `levels` mark."""
        for level in levels:
            require_number(level, "levels", -LARGEST_RATE, LARGEST_RATE)
        edges = np.unique(np.asarray(levels, float))
        below = [scores.chance_below(self._percentiles(n, record)[-1], edges) for n in self.names]
        intervals = pd.IntervalIndex.from_breaks([-math.inf, *edges, math.inf])
        return pd.DataFrame(np.diff(below, prepend=0, append=1), list(self.names), intervals)

    def __repr__(self) -> str:
        return f"<Outlook: {self.sample.name} from {self.sample.index[-1]}>"

    def _percentiles(self, name: str, record: Record | None) -> np.ndarray:
        require_one_of(name, self.names, "name")
        if record is not None:
            require_record_of(self.sample, record)
        if name != POOL:
            return self._opinions[name].percentiles
        weights, spread = np.ones(len(self._pooled)), 1.0
        if record is not None:
            latest = record.between(end=self.sample.index[-1]).weights().iloc[-1]
            if (earned := latest.reindex(list(self._pooled)).fillna(0)).sum() > 0:
                weights, spread = earned.to_numpy(), latest["spread"]
        pool = Pool(weights / weights.sum(), spread)
        members = np.stack([self._opinions[each].percentiles for each in self._pooled], axis=1)
        return np.array([pool.combine(period) for period in members])


def outlook(
    y: pd.Series,
    *,
    models: Models | None = None,
    start: PeriodLike | None = None,
    readings: Sequence[float] = (),
    annualised: bool = False,
    seed: int = 0,
) -> Outlook:
    """Fit each model, given as for `evaluate`. The outlook so far is published as it grows.

    `readings` are supposed to follow the data: percent changes on the period before, as releases
    give them, or with `annualised` rates like those of `y`.
    """
    require_integer(seed, "seed", 0, LARGEST_SEED)
    chosen = forecasters.by_name(models, seed=seed)
    names, pooled = list(chosen), forecasters.pooled_by_default() if models is None else chosen
    y = _continued(y, readings, annualised) if len(readings) else y
    sample = take_sample(y, start)

    def gathered(results: list[_Opinion | str]) -> Outlook:
        found = dict(zip(names, results, strict=False))
        opinions = {name: each for name, each in found.items() if isinstance(each, _Opinion)}
        failures = {name: each for name, each in found.items() if isinstance(each, str)}
        return Outlook(sample, opinions, failures, tuple(n for n in opinions if n in pooled))

    def so_far(results: list[_Opinion | str]) -> None:
        if (partial := gathered(results)).names:
            work.publish(partial)

    opinion = functools.partial(_opinion, y, start, seed)
    whole = gathered(work.run_chunks(opinion, list(chosen.values()), "Fitting the models", so_far))
    if not whole.names:
        raise InputError(whole.failures[names[0]], "series")
    return whole


def side_by_side(
    ys: Sequence[pd.Series], model: str, start: PeriodLike | None, seed: int
) -> list[pd.Series | str]:
    """For each series the model's row of `Outlook.table`, or why it has none."""
    row = functools.partial(_row, model, start, seed)
    return work.run_chunks(row, ys, "Fitting the components", work.publish)


def _row(model: str, start: PeriodLike | None, seed: int, y: pd.Series) -> pd.Series | str:
    try:
        return outlook(y, models=[model], start=start, seed=seed).table().iloc[0]
    except InputError as error:
        return str(error)


def _continued(y: pd.Series, readings: Sequence[float], annualised: bool) -> pd.Series:
    y = on_periods(y)
    for reading in readings:
        require_number(reading, "readings", -1e6 if annualised else -99, 1e6)
    rates = np.asarray(readings, float)
    if not annualised:
        rates = 100 * periods.PER_YEAR[periods.frequency_of(y.index)] * np.log1p(rates / 100)
    index = pd.period_range(y.index[0], periods=len(y) + len(rates))
    longer = pd.Series(np.concatenate([y.to_numpy(), rates]), index, name=y.name)
    longer.attrs = y.attrs
    return longer


def _opinion(y: pd.Series, start: PeriodLike | None, seed: int, model: Any) -> _Opinion | str:
    per_year = periods.PER_YEAR[periods.frequency_of(y.index)]
    try:
        if start is None or "start" not in inspect.signature(model.fit).parameters:
            fit = model.fit(y.loc[take_sample(y, start).index[0] :])
        else:
            fit = model.fit(y, start=start)
        averages = running_average(
            forecasters.simulated_paths(fit, per_year, NEXT_YEAR_DRAWS, seed)
        )
        percentiles = row_quantiles(averages, scores.LEVELS.tolist())
        if not isinstance(fit, Result):
            return _Opinion(percentiles, {}, ())
        path, newest = fit.long_run_path(), fit.predictive().iloc[-1]
        following = fit.forecast(1)["marginal"].iloc[0]
    except FAILURES as error:
        return cause_of(error)
    estimate, lower, upper = path.iloc[-1]
    facts = {
        "long_run": estimate,
        "long_run_lower": lower,
        "long_run_upper": upper,
        "expected": newest["mean"],
        "surprise": (fit.sample.values[-1] - newest["mean"]) / newest["sd"],
        "long_run_move": estimate - path["estimate"].iloc[-2],
        "next_move": following - newest["mean"],
    }
    notes = tuple(note for note in fit.notes if note not in fit.sample.notes)
    return _Opinion(percentiles, facts, notes)
