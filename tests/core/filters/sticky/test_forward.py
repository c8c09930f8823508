import numpy as np
import pytest
from scipy import stats

from core.filters.particles.draws import root_key
from core.filters.plain import sticky, sticky_kalman
from core.filters.sticky import cloud as at
from core.filters.sticky import forward, scratch, stages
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
        block = np.ones((at.ROWS, at.LANES), np.float32)
        work = np.ones(scratch.WORK_ROWS * at.LANES, np.float32)
        for where, value in statistics.items():
            block[where] = value
        stages.draw_variates(work, scratch.NORMALS_TO_LEARN, root_key(seed, 0))
        for _ in range(seed % 4):
            stages.turn_normals(work, scratch.NORMALS_TO_LEARN)
        stages.redraw_parameters(block.ravel(), work, counts, False, False, root_key(seed, 1))
        draws.append(block[row])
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


@pytest.mark.parametrize("size", [1e-3, 0.1, 1, 10, 1e3, 1e5])
def test_single_precision_is_used_only_where_it_agrees_with_the_twin(size):
    """Variances from far below the noise's to far above, so that both precisions have a turn."""
    nonlinear = np.array([*NONLINEAR[:2] + np.log(size), *NONLINEAR[2:]])
    data = simulated_economy(quarters=40)[0].to_numpy()
    variances, (lam, theta) = np.exp(nonlinear[:2, None]), nonlinear[2:, None]
    moments, terms = sticky_kalman.start(lam, theta, variances[1], 4), []
    for values in data:
        sticky_kalman.predict(*moments, lam, theta, variances)
        terms.extend(sticky_kalman.update(*moments, values, theta, NOISE[:, None]))
    ours = forward.track(data, fixed_cloud(70, nonlinear), root_key(0)).increments
    np.testing.assert_allclose(ours, terms, rtol=1e-4, atol=1e-3)


@pytest.mark.parametrize("unevenness", [0, 0.5, 3, 30])
@pytest.mark.parametrize("rounding", [0, -1e-3, 1e-3])
def test_resampling_in_place_gives_each_particle_its_systematic_children(unevenness, rounding):
    count, rng = 1000, np.random.default_rng(0)
    weights = np.exp(unevenness * (rng.random(count) - 1) ** 3).astype(np.float32)
    weights[rng.random(count) < 0.2] = weights[-1] = 0
    total = weights.sum(dtype=float)
    parents, vacancies = np.zeros((2, count + forward.SPARE_PLACES), np.uint32)
    births = forward.resample_in_place(weights, total * (1 + rounding), 0.4, parents, vacancies)
    ancestors = np.arange(count)
    ancestors[vacancies[:births]] = parents[:births]
    expected = np.diff(np.floor(0.4 + np.cumsum([0, *weights]) * count / total))
    assert np.abs(np.bincount(ancestors, minlength=count) - expected).max() <= 2 * bool(rounding)
    assert weights[ancestors].all()
    assert (np.diff(parents[:births].astype(int)) >= 0).all()
