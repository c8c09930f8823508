"""Shephard's variants, against statsmodels, plain `muc`, brute force and simulated data."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import linalg, special, stats
from statsmodels.tsa.statespace.initialization import Initialization
from statsmodels.tsa.statespace.mlemodel import MLEModel
from statsmodels.tsa.statespace.structural import UnobservedComponents

import core
from core import InputError, MartingaleUC
from core.filters.particles.draws import root_key
from core.filters.plain import muc_components as plain
from core.models.muc.problem import LevelProblem
from core.runtime import work
from tests.core.models.particle.simulated import quarterly
from tests.core.models.particle.test_exact_cases import CPI, GAPPY

CYCLE = {"noise": "cycle", "rho": 0.85, "cycle_years": 4.0, "cycle_share": 0.6, "slope": 0.05}
VARIANTS = {
    "ar": ({"noise": "ar", "rho": 0.6}, plain.autoregressive(0.6)),
    "ma": ({"noise": "ma", "ma": -0.7}, plain.moving_average(-0.7)),
    "cycle": (CYCLE, plain.trend_and_cycle(0.85, 2 * math.pi / 16, 0.6, 0.05, 40)),
}
every_variant = pytest.mark.parametrize(("options", "system"), VARIANTS.values(), ids=VARIANTS)


def hold_start(monkeypatch, variance, ratio):
    first_cloud = LevelProblem.first_cloud

    def held(self, like, _):
        cloud = first_cloud(self, like, like)
        cloud[-3:-1] = np.log([[variance / self.scale.unit**2], [ratio]])
        cloud[1] = np.exp(cloud[-3])
        return cloud

    monkeypatch.setattr(LevelProblem, "first_cloud", held)


def kalman(y, system, noise, drift):
    """statsmodels' filter and smoother along these paths of σ² and σ²q, with a diffuse level."""
    d, (noise, drift) = len(system.Z), (np.broadcast_to(v, len(y)) for v in (noise, drift))
    model = MLEModel(np.asarray(y), d)
    model["design"], model["transition"], model["selection"] = system.Z[None], system.T, np.eye(d)
    model["obs_cov"] = system.h * noise[None, None]
    following = np.append(noise[1:], noise[-1])
    model["state_cov"] = system.A[..., None] * drift + system.B[..., None] * following
    first = system.A_1 * drift[0] + system.B_1 * noise[0]
    model.ssm.initialization = start = Initialization(d)
    start.set(0, "diffuse")
    start.set((1, d), "known", stationary_cov=first[1:, 1:])
    return model.ssm.smooth()


@every_variant
@pytest.mark.parametrize("q", [0.3, 1e-6, 1e5])
def test_held_volatilities_give_statsmodels_filter_and_smoother(monkeypatch, options, system, q):
    hold_start(monkeypatch, 2.0, q)
    fit = MartingaleUC(0, 0, particles=100, **options).fit(GAPPY)
    exact = kalman(GAPPY, system, 2.0, 2.0 * q)
    assert fit.loglik == pytest.approx(exact.llf_obs[1:].sum(), rel=1e-5)
    states = {"trend": (0, 1), "noise": (1, 1), "cycle": (2, system.Z[-2]), "slope": (1, 4)}
    for name in fit.components:
        i, factor = states[name]
        for smoothed, mean, covariance in [
            (False, exact.filtered_state, exact.filtered_state_cov),
            (True, exact.smoothed_state, exact.smoothed_state_cov),
        ]:
            ours = fit.component(name, smoothed=smoothed)[["estimate", "upper"]].to_numpy().T
            upper = mean[i] + stats.norm.ppf(0.95) * np.sqrt(covariance[i, i])
            assert ours == pytest.approx(factor * np.array([mean[i], upper]), rel=2e-3, abs=2e-3)
    seen = fit.predictive().dropna()
    at = GAPPY.index.get_indexer(seen.index)
    assert seen["mean"].to_numpy() == pytest.approx(exact.forecasts[0, at], abs=1e-3)
    assert seen["sd"].to_numpy() ** 2 == pytest.approx(exact.forecasts_error_cov[0, 0, at], 1e-3)

    ahead = kalman(np.append(GAPPY, [np.nan] * 8), system, 2.0, 2.0 * q)
    mean, variance = ahead.forecasts[0, -8:], ahead.forecasts_error_cov[0, 0, -8:]
    assert fit.forecast(8)["marginal"].to_numpy() == pytest.approx(mean, abs=1e-3)
    paths = fit.simulate(8, draws=40_000).paths
    assert np.abs(paths.mean(axis=1) - mean).max() < 4 * math.sqrt(variance.max() / 40_000)
    assert paths.var(axis=1) == pytest.approx(variance, rel=0.03)


