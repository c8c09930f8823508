import itertools

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.stats import norm

from core.filters import markov


@pytest.mark.parametrize("regimes", [2, 3, 4])
def test_filter_and_smoother_equal_the_sum_over_all_regime_paths(regimes):
    rng = np.random.default_rng(regimes)
    values = np.array([0.3, -1.2, np.nan, 2.0, 0.7, np.nan])
    means, variances = rng.normal(size=regimes), rng.uniform(0.3, 2, regimes)
    transition = rng.dirichlet(np.ones(regimes), regimes)
    paths = np.array(list(itertools.product(range(regimes), repeat=len(values))))
    start = np.linalg.matrix_power(transition, 500)[0]
    prior = start[paths[:, 0]] * transition[paths[:, :-1], paths[:, 1:]].prod(axis=1)
    densities = np.nan_to_num(norm.pdf(values, means[paths], np.sqrt(variances[paths])), nan=1)

    def posterior(t, seen):
        weights = prior * densities[:, :seen].prod(axis=1)
        return np.bincount(paths[:, t], weights) / weights.sum()

    inferred = markov.infer(values, means, variances, transition)
    joint = prior * densities.prod(axis=1)
    assert inferred.loglik == pytest.approx(np.log(joint.sum()), abs=1e-12)
    for t in range(len(values)):
        assert_allclose(inferred.predicted[t], posterior(t, t), atol=1e-12)
        assert_allclose(inferred.filtered[t], posterior(t, t + 1), atol=1e-12)
        assert_allclose(inferred.smoothed[t], posterior(t, len(values)), atol=1e-12)
    moves = np.zeros((regimes, regimes))
    np.add.at(moves, (paths[:, :-1], paths[:, 1:]), joint[:, None] / joint.sum())
    assert_allclose(inferred.moves, moves, atol=1e-12)


def test_nothing_underflows_in_a_long_sample_with_a_wild_outlier():
    values = np.random.default_rng(0).standard_normal(20_000)
    values[5000] = 1e6
    same = markov.infer(values, np.zeros(2), np.ones(2), np.full((2, 2), 0.5))
    assert same.loglik == pytest.approx(norm.logpdf(values).sum(), rel=1e-12)

    unreachable = np.array([[1.0, 0.0], [0.5, 0.5]])
    inferred = markov.infer(values, np.array([0.0, 1e6]), np.ones(2), unreachable)
    assert np.isfinite(inferred.loglik)
    assert_allclose(inferred.smoothed.sum(axis=1), 1)
    assert inferred.smoothed[5000, 1] == pytest.approx(1)


def test_ergodic_probabilities_keep_their_digits_when_moves_are_rare():
    # Hamilton's (4.11).
    assert_allclose(markov.ergodic(np.array([[1, 1e-18], [3e-18, 1]])), [0.75, 0.25], rtol=1e-14)
    cycle = np.array([[0.9, 0.1, 0], [0, 0.8, 0.2], [0.4, 0, 0.6]])
    assert_allclose(markov.ergodic(cycle), np.array([4, 2, 1]) / 7, rtol=1e-14)
