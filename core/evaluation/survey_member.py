"""The professionals' latest survey as a member of the pool."""

import numpy as np
import pandas as pd

from core.evaluation.history import History

_GAP_YEARS = 10


def survey_medians(
    survey: pd.DataFrame, history: History, rows: range, targets: np.ndarray
) -> np.ndarray:
    """(rows, targets); NaN where no survey was out. `survey` is a table `by_origin`.

    Inflation runs at the survey's `next_year` for a year, and at its `later` rate from then on.
    If it asks about another index, the gap between the two over the past ten years is taken off.
    """
    per_year, origins = history.per_year, history.origins[rows]
    rates = survey.reindex(origins)[["next_year", "later"]].to_numpy(float, copy=True)
    if "surveyed" in survey:
        years = _GAP_YEARS * per_year
        surveyed = survey["surveyed"].reindex(pd.period_range(origins[0] - years + 1, origins[-1]))
        for place, row in enumerate(rows):
            own, end = history.known_at(row)[-years:], origins.asi8[place] - origins.asi8[0] + years
            gaps = surveyed.to_numpy()[end - len(own) : end] - own
            gaps = gaps[np.isfinite(gaps)]
            rates[place] -= gaps.mean() if len(gaps) >= per_year else np.nan
    soon, later = targets[:, :per_year].sum(axis=1), targets[:, per_year:].sum(axis=1)
    return rates[:, [0]] * soon + rates[:, [1]] * later
