"""Why next year's median differs from the one made at the previous origin."""

import numpy as np
import pandas as pd

from core.errors import InputError
from core.evaluation.mixture import Mixture, around, mixed
from core.evaluation.record import SURVEY
from core.evaluation.scores import LEVELS, quantile
from core.evaluation.today import Today
from core.models.trend_gap import CoreTrend, TrendGap
from core.sample import FEWEST_OBSERVATIONS, published

CAUSES = ("revisions", "new_figure", "core", "survey")
_CAUSE_OF = {"core-trend": "core", SURVEY: "survey"}


def medians(
    today: Today, mixture: Mixture, earlier: pd.Series | None, seed: int
) -> dict[str, float]:
    """The `previous` median, and then the median after each cause in turn has had its effect.

    `mixture` holds the last two origins. The members are brought up to date one group after
    another, so the steps add up to the whole change. Revisions need the `earlier` release.
    """
    if len(mixture.spreads) < 2 or not mixture.weights[0].any():
        return {}
    year = today.sample.per_year - 1
    members = {name: each[0, [year]] for name, each in mixture.members.items()}
    found = {"previous": _median(members)}
    if earlier is not None and earlier.index[-1] == today.history.origins[-2]:
        try:
            core, survey = today.companions.get("core"), today.companions.get("survey")
            then = Today.of(earlier, today.start, core, survey)
            as_known = then.mixture(then.coming_year, seed).percentiles[-1, year]
            found = {"previous": float(quantile(as_known, 0.5)), "revisions": found["previous"]}
        except InputError:
            pass  # A release with little history says nothing about revisions.
    for name, each in mixture.members.items():
        if name == "core-trend" and np.isfinite(each[:, year]).all():
            members[name] = _without_news_on_core(today, each[1, [year]])
            found["new_figure"] = _median(members)
        if np.isfinite(each[:, year]).any():
            members[name] = each[1, [year]]
            found[_CAUSE_OF.get(name, "new_figure")] = _median(members)
    return found


def _without_news_on_core(today: Today, actual: np.ndarray) -> np.ndarray:
    """The core-trend member, had core come in as expected. Its wedge answers to the headline."""
    y, core, origins = today.history.latest, today.companions["core"], today.history.origins
    if (
        pd.isna(core.get(origins[-1]))
        or core.loc[y.index[0] : origins[-2]].count() < FEWEST_OBSERVATIONS + 1
    ):
        return actual
    past = TrendGap().fit(core.where(published(core)), start=y.index[0], end=origins[-2])
    expected = past.forecast(origins[-1].ordinal - past.sample.index[-1].ordinal)["marginal"]
    core = core.mask(core.index == origins[-1], expected.iloc[-1])
    year = today.coming_year[-1:]
    return CoreTrend().quantiles_from_origins(y, origins[-1:], year, LEVELS, core)[0]


def _median(members: dict[str, np.ndarray]) -> float:
    """The survey's range follows the other members', whichever origin its median is from."""
    rows = [each for name, each in members.items() if name != SURVEY]
    if SURVEY in members:
        rows.append(around(quantile(members[SURVEY], 0.5), np.array(rows)))
    return float(quantile(mixed(np.array(rows))[0], 0.5))
