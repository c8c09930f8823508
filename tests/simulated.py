"""Simulated series for the tests of models."""

import numpy as np
import pandas as pd
from scipy.signal import lfilter


def series(values, freq="M", start="1960-01"):
    return pd.Series(values, pd.period_range(start, periods=len(values), freq=freq), dtype=float)


def drifting(n=120, seed=0, freq="M", gaps=()):
    """An AR(1) whose intercept is a random walk."""
    rng = np.random.default_rng(seed)
    values = 2 + np.cumsum(0.25 * rng.standard_normal(n)) + rng.standard_normal(n)
    for t in range(1, n):
        values[t] += 0.4 * values[t - 1]
    values[list(gaps)] = np.nan
    return series(values, freq)


def switching(n=240, seed=0, slope=0.0, freq="M", gaps=()):
    """Regimes with means 1 and 7 and standard deviations 1 and 2, each lasting about 20 periods."""
    rng = np.random.default_rng(seed)
    high = np.cumsum(rng.random(n) < 0.05) % 2
    values = (1 + 6 * high) * (1 - slope) + (1 + high) * rng.standard_normal(n)
    for t in range(1, n):
        values[t] += slope * values[t - 1]
    values[list(gaps)] = np.nan
    return series(values, freq)


def changing_rule(responses, seed=0, smoothing=0.8):
    """Monthly inflation, slack and a rate that answers them by `responses` and by -1."""
    rng, n = np.random.default_rng(seed), len(responses)
    inflation, slack = lfilter([1], [1, -0.97], rng.standard_normal((2, n)) * [[0.4], [0.2]])
    wanted = (1 - smoothing) * (responses * inflation - slack) + 0.2 * rng.standard_normal(n)
    rate = lfilter([1], [1, -smoothing], wanted)
    return series(3 + inflation), {"rate": series(8 + rate), "slack": series(5.5 + slack)}


def lagged(y, order):
    """The regressors of an autoregression and the values they explain, as plain arrays."""
    lags = [y.shift(lag) for lag in range(1, order + 1)]
    return np.column_stack([np.ones(len(y)), *lags])[order:], y.to_numpy()[order:]
