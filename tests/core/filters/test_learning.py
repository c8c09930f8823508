"""Berardi and Galimberti's three forms of each rule, compiled and plain, for random gains."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from core.filters import learning
from core.filters.plain import learning as plain

N, TRAINING = 80, 8


def draw(seed, highest):
    rng = np.random.default_rng(seed)
    k = 1 + seed % 4
    rows = np.column_stack([np.ones(N), rng.normal(1, 1, (N, k))])
    gains = rng.uniform(0.005, highest, N)
    rows[[30, 31, 55], -1], gains[[30, 31, 55]] = np.nan, 0
    return rows, gains


@pytest.mark.parametrize("seed", range(20))
def test_least_squares_forms_agree(seed):
    rows, gains = draw(seed, 0.6)
    start = learning.weighted_beliefs(rows[:TRAINING], learning.discount_weights(gains[:TRAINING]))
    course = rows[TRAINING:], gains[TRAINING:], False, start
    recursive = learning.learn(*course)
    kalman = learning.kalman_form(*course, gains[TRAINING - 1])
    assert_allclose(kalman.coefficients, recursive.coefficients, rtol=0, atol=1e-9)
    assert np.nanmin(kalman.signal) < 0 < np.nanmax(kalman.signal)

    x, y, theta, moments = rows[:, :-1], rows[:, -1], start.coefficients, start.root @ start.root.T
    later, before = (x[TRAINING:], y[TRAINING:], gains[TRAINING:], theta), gains[TRAINING - 1]
    ends = range(TRAINING + 1, N + 1)
    for twin in (
        plain.least_squares(*later, moments),
        plain.kalman_form(*later, before * np.linalg.inv(moments), before),
        [plain.nonrecursive_least_squares(x[:end], y[:end], gains[:end]) for end in ends],
    ):
        assert_allclose(recursive.coefficients, twin, rtol=0, atol=1e-9)
    last = x.T * learning.discount_weights(gains) @ x
    assert_allclose(recursive.roots[-1] @ recursive.roots[-1].T, last, atol=1e-12)


@pytest.mark.parametrize("seed", range(20))
def test_gradient_forms_agree(seed):
    rows, gains = draw(seed, 0.2)
    x, y, k = rows[:, :-1], np.nan_to_num(rows[:, -1]), rows.shape[1] - 1
    start = learning.Beliefs(np.zeros(k), np.eye(k))
    recursive = learning.learn(rows, gains, True, start)
    kalman = learning.kalman_form(rows, gains, True, start, np.nan)
    assert_allclose(kalman.coefficients, recursive.coefficients, rtol=0, atol=1e-9)
    used, lengths = gains > 0, (x**2).sum(axis=1)
    assert_allclose(kalman.signal[used], (gains * lengths**2)[used], rtol=1e-9)

    for twin in (
        plain.stochastic_gradient(x, y, gains, np.zeros(k)),
        plain.kalman_form(x, y, gains, np.zeros(k), np.eye(k)),
        [plain.nonrecursive_gradient(x[:end], y[:end], gains[:end]) for end in range(1, N + 1)],
    ):
        assert_allclose(recursive.coefficients, twin, rtol=0, atol=1e-9)
    weights, _ = learning.gradient_weights(rows, gains, x[0])
    assert weights @ y == pytest.approx(x[0] @ recursive.coefficients[-1], abs=1e-9)
