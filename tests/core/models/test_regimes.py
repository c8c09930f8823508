import itertools
import json
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import norm
from statsmodels.tsa.regime_switching.markov_regression import MarkovRegression

import core
from core import InputError
from core.models.regimes import MarkovSwitching, estimation
from core.runtime import work
from tests.simulated import lagged, series, switching


@pytest.fixture(scope="module")
def y():
    return switching(slope=0.4)


@pytest.fixture(scope="module")
def fit(y):
    return MarkovSwitching(regimes=2, order=2).fit(y)


def intercepts(fit):
    return np.array(fit.params["means"]) * (1 - sum(fit.params["ar"]))


def test_equals_statsmodels_and_leaves_it_nothing_to_gain(y, fit):
    x, explained = lagged(y, 2)
    peer = MarkovRegression(
        explained, 2, exog=x[:, 1:], switching_exog=False, switching_variance=True
    )
    p = fit.params
    ours = [*np.array(p["transition"])[:, 0], *intercepts(fit), *p["ar"], *p["variances"]]
    theirs = peer.smooth(ours, cov_type="approx")
    assert fit.loglik == pytest.approx(theirs.llf, abs=1e-9)
    assert_allclose(fit.predictive()["logpdf"], theirs.llf_obs, atol=1e-9)
    assert_allclose(fit.probabilities(), theirs.filtered_marginal_probabilities, atol=1e-9)
    smoothed = fit.probabilities(smoothed=True)
    assert_allclose(smoothed, theirs.smoothed_marginal_probabilities, atol=1e-9)
    assert_allclose(fit.expected_durations, theirs.expected_durations)
    assert np.abs(peer.score(ours)).max() < 1e-3
    errors = fit.standard_errors
    assert_allclose(np.array(errors["transition"])[:, 0], theirs.bse[:2], rtol=1e-3)
    assert_allclose([*errors["ar"], *errors["variances"]], theirs.bse[4:], rtol=1e-3)


def test_recovers_simulated_regimes_across_gaps():
    fit = MarkovSwitching(regimes=2).fit(switching(1500, gaps=range(700, 760)))
    for key, truth in {"means": [1, 7], "variances": [1, 4]}.items():
        assert (np.abs(np.subtract(fit.params[key], truth) / fit.standard_errors[key]) < 3).all()
    assert fit.nobs == 1440
    assert fit.converged
    assert_allclose(fit.probabilities().iloc[759], fit.regime_table()["share"], atol=0.01)
    assert fit.predictive()["logpdf"].sum() == pytest.approx(fit.loglik)
    assert fit.diagnostics().jarque_bera.pvalue > 0.001


def enumerated(fit, y, horizon):
    """Each future regime path's probability, and the mean and variance of the last value."""
    transition, (a1, a2) = np.array(fit.params["transition"]), fit.params["ar"]
    first = fit.probabilities().iloc[-1].to_numpy() @ transition
    for path in itertools.product(range(2), repeat=horizon):
        values, loadings = list(y.iloc[-2:]), [np.zeros(horizon)] * 2
        for step, regime in enumerate(path):
            values.append(intercepts(fit)[regime] + a1 * values[-1] + a2 * values[-2])
            shock = np.eye(horizon)[step] * fit.params["variances"][regime] ** 0.5
            loadings.append(shock + a1 * loadings[-1] + a2 * loadings[-2])
        chance = first[path[0]] * transition[list(path[:-1]), list(path[1:])].prod()
        yield chance, values[-1], loadings[-1] @ loadings[-1]


@pytest.mark.parametrize("horizon", [1, 2, 6])
def test_forecasts_and_fans_equal_enumeration(y, fit, horizon):
    chances, means, variances = np.array(list(enumerated(fit, y, horizon))).T
    assert fit.forecast(horizon)["marginal"].iloc[-1] == pytest.approx(chances @ means, abs=1e-12)
    levels = [0.05, 0.5, 0.95]
    fan = fit.simulate(horizon, draws=100_000).quantiles(levels, average=False).iloc[-1]
    exact = [chances @ norm.cdf(value, means, np.sqrt(variances)) for value in fan]
    assert_allclose(exact, levels, atol=0.006)


