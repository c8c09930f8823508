import functools

import numpy as np
import pytest
from numpy.testing import assert_allclose
from statsmodels.datasets import macrodata, nile
from statsmodels.tsa.statespace.sarimax import SARIMAX

from core import InputError
from core.models.state_space import StateSpace, estimation, fit_state_space

MACRO = macrodata.load_pandas().data.iloc[1:].reset_index()
UNEMPLOYMENT = MACRO["unemp"].to_numpy()
INFLATION = MACRO["infl"].mask(MACRO.index.isin([20, 21, 90])).to_numpy()[:-4]
POSITIVE = {"noise": (0, None), "signal": (0, None)}


def arma_errors(constant, slope, phi, theta, variance):
    return StateSpace(
        transition=[[phi, 0], [1, 0]],
        state_covariance=[[variance, 0], [0, 0]],
        loading=[1, theta],
        intercept=constant + slope * UNEMPLOYMENT,
    )


def local_level(noise, signal):
    return StateSpace(
        transition=1, state_covariance=signal**2, loading=1, noise_covariance=noise**2, diffuse=True
    )


@functools.cache
def arma_fit():
    guess = {"constant": 0, "slope": 0, "phi": 0.5, "theta": 0, "variance": 1}
    return fit_state_space(arma_errors, INFLATION, guess, bounds={"theta": (-1, 1)})


def test_regression_with_arma_errors_equals_statsmodels():
    fit, x = arma_fit(), np.column_stack([np.ones(len(UNEMPLOYMENT)), UNEMPLOYMENT])
    peer = SARIMAX(INFLATION, x[:-4], order=(1, 0, 1), tolerance=0)
    best = peer.fit([0, 0, 0.5, 0, 1], disp=False, pgtol=1e-9, factr=10)
    estimate = list(fit.params.values())
    assert fit.converged
    assert fit.notes == ()
    assert fit.loglik == pytest.approx(best.llf, abs=1e-6)
    assert_allclose(estimate, best.params, rtol=1e-3)
    for ours, theirs in [("hessian", "approx"), ("sandwich", "robust_approx")]:
        expected = peer.smooth(estimate, cov_type=theirs)
        assert_allclose(list(fit.standard_errors(ours).values()), expected.bse, rtol=1e-4)
        assert_allclose(fit.covariance(ours), expected.cov_params(), rtol=1e-3, atol=1e-6)
    forecast, ahead = fit.model.forecast(INFLATION, 4), expected.get_forecast(4, exog=x[-4:])
    assert_allclose(forecast.mean[:, 0], ahead.predicted_mean)
    assert_allclose(forecast.variance[:, 0], ahead.var_pred_mean)


@pytest.mark.parametrize("scale", [1e-6, 1, 1e6])
def test_the_nile_in_any_units(scale):
    flow = scale * nile.load_pandas().data["volume"]
    guess = {"noise": 10 * scale, "signal": 500 * scale}
    fit = fit_state_space(local_level, flow, guess, bounds=POSITIVE)
    # Durbin and Koopman (2012, section 2.10.3).
    assert_allclose(np.square(list(fit.params.values())) / scale**2, [15099, 1469.1], rtol=1e-3)
    assert fit.notes == ()


def test_parameter_uncertainty_equals_its_closed_form_for_an_unknown_mean():
    def build(mean):
        return StateSpace(
            transition=0, state_covariance=1, loading=1, noise_covariance=1, intercept=mean
        )

    fit = fit_state_space(build, np.arange(8.0), {"mean": 0})
    # The state is (y - mean) / 2 with variance 1/2, and the mean has variance 2/8.
    assert fit.standard_errors()["mean"] == pytest.approx(0.5)
    assert_allclose(fit.smooth(draws=600).variance - 0.5, 0.25 / 4, rtol=4 * np.sqrt(2 / 300))
    assert_allclose(fit.filter(draws=20).variance, fit.smooth(draws=20).variance)


def test_parameter_uncertainty_widens_forecasts_about_the_same_mean():
    fit = arma_fit()
    known, widened = fit.model.forecast(INFLATION, 4), fit.forecast(4, draws=100)
    assert_allclose(widened.mean, known.mean)
    assert (widened.variance > known.variance).all()


def test_an_estimate_on_its_bound_is_said_to_be():
    zigzag = np.random.default_rng(0).normal(size=61)
    fit = fit_state_space(local_level, np.diff(zigzag), {"noise": 1, "signal": 1}, bounds=POSITIVE)
    assert fit.converged
    assert fit.params == {"noise": pytest.approx(np.diff(zigzag).std(ddof=1), 1e-4), "signal": 0}
    assert np.isnan(fit.standard_errors()["signal"])
    assert "signal lies on its bound" in fit.notes[0]


def test_an_unidentified_parameter_is_said_to_be():
    guess = {"noise": 1, "signal": 1, "unused": 1}
    fit = fit_state_space(
        lambda noise, signal, unused: local_level(noise, signal), INFLATION, guess
    )
    assert "flat" in fit.notes[-1]
    assert np.isnan(list(fit.standard_errors().values())).all()
    assert_allclose(fit.smooth().covariance, fit.model.smooth(INFLATION).covariance)


def test_a_stalled_search_is_said_to_be(monkeypatch):
    monkeypatch.setattr(estimation, "_climb", lambda likelihood, start, method: start)
    fit = fit_state_space(local_level, INFLATION, {"noise": 1, "signal": 1})
    assert not fit.converged
    assert "did not converge" in fit.notes[0]


@pytest.mark.parametrize(
    ("guess", "bounds", "message"),
    [
        ({"noise": 0, "signal": 0}, None, "impossible at the guess"),
        ({"noise": -1, "signal": 1}, POSITIVE, "between its bounds"),
        ({"noise": 1, "signal": 1}, {"sigma": (0, 1)}, "name in guess"),
        ({}, None, "empty"),
    ],
)
def test_bad_starts_are_refused(guess, bounds, message):
    with pytest.raises(InputError, match=message):
        fit_state_space(local_level, INFLATION, guess, bounds=bounds)
