"""The second pass over an extreme period, against exact grids and very large plain runs."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import special, stats

import core
from core.filters.particles import level
from core.filters.particles.draws import root_key
from core.filters.particles.layout import VARIANCE
from core.models.shared.particle.problem import Problem
from core.runtime import work
from tests.core.models.particle.simulated import quarterly

CPI = core.load("CPIAUCSL").inflation()
CORE = core.load("CPILFESL").inflation()[:"2020-04"]
MODELS = [
    core.MartingaleUC(particles=1000),
    core.StockWatsonUC(particles=1000, correlation=0.5),
    core.AdaptiveLeastSquaresSV(1, 20, nu=math.inf, particles=1000),
]
every_model = pytest.mark.parametrize("model", MODELS, ids=["muc", "ucsv", "als-sv"])


def grid_loglik(errors, step):
    """Of errors whose log variance starts from 0 and takes normal steps before each of them."""
    grid = np.linspace(-6, 10, 321)
    moves = stats.norm.logpdf(grid[:, None], grid, step) + math.log(grid[1] - grid[0])
    logs = stats.norm.logpdf(grid, 0, step) + math.log(grid[1] - grid[0])
    for error in errors:
        logs = special.logsumexp(moves + logs + stats.norm.logpdf(error, 0, np.exp(grid / 2)), 1)
    return special.logsumexp(logs)


@pytest.mark.parametrize("size", [8, 40])
@pytest.mark.parametrize("source", ["noise", "trend"])
def test_an_outliers_likelihood_equals_a_grid_filters(monkeypatch, source, size):
    """Where one of the two variances is negligible, the other is the only hidden state."""
    errors = np.random.default_rng(0).normal(size=90)
    errors[[70, 89]] = -size / 2, size
    if source == "noise":
        y, logs, model = np.append(0, errors), (0, -25), core.MartingaleUC(0, 0.15)
        exact = grid_loglik(errors, 0.15)
    else:
        y, logs, model = np.append(0, errors.cumsum()), (-12, 12), core.StockWatsonUC(0.15, 0)
        exact = stats.norm.logpdf(errors[0]) + grid_loglik(errors[1:], 0.15)

    def first_cloud(self, like, _):
        log_variance = np.full_like(like, logs[0] - 2 * math.log(self.scale.unit))
        cloud = level.start(self.standard[0], log_variance, np.full_like(like, logs[1]))
        cloud[VARIANCE] = 0
        return cloud

    problem = model._problem(quarterly(y), None, None)
    monkeypatch.setattr(type(problem), "first_cloud", first_cloud)
    found = [replace(model, seed=seed).loglik(quarterly(y)) for seed in range(6)]
    assert np.std(found) < 0.15
    assert abs(np.mean(found) - exact) < 4 * stats.sem(found)
    if size == 40:
        assert problem.loglik(model._values(problem), 10_000, root_key(0)) < exact - 10


@pytest.mark.slow
@every_model
def test_the_likelihood_stays_unbiased_against_very_large_plain_runs(model):
    y = CPI["1970":"1973-08"]
    problem = model._problem(y, None, None)
    plain = [problem.loglik(model._values(problem), 200_000, root_key(r)) for r in range(6)]
    steered = [replace(model, seed=seed).loglik(y) for seed in range(20)]
    ours, theirs = (np.exp(np.subtract(logs, np.mean(plain))) for logs in (steered, plain))
    error = math.hypot(stats.sem(ours), stats.sem(theirs))
    assert error < 0.1
    assert abs(ours.mean() - theirs.mean()) < 4 * error


@pytest.mark.slow
def test_seeds_agree_on_core_inflation_in_april_2020():
    """Plain runs of a million particles give ucsv a long run of -4.9 to -5.3."""
    fits = [core.StockWatsonUC(seed=seed).fit(CORE) for seed in range(10)]
    assert all(-5.3 < fit.long_run < -4.9 for fit in fits)
    assert np.ptp([fit.filtered().iloc[-1] for fit in fits], axis=0).max() < 0.4
    assert not any("Too few" in note for fit in fits for note in fit.notes)
    assert np.ptp([core.MartingaleUC(seed=seed).fit(CORE).long_run for seed in range(10)]) < 0.4


@pytest.mark.slow
@pytest.mark.parametrize(
    ("series", "end"),
    [("CPILFESL", "2020-07"), ("CPIUFDSL", "2020-04"), ("CUSR0000SAH1", "1980-07")],
)
@pytest.mark.parametrize("kind", [core.MartingaleUC, core.StockWatsonUC])
def test_seeds_agree_at_and_after_other_extreme_months(kind, series, end):
    y = core.load(series).inflation()[:end].iloc[-180:]
    last = np.array([kind(seed=seed).fit(y).filtered().iloc[-1] for seed in range(4)])
    assert np.ptp(last[:, 0]) < 0.05 * (last[:, 2] - last[:, 1]).mean()


@pytest.mark.slow
@pytest.mark.parametrize("kind", [core.MartingaleUC, core.StockWatsonUC])
def test_the_records_band_after_the_crash_of_2008_is_much_the_same_for_each_seed(kind):
    origin = CPI["2009-01":].index[:1]
    years = [kind().simulate_from_origins(CPI, origin, 12, 10_000, seed)[0] for seed in range(4)]
    bands = np.quantile(np.mean(years, axis=1), [0.05, 0.95], axis=1)
    assert np.ptp(bands, axis=1).max() < 0.15 * np.diff(bands, axis=0).mean()


@every_model
def test_a_second_pass_changes_nothing_earlier_wherever_the_filter_pauses(model):
    y = core.load("CPILFESL").inflation()["2012":"2021"].copy()
    # As it was, one run in fifty gets through April without a second pass.
    y["2020-04"] *= 3
    problem = model._problem(y, None, None)
    values, april = model._values(problem), problem.sample.index.get_loc("2020-04")

    def filtered(*ends, advance=Problem.advance_with_care):
        run = problem.begin(1000, root_key(0), 64)
        for end in ends:
            advance(problem, run, values, end)
        return run

    last = len(problem.standard)
    whole = filtered(last)
    for run in (filtered(april), filtered(april + 1), filtered(*range(1, last + 1))):
        np.testing.assert_array_equal(run.logpdf[: run.done], whole.logpdf[: run.done])
        np.testing.assert_array_equal(run.clouds[1 : run.done], whole.clouds[1 : run.done])
    assert whole.logpdf[april] != filtered(last, advance=type(problem).advance).logpdf[april]


@pytest.mark.slow
@every_model
def test_a_second_pass_ignores_the_units_and_the_threads(model):
    y = CORE["2010":]
    with work.running_on(work.thread_workers(1)):
        fit = model.fit(y)
        errors = fit.mc_error
    with work.running_on(work.thread_workers(3)):
        assert model.fit(y).mc_error == pytest.approx(errors, rel=0, abs=0, nan_ok=True)
    moved = model.fit(1000 * y + 5e4)
    np.testing.assert_allclose((moved.filtered()[1:] - 5e4) / 1000, fit.filtered()[1:], atol=1e-6)
    assert moved.mc_error["year_average"] == pytest.approx(1000 * errors["year_average"])