def test_forecasts_settle_at_the_ergodic_mean(fit):
    assert fit.forecast(1200)["marginal"].iloc[-1] == pytest.approx(fit.long_run)
    assert_allclose(fit.forecast_probabilities(1200).iloc[-1], fit.regime_table()["share"])
    estimate, lower, upper = fit.long_run_path().iloc[0]
    assert lower < estimate == fit.long_run < upper


def test_without_noise_only_the_regime_is_random(y):
    fit = MarkovSwitching(regimes=2).fit(y)
    futures = fit.simulate(24, draws=500, noise=False)
    assert_allclose(np.unique(futures.paths), fit.params["means"])
    assert "future noise" not in futures.holds


def test_predictive_density_is_the_mixture(y, fit):
    weights = fit.probabilities().iloc[-2].to_numpy() @ fit.transition.to_numpy()
    means = intercepts(fit) + np.dot(fit.params["ar"], y.iloc[[-2, -3]])
    last = fit.predictive().iloc[-1]
    assert last["mean"] == pytest.approx(weights @ means)
    assert last["sd"] ** 2 == pytest.approx(
        weights @ (fit.params["variances"] + means**2) - last["mean"] ** 2
    )
    sd = np.sqrt(fit.params["variances"])
    assert last["pit"] == pytest.approx(weights @ norm.cdf(y.iloc[-1], means, sd))


def test_bands_hold_doubt_about_the_regime_and_about_its_mean(fit):
    weights, path = fit.probabilities().to_numpy(), fit.filtered(0.8)
    means, errors = fit.params["means"], fit.standard_errors["means"]
    assert_allclose(path["estimate"], weights @ means)
    for bound, tail in (("lower", 0.1), ("upper", 0.9)):
        below = (weights * norm.cdf(path[[bound]].to_numpy(), means, errors)).sum(axis=1)
        assert_allclose(below[path[bound] != path["estimate"]], tail, atol=1e-6)
    assert_allclose(fit.smoothed(0.8).iloc[-1], path.iloc[-1])


@pytest.mark.parametrize(("shift", "scale"), [(500, 300), (-2, 1e-4), (0, -1)])
def test_shifting_and_scaling_the_data_does_the_same_to_the_answer(y, fit, shift, scale):
    moved = MarkovSwitching(regimes=2, order=2).fit(shift + scale * y)
    means = (np.array(moved.params["means"]) - shift) / scale
    assert_allclose(means[:: int(np.sign(scale))], fit.params["means"], atol=1e-4)
    assert moved.loglik + fit.nobs * np.log(abs(scale)) == pytest.approx(fit.loglik, abs=1e-6)


def test_a_hyperinflation_does_not_blur_the_calm_years():
    rng = np.random.default_rng(0)
    values = np.concatenate(
        [rng.normal(3, 1, 80), rng.normal(3000, 1500, 30), rng.normal(3, 1, 80)]
    )
    fit = MarkovSwitching(regimes=2).fit(series(values))
    calm = np.delete(values, range(80, 110))
    assert fit.params["variances"][0] == pytest.approx(calm.var(), rel=1e-3)


def test_a_variance_that_would_collapse_is_held_up_and_flagged():
    values = np.random.default_rng(0).normal(3, 1, 100)
    values[30:70] = 0
    fit = MarkovSwitching(regimes=2).fit(series(values))
    assert 1e-3 < fit.params["variances"][0] < 0.05
    assert any("low regime's variance is held at its floor" in note for note in fit.notes)
    assert np.isnan(fit.standard_errors["variances"][0])
    assert np.isfinite(fit.smoothed().to_numpy()).all()


