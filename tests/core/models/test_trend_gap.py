import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats
from statsmodels.tsa.statespace.mlemodel import MLEModel

import core
from core.evaluation.passes import averages
from core.filters import trend_gap
from core.filters.particles.coefficients import factors
from core.filters.plain import trend_gap as twin
from core.models.als_sv.stationary import _coefficients
from tests.simulated import drifting, series

Y = drifting(120, gaps=[1, 50, 51])
CORE = 0.8 * drifting(120) + 0.3 * drifting(120, seed=1)
Q, PHI, GAMMA = 0.01, 0.8, 0.5


def compiled(y, outliers, memory):
    grid, start = np.array([[Q, PHI, GAMMA]]), np.array([[2.0, 0, 10, 0, 1, 1.5, 0]])
    states = trend_gap.run_filter(y, grid, start, outliers, memory, 0.0)
    return states[:, 0], trend_gap.smooth(states, grid, memory[1], np.isfinite(y))[:, 0]


@pytest.mark.slow
def test_the_compiled_filter_and_smoother_equal_their_twins():
    y = Y.mask(Y.index == "1965-01", 25.0).to_numpy()
    settings = (0.05, 25.0), (0.94, 0.99)
    plain = twin.run_filter(
        y, Q, PHI, GAMMA, (np.array([2.0, 0]), np.diag([10.0, 1]), 1.5), *settings
    )
    filtered, smoothed = compiled(y, *settings)
    for ours, (x, P) in [(filtered, plain[:2]), (smoothed, twin.smooth(plain, Q, PHI, GAMMA))]:
        assert_allclose(ours[:, :5], np.column_stack([x, P[:, 0], P[:, 1, 1]]), atol=1e-10)
    assert_allclose(filtered[:, 5:], np.column_stack(plain[2:]))


def test_with_even_noise_it_is_statsmodels_kalman_filter_and_smoother():
    filtered, smoothed = compiled(Y.to_numpy(copy=True), (0.05, 1.0), (1.0, 1.0))
    peer = MLEModel(Y.to_numpy(), k_states=2)
    peer["design"], peer["obs_cov"], peer["selection"] = [[1, 1]], [[1.5]], np.eye(2)
    peer["transition"], peer["state_cov"] = np.diag([1, PHI]), 1.5 * np.diag([Q, GAMMA])
    peer.initialize_known(np.array([2.0, 0]), 1.5 * np.diag([10 + Q, PHI**2 + GAMMA]))
    found = peer.smooth([])
    assert_allclose(filtered[:, :2], found.filtered_state.T, atol=1e-7)
    assert_allclose(smoothed[:, :2], found.smoothed_state.T, atol=1e-7)
    assert_allclose(1.5 * smoothed[:, 2], found.smoothed_state_cov[0, 0], atol=1e-7)
    assert_allclose(smoothed[:, 6], found.llf)


@pytest.mark.parametrize(
    ("end", "mean", "sd"), [("2008-12", 1.134, 3.354), ("2022-06", 8.057, 2.666)]
)
def test_the_reference_forecasts_of_the_cpi(shared, end, mean, sd):
    y = core.load("CPIAUCSL", shared.folder("data/series", "CPIAUCSL.csv")).inflation(end=end)
    levels = np.array([0.5, stats.t.cdf((5 / 3) ** 0.5, 5)])
    [[found]] = core.TrendGap().quantiles_from_origins(y, y.index[-1:], averages([12]), levels)
    assert_allclose([found[0], found[1] - found[0]], [mean, sd], atol=5e-4)


@pytest.mark.parametrize(("freq", "horizon"), [("M", 120), ("Q", 40), ("Y", 10)])
def test_simulated_paths_have_the_closed_form_quantiles(freq, horizon):
    y, own = series(Y.to_numpy(), freq), series(CORE.to_numpy(), freq)
    targets, levels = averages([1, 3, horizon]), np.array([0.05, 0.5, 0.95])
    fit = core.CoreTrend().fit(y, core=own)
    [exact] = core.CoreTrend().quantiles_from_origins(y, y.index[-1:], targets, levels, own)
    sums = targets @ fit.simulate(horizon, draws=20_000).paths
    # A share of 20,000 draws has a standard error of at most 0.0035.
    assert_allclose((sums[:, None] < exact[..., None]).mean(axis=2), [levels] * 3, atol=0.012)
    assert_allclose(targets @ fit.forecast(horizon)["marginal"], exact[:, 1])


