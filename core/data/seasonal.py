"""Patterns in a series that the models would mistake for news: seasons, overlaps and breaks."""

import math
import re
from dataclasses import replace

import numpy as np
import pandas as pd

from core import periods
from core.data.series import PriceSeries
from core.errors import InputError, quoted

ADJUSTED = (
    "Seasonally adjusted with a Kalman filter for a trend and slowly changing seasonal factors. "
    "Each value uses only the data up to its own date, so the first years are adjusted less well."
)

_FEWEST_YEARS = 3
_RECENT_YEARS = 20
_SIGNIFICANCE = 0.001
_SEASONAL_SHARE = 0.2

# Variances, as multiples of that of one period's passing shock to inflation.
_TREND_DRIFT_A_YEAR = 0.2
_SEASONAL_DRIFT_A_YEAR = 0.05
_SEASONAL_PRIOR = 5.0
_DIFFUSE = 1e6
_OUTLIER = 2.5

# A break is a log change this large, and this many times the usual one around it.
_BREAK, _BREAK_MULTIPLE = 0.2, 20

_SAYS_TWELVE_MONTHS = re.compile(
    r"12.month|year.(on|over).year|previous year|year ago|(\b|_)y(o|/|-o-)y\b|\.anr\b|_pc1\b",
    re.IGNORECASE,
)


def is_seasonal(series: PriceSeries) -> bool:
    """Whether the time of year plainly matters for inflation over the last twenty years.

    A Kruskal-Wallis test on the rates less their centred yearly average. The season must also
    explain a fifth of the ranks' variance, as official adjustment leaves significant traces.
    """
    from scipy.special import chdtrc

    seasons = periods.PER_YEAR[series.frequency]
    rates = series.values
    if series.units == "index":
        rates = np.log(rates.where(rates > 0)).diff()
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


def adjust(series: PriceSeries) -> PriceSeries:
    """The series without its seasonal pattern. No value depends on a later one."""
    if ADJUSTED in series.notes:
        return series
    seasons = periods.PER_YEAR[series.frequency]
    if seasons == 1:
        raise InputError(
            f"{quoted(series.id)} is annual, so it has no seasons; use it as it is.", "series"
        )
    values = series.values.tolist()
    if series.units == "index":
        series.require_positive(series.values)
        factors = _filtered_factors([math.log(value) for value in values], seasons, cumulates=True)
        adjusted = [value * math.exp(-f) for value, f in zip(values, factors, strict=True)]
    else:
        factors = _filtered_factors(values, seasons, cumulates=False)
        adjusted = [value - f for value, f in zip(values, factors, strict=True)]
    return replace(
        series,
        values=pd.Series(adjusted, series.values.index, name=series.values.name),
        notes=(*series.notes, ADJUSTED),
    )


def _filtered_factors(values: list[float], seasons: int, cumulates: bool) -> list[float]:
    """The seasonal factor of each period, as estimated in that period.

    The state is the adjusted value, trend inflation, and factors that sum to zero. The variance
    ratios are fixed, since estimating them would let later data change earlier values.
    """
    size = 2 + seasons
    centring = np.eye(seasons) - 1 / seasons
    step = np.eye(size)
    step[0, :2] = cumulates, 1
    shocks = np.zeros((size, size))
    shocks[0, 0], shocks[1, 1] = 1, _TREND_DRIFT_A_YEAR / seasons
    shocks[2:, 2:] = _SEASONAL_DRIFT_A_YEAR / seasons * centring
    state, covariance = np.zeros(size), np.zeros((size, size))
    covariance[0, 0] = covariance[1, 1] = _DIFFUSE
    # Seasons in the rates add up to wider and smoother swings in the index.
    summed = np.linalg.pinv(np.eye(seasons) - np.roll(np.eye(seasons), 1, axis=0))
    covariance[2:, 2:] = _SEASONAL_PRIOR * (summed @ summed.T if cumulates else centring)

    factors, usual = [], 0.0
    for t, value in enumerate(values):
        season = 2 + t % seasons
        state, covariance = step @ state, step @ covariance @ step.T + shocks
        if not math.isnan(value):
            error = value - values[0] - state[0] - state[season]
            variance = covariance[0, 0] + 2 * covariance[0, season] + covariance[season, season]
            surprise = abs(error) / math.sqrt(variance)
            if t > 2 * seasons and surprise > _OUTLIER * usual > 0:
                # A devaluation or a tax rise is a large shock, not next year's season.
                excess = variance * ((surprise / (_OUTLIER * usual)) ** 2 - 1)
                covariance[0, 0] += excess
                variance += excess
            usual += (surprise - usual) / min(t + 1, 2 * seasons)
            shared = covariance[0] + covariance[season]
            state = state + shared * (error / variance)
            covariance = covariance - np.outer(shared, shared) / variance
        factors.append(float(state[season]))
    return factors


def looks_like_twelve_month_rates(series: PriceSeries) -> bool:
    """Whether monthly or quarterly rates each seem to cover a whole year.

    Such a rate changes when a shock enters and again, the other way, when it drops out a year
    later. A one-period rate takes the shock back in the very next period.
    """
    seasons = periods.PER_YEAR[series.frequency]
    if series.units != "rate" or seasons == 1:
        return False
    if _SAYS_TWELVE_MONTHS.search(series.title):
        return True
    changes = series.values.diff().rank()
    if changes.count() < _FEWEST_YEARS * seasons or changes.iloc[seasons:-seasons].nunique() < 2:
        return False
    return bool(changes.autocorr(1) > -0.15 and changes.autocorr(seasons) < -0.2)


def _breaks(series: PriceSeries) -> pd.Series:
    """The log changes of an index that look like a slipped decimal mark or a new base year."""
    changes = np.log(series.values[series.values > 0]).diff()
    sizes = changes.abs()
    usual = sizes.rolling(13, center=True, min_periods=5).median()
    # After a gap, a large change is no surprise.
    adjacent = np.diff(changes.index.asi8, prepend=0) == 1
    return changes[adjacent & (sizes > _BREAK) & (sizes > _BREAK_MULTIPLE * usual)]


def cautions(series: PriceSeries) -> tuple[str, ...]:
    """What to tell someone who is about to fit a model to the series."""
    unit = periods.UNIT[series.frequency]
    found = []
    if ADJUSTED not in series.notes and is_seasonal(series):
        found.append(
            f"The series is plainly seasonal, and the models would take each {unit}'s usual rise "
            "or fall for news; adjust it, or use the publisher's adjusted series."
        )
    if looks_like_twelve_month_rates(series):
        found.append(
            f"These look like 12-month rates, which overlap from one {unit} to the next. The "
            "models would mistake that for persistence; use the price index if you can."
        )
    if series.units == "index" and len(breaks := _breaks(series)):
        change = math.expm1(breaks.iloc[0])
        found.append(
            f"The index {'rises' if change > 0 else 'falls'} by {abs(change):.0%} in "
            f"{periods.in_words(breaks.index[0])}, far more than around it; check for a typing "
            "error or a change of base year."
        )
    return tuple(found)
