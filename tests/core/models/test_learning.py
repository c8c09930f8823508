import json
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.stats import norm
from statsmodels.tsa.statespace.kalman_smoother import KalmanSmoother

from core import AdaptiveLeastSquares, InputError
from core.models.learning import Learning
from tests.simulated import drifting, lagged, series

RULES = ["least-squares", "decreasing", "gradient"]
Y = drifting(200)


def test_decreasing_gain_is_ordinary_least_squares():
    fit = Learning("decreasing", order=2).fit(Y)
    x, explained = lagged(Y, 2)
    assert_allclose(fit.coefficients().iloc[-1], np.linalg.lstsq(x, explained)[0], atol=1e-11)
    assert_allclose(fit.weights(), 1 / len(x))
    form = fit.kalman_form().dropna()
    assert_allclose(form["noise"], 1)
    assert_allclose(form["signal"], 0, atol=1e-12)
    assert fit.notes == ()


def test_constant_gain_without_lags_is_an_exponential_average():
    y = drifting(gaps=[5, 60, 61])
    fit = Learning(order=0, gain=0.1).fit(y)
    expected = y.ewm(alpha=0.1, ignore_na=True).mean()
    assert_allclose(fit.filtered()["estimate"].dropna(), expected[fit.trained_until :])
    assert fit.weights() @ y.fillna(0) == pytest.approx(expected.iloc[-1])


@pytest.mark.parametrize("order", [0, 2])
def test_als_is_least_squares_learning_with_gain_one_over_n(order):
    als = AdaptiveLeastSquares(order, nsr=12).fit(Y)
    fit = Learning(order=order, gain=als.gain).fit(Y)
    trained, ratio = slice(fit.trained_until, None), (fit.sigma2 / als.sigma2) ** 0.5
    for smoothed in (False, True):
        ours, theirs = fit.coefficients(smoothed=smoothed), als.coefficients(smoothed=smoothed)
        assert_allclose(ours[trained], theirs[trained], atol=1e-10)
        ours, theirs = (r.standard_errors(smoothed=smoothed) for r in (fit, als))
        assert_allclose(ours[trained], ratio * theirs[trained], rtol=1e-9)
    sd = fit.predictive()["sd"].dropna()
    assert_allclose(sd, ratio * als.predictive()["sd"][sd.index])
    assert_allclose(fit.weights(), als.weights())


def test_the_textbook_gradient_and_its_bands_equal_statsmodels_kalman_smoother():
    gain, (x, explained) = 0.002, lagged(Y, 1)
    fit = Learning("gradient", gain=gain, standardise=False).fit(Y)
    start = np.linalg.lstsq(x[:24], explained[:24])[0]
    x, explained = x[24:], explained[24:]
    peer = KalmanSmoother(1, 2)
    peer.bind(explained.copy())
    peer["design"], peer["transition"], peer["selection"] = x.T[None], np.eye(2), np.eye(2)
    # Equations (28) and (29), times the gain and the forecast variance.
    peer["obs_cov"] = fit.sigma2 * (1 - gain * (x**2).sum(axis=1))[None, None]
    peer["state_cov"] = fit.sigma2 * gain**2 * np.einsum("ti,tj->ijt", x, x)
    peer.initialize_known(start, fit.sigma2 * gain * np.eye(2))
    theirs = peer.smooth()
    assert fit.loglik == pytest.approx(theirs.llf)
    for smoothed, means, covariance in [
        (False, theirs.filtered_state, theirs.filtered_state_cov),
        (True, theirs.smoothed_state, theirs.smoothed_state_cov),
    ]:
        assert_allclose(fit.coefficients(smoothed=smoothed).iloc[24:], means.T, atol=1e-9)
        errors = fit.standard_errors(smoothed=smoothed).iloc[24:]
        assert_allclose(errors**2, covariance.diagonal(), atol=1e-9)


@pytest.mark.parametrize("rule", RULES)
def test_weights_rebuild_the_fitted_value(rule):
    fit = Learning(rule).fit(Y)
    (x, explained), weights = lagged(Y, 1), fit.weights().to_numpy()
    average = x.mean(axis=0) if rule == "gradient" else weights @ x
    assert weights.sum() == pytest.approx(1)
    assert weights @ explained == pytest.approx(average @ fit.coefficients().iloc[-1])


@pytest.mark.parametrize("rule", ["least-squares", "gradient"])
def test_the_chosen_gain_has_the_least_forecast_error(rule):
    fit = Learning(rule).fit(Y)
    errors = Y - fit.filtered()["estimate"].shift()
    assert fit.rmse == pytest.approx(np.sqrt((errors**2).mean()))
    assert fit.params["gain"] == fit.best_gain
    assert fit.rmse <= fit.profile().min()
    assert (fit.profile(fit.best_gain * np.array([0.99, 1.01])) > fit.rmse).all()
    held = fit.with_gain(0.01)
    assert held.to_dict() == Learning(rule, gain=0.01).fit(Y).to_dict()
    assert held.with_gain(None).rmse == fit.rmse


