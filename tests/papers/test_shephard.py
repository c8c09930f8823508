"""Shephard (2013) on the bundled CPI. `python -m scripts.reproduce_shephard` gives all tables."""

import math

import numpy as np
import pytest

import core
from core.models.muc import MartingaleUC, StockWatsonUC, compare_volatility_models

CPI = core.load("CPIAUCSL").inflation("quarterly")[:"2004Q4"]
# The paper uses quarterly percentages, and leaves 2π out of its 230 terms.
TO_PAPER = 230 * (math.log(4) + math.log(2 * math.pi) / 2)


@pytest.mark.parametrize(
    ("model", "reproduced"),
    [
        # From an independent implementation, on the 2026 release of the data.
        (MartingaleUC(0.31, 0.23, 20_000), 82.1),
        (MartingaleUC(0, 0.27, 20_000), 81.3),
        (MartingaleUC(0.61, 0, 20_000), 77.9),
        (StockWatsonUC(0.49, 0.21, 20_000), 81.2),
    ],
)
def test_likelihoods(model, reproduced):
    fit = model.fit(CPI)
    assert fit.loglik_se < 1
    assert abs(fit.loglik + TO_PAPER - reproduced) < 0.05 + 4 * fit.loglik_se


@pytest.mark.slow
def test_table_1():
    table = MartingaleUC().fit(CPI).sample_posterior(draws=600).table()
    # The same independent implementation; a tail quantile errs by about 2 sd / √ess.
    reproduced = [[0.093, 0.285, 0.563], [0.138, 0.231, 0.338]]
    error = (2 * table["sd"] / np.sqrt(table["ess"])).to_numpy()[:, None]
    assert (np.abs(table[["q10", "q50", "q90"]].to_numpy() - reproduced) < 3 * error).all(), table
    assert table["ess"].min() > 200
    assert table["r_hat"].max() < 1.05


def test_table_3():
    table = compare_volatility_models(CPI, estimate=False)
    assert table["loglik"].iloc[-1] + TO_PAPER == pytest.approx(36.9, abs=0.05)
    # As printed. Revisions to the data add about half a point.
    moving = table.iloc[[0, 1, 3, 6, 7]]
    assert moving["loglik"].to_numpy() + TO_PAPER == pytest.approx(
        [81.6, 80.7, 80.6, 81.8, 81.4], abs=1.2
    )
    # The paper's verdict: volatility clustering is gone (5% value 31.4), autocorrelation is not.
    assert (moving[["bp_absolute", "bp_reflected"]] < 31.4).all(axis=None)
    assert (table.iloc[-1][["bp_absolute", "bp_reflected"]] > 31.4).all()
    assert (table["bp_innovation"] > 31.4).all()
