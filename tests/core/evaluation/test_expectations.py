"""The measures beside our forecast: the wedge, the dates, anchoring and who was right."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose

import core
from core.data.surveys import FORECASTS
from core.errors import InputError
from core.evaluation.expectations import accuracy, anchoring
from core.evaluation.expectations.overlap import last_coefficient
from tests.expecting import PATHS, coverage, economy, fitted_pass_through, study_of, wandering
from tests.simulated import drifting, series

Y = drifting(240).set_axis(pd.period_range("2000-01", periods=240, freq="M"))
QUARTERS = pd.period_range("2006Q1", "2019Q4", freq="Q")


def percent(log_rates):
    return 100 * np.expm1(log_rates / 100)


def measure(years=1, index=Y.index[72:], seed=0, **traits):
    values = wandering(index, seed)
    return core.ExpectationMeasure("Simulated", values, years, **{"id": "own"} | traits)


def with_hac(y, x, lags):
    design = np.ones((len(y), 1)) if x is None else sm.add_constant(np.asarray(x))
    fit = sm.OLS(np.asarray(y), design).fit(cov_type="HAC", cov_kwds={"maxlags": lags})
    return fit.params[-1], fit.bse[-1]


@pytest.fixture(scope="module")
def study():
    return study_of(
        Y,
        measure(),
        measure(3, seed=1, starts_in_years=2, id="forward"),
        measure(1, QUARTERS, 2, timing="spf", id="spf"),
        measure(10, QUARTERS, 3, timing="spf", id="decade"),
    )


def test_each_outcome_is_of_the_measures_own_window(study):
    months = Y.cumsum() / 12
    quarters = months.groupby(Y.index.asfreq("Q")).mean()
    # Each was taken in May 2008, when the prices of April were out; the survey had March's.
    expected = {
        ("own", "2008-04"): months["2009-04"] - months["2008-04"],
        ("forward", "2008-04"): months["2011-04"] - months["2010-04"],
        ("spf", "2008-03"): quarters["2009Q2"] - quarters["2008Q2"],
        ("decade", "2008-03"): (quarters["2017Q4"] - quarters["2007Q4"]) / 10,
    }
    for ((id, origin), outcome), each in zip(expected.items(), study.measures, strict=True):
        row = study.forecasts(id).loc[origin]
        assert row["outcome"] == pytest.approx(percent(outcome))
        assert row["measure"] == each.values[pd.Period("2008-05").asfreq(each.values.index.freq)]
        assert row["last_year"] == pytest.approx(percent(Y[:origin].iloc[-12:].mean()))


def test_our_past_forecasts_are_those_of_the_record(study):
    record = core.evaluate(Y, models=["pool"], start="2006").forecasts("pool")["median"]
    ours = study.forecasts("own")["pool"]["2006":]
    assert_allclose(ours, percent(record[ours.index]), atol=1e-9)


def test_the_scores_share_their_dates_and_the_bias_has_statsmodels_error(study):
    for id, lags in (("own", 18), ("spf", 6)):
        table, row = study.forecasts(id).dropna(), study.accuracy().loc[id]
        errors = table.sub(table["outcome"], axis=0)
        assert row["scored"] == len(table)
        for name in accuracy.FORECASTERS:
            assert row[f"{name}_bias"] == pytest.approx(errors[name].mean())
            assert row[f"{name}_rmse"] == pytest.approx(np.sqrt((errors[name] ** 2).mean()))
        assert row["bias_se"] == pytest.approx(with_hac(errors["measure"], None, lags)[1])
    assert study.accuracy().loc["decade", ["bias_se", "dm_pvalue"]].isna().all()


def test_errors_on_revisions_equal_statsmodels(study):
    table = study.forecasts("own")
    table = table.assign(revision=table["measure"].diff(3)).dropna()
    expected = with_hac(table["outcome"] - table["measure"], table["revision"], 18)
    assert_allclose(study.revisions().loc["own", ["slope", "slope_se"]].astype(float), expected)


def test_a_gap_keeps_its_place_in_the_calendar():
    y, x = drifting(150, gaps=range(40, 70)), drifting(150, seed=1)
    design = sm.add_constant(x).mul(y.notna(), axis=0)
    fit = sm.OLS(y.fillna(0), design).fit(cov_type="HAC", cov_kwds={"maxlags": 18})
    assert_allclose(last_coefficient(y, x, 12)[:2], [fit.params.iloc[-1], fit.bse.iloc[-1]])


def test_sticky_forecasters_give_their_stickiness():
    rng, persistence, sticky, n = np.random.default_rng(0), 0.9, 0.6, 2400
    inflation, forecasts = np.zeros(n), np.zeros((n, 40))
    for t in range(1, n):
        inflation[t] = persistence * inflation[t - 1] + rng.standard_normal()
        informed = inflation[t] * persistence ** np.arange(1, 41)
        forecasts[t] = (1 - sticky) * informed + sticky * np.append(forecasts[t - 1, 1:], 0)
    table = pd.DataFrame(forecasts[:, :5], series(inflation, "Q", "1400").index, FORECASTS)
    found = accuracy.survey_regression(table.assign(inflation=inflation))
    assert abs(found["stickiness"] - sticky) < 3 * found["stickiness_se"] < 0.1
    now, before = forecasts[1:-4, :4].mean(axis=1), forecasts[:-5, 1:5].mean(axis=1)
    outcomes = np.array([inflation[t + 1 : t + 5].mean() for t in range(1, n - 4)])
    assert_allclose([found["slope"], found["slope_se"]], with_hac(outcomes - now, now - before, 6))


@pytest.mark.parametrize("path", PATHS)
def test_the_band_covers_a_known_pass_through(path):
    fits = [fitted_pass_through(path, seed) for seed in range(15)]
    # One economy's share has a standard deviation of about 0.1.
    assert np.mean([coverage(fit, truth) for fit, truth in fits]) > 0.82
    widths = [(fit.smoothed["upper"] - fit.smoothed["lower"]).mean() for fit, _ in fits]
    assert max(widths) < 0.3
    rejected = sum(fit.global_test.pvalue < 0.05 for fit, _ in fits)
    assert rejected <= 3 if path == "zero" else rejected == 15


def test_the_pass_through_does_not_depend_on_the_scale():
    rng = np.random.default_rng(0)
    surprises = series(rng.standard_normal(200))
    changes = surprises * np.linspace(0.6, 0, 200) + 0.3 * rng.standard_normal(200)
    fit, large = (anchoring.pass_through(k * changes, k * surprises) for k in (1, 100))
    assert_allclose(large.smoothed, fit.smoothed, atol=1e-6)


@pytest.mark.parametrize(("count", "cause"), [(200, "not at all"), (20, "needs 24")])
def test_a_flat_or_short_measure_has_no_pass_through(count, cause):
    flat = core.ExpectationMeasure("Flat", pd.Series(2.0, Y.index[-count:]), 10, id="flat")
    study = study_of(Y, flat)
    assert study.anchoring().empty
    with pytest.raises(InputError, match=cause):
        study.pass_through("flat")


@pytest.mark.parametrize("shift", [True, False])
def test_the_wedge_is_the_gap_of_the_ten_years_before(shift):
    values = wandering(pd.period_range("2015-01", "2024-03", freq="M"), 0)
    own = [
        core.ExpectationMeasure(index, values, 10, index=index, id=index)
        for index in ("CPI", "PCE", "prices in general")
    ]
    request = core.DataRequest(series="PCEPI", end="2024-03")
    study = core.expectations(request, own=own, shift=shift)
    cpi, pce = (core.load(id).values for id in ("CPIAUCSL", "PCEPI"))

    def gap(month):
        ends = [pd.Period(month), pd.Period(month) - 120]
        first, second = ((each[ends[0]] / each[ends[1]]) ** 0.1 for each in (cpi, pce))
        return 100 * (first - second)

    assert study.readings("CPI").loc["2020-06", "shift"] == pytest.approx(-shift * gap("2020-05"))
    latest = study.latest()
    assert study.wedges == pytest.approx({"CPI": gap("2024-02")})
    assert_allclose(latest["shifted"] - latest["value"], [-shift * study.wedges["CPI"], 0, 0])
    assert_allclose(latest["from_target"], latest["shifted"] - 2)
    assert study.sentence().endswith(
        f"CPI measures {'shifted to PCE' if shift else 'as published'}."
    )


def test_a_date_shows_only_what_was_out_by_then(study):
    assert study.at("2010-04").loc["spf", "period"] == "2010Q1"
    assert study.at("2010-05").loc["spf", "period"] == "2010Q2"
    assert study.at("2005-12").empty
    later = Y.where(Y.index < "2010-05", 30)
    ours = study_of(later).term_structure("2010-05")
    pd.testing.assert_frame_equal(ours, study.term_structure("2010-05"))
    pd.testing.assert_frame_equal(ours, study_of(Y[:"2010-04"]).term_structure())


def test_an_old_reading_is_listed_but_does_not_speak_for_today():
    study = study_of(Y, measure(index=Y.index[:-7]))
    assert study.at().empty
    assert not study.latest().loc["own", "current"]
    assert "put" not in study.sentence()
    assert "Too old to count today: Simulated (May 2019)." in study.notes()


@pytest.mark.parametrize(("factor", "doubted"), [(0.01, True), (1, False), (100, True)])
def test_a_measure_in_other_units_is_doubted(factor, doubted):
    y, values, _ = economy("zero", 0, 120)
    study = study_of(y, core.ExpectationMeasure("Mine", factor * values, 1))
    assert ["check that it is in percent" in each for each in study.doubts] == [True] * doubted


def test_a_measure_dated_by_its_target_is_refused():
    next_year = pd.Period.now("M") + 12
    with pytest.raises(InputError, match="when it came out"):
        study_of(Y, measure(index=pd.period_range(end=next_year, periods=40)))


def test_measures_of_one_name_are_told_apart():
    labels = [each.label for each in study_of(Y, measure(), measure(), measure()).measures]
    assert labels == ["Simulated, 1 year", "Simulated (2), 1 year", "Simulated (3), 1 year"]


def test_measures_that_are_newer_than_the_prices_are_given_their_date():
    sentence = study_of(Y[:"2017-12"], measure()).sentence()
    assert "over the year to December 2018" in sentence
    assert "As of December 2019, another measure puts the next year" in sentence
