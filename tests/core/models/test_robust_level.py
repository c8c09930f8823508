import json
import math
import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats
from scipy.optimize import minimize

import core
from core.filters.grid_level import TABLE, Student
from core.models.robust_level import RobustLevel, likelihood
from core.models.state_space import StateSpace, grid_filter

CPI = core.load("CPIAUCSL").inflation().loc["1985":"2019"]


def series(values, freq="M"):
    return pd.Series(values, pd.period_range("1960", periods=len(values), freq=freq))


def simulated(periods, dof=4.0, nsr=4.0):
    shocks = np.random.default_rng(0).standard_t(dof, (2, periods))
    return series(shocks[0].cumsum() / nsr + shocks[1])


@pytest.fixture(scope="module")
def fit():
    return RobustLevel().fit(CPI)


@pytest.mark.parametrize("dof", [2.1, 5, math.inf])
@pytest.mark.parametrize("scale", [0.1, 0.7, 5])
def test_lattice_shocks_keep_their_total_and_variance(scale, dof):
    masses, shock = Student(scale, dof).on_lattice(), stats.t(dof, scale=scale)
    steps, edge = np.arange(-TABLE, TABLE + 1), TABLE + 0.5
    beyond = 2 * shock.expect(np.square, lb=edge) if dof < math.inf else 0
    assert masses.min() > 0
    assert masses.sum() == pytest.approx(1 - 2 * shock.sf(edge), abs=1e-9)
    assert masses @ steps**2 == pytest.approx(scale**2 / (1 - 2 / dof) - beyond, rel=1e-5)


@pytest.mark.parametrize(("nsr", "refinement"), [(0.5, 1), (4, 2)])
def test_normal_errors_give_the_kalman_filter(nsr, refinement):
    exact = StateSpace(
        transition=1, state_covariance=nsr**-2, loading=1, noise_covariance=1, diffuse=True
    )
    y = simulated(80, 1e9, nsr).mask(np.isin(np.arange(80), [1, 30, 31, 32, 33, 34]))
    ours = RobustLevel(math.inf, nsr, 1.0, refinement).fit(y)
    # The diffuse likelihood has a constant for the first observation, on which ours conditions.
    assert ours.loglik == pytest.approx(exact.loglik(y) + math.log(2 * math.pi) / 2, abs=1e-5)
    assert_allclose(ours.filtered(), exact.filter(y).band(), atol=0.01)
    assert_allclose(ours.smoothed(), exact.smooth(y).band(), atol=0.01)
    expected, predictive = exact.predict(y), ours.predictive()
    mean, sd = expected.mean[:, 0], np.sqrt(expected.variance[:, 0])
    assert_allclose(predictive["mean"], mean, atol=1e-5)
    assert_allclose(predictive["sd"][1:], sd[1:], atol=1e-5)
    assert_allclose(predictive["innovation"], (y - mean) / sd, atol=1e-4)


def test_student_errors_equal_a_dense_fixed_grid():
    y = simulated(60)
    y.iloc[[0, 20]] += 25
    y.iloc[40:] -= 25
    y.iloc[[10, 39]] = np.nan
    noise, shock = stats.t(3), stats.t(3, scale=0.25)
    dense = grid_filter(
        y,
        np.arange(-70, 70, 0.1),
        initial=lambda state: 0.0,
        transition=lambda state, previous: shock.logpdf(state - previous),
        observation=lambda value, state: noise.logpdf(value - state),
    )
    errors = []
    for refinement in (1, 3):
        ours = RobustLevel(3, 4, 1.0, refinement).fit(y)
        errors.append(abs(ours.loglik - dense.loglik))
        assert_allclose(
            ours.smoothed()["estimate"], dense.band(smoothed=True)["estimate"], atol=0.05
        )
    assert errors[0] < 0.05
    assert errors[1] < errors[0] / 10
    assert_allclose(ours.filtered(0.5), dense.band(0.5), atol=0.02)


def test_pit_equals_the_share_of_simulated_futures_below_the_outcome():
    y, model = simulated(40), RobustLevel(3, 2, 1.0)
    paths = model.fit(y).simulate(1, draws=400_000).paths[0]
    for outcome in np.quantile(paths, [0.002, 0.3, 0.95]):
        pit = model.fit(series([*y, outcome])).predictive()["pit"].iloc[-1]
        share = np.mean(paths < outcome)
        assert pit == pytest.approx(share, abs=4 * math.sqrt(share * (1 - share) / len(paths)))


