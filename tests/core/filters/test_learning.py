"""Berardi and Galimberti's three forms of each rule, for random gains."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from core.filters import learning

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

    x, y = rows[:, :-1], np.nan_to_num(rows[:, -1])
    for t in range(TRAINING, N):
        # Equations (7) and (9), as printed.
        beta = np.array([gains[i] * np.prod(1 - gains[i + 1 : t + 1]) for i in range(t + 1)])
        moments = x[: t + 1].T * beta @ x[: t + 1]
        block = np.linalg.solve(moments, x[: t + 1].T * beta @ y[: t + 1])
        assert_allclose(recursive.coefficients[t - TRAINING], block, rtol=0, atol=1e-9)
    assert_allclose(recursive.roots[-1] @ recursive.roots[-1].T, moments, atol=1e-12)
    assert_allclose(learning.discount_weights(gains), beta, rtol=1e-12)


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

    for t in (0, 31, N - 1):
        # Equations (10) and (11), as printed.
        block, discount = np.zeros(k), np.eye(k)
        for i in range(t, -1, -1):
            block += gains[i] * discount @ x[i] * y[i]
            discount = discount @ (np.eye(k) - gains[i] * np.outer(x[i], x[i]))
        assert_allclose(recursive.coefficients[t], block, rtol=0, atol=1e-9)
    weights, _ = learning.gradient_weights(rows, gains, x[0])
    assert weights @ y == pytest.approx(x[0] @ block, abs=1e-9)
