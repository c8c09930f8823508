"""Files as their publishers serve them, against the readings in the reference folder."""

import csv

import pandas as pd
import pytest

from core.data.reader import read_table
from core.errors import InputError

CASES = [
    ("fred_old_CPIAUCNS.csv", None, "index"),
    ("fred_new_CPIAUCSL.csv", None, "index"),
    ("fred_new_CPIAUCSL.xlsx", None, "index"),
    ("alfred_GDPCTPI.xls", None, "index"),
    ("alfred_graph_PAYEMS_dots.csv", None, "rate"),
    ("alfred_graph_PAYEMS_dots.csv", "20220107", "rate"),
    ("bls_viewer_CUUR0000SA0.xlsx", None, "index"),
    ("bls_viewer_CUUR0000SA0.xlsx", "CUUR0000SA0", "index"),
    ("ons_CPIH_L522.csv", None, "index"),
    ("ons_CPIH_L522.csv", "L522", "index"),
    ("ecb_portal_HICP_CZ.csv", None, "rate"),
    ("eurostat_tec00118.tsv", "DE", "rate"),
    ("statcan_1810000401-eng.csv", None, "index"),
    ("statcan_1810000401-eng.csv", "All-items", "index"),
    ("statcan_1810000401-eng.csv", "All-items, Canada", "index"),
    ("statcan_1810000401_databaseLoadingData.csv", None, "index"),
    ("statcan_1810000401_databaseLoadingData.csv", "All-items", "index"),
    ("statcan_1810000401_databaseLoadingData.csv", "Ontario All-items", "index"),
    ("destatis_61111-0002.csv", None, "index"),
    ("destatis_61111-0002.csv", "Consumer price index", "index"),
    ("destatis_61111-0002.csv", "2015=100", "index"),
    ("worldbank_FP.CPI.TOTL.ZG.csv", "TUR", "rate"),
    ("bea_table_2_1.csv", None, "index"),
    ("bea_table_2_1.csv", "personal income", "index"),
    ("bls_flat_CUUR0000SA0_excerpt.txt", None, "index"),
    ("bls_flat_CUUR0000SA0_excerpt.txt", "CUUR0000SA0", "index"),
    ("eurostat_sdmx_prc_hicp_minr_excerpt.csv", "Germany", "index"),
    ("eurostat_sdmx_prc_hicp_minr_excerpt.csv", "Germany index", "index"),
    ("eurostat_sdmx_prc_hicp_minr_excerpt.csv", "Germany, Index, 2025=100", "index"),
]


@pytest.fixture(scope="module")
def expected(shared):
    with (shared / "files" / "expected.csv").open(encoding="utf-8") as file:
        return {row["file"]: row for row in csv.DictReader(file)}


def test_every_file_has_a_case(expected):
    assert {name for name, _, _ in CASES} == set(expected)


@pytest.mark.parametrize(("name", "column", "units"), CASES)
def test_reads_as_expected(shared, expected, name, column, units):
    series = read_table(shared / "files" / name).series(column)
    row, values = expected[name], series.values
    assert (series.frequency, series.units) == (row["frequency"], units)
    assert values.index[0] == pd.Period(row["first_date"], values.index.freq)
    assert values.index[-1] == pd.Period(row["last_date"], values.index.freq)
    assert values.iloc[0] == float(row["first_value"])
    assert values.iloc[-1] == float(row["last_value"])
    assert values.count() == int(row["nobs"])


@pytest.mark.parametrize(
    "name",
    [
        "eurostat_tec00118.tsv",
        "worldbank_FP.CPI.TOTL.ZG.csv",
        "eurostat_sdmx_prc_hicp_minr_excerpt.csv",
    ],
)
def test_no_country_is_chosen_for_the_user(shared, name):
    with pytest.raises(InputError, match="choose a column") as raised:
        read_table(shared / "files" / name).series()
    assert raised.value.field == "column"
