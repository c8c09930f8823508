"""The particle filters against Kalman filters, quadrature and each other."""

import math

import numpy as np
import pytest
from scipy import special, stats
from statsmodels.tsa.statespace.structural import UnobservedComponents

import core
from core.filters.particles import level, regression
from core.filters.particles.draws import root_key
from core.models.als_sv import AdaptiveLeastSquaresSV
from core.models.muc import MartingaleUC
from core.models.shared.particle.problem import Problem
from tests.core.models.particle.simulated import quarterly

CPI = core.load("CPIAUCSL").inflation("quarterly")[:"2004Q4"]
GAPPY = CPI.mask(np.isin(np.arange(len(CPI)), [40, 41, 150]))


def fix_start(monkeypatch, variance, ratio=1.0):
    """Replace the priors of the first σ² and q by single values."""
    begin = Problem.begin

    def fixed(self, particles, key, kept=0):
        run, logs = begin(self, particles, key, kept), np.zeros(particles)
        log_variance = logs + math.log(variance / self.scale.unit**2)
        if hasattr(self, "names"):
            run.cloud = regression.start(len(self.names), log_variance)
        else:
            run.cloud = level.start(self.standard[0], log_variance, logs + math.log(ratio))
        return run

    monkeypatch.setattr(Problem, "begin", fixed)


def runs(model, y, count):
    problem = model._problem(y, None, None)
    values = model._values(problem)
    return np.array([problem.loglik(values, model.particles, root_key(r)) for r in range(count)])


def assert_same_mean(a, b):
    error = math.hypot(stats.sem(a), stats.sem(b))
    assert error < 0.3
    assert abs(a.mean() - b.mean()) < 4 * error


def test_fixed_volatilities_give_statsmodels_kalman_filter_and_smoother(monkeypatch):
    fix_start(monkeypatch, 2.0, 0.4)
    fit = MartingaleUC(0, 0, particles=100).fit(GAPPY)
    exact = UnobservedComponents(GAPPY.to_numpy(), "llevel", use_exact_diffuse=True).smooth(
        [2.0, 0.8]
    )
    assert fit.loglik == pytest.approx(exact.llf_obs[1:].sum(), abs=1e-3)
    for band, mean, variance in [
        (fit.filtered(), exact.filtered_state, exact.filtered_state_cov),
        (fit.smoothed(), exact.smoothed_state, exact.smoothed_state_cov),
    ]:
        assert band["estimate"].to_numpy() == pytest.approx(mean[0], abs=1e-4)
        upper = stats.norm.ppf(0.95, mean[0], np.sqrt(variance[0, 0]))
        assert band["upper"].to_numpy() == pytest.approx(upper, abs=1e-3)
    innovations = np.where(GAPPY.isna(), np.nan, exact.standardized_forecasts_error[0])[1:]
    assert fit.predictive()["innovation"].to_numpy()[1:] == pytest.approx(
        innovations, abs=1e-4, nan_ok=True
    )
    assert fit.volatility("permanent").to_numpy() == pytest.approx(math.sqrt(0.8), rel=1e-5)
    gain = (0.4 + math.sqrt(0.16 + 1.6)) / (2.4 + math.sqrt(0.16 + 1.6))  # Shephard's (29)
    assert fit.moving_average().to_numpy() == pytest.approx(gain - 1, rel=1e-5)
    assert (1 - gain) ** fit.memory().to_numpy() == pytest.approx(0.1, rel=1e-5)
    variance = exact.filtered_state_cov[0, 0, -1] + 8 * 0.8 + 2.0
    assert fit.simulate(8, draws=40_000).paths[-1].var() == pytest.approx(variance, rel=0.03)


@pytest.mark.parametrize(("order", "nsr"), [(0, 2.0), (1, 8.0), (4, math.inf), (12, 60.0)])
def test_als_sv_without_volatility_or_tails_is_als(monkeypatch, order, nsr):
    exact = core.AdaptiveLeastSquares(order, nsr).fit(GAPPY)
    fix_start(monkeypatch, exact.sigma2)
    fit = AdaptiveLeastSquaresSV(order, nsr, 0, math.inf, particles=100).fit(GAPPY)
    assert (fit.loglik, fit.nobs) == pytest.approx((exact.loglik, exact.nobs), abs=2e-3)
    for ask in [
        lambda f: f.filtered(),
        lambda f: f.smoothed(),
        lambda f: f.long_run_path().iloc[-40:],
        lambda f: f.coefficient_path("intercept", smoothed=True),
        lambda f: f.coefficients(),
        lambda f: f.predictive().drop(columns="innovation"),
        lambda f: f.forecast(8),
    ]:
        assert ask(fit).to_numpy() == pytest.approx(
            ask(exact).to_numpy(), rel=2e-3, abs=2e-3, nan_ok=True
        )
    for off in ("coefficients", "drift", "noise"):
        ours, theirs = (
            f.simulate(6, draws=20_000, **{off: False}).quantiles() for f in (fit, exact)
        )
        width = theirs[0.95] - theirs[0.05]
        assert (ours - theirs).abs().max(axis=1).lt(0.04 * width).all()


def test_als_sv_at_order_zero_is_shephards_model_with_fixed_q(monkeypatch):
    fix_start(monkeypatch, 4.0, 0.25)
    # Both move the volatility with the same normals, so they agree until rounding resamples apart.
    models = [MartingaleUC(0, 0.27, 2000), AdaptiveLeastSquaresSV(0, 2.0, 0.27, math.inf, 2000)]
    early = [model.fit(GAPPY).predictive()["logpdf"].iloc[1:6].to_numpy() for model in models]
    assert early[0] == pytest.approx(early[1], abs=1e-3)
    assert_same_mean(*(runs(model, GAPPY, 16) for model in models))


@pytest.mark.parametrize("nu", [3.0, 30.0, math.inf])
def test_the_likelihood_is_unbiased_against_quadrature(nu):
    """A constant level under a flat prior, and a constant σ²: a double integral."""
    y = quarterly([0.3, -1.0, 0.5, 1.2, -0.4, 6.0, 0.1, -0.8, 0.9, 0.2, -0.3, 0.6])
    model = AdaptiveLeastSquaresSV(0, math.inf, 0, nu, particles=100)
    prior = stats.halfnorm(scale=math.sqrt(1.85) * y.diff().abs().mean())
    mean, sd = np.linspace(-8, 8, 401)[:, None], np.linspace(0.02, 15, 400)
    # The observation that ends the diffuse start is normal.
    logs = stats.norm.logpdf(y.iloc[0], mean, sd) + prior.logpdf(sd)
    logs += sum(stats.t.logpdf(value, min(nu, 1e9), mean, sd) for value in y.iloc[1:])
    exact = special.logsumexp(logs) + math.log(0.04 * (sd[1] - sd[0]))
    ratios = np.exp(runs(model, y, 2000) - exact)
    assert stats.sem(ratios) < 0.01
    assert abs(ratios.mean() - 1) < 4 * stats.sem(ratios)
