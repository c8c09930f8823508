"""Series in their publishers' own units: read rightly, or asked about."""

import pickle
from collections import Counter

import numpy as np
import pandas as pd
import pytest

from benchmarks.units import published, simulated_prices, trials
from core.cautions import cautions_on
from core.data.reader import UnitsInDoubt, read_table
from core.data.reader.units import MEANINGS
from core.data.sources.bundle import bundled_series
from core.errors import InputError
from tests.offices import OFFICES, PRICES
from tests.tables import delimited

HIGH = simulated_prices(np.random.default_rng(2), "high", 60)


def headed(heading, values, title=""):
    return read_table(delimited([[title], ["date", heading], *values.dropna().items()]))


def assert_tells_of(series, prices, units, tolerance):
    """The series has the inflation of the prices that it was made from."""
    on_year = MEANINGS[units].span == "year"
    truth = 100 * prices.pct_change(12) if on_year else 1200 * np.log(prices).diff()
    rates = series.inflation()
    assert (series.rate_span == "year") == on_year
    assert (rates.index[-1], len(rates) >= len(prices) - 25) == (prices.index[-1], True)
    np.testing.assert_allclose(rates, truth[rates.index], atol=tolerance)


@pytest.mark.parametrize(
    ("name", "column"), [(name, column) for name, (_, cases) in OFFICES.items() for column in cases]
)
def test_an_offices_file_is_read_in_its_units(name, column):
    make, cases = OFFICES[name]
    # Two decimals on an index near 100 leave an annualised rate within 0.2.
    assert_tells_of(read_table(make()).series(column), PRICES, cases[column], 0.2)


@pytest.mark.parametrize("units", MEANINGS)
def test_units_that_are_given_recover_the_prices(units):
    series = headed("x", published(HIGH, units, 10)).series(units=units)
    assert_tells_of(series, HIGH, units, 1e-6)


def test_year_to_date_changes_keep_the_first_january():
    changes = pd.Series([1.0, 3.02], pd.period_range("2020-01", periods=2, freq="M"))
    values = headed("YTD", changes).series().values
    assert (str(values.index[0]), values.tolist()) == ("2019-12", pytest.approx([100, 101, 103.02]))


def test_a_missing_december_breaks_the_chain_of_year_to_date_changes():
    changes = published(PRICES, "year-to-date", 10)
    december = changes.index[changes.index.month == 12][1]
    rates = headed("YTD", changes.drop(december)).series().inflation()
    assert list(rates.index[rates.isna()]) == [december]
    np.testing.assert_allclose(rates.dropna(), 1200 * np.log(PRICES).diff()[rates.dropna().index])


@pytest.mark.parametrize(
    ("heading", "units"),
    [
        ("Quarterly change, %", "change"),
        ("Percentage Change from Corresponding Quarter of Previous Year", "change-on-year"),
    ],
)
def test_quarters(heading, units):
    prices = PRICES.groupby(PRICES.index.asfreq("Q")).mean()
    table = headed(heading, 100 * prices.pct_change(1 if units == "change" else 4))
    assert table.series().values.equals(table.series(units=units).values)
    assert table.series().rate_span == MEANINGS[units].span


def test_quarterly_changes_from_the_preceding_period_may_be_annualised():
    rates = pd.Series(
        [2.9, 2.4, 1.5, 2.6, 3.4, 2.1], pd.period_range("2024Q1", periods=6, freq="Q")
    )
    with pytest.raises(UnitsInDoubt) as raised:
        headed("Percent change from preceding period", rates).series()
    assert set(raised.value.choices) == {"change", "rate"}


def test_doubt_is_put_with_the_inflation_of_each_reading():
    changes = published(HIGH, "change")
    with pytest.raises(UnitsInDoubt) as raised:
        headed("x", changes).series()
    doubt = pickle.loads(pickle.dumps(raised.value))
    compounded = 100 * ((1 + changes[-12:] / 100).prod() - 1)
    assert doubt.choices["change"].startswith(f"{compounded:.1f}% in the year to")
    assert doubt.choices["rate"].startswith(f"{changes.iloc[-1]:.1f}% a year in")
    assert doubt.field == "units"
    assert all(
        f"'{units}'" in str(doubt) and doubt.choices[units] in str(doubt) for units in doubt.choices
    )


def test_another_column_settles_the_doubt():
    columns = [published(HIGH, units) for units in ("change", "change-on-year")]
    series = read_table(pd.concat(columns, axis=1, keys=["x", "y"]).to_csv().encode()).series("x")
    assert series.rate_span == "period"
    assert "agreement with 'y'" in series.notes[0]


@pytest.mark.parametrize("heading", ["Inflation rate", "CPI, % change on previous month", "yoy"])
def test_an_index_under_the_wrong_heading_is_asked_about(heading):
    index = published(simulated_prices(np.random.default_rng(0), "moderate", 240), "index")
    with pytest.raises(UnitsInDoubt) as raised:
        headed(heading, index).series()
    assert "index" in raised.value.choices


def test_the_index_of_a_volatile_item_is_not_taken_for_high_inflation():
    energy = bundled_series()["CPIENGSL"].values
    for start in ("1957", "1990", "2005"):
        assert headed("x", energy[start:]).series().units == "index"


def test_monthly_inflation_may_be_twelve_month_rates():
    series = headed("Monthly inflation", published(PRICES, "change-on-year")).series()
    assert series.rate_span == "year"
    rates = series.inflation()
    assert "12-month rates" in " ".join(cautions_on(rates[-6:], rates.attrs))


def test_changes_over_three_months_are_refused():
    with pytest.raises(InputError, match="neither one period nor a year"):
        headed("Variação acumulada em 3 meses (%)", 100 * PRICES.pct_change(3)).series()


def test_an_average_of_yearly_changes_is_not_passed_off_as_the_change_on_the_year():
    average = (100 * PRICES.pct_change(12)).rolling(12).mean().round(1)
    series = headed("Moving 12 months average rate of change", average).series()
    assert (series.units, series.rate_span) == ("rate", None)


@pytest.mark.parametrize(
    ("units", "base"), [("change", "previous-period-100"), ("rate", "previous-year-100")]
)
def test_the_plain_units_also_serve_for_a_base_of_100(units, base):
    heading = f"Previous {'month' if units == 'change' else 'year'} = 100"
    table = headed(heading, published(PRICES, base))
    assert table.series(units=units).values.equals(table.series(units=base).values)


@pytest.mark.slow
def test_numbers_alone_are_seldom_misread_and_mostly_suffice():
    counts = Counter(outcome for *_, outcome in trials(seed=0, draws=2))
    assert counts["wrong"] + counts["warns"] < 0.03 * counts.total()
    assert not counts["silent"]
    assert counts["right"] > 0.5 * counts.total()
