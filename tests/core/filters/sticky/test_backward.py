import numpy as np
import pytest
from scipy.special import softmax

from core.filters.particles.draws import root_key
from core.filters.sticky import backward, forward, linear
from core.filters.sticky import cloud as at
from core.models.sticky import simulated_economy
from tests.core.filters.sticky.fixed import NOISE, NONLINEAR, dense_model, fixed_cloud, with_holes

pytestmark = pytest.mark.slow

DATA = with_holes(simulated_economy(quarters=40)[0].to_numpy())


def smooth(data, cloud, paths):
    record = forward.track(data, cloud, root_key(0)).record
    rng = np.random.default_rng(0)
    return backward.smooth(data, record, cloud.shape[1], cloud[:, 0], paths, rng)


def test_fixed_states_give_the_kalman_smoother():
    cloud, exact = smooth(DATA, fixed_cloud(100), 2), dense_model(DATA)
    for path in cloud.transpose(2, 1, 0):
        np.testing.assert_allclose(path[: at.COVARIANCE], exact.smoothed_state, atol=1e-5)
        covariance = exact.smoothed_state_cov[at.TRIANGLE]
        np.testing.assert_allclose(path[at.COVARIANCE : at.NONLINEAR], covariance, atol=1e-5)
        np.testing.assert_allclose(path[at.NONLINEAR :].T, np.tile(NONLINEAR, (40, 1)), atol=1e-6)


def test_backward_paths_match_importance_sampling_of_whole_paths():
    """Stickiness starts at its bound and moves fast, so the truncation's constants matter."""
    data, first = DATA[8:13].copy(), np.array([*NONLINEAR[:2], 0.02, 0.75])
    data[3:] += 0.5
    sds, rng, count = np.array([0.6, 0.6, 0.25, 0.2]), np.random.default_rng(1), 4000
    paths = np.tile(first, (len(data) + 1, count, 1))
    for t in range(len(data)):
        paths[t + 1, :, :2] = rng.normal(paths[t, :, :2], sds[:2])
        lows, uniforms = np.array([0, -1]), rng.random((count, 2))
        paths[t + 1, :, 2:] = at.truncated_normal(paths[t, :, 2:], sds[2:], lows, uniforms)
    start = linear.first_covariance(first)
    logliks = [linear.run_filter(data, paths[:, k], NOISE, start).terms.sum() for k in range(count)]
    weights = softmax(logliks)[:, None]
    expected = (weights * paths[1:]).sum(axis=1)
    deviations = paths[1:] - expected[:, None]

    cloud = fixed_cloud(10_000, first)
    cloud[at.WALK_VARIANCE : at.PRECISION] = sds[:, None] ** 2
    ours = smooth(data, cloud, 800)[:, at.NONLINEAR :]
    # The filter's own error is taken to be no larger than that of importance sampling.
    error = np.sqrt(2 * ((weights * deviations) ** 2).sum(axis=1) + ours.var(axis=2) / 800)
    assert (np.abs(ours.mean(axis=2) - expected) < 3.5 * error).all()
    assert (np.abs(paths[1:].mean(axis=1) - expected) > 7 * error).any()
