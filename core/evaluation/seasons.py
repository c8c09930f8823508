"""The pool's members on a seasonal series: they forecast it adjusted, and the seasons return."""

import numpy as np
import pandas as pd

from core import periods
from core.cautions import is_seasonal
from core.data import seasonal_adjustment
from core.evaluation import passes

NOTE = (
    "The pool's members see the series without its seasonal pattern, and last year's pattern is "
    "added to their forecasts."
)


def needs_adjusting(y: pd.Series, known_until: pd.Period) -> bool:
    return not y.attrs.get("adjusted") and is_seasonal(y.loc[:known_until])


def run_without_seasons(
    targets: np.ndarray, seed: int, task: passes.Pass, draws: int
) -> passes.Forecasts:
    """`passes.run_pass`. Neither the decision nor the adjustment looks past an origin."""
    if not needs_adjusting(task.y, task.estimated):
        return passes.run_pass(targets, seed, task, draws=draws)
    y = _adjusted(task.y)
    companions = {
        name: _adjusted(each) if needs_adjusting(each, task.estimated) else each
        for name, each in task.companions.items()
    }
    found = passes.run_pass(targets, seed, task._replace(y=y, companions=companions), draws=draws)
    per_year, factors = periods.PER_YEAR[periods.frequency_of(y.index)], (task.y - y).fillna(0)
    for percentiles, origin in zip(found.percentiles, task.origins, strict=True):
        last_year = factors.loc[:origin].to_numpy()[-per_year:]
        percentiles += (targets @ np.resize(last_year - last_year.mean(), targets.shape[1]))[
            :, None
        ]
    return found


def _adjusted(rates: pd.Series) -> pd.Series:
    return seasonal_adjustment.adjusted(rates, "rate")
