import numpy as np
import pytest
from scipy import stats

from core.filters.particles.draws import root_key
from core.filters.plain import sticky, sticky_kalman
from core.filters.sticky import cloud as at
from core.filters.sticky import forward, stages
from core.models.sticky import simulated_economy
from tests.core.filters.sticky.fixed import NOISE, NONLINEAR, dense_model, fixed_cloud, with_holes

DATA = with_holes(simulated_economy(quarters=40)[0].to_numpy())


def learn(data, variant, particles, seed):
    cloud = at.from_priors(at.VARIANTS[variant], particles, np.random.default_rng(seed))
    return forward.learn(data, cloud, at.VARIANTS[variant], root_key(seed), 16)


@pytest.mark.parametrize(("lam", "theta"), [(0.3, 0.75), (0, 0), (1, -0.6), (0.9, 0.99)])
def test_fixed_states_give_statsmodels_likelihood_with_any_values_missing(lam, theta):
    nonlinear = np.array([*NONLINEAR[:2], lam, theta])
    ours = forward.track(DATA, fixed_cloud(70, nonlinear), root_key(0)).increments
    np.testing.assert_allclose(ours, dense_model(DATA, nonlinear).llf_obs, rtol=1e-5, atol=1e-4)


@pytest.mark.parametrize("states", [4, 5])
def test_fixed_states_give_the_plain_twins_kalman_filter(states):
    variances, (lam, theta) = np.exp(NONLINEAR[:2, None]), NONLINEAR[2:, None]
    moments, terms = sticky_kalman.start(lam, theta, variances[1], states), []
    for values in DATA:
        sticky_kalman.predict(*moments, lam, theta, variances)
        terms.extend(sticky_kalman.update(*moments, values, theta, NOISE[:, None]))
    ours = forward.track(DATA, fixed_cloud(70), root_key(0)).increments
    np.testing.assert_allclose(ours, terms, rtol=1e-5, atol=1e-4)
    exact = dense_model(DATA)
    np.testing.assert_allclose(terms, exact.llf_obs, atol=1e-8)
    if states == 5:
        last_gap = moments[0][sticky_kalman.LAST_GAP]
        np.testing.assert_allclose(last_gap, exact.smoothed_state[1, -2], atol=1e-8)


@pytest.mark.slow
@pytest.mark.parametrize("variant", at.VARIANTS)
def test_learning_agrees_with_the_plain_twin(variant):
    data, seeds = DATA[:14], range(12)
    ours = [learn(data, variant, 4000, seed).increments.sum() for seed in seeds]
    drifts, rngs = at.VARIANTS[variant], map(np.random.default_rng, seeds)
    theirs = [sticky.run_filter(data, *drifts, 4000, rng).sum() for rng in rngs]
    assert stats.ttest_ind(ours, theirs).pvalue > 0.001


@pytest.mark.slow
@pytest.mark.parametrize("variant", at.VARIANTS)
def test_no_run_is_poisoned(variant):
    for seed in range(100):
        filtered = learn(DATA, variant, 1000, seed)
        assert np.isfinite(filtered.increments).all()
        assert np.isfinite(filtered.record).all()
        assert (filtered.increments < 5).all()


@pytest.mark.parametrize(
    ("row", "value"),
    [
        (at.LOG_TREND_VARIANCE, 77),
        (at.LOG_GAP_VARIANCE, 1e4),
        (at.MEAN, np.nan),
        (at.COVARIANCE, np.inf),
        (at.COVARIANCE, -1e6),
        (at.NEXT_THETA, np.nan),
    ],
)
def test_a_broken_particle_gets_no_weight(row, value):
    cloud, data = fixed_cloud(100), np.nan_to_num(DATA, nan=4)
    sound = forward.track(data, cloud, root_key(0)).increments
    cloud[row, ::2] = value
    broken = forward.track(data, cloud, root_key(0)).increments
    np.testing.assert_allclose(broken, sound - np.log(2) * (np.arange(40) == 0), atol=1e-4)


def redraws(row, statistics, repeats=400):
    """Of a constant or a noise precision, from a block whose particles share `statistics`."""
    draws, counts = [], np.array([2, 3, 20, 21, 100, 1200], np.float32)
    for seed in range(repeats):
        work = np.ones((stages.WORK_ROWS, at.LANES), np.float32)
        for where, value in statistics.items():
            work[where] = value
        stages.draw_normals(work.ravel(), stages.NORMALS_TO_LEARN, root_key(seed, 0))
        stages.redraw_parameters(work.ravel(), counts, False, False, root_key(seed, 1))
        draws.append(work[row])
    return np.concatenate(draws)


@pytest.mark.parametrize(
    ("row", "statistics", "law"),
    [
        *((at.PRECISION + j, {}, stats.chi2(n)) for j, n in enumerate([2, 3, 20, 21, 100, 1200])),
        (at.NEXT_LAMBDA, {at.LAMBDA: 0.25, at.LAMBDA_B: 4}, stats.beta(1.25, 4.75)),
        (
            at.NEXT_THETA,
            {at.THETA_MEAN: 1.1, at.THETA_VARIANCE: 0.04},
            stats.truncnorm(-10.5, -0.5, 1.1, 0.2),
        ),
    ],
)
def test_parameters_are_drawn_from_their_exact_laws(row, statistics, law):
    assert stats.kstest(redraws(row, statistics), law.cdf).pvalue > 0.001


def test_a_theta_far_outside_its_bounds_goes_to_the_edge():
    draws = redraws(at.NEXT_THETA, {at.THETA_MEAN: -2, at.THETA_VARIANCE: 0.01}, 1)
    np.testing.assert_allclose(draws, -1 + 1e-5, atol=1e-7)
