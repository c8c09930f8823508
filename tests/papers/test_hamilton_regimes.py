"""Hamilton (1994), section 4.8: three regimes in the ex post real rate, 1960Q1 to 1992Q3.

Today's data has been revised, so the tight references are statsmodels' MarkovRegression on it,
and the loose ones are the paper's. The paper lists the regimes from high to low.
"""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from core.models.regimes import MarkovSwitching
from tests.real_rates import hamilton_table


@pytest.fixture(scope="module")
def fit(shared):
    return MarkovSwitching().fit(hamilton_table(shared)["real_rate"])


def test_estimates_equal_statsmodels(fit):
    table = fit.regime_table()
    assert fit.loglik == pytest.approx(-260.835, abs=5e-4)
    assert_allclose(table["mean"], [-1.544, 1.578, 5.595], atol=1e-3)
    assert_allclose(table["variance"], [3.701, 1.844, 5.018], atol=1e-3)
    assert_allclose(table["stay"], [0.964, 0.990, 0.951], atol=1e-3)
    assert "Long-run real rate" in fit.summary()


def test_estimates_and_standard_errors_are_near_the_papers(fit):
    table = fit.regime_table()
    assert_allclose(table["mean"], [-1.58, 1.58, 5.69], atol=0.1)
    assert (np.abs(table["variance"] - [2.83, 1.93, 3.72]) < table["variance_se"]).all()
    assert_allclose(table["mean_se"], [0.30, 0.16, 0.41], rtol=0.2)
    assert_allclose(np.diag(fit.standard_errors["transition"]), [0.030, 0.010, 0.044], atol=1e-3)


def test_three_moves_lie_on_the_boundary(fit):
    assert np.argwhere(fit.on_boundary).tolist() == [[0, 1], [1, 2], [2, 0]]
    moves = "from low to middle or from middle to high or from high to low"
    assert any(moves in note for note in fit.notes)


def test_the_regimes_dates(fit):
    assert fit.episodes().astype(str).to_numpy().tolist() == [
        ["middle", "1960Q1", "1972Q3"],
        ["low", "1972Q4", "1980Q3"],
        ["high", "1980Q4", "1986Q2"],
        ["middle", "1986Q3", "1992Q3"],
    ]


def test_every_seed_finds_the_best_known_optimum_on_unadjusted_prices(shared):
    y = hamilton_table(shared, "CPIAUCNS")["real_rate"]
    fits = [MarkovSwitching(seed=seed).fit(y) for seed in range(25)]
    # The best of four runs of statsmodels with 20 random starts, each of which ended elsewhere.
    assert all(round(fit.loglik, 2) >= -277.18 and fit.converged for fit in fits)
    # The starts that use no random numbers are enough, which settles it for any seed.
    assert MarkovSwitching(starts=6).fit(y).loglik == pytest.approx(fits[0].loglik, abs=1e-6)
