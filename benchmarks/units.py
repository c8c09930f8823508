"""How often the reader judges units rightly from the numbers alone. The data is simulated."""

import sys
from collections import Counter
from collections.abc import Iterator

import numpy as np
import pandas as pd

from benchmarks.timing import Finding, report
from core.data.reader import UnitsInDoubt, read_table
from core.data.reader.units import MEANINGS, FileUnits, converted

ECONOMIES = {"calm": (0, 3), "moderate": (3, 12), "high": (12, 80), "hyperinflation": (80, 600)}
"""The range of average inflation, in log percent a year."""
MONTHS = (24, 60, 240)
DRAWS = 25
OUTCOMES = ("right", "asks", "warns", "wrong", "silent")
"""The last three are misreadings: with a note that gives the right reading, with one that gives
only the inflation of the wrong one, and with neither."""


def simulated_prices(rng: np.random.Generator, economy: str, months: int) -> pd.Series:
    """Not the reader's own model: the trend reverts, volatility moves, and prices jump."""
    count = months + 24
    average = rng.uniform(*ECONOMIES[economy]) / 12

    def wandering(memory: float) -> np.ndarray:
        path = rng.normal(size=count)
        for t in range(1, count):
            path[t] = memory * path[t - 1] + np.sqrt(1 - memory**2) * path[t]
        return path

    trend = (average + 0.2) * np.exp(0.4 * wandering(0.97)) - 0.2
    scale = (0.1 + 0.2 * np.abs(trend)) * rng.lognormal(0, 0.4)
    noise = wandering(rng.uniform(0, 0.5)) * np.exp(0.35 * wandering(0.9))
    pattern = rng.normal(size=12) * rng.choice([0, 0.15, 0.4])
    jumps = (rng.random(count) < 0.01) * rng.exponential(5, count)
    rates = trend + scale * (noise + jumps) + np.resize(pattern - pattern.mean(), count)
    logs = np.cumsum(rates) / 100
    # Offices rebase before an index loses its digits.
    base = logs[rng.integers(count if average < 1 else 36)]
    dates = pd.period_range(end=f"2025-{rng.integers(1, 13):02}", periods=count, freq="M")
    return pd.Series(100 * np.exp(logs - base), dates)


def published(prices: pd.Series, units: FileUnits, decimals: int = 1) -> pd.Series:
    """Monthly prices as an office would print them, less the first two years."""
    _, span, unchanged, _ = MEANINGS[units]
    if span is None:
        values = prices if units == "index" else 1200 * np.log(prices).diff()
    else:
        lags = prices.index.month if span == "december" else 12 if span == "year" else 1
        values = 100 * (prices / prices.reindex(prices.index - lags).to_numpy() - 1) + unchanged
    return values.iloc[24:].round(decimals)


def outcome(values: pd.Series, units: FileUnits) -> str:
    table = read_table(values.rename("x").to_csv(index_label="date").encode())
    try:
        series = table.series()
    except UnitsInDoubt:
        return "asks"
    right = converted("x", table.columns[0].values, units)
    same = series.units == right.units and series.values.equals(right.values)
    warned = any(f"set the units to '{units}'" in note for note in series.notes)
    noted = any("which gives inflation of" in note for note in series.notes)
    return "right" if same else "warns" if warned else "wrong" if noted else "silent"


def trials(seed: int, draws: int) -> Iterator[tuple[FileUnits, str, int, str]]:
    rng = np.random.default_rng(seed)
    for economy in ECONOMIES:
        for months in np.repeat(MONTHS, draws).tolist():
            prices, decimals = simulated_prices(rng, economy, months), int(rng.integers(1, 3))
            for units in MEANINGS:
                values = published(prices, units, 4 if units == "rate" else decimals)
                yield units, economy, months, outcome(values, units)


def main(seed: int = 1, draws: int = DRAWS) -> int:
    results = list(trials(seed, draws))
    for position in range(3):
        for group in dict.fromkeys(result[position] for result in results):
            counts = Counter(result[3] for result in results if result[position] == group)
            shares = (f"{k} {counts[k] / counts.total():6.1%}" for k in OUTCOMES)
            print(f"{group:<20}", *shares, sep="  ")
    totals, count = Counter(result[3] for result in results), len(results)
    return report(
        Finding(
            f"Share of {count:,} series that are 'wrong'", totals["wrong"] / count, at_most=0.01
        ),
        Finding("Series misread with no note", totals["silent"], at_most=0),
    )


if __name__ == "__main__":
    sys.exit(main())
