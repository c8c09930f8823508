"""How likely a series' numbers are in each of the units.

In any units, a value is a sum of one-period inflation rates over some window: an index wanders
like a growing sum, a year-to-date change restarts each January, and 12-month changes overlap.
One loose model of those rates (noise, a drifting trend and seasons, in several mixes and at any
scale) therefore gives a likelihood for all of them. `python -m benchmarks.units` scores it.
"""

import functools
import itertools

import numpy as np
import pandas as pd

from core import periods
from core.data.reader.units import MEANINGS, FileUnits, log_changes

_STRETCH = {12: 48, 4: 24, 1: 16}
"""How many values share one level and scale of inflation, by the periods in a year."""
_MOST_STRETCHES = 16
_SCALES = np.linspace(-3.5, 4, 16)
"""Of the noise, in logs, around what is usual at that level of inflation."""
_TAILS = 4
_TRUST = 0.7
"""The model is rough, so its evidence is discounted."""


def log_likelihoods(values: pd.Series, choices: list[FileUnits]) -> dict[FileUnits, float]:
    """Up to a constant."""
    per_year = periods.PER_YEAR[periods.frequency_of(values.index)]
    numbers, times, size = values.to_numpy(float), values.index.asi8, _STRETCH[per_year]
    ends = range(len(numbers), min(size // 2, len(numbers) - 1), -size)[:_MOST_STRETCHES]
    stretches = [slice(max(0, end - size), end) for end in ends]
    step = rounding_step(numbers)
    # The stretches of one series are alike, so they are far from independent evidence.
    weight = _TRUST / len(stretches) ** 0.5
    return {
        units: weight
        * sum(_stretch(numbers[s], times[s], units, per_year, step) for s in stretches)
        for units in choices
    }


def rounding_step(numbers: np.ndarray) -> float:
    """0.1 for numbers with one decimal."""
    for decimals in range(6):
        if np.abs(numbers - numbers.round(decimals)).max() < 1e-9:
            return 10.0**-decimals
    return 1e-6


def _stretch(
    numbers: np.ndarray, times: np.ndarray, units: FileUnits, per_year: int, step: float
) -> float:
    """The log density of the numbers: that of the sums they stand for, times the Jacobian."""
    ends = times - times[0] // per_year * per_year + per_year
    if units == "rate":
        sums, starts, slopes = numbers / per_year, ends - 1, np.full(len(ends), 1 / per_year)
        # Smooth and high would describe any index.
        kinds = (False, True) if np.median(numbers) < 30 else (False,)
        either = [_sums(sums, starts, ends, step * slopes, per_year, smooth=s) for s in kinds]
        return float(np.logaddexp.reduce(either) - np.log(2) + np.log(slopes).sum())
    if units == "index":
        logs, slopes = np.log(numbers), 100 / numbers[1:]
        first = np.logaddexp(_student(logs[0], 4.68, 0.25) - 0.3, _student(logs[0], 4.6, 2) - 1.4)
        rest = _sums(
            100 * np.diff(logs), ends[:-1], ends[1:], step * slopes, per_year, volatile=0.1
        )
        return float(first - logs[0] + rest + np.log(slopes).sum())
    span = MEANINGS[units].span
    lengths = ends % per_year + 1 if span == "december" else per_year if span == "year" else 1
    sums, slopes = log_changes(numbers, units), 100 / (numbers - MEANINGS[units].floor)
    return _sums(sums, ends - lengths, ends, step * slopes, per_year) + np.log(slopes).sum()


def _sums(
    sums: np.ndarray,
    starts: np.ndarray,
    ends: np.ndarray,
    steps: np.ndarray,
    per_year: int,
    *,
    smooth: bool = False,
    volatile: float = 0.005,
) -> float:
    """The log density of sums of rates over the windows (start, end], each rounded to a step.

    `volatile` is the chance of an item, such as fuel, with ten times the usual noise.
    """
    if not len(sums):
        return 0.0
    lengths = ends - starts
    inflation = per_year * sums.sum() / lengths.sum()
    level = _usual_inflation(inflation) + np.log(per_year / lengths[0])
    # Noise grows with inflation: about 0.2% a month at 2% a year, and 1.2% at 60%.
    usual = (0.16 + 0.017 * abs(inflation)) * (12 / per_year) ** 0.6
    whiten, spreads = _predictors(tuple(starts.tolist()), tuple(ends.tolist()), per_year, smooth)
    errors = (whiten @ sums)[:, None, 1:]
    scales = usual * np.exp(_SCALES)[:, None] * spreads[:, None, 1:]
    fits = _student(errors, 0, np.hypot(scales, steps[1:] / 3)).sum(axis=2)
    fits += np.logaddexp(
        _student(_SCALES, 0, 0.55), _student(_SCALES, 2.5, 0.55) + np.log(volatile)
    )
    fits += np.log((_SCALES[1] - _SCALES[0]) / len(whiten))
    return float(level + np.logaddexp.reduce(fits, axis=None))


def _usual_inflation(rate: float) -> float:
    """The log density of a few years' average: mostly low, and at times very high."""
    low = _student(rate, 2.5, 2) + np.log(0.65)
    if rate <= 0:
        return float(low)
    return float(np.logaddexp(low, _student(np.log(rate), 2.4, 1) + np.log(0.35 / rate)))


def _student(x: np.ndarray | float, centre: float, scale: np.ndarray | float) -> np.ndarray:
    """The log density of Student's t with four degrees of freedom."""
    return np.log(0.375 / scale) - (_TAILS + 1) / 2 * np.log1p(((x - centre) / scale) ** 2 / _TAILS)


@functools.lru_cache(maxsize=32)
def _predictors(
    starts: tuple[int, ...], ends: tuple[int, ...], per_year: int, smooth: bool
) -> tuple[np.ndarray, np.ndarray]:
    """For each mix: the matrix that turns sums into errors of prediction, and their spreads."""
    # Long gaps are cut short, which keeps the matrices small.
    edges = np.unique([*starts, *ends])
    places = np.cumsum(np.minimum(np.diff(edges, prepend=edges[0]), 2 * per_year))
    time = np.arange(1, places[-1] + 1)
    after, until = (places[np.searchsorted(edges, side)][:, None] for side in (starts, ends))
    windows = ((time > after) & (time <= until)).astype(float)
    apart = np.abs(time[:, None] - time)
    walk = np.minimum(time[:, None], time)
    months = 12 / per_year
    if smooth:  # An interest rate or an expectation, which moves in small steps.
        steps = [np.cumsum(np.cumsum(memory**apart, 0), 1) for memory in (0.0, 0.5)]
        mixes = [0.01 * months * each for each in steps]
    else:
        seasons = (apart % per_year == 0) * 0.95 ** (apart / per_year) * (per_year > 1)
        mixes = [
            memory**apart + drift * months * walk + seasonal * seasons
            for memory, drift, seasonal in itertools.product(
                (-0.25, 0.1, 0.5), (0.003, 0.05, 0.6), (0, 1.5)
            )
        ]
    # The large constant leaves the level of inflation to the first sum.
    covariances = windows @ (np.array(mixes) + 1e4) @ windows.T
    factors = np.linalg.cholesky(covariances + (not smooth) * 0.02 * np.eye(len(ends)))
    spreads = np.diagonal(factors, axis1=1, axis2=2)
    return np.linalg.inv(factors) * spreads[:, :, None], spreads
