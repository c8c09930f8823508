"""Files that people made from an office's numbers. The numbers here are simulated."""

import io

import numpy as np
import pandas as pd
import pytest
import xlwt

from benchmarks.units import published, simulated_prices
from core.data.reader import UnitsInDoubt, read_table
from core.errors import InputError
from tests.tables import assert_same, delimited

PRICES = simulated_prices(np.random.default_rng(0), "moderate", 120)
INDEX, CHANGES, YEARLY = (published(PRICES, u) for u in ("index", "change", "change-on-year"))
HIGH = published(simulated_prices(np.random.default_rng(2), "high", 60), "change", 6)


def table(columns):
    return read_table(pd.DataFrame(columns).dropna().to_csv(index_label="date").encode())


@pytest.mark.parametrize(("heading", "months"), [("x", 120), ("x", 30), ("CPI", 30)])
def test_an_index_told_by_its_numbers_comes_with_its_latest_inflation(heading, months):
    (note,) = table({heading: INDEX[-months:]}).series().notes
    latest = 100 * (INDEX.iloc[-1] / INDEX.iloc[-13] - 1)
    assert f"index, from its numbers, which gives inflation of {latest:.1f}% in the year" in note


def test_rates_told_by_their_numbers_come_with_the_latest():
    (note,) = table({"x": YEARLY}).series().notes
    assert f"from its numbers, which gives inflation of {YEARLY.iloc[-1]:.1f}% " in note


@pytest.mark.parametrize(("heading", "months"), [("CPI", 120), ("Index, 2015=100", 30)])
def test_an_index_that_is_called_one_needs_no_note(heading, months):
    assert table({heading: INDEX[-months:]}).series().notes == ()


@pytest.mark.parametrize(
    ("heading", "values", "latest"),
    [
        ("Year on Year", YEARLY, YEARLY.iloc[-1]),
        ("Month over Month", HIGH, 100 * ((1 + HIGH[-12:] / 100).prod() - 1)),
    ],
)
def test_fractions_are_asked_about(heading, values, latest):
    with pytest.raises(UnitsInDoubt, match=f"fractions.* may be {latest:.1f}% in the year"):
        table({heading: values / 100}).series()


def test_very_low_inflation_is_not_taken_for_fractions():
    assert table({"Monthly change": (CHANGES / 4).round(1)}).series().rate_span == "period"


@pytest.mark.parametrize("other", [np.arange(300, 420), 70 * 1.004 ** np.arange(120)])
def test_a_rising_column_beside_inflation_is_not_taken_for_its_index(other):
    with pytest.raises(InputError, match="choose a column"):
        table({"inflation": YEARLY, "x": other}).series()
    assert table({"inflation": YEARLY, "x": INDEX}).series().title == "x"


def test_a_weight_is_not_the_main_series():
    assert table({"Weight": 100, "All goods, yoy": YEARLY}).series().title == "All goods, yoy"


def test_a_flat_index_long_before_its_base_year_is_an_index():
    steps = np.random.default_rng(0).normal(0, 0.008, 120)
    low = pd.Series(14 * np.exp(steps.cumsum()), INDEX.index).round(2)
    assert table({"value": low}).series().units == "index"


def test_rounded_annualised_rates_under_inflation_are_read_but_high_changes_are_not():
    rates = pd.Series(np.random.default_rng(0).normal(3, 2.5, 120), INDEX.index).round(2)
    assert_same(table({"inflation": rates}).series(), rates)
    with pytest.raises(UnitsInDoubt):
        table({"inflation": HIGH.round(1)}).series()


@pytest.mark.parametrize("heading", ["Taxa de variação (% a.m.)", "cpiMonthlyChange"])
def test_more_ways_to_say_change_on_the_month(heading):
    assert table({heading: HIGH}).series().rate_span == "period"


@pytest.mark.parametrize(
    ("heading", "cause"),
    [("taxa3Meses", "span"), ("CPIAUCSL_CHG", "points"), ("Change in index points", "points")],
)
def test_changes_that_are_no_inflation_rates_are_refused(heading, cause):
    with pytest.raises(InputError, match=cause):
        table({heading: CHANGES}).series()


@pytest.mark.parametrize("pattern", ["M{}{:02}", "{}年{:02}月份"])
def test_more_ways_to_write_a_month(pattern):
    rows = [[pattern.format(month.year, month.month), value] for month, value in INDEX.items()]
    assert_same(read_table(delimited([["date", "CPI"], *rows])).series(), INDEX)


@pytest.mark.parametrize(("pattern", "stored"), [("0.00%", 0.01), ("0.0%", 0.01), ('0.0"%"', 1)])
def test_percentages_in_xls_are_read_as_shown(pattern, stored):
    book, buffer, style = xlwt.Workbook(), io.BytesIO(), xlwt.easyxf(num_format_str=pattern)
    sheet = book.add_sheet("Data")
    for i, (month, value) in enumerate(YEARLY.items()):
        sheet.write(i, 0, str(month))
        sheet.write(i, 1, value * stored, style)
    book.save(buffer)
    assert_same(read_table(buffer.getvalue()).series(), YEARLY)
