"""Each compiled particle filter agrees with its plain twin, within Monte Carlo error.

The twins share no code with them, run in double precision and use NumPy's random numbers. The
sticky-information filter meets its twin in `sticky/test_forward.py`.
"""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import core
from core.filters.plain import als_sv, muc, muc_components, weights
from tests.core.models.particle.test_components import every_variant
from tests.simulated import lagged

CALM = core.load("CPIAUCSL").inflation("quarterly")["1983Q1":"2004Q4"]
CALM = CALM.mask(np.isin(np.arange(len(CALM)), [40, 41, 70]))
SIGMA2_PRIOR = 1.85 * CALM.dropna().diff().abs().mean() ** 2
PARTICLES, SEEDS = 2000, range(20)


def assert_same_means(ours, twins, precision):
    """Each has a row for each seed. `precision` keeps a noisy comparison from passing."""
    error = np.hypot(stats.sem(ours), stats.sem(twins))
    assert np.all(error < precision)
    assert np.all(np.abs(np.mean(ours, axis=0) - np.mean(twins, axis=0)) < 4 * error)


def stock_watson(trend, noise, correlation):
    """The same steps as θ_q, θ_σ and their correlation: Shephard's lines after (42)."""
    theta_q = math.sqrt(trend**2 + noise**2 - 2 * correlation * trend * noise)
    return theta_q, noise, (correlation * trend - noise) / theta_q


@pytest.mark.parametrize(
    ("model", "steps"),
    [
        (core.MartingaleUC(0.31, 0.23, PARTICLES), (0.31, 0.23, 0)),
        (
            core.StockWatsonUC(0.49, 0.21, PARTICLES, correlation=-0.5),
            stock_watson(0.49, 0.21, -0.5),
        ),
    ],
)
def test_shephards_filter(model, steps):
    theta_q, theta_sigma, correlation = steps
    y, ours, twins = CALM.to_numpy(), [], []
    for seed in SEEDS:
        fit, rng = replace(model, seed=seed).fit(CALM), np.random.default_rng(seed)
        ours.append([fit.loglik, *fit.predictive()["mean"].iloc[[20, -1]]])
        terms, level = muc.run_filter(
            y, theta_q, theta_sigma, PARTICLES, rng, correlation, SIGMA2_PRIOR
        )
        twins.append([terms.sum(), *level[[19, -2]]])
    assert_same_means(ours, twins, precision=[0.1, 0.02, 0.02])


@every_variant
def test_shephards_variants(options, system):
    y, ours, twins = CALM.to_numpy(), [], []
    for seed in SEEDS:
        fit = core.MartingaleUC(0.31, 0.23, PARTICLES, seed, **options).fit(CALM)
        ours.append([fit.loglik, fit.long_run])
        rng = np.random.default_rng(seed)
        terms, level = muc_components.run_filter(
            y, system, 0.31, 0.23, PARTICLES, rng, SIGMA2_PRIOR
        )
        twins.append([terms.sum(), level[-1]])
    assert_same_means(ours, twins, precision=[0.15, 0.02])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("order", "nu", "alpha"), [(0, 4, 2), (1, math.inf, 2), (2, 6, 2), (1, math.inf, 1.7)]
)
def test_als_with_changing_volatility(order, nu, alpha):
    errors = {"nu": nu} if alpha == 2 else {"errors": "stable", "alpha": alpha}
    model = core.AdaptiveLeastSquaresSV(order, 15, 0.2, particles=PARTICLES, **errors)
    x, y = lagged(CALM, order)
    prior = 1.85 * np.abs(np.diff(y[~np.isnan(y)])).mean() ** 2
    ours, twins = [], []
    for seed in SEEDS:
        fit, rng = replace(model, seed=seed).fit(CALM), np.random.default_rng(seed)
        ours.append([fit.loglik, *fit.coefficients().iloc[-1]])
        terms, coefficients = als_sv.run_filter(x, y, 15**-2, 0.2, nu, PARTICLES, rng, prior, alpha)
        twins.append([terms.sum(), *coefficients[-1]])
    assert_same_means(ours, twins, precision=[0.1] + [0.02] * (order + 1))


def test_resampling_gives_each_particle_its_share_of_children_to_within_one():
    rng = np.random.default_rng(0)
    log_total, shares = weights.normalise(np.append(rng.normal(-900, 2, 499), -np.inf))
    assert -900 < log_total < -890
    children = np.bincount(weights.resample(shares, rng), minlength=500)
    assert children.sum() == 500
    assert np.abs(children - 500 * shares).max() < 1
    assert children[-1] == 0
