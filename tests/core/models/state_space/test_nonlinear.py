import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.stats import norm

from core import InputError
from core.models.state_space import StateSpace, extended_kalman_filter, grid_filter
from tests.joint_gaussian import random_system

AR = StateSpace(transition=0.8, state_covariance=0.36, loading=1, noise_covariance=0.49)
AR_DENSITIES = {
    "initial": norm.logpdf,
    "transition": lambda state, previous: norm.logpdf(state, 0.8 * previous, 0.6),
    "observation": lambda y, state: norm.logpdf(y, state, 0.7),
}
SCALAR = {
    "state_covariance": 0.1,
    "noise_covariance": 0.2,
    "initial_mean": 0.5,
    "initial_covariance": 0.3,
}


def ar_data():
    y = AR.simulate(40)[0].ravel()
    y[[0, 9, 10]] = np.nan
    return y


@pytest.mark.parametrize("analytic", [False, True])
def test_extended_filter_equals_kalman_on_a_linear_model(analytic):
    system, y = random_system(0)
    model = StateSpace(**system)
    transition, shift = system.pop("transition"), system.pop("state_intercept")
    loading, intercept = system.pop("loading"), system.pop("intercept")
    if analytic:
        system["transition_jacobian"] = lambda state, t: transition[t]
        system["observation_jacobian"] = lambda state, t: loading[t]
    run = extended_kalman_filter(
        y,
        transition=lambda state, t: shift[t] + transition[t] @ state,
        observation=lambda state, t: intercept[t] + loading[t] @ state,
        **system,
    )
    assert run.loglik == pytest.approx(model.loglik(y), abs=1e-8)
    for ours, exact in [(run.states, model.filter(y)), (run.predictions, model.predict(y))]:
        assert_allclose(ours.mean, exact.mean, atol=1e-8)
        assert_allclose(ours.covariance, exact.covariance, atol=1e-8)


def test_extended_filter_follows_hamiltons_equations_on_his_logistic_example():
    y, mean, variance, expected = np.random.default_rng(0).uniform(1, 3, 20), 0.5, 0.3, []
    for value in y:
        slope = np.exp(mean)
        gain = variance * slope / (slope**2 * variance + 0.2)
        mean, variance = mean + gain * (value - np.exp(mean)), variance * (1 - gain * slope)
        expected.append((mean, variance))
        mean = 1 / (1 + 2 * np.exp(-3 * mean))
        variance = (3 * mean * (1 - mean)) ** 2 * variance + 0.1
    states = extended_kalman_filter(
        y,
        transition=lambda state, t: 1 / (1 + 2 * np.exp(-3 * state)),
        observation=lambda state, t: np.exp(state),
        **SCALAR,
    ).states
    assert_allclose(np.hstack([states.mean, states.variance]), expected, rtol=1e-7)


@pytest.mark.parametrize(("value", "message"), [(np.nan, "diverged"), ([1, 2], "returned shape")])
def test_extended_filter_explains_a_bad_function(value, message):
    with pytest.raises(InputError, match=message):
        extended_kalman_filter(
            [1, 2], transition=lambda state, t: value, observation=lambda state, t: state, **SCALAR
        )


@pytest.mark.parametrize(
    ("grid", "tolerance"),
    [(np.linspace(-8, 8, 161), 1e-9), (np.sinh(np.linspace(-2.8, 2.8, 401)), 2e-3)],
)
def test_grid_filter_equals_kalman_on_a_linear_gaussian_model(grid, tolerance):
    y = ar_data()
    run = grid_filter(y, grid, **AR_DENSITIES)
    assert run.loglik == pytest.approx(AR.loglik(y), abs=tolerance)
    assert run.notes == ()
    for density, exact in [(run.filtered, AR.filter(y)), (run.smoothed, AR.smooth(y))]:
        assert_allclose(density, norm.pdf(grid, exact.mean, exact.variance**0.5), atol=tolerance)
    assert_allclose(run.band(smoothed=True), AR.smooth(y).band(), atol=1e-3)


@pytest.mark.parametrize(
    ("grid", "message"), [(np.linspace(-8, 8, 9), "coarse"), (np.linspace(-1, 1, 99), "widen")]
)
def test_a_poor_grid_is_said_to_be(grid, message):
    assert message in grid_filter(ar_data(), grid, **AR_DENSITIES).notes[0]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"grid": [3, 2, 1]}, "rising"),
        ({"initial": lambda state: state * np.nan}, "log density"),
        ({"observation": lambda y, state: -np.inf}, "at 1 is impossible"),
    ],
)
def test_grid_filter_refuses_bad_input(change, message):
    with pytest.raises(InputError, match=message):
        grid_filter(ar_data(), **{"grid": np.arange(5), **AR_DENSITIES, **change})
