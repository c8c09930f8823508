"""Patterns in rates that the models would mistake for news: seasons, overlaps, breaks, levels.

They are judged from the rates themselves, so every result repeats them, however its data came.
"""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd

from core import periods

_FEWEST_YEARS = 3
_FEWEST_VALUES = 10
_LOWEST_USUAL_LEVEL = 40
_RECENT_YEARS = 20
_SIGNIFICANCE = 0.001
_SEASONAL_SHARE = 0.2

# A break is a log change this large, and this many times the usual one around it.
BREAK, _BREAK_MULTIPLE = 0.2, 20


def cautions_on(rates: pd.Series, known: Mapping[str, object]) -> tuple[str, ...]:
    """`known` is what `PriceSeries.inflation` said of the rates, in their `attrs`."""
    frequency = periods.frequency_of(rates.index)
    unit, seasons = periods.UNIT[frequency], periods.PER_YEAR[frequency]
    if looks_like_an_index(rates.dropna(), seasons):
        return (
            "These values look like the levels of a price index, but they are taken as rates in "
            "percent a year, so no result makes sense; give the index's inflation instead.",
        )
    found = []
    if not known.get("adjusted") and is_seasonal(rates):
        found.append(
            f"The series is plainly seasonal, and the models would take each {unit}'s usual rise "
            "or fall for news; adjust it, or use the publisher's adjusted series."
        )
    if seasons > 1 and (known.get("overlapping") or _overlap(rates, seasons, known)):
        found.append(
            f"These look like 12-month rates, which overlap from one {unit} to the next. The "
            "models would mistake that for persistence; use the price index if you can."
        )
    logs = np.log1p(rates.clip(lower=-99.999) / 100) if known.get("compounded") else rates / 100
    if len(jumps := breaks(logs / seasons)):
        change = math.expm1(min(jumps.iloc[0], 100))
        found.append(
            f"The index {'rises' if change > 0 else 'falls'} by {abs(change):.0%} in "
            f"{periods.in_words(jumps.index[0])}, far more than around it; check for a typing "
            "error or a change of base year."
        )
    return tuple(found)


def is_seasonal(rates: pd.Series) -> bool:
    """Whether the time of year plainly matters for inflation over the last twenty years.

    A Kruskal-Wallis test on the rates less their centred yearly average. The season must also
    explain a fifth of the ranks' variance, as official adjustment leaves significant traces.
    """
    from scipy.special import chdtrc

    seasons = periods.PER_YEAR[periods.frequency_of(rates.index)]
    rates = rates.iloc[-_RECENT_YEARS * seasons :]
    if seasons == 1 or rates.count() < _FEWEST_YEARS * seasons - 1:
        return False
    trend = rates.rolling(seasons, center=True, min_periods=seasons // 2 + 1).mean()
    deviations = (rates - trend).dropna()
    if not deviations.std() > 1e-9 * rates.abs().max():
        return False
    ranks = deviations.rank()
    share = ranks.groupby(ranks.index.asi8 % seasons).transform("mean").var() / ranks.var()
    significant = chdtrc(seasons - 1, (len(ranks) - 1) * share) < _SIGNIFICANCE
    return bool(significant and share > _SEASONAL_SHARE)


def looks_like_an_index(values: pd.Series, seasons: int) -> bool:
    """An index is large beside its own steps, or else rises almost without fail."""
    if len(values) < _FEWEST_VALUES or values.min() <= 0 or values.nunique() < 3:
        return False
    steps = np.diff(np.log(values.to_numpy()))
    rising, usual_step = (steps > 0).mean(), np.median(np.abs(steps)) * seasons**0.5
    if values.iloc[-1] > _LOWEST_USUAL_LEVEL:
        return bool(usual_step < 0.04 or rising > 0.9)
    return bool(usual_step < 0.04 and rising > 0.75)


def _overlap(rates: pd.Series, seasons: int, known: Mapping[str, object]) -> bool:
    """A 12-month rate changes when a shock enters and again, the other way, when it drops out a
    year later. A one-period rate takes the shock back in the very next period.
    """
    changes = rates.diff().rank()
    if changes.count() < _FEWEST_YEARS * seasons or changes.iloc[seasons:-seasons].nunique() < 2:
        return False
    with np.errstate(all="ignore"):
        next_period, next_year = changes.autocorr(1), changes.autocorr(seasons)
    if known.get("overlapping") is False:
        # Rates made from an index can have been averaged since, but that needs more evidence.
        return bool(next_period > 0 and next_year < -max(0.25, 3.5 / changes.count() ** 0.5))
    return bool(next_period > -0.15 and next_year < -0.2)


def breaks(changes: pd.Series) -> pd.Series:
    """The log changes that look like a slipped decimal mark or a new base year."""
    sizes = changes.abs()
    usual = sizes.rolling(13, center=True, min_periods=5).median()
    return changes[(sizes > BREAK) & (sizes > _BREAK_MULTIPLE * usual)]
