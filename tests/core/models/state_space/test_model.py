import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from statsmodels.tsa.statespace.kalman_smoother import KalmanSmoother
from statsmodels.tsa.statespace.structural import UnobservedComponents

from core import InputError
from core.models.state_space import StateSpace
from tests.joint_gaussian import posterior, random_system

LEVEL = {"transition": 1, "state_covariance": 0.3, "loading": 1, "noise_covariance": 2}


@pytest.mark.parametrize("diffuse", [False, [1], [0, 1, 2]])
@pytest.mark.parametrize("shocks", [1, 3])
@pytest.mark.parametrize("seed", range(3))
def test_smoother_equals_the_joint_gaussian(seed, shocks, diffuse):
    system, y = random_system(seed, shocks=shocks)
    model = StateSpace(**system, diffuse=diffuse)
    mean, covariance, loglik = posterior(model, y)
    smoothed = model.smooth(y)
    assert_allclose(smoothed.mean, mean, atol=1e-8)
    assert_allclose(smoothed.covariance, covariance, atol=1e-8)
    assert model.loglik(y) == pytest.approx(loglik, abs=1e-8)


@pytest.mark.filterwarnings("ignore:The univariate filtering approach")
@pytest.mark.parametrize("diffuse", [False, True])
def test_time_varying_model_with_gaps_equals_statsmodels(diffuse):
    system, y = random_system(7)
    y[-3:] = np.nan
    peer = KalmanSmoother(k_endog=2, k_states=3)
    peer.bind(y.copy())
    peer["selection"] = np.eye(3)
    for theirs, ours in [
        ("design", "loading"),
        ("obs_cov", "noise_covariance"),
        ("obs_intercept", "intercept"),
    ]:
        peer[theirs] = np.moveaxis(system[ours], 0, -1)
    # statsmodels dates the state equation by the period that it leaves.
    for theirs, ours in [
        ("transition",) * 2,
        ("state_cov", "state_covariance"),
        ("state_intercept",) * 2,
    ]:
        peer[theirs] = np.moveaxis(np.roll(system[ours], -1, axis=0), 0, -1)
    if diffuse:
        peer.initialize_diffuse()
    else:
        peer.initialize_known(system["initial_mean"], system["initial_covariance"])
    expected, model = peer.smooth(), StateSpace(**system, diffuse=diffuse)
    assert model.loglik(y) == pytest.approx(expected.llf, abs=1e-9)
    filtered, forecast = model.filter(y), model.forecast(y[:-3], 3)
    assert_allclose(filtered.mean[2:], expected.filtered_state.T[2:], atol=1e-9)
    assert_allclose(filtered.covariance[2:], expected.filtered_state_cov.T[2:], atol=1e-9)
    # Within a diffuse start with a changing transition, statsmodels 0.15's smoother departs from
    # the joint Gaussian, so that is the reference there.
    skip = int(diffuse)
    assert_allclose(model.smooth(y).mean[skip:], expected.smoothed_state.T[skip:], atol=1e-9)
    if diffuse:
        exact = posterior(StateSpace(**system, diffuse=[0, 1, 2]), y)[0]
        assert_allclose(model.smooth(y).mean[0], exact[0])
    assert_allclose(forecast.mean, expected.forecasts.T[-3:], atol=1e-9)
    assert_allclose(forecast.covariance, expected.forecasts_error_cov.T[-3:], atol=1e-9)
    assert_allclose(model.predict(y).mean[-3:], forecast.mean)


def test_diffuse_trend_and_seasonal_beside_a_stationary_cycle_equal_statsmodels():
    y = np.random.default_rng(0).normal(size=60).cumsum()
    y[[2, 3, 14, 30]] = np.nan
    peer = UnobservedComponents(y, "lltrend", seasonal=12, autoregressive=1, use_exact_diffuse=True)
    expected = peer.smooth([1.0, 0.3, 0.01, 0.1, 0.5, 0.7])
    model = StateSpace(
        transition=peer["transition"],
        state_covariance=peer["selection"] @ peer["state_cov"] @ peer["selection"].T,
        loading=peer["design"],
        noise_covariance=1.0,
        diffuse=range(13),
    )
    assert model.loglik(y) == pytest.approx(expected.llf_obs.sum(), abs=1e-8)
    assert_allclose(model.smooth(y).mean, expected.smoothed_state.T, atol=1e-8)
    assert_allclose(model.smooth(y).covariance, expected.smoothed_state_cov.T, atol=1e-8)


