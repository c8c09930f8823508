"""A series without its seasonal pattern. No value depends on a later one.

A season's factor is a robust average, over the years so far, of its rate less the trend. Arrays
have a column for each period, and rows that look back in time from it, so all periods are
adjusted at once. The constants are fixed, since estimating them would let later data change
earlier values.
"""

import functools
import math
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from core import periods
from core.cautions import is_seasonal

ADJUSTED = (
    "Seasonally adjusted by a robust average of how each month or quarter has differed from the "
    "trend. Each value uses only the data up to its own date, so the first year is not adjusted, "
    "and the next few less well."
)
NEEDLESS = (
    "Adjusting was needless: the series shows no clear seasonal pattern, so it is left nearly or "
    "exactly as it was."
)
UNCLEAR = (
    "The series is too short or too noisy to measure its seasons, so it is left nearly or exactly "
    "as it was, and may still be seasonal."
)

_YEARS = 15
_YEARLY_DISCOUNT = 0.85
_VOTING_YEARS = 4
_OUTLIER = 5.0  # The standard deviations at which a year has lost all its weight.
_NOISE_PERIODS = {12: 24, 4: 16}
_JUMP_YEARS = 8
_SIGNIFICANCE = 0.02
_EQUAL_RATES_IN_A_FREEZE = {12: 3, 4: 2}
_YEARS_TO_CATCH_UP = 5
_ROUNDING = 1e-8  # Relative to the largest rate so far.
_YEARS_TO_RULE_OUT_SEASONS = 5
_FAINT = 0.3  # The mean clarity up to which adjusting was needless, unless seasons are clear today.


class _Seasons(NamedTuple):
    factors: np.ndarray  # What the season adds to each period's rate.
    clarity: np.ndarray  # From 0 for a pattern that could be chance to 1; NaN without evidence.


class _Average(NamedTuple):
    value: np.ndarray
    variance: np.ndarray
    years: np.ndarray  # How many years of equal weight it is worth.


def adjusted(values: pd.Series, units: Literal["index", "rate"]) -> pd.Series:
    """`values` are monthly or quarterly, on a complete PeriodIndex. Gaps stay gaps."""
    factors = _seasons(values, units).factors
    if units == "rate":
        return values - factors
    return values * np.array([math.exp(-total) for total in np.cumsum(factors)])


def notes(values: pd.Series, units: Literal["index", "rate"]) -> tuple[str, ...]:
    """How `adjusted` works, and why it changed little, if it did."""
    per_year = periods.PER_YEAR[periods.frequency_of(values.index)]
    clarity = np.nan_to_num(_seasons(values, units).clarity)
    if clarity.mean() > _FAINT or clarity[-per_year:].min() == 1:
        return (ADJUSTED,)
    rates = values if units == "rate" else np.log(values).diff()
    short = rates.count() < _YEARS_TO_RULE_OUT_SEASONS * per_year - 1
    # Whoever was told that the series is plainly seasonal must not then hear that it is not.
    return ADJUSTED, UNCLEAR if short or is_seasonal(rates) else NEEDLESS


def _seasons(values: pd.Series, units: Literal["index", "rate"]) -> _Seasons:
    per_year = periods.PER_YEAR[periods.frequency_of(values.index)]
    return _seasons_in(values.to_numpy(float).tobytes(), units, per_year)


@functools.lru_cache(maxsize=4)  # `adjusted` and `notes` are asked about the same values in turn.
def _seasons_in(values: bytes, units: Literal["index", "rate"], per_year: int) -> _Seasons:
    rates = np.frombuffer(values)
    if units == "index":
        # NumPy's own logarithm may round differently with the array's length or layout.
        rates = np.diff([math.log(value) for value in rates], prepend=np.nan)
    rounding = _ROUNDING * np.fmax.accumulate(np.abs(rates))
    with np.errstate(divide="ignore", invalid="ignore"):
        # Seasons blur the trend, so all is done again once they are roughly known.
        rough = _estimate(rates, 0.0, rounding, per_year)
        frozen = _frozen(rates, rounding, per_year)
        # A freeze interrupts a pattern. Without one, still prices are evidence against seasons.
        frozen &= rough.clarity[_latest(~frozen)] > 0
        final = _estimate(np.where(frozen, np.nan, rates), rough.factors, rounding, per_year)
    return _Seasons(_suspended(final.factors, frozen, per_year), final.clarity)


