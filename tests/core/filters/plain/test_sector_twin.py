"""The compiled sampler of the trend from sectors, against its twin and the joint Gaussian."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import toeplitz
from scipy.stats import multivariate_normal

from core.filters.plain import sectors as plain
from core.filters.sectors import chain as at
from core.filters.sectors import paths, sweep, volatility
from core.filters.sectors.chain import LAGS, SHOCK, TREND
from core.filters.sectors.common import TOLERANCE
from core.models.sectors.convergence import error_of_mean
from tests.baskets import from_the_model

PRIORS = at.Priors.at(12)


class Zeros:
    """In place of random numbers, it makes a simulation smoother give the mean."""

    standard_normal = staticmethod(np.zeros)


def settled(periods=40, sectors=3):
    """Data with gaps and a late start, and a chain that has left its starting values."""
    rates = from_the_model(1, periods, sectors)[0].to_numpy(copy=True) - 5
    rates[20] = rates[:7, 1] = rates[-1, 0] = np.nan
    y, rng = at.padded(rates), np.random.default_rng(0)
    chain = sweep.start(y, PRIORS, rng)
    for _ in range(30):
        sweep.sweep(y, chain, PRIORS, at.spans_of(y, PRIORS), rng)
    return y, chain


def as_draw(chain):
    trends, shocks, outliers = (
        x[LAGS:].copy() for x in (chain.trends, chain.shocks, chain.outliers)
    )
    paths = *chain.loadings[:, LAGS:], np.hstack(chain.variances[:, LAGS:]), outliers**0.5
    fixed = chain.theta, chain.loading_drift.ravel(), chain.volatility_drift.ravel(), chain.calm
    return plain.Draw(trends, shocks, *paths, *fixed)


def own_covariance(chain, i):
    """Of a sector's own trend and noise: (R, R)."""
    rows = len(chain.trends)
    sums = np.tri(rows)
    averages = np.tril(toeplitz(np.r_[1, chain.theta[i], np.zeros(rows - 4)]))
    noise = chain.variances[SHOCK, :, i] * chain.outliers[:, i]
    return sums * chain.variances[TREND, :, i] @ sums.T + averages * noise @ averages.T


def test_the_states_mean_is_the_twins():
    y, chain = settled()
    draw = as_draw(chain)
    plain.draw_states(y[LAGS:], draw, Zeros)
    paths.draw_states(y, chain, np.zeros((2, *chain.trends.shape), np.float32), 1e-14)
    # The twin adds noise of variance 1e-6 to each rate.
    assert_allclose(chain.trends[LAGS:], draw.tau, atol=1e-4)
    assert_allclose(chain.shocks[LAGS:], draw.eps, atol=1e-4)


def test_the_usual_tolerance_leaves_a_small_part_of_the_posteriors_spread():
    y, chain = settled(200, 12)
    rng, drawn = np.random.default_rng(0), []
    for _ in range(30):
        normals = rng.standard_normal((2, *chain.trends.shape), np.float32)
        for error in (TOLERANCE, 1e-14):
            paths.draw_states(y, chain, normals, error)
            trends = chain.loadings[TREND] * chain.trends[:, -1:] + chain.trends[:, :-1]
            drawn.append(trends[LAGS:].mean(axis=1))
    rough, exact = np.array(drawn[::2]), np.array(drawn[1::2])
    assert np.sqrt(((rough - exact) ** 2 / exact.var(axis=0)).mean()) < 0.03


