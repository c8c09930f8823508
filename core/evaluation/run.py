"""Running every model from every past origin."""

import functools
import itertools
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from core import periods
from core.errors import InputError, require_integer
from core.evaluation import forecasters
from core.evaluation.benchmarks import past_year_forecast
from core.evaluation.forecasters import FAILURES, Models, cause_of
from core.evaluation.history import History
from core.evaluation.pool import EVIDENCE_YEARS, PastOutcome, Pool
from core.evaluation.record import BENCHMARK, POOL, Design, Record, bounds, fan_steps
from core.evaluation.scores import LEVELS, quantile
from core.forecasts import FAN_QUANTILES, LARGEST_SEED, row_quantiles
from core.models.registry import MODELS
from core.periods import PeriodLike
from core.runtime import work

DRAWS = 2000
LONGEST_YEARS = 10
MOST_ORIGINS = 2400


def evaluate(
    y: pd.Series | Iterable[pd.Series],
    *,
    models: Models | None = None,
    start: PeriodLike | None = None,
    end: PeriodLike | None = None,
    horizon: int | None = None,
    reestimate: int | None = None,
    seed: int = 0,
) -> Record:
    """Forecast average inflation over the next `horizon` periods from each origin in start..end.

    `y` is inflation, or its vintages, oldest first. Parameters are estimated every `reestimate`
    periods. Both default to a year. `models` are names or specifications, in a list or under
    names of your own. The record so far is published as it grows.
    """
    shown, members, pooled = _chosen(models)
    history = History.of(y)
    per_year = periods.PER_YEAR[periods.frequency_of(history.origins)]
    horizon = per_year if horizon is None else horizon
    reestimate = per_year if reestimate is None else reestimate
    require_integer(horizon, "horizon", 1, LONGEST_YEARS * per_year)
    require_integer(reestimate, "reestimate", 1, LONGEST_YEARS * per_year)
    require_integer(seed, "seed", 0, LARGEST_SEED)
    real_time = history.real_time_from is not None
    ledger = _Ledger(
        history, shown, Design(horizon, reestimate, real_time, tuple(members), pooled), start, end
    )

    def so_far(results: list[_Forecasts]) -> None:
        if ledger.enter(results) and ledger.done > ledger.first_shown:
            work.publish(ledger.record())

    passes = [
        _Pass(model, history.editions[rows[0]], ledger.estimated(rows[0]), history.origins[rows])
        for rows in ledger.groups
        for model in members.values()
    ]
    forecast = functools.partial(_forecast, horizon, seed)
    ledger.enter(work.run_chunks(forecast, passes, "Forecasting from each past origin", so_far))
    return ledger.record()


def _chosen(models: Models | None) -> tuple[tuple[str, ...], dict[str, Any], tuple[str, ...]]:
    """What to report, to run and to pool. A pool of fewer than two models is the usual one."""
    named = forecasters.by_name(models, also=[POOL])
    members = {name: model for name, model in named.items() if name != POOL}
    pooled = list(members) if POOL in named else []
    if POOL in named and (models is None or len(members) < 2):
        pooled = forecasters.pooled_by_default()
        members = forecasters.by_name(pooled) | members
    place = dict.fromkeys([POOL, *MODELS, *named])
    return (
        tuple(name for name in place if name in named),
        {name: members[name] for name in place if name in members},
        tuple(name for name in place if name in pooled),
    )


class _Pass(NamedTuple):
    """One estimation, and one pass of the filter."""

    model: Any
    y: pd.Series
    estimated: pd.Period
    origins: pd.PeriodIndex


@dataclass(frozen=True)
class _Forecasts:
    percentiles: np.ndarray
    """(origins, fan steps, 99)"""
    failures: list[str]
    """For each origin, why it has no forecast; empty if it has one."""


def _forecast(horizon: int, seed: int, task: _Pass) -> _Forecasts:
    """A failure costs only the origins at which it would have happened then."""
    steps = fan_steps(horizon)

    one_pass = forecasters.runs_in_one_pass(task.model)

    def attempt(origins: pd.PeriodIndex) -> _Forecasts:
        asked = origins.union(pd.PeriodIndex([task.estimated])) if one_pass else origins
        try:
            with np.errstate(all="ignore"):
                paths = forecasters.paths_after(task.model, task.y, asked, horizon, DRAWS, seed)
                paths = paths[-len(origins) :]
                averages = [paths[:, :step].mean(axis=1) for step in steps]
                percentiles = np.stack([row_quantiles(a, LEVELS.tolist()) for a in averages], 1)
        except FAILURES as error:
            # Each call estimates on the same data, so one that fails there fails for all.
            if len(origins) > 1 and not (one_pass and attempt(asked[:1]).failures[0]):
                parts = [attempt(origins[i : i + 1]) for i in range(len(origins))]
                rows = np.concatenate([part.percentiles for part in parts])
                return _Forecasts(rows, [part.failures[0] for part in parts])
            nothing = np.full((len(origins), len(steps), len(LEVELS)), np.nan)
            return _Forecasts(nothing, [cause_of(error)] * len(origins))
        finite = np.isfinite(averages[-1]).all(axis=1)
        return _Forecasts(percentiles, ["" if ok else "Its forecasts explode." for ok in finite])

    return attempt(task.origins)


