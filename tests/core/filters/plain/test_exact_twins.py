"""Each deterministic compiled filter equals its plain twin, on data with gaps.

The learning rules meet theirs in `test_learning.py`, beside the paper's other forms.
"""

import subprocess
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose

from core.filters import als, grid_level, kalman, kalman_scalar, markov
from core.filters.identification import identifying_periods
from core.filters.plain import als as plain_als
from core.filters.plain import grid_level as plain_grid_level
from core.filters.plain import kalman as plain_kalman
from core.filters.plain import kalman_scalar as plain_scalar
from core.filters.plain import markov as plain_markov
from tests.joint_gaussian import random_system
from tests.simulated import drifting, lagged, switching

GAPS = (1, 30, 31, 59)


def assert_equal(ours, twins):
    for our, twin in zip(ours, twins, strict=True):
        assert_allclose(our, twin, rtol=1e-8, atol=1e-9)


def test_the_twins_are_all_listed_and_load_nothing_compiled():
    script = """
import importlib, pkgutil, sys
from core.filters import plain
for module in pkgutil.iter_modules(plain.__path__):
    assert f"| `{module.name}` " in plain.__doc__, module.name
    importlib.import_module(f"core.filters.plain.{module.name}")
assert "core.filters.plain.als" in sys.modules and "numba" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", script], check=True)


@pytest.mark.parametrize("rho", [0, 0.002, 0.05])
@pytest.mark.parametrize("order", [0, 1, 3])
@pytest.mark.parametrize("late_dummy", [False, True])
def test_adaptive_least_squares(order, rho, late_dummy):
    x, y = lagged(drifting(60, gaps=GAPS), order)
    if late_dummy:
        x = np.column_stack([x, np.arange(len(x)) < 40])
    rows = np.column_stack([x, y])
    identified, twin = identifying_periods(rows), plain_als.run_filter(x, y, rho)
    ours, known = als.run_filter(rows, identified, rho), slice(identified.max(), None)
    assert_equal(ours[2:5], twin[2:])
    loglik = als.concentrated_loglik(rows, identified, np.array([rho], float), int(late_dummy))
    assert_equal(loglik, [plain_als.concentrated_loglik(twin)])
    smoothed = als.smooth(ours.coefficients, ours.covariance, 1 / (1 + rho * ours.effective_size))
    moments = (*ours[:2], *smoothed), (*twin[:2], *plain_als.smooth(twin, rho))
    assert_equal(*([part[known] for part in side] for side in moments))


@pytest.mark.parametrize(("states", "series"), [(1, 1), (3, 2), (2, 4)])
def test_kalman(states, series):
    given, y = random_system(0, states=states, series=series)
    c, F, Q = given["state_intercept"], given["transition"], given["state_covariance"]
    a, H, R = given["intercept"], given["loading"].mT, given["noise_covariance"]
    xi, P = given["initial_mean"], given["initial_covariance"]
    system = plain_kalman.System(c, F, Q, a, H, R)
    terms, predicted, filtered = plain_kalman.run_filter(system, y, xi, P)

    root = np.linalg.cholesky
    roots = kalman.System(c, F, root(Q), a, H.mT, root(R), np.column_stack([xi, root(P)]))
    ours = kalman.run_filter(roots, y, for_smoothing=True)
    assert_equal(ours.terms, terms)
    assert_equal(kalman.moments(ours.states, 0), filtered)
    smoothed = plain_kalman.smooth(system, predicted, filtered)
    assert_equal(kalman.moments(kalman.smooth(ours), 0), smoothed)


@pytest.mark.parametrize("phi", [-0.5, 0.0, 0.95])
def test_scalar_kalman(phi):
    y, mu = drifting(60, gaps=GAPS).to_numpy(), 2.5
    _, predicted, filtered = plain_scalar.run_filter(y, mu, phi, 0.7, 1.3)
    stages = predicted, filtered, plain_scalar.smooth(phi, predicted, filtered)
    ours = kalman_scalar.run(y, np.array([[mu, phi, 0.7, 1.3]]))
    assert_equal(np.array(ours)[:, 0], [path for xi, P in stages for path in (mu + xi, P)])

    def loglik(mu, total):
        return plain_scalar.run_filter(y, mu, phi, *np.sqrt([0.4 * total, 0.6 * total]))[0].sum()

    best, mu, total = kalman_scalar.concentrated(y, np.array([phi]), np.array([0.6]))[:, 0]
    assert best == pytest.approx(loglik(mu, total), abs=1e-9)
    for step in (-0.001, 0.001):
        assert max(loglik(mu + step, total), loglik(mu, total + step)) < best


@pytest.mark.parametrize("regimes", [2, 3, 4])
def test_markov_switching(regimes):
    rng, y = np.random.default_rng(regimes), switching(60, gaps=GAPS).to_numpy()
    transition = rng.dirichlet(np.ones(regimes), regimes)
    model = rng.uniform(0, 8, regimes), rng.uniform(1, 4, regimes), transition
    twin = plain_markov.run_filter(y, *model)
    smoothed = plain_markov.smooth(twin, transition)
    moves = plain_markov.expected_moves(twin, smoothed, transition)
    expected = twin.predicted, twin.filtered, smoothed, moves, twin.terms.sum()
    assert_equal(markov.infer(y, *model), expected)


@pytest.mark.parametrize("dof", [6, 30])
def test_the_level_on_a_grid(dof):
    """In lattice steps, with an outlier and a shift. Both grids reach where no mass is left."""
    y = 4 * np.random.default_rng(0).standard_normal(40)
    y[10] += 30
    y[25:] -= 30
    y[[1, 20, 21]] = np.nan
    grid = np.arange(-600.0, 600)
    twin = plain_grid_level.run_filter(y, grid, 4, 3, dof)
    noise, shock = grid_level.Student(4, dof), grid_level.Student(3, dof)
    track = grid_level.Track(len(y), noise, shock, reach=500).run(y)
    assert_equal(track.terms, twin.terms)
    smoothed = plain_grid_level.smooth(twin)
    for ours, theirs in [(track.masses, twin.filtered), (track.smoothed(), smoothed)]:
        points, masses = track.by_period(ours)
        assert_equal(masses, np.take_along_axis(theirs, (points - grid[0]).astype(int), axis=1))
