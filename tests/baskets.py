"""Simulated components with their weights, as tables and as files."""

import numpy as np
import pandas as pd

import core

LABELS = ["Food", "Energy", "Rent", "Clothing, shoes", "Health", "Travel"]
SHARES = [20.0, 8.0, 31.0, 6.0, 24.0, 11.0]


def simulated(seed=0, periods=72, freq="M", inflation=0.002, labels=LABELS):
    """Prices that end in June 2020, and spending on fixed quantities."""
    random = np.random.default_rng(seed)
    index = pd.period_range(end=pd.Period("2020-06").asfreq(freq), periods=periods)
    steps = random.normal(inflation, 0.004, (periods, len(labels)))
    prices = pd.DataFrame(100 * np.exp(steps.cumsum(axis=0)), index, labels)
    return prices, prices * np.resize(SHARES, len(labels))


def of_tables(prices, weights, **options):
    return core.prepare_basket(core.BasketRequest(file=prices, weights=weights, **options))


def written(folder, prices, weights):
    """The paths of both as CSV files. Text is written as it is."""
    paths = folder / "prices.csv", folder / "weights.csv"
    for path, table in zip(paths, (prices, weights), strict=True):
        text = table if isinstance(table, str) else table.to_csv(index_label="date")
        path.write_text(text, "utf-8")
    return paths