def test_the_systems_are_statsmodels_own_structural_models(monkeypatch):
    """So the oracle above does not rest on our reading of the matrices alone."""
    hold_start(monkeypatch, 2.0, 0.3)
    y, rho = GAPPY.to_numpy(), 0.85
    exact = UnobservedComponents(y, "rwalk", autoregressive=1, use_exact_diffuse=True)
    theirs = exact.smooth([0.6, 2 * (1 - rho**2), rho]).llf_obs[1:].sum()
    assert MartingaleUC(0, 0, 100, noise="ar", rho=rho).loglik(GAPPY) == pytest.approx(theirs)
    cycle = {"cycle": True, "stochastic_cycle": True, "damped_cycle": True}
    exact = UnobservedComponents(y, "lltrend", **cycle, use_exact_diffuse=True)
    variances = [0.8, 0.6, 0.6 * 0.05**2, 1.2 * (1 - rho**2)]
    theirs = exact.smooth([*variances, 2 * math.pi / 16, rho])
    ours = MartingaleUC(0, 0, 100, **CYCLE).fit(GAPPY).predictive()["logpdf"]
    # Its slope and cycle start diffuse, which is forgotten in time.
    assert ours.to_numpy()[-60:] == pytest.approx(theirs.llf_obs[-60:], abs=1e-3)


@pytest.mark.parametrize(
    "options",
    [{"noise": "ar", "rho": 0}, {"noise": "ma", "ma": 0}, CYCLE | {"rho": 0, "slope": 0}],
    ids=VARIANTS,
)
def test_with_no_memory_each_is_muc(options):
    white, other = (MartingaleUC(particles=1000, **own).fit(GAPPY) for own in ({}, options))
    assert other.loglik == pytest.approx(white.loglik, abs=1e-3)
    for ask in (lambda f: f.filtered(), lambda f: f.forecast(4), lambda f: f.predictive()):
        assert ask(other).to_numpy() == pytest.approx(ask(white).to_numpy(), abs=1e-3, nan_ok=True)


