"""Disordered dates and masked values, in everything but a model's own series."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from scipy.stats import norm

import core
from core import InputError, StateSpace
from core.models.sticky.constant import ConstantStickiness
from tests.simulated import drifting

LEVEL = {"transition": 1, "state_covariance": 0.5, "loading": 1, "noise_covariance": 4}
MODEL = StateSpace(**LEVEL, diffuse=True)
Y = drifting(30)
DATED = Y.to_timestamp()


def extended(y, noise_covariance=4):
    return core.extended_kalman_filter(
        y,
        transition=lambda state, t: state,
        observation=lambda state, t: state,
        state_covariance=0.5,
        noise_covariance=noise_covariance,
        initial_mean=0,
        initial_covariance=9,
    ).loglik


def on_grid(y):
    return core.grid_filter(
        y,
        np.linspace(-10, 15, 60),
        initial=lambda state: norm.logpdf(state, 0, 3),
        transition=lambda state, previous: norm.logpdf(state, previous),
        observation=lambda value, state: norm.logpdf(value, state, 2),
    ).loglik


def fitted(y):
    def build(variance):
        return StateSpace(**LEVEL | {"noise_covariance": variance}, diffuse=True)

    return core.fit_state_space(build, y, {"variance": 1}).loglik


ROUTES = [MODEL.loglik, extended, on_grid, fitted]
FAULTS = {
    "out of order": lambda y: y.iloc[::-1],
    "repeats the date": lambda y: pd.concat([y.iloc[:5], y.iloc[4:]]),
    "skips from": lambda y: y.drop(y.index[20]),
}


def test_the_cpi_reversed_gapped_and_masked():
    t = core.load("CPIAUCSL").inflation()["2015":"2022"].to_timestamp()
    assert MODEL.forecast(t, 1).mean.item() == pytest.approx(3.56, abs=0.005)
    with pytest.raises(InputError, match="out of order"):
        MODEL.forecast(t[::-1], 1)
    assert MODEL.loglik(t.where(t.index.year != 2021)) == pytest.approx(-232.51, abs=0.005)
    with pytest.raises(InputError, match="skips from 2020-12-01 to 2022-01-01"):
        MODEL.loglik(t[t.index.year != 2021])
    masked = np.ma.masked_equal([*t[:-1], -999], -999)
    assert MODEL.forecast(masked, 1).mean.item() == pytest.approx(4.98, abs=0.005)


@pytest.mark.parametrize("route", ROUTES)
def test_every_filter_reads_masks_and_refuses_disorder(route):
    gapped = Y.where(np.arange(30) != 7)
    masked = np.ma.masked_equal(gapped.fillna(-999), -999)
    assert route(masked) == route(list(masked[:, None])) == route(gapped.to_timestamp())
    for words, spoil in FAULTS.items():
        with pytest.raises(InputError, match=words):
            route(spoil(DATED))


def stamps(freq, **options):
    return pd.DatetimeIndex(list(pd.date_range("2020-03-02", periods=30, freq=freq, **options)))


@pytest.mark.parametrize(
    "index",
    [
        *map(stamps, ["MS", "ME", "BME", "QS", "QE", "YS", "W", "28D", "D", "B", "h"]),
        stamps("D", tz="America/New_York"),
        stamps("MS") + pd.to_timedelta(np.arange(30) % 3 + 10, "D"),
        pd.Index(stamps("MS").date),
        stamps("MS").strftime("%Y-%m"),
        pd.period_range("2020Q1", periods=30).astype(str),
        pd.period_range("2020Q1", periods=30),
        pd.Index(range(1990, 2020)),
    ],
)
def test_any_even_calendar_is_taken_and_any_fault_in_it_is_named(index):
    y = Y.set_axis(index)
    assert MODEL.loglik(y) == MODEL.loglik(Y.to_numpy())
    for words, spoil in FAULTS.items():
        with pytest.raises(InputError, match=words):
            MODEL.loglik(spoil(y))


def test_row_numbers_are_not_dates_and_a_missing_date_is_refused():
    assert MODEL.loglik(Y.set_axis(range(30, 0, -1))) == MODEL.loglik(Y)
    with pytest.raises(InputError, match="no date"):
        MODEL.loglik(DATED.set_axis([*DATED.index[:-1], pd.NaT]))


@pytest.mark.parametrize(
    "route",
    [
        lambda y, noise: StateSpace(**LEVEL | {"noise_covariance": noise}, diffuse=True).loglik(y),
        extended,
    ],
)
def test_arguments_that_vary_over_time_are_checked_as_the_data_is(route):
    noise, y = 1 + DATED**2, DATED.iloc[:15]
    assert route(y, noise) == route(y.to_numpy(), noise.to_numpy())
    for words, spoil in FAULTS.items():
        with pytest.raises(InputError, match=words) as caught:
            route(y.to_numpy(), spoil(noise))
        assert caught.value.field == "noise_covariance"
    with pytest.raises(InputError, match="it has 1960-02-01 where y has 1960-01-01"):
        route(y, noise.iloc[1:])
    with pytest.raises(InputError, match="masked"):
        route(y, np.ma.masked_greater(noise.to_numpy(), noise.median()))


def survey_table():
    noise = np.random.default_rng(0).normal(size=30)
    return pd.DataFrame({"inflation": Y, "spf_1": Y + noise})


@pytest.mark.parametrize(
    ("given", "read"),
    [
        (np.sin(Y), lambda x: core.AdaptiveLeastSquares(0, 9).fit(Y, exog=x).filtered()),
        (Y + 2, lambda x: core.RealRate().fit(Y, bill_rate=x).expected_inflation()),
        (survey_table(), lambda x: ConstantStickiness().filtered(x)),
    ],
)
def test_tables_beside_the_series_are_matched_by_date(given, read):
    gapped = given.drop(given.index[20])
    assert_array_equal(read(gapped.iloc[::-1]), read(gapped.reindex(given.index)))
    with pytest.raises(InputError, match=r"1960-05 occurs more than once"):
        read(FAULTS["repeats the date"](given))


def test_gains_are_matched_by_date_and_must_all_be_there():
    def fit(gain):
        return core.Learning(order=0, gain=gain).fit(Y).loglik

    gains = pd.Series(np.linspace(0.2, 0.1, 30), Y.index)
    assert fit(gains.iloc[::-1]) == fit(gains.to_numpy())
    for lacking in (gains.drop(Y.index[20]), np.ma.masked_where(np.arange(30) == 20, gains)):
        with pytest.raises(InputError, match="gain is missing in 1961-09"):
            fit(lacking)
    with pytest.raises(InputError, match="1960-05 has more than one gain"):
        fit(FAULTS["repeats the date"](gains))
