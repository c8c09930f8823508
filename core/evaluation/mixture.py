"""The pool: an equal mixture of up to four forecasts, widened while its errors run large.

docs/forecast-record.md gives the reasons. Nothing here is estimated or tuned to a country.
"""

import functools
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import ndtri

from core.evaluation import passes, seasons
from core.evaluation.history import History
from core.evaluation.pool import Pool
from core.evaluation.record import SURVEY
from core.evaluation.scores import LEVELS, chance_below, quantile
from core.evaluation.survey_member import survey_medians
from core.models.als_sv import AdaptiveLeastSquaresSV
from core.models.trend_gap import CoreTrend, TrendGap
from core.runtime import work

_DRAWS = 4000
_MONTHLY_NSR = 20.0
# The members estimate nothing. This only says how often als-sv takes its prior's scale afresh.
_YEARS_IN_A_PASS = 5


@dataclass(frozen=True, eq=False)
class Mixture:
    """The pool and its members at some origins. A member without a forecast has NaN."""

    members: dict[str, np.ndarray]
    """(origins, targets, 99)"""
    failures: dict[str, list[str]]
    """For each origin, why the member is left out; empty if it is in."""
    percentiles: np.ndarray
    """(origins, targets, 99)"""
    spreads: np.ndarray
    adjusted: bool
    """Whether the members saw the series without its seasons at the last origin."""

    @property
    def weights(self) -> np.ndarray:
        """(origins, members)"""
        present = np.array(list(self.failures.values())).T == ""
        return present / np.maximum(present.sum(axis=1, keepdims=True), 1)


def member_models(per_year: int, with_core: bool) -> dict[str, Any]:
    """The variances of als-sv's steps grow with the period's length."""
    root = math.sqrt(12 / per_year)
    held = AdaptiveLeastSquaresSV(1, _MONTHLY_NSR / root, 0.133 * root, 6.0, stationary=True)
    models = {"als-sv": held, "trend-gap": TrendGap()}
    return models | ({"core-trend": CoreTrend()} if with_core else {})


def mix(
    history: History,
    positions: range,
    targets: np.ndarray,
    companions: Mapping[str, Any],
    seed: int,
) -> Mixture:
    """At these of the history's origins. No number depends on which others are asked for."""
    per_year, ordinals = history.per_year, history.origins.asi8
    # The spread is set by the forecasts for a quarter whose outcomes came in over the past year.
    quarter = max(per_year // 4, 1)
    first = int(ordinals.searchsorted(ordinals[positions[0]] - quarter - per_year + 1))
    rows, every = range(first, positions.stop), _YEARS_IN_A_PASS * per_year
    targets = passes.stacked(targets, passes.averages([quarter]))

    models = member_models(per_year, companions.get("core") is not None)
    tasks = [
        passes.pass_over(history, group, every, model, companions)
        for group in history.groups(rows, every)
        for model in models.values()
    ]
    run = functools.partial(seasons.run_without_seasons, targets, seed, draws=_DRAWS)
    results = work.run_chunks(run, tasks, "Forecasting with the pool")
    members, failures = {}, {}
    for number, name in enumerate(models):
        own = results[number :: len(models)]
        members[name] = np.concatenate([each.percentiles for each in own])
        failures[name] = [failure for each in own for failure in each.failures]
    if (survey := companions.get("survey")) is not None:
        medians = survey_medians(survey, history, rows, targets)
        others = np.stack(list(members.values()), axis=1)
        members[SURVEY] = np.array(list(map(around, medians, others)))
        missing = np.isnan(members[SURVEY][:, 0, 0])
        failures[SURVEY] = ["No recent survey is at hand." if each else "" for each in missing]

    pooled = np.array(list(map(mixed, np.stack(list(members.values()), axis=1))))
    outcomes = [history.first_outcome(row, quarter) for row in rows]
    scores = ndtri(list(map(chance_below, pooled[:, -1], outcomes)))
    ages = ordinals[positions, None] - ordinals[rows] - quarter
    spreads = np.array([_spread(scores[(age >= 0) & (age < per_year)], per_year) for age in ages])
    asked = np.s_[positions[0] - first :, :-1]
    median = quantile(pooled[asked], 0.5)[..., None]
    return Mixture(
        {name: each[asked] for name, each in members.items()},
        {name: each[asked[0]] for name, each in failures.items()},
        median + spreads[:, None, None] * (pooled[asked] - median),
        spreads,
        seasons.needs_adjusting(tasks[-1].y, tasks[-1].estimated),
    )


def mixed(members: np.ndarray) -> np.ndarray:
    """From (members, targets, 99) to the equal mixture of those that are not NaN."""
    present = members[np.isfinite(members[:, 0, 0])]
    if not len(present):
        return np.full((members.shape[1], len(LEVELS)), np.nan)
    pool = Pool(np.full(len(present), 1 / len(present)))
    return np.array([pool.combine(target) for target in present.swapaxes(0, 1)])


def around(medians: np.ndarray, others: np.ndarray) -> np.ndarray:
    """The survey gives no range, so it borrows the average of the other members'."""
    present = others[np.isfinite(others[:, 0, 0])]
    shape = present.mean(axis=0) if len(present) else others[0]
    return shape + (medians - quantile(shape, 0.5))[:, None]


def _spread(scores: np.ndarray, per_year: int) -> float:
    """The root mean square of the normal scores, and at least 1. One a year is too few to judge."""
    if per_year == 1:
        return 1.0
    return math.sqrt(max(1 + np.nansum(scores**2 - 1) / per_year, 1))
