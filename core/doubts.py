"""Whether a model's headline numbers can be defended, judged against the data that it saw."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from core import periods
from core.sample import Sample

RECENT_YEARS = 5
_YEARS_OF_SCALE = 20
# Shares of the recent range: another seed can cross the edge, and a median can lie this far off.
_EDGE, _NEAR = 0.01, 0.15
_FAR = "far outside anything in the data"
_SD_IN_MEDIAN_DEVIATIONS = 1.4826


@dataclass(frozen=True)
class Doubts:
    """Each is a clause that says what is wrong, or empty."""

    forecast: str = ""
    long_run: str = ""
    unusual: str = ""
    """A whole sentence on a number that can be believed, but is unlike the recent data."""

    def notes(self, cure: str) -> tuple[str, ...]:
        if self.forecast:
            return (f"The forecast is not to be trusted: {self.forecast}. {cure}",)
        if self.long_run:
            return (f"The long run is not to be trusted: {self.long_run}. {cure}",)
        return (self.unusual,) if self.unusual else ()


def doubts_about(
    sample: Sample,
    year_average: float,
    long_run: float = math.nan,
    explosive: bool = False,
    median: Callable[[], float] | None = None,
) -> Doubts:
    """`median` simulates next year's, and is called only if that could lie outside the range."""
    # A slider fits the same sample again and again.
    if "_believable" not in vars(sample):
        vars(sample)["_believable"] = _believable(sample)
    low, high = vars(sample)["_believable"]
    forecast = f"it lies {_FAR}" * bool(year_average < low or year_average > high)
    if explosive:
        forecast = "the fit is explosive" + f", and runs {_FAR}" * bool(forecast)
    recent = np.concatenate([sample.earlier, sample.values])[-RECENT_YEARS * sample.per_year :]
    least, most = np.fmin.reduce(recent), np.fmax.reduce(recent)
    near = _NEAR * (most - least)
    middle = median() if median and not least + near < year_average < most - near else year_average
    least, most = least + _EDGE * (most - least), most - _EDGE * (most - least)
    numbers = {"the coming year": (year_average, middle), "the long run": (long_run,)}
    unusual = periods.joined(
        [n for n, xs in numbers.items() if any(x < least or x > most for x in xs)]
    )
    return Doubts(
        forecast,
        f"it lies {_FAR}" * bool(long_run < low or long_run > high),
        unusual
        and f"This model puts {unusual} at or beyond the edge of the past five years' rates; check "
        "it against another.",
    )


def is_uninformative(sample: Sample, lower: float, upper: float) -> bool:
    """Whether a range for the coming year is wider than all that could be believed."""
    low, high = _believable(sample)
    return not upper - lower <= high - low


def _believable(sample: Sample) -> tuple[float, float]:
    """The range of all yearly averages and of the last half year, which may begin a lasting move.

    It is widened by how much inflation has lately varied, so that a hyperinflation long ago does
    not make every number believable, and a short calm sample does not make every number wild.
    """
    values, per_year = sample.values[np.isfinite(sample.values)], sample.per_year
    years = sliding_window_view(values, min(per_year, len(values))).mean(axis=1)
    seen = np.append(years, values[-max(per_year // 2, 1) :].mean())
    lately = slice(-_YEARS_OF_SCALE * per_year, None)
    deviations = np.abs(values[lately] - np.median(values[lately]))
    margin = max(np.ptp(years[lately]) / 4, _SD_IN_MEDIAN_DEVIATIONS * np.median(deviations))
    margin = margin or np.ptp(values)
    return seen.min() - margin, seen.max() + margin
