import math

import numpy as np
import pandas as pd
import pytest

from core.data.sources.bundle import bundled_series
from core.data.surveys import FORECASTS, available_indexes, read_survey_table, survey_table
from core.errors import InputError
from tests.tables import workbook


def survey(variable, values):
    headings = ["YEAR", "QUARTER", *(f"{variable}{n}" for n in range(1, 7))]
    return [headings, *([2020, quarter, *values] for quarter in (1, 2, 3))]


LEVELS = workbook(Mean_Level=survey("PGDP", [100, 101, 103, 106, 110, 115]))
RATES = workbook(CPI=survey("CPI", [9, 1, 2, 3, 4, 5]), PCE=survey("PCE", [9, 5, 4, 3, 2, 1]))
RELEASES = workbook(
    DATA=[
        ["Price Index for GNP/GDP (P)"],
        [],
        ["Date", "First", "Second", "Third", "Most_Recent"],
        ["2019:Q4", 1.0, 2.0, 3.0, 4.0],
        ["2020:Q1", 1.1, "#N/A", 3.1, 4.1],
        ["2020:Q2", 1.2, 2.2, 3.2, 4.2],
    ]
)


def test_row_t_holds_the_survey_of_the_next_quarter():
    table = survey_table({"a": LEVELS, "b": RELEASES}, "gdp")
    assert list(table) == ["inflation", *FORECASTS]
    assert table.index.equals(pd.period_range("2019Q4", "2020Q2", freq="Q"))
    np.testing.assert_allclose(table["inflation"], 100 * np.log([1.02, 1.031, 1.022]))
    assert table["spf_1"].iloc[0] == pytest.approx(400 * math.log(101 / 100))
    assert table["spf_5"].iloc[0] == pytest.approx(400 * math.log(115 / 110))
    assert "second release" in table.attrs["notes"][0]


def test_workbooks_are_known_by_their_content():
    workbooks = {"x": RATES, "y": LEVELS, "broken.xlsx": b"PK\x03\x04"}
    assert available_indexes(workbooks) == ("gdp", "cpi", "pce")
    table = survey_table(workbooks, "pce", bundled_series()["CPIAUCSL"])
    np.testing.assert_allclose(
        table[FORECASTS].iloc[0], 100 * np.log([1.05, 1.04, 1.03, 1.02, 1.01])
    )
    assert "'broken.xlsx' was left out" in table.attrs["notes"][-1]


@pytest.mark.parametrize(
    ("workbooks", "index", "message"),
    [
        ({"a": LEVELS}, "cpi", "mean_CPI_level.xlsx .* Philadelphia Fed"),
        ({"a": LEVELS}, "gdp", "PQvQd.xlsx .* GDPDEF"),
        ({"median_PGDP_level.xlsx": LEVELS}, "gdp", "medians"),
        ({}, "ppi", "choose from gdp, cpi, pce"),
    ],
)
def test_what_is_missing_is_named(workbooks, index, message):
    with pytest.raises(InputError, match=message):
        survey_table(workbooks, index)


def test_a_users_own_table():
    text = (
        "date;inflation;SPF_h1;spf_2;spf3;spf_4;spf_5\n2020Q3;1,5;2;3;4;5;6\n2020Q1;2,5;2;3;4;5;\n"
    )
    text += "2020Q4;1,5;2;3;4;5;6\n"
    table = read_survey_table(text.encode())
    assert table.loc["2020Q3"].tolist() == [1.5, 2, 3, 4, 5, 6]
    assert table.loc["2020Q2"].isna().all()
    with pytest.raises(InputError, match="no values under spf_4"):
        read_survey_table(text.replace("spf_4", "other").encode())


@pytest.mark.slow
@pytest.mark.parametrize(
    ("index", "file", "last"),
    [("gdp", "mn2020_gdpd.csv", "2025Q4"), ("cpi", "mn2020_cpi.csv", "2024Q1")],
)
def test_workbooks_give_mertens_and_nasons_table(shared, index, file, last):
    needed = {"gdp": ["meanGrowth_2026Q1.xlsx", "PQvQd.xlsx"], "cpi": ["mean_CPI_level.xlsx"]}
    folder = shared.folder("data/surveys", file, *needed[index])
    published = read_survey_table(folder / file)
    plain = pd.read_csv(folder / file, index_col=0)
    np.testing.assert_array_equal(published, plain)

    workbooks = {f"file {i}": path for i, path in enumerate(folder.glob("*.xlsx"))}
    table = survey_table(workbooks, index, bundled_series()["CPIAUCSL"] if index == "cpi" else None)
    assert (table.index[0], table.index[-1]) == (published.index[0], pd.Period(last))
    common = table.loc[published.index]
    np.testing.assert_allclose(common[FORECASTS], published[FORECASTS], atol=1e-11)
    # Inflation is of another vintage than theirs, but of the same quarter.
    errors = [(table["inflation"].shift(k) - published["inflation"]).abs() for k in (-1, 0, 1)]
    assert 3 * errors[1].mean() < min(errors[0].mean(), errors[2].mean())
