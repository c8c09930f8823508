"""Simulated measures of expected inflation."""

import numpy as np
import pandas as pd

import core
from core.data.us_expectations import MEASURES
from tests.publisher_server import workbook
from tests.simulated import series

# The true pass-through, as a function of the share of the sample that has passed.
PATHS = {
    "zero": lambda t: 0 * t,
    "falling": lambda t: 0.4 * (1 - t),
    "wave": lambda t: 0.2 + 0.2 * np.sin(2 * np.pi * t),
    "break": lambda t: 0.4 * (t < 0.5),
}


def economy(path, seed, n=360, freq="M"):
    """Inflation, a long-run expectation that follows its true surprises, and the pass-through.

    Inflation is a random walk plus noise, in its innovations form. A reading has seen the prices
    of the period before, and its own noise triples for a tenth of the sample.
    """
    rng, per_year = np.random.default_rng(seed), {"M": 12, "Q": 4}[freq]
    surprises = 2.5 * rng.standard_normal(n)
    y = series(3 + 0.05 * (np.cumsum(surprises) - surprises) + surprises, freq, "1990-01")
    share = np.arange(n) / n
    truth = pd.Series(PATHS[path](share), y.index + 1)
    noise = 0.6 / per_year * np.where((share > 0.6) & (share < 0.7), 3, 1)
    changes = truth * surprises / per_year + noise * rng.standard_normal(n)
    return y, 3 + changes.cumsum(), truth


def study_of(y, *own, **options):
    prices = core.PriceSeries("simulated", "Simulated", y, "rate", rate_span="period")
    return core.expectations(core.DataRequest(series=prices), own=own, **options)


def fitted_pass_through(path, seed, **sizes):
    y, values, truth = economy(path, seed, **sizes)
    study = study_of(y, core.ExpectationMeasure("Simulated", values, 10, id="own"))
    fit = study.pass_through("own")
    return fit, truth.reindex(fit.smoothed.index)


def coverage(fit, truth):
    return ((fit.smoothed["lower"] <= truth) & (truth <= fit.smoothed["upper"])).mean()


def wandering(index, seed, level=2.5):
    steps = np.random.default_rng(seed).standard_normal(len(index))
    return pd.Series(level + 0.5 * np.cumsum(steps) / len(index) ** 0.5, index).round(2)


def fred_csv(id, values):
    return values.rename(id).to_csv(index_label="observation_date")


def fill_folder(folder, ids=tuple(MEASURES), start="2012", end="2026-08-14"):
    """Simulated files under the published measures' names, and in their layouts."""
    days, months = (pd.date_range(start, end, freq=freq) for freq in ("B", "MS"))
    quarters = pd.period_range(start, end, freq="Q")
    for seed, id in enumerate(ids):
        if id.startswith("SPF"):
            _, index, years = id.split("_")
            names = [f"{index}10"] if years == "10" else [f"{index}{n}" for n in range(1, 7)]
            columns = [wandering(quarters, 20 * seed + n) for n in range(len(names))]
            rows = [[q.year, q.quarter, *(each[q] for each in columns)] for q in quarters]
            name = f"Mean_{index}{'10' * (years == '10')}_Level.xlsx"
            content = workbook("Mean_Level", [["YEAR", "QUARTER", *names], *rows])
            (folder / name).write_bytes(content)
        else:
            level = 3.5 if MEASURES[id].group == "households" else 2.4
            values = wandering(days if id.startswith("T") else months[:-1], seed, level)
            (folder / f"{id}.csv").write_text(fred_csv(id, values))
    return folder
