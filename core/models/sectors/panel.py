"""Sectors' rates and weights, checked, cut to the sample and brought to the priors' scale."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from core import periods
from core.cautions import is_seasonal
from core.errors import InputError, blaming, quoted
from core.forecasts import percent_change
from core.inputs import dated_by_period, stamps_of
from core.periods import PeriodLike
from core.sample import LARGEST_RATE, Sample, take_sample

MOST_SECTORS, MOST_VALUES = 250, 200_000
FEWEST_RATES = 12
# The aggregate is known in a period if sectors with this share of its weight are.
_ENOUGH_WEIGHT = 0.8
_SHORT_YEARS = 10
# In a sector's usual distances from the median sector. The farthest US rate lies at 38.
_FARTHEST, _YEARS_OF_DISTANCE = 50, 5
# For the 17 PCE sectors from 1960 to 2023, which the priors were written for: the usual change of
# a sector's rate, and the median rate of the first year. The key is periods per year.
_US_CHANGE = {12: 2.9643, 4: 1.7347, 1: 1.0827}
_US_FIRST_YEAR = {12: 1.1059, 4: 1.2551, 1: 1.6418}


@dataclass(frozen=True, eq=False)
class Panel:
    sample: Sample
    """The weighted mean of the sectors in the trend."""
    labels: tuple[str, ...]
    rates: np.ndarray
    """(periods, sectors), in annualised percent."""
    shares: np.ndarray
    """(periods, sectors). A row adds up to 1, and excluded sectors have none."""

    def units(self, scale: float | None, count: int | None = None) -> tuple[float, float]:
        """The centre and scale that make the first `count` periods look like the US's."""
        rates, per_year = pd.DataFrame(self.rates[:count]), self.sample.per_year
        if scale is None:
            changes = rates.ffill().diff().abs()
            # Administered prices stand still for months, which says nothing of their scale.
            usual = changes[changes > 1e-7 * np.nanmax(changes)].median().median()
            scale = usual / _US_CHANGE[per_year] if usual > 0 else 1.0
        centre = np.nanmedian(rates[:per_year]) - _US_FIRST_YEAR[per_year] * scale
        return float(centre), float(scale)


def take_panel(
    rates: pd.DataFrame,
    weights: pd.DataFrame | pd.Series,
    exclude: tuple[str, ...],
    start: PeriodLike | None,
    end: PeriodLike | None,
) -> Panel:
    known, rates = {**getattr(rates, "attrs", {}), **stamps_of(rates)}, _table(rates, "rates")
    _check_rates(rates)
    if unknown := [label for label in exclude if label not in rates]:
        raise InputError(
            f"There is no sector {quoted(unknown[0])} to exclude; choose from "
            f"{_listed(list(rates), 20)}.",
            "exclude",
        )
    weights = _weights(weights, rates)
    first, last = periods.parse_span(start, end, periods.frequency_of(rates.index))
    whole, rates = rates.index, rates.loc[first:last]
    counts = rates.count()
    if (counts >= FEWEST_RATES).sum() < 2:
        raise InputError(
            f"The trend needs two sectors with at least {FEWEST_RATES} rates each, and the data "
            f"runs from {whole[0]} to {whole[-1]}; use more sectors or a longer sample.",
            "start" if start is not None else "end" if end is not None else "rates",
        )
    notes = list(known.get("notes", ()))
    if short := list(rates.columns[counts < FEWEST_RATES]):
        notes.append(f"Left out, with fewer than {FEWEST_RATES} rates: {_listed(short)}.")
    rates = rates.drop(columns=short)
    if rates.size > MOST_VALUES:
        raise InputError(
            f"The sample has {rates.size:,} rates and the most is {MOST_VALUES:,}; start later, "
            "or merge some sectors.",
            "start",
        )
    given, rates = rates, _within_reach(rates)
    notes += _capped(given, rates)
    shares = _shares(weights.loc[rates.index, rates.columns], rates, exclude)
    covered = shares[rates.notna()].sum(axis=1)
    mean = ((shares * rates).sum(axis=1) / covered).where(covered >= _ENOUGH_WEIGHT)
    mean = mean.rename(known.get("name", "weighted mean"))
    mean.attrs = {"overlapping": False, "compounded": True, **known, "notes": notes}
    sample = take_sample(mean, start, fewest=FEWEST_RATES)
    # Sectors that have rates only outside the aggregate's span have nothing to be drawn from.
    rates = rates.loc[sample.index].dropna(axis=1, how="all")
    shares = shares.loc[sample.index, rates.columns].ffill()
    # Rates that come with notes are a basket's, whose own cautions name the faults of its sectors.
    faults = [] if "notes" in known else list(_faults(rates, shares))
    sample = sample.noting([*faults, *_cautions(rates, shares, sample)])
    return Panel(sample, tuple(rates), rates.to_numpy(), shares.to_numpy())


