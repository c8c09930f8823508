"""The home-made random numbers, drawn with keys that are derived as the filters derive them.

Each test of a law fails by chance once in `1 / LEVEL` seeds. Tests of fit are two-sided, because a
hash of a counter could also be too even.
"""

import numba
import numpy as np
import pytest
from scipy import stats

from core.filters.particles.draws import root_key, standard_normals, subkey, uniform
from core.filters.particles.elementary import log
from core.filters.sticky.variates import THIRD, quick_gamma, redrawn, settled_gamma

LEVEL = 1e-5
KEY = root_key(0)


@numba.njit
def uniforms(keys, count):
    drawn = np.empty((len(keys), count))
    for row in range(len(keys)):
        for i in range(count):
            drawn[row, i] = uniform(keys[row], i)
    return drawn


def children(key, numbers):
    return np.array([subkey(np.uint64(key), number) for number in numbers], np.uint64)


def family(name, size):
    """Keys whose neighbours differ only in what `name` says."""
    keys = {
        "periods": lambda: children(KEY, range(size)),
        "seeds": lambda: [root_key(seed, 0) for seed in range(size)],
        "streams": lambda: [root_key(0, 1, stream) for stream in range(size)],
        "blocks": lambda: [children(block, [0])[0] for block in children(KEY, range(size))],
        "radius and angle": lambda: [
            key for own in children(KEY, range(size // 2)) for key in (own, *children(own, [-1]))
        ],
    }
    return np.array(keys[name](), np.uint64)


FAMILIES = ["periods", "seeds", "streams", "blocks", "radius and angle"]


def assert_typical(statistic, law):
    assert LEVEL / 2 < law.cdf(statistic) < 1 - LEVEL / 2


def assert_even(*axes, cells):
    """Pearson's test that points fill the unit cube evenly, with `cells` along each axis."""
    shape = (cells,) * len(axes)
    cell = np.ravel_multi_index([(axis.ravel() * cells).astype(int) for axis in axes], shape)
    counts = np.bincount(cell, minlength=cells ** len(axes))
    assert_typical(stats.chisquare(counts).statistic, stats.chi2(len(counts) - 1))


def assert_frequency(count, trials, chance):
    assert stats.binomtest(int(count), int(trials), chance).pvalue > LEVEL


def assert_law(values, law):
    levels = law.cdf(values.astype(float))
    assert_even(np.minimum(levels, 1 - 1e-12), cells=200)
    for tail in (1e-3, 1e-4):
        assert_frequency((levels < tail).sum(), len(values), tail)
        assert_frequency((levels > 1 - tail).sum(), len(values), tail)


@pytest.mark.parametrize(("periods", "particles"), [(1, 2**21), (2**10, 2**11), (2**16, 1)])
def test_uniforms_are_even_in_their_first_and_last_bits(periods, particles):
    u = uniforms(family("periods", periods), particles)
    assert 0 < u.min() < u.max() < 1
    assert_even(u, cells=2**12)
    assert_even(u * 2**12 % 1, cells=2**11)


@pytest.mark.parametrize("lag", [1, 2, 3, 16, 64, 1024, 2**16])
def test_particles_are_independent(lag):
    # No draw is in two triples, which Pearson's test requires.
    triples = uniforms(family("periods", 4), 3 * 2**17 // lag * lag * 3).reshape(4, -1, 3, lag)
    first, second, third = triples.transpose(2, 0, 1, 3)
    assert_even(first, second, cells=128)
    assert_even(first, second, third, cells=32)


@pytest.mark.parametrize("name", FAMILIES)
def test_neighbouring_keys_are_independent(name):
    u = uniforms(family(name, 768), 2**11)
    assert_even(u[::2], u[1::2], cells=128)
    assert_even(u[::2, 1:], u[1::2, :-1], cells=128)
    assert_even(u[::3], u[1::3], u[2::3], cells=32)


@pytest.mark.parametrize("name", FAMILIES)
def test_no_two_of_many_keys_give_correlated_normals(name):
    """Pooling over keys, as above, would hide a few bad pairs."""
    count = 2**12
    z = np.array([standard_normals(key, 2, count)[0] for key in family(name, 400)], float)
    pairs = np.triu_indices(len(z), 1)
    for values in (z, np.abs(z)):
        scores = np.corrcoef(values)[pairs] * np.sqrt(count - 1)
        assert np.abs(scores).max() < stats.norm.isf(LEVEL / 2 / len(scores))
        assert_typical(scores @ scores, stats.chi2(len(scores)))


def test_the_two_normals_of_a_pair_are_normal_and_independent():
    first, second = standard_normals(KEY, 2, 2**21)
    assert_law(first, stats.norm)
    assert_law(second, stats.norm)
    assert_even(*stats.norm.cdf([first, second]), cells=128)
    both_far = (np.abs(first) > 2.5) & (np.abs(second) > 2.5)
    assert_frequency(both_far.sum(), len(first), (2 * stats.norm.sf(2.5)) ** 2)


def test_normals_have_the_right_tails_out_to_five_standard_deviations():
    """There are 2^28 draws, so about 77 are expected beyond five on each side."""
    count, keys = 2**17, family("periods", 2**11)
    far = np.concatenate([z[np.abs(z) > 3] for z in (standard_normals(k, count) for k in keys)])
    for bound in (3, 3.5, 4, 4.5, 5):
        for side in (far, -far):
            assert_frequency((side > bound).sum(), count * len(keys), stats.norm.sf(bound))


def test_the_tails_end_where_23_bits_end():
    """The exact law of a normal's size, from the smallest uniforms, given an even angle."""
    smallest = ((np.arange(2000) + 0.5) * 2.0**-23).astype(np.float32)
    radii = np.sqrt([-2 * log(u) for u in smallest])
    assert radii.max() == pytest.approx(5.768, abs=1e-3)
    for bound, error in [(4.5, 0.001), (5, 0.01), (5.5, 0.1)]:
        chance = 2.0**-23 * np.sum(np.arccos(bound / radii[radii > bound])) * 2 / np.pi
        assert chance == pytest.approx(2 * stats.norm.sf(bound), rel=error)


@numba.njit
def gammas(d, normals, key):
    drawn = np.empty(len(normals))
    for i, z in enumerate(normals):
        chance = uniform(key, i)
        drawn[i] = quick_gamma(d, z, chance) or settled_gamma(d, z, chance, subkey(key, i))
    return drawn


@pytest.mark.parametrize("shape", [1, 1.5, 10, 600])
def test_gammas_have_their_law_and_are_independent(shape):
    for_normals, for_chances = children(KEY, [0, 1])
    drawn = gammas(np.float32(shape) - THIRD, standard_normals(for_normals, 2**19), for_chances)
    assert_law(drawn, stats.gamma(shape))
    levels = stats.gamma(shape).cdf(drawn)
    assert_even(levels[::2], levels[1::2], cells=64)


@numba.njit
def truncated(centre, sd, low, key, count):
    drawn = np.empty(count)
    for i in range(count):
        drawn[i] = redrawn(centre, sd, low, subkey(key, i))
    return drawn


@pytest.mark.parametrize(("centre", "sd", "low"), [(0.02, 0.25, 0), (0.9, 3, -1), (1.4, 0.2, -1)])
def test_truncated_normals_have_their_law(centre, sd, low):
    drawn = truncated(*np.float32([centre, sd, low]), KEY, 2**17)
    assert_law(drawn, stats.truncnorm((low - centre) / sd, (1 - centre) / sd, centre, sd))
