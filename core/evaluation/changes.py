"""Why next year's median differs from the one made at the previous origin."""

import numpy as np
import pandas as pd

from core.errors import InputError
from core.evaluation.mixture import Mixture, around, mixed
from core.evaluation.record import SURVEY
from core.evaluation.scores import quantile
from core.evaluation.today import Today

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
            then = Today.of(earlier, today.start, *map(today.companions.get, ("core", "survey")))
            as_known = then.mixture(then.coming_year, seed).percentiles[-1, year]
            found = {"previous": float(quantile(as_known, 0.5)), "revisions": found["previous"]}
        except InputError:
            pass  # A release with little history says nothing about revisions.
    for name, each in mixture.members.items():
        if np.isfinite(each[:, year]).any():
            members[name] = each[1, [year]]
            found[_CAUSE_OF.get(name, "new_figure")] = _median(members)
    return found


def _median(members: dict[str, np.ndarray]) -> float:
    """The survey's range follows the other members', whichever origin its median is from."""
    rows = [each for name, each in members.items() if name != SURVEY]
    if SURVEY in members:
        rows.append(around(quantile(members[SURVEY], 0.5), np.array(rows)))
    return float(quantile(mixed(np.array(rows))[0], 0.5))
