"""Regressors that move late or cover part of the data: every row that can be used is used."""

import math

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import norm
from statsmodels.regression.linear_model import OLS

import core
from core import AdaptiveLeastSquares, InputError
from tests.simulated import drifting, lagged

CPI = core.load("CPIAUCSL").inflation()[:"2026-08"]
IN_2020 = pd.Series(1.0 * (CPI.index.year == 2020), CPI.index, name="pandemic")


def frozen(y, periods, rate=0.0):
    return y.mask(np.arange(len(y)) < periods, rate)


def design(y, order, exog):
    x, explained = lagged(y, order)
    return x if exog is None else np.column_stack([x, exog.iloc[order:]]), explained


@pytest.mark.parametrize(
    ("y", "exog", "sigma2"),
    [(CPI, IN_2020, 11.204), (frozen(CPI["1990":"2019"], 120), None, 6.991)],
)
def test_fixed_coefficients_are_ordinary_least_squares(y, exog, sigma2):
    fit = AdaptiveLeastSquares(nsr=math.inf).fit(y, exog=exog)
    ols = OLS(*design(y, 1, exog)[::-1]).fit()
    assert fit.sigma2 == pytest.approx(ols.scale) == pytest.approx(sigma2, abs=5e-4)
    assert (fit.nobs, fit.diagnostics().nobs) == (ols.nobs, ols.df_resid)
    assert_allclose(fit.coefficients(smoothed=True).iloc[2], ols.params)
    assert fit.global_test().statistic == pytest.approx(ols.tvalues[-1] ** 2)


def test_a_late_dummy_changes_nothing_before_it_moves():
    plain = AdaptiveLeastSquares().fit(CPI)
    fit = AdaptiveLeastSquares().fit(CPI, exog=IN_2020)
    assert plain.nsr_ci[0] < fit.nsr < plain.nsr_ci[1]
    fit = fit.with_nsr(plain.nsr)
    for read in (lambda f: f.coefficients()["lag 1"], lambda f: f.long_run_path()["estimate"]):
        assert_allclose(read(fit)["1948":"2019"], read(plain)["1948":"2019"], rtol=1e-9)
    expected = fit.filtered()["estimate"]
    assert_allclose(expected["1948":"2019-11"], plain.filtered()["estimate"]["1948":"2019-11"])
    assert math.isnan(expected["2019-12"])
    assert str(fit.coefficient_path("pandemic").first_valid_index()) == "2020-01"
    assert fit.global_test("lag 1").dof == plain.global_test().dof
    assert fit.global_test_periods[0].year >= 2020
    assert_array_equal(fit.gain, plain.gain)


@pytest.mark.parametrize("step", [1, 0.3])
def test_a_step_dummy_restarts_the_local_level_however_long_ago_it_stepped(step):
    """Its information fades by a factor of 1e-70, far below rounding error."""
    model = AdaptiveLeastSquares(order=0, nsr=3)
    dates = pd.period_range(CPI.index[0], "2030-01")
    fit = model.fit(CPI, exog=pd.Series(step * (dates.year >= 1984), dates))
    mirrored = model.fit(CPI, exog=pd.Series(step * (dates.year < 1984), dates))
    assert fit.loglik == pytest.approx(mirrored.loglik)
    plain = model.fit(CPI)
    ratio = math.sqrt(fit.sigma2 / plain.sigma2)
    for read in (lambda f: f.filtered(), lambda f: f.smoothed(), lambda f: f.long_run_path()):
        ours, theirs = read(fit)["2000":], read(plain)["2000":]
        assert_allclose(ours["estimate"], theirs["estimate"], atol=1e-9)
        assert_allclose(ours["upper"] - ours["lower"], ratio * (theirs["upper"] - theirs["lower"]))
    assert_allclose(fit.forecast(12), plain.forecast(12))
    spread = fit.simulate(12).paths.std(axis=1)
    assert_allclose(spread, ratio * plain.simulate(12).paths.std(axis=1), rtol=0.05)
    with pytest.raises(InputError, match="one at a time"):
        fit.global_test("intercept", "exog")