def test_diffuse_constant_coefficients_are_least_squares_in_any_units():
    rng = np.random.default_rng(1)
    x = np.column_stack([np.ones(30), 1e9 * rng.normal(size=30), np.arange(30) > 20])
    x[1] = x[0]
    y, units = rng.normal(size=30), np.array([1, 1e9, 1])
    model = StateSpace(
        transition=np.eye(3),
        state_covariance=0,
        loading=x[:, None],
        noise_covariance=1,
        diffuse=True,
    )
    assert_allclose(model.smooth(y).mean[0] * units, np.linalg.lstsq(x / units, y)[0])
    filtered = model.filter(y)
    assert np.isinf(filtered.variance).sum(axis=0).tolist() == [2, 2, 21]
    assert np.isnan(filtered.mean[:21, 2]).all()
    assert np.isinf(model.smooth(y[:20]).variance).all(axis=0).tolist() == [False, False, True]


def test_smoothed_variance_survives_a_huge_prior():
    y = np.random.default_rng(2).normal(size=40)
    y[:5] = np.nan
    trend = {
        "transition": [[1, 1], [0, 1]],
        "state_covariance": np.diag([0, 1e-8]),
        "loading": [1, 0],
        "noise_covariance": 1e-4,
    }
    vague = StateSpace(**trend, initial_covariance=1e12).smooth(y).variance
    assert_allclose(vague, StateSpace(**trend, diffuse=True).smooth(y).variance, rtol=1e-6)
    assert (vague > 0).all()


def test_a_repeated_exact_observation_adds_nothing_and_a_contradiction_is_impossible():
    y = np.random.default_rng(3).normal(size=20)
    once = StateSpace(transition=0.5, state_covariance=1, loading=1)
    twice = StateSpace(transition=0.5, state_covariance=1, loading=[[1], [3]])
    assert twice.loglik(np.column_stack([y, 3 * y])) == pytest.approx(once.loglik(y))
    assert twice.loglik(np.column_stack([y, y])) == -np.inf
    assert (once.smooth(y).variance == 0).all()


def test_simulated_futures_have_the_forecast_moments():
    system, y = random_system(4)
    model, draws = StateSpace(**system, diffuse=True), 40_000
    paths, _ = model.simulate(4, after=y[:10], draws=draws, seed=1)
    forecast = model.forecast(y[:10], 4)
    assert (
        np.abs(paths.mean(axis=0) - forecast.mean) < 4 * np.sqrt(forecast.variance / draws)
    ).all()
    assert_allclose(paths.var(axis=0), forecast.variance, rtol=4 * np.sqrt(2 / draws))
    assert_allclose(model.simulate(4, after=y[:10], draws=draws, seed=1)[0], paths, rtol=0)


def test_simulation_starts_from_the_stationary_distribution():
    model = StateSpace(transition=0.8, state_covariance=0.36, state_intercept=1, loading=2)
    observed, states = model.simulate(3, draws=40_000)
    assert_allclose(states.mean(axis=0), 5, atol=0.02)
    assert_allclose(states.var(axis=0), 1, atol=0.03)
    assert_allclose(observed, 2 * states)


def test_periods_carry_over_to_bands_and_forecasts():
    y = pd.Series([1.0, 2, 3], pd.period_range("2020Q1", periods=3, freq="Q"))
    model = pickle.loads(pickle.dumps(StateSpace(**LEVEL, diffuse=True)))
    assert_allclose(model.filter(y).band(level=0.95).loc["2020Q1"], [1, -1.77181, 3.77181], 1e-5)
    assert list(model.forecast(y, 2).index.astype(str)) == ["2020Q4", "2021Q1"]
    with pytest.raises(InputError, match="skips"):
        model.filter(y.iloc[[0, 2]])
    with pytest.raises(InputError, match="does not line up"):
        StateSpace(**LEVEL, intercept=y, diffuse=True).filter(y.iloc[1:])
    with pytest.raises(InputError, match="cannot be simulated"):
        model.simulate(3)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"diffuse": False}, "no stationary distribution"),
        ({"diffuse": [1]}, "from 0 to 0"),
        ({"diffuse": [True]}, "whole number"),
        ({"noise_covariance": -1}, "not a covariance"),
        ({"transition": np.eye(2)}, "loading has shape"),
        ({"loading": np.ones((5, 1))}, "varies over time"),
        ({"intercept": [1, 2, 3]}, "covers 3 periods but 5"),
        ({"intercept": np.nan}, "not finite"),
        ({"transition": "one"}, "array of numbers"),
        ({"initial_mean": 1}, "needs an initial_covariance"),
    ],
)
def test_bad_models_are_refused(change, message):
    with pytest.raises(InputError, match=message):
        StateSpace(**{**LEVEL, "diffuse": True, **change}).filter(np.zeros(5))
