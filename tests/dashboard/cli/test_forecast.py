import numpy as np
import pandas as pd
import pytest

import core
from core.data import folder, saving
from core.data.series_key import SeriesKey
from core.data.sources.fred_file import csv_of
from tests.command_line import answer, output, refusal
from tests.forecasters import vintage_table

CPI = "--offline --series CPIAUCSL"


@pytest.fixture
def file(tmp_path):
    """The headline's column has a catalogued name, which must not bring in that series' core."""
    columns = {"CPIAUCSL": "CPIAUCSL", "underlying": "CPILFESL"}
    table = pd.DataFrame({name: core.load(id).values for name, id in columns.items()})
    table.loc["2010":"2016-06"].to_csv(tmp_path / "both.csv", index_label="date")
    table.loc["2010":"2016-06", "underlying"].to_csv(tmp_path / "core.csv", index_label="date")
    return tmp_path / "both.csv"


def test_the_forecast_is_the_records_at_that_origin_in_percent():
    found = answer("forecast --start 2010 --end 2020-04 --seed 3", CPI)
    record = answer("evaluate --models pool --data-from 2010 --end 2020-04 --seed 3", CPI)
    scored = record["models"]["pool"]["forecasts"][-1]
    assert found["origin"] == scored["origin"] == "2020-04"
    for band, value in found["next_year_log"].items():
        assert value == pytest.approx(scored[band], rel=1e-12)
        assert found["next_year"][band] == pytest.approx(100 * np.expm1(value / 100))
    assert [row["year"] for row in found["calendar"]] == [2020, 2021, 2022]
    weights = {name: member["weight"] for name, member in found["members"].items()}
    assert weights == record["models"]["pool"]["weights"]
    assert list(weights) == ["als-sv", "trend-gap", "core-trend"]
    assert found["record"]["end"] == "2019-04"
    assert "data pull survey" in found["notes"][-1]


@pytest.mark.slow
def test_a_files_core_is_a_column_or_a_second_file(file):
    own = "--column CPIAUCSL --file", file
    alone = answer("forecast", *own)
    assert list(alone["members"]) == ["als-sv", "trend-gap"]
    by_column = answer("forecast --core-column underlying", *own)["next_year"]
    assert (
        by_column == answer("forecast --core-file", file.with_name("core.csv"), *own)["next_year"]
    )
    named = "forecast --start 2010-02 --end 2016-06"
    assert by_column == pytest.approx(answer(named, CPI)["next_year"])
    assert alone["next_year"] == pytest.approx(answer(named, CPI, "--no-core")["next_year"])
    fit = answer("fit core-trend --core-column underlying", *own)
    assert fit["long_run"] == pytest.approx(
        answer("fit trend-gap --column underlying --file", file)["long_run"]
    )
    assert "Q4 on Q4" in output("forecast", *own)


def test_the_survey_joins_unless_it_is_left_out(shared):
    at = "forecast --start 2012 --end 2019-05 --series PCEPI --offline --data-dir"
    surveys = shared.folder("data/surveys", "mean_CPI_level.xlsx")
    assert 1.5 < answer(at, surveys)["members"]["survey"]["median"] < 2.2
    found = answer(at, surveys, "--no-survey")
    assert list(found["members"]) == ["als-sv", "trend-gap"]
    assert "data pull PCEPILFE" in found["notes"][-1]


def test_a_table_of_vintages_or_the_last_pull_shows_the_revisions(tmp_path):
    prices = core.load("CPIAUCSL").values.loc["2010":"2016-06"]
    (table := tmp_path / "table.csv").write_text(vintage_table(prices, "2016-03"))
    from_table = answer("forecast --as-of 2016-07 --file", table)["change"]
    assert from_table["revisions"] < 0
    for date in ("2016-06", "2016-07"):
        values = core.read_vintages(table).as_of(date).values
        saving.keep_previous(folder.Folder(tmp_path), SeriesKey("PRICES"), values.index[-1])
        (tmp_path / "PRICES.csv").write_bytes(csv_of("PRICES", values))
    pulled = answer("forecast --offline --series PRICES --data-dir", tmp_path)["change"]
    assert pulled == pytest.approx(from_table)


@pytest.mark.parametrize(
    ("command", "words"),
    [
        (f"forecast {CPI} --core-column x", "--core-file"),
        (f"forecast {CPI} --core-file missing.csv", "--core-file"),
        (f"forecast {CPI} --no-core --core-file x.csv", "--no-core"),
        (f"forecast {CPI} --core CPIAUCSL", "headline itself"),
        (f"forecast {CPI} --start 2020-01 --end 2020-05", "too short"),
        ("fit core-trend --offline --series CPIENGSL", "--core-column"),
        ("fit core-trend --offline --series PCEPI", "PCEPILFE"),
        (f"evaluate {CPI} --models core-trend --no-core", "needs core"),
        (f"report {CPI} --page explore --no-core", "--no-core"),
    ],
)
def test_bad_input_names_its_cure(command, words):
    assert words in refusal(command)
