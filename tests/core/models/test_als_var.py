import math

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from statsmodels.tsa.api import VAR

import core
from core.filters.plain import als_var as plain
from tests.simulated import drifting, series

A = np.array([[0.5, -0.2, 0.1], [0.1, 0.7, 0.1], [0.2, -0.2, 0.6]])
IMPACT = np.array([[1, 0, 0], [0.4, 1, 0], [0.5, -0.8, 1]])
CONSTANT = np.array([1.5, 1.0, 2.0])


def economy(n=200, seed=0):
    rng, rows = np.random.default_rng(seed), [np.linalg.solve(np.eye(3) - A, CONSTANT)]
    for shocks in rng.standard_normal((n - 1, 3)) * [1, 0.5, 0.7]:
        rows.append(CONSTANT + A @ rows[-1] + IMPACT @ shocks)
    return pd.DataFrame(rows, series(np.zeros(n)).index, ["inflation", "slack", "rate"])


def fitted(table, end=None, **settings):
    return core.AdaptiveVAR(**settings).fit(table["inflation"], others=table.iloc[:, 1:], end=end)


def american(end=None, **settings):
    request = core.DataRequest("PCEPI", others=["UNRATE", "FEDFUNDS"], end=end)
    return core.prepare(request).fit(core.AdaptiveVAR(2, **settings))


TABLE = economy()


@pytest.mark.parametrize("order", [1, 3])
def test_fixed_coefficients_give_statsmodels_var_in_every_equation(order):
    fit, peer = fitted(TABLE, order=order, nsr=math.inf), VAR(TABLE.to_numpy()).fit(order)
    lags = [f"{name} lag {lag}" for lag in range(1, order + 1) for name in TABLE]
    for i, name in enumerate(TABLE):
        assert_allclose(fit.coefficients(name).iloc[-1][["intercept", *lags]], peer.params[:, i])
    assert fit.params["sigma2"] == pytest.approx(peer.sigma_u[0, 0])
    _, lower, upper = fit.coefficient_path("slack lag 1").iloc[-1]
    assert (upper - lower) / 2 / 1.644853627 == pytest.approx(peer.stderr[2, 0])
    # The later equations' variances lose a degree of freedom for each residual.
    _, lower, upper = fit.coefficient_path("slack lag 1", variable="rate").iloc[-1]
    assert (upper - lower) / 2 / 1.644853627 == pytest.approx(peer.stderr[2, 2], rel=0.01)
    assert_allclose(fit.expected_paths(12), peer.forecast(TABLE.to_numpy()[-order:], 12))
    long_runs = [fit.long_run_path(variable=name)["estimate"].iloc[-1] for name in TABLE]
    assert_allclose(long_runs, peer.mean())
    assert fit.largest_root().iloc[-1] == pytest.approx(1 / np.abs(peer.roots).min())
    assert fit.largest_root_at("1970-01") == pytest.approx(fit.largest_root().iloc[-1])
    cholesky = peer.irf(10).orth_irfs
    for j, shock in enumerate(TABLE):
        ours = [each["estimate"] for each in fit.impulse_responses(shock, 10).values()]
        assert_allclose(np.transpose(ours), cholesky[:, :, j] / cholesky[0, j, j], atol=1e-12)


@pytest.mark.parametrize("order", [0, 1, 3])
def test_one_variable_is_als(order):
    y = drifting(160, gaps=[50, 158])
    ours, als = core.AdaptiveVAR(order).fit(y), core.AdaptiveLeastSquares(order).fit(y)
    assert (ours.params, ours.nobs, ours.loglik) == (als.params, als.nobs, als.loglik)
    for question in (
        lambda fit: fit.filtered(),
        lambda fit: fit.smoothed(),
        lambda fit: fit.long_run_path(),
        lambda fit: fit.long_run_path(smoothed=True),
        lambda fit: fit.coefficients(smoothed=True),
        lambda fit: fit.forecast(6),
        lambda fit: fit.simulate(6, draws=50, seed=3).paths,
    ):
        assert_allclose(question(ours), question(als), rtol=1e-8)


@pytest.mark.parametrize("end", [60, 199])
def test_the_plain_twin_which_regresses_on_residuals_agrees(end):
    fit, data = fitted(TABLE, order=2, nsr=25.0), TABLE.to_numpy()
    system, date = plain.estimate(data[: end + 1], 2, 25.0**-2), TABLE.index[end]
    for i, name in enumerate(TABLE):
        assert_allclose(fit.coefficients(name).loc[date], [*system.Pi[i], *system.L[i, :i]], 1e-7)
    ours = fit.impulse_responses("slack", 8, date, smoothed=False).values()
    twin = plain.impulse_responses(system, 8)[:, :, 1]
    assert_allclose(np.transpose([each["estimate"] for each in ours]), twin, 1e-6, 1e-10)
    assert fit.loglik == pytest.approx(plain.concentrated_loglik(data, 2, 25.0**-2))


