"""A measure of expected inflation: what it is about, and when each reading became known."""

from dataclasses import KW_ONLY, dataclass
from datetime import date
from typing import Any, Literal, get_args

import numpy as np
import pandas as pd

from core import periods
from core.data.series import PriceSeries
from core.data.survey_dates import MONTHS_CARRIED, on_time, release_months
from core.errors import InputError, blaming, quoted, require_number, require_one_of
from core.periods import Frequency
from core.sample import LARGEST_RATE, on_periods

Index = Literal["CPI", "PCE", "prices in general"]
Group = Literal["professionals", "households", "markets", "models", "own"]
Timing = Literal["same-period", "next-month", "spf"]

LONG_RUN_YEARS = 5
LONGEST_HORIZON = 30


@dataclass(frozen=True, eq=False)
class ExpectationMeasure:
    """Expected inflation from `starts_in_years` to `horizon_years` ahead, in percent a year.

    `values` lie on the periods of the readings. Without an `index` they are about whichever series
    they are set beside.
    """

    name: str
    """Whose expectations they are."""
    values: pd.Series
    horizon_years: float
    _: KW_ONLY
    index: Index | None = None
    starts_in_years: float = 0
    timing: Timing = "same-period"
    """A reading is out by the end of its own period, in the month after, or with the SPF."""
    group: Group = "own"
    id: str = ""
    source: str = ""
    last_day: str | None = None
    """Of a daily series, whose `values` are each month's last."""

    def __post_init__(self) -> None:
        require_number(self.horizon_years, "horizon_years", 0.25, LONGEST_HORIZON)
        require_number(self.starts_in_years, "starts_in_years", 0, self.horizon_years - 0.25)
        if (4 * self.horizon_years) % 1 or (4 * self.starts_in_years) % 1:
            raise InputError(
                "A horizon must be whole quarters, such as 0.5 or 10.", "horizon_years"
            )
        if self.index is not None:
            require_one_of(self.index, get_args(Index), "index")
        require_one_of(self.timing, get_args(Timing), "timing")
        require_one_of(self.group, get_args(Group), "group")
        with blaming("values"):
            values = pd.to_numeric(on_periods(self.values), errors="coerce").astype(float).dropna()
        usable = (values > -100) & (values < LARGEST_RATE)
        if values.empty or len(values) < self.values.count() or not usable.all():
            raise InputError(
                f"{quoted(self.name)} must hold rates in percent a year, above -100; correct it.",
                "values",
            )
        if periods.frequency_of(values.index) != "quarterly" and self.timing == "spf":
            raise InputError("The SPF is quarterly; choose another timing.", "timing")
        object.__setattr__(self, "values", periods.complete(values))
        object.__setattr__(self, "id", self.id or self.label)

    @property
    def label(self) -> str:
        """Such as 'Cleveland Fed, 10 years'."""
        return f"{self.name}, {horizon_in_words(self.starts_in_years, self.horizon_years)}"

    @property
    def is_long_run(self) -> bool:
        return self.horizon_years >= LONG_RUN_YEARS

    @property
    def months_apart(self) -> int:
        return 12 // periods.PER_YEAR[periods.frequency_of(self.values.index)]

    @property
    def months_current(self) -> int:
        """For how long after its publication a reading still speaks for the present."""
        return max(self.months_apart, MONTHS_CARRIED)

    def known(self) -> pd.PeriodIndex:
        """For each of `values`, the month by whose end it was out."""
        if self.timing == "spf":
            return release_months(self.values.index)
        index = self.values.index
        due = index.asfreq("M", "end") + int(self.timing == "next-month")
        # A reading that we hold is out, even if its quarter or year is still running.
        by_now = np.maximum(index.asfreq("M", "start").asi8, this_month().ordinal)
        return pd.PeriodIndex.from_ordinals(np.minimum(due.asi8, by_now), freq="M")

    def origins(self, frequency: Frequency) -> pd.PeriodIndex:
        """For each of `values`, the last period whose prices were out when it was taken.

        A month's prices come out in the next. The SPF closes in the first half of its quarter's
        second month, before the prices of the first.
        """
        taken = self.values.index.asfreq("M", "start" if self.timing == "spf" else "end")
        return taken.asfreq(periods.PANDAS_CODE[frequency]) - 1

    def on_time(self) -> np.ndarray:
        """Where there is a reading, and no delay let it see later prices than its origin's."""
        present = self.values.notna().to_numpy()
        return present & on_time(self.values.index) if self.timing == "spf" else present


def this_month() -> pd.Period:
    return pd.Period(date.today(), "M")


def readings_of(series: PriceSeries) -> tuple[pd.Series, str | None]:
    """A series as a measure's `values` and `last_day`."""
    if series.units != "rate" or series.rate_span == "period":
        raise InputError(
            f"{quoted(series.title)} was read as prices, but expectations must be rates in percent "
            "a year; read it again as expectations.",
            "values",
        )
    return series.values if series.month_ends is None else series.month_ends, series.last_day


def own_measure(series: PriceSeries, horizon: str = "", index: str = "same") -> ExpectationMeasure:
    """`horizon` overrules the series' own. `index` is an `Index`, or 'same' for none."""
    horizon = horizon or series.horizon or ""
    if not horizon:
        message = f"{quoted(series.title)} needs a horizon; choose how far ahead it looks."
        raise InputError(message, "horizon_years")
    about: Any = None if index == "same" else index
    try:
        starts, years = map(float, (horizon if "-" in horizon else f"0-{horizon}").split("-"))
    except ValueError:
        message = f"The horizon {quoted(horizon)} is not in years; write it as 1, 0.5 or 5-10."
        raise InputError(message, "horizon_years") from None
    values, last_day = readings_of(series)
    return ExpectationMeasure(
        series.title,
        values,
        years,
        index=about,
        starts_in_years=starts,
        source=series.source,
        last_day=last_day,
    )


def horizon_in_words(starts: float, ends: float) -> str:
    if starts:
        return f"{starts:g} to {ends:g} years"
    return f"{12 * ends:g} months" if ends < 1 else f"{ends:g} year{'s' * (ends > 1)}"


# Those offered in menus.
HORIZONS = {f"{n:g}": horizon_in_words(0, n) for n in (0.25, 0.5, *range(1, 11), 20, 30)}
HORIZONS |= {f"{a}-{b}": horizon_in_words(a, b) for a, b in ((1, 2), (2, 3), (4, 5), (5, 10))}
