from math import inf

import numpy as np
import pandas as pd
import pytest

from core.errors import InputError
from core.models.sticky import ConstantStickiness, simulated_economy
from tests.core.filters.sticky.fixed import dense_model, with_holes

TABLE = simulated_economy(quarters=80)[0]


def test_likelihood_and_states_equal_statsmodels():
    table = pd.DataFrame(with_holes(TABLE.to_numpy(), 1), TABLE.index, TABLE.columns)
    exact, model = dense_model(table.to_numpy()), ConstantStickiness()
    assert model.loglik(table) == pytest.approx(exact.llf, abs=1e-6)
    np.testing.assert_allclose(model.filtered(table).T, exact.filtered_state, atol=1e-7)


def test_the_steady_state_is_where_the_filter_settles():
    exact, steady = dense_model(TABLE.to_numpy()), ConstantStickiness().steady_state()
    np.testing.assert_allclose(steady.covariance, exact.filtered_state_cov[..., -1], atol=1e-9)
    innovations = exact.forecasts_error_cov[..., -1]
    np.testing.assert_allclose(steady.innovation_covariance, innovations, atol=1e-9)
    assert steady.spectral_radius < 1


def test_the_steady_filter_has_a_constant_gain():
    model, system = ConstantStickiness(), dense_model(TABLE.to_numpy())
    gain, state = model.steady_state().gain.to_numpy(), np.array([2.0, 0, 2, 0])
    for row, ours in zip(
        TABLE.to_numpy(), model.filtered(TABLE, steady=True).to_numpy(), strict=True
    ):
        state = system.transition[..., 0] @ state
        state += gain @ (row - system.design[..., 0] @ state)
        np.testing.assert_allclose(ours, state, atol=1e-8)


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({}, (True, True, True, 10, 10)),
        ({"stickiness": 0}, (True, True, True, 10, 10)),
        # Section S2.5: one horizon is enough.
        ({"noise_variances": (0.5, inf, inf, inf, 0.05, inf)}, (True, True, True, 6, 6)),
        # Without a survey nothing speaks of λ.
        ({"noise_variances": (0.5, inf, inf, inf, inf, inf)}, (True, True, False, 4, 5)),
        # A gap without persistence is just more noise.
        ({"persistence": 0}, (True, True, False, 9, 10)),
        ({"trend_variance": 0}, (True, False, False, 0, 10)),
        ({"stickiness": 1}, (True, False, False, 0, 10)),
        ({"stickiness": 1, "noise_variances": (1, *[inf] * 5)}, (False, False, False, 0, 5)),
    ],
)
def test_conditions(settings, expected):
    assert ConstantStickiness(**settings).conditions() == expected


@pytest.mark.parametrize(
    "settings",
    [
        {"persistence": 1},
        {"stickiness": -0.1},
        {"noise_variances": (1, 2)},
        {"noise_variances": [inf] * 6},
        {"noise_variances": [0] * 6},
        {"trend_variance": 0},
    ],
)
def test_refusals_name_the_setting(settings):
    with pytest.raises(InputError) as refusal:
        ConstantStickiness(**settings).steady_state()
    assert refusal.value.field in settings
