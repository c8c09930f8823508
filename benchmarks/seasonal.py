"""Seasonal adjustment against the BLS's own and against STL: python -m benchmarks.seasonal"""

import itertools
import sys
from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd
from statsmodels.tsa.seasonal import STL

import core
from benchmarks.timing import Finding, report, speed_up

Method = Callable[[pd.Series], pd.Series]

SPANS = (("1990", "2025"), ("1960", "1989"))
STL_YEARS = 20
# Of windows from 7 to 35 years and degrees 0 and 1, what brought STL closest to the BLS since 1990.
STL_OPTIONS = {"seasonal": 15, "seasonal_deg": 0, "robust": True}


def ours(rates: pd.Series) -> pd.Series:
    return core.PriceSeries("rates", "Rates", rates, "rate").seasonally_adjusted().values


def two_sided_stl(rates: pd.Series) -> pd.Series:
    return rates - STL(rates.to_numpy(), period=12, **STL_OPTIONS).fit().seasonal


def one_sided_stl(rates: pd.Series) -> pd.Series:
    """The last value of a fit that ends in each month, from the third year on."""
    ends = range(25, len(rates) + 1)
    last = [two_sided_stl(rates.iloc[max(end - 12 * STL_YEARS, 0) : end]).iloc[-1] for end in ends]
    return pd.Series([*rates.iloc[:24], *last], rates.index)


METHODS: dict[str, Method] = {
    "ours": ours,
    "robust STL, one-sided": one_sided_stl,
    "robust STL, two-sided": two_sided_stl,
    "no adjustment": lambda rates: rates,
}


def rms(errors: pd.Series) -> float:
    return float(np.sqrt((errors**2).mean()))


def against_the_bls() -> list[Finding]:
    raw, official = core.load("CPIAUCNS"), core.load("CPIAUCSL").inflation()
    rates = raw.inflation().loc["1940":]
    adjusted = {name: method(rates) for name, method in METHODS.items() if name != "ours"}
    adjusted = {"ours": raw.seasonally_adjusted().inflation(), **adjusted}
    return [
        Finding(f"RMS gap to the BLS, {first}-{last}, {name}", rms((y - official)[first:last]))
        for first, last in SPANS
        for name, y in adjusted.items()
    ]


def where_the_answer_is_known() -> list[Finding]:
    official = core.load("CPIAUCSL").inflation().loc["1970":]
    months = pd.period_range("2000-01", periods=300, freq="M")
    noise = pd.Series(2 + np.random.default_rng(0).normal(size=len(months)), months)
    jumped = noise + 120 * (months == "2001-03")
    pattern = 6 * (months.month == 1) - 6 * (months.month == 7)
    turned = noise + pattern * np.where(months.year < 2015, 1, -1)
    cases = {
        "Largest change to the adjusted CPI since 1990": (official, official["1990":]),
        "Largest error after a simulated jump in month 15": (jumped, jumped["2001-04":]),
        "Largest error from the fourth year of a simulated reversal": (turned, noise["2018":]),
    }
    return [
        Finding(f"{case}, {name}", (method(given) - right).abs().max())
        for case, (given, right) in cases.items()
        for name, method in METHODS.items()
    ]


def speed() -> Finding:
    series = core.load("CPIAUCSL")
    rates, bases = series.inflation(), itertools.count(1)
    return speed_up(
        "Adjusting 80 years, times as fast as one two-sided fit of robust STL",
        # A new base each time, so that no answer is remembered.
        lambda: replace(series, values=next(bases) * series.values).seasonally_adjusted(),
        lambda: two_sided_stl(rates),
        at_least=1,
    )


if __name__ == "__main__":
    sys.exit(report(*against_the_bls(), *where_the_answer_is_known(), speed()))