def awkward(kind):
    """Simulated data, the order and the other regressors."""
    y, t = drifting(70, gaps=[50]), np.arange(70)
    z = np.random.default_rng(3).normal(size=70)
    columns = {
        "late dummy first": {"step": 1.0 * (t >= 40), "z": z},
        "dummy that falls": {"step": 0.3 * (t < 30)},
        "twins that part": {"a": z, "b": 0.7 * z + 0.1 + (t >= 35) * z**2},
    }
    if kind in columns:
        return y, 1, pd.DataFrame(columns[kind], y.index)
    return frozen(y, 25, 0.0 if kind == "freeze" else 2.3), 2, None


def weighted_least_squares(x, y, nsr):
    """By pseudo-inverses: before and after each row, the coefficients, their covariance, and the
    projection on the directions that no row has reached."""
    k = x.shape[1]
    weights, size, steps = np.zeros(len(y)), 0.0, []

    def moments():
        used = weights > 0
        root = np.sqrt(weights[used])
        inverse = np.linalg.pinv(x[used] * root[:, None], rtol=1e-11)
        unseen = np.eye(k) - inverse @ (x[used] * root[:, None])
        return inverse @ (y[used] * root), inverse @ inverse.T, unseen

    for t in range(len(y)):
        weights /= 1 + size / nsr**2
        before = moments()
        weights[t] = np.isfinite(x[t].sum() + y[t])
        size = weights.sum()
        steps.append((*before, *moments(), size))
    return map(np.array, zip(*steps, strict=True))


KINDS = ["freeze", "crawl", "late dummy first", "dummy that falls", "twins that part"]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("nsr", [5, 30, math.inf])
def test_the_filter_and_likelihood_are_those_of_weighted_least_squares(kind, nsr):
    y, order, exog = awkward(kind)
    fit = AdaptiveLeastSquares(order, nsr).fit(y, exog=exog)
    x, explained = design(y, order, exog)
    prior, spread, new, means, covariance, unseen, _ = weighted_least_squares(x, explained, nsr)
    scored = (np.abs(np.einsum("tij,tj->ti", new, x)).max(axis=1) < 1e-8) & np.isfinite(explained)
    errors = (explained - (x * prior).sum(axis=1))[scored]
    variances = 1 + np.einsum("ti,tij,tj->t", x, spread, x)[scored]
    sigma2 = np.mean(errors**2 / variances)
    assert scored.sum() == fit.nobs - x.shape[1]
    assert fit.sigma2 == pytest.approx(sigma2)
    assert fit.loglik == pytest.approx(norm.logpdf(errors, 0, np.sqrt(sigma2 * variances)).sum())
    assert fit.profile([nsr]).iloc[0] == pytest.approx(fit.loglik)
    known = np.where(np.abs(unseen).max(axis=2) < 1e-8, 1, np.nan)
    known[: x.shape[1] - 1] = np.nan
    assert_allclose(fit.coefficients(), means * known, atol=1e-8)
    assert_allclose(fit.standard_errors() ** 2, sigma2 * np.einsum("tii->ti", covariance) * known)


@pytest.mark.parametrize("kind", KINDS)
def test_the_smoother_is_the_limit_of_a_wide_prior(kind):
    """All periods' coefficients at once, from the joint precision matrix."""
    (y, order, exog), nsr = awkward(kind), 8
    fit = AdaptiveLeastSquares(order, nsr).fit(y, exog=exog)
    x, explained = design(y, order, exog)
    n, k = x.shape
    precision, shift = np.zeros((n, k, n, k)), np.zeros((n, k))
    precision[0, :, 0] = information = 1e-7 * np.eye(k)
    size = 0.0
    for t in range(n):
        if t:
            step = np.einsum("st,ij->sitj", [[1, -1], [-1, 1]], information * nsr**2 / size)
            precision[t - 1 : t + 1, :, t - 1 : t + 1] += step
        information, size = information / (1 + size / nsr**2), size / (1 + size / nsr**2)
        if np.isfinite(x[t].sum() + explained[t]):
            information, size = information + np.outer(x[t], x[t]), size + 1
            precision[t, :, t] += np.outer(x[t], x[t])
            shift[t] = x[t] * explained[t]
    joint = np.linalg.inv(precision.reshape(n * k, -1))
    means, joint = (joint @ shift.ravel()).reshape(n, k), joint.reshape(n, k, n, k)
    variances = np.einsum("titi->ti", joint)
    known = np.where(variances < 1e3, 1, np.nan)
    known[: k - 1] = np.nan
    assert_allclose(fit.coefficients(smoothed=True), means * known, atol=1e-4)
    errors = np.sqrt(fit.sigma2 * variances) * known
    assert_allclose(fit.standard_errors(smoothed=True), errors, rtol=1e-4)
    wide = np.einsum("ti,titj,tj->t", x[1:], joint[:-1, :, :-1], x[1:]) > 1e3
    wide[: k - 1] = True
    expected = np.where(wide, np.nan, (x[1:] * means[:-1]).sum(axis=1))
    assert_allclose(fit.smoothed()["estimate"][:45], expected[:45], atol=1e-4)

    at = fit.sample.index.get_indexer(fit.global_test_periods)
    tested, spread = means[at, -1], fit.sigma2 * joint[:, -1, :, -1][np.ix_(at, at)]
    statistic = tested @ np.linalg.solve(spread, tested)
    assert fit.global_test().statistic == pytest.approx(statistic, rel=1e-4)


