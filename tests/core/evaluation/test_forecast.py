"""The equal pool, and the forecast that it makes."""

import shutil
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import core
from core.data.survey_dates import by_origin
from core.data.surveys import FORECASTS
from core.evaluation.forecast import _calendar_targets
from core.evaluation.today import Today
from tests.simulated import drifting

CORE = drifting(110)
Y = CORE + np.random.default_rng(1).normal(size=110)
SURVEY = pd.DataFrame({"next_year": 4.0, "later": 2.0}, Y.index)
BOTH = {"core": CORE, "survey": SURVEY}
BANDS = ["q05", "q25", "median", "q75", "q95"]


def pool(y, **options):
    return core.evaluate(y, models=["pool"], **options)


@pytest.fixture(scope="module")
def made():
    return core.forecast(Y, **BOTH)


@pytest.fixture
def reference(shared, tmp_path):
    for name in ("CPIAUCSL", "CPILFESL", "PCEPI", "PCEPILFE"):
        shutil.copy(shared / f"data/series/{name}.csv", tmp_path)
    for name in ("CPI", "CPI10"):
        shutil.copy(shared / f"data/surveys/mean_{name}_level.xlsx", tmp_path)
    return tmp_path


@pytest.mark.slow
@pytest.mark.parametrize("id", ["CPIAUCSL", "PCEPI"])
def test_the_published_record_from_1990(reference, id):
    data = core.prepare(core.DataRequest(id, subject="forecast"), reference)
    record = pool(data.history, start="1990", end="2024-09", **data.companions)
    scores = record.scores().loc["pool"]
    assert (record.weights().drop(columns="spread") == 0.25).all(axis=None)
    assert scores["scored"] == 417
    assert scores["relative_rmse"] <= 0.82
    assert 0.87 <= scores["coverage90"] <= 0.93
    assert record.forecasts("pool")["median"].between(0.5, 6.2).all()


def test_the_pool_is_the_equal_mixture_widened_by_its_errors_a_quarter_ahead(made):
    members, year = made.members(), made.next_year
    assert members["weight"].to_dict() == dict.fromkeys(
        ["als-sv", "trend-gap", "core-trend", "survey"], 0.25
    )
    assert members.loc["survey", "median"] == pytest.approx(100 * np.expm1(0.04))
    assert made.chances([year["median"]]).iloc[1:, 0].mean() == pytest.approx(0.5, abs=0.002)
    storm = Y + 6 * (Y.index > "1967-06")
    record = pool(storm, horizon=3, **BOTH)
    table, spread = record.forecasts("pool"), record.weights()["spread"]
    plain = table["median"] + (table["outcome"] - table["median"]) * spread
    rows = record.percentiles("pool").iterrows()
    pit = pd.Series({t: np.interp(plain[t], row, row.index, 0.005, 0.995) for t, row in rows})
    expected = (pit.map(stats.norm.ppf) ** 2).rolling(12).mean().shift(3).clip(lower=1) ** 0.5
    assert_allclose(spread["1966-06":], expected["1966-06":])
    assert spread["1968-01"] > 1.3


def test_the_forecast_the_outlook_and_the_record_agree_at_every_horizon(made):
    longer = pd.concat([Y, pd.Series(50.0, Y.index[-3:] + 3)])
    at = {"start": made.origin, "end": made.origin, **BOTH}
    record = core.evaluate(longer, models=["pool", "als", "trend-gap"], pool="equal", **at)
    outlook = core.outlook(Y, models=["als", "trend-gap"], pool="equal", **BOTH)
    known = [Y.iloc[len(Y) - 11 + step :].sum() for step in range(12)]
    for name in outlook.names:
        ahead = record.fan(name, made.origin)[BANDS].mul(np.arange(1, 13), axis=0)
        assert_allclose(outlook.fan(name).iloc[1:], ahead.add(known, axis=0) / 12)
    assert_allclose(made.fan(), 100 * np.expm1(outlook.fan() / 100))
    for horizon, per_year, shown in [(1, 12, made.next_release), (84, 1, made.horizons().loc[7])]:
        scored = pool(longer, horizon=horizon, reestimate=5, **at).forecasts("pool").iloc[0][BANDS]
        assert_allclose(shown, 100 * np.expm1(scored.astype(float) / 100 / per_year))


@pytest.mark.slow
def test_after_an_extreme_month_the_outlook_is_what_the_record_scored():
    y = core.load("CPIAUCSL").inflation().loc["1995":"2008-11"]
    models = ["pool", "als", "muc"]
    record = core.evaluate(y, models=models, start="2008-11")
    table = core.outlook(y, models=models).table(record)
    for name in models:
        assert table.loc[name, "next_year"] == pytest.approx(
            record.forecasts(name)["median"].item()
        )


