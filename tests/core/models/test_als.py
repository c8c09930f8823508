import json
import math
import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import minimize_scalar
from scipy.stats import chi2, norm
from statsmodels.regression.linear_model import OLS
from statsmodels.tsa.statespace.structural import UnobservedComponents

from core import AdaptiveLeastSquares, InputError, PriceSeries
from core.runtime import work
from tests.simulated import drifting, lagged, series

Y = drifting()
NOISE = series(np.random.default_rng(0).standard_normal(100))


@pytest.mark.parametrize("gaps", [(), (1, 50, 51, 52)])
def test_order_zero_is_the_local_level_model(gaps):
    y = drifting(gaps=gaps)
    fit = AdaptiveLeastSquares(order=0).fit(y)
    peer = UnobservedComponents(y.to_numpy(), "local level", use_exact_diffuse=True)
    peer.ssm.tolerance = 0  # Or it switches to an approximate steady state.
    theirs = peer.smooth([fit.sigma2, fit.sigma2 / fit.nsr**2])
    assert fit.loglik == pytest.approx(theirs.llf_obs[1:].sum(), abs=1e-9)
    assert_allclose(peer.fit(disp=False).params, theirs.params, rtol=1e-3)
    for path, mean, variance in [
        (fit.filtered(), theirs.level.filtered, theirs.level.filtered_cov),
        (fit.smoothed(), theirs.level.smoothed, theirs.level.smoothed_cov),
    ]:
        assert_allclose(path["estimate"], mean, atol=1e-9)
        assert_allclose(path["upper"], norm.ppf(0.95, mean, np.sqrt(variance)), atol=1e-9)


def test_infinite_nsr_is_expanding_least_squares_with_any_regressors():
    y = drifting(gaps=[30])
    exog = pd.DataFrame({"slack": np.random.default_rng(1).normal(size=len(y))}, y.index)
    fit = AdaptiveLeastSquares(order=2, nsr=math.inf).fit(y, exog=exog)
    x, explained = lagged(y, 2)
    x = np.column_stack([x, exog.iloc[2:]])
    for n in (5, 30, len(x)):
        ols = OLS(explained[:n], x[:n], missing="drop").fit()
        assert_allclose(fit.coefficients().iloc[n - 1], ols.params, atol=1e-9)
    assert fit.sigma2 == pytest.approx(ols.scale)
    assert fit.nobs == ols.nobs
    assert_allclose(fit.z_statistics(smoothed=True).iloc[10], ols.tvalues)
    assert fit.global_test("slack").statistic == pytest.approx(ols.tvalues[-1] ** 2)


def dense_posterior(x, y, nsr):
    """All periods' coefficients at once, from the precision matrix of McCulloch's model."""
    (n, k), rho = x.shape, nsr**-2.0
    precision, shift = np.zeros((n, k, n, k)), np.zeros((n, k))
    information, size = np.zeros((k, k)), 0.0
    for t in range(n):
        if t:
            # The inverse of Q_t = ρ N P.
            pair = np.einsum("st,ij->sitj", [[1, -1], [-1, 1]], information / (rho * size))
            precision[t - 1 : t + 1, :, t - 1 : t + 1] += pair
        information, size = information / (1 + rho * size), size / (1 + rho * size)
        if np.isfinite(x[t].sum() + y[t]):
            information, size = information + np.outer(x[t], x[t]), size + 1
            precision[t, :, t] += np.outer(x[t], x[t])
            shift[t] = x[t] * y[t]
    covariance = np.linalg.pinv(precision.reshape(n * k, -1), rtol=1e-13, hermitian=True)
    return (covariance @ shift.ravel()).reshape(n, k), covariance.reshape(n, k, n, k)


@pytest.mark.parametrize(("order", "nsr", "gaps"), [(1, 6, ()), (2, 4, (20, 21)), (0, 2, (9,))])
def test_smoother_and_global_test_equal_the_dense_solution(order, nsr, gaps):
    y = drifting(60, gaps=gaps)
    fit = AdaptiveLeastSquares(order, nsr).fit(y)
    means, covariance = dense_posterior(*lagged(y, order), nsr)
    covariance *= fit.sigma2
    assert_allclose(fit.coefficients(smoothed=True)[order:], means[order:], atol=1e-8)
    errors = np.sqrt(np.einsum("titi->ti", covariance))
    assert_allclose(fit.standard_errors(smoothed=True)[order:], errors[order:], atol=1e-8)

    at = fit.sample.index.get_indexer(fit.global_test_periods)
    for columns in ([order], list(range(order + 1))):
        tested = means[np.ix_(at, columns)].ravel()
        spread = covariance[np.ix_(at, columns, at, columns)].reshape(len(tested), -1)
        test = fit.global_test(*fit.coefficients().columns[columns])
        assert test.statistic == pytest.approx(tested @ np.linalg.solve(spread, tested), rel=1e-7)
        assert test.dof == len(tested)


