"""Every result answers to the names that statsmodels uses, and with its numbers."""

import math
import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from statsmodels.tsa.regime_switching.markov_regression import MarkovRegression
from statsmodels.tsa.statespace.sarimax import SARIMAX
from statsmodels.tsa.statespace.structural import UnobservedComponents

import core
from tests.notebook.fitting import Y, each_result, fitted, on_dates

MAXIMISE_A_LIKELIHOOD = {
    "als",
    "als, regressor",
    "als-var",
    "taylor",
    "robust-level",
    "real-rate",
    "regimes",
}


def level(noise, step):
    return core.StateSpace(
        transition=1, state_covariance=step, loading=1, noise_covariance=noise, diffuse=True
    )


@each_result
def test_residuals_and_fitted_values_add_up_to_the_data(name):
    fit = fitted(name)
    known = fit.resid.notna().to_numpy()
    assert known.mean() > 0.7
    assert_allclose((fit.resid + fit.fittedvalues)[known], fit.sample.values[known], atol=1e-12)


@each_result
def test_criteria_are_defined_only_where_a_likelihood_is_maximised(name):
    fit = fitted(name)
    assert math.isfinite(fit.aic) == math.isfinite(fit.bic) == (name in MAXIMISE_A_LIKELIHOOD)
    assert ("AIC" in fit.summary()) == (name in MAXIMISE_A_LIKELIHOOD)


@each_result
def test_forecasts_have_bands_around_them(name):
    fit = fitted(name)
    ahead = fit.get_forecast(4, draws=2000)
    mean, lower, upper = ahead.summary_frame(alpha=0.1).T.to_numpy()
    assert_allclose(mean, fit.forecast(steps=4)["marginal"])
    assert_allclose(mean[:1], fit.forecast()["marginal"])
    assert (ahead.conf_int()["lower"] < lower).all()
    assert ((lower < mean) & (mean < upper)).all()
    assert ahead.conf_int().index[0] == fit.sample.index[-1] + 1


@each_result
def test_a_notebook_shows_the_summary_and_every_note_as_a_table(name):
    fit = fitted(name)
    html = fit._repr_html_()
    assert html == pickle.loads(pickle.dumps(fit.summary()))._repr_html_()
    assert html.count("<tr>") >= 5
    assert html.count("Note: ") == len(fit.notes) + len(fit.mc_notes)


def test_a_name_stays_text_in_every_display():
    y = Y.rename("<img src=x>")
    for result in (
        core.AdaptiveLeastSquares().fit(y),
        core.forecast(y),
        core.outlook(y, models={"<img>": "als"}),
        core.evaluate(y, models={"<img>": "als"}, start="2017"),
    ):
        html = result._repr_html_()
        assert "<table" in html
        assert "&lt;img" in html
        assert "<img" not in html


def test_residuals_line_up_with_the_callers_own_dates():
    y = on_dates(Y, "end").tz_localize("Asia/Tokyo").drop_duplicates().iloc[::-1]
    fit = core.AdaptiveLeastSquares().fit(y.drop(y.index[20]), start="2000")
    assert_allclose((y - fit.fittedvalues).dropna(), fit.resid.dropna())
    assert fit.resid.count() == 80 - 2 - 2


def test_the_local_level_agrees_with_statsmodels():
    theirs = UnobservedComponents(Y.to_numpy(), "llevel").fit(disp=False)
    ours = core.AdaptiveLeastSquares(order=0).fit(Y)
    assert_allclose([ours.llf, ours.aic, ours.bic], [theirs.llf, theirs.aic, theirs.bic], atol=1e-3)
    assert_allclose(ours.resid[1:], theirs.resid[1:], atol=2e-3)
    # A quantile of 200,000 draws errs by about 0.01 here.
    bands = ours.get_forecast(4, draws=200_000).conf_int()
    assert_allclose(bands, theirs.get_forecast(4).conf_int(), atol=0.05)
    held = core.AdaptiveLeastSquares(order=0, nsr=ours.nsr).fit(Y)
    assert held.aic == pytest.approx(ours.aic - 2)


def test_the_other_models_count_their_parameters_as_statsmodels_does():
    regimes, real = fitted("regimes"), fitted("real-rate")
    switching = MarkovRegression(Y.to_numpy(), 2, switching_variance=True)
    noisy = SARIMAX(real.sample.values, order=(1, 0, 0), trend="c", measurement_error=True)
    for ours, theirs in [(regimes, switching), (real, noisy)]:
        count = len(theirs.param_names)
        assert ours.aic + 2 * ours.loglik == pytest.approx(2 * count)
        assert ours.bic + 2 * ours.loglik == pytest.approx(count * math.log(theirs.nobs))


def test_a_state_space_fit_agrees_with_statsmodels():
    y = on_dates(Y)
    ours = core.fit_state_space(level, y, {"noise": 1, "step": 1}, bounds={"step": (0, None)})
    theirs = UnobservedComponents(y.asfreq("QS"), "llevel", use_exact_diffuse=True).fit(disp=False)
    assert_allclose([ours.aic, ours.bic, ours.nobs], [theirs.aic, theirs.bic, 100], atol=1e-3)
    for name in ("resid", "fittedvalues"):
        assert getattr(ours, name).index.equals(y.index)
        assert_allclose(getattr(ours, name)[1:], getattr(theirs, name)[1:], atol=2e-3)
    ahead, expected = ours.get_forecast(3, draws=100), theirs.get_forecast(3)
    assert ahead.predicted_mean.index.equals(expected.predicted_mean.index)
    assert_allclose(ahead.predicted_mean, expected.predicted_mean, atol=2e-3)
    # Ours also allow that the parameters are estimates.
    assert_allclose(np.diff(ahead.conf_int()), np.diff(expected.conf_int()), rtol=0.05)
    assert all(word in ours._repr_html_() for word in ("<table", "noise", "s.e.", "AIC"))


def test_a_state_space_fit_to_several_series_keeps_their_names():
    def shared_level(step):
        return core.StateSpace(
            transition=1,
            state_covariance=step,
            loading=[[1], [1]],
            noise_covariance=2,
            diffuse=True,
        )

    both = pd.DataFrame({"all": Y, "later": Y.shift(1)})
    fit = core.fit_state_space(shared_level, both, {"step": 1})
    pd.testing.assert_frame_equal((fit.resid + fit.fittedvalues)[1:], both[1:])