@pytest.mark.slow
@every_variant
def test_the_smoother_agrees_with_weighing_whole_paths_from_the_prior(options, system):
    """On a few values, each path's likelihood comes from the joint normal."""
    values = np.array([0.2, -0.4, 0.3, 0.9, 3.6, 3.1, np.nan, 3.9, 2.4, 3.0, 3.3])
    periods, paths, rng, seen = len(values), 60_000, np.random.default_rng(0), ~np.isnan(values)
    logs = np.cumsum(0.6 * rng.standard_normal((2, paths, periods)), axis=2)
    priors = np.array([1.85 * np.abs(np.diff(values[seen])).mean() ** 2, 0.3])[:, None, None]
    noise, q = np.exp(logs - logs[..., :1]) * priors * rng.chisquare(1, (2, paths, 1))
    shocks = np.roll(noise * q, 1, axis=1)[..., None, None] * system.A
    shocks += noise[..., None, None] * system.B
    shocks[:, 0] = (noise * q)[:, :1, None] * system.A_1 + noise[:, :1, None] * system.B_1
    shocks[:, 0, 0, 0] = 1e6
    reach = np.zeros((periods, periods, len(system.Z)))
    for t, s in zip(*np.tril_indices(periods), strict=True):
        reach[t, s] = system.Z @ np.linalg.matrix_power(system.T, t - s)
    covariance = np.einsum("tsi,psij,usj->ptu", reach[seen], shocks, reach[seen], optimize=True)
    covariance += system.h * noise[:, seen, None] * np.eye(seen.sum())
    solved = np.linalg.solve(covariance, values[seen][:, None])[..., 0]
    weights = special.softmax(-(np.linalg.slogdet(covariance)[1] + solved @ values[seen]) / 2)
    exact = [weights @ np.log(noise), weights @ np.log(q)]

    fits = [MartingaleUC(0.6, 0.6, 2048, s, **options).fit(quarterly(values)) for s in range(24)]
    ours = np.array([fit._paths.mean(axis=2) for fit in fits])
    ours[:, 0] += 2 * math.log(fits[0]._problem.scale.unit)
    error = np.hypot(stats.sem(ours), 2 * math.sqrt(weights @ weights))
    assert error.max() < 0.08
    assert (np.abs(ours.mean(axis=0) - exact) < 4 * error).all()


def simulated(system, periods, rng):
    noise, q = np.exp(np.cumsum(0.02 * rng.standard_normal((2, periods)), axis=1)) * [[1], [0.01]]
    roots = [linalg.sqrtm(matrix + 1e-12 * np.eye(len(matrix))) for matrix in (system.A, system.B)]
    states, values = np.zeros(len(system.Z)), []
    for sd, ratio in zip(np.sqrt(noise), np.sqrt(q), strict=True):
        first, second = rng.standard_normal((2, len(states)))
        states = system.T @ states + sd * (ratio * roots[0] @ first + roots[1] @ second)
        values.append(system.Z @ states + sd * math.sqrt(system.h) * rng.standard_normal())
    return quarterly(values)


@pytest.mark.slow
@pytest.mark.parametrize(("noise", "name"), [("ar", "rho"), ("ma", "ma"), ("cycle", "cycle_years")])
def test_the_estimate_profile_and_posterior_find_the_simulated_parameter(noise, name):
    # Beside a moving trend, the likelihood of a negative λ is flat from -0.6 to -1.
    positive = {"noise": "ma", "ma": 0.5}, plain.moving_average(0.5)
    options, system = positive if noise == "ma" else VARIANTS[noise]
    y, truth = simulated(system, 600, np.random.default_rng(0)), options[name]
    model = MartingaleUC(0.02, 0.02, 256, **options | {name: None})
    fit = model.fit(y)
    found = fit.sample_posterior(name, chains=2, draws=100).table().loc[name]
    assert found["sd"] < 0.15 * abs(truth)
    assert abs(found["mean"] - truth) < 3 * found["sd"]
    assert abs(fit.params[name] - found["mean"]) < found["sd"]
    assert replace(model, seed=1, particles=100).fit(y).params == fit.params
    profile = fit.likelihood_profile(name, [0.5 * truth, truth, 1.4 * truth], replications=2)
    assert profile["estimate"].idxmax() == truth


@pytest.mark.slow
@every_variant
def test_seeds_agree_on_core_inflation_in_april_2020_as_the_stated_errors_say(options, system):
    y = core.load("CPILFESL").inflation()["2005":"2020-04"]
    model = MartingaleUC(**options)
    fits = [replace(model, seed=seed).fit(y) for seed in range(6)]
    for name, found in [
        ("loglik", [fit.loglik for fit in fits]),
        ("long_run", [fit.long_run for fit in fits]),
    ]:
        assert np.std(found, ddof=1) < min(3 * fits[0].mc_error[name], 0.3)
    assert not any("Too few" in note for fit in fits for note in fit.notes)


