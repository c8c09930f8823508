import datetime
import pickle

import pandas as pd
import pytest

from core.data.vintages import read_vintages
from core.errors import InputError
from tests.tables import workbook

WIDE = b"""observation_date,PCEPI_20200529,PCEPI_20200430
2020-01-01,110.1,110.1
2020-02-01,110.4,110.3
2020-03-01,110.2,110.0
2020-04-01,109.6,.
"""
PERIODS = b"""observation_date,PCEPI,realtime_start_date,realtime_end_date
2020-01-01,110.1,2020-04-30,
2020-02-01,110.3,2020-04-30,2020-05-28
2020-02-01,110.4,2020-05-29,9999-12-31
2020-03-01,110.0,2020-04-30,2020-05-28
2020-03-01,110.2,2020-05-29,#N/A
2020-04-01,109.6,2020-05-29,.
"""
LONG = b"""vintage,date,PCEPI,CPI
2020-04-30,2020-01,110.1,1
2020-04-30,2020-02,110.3,1
2020-04-30,2020-03,110.0,1
2020-05-29,2020-01,110.1,1
2020-05-29,2020-02,110.4,1
2020-05-29,2020-03,110.2,1
2020-05-29,2020-04,109.6,1
2020-06-10,2020-04,,1
"""


@pytest.mark.parametrize("data", [WIDE, PERIODS, LONG], ids=["wide", "periods", "long"])
def test_each_form_gives_the_same_vintages(data):
    vintages = pickle.loads(pickle.dumps(read_vintages(data, column="PCEPI")))
    assert vintages.dates == (datetime.date(2020, 4, 30), datetime.date(2020, 5, 29))
    assert vintages.as_of("2020-05-28").values.tolist() == [110.1, 110.3, 110.0]
    for date in ("2020-05-29", "2020-05", pd.Period("2020Q2"), pd.Timestamp("2030-01-01")):
        series = vintages.as_of(date)
        assert series.values.tolist() == [110.1, 110.4, 110.2, 109.6]
    assert (series.id, series.units, series.frequency) == ("PCEPI", "index", "monthly")
    assert "2020-05-29" in series.source
    with pytest.raises(InputError, match="first vintage"):
        vintages.as_of("2020-04-29")
    with pytest.raises(InputError, match="not a date"):
        vintages.as_of("2020-13")


def test_real_time_workbook_passes_the_century():
    rows = [["DATE", "P99Q4", "P00Q1"], ["1999:Q2", 104, 104.1], ["1999:Q3", 104.4, 104.5]]
    vintages = read_vintages(workbook(P=[*rows, ["1999:Q4", "#N/A", 105]]))
    assert vintages.dates == (datetime.date(1999, 11, 15), datetime.date(2000, 2, 15))
    assert vintages.as_of("1999Q4").values.to_dict() == {
        pd.Period("1999Q2"): 104,
        pd.Period("1999Q3"): 104.4,
    }


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (LONG, "choose a column from 'PCEPI', 'CPI'"),
        (b"date,CPI\n2020-01,100\n2020-02,101\n", "no vintages"),
        (b"vintage,date,CPI\n", "no values"),
        (b"vintage,date,CPI\nsoon,2020-01,100\n", "'soon' is not a date"),
    ],
)
def test_refusals(data, message):
    with pytest.raises(InputError, match=message):
        read_vintages(data)


@pytest.mark.slow
def test_published_tables(shared):
    path = shared / "data/vintages/fredmd_vintages_long.csv.xz"
    vintages = read_vintages(path, column="PCEPI")
    table = pd.read_csv(path).dropna(subset="PCEPI")
    assert [f"{date:%Y-%m}" for date in vintages.dates] == sorted(set(table["vintage"]))
    for month in ("2003-12", "2024-01"):
        expected = table.loc[table["vintage"] == month, "PCEPI"].tolist()
        assert vintages.as_of(month).values.tolist() == expected

    alfred = read_vintages(shared / "files/alfred_graph_PAYEMS_dots.csv")
    assert len(alfred.dates) == 12
    assert alfred.as_of("2021-10-08").values.iloc[-1] == 194
    assert read_vintages(shared / "files/alfred_GDPCTPI.xls").as_of("1996").values.count() == 146
    real_time = read_vintages(shared / "data/surveys/PQvQd.xlsx")
    assert real_time.as_of("2024Q2").values["2024Q1"] == 124.24