def _table(table: pd.DataFrame, field: str) -> pd.DataFrame:
    """Numbers on a complete PeriodIndex, under labels that are text."""
    with blaming(field):
        table = dated_by_period(table)
    if not (isinstance(table, pd.DataFrame) and isinstance(table.index, pd.PeriodIndex)):
        raise InputError(
            f"{field} must be a pandas DataFrame on a DatetimeIndex or a PeriodIndex, with a "
            "column for each sector.",
            field,
        )
    if table.empty:
        raise InputError(f"{field} is empty; give it a column for each sector.", field)
    labels = pd.Index([str(label) for label in table.columns])
    if labels.has_duplicates:
        twice = quoted(labels[labels.duplicated()][0])
        raise InputError(f"{field} has two sectors called {twice}; rename one.", field)
    try:
        values = table.to_numpy(dtype=float, na_value=np.nan)
    except (TypeError, ValueError):
        raise InputError(f"{field} holds text; it must hold numbers.", field) from None
    return periods.complete(pd.DataFrame(values, table.index, labels))


def _check_rates(rates: pd.DataFrame) -> None:
    if rates.shape[1] > MOST_SECTORS:
        raise InputError(
            f"There are {rates.shape[1]:,} sectors and the most is {MOST_SECTORS}; merge some.",
            "rates",
        )
    rows, columns = np.nonzero((rates < -100) | (rates > LARGEST_RATE))
    if len(rows):
        label, period = rates.columns[columns[0]], rates.index[rows[0]]
        raise InputError(
            f"The rate of {quoted(label)} is {rates.at[period, label]:g}% in {period}, which "
            "cannot be right; correct it or mark it as missing.",
            "rates",
        )


def _within_reach(rates: pd.DataFrame) -> pd.DataFrame:
    """Annualising turns one month's rise of a half into 12,875%. An outlier is at most ten standard
    deviations, so the trend would have to take that. No later period decides what is capped.
    """
    middle = rates.median(axis=1)
    distances = rates.sub(middle, axis=0).abs()
    window = max(_YEARS_OF_DISTANCE * periods.PER_YEAR[periods.frequency_of(rates.index)], 20)
    own = distances.rolling(window, min_periods=FEWEST_RATES).median().ffill().bfill()
    reach = _FARTHEST * own.clip(lower=distances.median(axis=1), axis=0)
    reach = reach.where(reach > 0, np.inf)
    return rates.clip(reach.rsub(middle, axis=0), reach.add(middle, axis=0))


def _capped(given: pd.DataFrame, rates: pd.DataFrame) -> Iterator[str]:
    rows, columns = np.nonzero((given - rates).abs().to_numpy() > 0)
    named = [
        f"{quoted(given.columns[i])} in {periods.in_words(given.index[t])}"
        for t, i in zip(rows[::-1], columns[::-1], strict=True)
    ]
    if named:
        yield (
            f"A rate far beyond any outlier of the model is capped: {_listed(named, quote=False)}. "
            "The trend takes such a jump as a one-off."
        )


