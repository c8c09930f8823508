"""Stable errors in `als-sv`, against scipy's stable law."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import interpolate, stats

import core
from core import AdaptiveLeastSquaresSV, InputError
from core.filters import grid
from core.filters.particles import stable
from tests.core.models.particle.simulated import quarterly
from tests.core.models.particle.test_exact_cases import GAPPY, fix_start, runs


def law(alpha, sigma=1.0):
    return stats.levy_stable(alpha, 0, scale=sigma / math.sqrt(2))


@pytest.mark.parametrize("alpha", [1.0, 1.3, 1.8, 1.99])
def test_the_mixture_of_normals_has_scipys_stable_density(alpha):
    scores, points = np.linspace(-5.5, 8, 4001), np.array([0, 1, 2, 3, 5, 10, 100])
    sd = np.sqrt(stable.quantiles(alpha, stats.norm.cdf(scores)))
    density = np.trapezoid(stats.norm.pdf(points[:, None], 0, sd) * stats.norm.pdf(scores), scores)
    assert density == pytest.approx(law(alpha).pdf(points), rel=2e-3)


def test_an_exponent_of_two_is_normal_errors_and_the_likelihood_is_continuous_there():
    normal = AdaptiveLeastSquaresSV(1, 15, nu=math.inf, particles=2000)
    model = replace(normal, nu=None, errors="stable", alpha=2)
    ours, theirs = model.fit(GAPPY), normal.fit(GAPPY)
    assert ours.loglik == theirs.loglik
    assert ours.predictive().equals(theirs.predictive())
    np.testing.assert_array_equal(ours.simulate(4).paths, theirs.simulate(4).paths)
    nearly, exactly = runs(replace(model, alpha=1.99999), GAPPY, 12), runs(normal, GAPPY, 12)
    assert abs(nearly.mean() - exactly.mean()) < 4 * math.hypot(*stats.sem([nearly, exactly], 1))


@pytest.mark.parametrize("alpha", [1.2, 1.8])
def test_order_zero_agrees_with_the_grid_filter_under_scipys_density(monkeypatch, alpha):
    y, sigma, nsr = GAPPY["1952":"1969"].copy(), 1.1, 2.5
    y.iloc[30] += 60
    distances = np.sinh(np.linspace(0, 5.5, 100))
    log_density = interpolate.CubicSpline(distances, law(alpha, sigma).logpdf(distances))
    levels = np.linspace(-8, 14, 441)
    widths = grid.trapezoid_weights(levels)
    moves = stats.norm.pdf(levels, levels[:, None], sigma / nsr) * widths
    # The observation that ends the diffuse start is normal.
    start = stats.norm.pdf(levels, y.iloc[0], sigma) * widths @ moves
    later = y.to_numpy()[1:]

    def of(t):
        return np.nan_to_num(log_density(np.abs(later[t] - levels)))

    terms, _, filtered = grid.run_filter(start, moves, of, len(later))
    fix_start(monkeypatch, sigma**2)
    model = AdaptiveLeastSquaresSV(0, nsr, 0, particles=4000, errors="stable", alpha=alpha)
    found = runs(model, y, 40)
    assert stats.sem(found) < 0.02
    assert abs(found.mean() - terms.sum()) < 4 * stats.sem(found)
    fit = replace(model, particles=20_000).fit(y)
    assert fit.filtered()["estimate"].to_numpy()[1:] == pytest.approx(filtered @ levels, abs=0.08)
    assert fit.outlier_probability().iloc[30] > 0.99


@pytest.mark.parametrize("stationary", [False, True])
def test_futures_have_stable_quantiles(monkeypatch, stationary):
    """With a level that is fixed and nearly known, a mean of n errors has the scale n^(1/α - 1)."""
    fix_start(monkeypatch, 4.0)
    model = AdaptiveLeastSquaresSV(0, math.inf, 0, None, 100, errors="stable", alpha=1.4)
    fit = replace(model, stationary=stationary).fit(GAPPY)
    fan = fit.simulate(4, draws=200_000, coefficients=False).quantiles([0.75, 0.95])
    exact = np.outer(np.arange(1, 5) ** (1 / 1.4 - 1), law(1.4, 2).ppf([0.75, 0.95]))
    assert (fan - fit.long_run).to_numpy() == pytest.approx(exact, rel=0.03)
    assert np.isposinf(fit.predictive()["sd"].dropna()).all()


@pytest.mark.slow
def test_the_estimate_and_the_posterior_find_the_simulated_exponent():
    y = quarterly(2 + law(1.5).rvs(500, random_state=0))
    model = AdaptiveLeastSquaresSV(0, theta_sigma=0.02, particles=256, errors="stable")
    fit = model.fit(y)
    found = fit.sample_posterior("alpha", chains=2, draws=100).table().loc["alpha"]
    assert found["sd"] < 0.1
    assert abs(found["mean"] - 1.5) < 3 * found["sd"]
    assert abs(fit.params["alpha"] - found["mean"]) < found["sd"]
    assert replace(model, nsr=fit.nsr, seed=1).fit(y).params == fit.params


@pytest.mark.slow
@pytest.mark.parametrize(("alpha", "end"), [(1.0, "2019"), (1.8, "2020-04")])
def test_seeds_agree_on_the_forecast_as_the_stated_errors_say(alpha, end):
    y = core.load("CPILFESL").inflation()["2000":end]
    model = AdaptiveLeastSquaresSV(nsr=20, errors="stable", alpha=alpha)
    fits = [replace(model, seed=seed).fit(y) for seed in range(6)]
    years = [fit.next_year(seed=fit.seed) for fit in fits]
    stated = math.hypot(years[0].mc_error, fits[0].mc_error["year_average"])
    assert np.std([year.median for year in years], ddof=1) < 3 * stated < 0.3
    assert np.ptp([year.q95 for year in years]) < 0.15 * (years[0].q95 - years[0].q05)


@pytest.mark.parametrize(
    ("options", "field"),
    [
        ({"errors": "cauchy"}, "errors"),
        ({"alpha": 1.5}, "alpha"),
        ({"errors": "stable", "nu": 6}, "nu"),
        ({"errors": "stable", "alpha": 0.9}, "alpha"),
        ({"errors": "stable", "alpha": 2.1}, "alpha"),
    ],
)
def test_settings_without_a_meaning_are_refused(options, field):
    with pytest.raises(InputError) as refusal:
        AdaptiveLeastSquaresSV(**options)
    assert refusal.value.field == field
