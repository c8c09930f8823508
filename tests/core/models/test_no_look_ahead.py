"""Forecasts made as if in the past know nothing of what came later."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from core.models.als import AdaptiveLeastSquares
from core.models.learning import Learning
from core.models.regimes import MarkovSwitching
from tests.simulated import drifting

FORECASTERS = [
    AdaptiveLeastSquares(order=0),
    AdaptiveLeastSquares(order=2),
    Learning(order=2),
    Learning("decreasing"),
    Learning("gradient", gain=0.005),
    MarkovSwitching(regimes=2, starts=8),
    MarkovSwitching(regimes=2, order=1, starts=8),
]
each_forecaster = pytest.mark.parametrize("model", FORECASTERS, ids=repr)

Y = drifting(160, gaps=[40, 109, 110])
ORIGINS = Y.index[100:150:10]


@each_forecaster
def test_later_data_changes_no_bit_of_earlier_rows(model):
    rows = model.simulate_from_origins(Y, ORIGINS, 12, 200, 1)
    assert rows.shape == (5, 12, 200)
    assert np.isfinite(rows).all()

    revised = Y.copy()
    revised.iloc[121:] = 3 - revised.iloc[121:]
    changed = model.simulate_from_origins(revised, ORIGINS, 12, 200, 1)
    assert_array_equal(changed[:3], rows[:3])
    assert not np.array_equal(changed[3], rows[3])
    assert_array_equal(model.simulate_from_origins(Y.iloc[:121], ORIGINS[:3], 12, 200, 1), rows[:3])


@each_forecaster
def test_each_row_has_its_own_random_stream(model):
    rows = model.simulate_from_origins(Y, ORIGINS, 4, 50, 1)
    assert_array_equal(model.simulate_from_origins(Y, ORIGINS[[0, 3]], 4, 50, 1), rows[[0, 3]])
    assert not np.array_equal(model.simulate_from_origins(Y, ORIGINS, 4, 50, 2), rows)


@each_forecaster
def test_the_first_row_is_the_fan_chart_of_a_fit_made_then(model):
    levels = [0.1, 0.5, 0.9]
    row = model.simulate_from_origins(Y, ORIGINS[:1], 6, 40_000, 0)[0].mean(axis=0)
    fan = model.fit(Y, end=ORIGINS[0]).simulate(6, draws=40_000).quantiles(levels).iloc[-1]
    assert_allclose(np.quantile(row, levels), fan, atol=0.05 * row.std())
