"""The sectors of personal consumption, from the BEA's prices and spending."""

import functools

import numpy as np
import pandas as pd

from core.data.basket.components import Components
from core.data.catalogue import PCE_SECTORS
from core.data.library import Library
from core.data.series import PriceSeries
from core.data.series_key import SeriesKey
from core.errors import InputError

ID, CORE_ID = "PCEPI", "PCEPILFE"
_HOUSING_AND_UTILITIES, _UTILITIES = "HUT", "ELG"
_OUTSIDE_CORE = ("FXA", "GOE", _UTILITIES)
NEEDED = [f"D{code}R{kind}" for code in PCE_SECTORS if code != _UTILITIES for kind in "GC"]
_WELCOME = (f"D{_UTILITIES}RG", f"D{_UTILITIES}RC", ID, CORE_ID)
_UNSPLIT = (
    "Electricity and gas are not at hand on their own, so they stay within housing and utilities, "
    "and cannot be left out as they are from core."
)


def is_at_hand(library: Library) -> bool:
    return all(map(library.is_local, NEEDED))


def components(library: Library) -> Components:
    """A library that may wait for the network downloads what it lacks."""
    if not is_at_hand(library):
        if library.offline or not library.patient:
            raise InputError(
                "The PCE's sectors are neither bundled nor in the data folder; with a network, "
                "save them there by 'inflation-lab data pull sectors'.",
                "series",
            )
        for id in (*NEEDED, *_WELCOME):
            try:
                library.download(SeriesKey(id))
            except InputError:
                if id in NEEDED:
                    raise
    return _of(tuple(filter(None, map(library.local, (*NEEDED, *_WELCOME)))))


@functools.lru_cache(maxsize=4)
def _of(found: tuple[PriceSeries, ...]) -> Components:
    for series in found:
        if series.frequency != "monthly":
            message = f"{series.id} is {series.frequency}; replace it by the BEA's monthly series."
            raise InputError(message, "series")
    table = pd.DataFrame({series.id: series.values for series in found})
    span = table[NEEDED].dropna().index
    if len(span) < 2:
        raise InputError("The PCE's sectors share no months; update the data.", "series")
    table = table.reindex(pd.period_range(span[0], span[-1]))
    codes = [code for code in PCE_SECTORS if {f"D{code}RG", f"D{code}RC"} <= set(table)]
    prices, spending = (
        table[[f"D{code}R{kind}" for code in codes]].set_axis(codes, axis=1) for kind in "GC"
    )
    names = {code: sector.capitalize() for code, sector in PCE_SECTORS.items()}
    if is_split := _can_split(prices, spending):
        prices, spending = _housing_alone(prices, spending)
        names[_HOUSING_AND_UTILITIES] = "Housing"
    else:
        prices, spending = (t.drop(columns=_UTILITIES, errors="ignore") for t in (prices, spending))
    return Components(
        ID,
        prices.rename(columns=names),
        spending.ffill().rename(columns=names),
        table.filter([ID, CORE_ID]).rename(columns={ID: "headline", CORE_ID: "core"}),
        found[0].source,
        () if is_split else (_UNSPLIT,),
        outside_core=tuple(names[code] for code in _OUTSIDE_CORE if code in prices),
        weight_lag=0.5,
    )


def _can_split(prices: pd.DataFrame, spending: pd.DataFrame) -> bool:
    if _UTILITIES not in prices or prices[[_UTILITIES, _HOUSING_AND_UTILITIES]].isna().any(
        axis=None
    ):
        return False
    return bool((spending[_UTILITIES] < spending[_HOUSING_AND_UTILITIES]).all())


def _housing_alone(
    prices: pd.DataFrame, spending: pd.DataFrame
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The whole's log change is its two parts' mean, weighted by the shares of both months."""
    whole, part = _HOUSING_AND_UTILITIES, _UTILITIES
    share = (spending[part] / spending[whole]).rolling(2).mean()
    changes = np.log(prices[[whole, part]]).diff()
    housing = (changes[whole] - share * changes[part]) / (1 - share)
    return (
        prices.assign(**{whole: 100 * np.exp(housing.fillna(0).cumsum())}),
        spending.assign(**{whole: spending[whole] - spending[part]}),
    )
