"""Files that can be read in a wrong way without any sign of it."""

import calendar
import io

import numpy as np
import pandas as pd
import pytest
import xlsxwriter

from core.data.reader import read_table
from core.errors import InputError
from tests.tables import assert_same, delimited, prices

PRICES = prices()
CHANGES = pd.Series(np.resize([0.2, 0.5, -0.1, 0.3, 0.1], 36), PRICES.index)
HIGH = pd.Series(np.linspace(40, 85, 36) + np.resize([0, 1, -0.5], 36), PRICES.index).round(1)


def headed(heading, values, title=""):
    return read_table(delimited([[title], ["date", heading], *values.items()]))


@pytest.mark.parametrize(
    ("pattern", "stored"), [("0.0%", 0.01), (10, 0.01), ('0.0"%"', 1), ("0.0\\%", 1)]
)
def test_a_workbooks_percentages_are_read_as_shown(pattern, stored):
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        book.add_worksheet("About").write(0, 0, "Simulated")
        sheet = book.add_worksheet("Data")
        sheet.write_row(1, 1, ["date", "Inflation, %", "CPI"])
        sheet.write_column(2, 1, map(str, HIGH.index))
        sheet.write_column(2, 2, HIGH * stored, book.add_format({"num_format": pattern}))
        sheet.write_column(2, 3, PRICES)
    table = read_table(buffer.getvalue())
    assert_same(table.series("Inflation"), HIGH)
    assert_same(table.series("CPI"), PRICES)


@pytest.mark.parametrize("separator", [",", "\t", " "])
@pytest.mark.parametrize("numbered", [False, True])
def test_headings_that_skip_the_row_names_stay_over_their_columns(separator, numbered):
    rows = [[n] * numbered + [p, v, v + 50] for n, (p, v) in enumerate(PRICES.items(), 1)]
    table = read_table(delimited([["date"] * numbered + ["cpi", "core"], *rows], separator))
    assert [column.label for column in table.columns] == ["cpi", "core"]
    assert_same(table.series("cpi"), PRICES)


def test_a_last_column_without_a_heading_moves_nothing():
    rows = [[p, v, v + 50] for p, v in PRICES.items()]
    assert_same(read_table(delimited([["Monat", "VPI"], *rows], ";")).series("VPI"), PRICES)


def test_a_blank_among_aligned_columns_is_not_filled_from_the_next():
    lines = [f"{p}  {'' if p.month == 3 else v:>6}  {v + 50:6.1f}" for p, v in PRICES.items()]
    text = "\n".join(["date        cpi    core", *lines, "2021  values  are  not  final"])
    table = read_table(text.encode())
    assert_same(table.series("cpi"), PRICES[PRICES.index.month != 3])
    assert table.series("core").values.count() == 36


def test_a_thousands_comma_among_commas_is_refused():
    with pytest.raises(InputError, match=r"Row 3 .* '1,002.5' were one number"):
        read_table(b"date,cpi,core\n2020-01,998.5,101.5\n2020-02,1,002.5,101.9\n")


def fiscal_rows(layout, year):
    values = prices("2019-04")
    months = [*calendar.month_abbr[4:], *calendar.month_abbr[1:4]]
    if layout == "grid":
        grid = values.to_numpy().reshape(3, 12)
        return [["Year", *months], *([year(2019 + i), *row] for i, row in enumerate(grid))]
    rows = [[year((p - 3).year), p.strftime("%b"), v] for p, v in values.items()]
    return [["Year", "Month", "CPI"], *rows[:: -1 if layout == "newest first" else 1]]


@pytest.mark.parametrize("layout", ["grid", "oldest first", "newest first"])
def test_the_months_of_a_fiscal_year_pass_into_the_next(layout):
    split = fiscal_rows(layout, lambda year: f"{year}-{year % 100 + 1}")
    assert_same(read_table(delimited(split)).series(), prices("2019-04"))
    with pytest.raises(InputError, match="years run from April"):
        read_table(delimited(fiscal_rows(layout, str)))


def test_months_in_an_unknown_language_do_not_leave_an_annual_series():
    rows = [[p.year if p.month == 1 else "", "zq" + "z" * p.month, v] for p, v in PRICES.items()]
    with pytest.raises(InputError, match="seem to be its months"):
        read_table(delimited(rows))