def test_the_estimate_is_the_maximum_that_a_simplex_search_finds():
    y = simulated(250)
    found = RobustLevel().fit(y)

    def loss(logs):
        dof, nsr, scale = np.exp(logs)
        return -RobustLevel(max(dof, 2.1), nsr, scale).fit(y).loglik

    best = minimize(loss, np.log([4, 4, 1.1]), method="Nelder-Mead", options={"xatol": 0.01})
    assert found.converged
    assert found.loglik == pytest.approx(-best.fun, abs=0.01)
    assert found.predictive()["logpdf"].sum() == pytest.approx(found.loglik)
    assert RobustLevel(dof=7).fit(y).params["dof"] == 7


def test_outliers_are_ignored_and_shifts_are_followed(fit):
    trend, spiked, shifted = fit.smoothed()["estimate"], CPI.copy(), CPI.copy()
    spiked.iloc[[0, 100, 200]] += [50 * CPI.std(), -50 * CPI.std(), 1e9]
    shifted.iloc[200:] += 50 * CPI.std()
    assert_allclose(RobustLevel().fit(spiked).smoothed()["estimate"], trend, atol=0.5)
    after = RobustLevel().fit(shifted)
    assert_allclose(after.smoothed()["estimate"], trend + shifted - CPI, atol=1.5)
    assert after.filtered()["estimate"].iloc[202] > 45 * CPI.std()


def test_a_simulated_hyperinflation_is_tracked_and_so_are_the_calm_years(fit):
    y = CPI.copy()
    y.iloc[150:180] = np.geomspace(20, 30_000, 30)
    held = RobustLevel(**{name: fit.params[name] for name in ("dof", "nsr", "scale")}).fit(y)
    assert_allclose(held.smoothed()[280:], fit.smoothed()[280:], atol=0.02)
    wild = RobustLevel().fit(y)
    assert wild.converged
    assert wild.loglik > held.loglik
    assert_allclose(wild.smoothed()["estimate"][160:180], y[160:180], rtol=0.3)
    assert np.isfinite(wild.predictive()[1:]).all(axis=None)


@pytest.mark.parametrize(("freq", "scale"), [("Q", 1e-3), ("Y", 1e3)])
def test_shifting_and_rescaling_carry_through(fit, freq, scale):
    other = RobustLevel().fit(series(80 + scale * CPI.to_numpy(), freq))
    assert_allclose((other.filtered() - 80) / scale, fit.filtered(), atol=1e-4)


def test_results_are_small_pickles_and_strict_json(fit):
    facts = json.loads(json.dumps(fit.to_dict(), allow_nan=False))
    assert len(pickle.dumps(fit)) < 50_000
    assert pickle.loads(pickle.dumps(fit)).to_dict() == facts
    assert not any("grid" in note for note in fit.notes)


@pytest.mark.parametrize(
    ("model", "y", "message"),
    [
        (RobustLevel(), series(np.tile([1.0, -1], 20)), "hardly moves"),
        (RobustLevel(), series(np.tile([1.0, -1], 20)), "no fat tails"),
        (RobustLevel(), series(np.sin(np.arange(40) / 3)), "nearly all trend"),
        (RobustLevel(), series(np.arange(40) // 20), "repeat exactly"),
        (RobustLevel(math.inf, 4, 0.05), CPI, "all but impossible"),
        (RobustLevel(math.inf, 30, 3.0), CPI + 20 * (CPI.index.year > 2000), "too coarse"),
    ],
)
def test_doubtful_results_are_said_to_be(model, y, message):
    assert message in " ".join(model.fit(y).notes)


def test_a_stalled_search_is_said_to_be(monkeypatch):
    monkeypatch.setattr(likelihood, "_MOST_STEPS", 1)
    assert "did not converge" in RobustLevel().fit(CPI).summary()


def test_past_forecasts_cannot_see_later_data_yet_follow_it():
    origins, later = pd.period_range("1999-01", periods=8, freq="M"), CPI.copy()
    later.loc["1999-04":] += 5000
    later.loc["1999-07"] = np.nan
    calm, wild = (
        RobustLevel().simulate_from_origins(y, origins, 12, 2000, 1) for y in (CPI, later)
    )
    assert_array_equal(calm[:3], wild[:3])
    assert_allclose(np.median(wild[-2:].mean(axis=1), axis=1), 5002, atol=3)
    assert_array_equal(
        RobustLevel().simulate_from_origins(later, origins[[0, 5]], 12, 2000, 1)[1], wild[5]
    )
    direct = RobustLevel().fit(CPI, end=origins[0]).simulate(12).quantiles([0.25, 0.5, 0.75])
    assert_allclose(np.quantile(calm[0].mean(axis=0), [0.25, 0.5, 0.75]), direct.iloc[-1], atol=0.1)


@pytest.mark.parametrize(
    "options", [{"dof": 2}, {"nsr": math.inf}, {"scale": 0}, {"refinement": 0}, {"dof": math.nan}]
)
def test_bad_options_are_refused(options):
    with pytest.raises(core.InputError) as caught:
        RobustLevel(**options)
    assert caught.value.field in options
