import numpy as np
import pandas as pd
import pytest
from statsmodels.datasets import macrodata

import core
from core.data.finder import Finder
from core.data.library import Library
from core.data.real_rate import bundled_bill_rate, ex_post_real_rate
from core.data.series import PriceSeries
from core.sample import take_sample
from tests.real_rates import fred_series, hamilton_table


def series(values, start="2000-01", freq="M", units="index"):
    index = pd.period_range(start, periods=len(values), freq=freq)
    return PriceSeries(units, units, pd.Series(values, index, dtype=float), units)


PRICES = 100 + np.arange(12.0) ** 2


def test_the_bundle_is_statsmodels_series():
    bills = bundled_bill_rate().values
    assert (str(bills.index[0]), str(bills.index[-1])) == ("1959Q1", "2009Q3")
    np.testing.assert_array_equal(bills, macrodata.load_pandas().data["tbilrate"])


def test_the_bundle_is_centred_on_the_third_month(shared):
    monthly = fred_series(shared, "TB3MS", "rate").values
    centred = monthly.rolling(3, center=True).mean().loc["1959-03":"2009-09"].iloc[::3]
    excess = (bundled_bill_rate().values - centred.to_numpy()).round(2)
    # The copies are 17 years apart, and one value differs in its last digit.
    assert excess[excess != 0].rename(str).to_dict() == {"2002Q1": 0.01}


def test_monthly_data_has_hamiltons_timing():
    table = ex_post_real_rate(series(PRICES), series(np.arange(12), units="rate"))
    assert list(table.index.astype(str)) == ["2000Q1", "2000Q2", "2000Q3"]
    np.testing.assert_allclose(table["bill_rate"], [2, 5, 8])
    np.testing.assert_allclose(table["inflation"], 400 * np.diff(np.log(PRICES[2::3])))
    np.testing.assert_allclose(table["real_rate"], table["bill_rate"] - table["inflation"])


def test_quarterly_averages_are_paired_with_averages():
    averages = PRICES.reshape(4, 3).mean(axis=1)
    expected = [1, 4, 7] - 400 * np.diff(np.log(averages))
    for prices, bills in [
        (series(PRICES), series([1, 4, 7, 10], freq="Q", units="rate")),
        (series(averages, freq="Q"), series(np.arange(12), units="rate")),
    ]:
        table = ex_post_real_rate(prices, bills)
        np.testing.assert_allclose(table["real_rate"], expected)
        assert "average prices" in table.attrs["notes"][0]


def test_only_a_gap_in_a_third_month_is_reported():
    bills = series(np.arange(12), units="rate")
    for month, expected in [(4, ()), (5, ("2000-06",))]:
        prices = series(np.where(np.arange(12) == month, np.nan, PRICES))
        assert ex_post_real_rate(prices, bills).attrs["bridged"] == expected


def test_offline_data_is_close_to_hamiltons_and_says_what_it_is(shared):
    y = ex_post_real_rate(core.load("CPIAUCSL"), bundled_bill_rate())["real_rate"]
    exact = hamilton_table(shared)["real_rate"]
    assert len(exact) == 131
    assert y.corr(exact) > 0.99
    assert any("ends in 2009" in note for note in take_sample(y).notes)


@pytest.mark.parametrize(
    ("prices", "bills", "message"),
    [
        (series(PRICES), series(PRICES), "price index"),
        (series(PRICES, freq="Y"), series(PRICES, units="rate"), "annual"),
        (series(PRICES), series(PRICES, "2010-01", units="rate"), "no quarter in common"),
    ],
)
def test_unusable_pairs_are_refused(prices, bills, message):
    with pytest.raises(core.InputError, match=message):
        ex_post_real_rate(prices, bills)


def test_the_monthly_bill_rate_is_the_default(tmp_path):
    library = Library(tmp_path, offline=True)
    table = ex_post_real_rate(library.load("PCEPI"), Finder(library).bill_rate(None))
    assert (str(table.index[0]), str(table.index[-1])) == ("1959Q1", "2026Q1")
    (tmp_path / "TB3MS.csv").write_text("DATE,TB3MS\n2020-01-01,1.5\n2020-02-01,1.6\n")
    assert Finder(library).bill_rate(None).values.tolist() == [1.5, 1.6]


def test_what_a_sample_says_is_true_of_a_real_rate():
    rates = series([*PRICES, np.nan, 1], units="rate").values
    assert take_sample(rates).notes == ("The rate is missing for January 2001.",)
    with pytest.raises(core.InputError, match="The rate is constant"):
        take_sample(0 * rates)
