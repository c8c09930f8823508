"""Hamilton (1994), section 3.5. Today's data is revised, so the printed figures are only near."""

import pytest

from core.models.real_rate import RealRate
from tests.real_rates import hamilton_table

PRINTED = {"mean": 1.43, "phi": 0.914, "sigma_v": 0.977, "sigma_w": 1.34}
PRINTED_ERRORS = {"mean": 0.93, "phi": 0.041, "sigma_v": 0.177, "sigma_w": 0.14}
# statsmodels on the 2026 data.
TODAY = {"mean": 1.397, "phi": 0.928, "sigma_v": 0.860, "sigma_w": 1.566}


@pytest.fixture(scope="module")
def fit(shared):
    return RealRate().fit(hamilton_table(shared)["real_rate"])


def test_estimates_equal_the_independent_reproduction(fit):
    assert fit.nobs == 131
    assert fit.params == pytest.approx(TODAY, abs=1e-3)
    assert fit.loglik == pytest.approx(-277.321, abs=5e-4)


def test_estimates_are_near_the_printed_ones(fit):
    for name, value in fit.params.items():
        assert abs(value - PRINTED[name]) < 2 * PRINTED_ERRORS[name]
    assert fit.standard_errors() == pytest.approx(PRINTED_ERRORS, rel=0.15)


def test_figure_1(fit):
    band = fit.smoothed(0.95)
    assert (band.loc["1973":"1979", "upper"] < 0).any()
    assert (band.loc["1981":"1985", "lower"] > 0).all()
    filtered, smoothed = (fit.uncertainty(smoothed=s)["known"] for s in (False, True))
    assert filtered["1965Q1"] == pytest.approx(filtered["1992Q3"])
    assert smoothed["1975Q1"] < min(smoothed["1960Q1"], smoothed["1992Q3"])