@pytest.mark.parametrize("seed", range(12))
def test_the_estimate_is_the_peak_and_the_interval_is_where_the_profile_falls(seed):
    fit = AdaptiveLeastSquares(order=seed % 2).fit(drifting(400, seed))
    bounds = math.log(fit.nsr) + np.array([-1, 1])
    peak = minimize_scalar(
        lambda x: -fit.profile([math.exp(x)]).iloc[0], bounds=bounds, options={"xatol": 1e-8}
    )
    assert fit.nsr == pytest.approx(math.exp(peak.x), rel=1e-5)
    assert fit.loglik >= fit.profile(np.geomspace(0.01, 1e5, 200)).max() - 1e-9
    assert_allclose(2 * (fit.loglik - fit.profile(fit.nsr_ci)), chi2.ppf(0.95, 1), atol=1e-4)


def test_open_ended_intervals_are_stated():
    fixed = AdaptiveLeastSquares(order=0).fit(series([1, -1] * 50) + 0.1 * NOISE)
    assert (fixed.nsr, fixed.nsr_ci[1], fixed.lr_fixed) == (math.inf, math.inf, 0)
    assert "NSR = infinity" in fixed.summary()
    assert json.loads(json.dumps(fixed.to_dict(), allow_nan=False))["params"]["nsr"] is None

    weak = AdaptiveLeastSquares(order=0).fit(NOISE + np.linspace(0, 0.5, 100))
    assert weak.nsr_ci[0] < weak.nsr < weak.nsr_ci[1] == math.inf
    assert any("open-ended" in note for note in weak.notes)

    smooth = AdaptiveLeastSquares(order=0).fit(NOISE.cumsum().cumsum())
    assert smooth.nsr_ci[0] == 0
    assert any("reaches zero" in note for note in smooth.notes)


# Rounding in the bands grows with (shift / scale)², and reaches the tolerance near 300,000.
@pytest.mark.parametrize(("shift", "scale"), [(1000, 400), (-0.3, 1e-5)])
def test_shifting_and_scaling_the_data_does_the_same_to_the_answer(shift, scale):
    y = drifting(300, gaps=[70])
    fit, moved = (AdaptiveLeastSquares(order=2).fit(data) for data in (y, shift + scale * y))
    assert moved.nsr == pytest.approx(fit.nsr, rel=1e-6)
    assert moved.global_test().statistic == pytest.approx(fit.global_test().statistic, rel=1e-5)
    for read in (
        lambda result: result.smoothed(),
        lambda result: result.long_run_path().iloc[-50:],
        lambda result: result.forecast(6),
        lambda result: result.simulate(6, draws=20).paths,
    ):
        assert_allclose((read(moved) - shift) / scale, read(fit), rtol=1e-4, atol=1e-4)


def test_the_long_run_band_is_fiellers():
    fit = AdaptiveLeastSquares(nsr=math.inf).fit(Y)
    ols = OLS(*lagged(Y, 1)[::-1]).fit()
    for bound in fit.long_run_path().iloc[-1][["lower", "upper"]]:
        assert abs(ols.t_test(([1, bound], bound)).tvalue.item()) == pytest.approx(norm.ppf(0.95))


def test_the_diffuse_start_outlasts_a_run_of_equal_values():
    y = Y.copy()
    y.iloc[:10] = 0
    fit = AdaptiveLeastSquares(nsr=10).fit(y)
    assert fit.coefficients()["lag 1"].first_valid_index() == y.index[11]
    assert fit.predictive()["logpdf"].sum() == pytest.approx(fit.loglik)


def test_forecasts_cross_a_gap_at_the_end():
    y = drifting(gaps=[118])
    fit = AdaptiveLeastSquares(order=2, nsr=20).fit(y)
    b = fit.coefficients().iloc[-1].to_numpy()
    filled = b @ [1, y.iloc[117], y.iloc[116]]
    assert fit.forecast(1)["marginal"].iloc[0] == pytest.approx(b @ [1, y.iloc[119], filled])
    assert any("filled in" in note for note in fit.notes)


def test_forecasts_use_later_regressors_and_ask_for_missing_ones():
    exog = series(np.random.default_rng(1).normal(size=122)).rename("slack")
    fit = AdaptiveLeastSquares(nsr=20).fit(Y, exog=exog)
    b = fit.coefficients().iloc[-1].to_numpy()
    first = b @ [1, Y.iloc[-1], exog.iloc[120]]
    assert_allclose(fit.forecast(2)["marginal"], [first, b @ [1, first, exog.iloc[121]]])
    for ask in (fit.forecast, fit.simulate):
        with pytest.raises(InputError, match="regressors for 1970-03"):
            ask(3)


