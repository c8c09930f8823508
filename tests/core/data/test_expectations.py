"""Measures of expected inflation: their files, their dates and their refusals."""

import numpy as np
import pandas as pd
import pytest
from python_calamine import CalamineWorkbook

import core
from core.data.expectations import own_measure
from core.data.finder import Finder
from core.data.library import Library
from core.data.prepare import prepare_with
from core.data.sources.bundle import bundled_series
from core.data.survey_dates import release_months
from core.data.update import update_data
from core.data.us_expectations import MEASURES, find_measures
from core.errors import InputError
from tests.expecting import fill_folder, fred_csv, wandering
from tests.simulated import series


def found_in(folder, id="CPIAUCSL"):
    finder = Finder(Library(folder, offline=True))
    measures, omissions = find_measures(finder, prepare_with(finder, core.DataRequest(series=id)))
    return {each.id: each for each in measures}, omissions


def sheet(path, name=0):
    book = CalamineWorkbook.from_path(str(path))
    return book.get_sheet_by_name(name or book.sheet_names[0]).to_python()


@pytest.mark.slow
def test_the_latest_values_are_the_files(shared):
    folder = shared.folder("data", "series/T5YIFR.csv", "surveys/mean_CPI10_level.xlsx")
    latest = core.expectations(core.DataRequest(series="PCEPI"), data_dir=folder).latest()
    for id, digits in (("EXPINF1YR", 7), ("EXPINF10YR", 7), ("T5YIFR", 10)):
        file = pd.read_csv(folder / f"series/{id}.csv", index_col=0, na_values=".")[id].dropna()
        row = latest.loc[id]
        assert (row["period"], row["known"]) == (file.index[-1][:digits], file.index[-1][:7])
        assert row["value"] == file.iloc[-1]
        month_ends = file.groupby(file.index.str[:7]).last()
        assert row["change"] == pytest.approx(month_ends.diff().iloc[-1])
        assert row["change_on_year"] == pytest.approx(month_ends.diff(12).iloc[-1])
        assert row["percentile"] == pytest.approx(100 * (month_ends < row["value"]).mean(), abs=1.5)
    for id, name in (("SPF_CPI_1", "CPI"), ("SPF_CPI_10", "CPI10")):
        header, *_, last = sheet(folder / f"surveys/mean_{name}_level.xlsx")
        cells = dict(zip(header, last, strict=True))
        rates = [cells[name]] if name == "CPI10" else [cells[f"CPI{n}"] for n in (3, 4, 5, 6)]
        compounded = 100 * (np.prod(1 + np.array(rates) / 100) ** (1 / len(rates)) - 1)
        assert latest.loc[id, "value"] == pytest.approx(compounded, abs=1e-12)
        quarter = pd.Period(year=int(cells["YEAR"]), quarter=int(cells["QUARTER"]), freq="Q")
        assert latest.loc[id, "period"] == str(quarter)
        assert latest.loc[id, "known"] == str(quarter.asfreq("M", "start") + 1)


def test_the_survey_is_dated_by_its_published_release(shared):
    year, released = None, {}
    for line in (shared / "replies/spf_release_dates_excerpt.txt").read_text().splitlines():
        words = line.replace("*", "").split()
        if len(words) in (3, 4) and "/" in words[-1]:
            year = words[0] if len(words) == 4 else year
            released[year + words[-3]] = pd.to_datetime(words[-1], format="%m/%d/%y")
    assert len(released) > 30
    months = release_months(pd.PeriodIndex(list(released), freq="Q"))
    assert list(months) == [day.to_period("M") for day in released.values()]


def test_the_new_york_feds_workbook_is_known_by_its_content(shared, tmp_path):
    workbook = shared / "replies/nyfed_sce_excerpt.xlsx"
    (tmp_path / "any name.xlsx").write_bytes(workbook.read_bytes())
    measures, omissions = found_in(tmp_path)
    month, one, three, *_ = sheet(workbook, "Inflation expectations")[-1]
    assert (list(measures), omissions, month) == (["SCE1YR", "SCE3YR"], (), 202205)
    assert [each.values["2022-05"] for each in measures.values()] == pytest.approx([one, three])
    assert str(measures["SCE1YR"].known()[-1]) == "2022-06"