def _weights(weights: pd.DataFrame | pd.Series, rates: pd.DataFrame) -> pd.DataFrame:
    """On the periods of `rates`. A weight holds until the next one, and the first also before."""
    if isinstance(weights, pd.Series) and not isinstance(weights.index, pd.PeriodIndex):
        weights = pd.DataFrame([weights], rates.index[:1])
    weights = _table(weights, "weights")
    if lacking := [label for label in rates if label not in weights or not weights[label].count()]:
        raise InputError(
            f"There is no weight for {_listed(lacking)}; give weights the same labels as rates.",
            "weights",
        )
    weights = weights[rates.columns]
    if ((weights < 0) | np.isinf(weights)).any(axis=None):
        raise InputError("A weight is negative or infinite; give shares or spending.", "weights")
    weights = weights.groupby(weights.index.asfreq(rates.index.freq, "start")).mean()
    return weights.reindex(weights.index.union(rates.index)).ffill().bfill().loc[rates.index]


def _shares(weights: pd.DataFrame, rates: pd.DataFrame, exclude: tuple[str, ...]) -> pd.DataFrame:
    """A sector counts from its first rate until it has had none for over a year."""
    year = periods.PER_YEAR[periods.frequency_of(rates.index)]
    weights = weights.where(rates.ffill(limit=year).notna(), 0.0)
    weights[[label for label in exclude if label in weights]] = 0.0
    total = weights.sum(axis=1)
    if not total.any():
        raise InputError(
            "No sector with a weight is left in the trend; exclude fewer, or check the weights.",
            "exclude" if exclude else "weights",
        )
    return weights.div(total, axis=0)


def _faults(rates: pd.DataFrame, shares: pd.DataFrame) -> Iterator[str]:
    counted, now = rates.loc[:, shares.any()], shares.iloc[-1]
    firsts = counted.notna().idxmax()
    if len(late := firsts[firsts > rates.index[0]]):
        when = [f"{label} in {periods.in_words(period)}" for label, period in late.items()]
        yield (
            "Some sectors join the trend late, and the others share their weight until then: "
            f"{_listed(when, quote=False)}."
        )
    if unseen := list(counted.columns[counted.iloc[-1].isna()]):
        yield (
            f"There is no rate in {periods.in_words(rates.index[-1])} for {_listed(unseen)}. A "
            "sector's trend is carried on for a year, and then it leaves the total."
        )
    seasonal = [label for label in counted if now[label] and is_seasonal(counted[label])]
    if now[seasonal].sum() > 1 - _ENOUGH_WEIGHT:
        yield (
            f"Sectors with {now[seasonal].sum():.0%} of the weight are plainly seasonal "
            f"({_listed(seasonal)}), which the trend can take for news; use adjusted indexes."
        )


def _cautions(rates: pd.DataFrame, shares: pd.DataFrame, sample: Sample) -> Iterator[str]:
    per_year = sample.per_year
    if sample.nobs < len(rates):
        yield "The trend learns nothing from a missing or bridged change, and is less sure there."
    if len(rates) < _SHORT_YEARS * per_year:
        yield (
            f"With under {_SHORT_YEARS} years of data, lasting moves are hard to tell from noise, "
            "and the trend leans on its priors."
        )
    year = rates.iloc[-per_year:].clip(lower=-99.999)
    held = shares.iloc[-per_year:].where(year.notna(), 0.0)
    mean, logs = ((held * x).sum().sum() / held.sum().sum() for x in (year, np.log1p(year / 100)))
    if mean - (actual := percent_change(100 * logs)) > max(1, 0.1 * abs(actual)):
        yield (
            f"Annualising magnifies large jumps: last year's rates average {mean:,.1f}%, though "
            f"prices changed by about {actual:,.1f}%. The trend can be too high likewise."
        )


def _listed(labels: list[str], most: int = 4, quote: bool = True) -> str:
    shown = [quoted(label) if quote else label for label in labels[:most]]
    return periods.joined(shown + [f"{len(labels) - most} more"] * (len(labels) > most))
