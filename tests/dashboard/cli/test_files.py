"""Publishers' files through the command line, against the readings in the reference folder."""

import csv
import math
import os
from pathlib import Path
from typing import get_args

import pandas as pd
import pytest

import core
from core.data.reader import FileUnits
from dashboard.inputs import snapshots
from dashboard.inputs.series_view import UNITS
from tests.command_line import answer, refusal
from tests.tables import delimited

COLUMNS = {
    "eurostat_tec00118.tsv": "DE",
    "worldbank_FP.CPI.TOTL.ZG.csv": "TUR",
    "eurostat_sdmx_prc_hicp_minr_excerpt.csv": "Germany",
}


def rows_of(folder):
    """Without the folder there is one empty case, which the fixture then skips."""
    path = Path(os.environ.get("INFLATION_LAB_SHARED", ""), folder, "expected.csv")
    rows = csv.DictReader(path.read_text("utf-8").splitlines()) if path.is_file() else [{}]
    return pytest.mark.parametrize("row", list(rows), ids=lambda row: row.get("file"))


def shown(path, column):
    return answer("data show", path, ["--column", column] if column else [])


@rows_of("files")
def test_a_file_as_served(shared, row):
    facts = shown(shared / "files" / row["file"], COLUMNS.get(row["file"]))
    dates = [
        str(pd.Period(row[key], pd.Period(facts["end"]).freq))
        for key in ("first_date", "last_date")
    ]
    assert [facts["frequency"], facts["start"], facts["end"]] == [row["frequency"], *dates]
    for key in ("first_value", "last_value", "nobs"):
        assert facts[key] == float(row[key])


@pytest.mark.slow
@rows_of("files/faults")
def test_a_file_in_its_own_units(shared, row):
    path, column = shared / "files" / "faults" / row["file"], row["column"] or None
    facts = shown(path, column)
    assert facts["frequency"] == row["frequency"]
    assert (facts["start"], facts["end"]) == (row["first_date"], row["last_date"])
    overlap = any("12-month rates" in note for note in facts["notes"])
    assert overlap == (row["kind"] in ("change_on_year", "previous_year_100"))
    published = float(row["last_published"].replace(",", "."))
    published -= 100 * row["kind"].endswith("_100")
    latest = facts["latest"]
    if row["kind"] != "year_to_date":
        figure = latest["change_on_year" if overlap else "change_on_period"]
        assert (facts["last_value"] if row["kind"] == "index" else figure) == pytest.approx(
            published
        )
    if overlap:
        assert latest["change_on_period"] is None
    else:
        rates = core.prepare(core.DataRequest(file=path, column=column)).y
        assert rates.iloc[-1] == pytest.approx(float(row["last_rate"]), abs=5e-5)


def test_chained_changes_give_the_change_on_the_year(tmp_path):
    changes = [0.4, -0.1, 0.3, 0.9] * 3
    rows = ([f"2023-{n:02}", change] for n, change in enumerate(changes, 1))
    (tmp_path / "x.csv").write_bytes(delimited([["", "m/m"], *rows]))
    on_year = 100 * (math.prod(1 + change / 100 for change in changes) - 1)
    assert shown(tmp_path / "x.csv", None)["latest"]["change_on_year"] == pytest.approx(on_year)


@pytest.fixture
def doubtful(tmp_path):
    path = tmp_path / "x.csv"
    path.write_bytes(delimited([f"2023-{n:02}", 3 + n * 7 % 5 / 2] for n in range(1, 13)))
    return path


def test_doubt_names_each_reading_and_the_flag(doubtful):
    message = refusal("data show", doubtful)
    assert all(text in message for text in ("'change'", "'rate'", "in the year to", "--units"))


@pytest.mark.parametrize("units", get_args(FileUnits))
def test_all_units_can_be_chosen_and_survive_an_upload(doubtful, units):
    series = core.read_table(doubtful).series(units=units)
    assert answer("data show", doubtful, "--units", units)["last_value"] == series.values.iloc[-1]
    assert snapshots.decode(snapshots.encode(series)).rate_span == series.rate_span
    assert units in UNITS
