import json
import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import core
from benchmarks.real_rate import peer_fit, peer_model
from core.data.real_rate import bundled_bill_rate, ex_post_real_rate
from core.models.real_rate import RealRate, likelihood
from core.models.state_space import StateSpace, fit_state_space

TABLE = ex_post_real_rate(core.load("CPIAUCSL"), bundled_bill_rate())
Y = TABLE["real_rate"].mask(np.isin(np.arange(len(TABLE)), [5, 60, 61]))


def general_model(mean, phi, sigma_v, sigma_w):
    return StateSpace(
        transition=phi,
        state_intercept=mean * (1 - phi),
        state_covariance=sigma_v**2,
        loading=1,
        noise_covariance=sigma_w**2,
    )


def series(values, freq="M"):
    return pd.Series(values, pd.period_range("1950", periods=len(values), freq=freq))


@pytest.fixture(scope="module")
def fit():
    return RealRate().fit(Y, bill_rate=TABLE["bill_rate"])


@pytest.mark.parametrize(("ours", "theirs"), [("hessian", "approx"), ("sandwich", "robust_approx")])
def test_likelihood_states_and_errors_equal_statsmodels_with_gaps(fit, ours, theirs):
    mean, phi, sigma_v, sigma_w = fit.params.values()
    model = peer_model(Y)
    model.ssm.tolerance = 0
    peer = model.smooth([sigma_w**2, sigma_v**2, phi, mean], cov_type=theirs)
    assert fit.loglik == pytest.approx(peer.llf, abs=1e-9)
    assert fit.predictive()["logpdf"].sum() == pytest.approx(peer.llf, abs=1e-9)
    assert_allclose(fit.filtered()["estimate"], mean + peer.filtered_state[0])
    assert_allclose(fit.smoothed()["estimate"], mean + peer.smoothed_state[0])
    assert_allclose(fit.uncertainty()["known"], peer.filtered_state_cov[0, 0])
    assert_allclose(fit.uncertainty(smoothed=True)["known"], peer.smoothed_state_cov[0, 0])
    assert_allclose(fit.forecast(6)["marginal"], peer.forecast(6, exog=np.ones(6)))
    of_sigmas = peer.bse.to_numpy()[::-1] / [1, 1, 2 * sigma_v, 2 * sigma_w]
    assert_allclose(list(fit.standard_errors(ours).values()), of_sigmas, rtol=1e-4)


def test_the_maximum_is_at_least_statsmodels():
    assert RealRate().fit(TABLE["real_rate"]).loglik >= peer_fit(TABLE["real_rate"]).llf


@pytest.mark.parametrize("seed", range(12))
def test_no_point_of_a_fine_grid_is_higher(seed):
    rng = np.random.default_rng(seed)
    truth = general_model(2, rng.uniform(-0.9, 0.99), 1, rng.choice([0, 0.5, 3]))
    y = truth.simulate(100, seed=seed)[0].ravel()
    points = np.stack(np.meshgrid(np.linspace(-4, 4, 80), np.linspace(-4, 6, 50))).reshape(2, -1)
    found = RealRate().fit(series(y))
    assert found.converged
    assert found.loglik >= likelihood._profile(y, points)[0].max() - 1e-8


def test_parameter_uncertainty_agrees_with_the_general_engine(fit):
    general = fit_state_space(general_model, Y, fit.params)
    assert general.params == pytest.approx(fit.params, rel=1e-4)
    parts = fit.uncertainty(smoothed=True)
    # Two independent simulations of (3.15); the larger has a standard error of about 1%.
    assert_allclose(
        general.smooth(draws=400).variance[:, 0], parts["filter"] + parts["parameter"], rtol=0.05
    )
    with_it, without = fit.smoothed(), fit.smoothed(parameter_uncertainty=False)
    assert_allclose(with_it["estimate"], without["estimate"])
    assert (with_it["upper"] - without["upper"]).mean() > 0


def test_expected_inflation_and_the_real_rate_add_up_to_the_bill_rate(fit):
    inflation, rate = fit.expected_inflation(0.8, smoothed=True), fit.smoothed(0.8)
    assert_allclose(inflation["estimate"] + rate["estimate"], TABLE["bill_rate"])
    assert_allclose(inflation["lower"] + rate["upper"], TABLE["bill_rate"])


def test_futures_have_the_exact_moments(fit):
    exact = general_model(**fit.params).forecast(Y, 8)
    paths = fit.simulate(8, draws=50_000, parameter_uncertainty=False).paths
    assert_allclose(paths.mean(axis=1), exact.mean[:, 0], atol=0.05)
    assert_allclose(paths.var(axis=1), exact.variance[:, 0], rtol=0.03)
    assert (
        fit.simulate(40).paths[-1].var()
        > fit.simulate(40, parameter_uncertainty=False).paths[-1].var()
    )
    assert_allclose(fit.simulate(3, draws=7).paths, fit.simulate(3, draws=7).paths, rtol=0)


@pytest.mark.parametrize(("freq", "scale"), [("M", 1e-4), ("Y", 1e4)])
def test_shifting_and_rescaling_carry_through(fit, freq, scale):
    other = RealRate().fit(series(500 + scale * Y.to_numpy(), freq))
    assert_allclose((other.smoothed() - 500) / scale, fit.smoothed(), atol=1e-3)
    assert other.loglik + fit.nobs * np.log(scale) == pytest.approx(fit.loglik)


def test_output_does_not_call_the_real_rate_inflation(fit):
    copy = pickle.loads(pickle.dumps(fit))
    assert "Long-run real rate" in copy.summary()
    assert "The rate is missing for 1960 Q2" in copy.summary()
    facts = json.loads(json.dumps(copy.to_dict(), allow_nan=False))
    assert (facts["model"], list(facts["params"])) == (
        "real-rate",
        ["mean", "phi", "sigma_v", "sigma_w"],
    )


def test_doubtful_estimates_are_said_to_be():
    rng = np.random.default_rng(0)
    smooth = RealRate().fit(series(np.convolve(rng.normal(size=200), np.ones(6), "valid")))
    assert smooth.params["sigma_w"] == 0
    assert "bound of zero" in smooth.notes[0]
    assert np.isnan(list(smooth.standard_errors().values())).tolist() == [False, False, False, True]
    assert "constant plus noise" in RealRate().fit(series(rng.normal(size=200))).notes[0]
    assert "told from 1" in RealRate().fit(series(np.arange(50.0))).summary()
    assert "does not look stationary" in " ".join(RealRate().fit(series(np.arange(900.0))).notes)


def test_a_stalled_search_is_said_to_be(monkeypatch):
    monkeypatch.setattr(likelihood, "_climb", lambda y, start: (start, 0.0, np.ones(2)))
    assert "did not converge" in RealRate().fit(Y).summary()


@pytest.mark.parametrize(
    ("bills", "message"),
    [
        (None, "needs the nominal rate"),
        (series(np.ones(20)), "is monthly"),
        (series(np.ones(4), "Q"), "no values within"),
        ([1, 2], "Bill rate: The data has no dates"),
    ],
)
def test_a_bad_bill_rate_is_refused(bills, message):
    with pytest.raises(core.InputError, match=message) as caught:
        RealRate().fit(Y, bill_rate=bills).expected_inflation()
    assert caught.value.field == "bill_rate"