def test_one_download_brings_every_measure_and_none_is_bundled(publishers, fred, tmp_path):
    days = pd.bdate_range("2020", "2021-03-10")
    for id in ("MICH", "T5YIE", "T10YIE", "T5YIFR"):
        fred.add(id, wandering(days if id != "MICH" else days[days.is_month_start], 1))
    assert found_in(tmp_path) == ({}, ())
    assert not MEASURES.keys() & bundled_series().keys()
    update_data(
        Library(tmp_path, publishers=publishers.publishers(fred.adapter())), ["expectations"]
    )
    measures, omissions = found_in(tmp_path)
    assert (list(measures), omissions) == (list(MEASURES), ())
    daily = measures["T10YIE"]
    assert (daily.last_day, daily.values.iloc[-1]) == ("2021-03-10", wandering(days, 1).iloc[-1])


@pytest.mark.parametrize("seed", range(4))
def test_a_daily_file_gives_each_months_last_value_in_any_order(seed):
    rng = np.random.default_rng(seed)
    values = wandering(pd.bdate_range("2020", periods=rng.integers(60, 200)), seed)
    values[rng.random(len(values)) < 0.2] = np.nan
    values.iloc[-1] = np.nan
    written = pd.concat([values, values.iloc[5:9]]).sort_index(ascending=bool(seed % 2))
    read = core.read_table(fred_csv("x", written).encode()).series(units="rate")
    measure, known = own_measure(read, "5-10"), values.dropna()
    assert list(measure.values) == list(known.groupby(known.index.to_period("M")).last())
    assert (measure.last_day, measure.label) == (f"{known.index[-1]:%F}", "x, 5 to 10 years")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (fred_csv("MICH", wandering(pd.date_range("2020", "2024", freq="MS"), 0) / 100), "percent"),
        ("<html>", "MICH"),
    ],
)
def test_a_damaged_measure_costs_a_note_and_nothing_else(tmp_path, content, cause):
    (fill_folder(tmp_path, ["EXPINF1YR"]) / "MICH.csv").write_text(content)
    measures, [note] = found_in(tmp_path)
    assert list(measures) == ["EXPINF1YR"]
    assert cause in note


def test_us_measures_are_not_set_beside_other_prices(tmp_path):
    fill_folder(tmp_path, ["MICH"])
    index = pd.Series(np.arange(100.0, 200), pd.date_range("2015", periods=100, freq="MS"))
    (tmp_path / "ELSEWHERE.csv").write_text(fred_csv("ELSEWHERE", index))
    assert found_in(tmp_path, "ELSEWHERE") == ({}, ())


def test_a_reading_is_out_before_its_year_ends(monkeypatch):
    monkeypatch.setattr("core.data.expectations.this_month", lambda: pd.Period("2002-03"))
    measure = core.ExpectationMeasure("Yearly", series([2, 3, 4], "Y", "2000"), 1)
    assert list(map(str, measure.known())) == ["2000-12", "2001-12", "2002-03"]


@pytest.mark.parametrize(
    ("values", "options", "cause"),
    [
        ([2, 3], {"horizon_years": 0}, "horizon_years"),
        ([2, 3], {"horizon_years": 1.1}, "whole quarters"),
        ([2, 3], {"horizon_years": 5, "starts_in_years": 5}, "starts_in_years"),
        ([2, 3], {"horizon_years": 1, "index": "HICP"}, "choose from CPI"),
        ([2, 3], {"horizon_years": 1, "timing": "spf"}, "quarterly"),
        ([2, -150], {"horizon_years": 1}, "percent a year"),
        ([np.nan], {"horizon_years": 1}, "percent a year"),
    ],
)
def test_a_measure_that_makes_no_sense_is_refused(values, options, cause):
    with pytest.raises(InputError, match=cause):
        core.ExpectationMeasure("Mine", series(values), **options)
