import numpy as np
import pytest

import core
from tests.command_line import answer, output, refusal
from tests.forecasters import use_forecasters, vintage_table

CPI = "evaluate --offline --series CPIAUCSL"


@pytest.fixture
def vintages(tmp_path):
    file = tmp_path / "my_vintages.csv"
    file.write_text(vintage_table(core.load("CPIAUCSL").values.loc["2010":"2017-03"], "2016-10"))
    return file


def test_start_and_end_bound_the_origins_and_later_data_scores_them():
    found = answer(CPI, "--models als --start 2019-03 --end 2019-08 --horizon 6")
    assert (list(found["models"]), found["data"], found["survey"]) == (["als"], "revised", None)
    als, y = found["models"]["als"], core.load("CPIAUCSL").inflation()
    assert [f["origin"] for f in als["forecasts"]] == [f"2019-0{month}" for month in range(3, 9)]
    assert als["forecasts"][-1]["outcome"] == pytest.approx(y["2019-09":"2020-02"].mean())
    errors = [f["median"] - f["outcome"] for f in als["forecasts"]]
    assert als["rmse"] == pytest.approx(np.sqrt(np.mean(np.square(errors))))
    assert als["relative_rmse"] == pytest.approx(als["rmse"] / found["benchmark"]["rmse"])
    assert als["crps"] > 0 <= als["coverage90"]


def test_the_summary_names_the_pool_and_says_that_the_data_was_revised(monkeypatch):
    use_forecasters(monkeypatch)
    text = output(CPI, "--frequency quarterly --data-from 2010 --data-to 2022")
    assert "Origins 2015Q4 to 2022Q4" in text
    assert "equal mixture of als-sv with stationary futures, trend-gap and core-trend" in text
    assert "2020-2021" in text
    learned = output(CPI, "--frequency quarterly --data-from 2010 --pool learned")
    assert "The pool combines als, learning." in learned
    assert "Revised data was used" in text


def test_a_table_of_vintages_is_recognised_as_a_file_or_in_the_folder(vintages):
    found = answer("evaluate --models als --horizon 1 --file", vintages)
    assert (found["data"], found["start"], found["end"]) == ("vintages", "2016-10", "2017-03")
    in_folder = "evaluate --models als --horizon 1 --series PRICES --vintages --data-dir"
    assert answer(in_folder, vintages.parent) == found
    assert answer("evaluate --models als --as-of 2017-02 --file", vintages)["data"] == "revised"


def test_the_professionals_join_where_their_workbook_is_present(shared):
    folder = shared.folder("data/surveys", "mean_CPI_level.xlsx")
    found = answer(CPI, "--models als --start 2015 --end 2016 --data-dir", folder)
    assert [f["origin"] for f in found["survey"]["forecasts"]][:2] == ["2015-03", "2015-06"]
    assert all(1.5 < f["median"] < 2.6 for f in found["survey"]["forecasts"])


@pytest.mark.parametrize(
    ("options", "flag"),
    [
        ("--models als,sticky", "--models"),
        ("--horizon 0", "--horizon"),
        ("--start 2050", "--start"),
        ("--data-from 2050", "--data-from"),
        ("--data-to soon", "--data-to"),
        ("--data-to 1900", "--data-to"),
        ("--vintages", "--vintages"),
    ],
)
def test_bad_input_names_its_flag(options, flag):
    assert flag in refusal(CPI, options)
