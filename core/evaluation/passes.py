"""One model's forecasts from some origins. The record, the outlook and the pool all come from here.

What is forecast is a set of `targets`: rows of weights on the periods ahead, such as 1/12 on each
of the next twelve months.
"""

import functools
import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from core.evaluation.forecasters import (
    FAILURES,
    cause_of,
    has_short_cut,
    paths_by_origin,
    simulated_paths,
)
from core.evaluation.history import History
from core.evaluation.scores import LEVELS
from core.forecasts import row_quantiles
from core.runtime.keeping import run_kept_chunks

DRAWS = 2000

# These speak of the end of the data or of its source, and enter no forecast.
_WORDS_ONLY = ("notes", "source", "stamps", "stale", "stale_at")


def averages(steps: Sequence[int]) -> np.ndarray:
    """Targets: the average over the next so many periods."""
    lengths = np.array(steps)[:, None]
    return (np.arange(lengths.max()) < lengths) / lengths


def stacked(*targets: np.ndarray) -> np.ndarray:
    reach = max(each.shape[1] for each in targets)
    return np.vstack([np.pad(each, ((0, 0), (0, reach - each.shape[1]))) for each in targets])


class Pass(NamedTuple):
    """One estimation, and one pass of the filter."""

    model: Any
    y: pd.Series
    companions: Mapping[str, Any]
    estimated: pd.Period
    origins: pd.PeriodIndex


@dataclass(frozen=True)
class Forecasts:
    percentiles: np.ndarray
    """(origins, targets, 99)"""
    failures: list[str]
    """For each origin, why it has no forecast; empty if it has one."""


def pass_over(
    history: History, rows: list[int], every: int, model: Any, companions: Mapping[str, Any]
) -> Pass:
    """`rows` are one of `history.groups`. A model gets the companions that its `fit` names."""
    first = rows[0]
    own = taken_by(model, companions)
    return Pass(
        model, history.editions[first], own, history.estimated(first, every), history.origins[rows]
    )


def taken_by(model: Any, companions: Mapping[str, Any]) -> dict[str, Any]:
    takes = inspect.signature(model.fit).parameters if hasattr(model, "fit") else ()
    return {name: each for name, each in companions.items() if name in takes and each is not None}


def run_passes(
    targets: np.ndarray,
    seeded: Sequence[tuple[int, Pass]],
    stage: str,
    so_far: Callable[[list[Forecasts]], None] | None = None,
    draws: int = DRAWS,
) -> list[Forecasts]:
    """Each pass with its seed. It is given only the data up to its last origin.

    That is all that its key holds. So with a disk cache a new month repeats just the last passes,
    and a revision those from the revised period on.
    """
    sources = {id(each): each for _, task in seeded for each in (task.y, *task.companions.values())}
    known = functools.cache(lambda identity, last: _known_by(sources[identity], last))
    items = []
    for seed, task in seeded:
        last = task.origins[-1]
        companions = {name: known(id(each), last) for name, each in task.companions.items()}
        items.append((seed, task._replace(y=known(id(task.y), last), companions=companions)))
    return run_kept_chunks(functools.partial(_run_seeded, targets, draws), items, stage, so_far)


def _run_seeded(targets: np.ndarray, draws: int, item: tuple[int, Pass]) -> Forecasts:
    return run_pass(targets, *item, draws)


def _known_by(data: Any, last: pd.Period) -> Any:
    if (known := data.loc[:last]).empty:
        return data  # The model's refusal says when it begins.
    known.attrs = {name: each for name, each in data.attrs.items() if name not in _WORDS_ONLY}
    if gaps := known.attrs.get("bridged"):
        known.attrs["bridged"] = tuple(g for g in gaps if pd.Period(g).asfreq(last.freq) <= last)
    return known


def run_pass(targets: np.ndarray, seed: int, task: Pass, draws: int = DRAWS) -> Forecasts:
    """A failure costs only the origins at which it would have happened then."""
    one_pass = has_short_cut(task.model, "simulate_from_origins")
    closed_form = has_short_cut(task.model, "quantiles_from_origins")

    def attempt(origins: pd.PeriodIndex) -> Forecasts:
        asked = origins.union(pd.PeriodIndex([task.estimated])) if one_pass else origins
        try:
            with np.errstate(all="ignore"):
                percentiles = percentiles_at(asked)[-len(origins) :]
        except FAILURES as error:
            # Each call estimates on the same data, so one that fails there fails for all.
            if len(origins) > 1 and not (one_pass and attempt(asked[:1]).failures[0]):
                parts = [attempt(origins[i : i + 1]) for i in range(len(origins))]
                rows = np.concatenate([part.percentiles for part in parts])
                return Forecasts(rows, [part.failures[0] for part in parts])
            nothing = np.full((len(origins), len(targets), len(LEVELS)), np.nan)
            return Forecasts(nothing, [cause_of(error)] * len(origins))
        failed = ~np.isfinite(percentiles).all(axis=(1, 2))
        percentiles[failed] = np.nan
        why = "It has too little recent data." if closed_form else "Its forecasts explode."
        return Forecasts(percentiles, [why if each else "" for each in failed])

    def percentiles_at(origins: pd.PeriodIndex) -> np.ndarray:
        model, y, horizon = task.model, task.y.loc[: origins[-1]], targets.shape[1]
        if closed_form:
            return model.quantiles_from_origins(y, origins, targets, LEVELS, **task.companions)
        if one_pass:
            futures = paths_by_origin(model, y, origins, horizon, draws, seed)
        else:
            fits = (model.fit(y.loc[:t], **_up_to(t, task.companions)) for t in origins)
            futures = (simulated_paths(fit, horizon, draws, seed) for fit in fits)
        return np.array([_percentiles(targets @ paths) for paths in futures])

    return attempt(task.origins)


def _up_to(origin: pd.Period, companions: Mapping[str, Any]) -> dict[str, Any]:
    return {name: each.loc[:origin] for name, each in companions.items()}


def _percentiles(draws: np.ndarray) -> np.ndarray:
    return row_quantiles(draws, LEVELS.tolist()) + 0 * draws.sum()  # NaN if any draw is.
