"""Simulated components with their weights, as tables and as files."""

import numpy as np
import pandas as pd

import core
from core.filters.plain.sectors import SIZES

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


def from_the_model(seed, periods=120, sectors=5):
    """Monthly rates of the sector model, equal weights, and the true trend of their mean.

    Drifts and outliers are at the priors' scales. The trends' steps are well above the size below
    which the sampler's offset hides them.
    """
    random = np.random.default_rng(seed)

    def walk(first, step, columns):
        return first + (step * random.standard_normal((periods, columns))).cumsum(axis=0)

    def volatility(low, high):
        first = np.append(random.uniform(low, high, sectors), 1)
        return first * np.exp(walk(0, 720**-0.5, sectors + 1) / 2)

    a, b = (walk(random.uniform(0.1, 0.4, sectors), 0.25 / 720**0.5, sectors) for _ in "ab")
    tau = walk(np.append(random.normal(6, 1, sectors), 0), volatility(0.1, 0.3), sectors + 1)
    sizes = np.where(random.random(tau.shape) < 1 / 48, random.choice(SIZES[1:], tau.shape), 1)
    shocks = sizes * volatility(1, 3) * random.standard_normal(tau.shape)
    trends = a * tau[:, -1:] + tau[:, :-1]
    rates = trends + b * shocks[:, -1:] + shocks[:, :-1]
    for lag in (1, 2, 3):
        rates[lag:] += random.uniform(-0.3, 0.3, sectors) / lag * shocks[:-lag, :-1]
    index = pd.period_range(end="2020-06", periods=periods, freq="M")
    rates = pd.DataFrame(rates, index).add_prefix("Sector ")
    return rates, pd.Series(1.0, rates.columns), trends.mean(axis=1)
