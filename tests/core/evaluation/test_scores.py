import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy import optimize, stats

from core.evaluation.pool import PastOutcome, Pool, best_weights
from core.evaluation.scores import LEVELS, chance_below, crps, diebold_mariano, quantile
from tests.scoring import scoringrules


def normals(means, sds):
    return stats.norm.ppf(LEVELS, np.array(means)[:, None], np.array(sds)[:, None])


def test_crps_equals_scoringrules():
    rng = np.random.default_rng(0)
    percentiles, outcomes = np.sort(rng.standard_t(3, (50, 99))), 3 * rng.standard_normal(50)
    expected = scoringrules.crps_ensemble(outcomes, percentiles, estimator="nrg")
    assert_allclose(crps(percentiles, outcomes), expected, rtol=1e-12)


def test_percentiles_score_much_like_their_distribution():
    outcomes = np.linspace(-6, 10, 17)
    exact = scoringrules.crps_normal(outcomes, 2.0, 1.5)
    assert_allclose(crps(normals([2], [1.5]), outcomes), exact, rtol=0.03)
    pit = chance_below(normals([2], [1.5])[0], outcomes)
    assert_allclose(pit, stats.norm.cdf(outcomes, 2, 1.5), atol=0.0051)


@pytest.mark.parametrize("overlap", [1, 12])
@pytest.mark.parametrize("sign", [1, -1])
def test_diebold_mariano_is_statsmodels_hac_test_with_the_small_sample_correction(overlap, sign):
    weights = sign ** np.arange(overlap)
    noise = np.random.default_rng(1).standard_normal(200)
    differences = 0.3 + np.convolve(noise, weights, "valid")
    n, regression = len(differences), sm.OLS(differences, np.ones(len(differences)))
    options = {"maxlags": overlap - 1, "use_correction": False}
    fits = [
        regression.fit(cov_type="HAC", cov_kwds=options | {"kernel": kernel})
        for kernel in ("uniform", "bartlett")
    ]
    variance = max(fit.cov_params()[0, 0] for fit in fits)
    correction = (n + 1 - 2 * overlap + overlap * (overlap - 1) / n) / n
    expected = differences.mean() * np.sqrt(correction / variance)
    pvalue = 2 * stats.t.sf(abs(expected), n - 1)
    assert_allclose(diebold_mariano(differences, overlap), (expected, pvalue))


def test_overlap_does_not_make_equal_forecasters_look_different():
    noise = np.random.default_rng(2).standard_normal((1000, 411))
    overlapping = [np.convolve(row, np.ones(12), "valid") for row in noise]
    rejected = [[diebold_mariano(d, h)[1] < 0.05 for h in (12, 1)] for d in overlapping]
    allowed_for, ignored = np.mean(rejected, axis=0)
    assert 0.03 < allowed_for < 0.09 < 0.4 < ignored


def test_too_few_outcomes_or_no_difference_give_no_test():
    assert np.isnan(diebold_mariano(np.arange(30.0), 12)).all()
    assert np.isnan(diebold_mariano(np.zeros(100), 12)).all()


def test_a_lesson_holds_the_crps_of_every_mixture():
    members, weights = normals([0, 1, 4], [1, 2, 0.5]), np.array([0.2, 0.5, 0.3])
    each = np.repeat(weights / 99, 99)
    expected = scoringrules.crps_ensemble(
        np.array(1.7), members.ravel(), ens_w=each, estimator="nrg"
    )
    scale = 2 * stats.norm.ppf(0.75)
    assert_allclose(scale * weights @ PastOutcome.of(members, 1.7).loss @ weights, expected)


@pytest.mark.parametrize("seed", range(5))
def test_the_best_weights_match_a_general_optimiser(seed):
    errors = np.random.default_rng(seed).standard_normal((8, 5)) + np.arange(5) / 3
    loss = errors.T @ errors
    found = optimize.minimize(
        lambda w: w @ loss @ w,
        np.full(5, 0.2),
        bounds=[(0, 1)] * 5,
        constraints={"type": "eq", "fun": lambda w: w.sum() - 1},
        tol=1e-12,
    )
    assert_allclose(best_weights(loss), found.x, atol=1e-5)


def test_the_pool_has_the_quantiles_of_the_mixture():
    pooled = Pool(np.array([0.3, 0.7])).combine(normals([0, 2], [1, 1.5]))
    reached = 0.3 * stats.norm.cdf(pooled) + 0.7 * stats.norm.cdf(pooled, 2, 1.5)
    assert_allclose(reached, LEVELS, atol=0.005)
    assert_allclose(
        Pool(np.array([0.0, 1.0])).combine(normals([0, 2], [1, 3])), normals([2], [3])[0]
    )


def taught(members, outcomes, horizon=1):
    past_outcomes = [PastOutcome.of(members, outcome) for outcome in outcomes]
    return Pool.learned_from(past_outcomes, horizon, np.ones(len(members), bool))


def test_the_pool_learns_whom_to_trust_and_twins_do_not_count_twice():
    outcomes = np.random.default_rng(3).standard_normal(400)
    assert taught(normals([0, 3, 3], [1, 1, 1]), outcomes).weights[0] > 0.9
    assert taught(normals([-1, 1, 1, 1], [0.5] * 4), outcomes).weights[0] == pytest.approx(
        0.5, 0.15
    )
    assert_allclose(taught(normals([0, 3], [1, 1]), outcomes[:12], 12).weights, 0.5, atol=0.05)


@pytest.mark.parametrize("sd", [0.8, 1.0, 2.0])
def test_the_pool_corrects_bands_that_were_too_narrow_or_too_wide(sd):
    members, truth = normals([0, 0], [sd, sd]), stats.norm()
    pooled = taught(members, truth.ppf((np.arange(240) + 0.5) / 240)).combine(members)
    assert 0.87 < truth.cdf(quantile(pooled, 0.95)) - truth.cdf(quantile(pooled, 0.05)) < 0.93


def test_an_explosive_model_does_not_blow_up_the_pool():
    members = normals([0, 0, 0], [1, 1, 1])
    members[2, -5:] = 1e100
    pool = taught(members, np.random.default_rng(4).standard_normal(100))
    assert pool.weights[2] < 0.05
    assert np.abs(pool.combine(members)[4:95]).max() < 2.5


@pytest.mark.parametrize("seed", range(20))
def test_the_compiled_mixture_is_numpys_interpolation_even_with_ties(seed):
    rng = np.random.default_rng(seed)
    models = rng.integers(1, 6)
    members = rng.standard_t(2, (models, 3, 99)) + rng.normal(0, 5, (models, 1, 1))
    members, weights = np.sort(members.round(seed % 5)), rng.dirichlet(np.ones(models))
    for target, found in zip(members.swapaxes(0, 1), Pool(weights).combine(members), strict=True):
        points = np.sort(target, axis=None)
        below = sum(w * chance_below(row, points) for w, row in zip(weights, target, strict=True))
        assert_allclose(found, np.interp(LEVELS, below, points), atol=1e-12)