@pytest.mark.slow
@pytest.mark.parametrize(("id", "end"), [("CPIAUCSL", "2008-11"), ("CPILFESL", "2020-04")])
def test_the_seed_hardly_moves_the_median(id, end):
    data = core.prepare(core.DataRequest(id, end=end, subject="forecast"))
    medians = [core.forecast(data, seed=seed).next_year["median"] for seed in range(4)]
    assert 0 < np.ptp(medians) < 0.1


@pytest.mark.parametrize("freq", ["M", "Q", "Y"])
def test_shifting_and_rescaling_the_data_does_the_same_to_the_forecast(freq):
    index = pd.period_range("1960", periods=len(Y), freq=freq)
    data = [each.set_axis(index) for each in (Y, CORE, SURVEY)]
    plain, wild = (
        core.forecast(y, core=own, survey=survey).next_year_log
        for y, own, survey in (data, [300 + 40 * each for each in data])
    )
    assert_allclose(wild, 300 + 40 * plain, rtol=1e-5)


@pytest.mark.slow
@pytest.mark.parametrize("frequency", ["monthly", "quarterly"])
def test_nothing_later_reaches_a_forecast_through_core_the_survey_adjustment_or_a_gap(frequency):
    """Both lack October 2025, and core alone lacks June too."""
    headline, own = (core.load(id) for id in ("CPIAUCNS", "CPILFENS"))
    headline = replace(headline, values=headline.values.loc["2016":"2026-03"])
    own = replace(own, values=own.values.mask(own.values.index == "2025-06"))
    quarters = pd.period_range("2020Q1", "2026Q1", freq="Q")
    survey = pd.DataFrame(np.add.outer(np.arange(25) / 9, np.arange(5)), quarters, FORECASTS)

    def prepared(end):
        def then(prices):
            return replace(prices, values=prices.values.loc[:end])

        # The survey of a quarter is on the row before, and is out in its second month.
        out = survey.loc[: (pd.Period(end) - 1).asfreq("Q") - 1]
        options = {"adjust": True, "frequency": frequency, "subject": "forecast"}
        return core.prepare(core.DataRequest(then(headline), core=then(own), survey=out, **options))

    whole = prepared("2026-03")
    record = pool(whole.history, start="2025", **whole.companions)
    for end in ("2025-01", "2025-06", "2025-10", "2025-11"):
        made = core.forecast(prepared(end))
        if made.origin.year == 2025:
            assert len(made.members()) == 4
            assert_allclose(
                made.next_year_log,
                record.forecasts("pool").loc[made.origin, BANDS].astype(float),
                rtol=1e-12,
            )


def test_a_survey_serves_from_its_publication_for_six_months():
    rows = pd.period_range("2018Q3", "2019Q1", freq="Q")
    table = pd.DataFrame(np.add.outer([10, 20, 30], np.arange(5.0)), rows, FORECASTS)
    dated = by_origin(table, "monthly", pd.Series(3.0, rows[:1])).dropna()
    # The survey of 2019 Q1 was delayed until March.
    assert dated["next_year"].tolist() == [12.5] * 4 + [22.5] * 2 + [32.5] * 6
    assert str(dated.index[0]) == "2018-11"
    assert_allclose(dated["later"].iloc[[0, -1]], [(30 - 12.5) / 9, 34])
    assert by_origin(table, "annual")["next_year"]["2018"] == 12.5


def test_the_survey_anchors_ten_years_and_is_moved_by_the_gap_to_its_own_index(made):
    other = core.forecast(Y, core=CORE, survey=SURVEY.assign(later=0.0, surveyed=Y + 0.5))
    assert other.members().loc["survey", "median"] == pytest.approx(100 * np.expm1(0.035))
    assert other.horizons().loc[10, "q25"] < made.horizons().loc[10, "q25"] - 0.3


@pytest.mark.parametrize("last", ["1968-08", "1968-11", "1968-12", "1969-01"])
def test_a_calendar_year_is_the_fourth_quarter_on_the_one_before(last):
    y = drifting(160)
    years, known, weights = _calendar_targets(Today.of(y.loc[:last], None, None, None))
    found = known + weights @ y.loc[pd.Period(last) + 1 :].iloc[: weights.shape[1]]
    quarters = (y.cumsum() / 12).groupby(y.index.asfreq("Q")).mean().diff(4)
    assert years[0] == (pd.Period(last) + 1).year
    assert_allclose(found, [quarters[f"{year}Q4"] for year in years])


