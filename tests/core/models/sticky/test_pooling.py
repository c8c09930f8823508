import numpy as np
import pytest
from scipy import stats

from core.models.sticky.comparison import compare
from core.models.sticky.pooling import bias_allowance, likelihood_bias, pool, thinned


@pytest.mark.parametrize("points", [8, 128])
def test_pooled_bands_and_errors_match_the_mixture(points):
    """Each of 2,000 rows is an experiment: 16 runs, N(0, 0.6²) apart and 0.8 wide."""
    rng = np.random.default_rng(0)
    runs = [{"x": rng.normal(rng.normal(0, 0.6, (2000, 1)), 0.8, (2000, 256))} for _ in range(16)]
    pooled = pool([thinned(run, points, rng) for run in runs])["x"]
    median, lower, upper = pooled.band(0.9)
    assert (stats.norm.cdf(upper) - stats.norm.cdf(lower)).mean() == pytest.approx(0.9, abs=0.025)
    assert np.sqrt((pooled.error**2).mean()) == pytest.approx(median.std(), rel=0.15)


def test_one_run_has_no_error():
    assert np.isnan(pool([{"x": np.arange(20.0).reshape(2, 10)}])["x"].error).all()


def comparison(means, runs, seed=0):
    return compare(np.random.default_rng(seed).normal(means, 6, (runs, 4)), 10_000, ())


def test_equal_variants_are_rarely_ranked():
    ranked = [len(comparison([0, 0, 0, 0], 8, seed).unranked) < 6 for seed in range(200)]
    assert stats.binomtest(sum(ranked), 200, 0.05, "greater").pvalue > 0.01


def test_verdicts():
    clear = comparison([-40, -80, 0, -40], 30)
    assert (clear.best, clear.table.index[-1]) == ("m2", "m1")
    assert clear.verdict.startswith("M2 fits best")
    assert [set(pair) for pair in clear.unranked] == [{"m0", "m3"}]
    close = comparison([0, -80, 0, -80], 4)
    assert close.best is None
    assert "cannot rank the variants" in close.verdict
    assert close.table["worse"].to_list() == [False, False, True, True]
    assert comparison([0, -80, -80, -80], 1).verdict.startswith("One run cannot rank")


def test_the_allowance_for_bias_grows_as_the_runs_likelihoods_part():
    agreeing, parted = np.full(17, -500.0), -500 - 50.0 * np.arange(17)
    assert (bias_allowance(agreeing), likelihood_bias(agreeing)) == pytest.approx((1, 0), abs=1e-9)
    assert bias_allowance(parted) == pytest.approx(np.sqrt(1 + 16))
    assert likelihood_bias(parted) == pytest.approx(400 - np.log(17))
