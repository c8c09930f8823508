import numpy as np
import pytest
from scipy import optimize, special, stats

from core.filters.particles import draws, elementary, quantiles, weights


def mapped(function, values):
    return np.array([function(value) for value in values.astype(np.float32)])


def test_polynomials_match_the_library_functions():
    x = np.linspace(-80, 80, 2001).astype(np.float32).astype(float)
    assert mapped(elementary.exp, x) == pytest.approx(np.exp(x), rel=4e-7, abs=0)
    assert mapped(elementary.log, np.exp(x)) == pytest.approx(x, rel=2e-7, abs=2e-7)
    angles = 2 * np.pi * x / 160
    expected = np.column_stack([np.sin(angles), np.cos(angles)])
    assert mapped(elementary.sincos, x / 160) == pytest.approx(expected, abs=2e-6)
    expected = np.column_stack([stats.norm.cdf(x / 10), stats.norm.pdf(x / 10)])
    assert mapped(elementary.normal_cdf_and_density, x / 10) == pytest.approx(expected, abs=4e-7)


def test_one_pair_equals_its_place_in_a_row():
    key = draws.root_key(0)
    assert draws.normal_pair(key, 7) == pytest.approx(
        draws.standard_normals(key, 2, 64)[:, 7], 1e-5
    )


@pytest.mark.parametrize("count", [5, 64, 103])
def test_turned_normals_give_each_particle_an_independent_standard_pair(count):
    pairs = np.empty((3000, 2, count), np.float32)
    for number, (first, second) in enumerate(pairs):
        draws.fill_turned_normals(draws.root_key(number), first, second)
    for particle in (0, 1, 2, 3, count - 1):
        x, y = pairs[:, :, particle].T
        assert min(stats.kstest(z, "norm").pvalue for z in (x, y, (x + y) / 2**0.5)) > 1e-3
    assert not pairs[:, :, : count // 4 * 4].reshape(3000, 2, -1, 2).sum(axis=3).any()


def test_trailing_zeros_give_another_key():
    assert len({draws.root_key(1), draws.root_key(1, 0), draws.root_key(1, 0, 0)}) == 3


def test_normalising_ignores_failed_particles():
    logs = np.array([-5000, np.nan, -5001, -np.inf, -9000], np.float32)
    linear = np.empty_like(logs)
    peak, total, effective = weights.normalise(logs, linear)
    assert linear == pytest.approx([1, 0, np.exp(-1), 0, 0])
    assert (peak, total) == pytest.approx((-5000, 1 + np.exp(-1)))
    assert effective == pytest.approx(total**2 / (1 + np.exp(-2)))
    assert weights.normalise(np.full(5, np.nan, np.float32), linear) == (weights.DEAD, 5, 5)


@pytest.mark.parametrize("count", [7, 500, 3000])
def test_systematic_resampling_equals_a_search_of_the_cumulative_weights(count):
    rng = np.random.default_rng(count)
    mass = (rng.exponential(size=500) ** 3 * (rng.random(500) < 0.5)).astype(np.float32)
    mass[[0, -1]] = 0
    ancestors = np.empty(count, np.uint32)
    weights.systematic(mass, 0.3, ancestors)
    cumulative = np.cumsum(mass, dtype=float)
    points = (np.arange(count) + 0.7) / count * cumulative[-1]
    assert np.array_equal(ancestors, np.searchsorted(cumulative, points))


@pytest.mark.parametrize("spread", [0.1, 5])
def test_closing_a_period_gives_the_mean_weight_and_restores_it_to_one(spread):
    logs = np.random.default_rng(0).normal(-700, spread, 1000).astype(np.float32)
    cloud = np.array([logs, logs])
    loglik, effective = weights.weigh_and_resample(
        cloud, np.empty(1000, np.float32), np.empty(1000, np.uint32), 0.5
    )
    assert loglik == pytest.approx(special.logsumexp(logs.astype(float), b=1e-3), abs=1e-5)
    assert np.exp(cloud[-1]).mean() == pytest.approx(1, abs=1e-5)
    assert np.array_equal(cloud[0], logs) == (effective >= 500) == (spread < 1)


def test_mixture_quantiles_equal_a_root_search_even_with_two_modes():
    rng = np.random.default_rng(1)
    means = rng.normal(size=(6, 40)) + 30 * (rng.random((6, 40)) < 0.3)
    sd, mass = np.exp(rng.normal(size=(6, 40))), rng.dirichlet(np.ones(40), 6)
    levels = (0.005, 0.05, 0.5, 0.95)

    def exact(t, level):
        return optimize.brentq(
            lambda x: mass[t] @ special.ndtr((x - means[t]) / sd[t]) - level, -99, 99
        )

    expected = np.array([[exact(t, level) for level in levels] for t in range(6)])
    found = quantiles.mixture_quantiles(means, sd**2, 3 * mass, levels)
    assert found == pytest.approx(expected, abs=5e-3)


def test_weighted_quantiles_equal_numpys():
    rng = np.random.default_rng(2)
    values, mass = rng.normal(size=(5, 300)).astype(np.float32), rng.random((5, 300))
    levels = (0.05, 0.5, 0.95)
    expected = np.quantile(values, levels, axis=1, weights=mass, method="inverted_cdf").T
    assert np.array_equal(quantiles.weighted_quantiles(values, mass, levels), expected)