def test_the_common_ratio_maximises_the_sum_and_own_ratios_do_better():
    common, own = american(), american(own_nsr=True)
    nsr = common.params["nsr"]
    assert common.profile([nsr]).item() == pytest.approx(common.loglik)
    assert (common.profile([0.99 * nsr, 1.01 * nsr, 5 * nsr]) < common.loglik).all()
    assert_allclose(own.profile([10, 50]), common.profile([10, 50]))
    assert own.loglik > common.loglik
    assert own.equations()["nsr"].nunique() == 3


@pytest.mark.slow
def test_bands_hold_the_true_long_run_responses_and_outcomes():
    held, mean = [], np.linalg.solve(np.eye(3) - A, CONSTANT)
    response = np.linalg.matrix_power(A, 3) @ IMPACT[:, 1]
    for seed in range(120):
        table = economy(203, seed)
        fit = fitted(table, table.index[199], nsr=math.inf)
        fan = fit.simulate_variables(3, draws=400)["rate"].quantiles((0.05, 0.95), average=False)
        cases = [
            (fit.long_run_path(variable="rate").iloc[-1, 1:], mean[2]),
            (fit.impulse_responses("slack", 3)["rate"].iloc[-1, 1:], response[2]),
            (fan.iloc[-1], table["rate"].iloc[-1]),
        ]
        held.append([lower <= truth <= upper for (lower, upper), truth in cases])
    # Three standard errors of a share of 120.
    assert_allclose(np.mean(held, axis=0), 0.9, atol=0.083)


def test_units_change_nothing_but_the_units():
    fit, other = fitted(TABLE, nsr=30.0), fitted(TABLE * [40, 0.01, 3] + [100, -7, 50], nsr=30.0)
    assert_allclose(other.long_run_path()[20:], 40 * fit.long_run_path()[20:] + 100, 1e-6)
    assert_allclose(other.next_year()[:3], 40 * np.array(fit.next_year()[:3]) + 100, 1e-6)


def test_the_pandemic_makes_it_explode_and_leaving_it_out_is_offered_and_works():
    exploded, calm = american("2020-04"), american("2020-04", skip_pandemic=True)
    facts = exploded.to_dict()
    assert (facts["explosive"], facts["fans_explode"], facts["long_run"]) == (True, True, None)
    assert "not to be trusted" in facts["notes"][0]
    assert any("--skip-pandemic" in note for note in american().notes)
    assert calm.largest_root().iloc[-1] == pytest.approx(calm.largest_root()["2020-02"])
    assert not any("--skip-pandemic" in note for note in american("2019-12").notes)


def test_leaving_out_the_pandemic_equals_missing_data():
    data = core.prepare(core.DataRequest("PCEPI", others=["UNRATE"]))
    y = data.y.mask((data.y.index >= "2020-03") & (data.y.index <= "2020-12"))
    masked = core.AdaptiveVAR(2).fit(y, **data.companions)
    skipped = data.fit(core.AdaptiveVAR(2, skip_pandemic=True))
    assert (skipped.nobs, skipped.loglik) == (masked.nobs, masked.loglik)


def test_it_warns_as_the_regressors_approach_the_effective_sample():
    def warning(nsr):
        return " ".join(n for n in fitted(TABLE, order=2, nsr=nsr).notes if "effective" in n)

    assert not warning(30.0)
    assert "approach the limit: 9 coefficients" in warning(15.0)
    assert "Too many regressors" in warning(5.0)


def test_gaps_and_a_ragged_end_are_named():
    table = TABLE.copy()
    table.iloc[100, 1] = table.iloc[-3, 0] = table.iloc[-1, 2] = np.nan
    fit = fitted(table, order=2)
    assert fit.sample.index[-1] == TABLE.index[-2]
    notes = " ".join(fit.notes)
    assert all(words in notes for words in ("ends in July 1976", "slack is missing", "filled in"))
    assert np.isfinite(fit.simulate(3, draws=10).paths).all()


@pytest.mark.parametrize(
    ("attempt", "field", "words"),
    [
        (lambda: core.AdaptiveVAR(nsr=5, own_nsr=True), "own_nsr", "choose one"),
        (lambda: fitted(TABLE, order=17), "order", "48 terms"),
        (lambda: fitted(TABLE.assign(rate=2 * TABLE["slack"])), "others", "collinear"),
        (lambda: fitted(TABLE.assign(rate=2 * TABLE["slack"]), order=0), "others", "exactly"),
        (lambda: fitted(TABLE.assign(rate=np.nan)), "others", "only 0 periods"),
        (lambda: fitted(TABLE[:16]), "others", "too short"),
        (lambda: fitted(TABLE).impulse_responses("oil", 4), "shock", "choose from"),
        (lambda: fitted(TABLE).impulse_responses("rate", 4, "1900"), "date", "choose a date"),
        (lambda: core.evaluate(TABLE["inflation"], models=["als-var"]), "models", "alone"),
    ],
)
def test_refusals(attempt, field, words):
    with pytest.raises(core.InputError, match=words) as caught:
        attempt()
    assert caught.value.field == field