@pytest.mark.slow
@every_variant
def test_the_second_pass_agrees_with_very_large_plain_runs(options, system):
    y, model = core.load("CPIAUCSL").inflation()["1970":"1973-08"], MartingaleUC(**options)
    problem = model._problem(y, None, None)
    large = [problem.loglik(model._values(problem), 200_000, root_key(r)) for r in range(5)]
    steered = [replace(model, particles=1000, seed=seed).loglik(y) for seed in range(20)]
    ours, theirs = (np.exp(np.subtract(logs, np.mean(large))) for logs in (steered, large))
    error = math.hypot(stats.sem(ours), stats.sem(theirs))
    assert error < 0.15
    assert abs(ours.mean() - theirs.mean()) < 4 * error


def test_the_answers_follow_the_units_and_ignore_the_threads():
    model, y = MartingaleUC(particles=300, **CYCLE), GAPPY[:60]
    with work.running_on(work.thread_workers(1)):
        fit = model.fit(y)
        cycle = fit.component("cycle", smoothed=True)
    with work.running_on(work.thread_workers(3)):
        moved = model.fit(1000 * y + 5e4)
        np.testing.assert_allclose(moved.component("cycle", smoothed=True) / 1000, cycle, atol=1e-5)
    np.testing.assert_allclose((moved.forecast(8) - 5e4) / 1000, fit.forecast(8), atol=1e-5)
    assert moved.to_dict()["components"]["slope"] == pytest.approx(
        1000 * fit.component("slope")["estimate"].iloc[-1], rel=1e-4
    )
    assert any("forecasts do not settle" in note for note in fit.notes)


@pytest.mark.parametrize(("rho", "warns"), [(0.3, True), (0.85, False)])
def test_a_cycle_that_dies_before_it_turns_is_said_to(rho, warns):
    fit = MartingaleUC(particles=100, **CYCLE | {"rho": rho}).fit(GAPPY[:40])
    assert any("its length means little" in note for note in fit.notes) == warns


def test_the_comparison_scores_every_noise_on_the_same_observations():
    y = GAPPY[30:90]
    table = core.compare_noise_models(y, particles=300)
    assert list(table["noise"]) == ["white", "ar", "ma", "cycle"]
    assert (table["terms"] == y.count() - 1).all()
    fit, row = MartingaleUC(particles=300, noise="ma").fit(y), table.iloc[2]
    assert (row["loglik"], row["loglik_se"], row["ma"]) == (
        fit.loglik,
        fit.loglik_se,
        fit.params["ma"],
    )
    assert row["gain"] == row["loglik"] - table["loglik"].iloc[0]
    assert row["gain_se"] == math.hypot(row["loglik_se"], table["loglik_se"].iloc[0])


@pytest.mark.parametrize(
    ("attempt", "field"),
    [
        (lambda: MartingaleUC(noise="pink"), "noise"),
        (lambda: MartingaleUC(rho=0.5), "rho"),
        (lambda: MartingaleUC(noise="ar", ma=0.5), "ma"),
        (lambda: MartingaleUC(noise="ar", rho=1), "rho"),
        (lambda: MartingaleUC(noise="cycle", rho=-0.5), "rho"),
        (lambda: MartingaleUC(noise="cycle", cycle_years=math.nan), "cycle_years"),
        (
            lambda: MartingaleUC(noise="cycle", cycle_years=1).fit(CPI.resample("Y").mean()),
            "cycle_years",
        ),
        (lambda: MartingaleUC(0, 0, 100, noise="ar", rho=0.5).fit(CPI).memory(), "noise"),
        (lambda: MartingaleUC(0, 0, 100, **CYCLE).fit(CPI).component("noise"), "component"),
    ],
)
def test_settings_without_a_meaning_are_refused(attempt, field):
    with pytest.raises(InputError) as refusal:
        attempt()
    assert refusal.value.field == field