def test_the_sample_is_the_part_that_the_regressors_cover():
    exog = pd.Series(np.random.default_rng(0).normal(size=len(CPI)), CPI.index)["1990":"2009"]
    fit = AdaptiveLeastSquares().fit(CPI, exog=exog)
    facts = fit.to_dict()
    assert (facts["start"], facts["end"], facts["nobs"]) == ("1990-01", "2009-12", 240)
    assert "1990-01 to 2009-12, 240 observations" in fit.summary()
    assert fit.loglik == AdaptiveLeastSquares().fit(CPI, start=1990, end=2009, exog=exog).loglik
    assert "cut to January 1990 to December 2009" in fit.notes[0]
    assert any("Forecasts from January 2010 are undefined" in note for note in fit.notes)

    shuffled = exog.drop(pd.Period("2000-05")).sample(frac=1, random_state=0)
    gapped = AdaptiveLeastSquares().fit(CPI, exog=shuffled)
    assert gapped.loglik == AdaptiveLeastSquares().fit(CPI, exog=shuffled.sort_index()).loglik
    assert gapped.nobs == 239
    assert any("leaves out May 2000" in note for note in gapped.notes)


def test_the_sample_starts_with_the_first_value_that_has_its_lags():
    y = drifting(gaps=[1])
    fit = AdaptiveLeastSquares(order=2).fit(y)
    assert (fit.sample.index[0], fit.nobs) == (y.index[4], 116)


def test_other_models_use_a_freeze_or_say_what_they_leave_out():
    y = frozen(drifting(160), 60)
    regimes = core.MarkovSwitching(regimes=2, order=1).fit(y)
    assert regimes.nobs == regimes.diagnostics().nobs == 159

    learning = core.Learning().fit(y)
    assert learning.trained_until == y.index[61]
    assert f"rest on the {learning.diagnostics().nobs} later" in " ".join(learning.notes)
    with pytest.raises(InputError, match="cannot form beliefs until February 1965"):
        core.Learning().fit(y.iloc[:66])

    model = core.AdaptiveLeastSquaresSV(order=2, nsr=20, particles=500)
    volatile = model.fit(y)
    assert volatile.sample.index[0] == y.index[60]
    assert volatile.nobs == 100 == volatile.diagnostics().nobs + 3
    assert "starts in January 1965: the rate only repeats" in volatile.notes[0]
    with pytest.raises(InputError, match="only repeats itself"):
        model.fit(y.iloc[:66])


Y = drifting()


@pytest.mark.parametrize(
    ("y", "exog", "words"),
    [
        (Y, (0 * Y).rename("dummy"), "'dummy' is collinear .* it is 0 throughout"),
        (Y, (Y + 0.3 - Y).rename("flat"), "'flat' is collinear .* it is 0.3 throughout"),
        (Y, (2 * Y.shift()).rename("echo"), "'echo' is collinear .* a combination"),
        (Y, np.sin(Y[:6]), "exog covers only 5 of"),
        (Y, Y.set_axis(Y.index + 500), "exog covers only 0 of"),
        (Y, pd.concat([Y, Y[3:4]]), "1960-04 occurs more than once in exog"),
        (Y.where(np.arange(120) % 2 == 0), None, "Gaps .* only 0 of its 59"),
        (frozen(Y, 119), None, "constant .* the coefficient on lag 1"),
    ],
)
def test_a_refusal_names_the_real_cause(y, exog, words):
    with pytest.raises(InputError, match=words):
        AdaptiveLeastSquares().fit(y, exog=exog)
