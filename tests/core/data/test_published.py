"""The reference values are those of the BLS's news releases, which give one decimal."""

from dataclasses import replace

import pytest

import core
from core.data.published import published_changes
from tests.command_line import answer, output


def changes(id, end, **options):
    return core.prepare(core.DataRequest(id, end=end, **options)).changes.iloc[-1]


@pytest.mark.parametrize(
    ("id", "end", "on_year"),
    [
        ("CPIAUCSL", "2022-06", 9.1),
        ("CPIAUCSL", "2009-07", -2.1),
        ("CPIAUCSL", "1980-03", 14.8),
        ("CPILFESL", "2022-09", 6.6),
        ("CPIENGSL", "2022-06", 41.6),
        ("CPIUFDSL", "2022-08", 11.4),
        ("CUSR0000SAH1", "2023-03", 8.2),
    ],
)
def test_the_change_on_the_year_is_the_one_published(id, end, on_year):
    latest = changes(id, end)
    assert (round(latest["change_on_year"], 1), latest["unadjusted"]) == (on_year, True)


def test_the_change_on_the_month_is_from_the_adjusted_index():
    assert round(changes("CPIAUCSL", "2022-06")["change_on_period"], 1) == 1.3


def test_a_bridged_month_has_no_published_change():
    latest = changes("CPIAUCSL", "2025-11")
    assert latest.isna().tolist() == [True, False, False]


def test_another_series_under_the_same_id_keeps_its_own_changes():
    cpi = core.load("CPIAUCSL")
    own = replace(cpi, values=cpi.values**1.1)
    latest = published_changes(own, core.load("CPIAUCNS")).loc["2022-06"]
    assert latest["change_on_year"] == 100 * (own.values["2022-06"] / own.values["2021-06"] - 1)


def test_data_show_gives_the_latest_changes():
    adjusted, raw = (core.load(id).values for id in ("CPIAUCSL", "CPIAUCNS"))
    assert answer("data show CPIAUCSL")["latest"] == {
        "period": str(raw.index[-1]),
        "change_on_period": pytest.approx(100 * (adjusted.iloc[-1] / adjusted.iloc[-2] - 1)),
        "change_on_year": pytest.approx(100 * (raw.iloc[-1] / raw.iloc[-13] - 1)),
    }
    assert "Change on the year" in output("data show PCEPI")
    assert answer("data show TB3MS")["latest"]["change_on_year"] is None


def test_python_says_that_data_is_stale_as_the_command_does(tmp_path):
    path = tmp_path / "old.csv"
    core.load("CPIAUCNS").values["2000":"2015"].to_csv(path)
    y, model = core.read_table(path).series().inflation(), core.AdaptiveLeastSquares()
    notes = model.fit(y).notes
    assert list(notes) == answer("fit als --file", path)["notes"]
    assert any("The data ends in December 2015" in note for note in notes)
    assert not any("The data ends" in note for note in model.fit(y[:"2014"]).notes)
