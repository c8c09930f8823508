"""Numbers, units and the choice among series."""

import math

import numpy as np
import pytest

from core.data.reader import read_table
from core.data.sources.bundle import bundled_series
from core.errors import InputError
from tests.tables import delimited, prices


def table(cells, heading="x", separator=";", title="", **options):
    rows = [[f"{2000 + i // 12}-{i % 12 + 1:02}", cell] for i, cell in enumerate(cells)]
    return read_table(delimited([[title], ["date", heading], *rows], separator), **options)


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        *((cell, 1234.5) for cell in ("1,234.5", "1.234,5", "1 234,5", "1\u202f234.5", "1'234.5")),
        *((cell, 2.5) for cell in ("2.5 p", "2.5p", "2,5*", "2.5 (r)", "r 2.5", "2.5 %", "+2.5")),
        *((cell, 2.5) for cell in ("2.5¹", "2.5[1]", "2.5 bd", "25E-1", "２．５", "'2.5")),
        *((cell, -2.5) for cell in ("-2.5", "−2,5", "– 2.5", "(2.5)", "2.5-", "▲2.5")),
    ],
)
def test_spellings_of_numbers(cell, value):
    assert table(["1", cell, "3"]).series(units="rate").values.iloc[1] == value


@pytest.mark.parametrize("cell", [".", "..", ":", ": c", "-", "x", "NA", "N/E", "#DIV/0!", "-999"])
def test_missing_values_are_gaps_and_their_markers_are_named(cell):
    series = table([100.5, cell, 101.5]).series()
    assert math.isnan(series.values.iloc[1])
    assert series.notes[0] == f"Read as missing: '{cell}'."


@pytest.mark.parametrize("cell", ["10O.5", "1.2.3", "1e999", "inf", "101.5-102.5", "101,5"])
def test_a_mistyped_number_is_named(cell):
    with pytest.raises(InputError, match=f"for January 2000, '{cell}',"):
        table([cell, 100.5, 100.7, 101.5]).series()
    with pytest.raises(InputError, match=f"for March 2000, '{cell}',"):
        table([100.5, 100.7, cell, 101.5]).series()


@pytest.mark.parametrize(
    ("cells", "separator"), [(["998", "1.002"], ";"), (["21,480", "21,620"], "\t")]
)
def test_decimals_or_thousands_is_asked(cells, separator):
    with pytest.raises(InputError) as raised:
        table(cells, separator=separator)
    assert raised.value.field == "decimal"
    read = [table(cells, separator=separator, decimal=m).frame().iloc[1, 0] for m in ".,"]
    assert max(read) == pytest.approx(1000 * min(read))


def test_a_decimal_comma_among_commas_is_refused():
    with pytest.raises(InputError, match="'100,5' were one number"):
        read_table(b"date,value\n2020-01,100,5\n2020-02,101\n2020-03,101,5\n")


CPI = bundled_series()["CPIAUCSL"].values.dropna()[-120:]
YEARLY = (100 * CPI.pct_change(12)).dropna().round(1)
RUNAWAY = 0.001 * np.exp(np.random.default_rng(0).uniform(0.02, 0.5, 60).cumsum())


@pytest.mark.parametrize(
    ("values", "heading", "units"),
    [
        (CPI, "x", "index"),
        (CPI, "Inflation", "index"),
        (CPI, "HICP at constant tax rates", "index"),
        (CPI / 250, "x", "index"),
        (RUNAWAY, "x", "index"),
        ([5.0] * 20, "x", "index"),
        (YEARLY, "CPI", "rate"),
        (YEARLY - 2, "Overall index", "rate"),
        (np.linspace(50, 290, 24).round(1), "Variación interanual", "rate"),
        (bundled_series()["CPIAUCSL"].inflation(), "x", "rate"),
    ],
)
def test_index_or_rate(values, heading, units):
    series = table(list(values), heading).series()
    assert series.units == units
    assert any("read as rates" in note for note in series.notes) == (units == "rate")


def test_index_or_rate_is_asked_when_nothing_tells():
    doubtful = table([60.1, 85.5, 40.2, 72.9, 55.0, 38.4])
    with pytest.raises(InputError) as raised:
        doubtful.series()
    assert raised.value.field == "units"
    assert doubtful.series(units="rate").units == "rate"


@pytest.mark.parametrize("stray", [0, -101.5])
def test_a_stray_value_leaves_an_index_an_index(stray):
    values = prices(count=10).tolist()
    values[4] = stray
    with pytest.raises(InputError, match=r"must be positive.*2000-05"):
        table(values).series().inflation()


@pytest.mark.parametrize(
    ("heading", "offset", "units"),
    [("x", 0, "change"), ("Change on previous month", 0, None), ("Previous month=100", 100, None)],
)
def test_changes_give_the_inflation_of_their_index(heading, offset, units):
    changes = (100 * CPI.pct_change()).dropna()
    series = table(list(changes + offset), heading).series(units=units)
    np.testing.assert_allclose(series.inflation(), 1200 * np.diff(np.log(CPI)), atol=1e-9)


def test_an_index_on_the_previous_year_is_a_rate():
    series = table(list(YEARLY + 100), title="Same month of the previous year = 100").series()
    assert series.units == "rate"
    np.testing.assert_allclose(series.values, YEARLY, atol=1e-12)


def test_a_fixed_base_is_no_moving_one():
    series = table(list(CPI), title="Index and change on previous month, 2015=100").series()
    assert (series.units, series.values.tolist()) == ("index", list(CPI))


def test_one_stray_byte_does_not_change_the_encoding():
    read = read_table(delimited([["", "Énergie, Côte-d'Azur, été"], *prices().items()]) + b"\xa9")
    assert read.columns[0].label == "Énergie, Côte-d'Azur, été"
    assert "not UTF-8" in read.notes[0]


def several(*labels):
    return read_table(
        delimited([["", *labels], *([p, *[v] * len(labels)] for p, v in prices().items())])
    )


@pytest.mark.parametrize(
    ("wanted", "label"),
    [
        (None, "All items"),
        ("all ITEMS", "All items"),
        ("energy less", "All items less energy"),
        ("DE", "Sweden, DE"),
        ("hous", "Housing"),
        ("cafe", "Café"),
        ("Food (2)", "Food (2)"),
    ],
)
def test_choosing_by_label(wanted, label):
    labels = ("Food", "All items less energy", "All items", "Sweden", "Sweden, DE", "Housing")
    series = several(*labels, "Café", "Food").series(wanted)
    assert series.title == label
    assert any("main one" in note for note in series.notes) == (wanted is None)


@pytest.mark.parametrize("wanted", [None, "CPI", "PCE"])
def test_an_unclear_choice_lists_the_candidates(wanted):
    with pytest.raises(InputError, match="'CPI north', 'CPI south'") as raised:
        several("CPI north", "CPI south").series(wanted)
    assert raised.value.field == "column"


def test_markup_in_a_label_stays_as_it_is():
    assert several("<b>=1+1</b>").series().title == "<b>=1+1</b>"
