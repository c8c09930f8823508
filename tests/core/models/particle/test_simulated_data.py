"""Bands and estimates on simulated data, where the truth is known."""

import numpy as np
import pytest

from core.models.als_sv import AdaptiveLeastSquaresSV
from core.models.muc import MartingaleUC, StockWatsonUC
from tests.core.models.particle import simulated

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("theta_q", [0.0, 0.2])
def test_muc_bands_cover_the_trend_and_the_volatility(theta_q):
    rng, shares = np.random.default_rng(0), []
    for _ in range(24):
        y, trend, sd = simulated.local_level(rng, 120, theta_q, 0.25)
        fit = MartingaleUC(theta_q, 0.25, particles=500).fit(y)
        bands = [fit.filtered(), fit.smoothed(), fit.volatility(), fit.volatility(smoothed=True)]
        truths = [trend, trend, sd, sd]
        shares.append([simulated.share_covered(*pair) for pair in zip(bands, truths, strict=True)])
        assert (bands[1]["upper"] - bands[1]["lower"]).sum() < (
            bands[0]["upper"] - bands[0]["lower"]
        ).sum()
    simulated.assert_about_ninety_percent(shares)


def test_als_sv_bands_cover_expected_inflation_and_the_volatility():
    rng, shares = np.random.default_rng(0), []
    for _ in range(30):
        y, betas, sd = simulated.drifting_autoregression(rng, 150, 20, 0.2, 6)
        fit = AdaptiveLeastSquaresSV(1, 20, 0.2, 6, particles=500).fit(y)
        expected = betas[:, 0] + betas[:, 1] * y.to_numpy()[1:]
        bands = [fit.filtered(), fit.smoothed(), fit.volatility(), fit.volatility(smoothed=True)]
        pairs = zip(bands, [expected, expected, sd, sd], strict=True)
        shares.append([simulated.share_covered(*pair, skip=10) for pair in pairs])
    simulated.assert_about_ninety_percent(shares)


def assert_recovered(model, y, truth):
    table = model.fit(y).sample_posterior(draws=100).table()
    for name, value in truth.items():
        assert abs(table.loc[name, "mean"] - value) < 3 * table.loc[name, "sd"] < 2 * value, table


def test_the_steps_of_both_parameterisations_are_recovered():
    rng = np.random.default_rng(0)
    y = simulated.local_level(rng, 400, 0.25, 0.35)[0]
    assert_recovered(MartingaleUC(particles=256), y, {"theta_q": 0.25, "theta_sigma": 0.35})
    y = simulated.two_volatilities(rng, 400, 0.3, 0.2)
    truth = {"theta_eta": 0.3, "theta_epsilon": 0.2}
    assert_recovered(StockWatsonUC(particles=256), y, truth)


def test_the_parameters_of_als_sv_are_recovered():
    y = simulated.drifting_autoregression(np.random.default_rng(0), 600, 15, 0.2, 3)[0]
    model = AdaptiveLeastSquaresSV(theta_sigma=0.2, nu=3, particles=192)
    assert_recovered(model, y, {"nsr": 15, "theta_sigma": 0.2, "nu": 3})
    fit = model.fit(y)
    profile = fit.profile(fit.nsr * np.array([0.5, 1, 2]))
    assert profile["estimate"].argmax() == 1