def _estimate(
    rates: np.ndarray, guess: np.ndarray | float, rounding: np.ndarray, per_year: int
) -> _Seasons:
    history = _deviations(rates, rates - guess, per_year)
    newest_first = np.argsort(np.isnan(history), axis=0, kind="stable")
    votes = np.take_along_axis(history, newest_first[:_VOTING_YEARS], axis=0)
    # The change on the year holds no season, and twice the variance of the noise.
    squares = (history[0] - votes[1]) ** 2 / 2
    noise = np.maximum(_noise_variance(squares, per_year), rounding**2)
    average = _robust_average(history, _agreed(votes), noise, per_year)

    pattern = _back(average.value, per_year)
    # Where prices move in steps, jumps of the pattern's own size are all the noise there is.
    largest = np.max(np.nan_to_num(pattern) ** 2, axis=0)
    jumps = _mean(np.minimum(_back(squares, _JUMP_YEARS * per_year), largest / 2))
    errors = np.maximum(_back(average.variance, per_year), jumps / _back(average.years, per_year))
    f_ratio = _sum((pattern - _sum(pattern) / per_year) ** 2 / errors) / (per_year - 1)
    clarity = np.clip(f_ratio / _critical_f(squares, per_year) - 1, 0, 1)

    # A season that is known less well than the others is shrunk further, unless it is large.
    signal = np.maximum(f_ratio - 1, 0) * per_year / _sum(1 / errors)
    signal = np.maximum(signal, average.value**2 - 4 * average.variance)
    factors = np.nan_to_num(average.value * clarity * signal / (signal + average.variance))
    # Less their mean over the past year, the factors can never add up to a drift in prices.
    return _Seasons(factors - _sum(_back(factors, per_year)) / per_year, clarity)


