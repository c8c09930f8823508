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
    # The independent implementation is 0.5 to 0.6 above the printed figures on the revised data.
    # Over eight seeds, our runs have a standard deviation of at most 0.15 in these rows.
    logliks, moving = table["loglik"].to_numpy() + TO_PAPER, table.iloc[[0, 1, 3, 6, 7]]
    printed = np.array([81.6, 80.7, 80.6, 81.8, 81.4])
    assert logliks[[0, 1, 3, 6, 7]] == pytest.approx(printed + 0.6, abs=0.05 + 3 * 0.15)
    # Here one variance is fixed, its particles never renew, and the deviation is 0.5. The third and
    # sixth rows are one model, printed as 76.1 and 75.9; the independent implementation gives 77.9.
    assert logliks[[2, 4, 5]] == pytest.approx([77.9, 72.4 + 0.6, 77.9], abs=3 * 0.5)
    # The paper's verdict: volatility clustering is gone (5% value 31.4), autocorrelation is not.
    assert (moving[["bp_absolute", "bp_reflected"]] < 31.4).all(axis=None)
    assert (table.iloc[-1][["bp_absolute", "bp_reflected"]] > 31.4).all()
    assert (table["bp_innovation"] > 31.4).all()
