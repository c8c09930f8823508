"""Running every model from every past origin."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from core.errors import InputError, require_integer
from core.evaluation import forecasters, mixture, passes
from core.evaluation.benchmarks import past_year_forecast, survey_windows
from core.evaluation.companions import checked_companions
from core.evaluation.forecasters import Models
from core.evaluation.history import History
from core.evaluation.passes import Forecasts
from core.evaluation.pool import EVIDENCE_YEARS, PastOutcome, Pool
from core.evaluation.record import BENCHMARK, POOL, Design, PoolRule, Record, bounds, fan_steps
from core.evaluation.scores import LEVELS, quantile
from core.forecasts import FAN_QUANTILES, LARGEST_SEED
from core.periods import PeriodLike
from core.runtime import work

LONGEST_YEARS = 10
MOST_ORIGINS = 2400
_NO_MEMBER = "No model gave a forecast."


def evaluate(
    y: pd.Series | Iterable[pd.Series],
    *,
    models: Models | None = None,
    start: PeriodLike | None = None,
    end: PeriodLike | None = None,
    horizon: int | None = None,
    reestimate: int | None = None,
    seed: int = 0,
    pool: PoolRule | None = None,
    core: pd.Series | None = None,
    survey: pd.DataFrame | None = None,
) -> Record:
    """Score models on the forecasts that they would have made in the past.

    Forecast average inflation over the next `horizon` periods from each origin in start..end.

    `y` is inflation, or its vintages, oldest first. Parameters are estimated every `reestimate`
    periods. Both default to a year. `models` are names or specifications, in a list or under
    names of your own. `core` and `survey` give the equal pool its third and fourth members. The
    record so far is published as it grows.
    """
    choice = forecasters.choose(models, pool, core is not None)
    history = History.of(y)
    companions, per_year = checked_companions(history.latest, core, survey), history.per_year
    horizon = per_year if horizon is None else horizon
    reestimate = per_year if reestimate is None else reestimate
    require_integer(horizon, "horizon", 1, LONGEST_YEARS * per_year)
    require_integer(reestimate, "reestimate", 1, LONGEST_YEARS * per_year)
    require_integer(seed, "seed", 0, LARGEST_SEED)
    real_time = history.real_time_from is not None
    design = Design(
        horizon, reestimate, real_time, tuple(choice.models), choice.learned_from, choice.pool
    )
    ledger = _Ledger(history, choice.shown, design, start, end)
    targets = ledger.targets
    # The pool takes about as long as one model.
    pools_share = (choice.pool == "equal") / (1 + len(choice.models))
    if choice.pool == "equal":
        with work.part_of_the_work(0.0, pools_share):
            ledger.take(mixture.mix(history, ledger.asked, targets, companions, [seed])[0])

    def so_far(results: list[Forecasts]) -> None:
        if ledger.enter(results) and ledger.done > ledger.asked.start:
            work.publish(ledger.record())

    tasks = [
        (seed, passes.pass_over(history, rows, reestimate, model, companions))
        for rows in ledger.groups
        for model in choice.models.values()
    ]
    with work.part_of_the_work(pools_share, 1.0):
        ledger.enter(passes.run_passes(targets, tasks, "Forecasting from each past origin", so_far))
    return ledger.record()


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
        self._per_year = history.per_year
        self._reach = EVIDENCE_YEARS * self._per_year + design.horizon - 1
        offered = int(origins.searchsorted(history.real_time_from or origins[0]))
        asked = bounds(origins[offered:], start, end)
        self.asked = range(offered + asked.start, stop := offered + asked.stop)
        if len(self.asked) > MOST_ORIGINS:
            raise InputError(
                f"The record would have {len(self.asked):,} origins and the limit is "
                f"{MOST_ORIGINS:,}; choose a later start.",
                "start",
            )
        self.done = self.asked.start
        if design.rule == "learned":
            # Its first weights need the forecasts of the years before.
            self.done = self._evidence(self.done).start
        self.groups = history.groups(range(self.done, stop), design.reestimate)
        self._names = (*design.members, POOL, BENCHMARK)
        self._percentiles = np.empty((len(self._names), stop, len(LEVELS)))
        self._steps = fan_steps(design.horizon)
        self._windows = survey_windows(self._per_year, design.horizon)
        ahead = [window.ahead() for window in self._windows]
        self.targets = passes.stacked(*ahead, passes.averages(self._steps))
        self._for_surveys = np.empty((len(self._names), stop, len(ahead)))
        self._fans = np.empty((len(self._names), stop, len(self._steps), len(FAN_QUANTILES)))
        self._failures = np.full((len(self._names), stop), "", object)
        self._pools = np.full((stop, len(design.pooled) + 1), np.nan)
        self._pooled = np.isin(design.members, design.pooled)
        self._past_outcomes: list[PastOutcome | None] = [None] * stop
        self._groups_entered = 0
        self._equal_pool: np.ndarray | None = None

    def take(self, equal: mixture.Mixture) -> None:
        """The equal pool, which needs none of the models that are scored beside it."""
        self._equal_pool = equal.percentiles
        self._design = replace(self._design, pooled=tuple(equal.members))
        self._pools = np.full((self.asked.stop, len(equal.members) + 1), np.nan)
        self._pools[self.asked] = np.column_stack([equal.weights, equal.spreads])

    def enter(self, results: list[Forecasts]) -> bool:
        """Whether these leading results complete any further origin."""
        count, before = len(self._design.members), self.done
        complete = len(results) // count if count else len(self.groups)
        for number in range(self._groups_entered, complete):
            rows = self.groups[number]
            group = results[number * count : (number + 1) * count]
            for member, result in enumerate(group):
                self._failures[member, rows] = result.failures
            for row, position in enumerate(rows):
                members = np.array([result.percentiles[row] for result in group])
                self._complete(position, members.reshape(count, len(self.targets), len(LEVELS)))
            self._groups_entered, self.done = number + 1, rows[-1] + 1
        return self.done > before

    def record(self) -> Record:
        span = slice(self.asked.start, self.done)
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
            self._for_surveys[rows, span],
        )

    def _evidence(self, position: int) -> slice:
        """The origins whose outcomes teach the pool at this one."""
        ordinals = self._history.origins.asi8
        ends = ordinals[position] - np.array([self._reach, self._design.horizon - 1])
        return slice(*ordinals.searchsorted(ends).tolist())

    def _complete(self, position: int, members: np.ndarray) -> None:
        """`members` holds the models' percentiles: (models, targets, 99)."""
        known = self._history.known_at(position)
        benchmark = past_year_forecast(known, self._per_year, self._steps)
        surveyed = len(self._windows)
        shares = self.targets[:surveyed].sum(axis=1, keepdims=True)
        benchmark = np.vstack([shares * benchmark[-1], benchmark])
        present = self._failures[:-2, position] == ""
        members[~present] = benchmark
        pooled = benchmark
        if self._equal_pool is not None:
            if self._pools[position, :-1].any():
                pooled = self._equal_pool[position - self.asked.start]
            else:
                self._failures[-2, position] = _NO_MEMBER
        elif self._design.rule == "learned":
            parts, present = members[self._pooled], present[self._pooled]
            if pool := self._pool(position, parts[:, -1], present):
                pooled = pool.combine(parts)
        forecasts = np.array([*members, pooled, benchmark])
        self._percentiles[:, position] = forecasts[:, -1]
        fans = np.stack([quantile(forecasts[:, surveyed:], q) for q in FAN_QUANTILES], -1)
        self._fans[:, position] = fans
        parts_known = [window.known_part(known) for window in self._windows]
        self._for_surveys[:, position] = quantile(forecasts[:, :surveyed], 0.5) + parts_known

    def _pool(self, position: int, members: np.ndarray, present: np.ndarray) -> Pool | None:
        """Scores this origin's forecasts, and learns from the outcomes known by now."""
        horizon = self._design.horizon
        self._past_outcomes[position] = PastOutcome.of(
            members, self._history.first_outcome(position, horizon)
        )
        if not present.any():
            self._failures[-2, position] = _NO_MEMBER
        if not present.any() or position < self.asked.start:
            return None
        past_outcomes = list(filter(None, self._past_outcomes[self._evidence(position)]))
        pool = Pool.learned_from(past_outcomes, horizon, present)
        self._pools[position] = [*pool.weights, pool.spread]
        return pool
