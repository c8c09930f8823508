import shutil

import pytest

import core
from core.models.sticky import simulated_economy
from tests.command_line import answer, output, refusal

QUICK = "fit sticky --particles 200 --runs 2"


def test_a_table_of_ones_own_gives_the_numbers_of_core(tmp_path):
    table, _ = simulated_economy(quarters=40)
    path = tmp_path / "simulated.csv"
    table.rename(columns=lambda name: name.replace("spf_", "spf_h")).to_csv(
        path, index_label="date"
    )
    facts = answer(QUICK, "--variant m1 --seed 4 --file", path)
    expected = core.StickyInformation("m1", particles=200, runs=2, seed=4).fit(table)
    assert facts["loglik"] == pytest.approx(expected.loglik)
    assert facts["loglik_se"] > 0
    assert facts.keys() >= expected.to_dict().keys()
    assert "simulated.csv" in output(QUICK, "--file", path)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("options", "start", "workbook"),
    [
        ("", "1968Q3", "mean_PGDP_level.xlsx"),
        ("--index cpi", "1981Q2", "mean_CPI_level.xlsx"),
        ("--series CPIAUCSL", "1981Q2", "mean_CPI_level.xlsx"),
    ],
)
def test_the_workbooks_in_the_data_folder(shared, tmp_path, options, start, workbook):
    for name in (workbook, *(["PQvQd.xlsx"] if "PGDP" in workbook else [])):
        shutil.copy(shared / "data" / "surveys" / name, tmp_path)
    facts = answer(QUICK, options, "--end 1990 --data-dir", tmp_path)
    assert (facts["start"], facts["end"]) == (start, "1990Q4")
    assert workbook in facts["source"]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("", "mean_PGDP_level.xlsx"),
        ("--index pce", "mean_PCE_level.xlsx"),
        ("--series CPILFESL", "--index"),
        ("--variant m9", "--variant"),
        ("--file x.csv --column y", "--column does not apply"),
    ],
)
def test_it_says_what_it_needs(options, words):
    assert words in refusal(QUICK, options)
