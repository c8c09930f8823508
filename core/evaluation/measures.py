"""The record of the measures of underlying inflation, each read as a forecast of the headline."""

import math

import numpy as np
import pandas as pd

from core import periods
from core.data.basket.basket import USUAL_TRIM, Basket
from core.errors import InputError
from core.evaluation.scores import diebold_mariano
from core.models.sectors.model import FEWEST_DRAWS, SectorTrend
from core.runtime import work

FEWEST_YEARS = 5
TITLES = {"headline": "Headline", "core": "Core", "median": "Median"}
TITLES |= {"trimmed_mean": "Trimmed mean", "trend": "Trend from sectors"}
HINDSIGHT = (
    "Each figure uses the prices up to its own date, but with today's revisions, seasonal factors "
    "and weights, so none of these forecasts could have been made exactly so at the time."
)


def measure_record(
    basket: Basket,
    low: float = USUAL_TRIM,
    high: float = USUAL_TRIM,
    trend: pd.Series | None = None,
) -> pd.DataFrame:
    """How far each measure's 12-month rate lay from the headline's over the next 12 months.

    A `trend` must use no later data, as `filtered` does. A row holds `rmse`, `relative` to the
    headline's own, `bias`, and Diebold-Mariano p-values against the headline (`p_headline`) and
    core (`p_core`). All rows are scored on the same origins, which are in `attrs["origins"]`.
    """
    per_year = periods.PER_YEAR[basket.frequency]
    found = [basket.headline(12), basket.core(12), basket.median(12)]
    found.append(basket.trimmed_mean(low, high, 12))
    forecasts = pd.concat([rates for rates in found if rates is not None], axis=1)
    if trend is not None:
        forecasts["trend"] = trend
    errors = forecasts.sub(forecasts["headline"].shift(-per_year), axis=0)
    # A bridged period has a rate only once a later one is out.
    scored = errors.notna().all(axis=1) & basket.sector_rates.notna().any(axis=1)
    # The trend needs five years of data. Leaving them out for all keeps the records comparable.
    scored.iloc[: FEWEST_YEARS * per_year - 1] = False
    if scored.sum() < FEWEST_YEARS * per_year:
        raise InputError(
            f"A record needs about {2 * FEWEST_YEARS + 1} years of data; use a longer sample.",
            "start",
        )
    errors = errors.where(scored, axis=0)
    squares = errors**2

    def p_value(name: str, rival: str) -> float:
        if rival not in squares:
            return math.nan
        return diebold_mariano((squares[name] - squares[rival]).to_numpy(), per_year)[1]

    rmse = np.sqrt(squares.mean())
    table = pd.DataFrame({"rmse": rmse, "relative": rmse / rmse["headline"], "bias": errors.mean()})
    for rival in ("headline", "core"):
        table[f"p_{rival}"] = [p_value(name, rival) for name in errors]
    origins = errors.index[scored]
    table.attrs["origins"] = {
        "first": str(origins[0]),
        "last": str(origins[-1]),
        "count": len(origins),
    }
    return table


def real_time_trend(basket: Basket, seed: int = 0) -> pd.Series:
    """The trend from sectors, estimated afresh at each date. It needs no draws of the whole."""
    with work.part_of_the_work(0, 0.01):
        fit = basket.fit(SectorTrend(FEWEST_DRAWS, seed, chains=1))
    with work.part_of_the_work(0.01, 1):
        return fit.filtered()["estimate"]


def verdict(table: pd.DataFrame) -> str:
    """Of a `measure_record`: whether any measure beats core, or without core the headline."""
    rival = "core" if "core" in table.index else "headline"
    own = table.drop(["headline", "core"], errors="ignore")
    better = own[(own[f"p_{rival}"] < 0.05) & (own["rmse"] < table.at[rival, "rmse"])]
    words = "core" if rival == "core" else "last year's headline"
    if better.empty:
        return f"No measure has forecast the headline significantly better than {words}."
    names = periods.joined([f"the {name.replace('_', ' ')}" for name in better.index])
    return f"In this sample {names} forecast the headline significantly better than {words}."