def test_the_one_step_density_is_the_forecast_made_a_period_before():
    fit, before = core.TrendGap().fit(Y), core.TrendGap().fit(Y.iloc[:-1])
    row = fit.predictive().iloc[-1]
    assert row["mean"] == pytest.approx(before.forecast(1)["marginal"].iloc[0])
    density = stats.t(5, row["mean"], row["sd"] * 0.6**0.5)
    assert_allclose(row[["pit", "logpdf"]], [density.cdf(Y.iloc[-1]), density.logpdf(Y.iloc[-1])])
    assert_array_equal(fit.filtered().iloc[:-1], before.filtered())
    assert_allclose(fit.smoothed().iloc[-1], fit.filtered().iloc[-1])


def test_one_wild_month_is_no_trend_and_a_lasting_shift_moves_the_forecast_most_of_the_way():
    calm = series(2 + np.random.default_rng(0).normal(size=200))
    wild, shifted = calm.copy(), calm + 8 * (np.arange(200) >= 180)
    wild.iloc[-1] = 60
    assert abs(core.TrendGap().fit(wild).next_year().median - 2) < 1
    assert 6 < core.TrendGap().fit(shifted).next_year().median < 10


def test_shifting_and_rescaling_the_data_does_the_same_to_every_path():
    plain = core.CoreTrend().fit(Y, core=CORE)
    wild = core.CoreTrend().fit(300 + 40 * Y, core=300 + 40 * CORE)
    assert_allclose(wild.smoothed(), 300 + 40 * plain.smoothed())
    assert_allclose(wild.gap(smoothed=True), 40 * plain.gap(smoothed=True), atol=1e-7)
    assert_allclose(wild.simulate(5, draws=9).paths, 300 + 40 * plain.simulate(5, draws=9).paths)


def test_the_trend_is_cores_from_where_core_begins():
    fit = core.CoreTrend().fit(Y, core=CORE.iloc[20:-3])
    assert_allclose(fit.filtered().iloc[:-3], core.TrendGap().fit(CORE.iloc[20:-3]).filtered())
    assert "starts in September 1961" in fit.notes[0]
    assert "ends in September 1969" in fit.notes[1]


@pytest.mark.parametrize(
    ("own", "cause"),
    [
        (None, "needs core"),
        (Y * (1 + 1e-12), "never changes"),
        (CORE.iloc[-20:], "too short"),
        (drifting(40, freq="Q"), "same frequency"),
        (series(CORE.to_numpy(), start="1990-01"), "has no rate"),
    ],
)
def test_a_core_that_cannot_serve_is_refused(own, cause):
    with pytest.raises(core.InputError, match=cause):
        core.CoreTrend().fit(Y, core=own)


def test_stationary_slopes_are_quantiles_of_the_truncated_normal():
    cloud = np.array([[4, 4, 4], [25, 100, 400], [0.3, -0.2, 1], [1, 2, 3], [0.5, -1.2, 3.0]])
    places = np.array([0.2, 0.5, 0.9])
    intercept, sd, slope = _coefficients(cloud, 1, places)
    means, roots = factors(cloud, 2)
    mean, scale = means[:, 1], roots[:, 1, 1]
    cut = stats.truncnorm((-1 - mean) / scale, (1 - mean) / scale, mean, scale)
    assert_allclose(cut.cdf(slope), [0.2, 0.5, 0.9])
    assert_allclose(intercept, means[:, 0] + roots[:, 0, 1] / scale * (slope - mean))
    assert_allclose(sd, roots[:, 0, 0])


def test_stationary_futures_differ_from_the_usual_ones_only_where_those_explode():
    held = {"nsr": 20, "particles": 1000}
    usual, stationary = (core.AdaptiveLeastSquaresSV(**held, stationary=s) for s in (False, True))
    calm = series(2 + np.random.default_rng(0).normal(size=200))
    fans = [m.fit(calm).simulate(3, draws=40_000).quantiles() for m in (usual, stationary)]
    assert_allclose(*fans, atol=0.05)
    racing = calm + np.append(np.zeros(188), 1.4 ** np.arange(12))
    years = [m.fit(racing).next_year().median for m in (usual, stationary)]
    assert years[1] < 1.5 * racing.iloc[-1] < years[0]
    with pytest.raises(core.InputError, match="from 0 to 1"):
        core.AdaptiveLeastSquaresSV(order=2, stationary=True)
