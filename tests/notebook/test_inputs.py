"""Data as pandas, fredapi or NumPy gives it is read as its owner meant it, or refused."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import core
from core.inputs import rates_of
from tests.notebook.fitting import PRICES, Y, arguments_for, each_model, fitted, on_dates, small

MONTHLY = PRICES.inflation().loc["2010":"2019"]
DATED = MONTHLY.to_timestamp()
fit = core.AdaptiveLeastSquares().fit


@each_model
def test_every_model_takes_dates_for_periods(name):
    y, others = arguments_for(name)
    dated = small(name).fit(on_dates(y, "end"), **{k: on_dates(v) for k, v in others.items()})
    pd.testing.assert_frame_equal(dated.filtered(), fitted(name).filtered())
    assert isinstance(dated.resid.index, pd.DatetimeIndex)
    np.testing.assert_array_equal(dated.resid, fitted(name).resid)


@each_model
def test_every_model_of_one_series_takes_an_array_and_a_price_series(name):
    y, others = arguments_for(name)
    if not isinstance(y, pd.Series):
        with pytest.raises(core.InputError):
            small(name).fit(np.asarray(y), **others)
        return
    plain = small(name).fit(y.to_numpy(), frequency="Q", start=y.index[0], **others)
    pd.testing.assert_frame_equal(plain.filtered(), fitted(name).filtered())
    whole = core.PriceSeries("mine", "Mine", y, "rate")
    assert small(name).fit(whole, **others).loglik == fitted(name).loglik


def test_a_price_series_gives_its_inflation_at_the_frequency_asked_for():
    expected = fit(PRICES.inflation("quarterly"))
    assert fit(PRICES, frequency="quarterly").loglik == expected.loglik
    as_fredapi_gives_it = pd.Series(PRICES.values.to_numpy(), PRICES.values.to_timestamp().index)
    assert fit(core.PriceSeries("CPI", "CPI", as_fredapi_gives_it)).loglik == fit(PRICES).loglik


@settings(max_examples=60, deadline=None, derandomize=True)
@given(
    calendar=st.sampled_from(["MS", "ME", "BMS", "BME", "QS", "QE", "BQE", "QS-MAR", "YS", "YE"]),
    zone=st.sampled_from([None, "UTC", "Asia/Tokyo", "America/Los_Angeles", "Pacific/Auckland"]),
    year=st.integers(1950, 2030),
    gaps=st.sets(st.integers(1, 28), max_size=5),
    backwards=st.booleans(),
)
def test_any_regular_calendar_gives_its_own_periods(calendar, zone, year, gaps, backwards):
    dates = pd.date_range(str(year), periods=30, freq=calendar).tz_localize(zone, nonexistent="NaT")
    code = calendar.lstrip("B")[0]
    y = pd.Series(np.resize([2.0, -3.0, 5.0], 30), dates).rename_axis("DATE")
    expected = pd.period_range(str(year), periods=30, freq=code)
    kept = [row for row in range(30) if row not in gaps and pd.notna(dates[row])]
    kept = kept[::-1] if backwards else kept
    assert rates_of(y.iloc[kept]).index.equals(expected[kept])


@pytest.mark.parametrize(
    "y",
    [
        MONTHLY.to_timestamp(how="end"),
        DATED.shift(14, "D"),
        DATED.set_axis(DATED.index.date),
        DATED.set_axis(DATED.index.strftime("%Y-%m-%d")),
        DATED.to_frame(),
        DATED.astype(object),
        DATED.astype("Float64"),
    ],
)
def test_other_forms_of_the_same_data_give_the_same_fit(y):
    pd.testing.assert_frame_equal(fit(y).filtered(), fit(MONTHLY).filtered())


def every(step):
    return DATED.set_axis(pd.date_range("1900", periods=len(DATED), freq=step))


@pytest.mark.parametrize(
    ("y", "options", "cause"),
    [
        (PRICES.values.to_timestamp(), {}, "levels of a price index"),
        (PRICES.values.to_numpy(), {"frequency": "M"}, "levels of a price index"),
        (every("B"), {}, "daily or weekly"),
        (every("W"), {}, "daily or weekly"),
        (every("6MS"), {}, "not evenly spaced"),
        (every("40D"), {}, "not evenly spaced"),
        (every("QE-JAN"), {}, "fiscal quarters"),
        (every("YE-MAR"), {}, "fiscal years"),
        (DATED.tz_localize("Europe/Berlin").tz_convert("UTC"), {}, "another time zone"),
        (DATED.tz_localize("Europe/Berlin").tz_convert(None), {}, "another time zone"),
        (DATED.tz_localize("UTC").tz_convert("America/Chicago"), {}, "another time zone"),
        (pd.concat([DATED, DATED.tail(1)]), {}, "more than once"),
        (DATED.set_axis(DATED.index.strftime("%d/%m/%Y")), {}, "to_datetime"),
        (DATED, {"frequency": "quarterly"}, "monthly, not quarterly"),
        (DATED.to_numpy(), {}, "no dates"),
        (DATED.to_numpy(), {"frequency": "daily"}, "choose from"),
        (DATED.reset_index(drop=True).drop(7), {"frequency": "M"}, "skip"),
        (pd.concat([DATED, DATED], axis=1), {}, "one column"),
        ([1, "two", 3] * 9, {"frequency": "M"}, "text"),
        ([], {"frequency": "M"}, "empty"),
        ("CPIAUCSL", {}, "one series of rates"),
    ],
)
def test_what_could_be_misread_is_refused(y, options, cause):
    with pytest.raises(core.InputError, match=cause):
        fit(y, **options)


def test_what_is_assumed_is_noted_and_the_callers_data_is_left_alone():
    fractions = PRICES.values.pct_change().to_timestamp()
    assert any("very small" in note for note in fit(fractions).notes)
    assert fractions.attrs == {}
    assert fit(DATED).notes == fit(MONTHLY).notes
    values = list(MONTHLY)
    assert any("counted from January 2000" in note for note in fit(values, frequency=12).notes)
    assert fit(values, frequency="monthly", end="2019-12").sample.index[-1] == MONTHLY.index[-1]


def test_the_forecast_takes_a_series_by_its_id():
    expected = core.forecast(core.DataRequest("CPILFESL"))
    assert core.forecast("CPILFESL").next_year.equals(expected.next_year)


def test_regressors_and_the_forecast_take_dates_too():
    energy = core.load("CPIENGSL").inflation().shift(1)
    assert (
        fit(DATED, exog=energy.to_timestamp(how="end")).loglik == fit(MONTHLY, exog=energy).loglik
    )
    assert core.forecast(on_dates(Y)).next_year.equals(core.forecast(Y).next_year)
    scores = (core.evaluate(y, models=["als"], start="2017").scores() for y in (Y, on_dates(Y)))
    pd.testing.assert_frame_equal(*scores)
