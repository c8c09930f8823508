"""What every model says today, and what their pool says."""

import functools
import inspect
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from core import display
from core.doubts import doubts_about
from core.errors import InputError, require_integer, require_one_of
from core.evaluation import forecasters, passes, scores, year_ahead
from core.evaluation.forecasters import FAILURES, Models, cause_of
from core.evaluation.pool import Pool
from core.evaluation.record import POOL, PoolRule, Record, require_record_of
from core.evaluation.today import Today
from core.forecasts import LARGEST_SEED
from core.periods import PeriodLike
from core.result import Result
from core.runtime import work
from core.sample import Sample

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
    """The coming year by every model and by the pool, as the record forecasts it at this origin.

    A learned pool takes its weights and spread from a `record` of it; without one, its models
    count alike. The equal pool needs no record.
    """

    sample: Sample
    _opinions: dict[str, _Opinion]
    failures: dict[str, str]
    """Why a model is missing."""
    _pooled: tuple[str, ...]
    """The members of a learned pool."""
    _equal_pool: np.ndarray | None = None

    @property
    def names(self) -> tuple[str, ...]:
        """The forecasters that could be fitted, with the pool first if there is one."""
        return (POOL,) * (len(self._pooled) > 1 or self._equal_pool is not None) + tuple(
            self._opinions
        )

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
        return year_ahead.fan(self.sample, self._percentiles(name, record))

    def chances(self, levels: Sequence[float], record: Record | None = None) -> pd.DataFrame:
        """The probability that next year's inflation lies in each interval that `levels` mark."""
        years = {name: self._percentiles(name, record)[-1] for name in self.names}
        return year_ahead.chances(years, levels)

    def __repr__(self) -> str:
        return f"<Outlook: {self.sample.name} from {self.sample.index[-1]}>"

    def _repr_html_(self) -> str:
        title = f"Outlook: {self.sample.name} from {self.sample.index[-1]}, with 90% bands"
        warnings = (f"{name}: {' '.join(notes)}" for name, notes in self.warnings.items())
        failures = (f"{name} is left out. {why}" for name, why in self.failures.items())
        table = display.table(self.table()[_COLUMNS[:6]], "z,.1f")
        return display.card(title, table, notes=(*self.notes, *warnings, *failures))

    def _percentiles(self, name: str, record: Record | None) -> np.ndarray:
        require_one_of(name, self.names, "name")
        if record is not None:
            require_record_of(self.sample, record)
        if name != POOL:
            return self._opinions[name].percentiles
        if self._equal_pool is not None:
            return self._equal_pool
        weights, spread = np.ones(len(self._pooled)), 1.0
        if record is not None and record.rule == "learned":
            latest = record.between(end=self.sample.index[-1]).weights().iloc[-1]
            if (earned := latest.reindex(list(self._pooled)).fillna(0)).sum() > 0:
                weights, spread = earned.to_numpy(), latest["spread"]
        pool = Pool(weights / weights.sum(), spread)
        return pool.combine(np.stack([self._opinions[each].percentiles for each in self._pooled]))


def outlook(
    y: pd.Series,
    *,
    models: Models | None = None,
    start: PeriodLike | None = None,
    readings: Sequence[float] = (),
    annualised: bool = False,
    seed: int = 0,
    pool: PoolRule | None = None,
    core: pd.Series | None = None,
    survey: pd.DataFrame | None = None,
) -> Outlook:
    """Every model's forecast for the coming year, beside the pool's.

    Fit each model, given as for `evaluate`. The outlook so far is published as it grows.

    `readings` are supposed to follow the data: percent changes on the period before, as releases
    give them, or with `annualised` rates like those of `y`.
    """
    require_integer(seed, "seed", 0, LARGEST_SEED)
    choice = forecasters.choose(models, pool, core is not None, seed)
    if choice.pool is None and len(choice.models) > 1:
        choice = forecasters.choose(models, "learned", core is not None, seed)
    today = Today.of(y, start, core, survey, readings, annualised)
    names, equal, left_out = list(choice.models), None, {}
    if choice.pool == "equal":
        try:
            with work.part_of_the_work(0.0, 0.1):
                equal = today.mixture(today.coming_year, seed).percentiles[-1]
        except InputError as error:
            left_out[POOL] = str(error)

    def gathered(results: list[_Opinion | str]) -> Outlook:
        found = dict(zip(names, results, strict=False))
        opinions = {name: each for name, each in found.items() if isinstance(each, _Opinion)}
        failures = {name: each for name, each in found.items() if isinstance(each, str)}
        pooled = tuple(name for name in opinions if name in choice.learned_from)
        return Outlook(today.sample, opinions, left_out | failures, pooled, equal)

    def so_far(results: list[_Opinion | str]) -> None:
        if (partial := gathered(results))._opinions:
            work.publish(partial)

    opinion, specifications = functools.partial(_opinion, today, seed), list(choice.models.values())
    whole = gathered(work.run_chunks(opinion, specifications, "Fitting the models", so_far))
    if not whole.names:
        raise InputError(next(iter(whole.failures.values())), "series")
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


def _opinion(today: Today, seed: int, model: Any) -> _Opinion | str:
    """The forecast is the record's, with parameters from the start of the year. The facts on the
    long run and the newest figure are from a fit to all the data.
    """
    history, companions = today.history, passes.taken_by(model, today.companions)
    task = passes.pass_over(
        history, [len(history.origins) - 1], history.per_year, model, companions
    )
    forecast = passes.run_pass(today.coming_year, seed, task)
    if forecast.failures[0]:
        return forecast.failures[0]
    percentiles = forecast.percentiles[0]
    try:
        if today.start is None or "start" not in inspect.signature(model.fit).parameters:
            fit = model.fit(history.latest, **companions)
        else:
            fit = model.fit(today.y, start=today.start, **companions)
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
