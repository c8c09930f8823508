import math

import numpy as np
import pytest
from scipy.signal import lfilter
from scipy.special import ndtr
from statsmodels.stats.diagnostic import acorr_ljungbox
from statsmodels.stats.stattools import jarque_bera

import core
from core.diagnostics import diagnose
from tests.simulated import drifting, series, switching


def test_box_pierce_subtracts_the_lags_of_a_switching_autoregression():
    fit = core.MarkovSwitching(regimes=2, order=12).fit(
        core.load("CPIAUCSL").inflation()[:"2026-08"]
    )
    errors, found = fit.predictive()["innovation"], fit.diagnostics()
    peer = acorr_ljungbox(errors, [20], boxpierce=True, model_df=12).iloc[0]
    test = found.box_pierce["innovation"]
    assert (test.statistic, test.pvalue) == pytest.approx((peer.bp_stat, peer.bp_pvalue))
    assert (test.dof, round(test.pvalue, 4)) == (8, 0.0084)
    assert [test.dof for test in found.box_pierce.values()] == [8, 20, 8, 20]
    assert found.jarque_bera.pvalue == pytest.approx(jarque_bera(errors)[1])


@pytest.mark.parametrize(
    ("model", "dof"),
    [
        (core.AdaptiveLeastSquares(4), 19),
        (core.AdaptiveLeastSquares(24, nsr=80), 20),
        (core.AdaptiveLeastSquaresSV(2, particles=200), 19),
        (core.AdaptiveLeastSquaresSV(2, nsr=20, particles=200), 20),
        (core.Learning(), 19),
        (core.Learning(gain=0.02), 20),
        (core.Learning("decreasing"), 20),
        (core.RobustLevel(dof=5, scale=1), 19),
        (core.RobustLevel(dof=5, nsr=3), 20),
        (core.RealRate(), 18),
        (core.MartingaleUC(particles=200), 20),
    ],
)
def test_only_what_is_tuned_on_the_whole_sample_costs_a_degree_of_freedom(model, dof):
    fit = model.fit(drifting(200))
    fit.to_dict()
    assert fit.diagnostics().box_pierce["innovation"].dof == dof


def assert_size_is_five_percent(pvalues):
    """Within three standard errors."""
    allowed = 3 * math.sqrt(0.05 * 0.95 / len(pvalues))
    assert np.mean(np.array(pvalues) < 0.05) == pytest.approx(0.05, abs=allowed)


def test_coefficients_that_are_learned_as_the_data_arrives_cost_none():
    rng, model = np.random.default_rng(0), core.AdaptiveLeastSquares(12, math.inf)
    fits = [model.fit(series(lfilter([1], [1, -0.5], rng.normal(size=500)))) for _ in range(200)]
    assert_size_is_five_percent([f.diagnostics().box_pierce["innovation"].pvalue for f in fits])
    assert_size_is_five_percent([f.global_test().pvalue for f in fits])


def test_gaps_do_not_weaken_the_test():
    rng = np.random.default_rng(0)
    errors = np.where(rng.random((400, 800)) < 0.4, np.nan, rng.normal(size=(400, 800)))
    assert_size_is_five_percent([diagnose(e, ndtr(e)).box_pierce["pit"].pvalue for e in errors])
    every_other = np.where(np.arange(800) % 2, np.nan, rng.normal(size=800))
    assert diagnose(every_other, ndtr(every_other)).box_pierce["innovation"].dof == 10


def test_a_short_sample_is_tested_at_more_lags_than_were_fitted():
    found = core.MarkovSwitching(regimes=2, order=8).fit(switching(48)).diagnostics()
    assert (len(found.correlogram), found.box_pierce["innovation"].dof) == (12, 4)