class _Ledger:
    """Takes in the forecasts in the order of their origins, and pools them as it goes."""

    def __init__(
        self,
        history: History,
        shown: tuple[str, ...],
        design: Design,
        start: PeriodLike | None,
        end: PeriodLike | None,
    ) -> None:
        self._history, self._shown, self._design = history, (*shown, BENCHMARK), design
        origins = history.origins
        self._per_year = periods.PER_YEAR[periods.frequency_of(origins)]
        self._reach = EVIDENCE_YEARS * self._per_year + design.horizon - 1
        offered = int(origins.searchsorted(history.real_time_from or origins[0]))
        asked = bounds(origins[offered:], start, end)
        self.first_shown, stop = offered + asked.start, offered + asked.stop
        if stop - self.first_shown > MOST_ORIGINS:
            raise InputError(
                f"The record would have {stop - self.first_shown:,} origins and the limit is "
                f"{MOST_ORIGINS:,}; choose a later start.",
                "start",
            )
        # The pool's first weights need the forecasts of the years before.
        self.done = self._evidence(self.first_shown).start if POOL in shown else self.first_shown
        self.groups = [
            list(rows)
            for _, rows in itertools.groupby(
                range(self.done, stop), lambda i: (self.estimated(i), id(history.editions[i]))
            )
        ]
        self._names = (*design.members, POOL, BENCHMARK)
        self._percentiles = np.empty((len(self._names), stop, len(LEVELS)))
        self._steps = fan_steps(design.horizon)
        self._fans = np.empty((len(self._names), stop, len(self._steps), len(FAN_QUANTILES)))
        self._failures = np.full((len(self._names), stop), "", object)
        self._pools = np.full((stop, len(design.pooled) + 1), np.nan)
        self._pooled = np.isin(design.members, design.pooled)
        self._past_outcomes: list[PastOutcome | None] = [None] * stop
        self._groups_entered = 0

    def estimated(self, position: int) -> pd.Period:
        """The schedule follows the calendar, so it does not move with the origins asked for."""
        origins = self._history.origins
        origin = origins[position]
        return max(origins[0], origin - origin.ordinal % self._design.reestimate)

    def enter(self, results: list[_Forecasts]) -> bool:
        """Whether these leading results complete any further origin."""
        count, before = len(self._design.members), self.done
        for number in range(self._groups_entered, len(results) // count):
            rows = self.groups[number]
            group = results[number * count : (number + 1) * count]
            for member, result in enumerate(group):
                self._failures[member, rows] = result.failures
            for row, position in enumerate(rows):
                self._complete(position, np.array([result.percentiles[row] for result in group]))
            self._groups_entered, self.done = number + 1, rows[-1] + 1
        return self.done > before

    def record(self) -> Record:
        span = slice(self.first_shown, self.done)
        rows = [self._names.index(name) for name in self._shown]
        return Record(
            self._history.latest,
            self._history.origins[span],
            self._shown,
            self._design,
            self._percentiles[rows, span],
            self._fans[rows, span],
            self._failures[rows, span],
            self._pools[span],
        )

    def _evidence(self, position: int) -> slice:
        """The origins whose outcomes teach the pool at this one."""
        ordinals = self._history.origins.asi8
        ends = ordinals[position] - np.array([self._reach, self._design.horizon - 1])
        return slice(*ordinals.searchsorted(ends).tolist())

    def _complete(self, position: int, members: np.ndarray) -> None:
        """`members` holds the models' percentiles: (models, fan steps, 99)."""
        known = self._history.known_at(position)
        benchmark = np.array([past_year_forecast(known, self._per_year, h) for h in self._steps])
        present = self._failures[:-2, position] == ""
        members[~present] = benchmark
        parts, present = members[self._pooled], present[self._pooled]
        pool = self._pool(position, parts[:, -1], present) if POOL in self._shown else None
        pooled = benchmark if pool is None else list(map(pool.combine, parts.swapaxes(0, 1)))
        forecasts = np.array([*members, pooled, benchmark])
        self._percentiles[:, position] = forecasts[:, -1]
        self._fans[:, position] = np.stack([quantile(forecasts, q) for q in FAN_QUANTILES], -1)

    def _pool(self, position: int, members: np.ndarray, present: np.ndarray) -> Pool | None:
        """Scores this origin's forecasts, and learns from the outcomes known by now."""
        horizon = self._design.horizon
        self._past_outcomes[position] = PastOutcome.of(
            members, self._history.first_outcome(position, horizon)
        )
        if not present.any():
            self._failures[-2, position] = "No model gave a forecast."
        if not present.any() or position < self.first_shown:
            return None
        past_outcomes = list(filter(None, self._past_outcomes[self._evidence(position)]))
        pool = Pool.learned_from(past_outcomes, horizon, present)
        self._pools[position] = [*pool.weights, pool.spread]
        return pool