def test_a_chosen_gain_on_the_boundary_is_flagged():
    fit = Learning(order=0).fit(series(np.arange(60.0) ** 2))
    assert any("highest gain tried" in note for note in fit.notes)


@pytest.mark.parametrize(("rule", "cause"), [("least-squares", "signal"), ("gradient", "noise")])
def test_random_gains_match_the_kalman_form_and_negative_variances_are_said(rule, cause):
    y = drifting(gaps=[50])
    # Mostly small enough to be stable, with a few large ones that overshoot.
    gains = np.random.default_rng(0).uniform(0.002, 0.02, len(y))
    gains[::20] = 0.2
    fit = Learning(rule, gain=gains).fit(y)
    assert fit.kalman_difference < 1e-9
    assert fit.kalman_form()[cause].min() < 0
    assert any(f"negative {cause} variance" in note for note in fit.notes)
    assert np.isfinite(fit.smoothed()[fit.trained_until :].to_numpy()).all()


@pytest.mark.parametrize(
    "model",
    [
        Learning("gradient", gain=0.9),
        Learning("gradient", gain=99),
        Learning("gradient", order=0, gain=2.2),
        Learning(order=8, gain=0.97),
    ],
    ids=repr,
)
def test_divergence_is_explained_and_never_returned(model):
    with pytest.raises(InputError, match=r"diverges in \w+ \d{4}.*lower the gain") as caught:
        model.fit(Y)
    assert caught.value.field == "gain"
    assert Learning(model.rule, model.order).fit(Y).profile([model.gain]).isna().all()


@pytest.mark.parametrize("rule", RULES)
def test_shifting_and_scaling_the_data_does_the_same_to_the_answer(rule):
    fit, moved = (Learning(rule, order=2).fit(y) for y in (Y, 900 + 250 * Y))
    assert_allclose((moved.smoothed() - 900) / 250, fit.smoothed(), atol=1e-5)
    assert_allclose((moved.long_run_path() - 900) / 250, fit.long_run_path(), rtol=1e-3)
    paths = [result.simulate(3, draws=20).paths for result in (fit, moved)]
    assert_allclose((paths[1] - 900) / 250, paths[0], atol=1e-4)


@pytest.mark.parametrize("rule", RULES)
def test_a_simulated_future_is_what_the_rule_would_have_predicted(rule):
    model = Learning(rule, order=2, gain=None if rule == "decreasing" else 0.02)
    fit = model.fit(Y)
    path = fit.simulate(15, draws=1, seed=4).paths[:, 0]
    longer = model.fit(series(np.append(Y, path)))
    surprises = longer.predictive()["innovation"].iloc[-15:] * (longer.sigma2 / fit.sigma2) ** 0.5
    assert_allclose(surprises, np.random.default_rng(4).standard_normal(15), atol=1e-9)


def test_the_fan_without_lags_is_the_local_level_models():
    fit = Learning("gradient", order=0, gain=0.3).fit(Y)
    fan = fit.simulate(10, draws=50_000).quantiles([0.1, 0.9], average=False).iloc[-1]
    sd = np.sqrt(fit.sigma2 * (1 + 9 * 0.3**2))
    assert_allclose(fan, norm.ppf([0.1, 0.9], fit.long_run, sd), atol=0.03 * sd)


@pytest.mark.parametrize("freq", "MQY")
@pytest.mark.parametrize("rule", RULES)
def test_short_samples_with_gaps_answer_every_question(rule, freq):
    fit = Learning(rule, order=2).fit(drifting(26, freq=freq, gaps=[9, 24]))
    facts = json.loads(json.dumps(fit.to_dict(), allow_nan=False))
    assert None not in [facts["loglik"], *facts["forecast"].values()]
    assert np.isfinite(fit.simulate(4, draws=10).paths).all()
    assert fit.diagnostics().nobs >= 8
    assert pickle.loads(pickle.dumps(fit)).summary() == fit.summary()


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"rule": "newton"}, "unknown"),
        ({"gain": 0}, "above 0"),
        ({"gain": 1.0}, "below 1"),
        ({"gain": float("nan")}, "above 0"),
        ({"gain": "0.1"}, "a number"),
        ({"gain": 0.1, "rule": "decreasing"}, "its own gain"),
        ({"gain": np.full(7, 0.1)}, "each of its 200 values"),
        ({"gain": series([0.1] * 200, "Q")}, "data's periods"),
        ({"gain": series([0.1] * 100)}, "missing in 1968-05"),
        ({"gain": series([0.1] * 199 + [1.5])}, "1.5 in 1976-08"),
    ],
)
def test_bad_options_are_explained(options, words):
    with pytest.raises(InputError, match=words) as caught:
        Learning(**options).fit(Y)
    assert caught.value.field == next(iter(options))