def test_the_causes_add_up_to_the_change_and_each_gets_its_own_news(made):
    change = made.change()
    before = core.forecast(Y.iloc[:-1], **BOTH).next_year["median"]
    assert change["previous"] == pytest.approx(before)
    assert change[["new_figure", "core", "survey"]].sum() == pytest.approx(change["total"])
    assert (np.isnan(change["revisions"]), change["survey"]) == (True, pytest.approx(0, abs=1e-9))
    last = Y.index == made.origin
    news = {
        "survey": core.forecast(Y, core=CORE, survey=SURVEY.add(2 * last, axis=0)),
        "core": core.forecast(Y, core=CORE + 2 * last, survey=SURVEY),
        "new_figure": core.forecast(Y + 2 * last, **BOTH),
    }
    for cause, other in news.items():
        assert (other.change() - change)[list(news)].abs().idxmax() == cause


def test_revisions_are_told_from_news_when_the_earlier_release_is_at_hand():
    prices = core.PriceSeries("P", "P", 100 * np.exp(Y.cumsum() / 1200))
    earlier = replace(
        prices, values=prices.values.iloc[:-1] * np.append(np.ones(105), 1 - np.arange(1, 5) / 500)
    )
    made = core.forecast(core.DataRequest(prices, subject="forecast", earlier=earlier))
    change = made.change()
    assert change["previous"] == pytest.approx(
        core.forecast(earlier.inflation()).next_year["median"]
    )
    assert change["revisions"] > 0.3
    assert change[["revisions", "new_figure"]].sum() == pytest.approx(change["total"])
    assert "because of revisions" in made.sentence()


def test_a_member_that_drops_out_is_named_and_readings_drop_none(made):
    stale = core.forecast(Y, core=CORE.iloc[:-2], survey=SURVEY.iloc[:-1])
    assert stale.members()["weight"].to_dict() == {"als-sv": 0.5, "trend-gap": 0.5}
    assert [note.split(".")[0][20:] for note in stale.notes] == ["core-trend", "the survey"]
    assert_array_equal(stale.next_year, core.forecast(Y).next_year)
    supposed = core.forecast(Y, readings=[1] * 8, **BOTH)
    assert len(supposed.members()) == 4
    assert supposed.next_year["median"] > made.next_year["median"] + 2


def test_members_far_apart_and_a_boundless_range_are_noted():
    assert core.forecast(Y, core=CORE).notes == ()
    assert "members disagree" in core.forecast(Y, survey=SURVEY + 20).notes[0]
    assert "too wide" in core.forecast(40 * Y).notes[0]


def test_ready_rates_keep_their_units():
    rates = core.PriceSeries("R", "R", 60 + Y, "rate").inflation()
    made = core.forecast(rates)
    assert_array_equal(made.next_year, made.next_year_log)
    yearly = core.PriceSeries("R", "R", Y.rolling(12).mean(), "rate", rate_span="year")
    assert "not to be trusted" in core.forecast(yearly.inflation()).sentence()


@pytest.mark.parametrize(
    ("options", "field"),
    [({"core": drifting(40, freq="Q")}, "core"), ({"core": 3}, "core"), ({"survey": Y}, "survey")],
)
def test_a_wrong_companion_is_refused(options, field):
    for run in (core.forecast, core.outlook, core.evaluate):
        with pytest.raises(core.InputError) as refusal:
            run(Y, **options)
        assert refusal.value.field == field


def test_the_pool_takes_seasons_out_and_puts_them_back():
    plain = drifting(200)
    pattern = 8 * np.cos(2 * np.pi * np.arange(200) / 12)
    y, start = plain + pattern, str(plain.index[120])
    for horizon in (1, 12):
        with_seasons, without = (
            pool(each, start=start, horizon=horizon).scores().loc["pool", "rmse"]
            for each in (y, plain)
        )
        # Left in, the pattern alone has a root mean square of 5.7.
        assert with_seasons < 1.25 * without
    origin = y.index[150]
    made = core.forecast(y.loc[:origin])
    assert any("without its seasonal pattern" in note for note in made.notes)
    changed = y.where(y.index <= origin, -y)
    scored = pool(changed, start=origin, end=origin).forecasts("pool")["median"].iloc[0]
    assert made.to_dict()["next_year_log"]["median"] == pytest.approx(scored, abs=1e-12)
    moved = core.forecast(50 + 3 * y.loc[:origin]).to_dict()["next_year_log"]["median"]
    assert moved == pytest.approx(50 + 3 * scored, abs=0.1)


@pytest.mark.slow
def test_the_stated_monte_carlo_error_is_the_spread_over_seeds(made):
    medians = [core.forecast(Y, **BOTH, seed=seed).next_year["median"] for seed in range(1, 13)]
    ratio = made.mc_error["next_year"] ** 2 / np.var(medians, ddof=1)
    assert stats.f.ppf(0.001, 7, 11) < ratio < stats.f.ppf(0.999, 7, 11)
    assert made.to_dict()["mc_error"] == made.mc_error
