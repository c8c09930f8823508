import numpy as np
import pandas as pd
import pytest

import core


def prices(values, start="2020-01"):
    index = pd.period_range(start, periods=len(values), freq="M")
    return core.PriceSeries("X", "Simulated", pd.Series(values, index, dtype=float))


def test_inflation_is_the_annualised_log_change():
    y = prices([100, 101, 103]).inflation()
    assert list(y.index.astype(str)) == ["2020-02", "2020-03"]
    np.testing.assert_allclose(y, 1200 * np.log([1.01, 103 / 101]))


def test_quarters_average_the_index_and_must_be_complete():
    y = prices([99, 100, 101, 102, 104, 106, 108, 200], start="2019-12").inflation("quarterly")
    assert y.to_dict() == {pd.Period("2020Q2"): pytest.approx(400 * np.log(106 / 101))}


@pytest.mark.parametrize("gap", [1, 2])
def test_a_short_gap_spreads_the_known_change_evenly(gap):
    series = prices([100, *[np.nan] * gap, 110, 111])
    np.testing.assert_allclose(series.inflation()[:-1], 1200 * np.log(1.1) / (gap + 1))
    assert series.inflation(bridge=False).count() == 1


def test_a_longer_gap_stays_missing():
    assert prices([99, 100, np.nan, np.nan, np.nan, 110, 111]).inflation().isna().sum() == 4


def test_a_gap_at_the_end_of_the_sample_is_not_bridged_from_beyond_it():
    assert core.load("CPIAUCSL").inflation(end="2025-10").index[-1] == pd.Period("2025-09")


@pytest.mark.parametrize("id", ["CPIAUCSL", "CPILFESL", "CPIAUCNS"])
def test_the_bundled_cpi_equals_freds(shared, id):
    theirs = pd.read_csv(shared / f"data/series/{id}.csv", index_col=0).iloc[:, 0]
    ours = core.load(id).values.reindex(pd.PeriodIndex(theirs.index, freq="M"))
    # BLS publishes three decimals; the copy has been through binary floats.
    np.testing.assert_array_equal(ours, theirs.round(3))


@pytest.mark.parametrize("id", ["PCEPI", "TB3MS", "UNRATE"])
def test_the_series_bundled_from_fred_md_equal_freds(shared, id):
    theirs = pd.read_csv(shared / f"data/series/{id}.csv", index_col=0, parse_dates=True)[id]
    # The reference copy is older, and BEA has since revised April and May 2026.
    span = slice("1959-01", "2026-03")
    np.testing.assert_array_equal(core.load(id).values[span], theirs[span].round(3))
