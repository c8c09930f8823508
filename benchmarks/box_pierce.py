"""How often the Box-Pierce test rejects correct models, on simulated series."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from scipy.signal import lfilter
from scipy.stats import chi2

import core

SERIES, MONTHS = 400, 600


def autoregression(rng: np.random.Generator) -> np.ndarray:
    return lfilter([1], [1, -0.5], rng.normal(size=MONTHS))


def local_level(rng: np.random.Generator) -> np.ndarray:
    return rng.normal(size=MONTHS) + rng.normal(size=MONTHS).cumsum() / 3


def signal_and_noise(rng: np.random.Generator) -> np.ndarray:
    return rng.normal(size=MONTHS) + lfilter([0.6], [1, -0.9], rng.normal(size=MONTHS))


def two_regimes(rng: np.random.Generator) -> np.ndarray:
    high = np.cumsum(rng.random(MONTHS) < 0.05) % 2
    return lfilter([1], [1, -0.3], 4 * high + (1 + high) * rng.normal(size=MONTHS))


CASES: dict[str, tuple[Any, Callable[[np.random.Generator], np.ndarray]]] = {
    "`regimes`, order 12": (core.MarkovSwitching(2, 12, starts=4), two_regimes),
    "`real-rate`": (core.RealRate(), signal_and_noise),
    "`als`, order 0": (core.AdaptiveLeastSquares(0), local_level),
    "`als`, order 1": (core.AdaptiveLeastSquares(1), autoregression),
    "`als`, order 12": (core.AdaptiveLeastSquares(12), autoregression),
    "`als`, order 12, NSR = ∞": (core.AdaptiveLeastSquares(12, math.inf), autoregression),
    "`learning`, order 4, decreasing gain": (core.Learning("decreasing", 4), autoregression),
}


def main() -> None:
    index = pd.period_range("1960-01", periods=MONTHS, freq="M")
    for name, (model, draw) in CASES.items():
        series = (pd.Series(draw(np.random.default_rng(seed)), index) for seed in range(SERIES))
        tests = [model.fit(y).diagnostics().box_pierce["innovation"] for y in series]
        statistics = np.array([test.statistic for test in tests])
        choices = ([test.dof for test in tests], 20, 20 - getattr(model, "order", 0))
        shares = (f"{np.mean(chi2.sf(statistics, dof) < 0.05):.1%}" for dof in choices)
        print(f"| {name} | {tests[0].dof} | {' | '.join(shares)} |")


if __name__ == "__main__":
    main()