def test_a_lone_outlier_is_not_called_a_regime_in_silence():
    values = np.random.default_rng(0).normal(3, 1, 100)
    values[50] = 1e5
    fit = MarkovSwitching(regimes=2).fit(series(values))
    assert any("fewer than 5 observations" in note for note in fit.notes)
    assert np.isfinite(fit.predictive().to_numpy()).all()


def test_a_search_that_stops_early_says_so(y, monkeypatch):
    monkeypatch.setattr(estimation, "_MOST_ITERATIONS", 1)
    fit = MarkovSwitching(starts=1).fit(y)
    assert not fit.converged
    assert "did not converge" in fit.summary()
    assert any("Only 1 of 1 starts" in note for note in fit.notes)


@pytest.mark.parametrize("seed", range(9))
def test_any_series_gives_a_proper_model(seed):
    regimes, freq = 2 + seed % 3, "MQY"[seed // 3]
    values = np.random.default_rng(seed).standard_t(3, 60).round(1)
    values[[20, 58]] = np.nan
    fit = MarkovSwitching(regimes, order=2 * (seed % 2), starts=8).fit(series(values, freq))
    facts = json.loads(json.dumps(fit.to_dict(), allow_nan=False))
    assert facts["params"]["means"] == sorted(facts["params"]["means"])
    assert_allclose(np.sum(facts["params"]["transition"], axis=1), 1)
    assert None not in facts["forecast"].values()
    path = fit.smoothed()
    assert ((path["lower"] <= path["estimate"]) & (path["estimate"] <= path["upper"])).all()
    assert pickle.loads(pickle.dumps(fit)).summary() == fit.summary()


def test_the_answer_does_not_depend_on_the_threads(y):
    def params(threads):
        with work.running_on(work.thread_workers(threads)):
            return MarkovSwitching(regimes=2, starts=60, seed=3).fit(y).params

    assert_array_equal(params(1)["transition"], params(3)["transition"])


@pytest.mark.parametrize("bad", [{"regimes": 1}, {"regimes": 5}, {"order": 13}, {"starts": 0}])
def test_bad_options_name_their_field(bad):
    with pytest.raises(InputError) as caught:
        MarkovSwitching(**bad)
    assert caught.value.field in bad


def test_unusable_samples_are_explained(y):
    with pytest.raises(InputError, match="4 regimes need at least 32"):
        MarkovSwitching(regimes=4).fit(y.iloc[:30])
    explosive = 1.1 ** np.arange(60) + np.random.default_rng(0).normal(0, 0.1, 60)
    with pytest.raises(InputError, match="explosive"):
        MarkovSwitching(regimes=2, order=1).fit(series(explosive))
    with pytest.raises(InputError, match="exactly"):
        MarkovSwitching(regimes=2, order=1).fit(series([1, 3] * 30))


@pytest.mark.parametrize("seed", range(3))
def test_four_regimes_reach_a_peak_that_few_starts_find_and_say_so(seed):
    """One start in 300 leads to it directly; 20 starts alone end up to 6 lower."""
    y = core.load("CPILFESL").inflation("quarterly")
    fit = MarkovSwitching(4, order=1, seed=seed).fit(y)
    many = MarkovSwitching(4, order=1, starts=100, seed=99).fit(y)
    assert fit.loglik == pytest.approx(many.loglik, abs=1e-3)
    assert "starts disagreed" in " ".join(fit.notes)


def test_four_plain_regimes_need_no_warning_about_the_starts():
    rng = np.random.default_rng(0)
    means = np.repeat([0, 10, 5, 15, 0, 15, 10, 5], 30)
    fit = MarkovSwitching(4).fit(series(means + rng.normal(size=len(means))))
    assert_allclose(fit.params["means"], [0, 5, 10, 15], atol=0.5)
    assert "starts" not in " ".join(fit.notes)