def test_the_loadings_mean_and_spread_and_the_likelihood_are_the_joint_gaussians():
    y, chain = settled()
    rows, i, mean_b = len(y), 1, 0.7
    common = chain.trends[:, -1].copy(), chain.shocks[:, -1].copy()
    loglik = 0.0
    for j, seen in enumerate(np.isfinite(y.T)):
        mean = sum(chain.loadings[kind, seen, j] * common[kind][seen] for kind in (0, 1))
        covariance = own_covariance(chain, j)[np.ix_(seen, seen)]
        loglik += multivariate_normal(mean, covariance).logpdf(y[seen, j])
    assert paths.log_likelihood(y, chain) == pytest.approx(loglik)

    seen, elapsed = np.isfinite(y[:, i]), np.minimum.outer(range(rows), range(rows))
    a, b = (at.FIRST_LOADING_VARIANCES[k] + chain.loading_drift[k, i] * elapsed for k in (0, 1))
    whole = own_covariance(chain, i) + a * np.outer(*common[:1] * 2) + b * np.outer(*common[1:] * 2)
    cross = (a * common[TREND])[:, seen]
    gain = np.linalg.solve(whole[np.ix_(seen, seen)], cross.T).T

    def drawn(normals):
        paths.draw_loadings(y, chain, mean_b, normals.reshape(4, rows, 1).repeat(4, axis=2))
        return chain.loadings[TREND, :, i].copy()

    mean = drawn(np.zeros(4 * rows, np.float32))
    assert_allclose(mean, gain @ (y[:, i] - mean_b * common[SHOCK])[seen], atol=1e-8)
    # A draw is linear in its normals, so unit vectors give its covariance exactly.
    root = np.array([drawn(unit) - mean for unit in np.eye(4 * rows, dtype=np.float32)])
    assert_allclose(root.T @ root, a - gain @ cross.T, atol=1e-8)


def test_outliers_are_drawn_with_their_exact_probabilities():
    y, chain = settled()
    shocks = np.linspace(0, 12, len(y))
    chain.shocks[:], chain.variances[SHOCK], chain.calm[:] = shocks[:, None], 1, 0.9
    odds = np.exp(-0.5 * (shocks[:, None] / plain.SIZES) ** 2) / plain.SIZES
    odds *= np.r_[0.9, np.full(39, 0.1 / 39)]
    spans, sizes = np.tile([0, len(y)], (4, 1)), []
    for key in np.random.default_rng(0).integers(2**64, size=2000, dtype=np.uint64):
        volatility.draw_outliers(chain, spans, key)
        sizes.append((chain.outliers[LAGS:] ** 0.5).mean(axis=1))
    # Four standard errors of 8,000 draws whose spread is at most 2.5.
    assert_allclose(
        np.mean(sizes, axis=0), (odds @ plain.SIZES / odds.sum(axis=1))[LAGS:], atol=0.11
    )


@pytest.mark.slow
def test_whole_chains_have_the_twins_posterior():
    rates = from_the_model(2, 36, 3)[0].to_numpy() - 5
    y, rng = at.padded(rates), np.random.default_rng(0)
    chain, spans = sweep.start(y, PRIORS, rng), at.spans_of(y, PRIORS)

    def watched(d):
        trend = (d.a * d.tau[:, -1:] + d.tau[:, :-1]).mean(axis=1)
        noise = np.log(d.sigma2[:, 4:7]).mean()
        drifts = np.log(d.lambda2).mean(), np.log(d.gamma2).mean()
        return [
            trend[-1],
            trend.mean(),
            noise,
            *drifts,
            d.theta[:, 0].mean(),
            d.s.mean(),
            d.p.mean(),
        ]

    ours, twins = [], []
    for _ in range(4000):
        sweep.sweep(y, chain, PRIORS, spans, rng)
        ours.append(watched(as_draw(chain)))
    draw = plain.start(rates, rng)
    for _ in range(1200):
        plain.sweep(rates, draw, rng)
        twins.append(watched(draw))
    for our, twin in zip(np.transpose(ours[200:]), np.transpose(twins[200:]), strict=True):
        error = np.hypot(error_of_mean(our[None]), error_of_mean(twin[None]))
        assert abs(our.mean() - twin.mean()) < 4 * error
        assert our.std() == pytest.approx(twin.std(), rel=0.3)