def test_numbered_halves_are_not_taken_for_quarters():
    rows = [[2000 + i // 2, 1 + i % 2, v] for i, v in enumerate(PRICES)]
    with pytest.raises(InputError, match="No series"):
        read_table(delimited([["year", "half", "cpi"], *rows]))


@pytest.mark.parametrize("step", [1, -1])
@pytest.mark.parametrize("typo", ["2002-03", "2200-03"])
def test_a_mistyped_year_is_named(typo, step):
    data = delimited(PRICES[::step].items()).replace(b"2020-03", typo.encode())
    with pytest.raises(InputError, match=f"the date {typo} between 2020-0"):
        read_table(data).series()


def test_rows_out_of_order_are_no_mistake():
    assert_same(read_table(delimited(PRICES.sort_values().items())).series(), PRICES)


@pytest.mark.parametrize(("pattern", "what"), [("%Y-01-%m", "months"), ("2026-%m-%y", "years")])
def test_dates_that_a_spreadsheet_garbled_are_not_averaged_as_days(pattern, what):
    with pytest.raises(InputError, match=f"taken {what} for days"):
        read_table(delimited((p.strftime(pattern), v) for p, v in PRICES.items())).series()


def test_dating_by_release_is_named():
    rows = [["Release date", "CPI"], *([f"{p}-13", v] for p, v in PRICES.items())]
    assert "dated by 'Release date'" in read_table(delimited(rows)).notes[0]


@pytest.mark.parametrize(
    ("heading", "title", "monthly"),
    [
        ("cpi_mom", "", True),
        ("CPI % m-o-m", "", True),
        ("Percent change from a month earlier", "", True),
        ("One-month percent change", "", True),
        ("Growth rate period on period", "", True),
        ("Inflation", "Percentage change over 1 month", True),
        ("Inflation", "Monthly inflation rate (%)", True),
        ("Annual rate", "Change on the previous month", False),
    ],
)
def test_ways_to_say_change_on_the_month(heading, title, monthly):
    expected = 1200 * np.log(1 + CHANGES / 100) if monthly else CHANGES
    np.testing.assert_allclose(headed(heading, CHANGES, title).series().values, expected)


def test_changes_that_look_like_fractions_are_named():
    assert "fractions" in headed("x", CHANGES / 100).series(units="change").notes[-1]


@pytest.mark.parametrize("heading", ["Inflation rate", "cpi_yoy", "Inflación interanual"])
def test_steadily_rising_inflation_is_no_index(heading):
    assert headed(heading, HIGH).series().units == "rate"


def test_an_index_under_the_heading_of_a_rate_is_named_or_asked():
    assert "read as a price index" in headed("Inflation", HIGH).series().notes[0]
    with pytest.raises(InputError, match=r"do not look like .* 'index'"):
        headed("Inflation rate", PRICES).series()


def test_zeros_for_the_months_to_come_do_not_make_an_index_a_rate():
    with pytest.raises(InputError, match=r"must be positive.*2021-09"):
        headed("CPI", PRICES.where(PRICES.index < "2021-09", 0)).series().inflation()


def test_in_annual_data_the_change_since_december_is_the_change_on_the_year():
    heading = "December of previous year = 100"
    annual = pd.Series([103.0, 102.0, 104.0], pd.period_range("2019", periods=3, freq="Y"))
    assert headed(heading, annual).series().values.tolist() == [3, 2, 4]


@pytest.mark.parametrize("zone", ["Europe/Berlin", "Asia/Kolkata", "America/New_York"])
def test_local_midnights_written_in_utc_keep_their_month(zone):
    times = PRICES.index.to_timestamp().tz_localize(zone).tz_convert("UTC")
    assert_same(
        headed("CPI", PRICES.set_axis(times.strftime("%Y-%m-%dT%H:%M:%SZ"))).series(), PRICES
    )


def test_the_last_second_of_a_month_stays_in_it():
    times = PRICES.index.end_time.strftime("%Y-%m-%dT%H:%M:%SZ")
    assert_same(headed("CPI", PRICES.set_axis(times)).series(), PRICES)


@pytest.mark.parametrize(("values", "code"), [(PRICES, 9999), (PRICES, -99), (CHANGES, 99.9)])
def test_a_row_of_nines_far_from_the_rest_is_missing(values, code):
    series = headed("Series", values.mask(values.index == values.index[9], code)).series()
    assert np.isnan(series.values.iloc[9])
    assert f"Read as missing: '{code}'." in series.notes


def test_a_row_of_nines_among_its_like_is_a_value():
    values = PRICES.mask(PRICES.index == PRICES.index[0], 99.9)
    assert_same(headed("CPI", values).series(), values)


@pytest.mark.parametrize("heading", ["log CPI", "ln_cpi", "lcpi"])
def test_a_logged_index_is_refused(heading):
    with pytest.raises(InputError, match="logarithm"):
        headed(heading, np.log(PRICES).round(5)).series()
