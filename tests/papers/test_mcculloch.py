"""McCulloch (2024), on the PCE price index as released on 2023-12-22.

The reference values were computed independently from the paper's equations. They are its Table 1
to about the last printed digit, except two likely misprints (see docs/models/als.md).
"""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from core import AdaptiveLeastSquares, PriceSeries

NONE = float("nan")
TABLE_1 = {
    "nsr": [2.883, 21.265, 29.481, 38.759, 50.988],
    "nsr_lower": [2.123, 14.210, 20.640, 27.508, 35.386],
    "nsr_upper": [3.875, 31.577, 42.724, 56.110, 79.443],
    "sigma2": [3.042, 3.716, 3.690, 3.673, 3.725],
    "loglik": [-1660.616, -1640.811, -1640.795, -1639.314, -1642.704],
    "lr_fixed": [566.305, 89.472, 72.224, 52.181, 28.987],
    "g": [NONE, 163.755, 13.346, 10.636, 5.746],
    "g_dof": [NONE, 18, 13, 10, 8],
    "jarque_bera": [561.98, 220.22, 325.29, 347.38, 309.18],
    "next": [1.532, 1.327, 0.981, 1.929, 1.843],
    "year_average": [1.532, 2.982, 2.616, 2.106, 2.039],
    "year_ahead": [1.532, 3.292, 3.109, 2.559, 2.430],
    "long_run": [1.532, 3.293, 3.125, 2.838, 2.714],
    "nobs": [774] * 5,
}


@pytest.fixture(scope="module")
def pce(shared):
    path = shared / "data/vintages/PCEPI_2023-12-22.csv"
    index = pd.read_csv(path, index_col=0, parse_dates=True)["PCEPI"].to_period("M")
    return PriceSeries("PCEPI", "PCE prices", index).inflation()


@pytest.fixture(scope="module")
def table(pce):
    return AdaptiveLeastSquares().compare_orders(pce, 4)


@pytest.fixture(scope="module")
def fit(pce):
    return AdaptiveLeastSquares(order=1).fit(pce, start="1959-06")


@pytest.mark.parametrize("row", TABLE_1)
def test_table_1(table, row):
    half_a_digit = 0.005 if row == "jarque_bera" else 0.0005
    assert_allclose(table[row], TABLE_1[row], rtol=0, atol=half_a_digit)


def test_long_run_path(fit):
    path = fit.long_run_path()["estimate"]
    values = [path[month] for month in ("2020-08", "2021-03", "2022-03")]
    assert_allclose(values, [1.487, 2.309, 5.723], rtol=0, atol=0.0005)


def test_ten_year_fans(fit):
    def fan(levels, drift):
        futures = fit.simulate(120, draws=100_000, drift=drift, noise=False)
        return np.quantile(futures.paths.mean(axis=0), levels)

    # The references come from 200,000 draws; the bounds are about three Monte Carlo errors.
    quantiles = fan([0.025, 0.25, 0.5, 0.75, 0.975], drift=False)
    assert_allclose(quantiles[1:4], [2.70, 3.26, 3.79], atol=0.02)
    assert_allclose(quantiles[[0, 4]], [1.16, 4.92], atol=0.05)
    assert_allclose(fan([0.25, 0.75], drift=True), [2.10, 4.22], atol=0.04)
