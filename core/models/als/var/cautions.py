"""What a reader of a VAR must be told: gaps, crowding, and the explosive 2020s."""

from collections.abc import Iterator

import pandas as pd

from core import periods
from core.periods import in_words

_PANDEMIC = (pd.Period("2020-03", "M"), pd.Period("2020-12", "M"))
# Regressors "approach" the effective sample size from this share of it.
_CROWDED = 0.5

PANDEMIC_LEFT_OUT = "The VAR treats March to December 2020 as missing."
FANS_EXPLODE = (
    "The forecast and its fans are not to be trusted: the coefficients are so uncertain that many "
    "simulated paths are explosive within a year. Raise the NSR or lower the order."
)
UNIT_ROOT = "Long-run inflation is ill-determined, since a unit root cannot be ruled out."


def pandemic(index: pd.PeriodIndex) -> tuple[pd.Period, pd.Period]:
    """Its first and last period, at the frequency of `index`."""
    return _PANDEMIC[0].asfreq(index.freq), _PANDEMIC[1].asfreq(index.freq)


def covers_pandemic(index: pd.PeriodIndex) -> bool:
    first, last = pandemic(index)
    return index[0] <= last and index[-1] >= first


def gaps(history: pd.DataFrame, order: int) -> Iterator[str]:
    for name, values in history.iloc[order:, 1:].items():
        if missing := list(values.index[values.isna()]):
            yield f"{name} is missing for {periods.listed(missing)}; the fit leaves that out."
    if history.iloc[len(history) - order :].isna().any(axis=None):
        yield "Forecasts start from missing values, which the model has filled in."


def crowding(sizes: list[tuple[int, float]]) -> Iterator[str]:
    """`sizes` holds each equation's number of regressors and its effective sample size."""
    k, size = max(sizes, key=lambda pair: pair[0] / pair[1])
    if k >= _CROWDED * size:
        verdict = "Too many regressors" if k >= size else "The regressors approach the limit"
        yield (
            f"{verdict}: {k} coefficients in one equation rest on an effective sample size of "
            f"{size:.1f}, so they are {'barely' if k >= size else 'weakly'} identified. Raise "
            "the NSR, lower the order or drop variables."
        )


def explosive_since_pandemic(roots: pd.Series, is_left_out: bool) -> str:
    """`roots` holds only the explosive ones."""
    unit = periods.UNIT[periods.frequency_of(roots.index)] + "s" * (len(roots) > 1)
    cure = " Treating the pandemic as missing (--skip-pandemic) may calm it."
    return (
        f"Since March 2020 the VAR has been explosive in {len(roots)} {unit}, with a root of up "
        f"to {roots.max():.2f} ({in_words(roots.idxmax())}).{cure * (not is_left_out)}"
    )