def test_the_simulated_test_of_fixed_coefficients():
    # McCulloch gives a 5% value of about 2.3 for the local level model.
    null = AdaptiveLeastSquares(order=0).fit(NOISE).test_fixed(1999)
    assert 1.5 < null.critical_value < 2.8
    assert null.pvalue > 0.05

    fit = AdaptiveLeastSquares().fit(drifting(400, gaps=[40]))
    with work.running_on(work.thread_workers(1)):
        alone = fit.test_fixed(99, seed=1)
    assert alone == fit.test_fixed(99, seed=1)
    assert alone.statistic > alone.critical_value
    assert alone.pvalue <= 0.05


@pytest.mark.parametrize("source", ["coefficients", "drift", "noise"])
def test_each_fan_switch_adds_its_own_variance(source):
    fit = AdaptiveLeastSquares(order=0, nsr=4).fit(Y)
    exact = {
        "coefficients": fit.standard_errors().iloc[-1, 0] ** 2,
        "drift": 12 * fit.sigma2 / 4**2,
        "noise": fit.sigma2,
    }
    futures = fit.simulate(12, draws=40_000, **{name: name == source for name in exact})
    assert futures.paths[-1].var() == pytest.approx(exact[source], rel=0.03)
    assert len(futures.holds) == 1


def test_with_every_switch_off_the_fan_is_the_forecast_and_the_nsr_spreads_it():
    fit = AdaptiveLeastSquares(order=1).fit(Y)
    off = {"coefficients": False, "drift": False, "noise": False}
    assert_allclose(fit.simulate(12, draws=3, **off).paths[:, 2], fit.forecast(12)["marginal"])
    futures = fit.simulate(12, draws=101, nsr=True, **off)
    assert futures.holds == ("the NSR",)
    ends = [fit.with_nsr(nsr).forecast(1)["marginal"].iloc[0] for nsr in np.geomspace(1, 1e3, 300)]
    assert min(ends) - 1e-3 < futures.paths[0].min() < futures.paths[0].max() < max(ends) + 1e-3


@pytest.mark.parametrize("freq", "MQY")
def test_results_survive_pickling_at_any_frequency(freq):
    fit = AdaptiveLeastSquares(order=3, nsr=2).fit(drifting(40, freq=freq))
    assert pickle.loads(pickle.dumps(fit)).summary() == fit.summary()
    assert_array_equal(fit.simulate(4, draws=5).paths, fit.simulate(4, draws=5).paths)
    assert any("Too many regressors" in note for note in fit.notes)


def test_a_bridged_gap_is_noted_only_where_it_matters():
    index = 100 * np.exp(Y.cumsum() / 1200)
    index.iloc[60] = np.nan
    y = PriceSeries("P", "Prices", index).inflation()
    model = AdaptiveLeastSquares(order=0, nsr=3)
    assert "missing for January 1965" in model.fit(y, start="1965-02").notes[0]
    assert not any("bridged" in note for note in model.fit(y, start="1965-03").notes)


@pytest.mark.parametrize(
    ("y", "arguments", "words"),
    [
        (series([2.0] * 50), {}, "constant"),
        (Y.iloc[:8], {}, "too short"),
        (Y.where(np.arange(120) % 2 == 0), {}, "too short"),
        (Y, {"start": "1968", "end": "1962"}, "after its end"),
        (Y, {"start": "1999"}, "no observations"),
        (Y, {"end": "soon"}, "not a period"),
        (Y.reset_index(drop=True), {}, "PeriodIndex"),
        (Y.replace(Y.iloc[5], np.inf), {}, "too large for a rate"),
        (Y.astype(str) + "%", {}, "text"),
        (Y * np.nan, {}, "no observations"),
        (series([1, 3] * 30), {}, "exactly"),
        (Y, {"exog": Y * 0 + 1}, "collinear"),
        (Y, {"exog": Y.astype(str)}, "finite numbers"),
        (Y, {"exog": drifting(freq="Q")}, "frequency of y"),
    ],
)
def test_bad_data_gets_one_sentence(y, arguments, words):
    with pytest.raises(InputError, match=words) as caught:
        AdaptiveLeastSquares().fit(y, **arguments)
    assert "\n" not in str(caught.value)
    assert caught.value.field


@pytest.mark.parametrize("bad", [{"order": -1}, {"order": 1.5}, {"nsr": 0}, {"nsr": math.nan}])
def test_bad_options_name_their_field(bad):
    with pytest.raises(InputError) as caught:
        AdaptiveLeastSquares(**bad)
    assert caught.value.field in bad


def test_futures_are_the_same_whether_their_draws_are_kept_or_made_in_stretches(monkeypatch):
    fit = AdaptiveLeastSquares(order=2).fit(Y)
    first, again = (fit.simulate(13, draws=50, seed=3, nsr=True).paths for _ in range(2))
    monkeypatch.setattr("core.models.als.shocks._VALUES_KEPT", 0)
    monkeypatch.setattr("core.models.als.shocks._VALUES_PER_STRETCH", 1000)
    assert_array_equal(fit.simulate(13, draws=50, seed=3, nsr=True).paths, first)
    assert_array_equal(again, first)