def _deviations(rates: np.ndarray, plain: np.ndarray, per_year: int) -> np.ndarray:
    """Row k: the rate of k years ago, less the median of the `plain` rates of a year around it.

    For the current period, that year can only be the past one.
    """
    year = _back(plain, per_year)
    trend = np.where(_count(year) > per_year // 2, _median(year), np.nan)
    ends = np.arange(len(rates)) + per_year // 2 - np.array([[0], [1]])
    centred = _median(trend[np.clip(ends, per_year - 1, len(rates) - 1)])
    history = _back(rates - centred, _YEARS, per_year)
    history[0] = rates - trend
    return history


def _agreed(votes: np.ndarray) -> np.ndarray:
    """The deviation that three of the last four years reach, or both if there are only two.

    So neither one jump nor two makes a season, and a new pattern prevails in its third year.
    """
    none = np.zeros((1, votes.shape[1]))
    of_two = _median(np.vstack([votes, none]))
    return np.where(_count(votes) == 2, of_two, _median(np.vstack([np.nan_to_num(votes), none])))


def _noise_variance(squares: np.ndarray, per_year: int) -> np.ndarray:
    """From the smallest three quarters of the latest `squares`, however long ago they are."""
    known = ~np.isnan(squares)
    ordered = np.sort(_back(np.append(np.nan, squares[known]), _NOISE_PERIODS[per_year]), axis=0)
    smallest = np.arange(len(ordered))[:, None] + 0.5 < 0.75 * _count(ordered)
    variance = _mean(np.where(smallest, ordered, np.nan)) / 0.369  # That mean for N(0, 1).
    return np.where(_count(ordered) >= 3, variance, np.nan)[np.cumsum(known)]


def _robust_average(
    history: np.ndarray, start: np.ndarray, noise: np.ndarray, per_year: int
) -> _Average:
    """Two steps of Tukey's biweight from `start`. Recent and calm years count for more."""
    # An earlier year's noise is measured a year after it, when it lies inside the window.
    variances = np.vstack([noise, _back(noise, _YEARS - 1, per_year)])
    variances = np.where(np.isnan(variances), noise, variances)
    discounts = _YEARLY_DISCOUNT ** np.arange(_YEARS)[:, None]
    weights = np.where(np.isnan(history), np.nan, discounts * noise / variances)
    value, own_weight = start, 1e-3  # The start stands if every year is far from it.
    for _ in range(2):
        kept = weights * np.maximum(1 - (history - value) ** 2 / (_OUTLIER**2 * variances), 0) ** 2
        total = _sum(kept) + own_weight
        value = value + _sum(kept * (history - value)) / total
    variance = (_sum(kept**2 * variances) + own_weight**2 * noise) / total**2
    years = total**2 / (_sum(kept**2) + own_weight**2)
    usable = (_count(history) > 1) & (variance > 0)
    return _Average(np.where(usable, value, np.nan), np.where(usable, variance, np.nan), years)


def _critical_f(squares: np.ndarray, per_year: int) -> np.ndarray:
    from scipy.special import fdtri

    most = _JUMP_YEARS * per_year
    table = fdtri(per_year - 1, np.arange(most + 1), 1 - _SIGNIFICANCE)
    return table[np.minimum(np.cumsum(~np.isnan(squares)), most)]


def _frozen(rates: np.ndarray, rounding: np.ndarray, per_year: int) -> np.ndarray:
    """Whether the rate has stood still for longer than it usually has by this time of year."""
    repeats = np.abs(np.diff(rates, prepend=np.nan)) <= rounding
    run = 1.0 + np.arange(len(rates)) - _latest(~repeats)
    usual = np.nan_to_num(_median(_back(run, _VOTING_YEARS, per_year)[1:]))
    return (run >= _EQUAL_RATES_IN_A_FREEZE[per_year]) & (run > usual)


def _suspended(factors: np.ndarray, frozen: np.ndarray, per_year: int) -> np.ndarray:
    """No factors in a freeze. Those left out are made up slowly, or the index would drift."""
    applied, owed = [], 0.0
    for factor, is_frozen in zip(factors.tolist(), frozen.tolist(), strict=True):
        applied.append(0.0 if is_frozen else factor + owed / (_YEARS_TO_CATCH_UP * per_year))
        owed += factor - applied[-1]
    return np.array(applied)


def _latest(flags: np.ndarray) -> np.ndarray:
    """The position of the latest true flag so far."""
    return np.maximum.accumulate(np.where(flags, np.arange(len(flags)), 0))


def _back(values: np.ndarray, rows: int, step: int = 1) -> np.ndarray:
    """Row k holds the values of k steps earlier, and NaN before the first."""
    padded = np.concatenate([np.full((rows - 1) * step, np.nan), values])
    return np.lib.stride_tricks.sliding_window_view(padded, len(values))[::-step].copy()


def _count(rows: np.ndarray) -> np.ndarray:
    return np.sum(~np.isnan(rows), axis=0)


def _sum(rows: np.ndarray) -> np.ndarray:
    """Row by row, since `np.nansum` chooses its order, and so its rounding, by the shape."""
    return sum(np.where(np.isnan(rows), 0, rows), np.zeros(rows.shape[1]))


def _mean(rows: np.ndarray) -> np.ndarray:
    return _sum(rows) / _count(rows)


def _median(rows: np.ndarray) -> np.ndarray:
    """As `np.nanmedian`, but many times as fast, and silent about a column of NaN."""
    ordered, count, columns = np.sort(rows, axis=0), _count(rows), np.arange(rows.shape[1])
    return (ordered[(count - 1) // 2, columns] + ordered[count // 2, columns]) / 2
