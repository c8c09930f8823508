"""The pool: an equal mixture of up to four forecasts, widened while its errors run large.

docs/forecast-record.md gives the reasons. Nothing here is estimated or tuned to a country.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import ndtri

from core.evaluation import passes
from core.evaluation.history import History
from core.evaluation.pool import Pool
from core.evaluation.record import SURVEY
from core.evaluation.scores import LEVELS, chance_below, quantile
from core.evaluation.seasons import Unseasoned
from core.evaluation.survey_member import survey_medians
from core.models.als_sv import AdaptiveLeastSquaresSV
from core.models.trend_gap import CoreTrend, TrendGap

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
    seeds: Sequence[int],
) -> list[Mixture]:
    """For each seed, at these of the history's origins. No number depends on the other origins."""
    per_year, ordinals = history.per_year, history.origins.asi8
    # The spread is set by the forecasts for a quarter whose outcomes came in over the past year.
    quarter = _quarter(per_year)
    first = int(ordinals.searchsorted(ordinals[positions[0]] - quarter - per_year + 1))
    rows, every = range(first, positions.stop), _YEARS_IN_A_PASS * per_year
    targets = passes.stacked(targets, passes.averages([quarter]))
    models = member_models(per_year, companions.get("core") is not None)

    def seed_of(name: str, seed: int) -> int:
        # A member without random numbers runs once, however many seeds there are.
        return seed if hasattr(models[name], "seed") else 0

    runs = list(dict.fromkeys((name, seed_of(name, seed)) for seed in seeds for name in models))
    tasks, seen = [], []
    for group in history.groups(rows, every):
        estimated, origins = history.estimated(group[0], every), history.origins[group]
        data = Unseasoned.of(history.editions[group[0]], companions, estimated)
        seen.append((data, origins))
        for name, seed in runs:
            own = passes.taken_by(models[name], data.companions)
            tasks.append((seed, passes.Pass(models[name], data.y, own, estimated, origins)))
    results = passes.run_passes(targets, tasks, "Forecasting with the pool", draws=_DRAWS)

    def member(name: str, seed: int) -> passes.Forecasts:
        own = results[runs.index((name, seed_of(name, seed))) :: len(runs)]
        parts = [
            data.with_seasons(each.percentiles, origins, targets)
            for (data, origins), each in zip(seen, own, strict=True)
        ]
        return passes.Forecasts(np.concatenate(parts), [f for each in own for f in each.failures])

    survey, adjusted = companions.get("survey"), seen[-1][0].factors is not None
    medians = None if survey is None else survey_medians(survey, history, rows, targets)
    return [
        _pooled(history, positions, rows, {n: member(n, seed) for n in models}, medians, adjusted)
        for seed in seeds
    ]


def _quarter(per_year: int) -> int:
    return max(per_year // 4, 1)


def _pooled(
    history: History,
    positions: range,
    rows: range,
    forecasts: Mapping[str, passes.Forecasts],
    medians: np.ndarray | None,
    adjusted: bool,
) -> Mixture:
    """`rows` are the positions and the year before them. `medians` are the survey's."""
    per_year, ordinals, quarter = history.per_year, history.origins.asi8, _quarter(history.per_year)
    members = {name: each.percentiles for name, each in forecasts.items()}
    failures = {name: each.failures for name, each in forecasts.items()}

    def by_origin() -> Iterator[np.ndarray]:
        """(members, targets, 99), one at a time: all of a long record's would take 30 MB."""
        return map(np.array, zip(*members.values(), strict=True))

    one = np.dtype((float, next(iter(members.values())).shape[1:]))
    if medians is not None:
        members[SURVEY] = np.fromiter(map(around, medians, by_origin()), one, len(rows))
        missing = np.isnan(members[SURVEY][:, 0, 0])
        failures[SURVEY] = ["No recent survey is at hand." if each else "" for each in missing]

    pooled = np.fromiter(map(mixed, by_origin()), one, len(rows))
    outcomes = [history.first_outcome(row, quarter) for row in rows]
    scores = ndtri(list(map(chance_below, pooled[:, -1], outcomes)))
    ages = ordinals[positions, None] - ordinals[rows] - quarter
    spreads = np.array([_spread(scores[(age >= 0) & (age < per_year)], per_year) for age in ages])
    asked = np.s_[positions[0] - rows.start :, :-1]
    median = quantile(pooled[asked], 0.5)[..., None]
    return Mixture(
        {name: each[asked] for name, each in members.items()},
        {name: each[asked[0]] for name, each in failures.items()},
        median + spreads[:, None, None] * (pooled[asked] - median),
        spreads,
        adjusted,
    )


def mixed(members: np.ndarray) -> np.ndarray:
    """From (members, targets, 99) to the equal mixture of those that are not NaN."""
    present = members[np.isfinite(members[:, 0, 0])]
    if not len(present):
        return np.full((members.shape[1], len(LEVELS)), np.nan)
    return Pool(np.full(len(present), 1 / len(present))).combine(present)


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
