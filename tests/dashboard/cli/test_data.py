from datetime import date

import pytest

from core.data.catalogue import USUAL_IDS
from tests.command_line import answer, output, refusal, run
from tests.fred_server import KEY, UNREGISTERED_KEY, as_csv, monthly_index


@pytest.fixture
def online(fred, monkeypatch, tmp_path):
    for name, value in fred.environment().items():
        monkeypatch.setenv(name, value)
    monkeypatch.setenv("INFLATION_LAB_DATA_DIR", str(tmp_path / "new"))
    for id in USUAL_IDS:
        fred.add(id, monthly_index(60))
    return fred


def places():
    return {item["id"]: item["where"] for item in answer("data list")["series"]}


def test_list_says_where_each_series_is(online):
    assert "CPIAUCSL" in output("data list")
    assert (places()["PCEPILFE"], places()["PCEPI"]) == ("not local", "bundled")
    assert online.requests == []


def test_show_counts_only_published_values():
    facts = answer("data show CPIAUCSL")
    assert (facts["frequency"], facts["units"], facts["start"]) == ("monthly", "index", "1947-01")
    assert (facts["first_value"], facts["missing"], facts["nobs"]) == (21.48, ["2025-10"], 955)
    assert "October 2025" in output("data show CPIAUCSL")


def test_show_says_whether_the_data_is_stale(tmp_path):
    values = monthly_index(60, f"{date.today().year - 4}-01")[: str(date.today())]
    for name, rows in (("CURRENT", values), ("OLD", values[:-6])):
        (tmp_path / f"{name}.csv").write_bytes(as_csv(name, rows))
        assert answer("data show", name, "--data-dir", tmp_path)["stale"] is (name == "OLD")


def test_show_names_the_flag_that_settles_a_doubt(tmp_path):
    path = tmp_path / "prices.csv"
    path.write_text("date;food;fuel\n2020-01;100,5;90\n2020-02;101,5;91\n2020-03;102;92\n")
    assert "--column" in refusal("data show", path, "--column rent")
    facts = answer("data show", path, "--column food --units index --decimal ,")
    assert (facts["first_value"], facts["end"]) == (100.5, "2020-03")


def test_pull_prepares_a_seminar_without_a_network(online):
    assert "not endorsed or certified" in output("data pull")
    assert {places()[id] for id in USUAL_IDS} == {"folder"}
    assert "saved in the data folder" in answer("fit als --series PCEPI --offline")["source"]
    assert [query["id"] for _, query in online.requests[:6]] == list(USUAL_IDS)


def test_pull_takes_countries_and_reports_in_json(publishers, monkeypatch, tmp_path):
    for name, value in publishers.environment().items():
        monkeypatch.setenv(name, value)
    monkeypatch.setenv("INFLATION_LAB_DATA_DIR", str(tmp_path))
    assert "New: 130 periods from January 2016 to October 2026." in output("data pull Brazil")
    publishers.values = monthly_index(131, "2016-01")[1:]
    (brazil,) = answer("data pull brazil")["series"]
    assert (brazil["id"], brazil["status"], brazil["new"]) == ("CPI_BRA", "updated", ["2026-11"])
    assert answer("data show Brazil --offline")["nobs"] == 131
    assert "International Monetary Fund" in answer("data show Japan")["source"]
    countries = {item["title"]: item["where"] for item in answer("data list --countries")["series"]}
    assert (countries["Brazil"], countries["Japan"]) == ("folder", "not local")


def test_pull_saves_what_it_can(online):
    status, out, err = run("data pull NOSUCH PCEPI")
    assert (status, err.count("\n")) == (2, 1)
    assert "NOSUCH" in err
    assert "PCEPI.csv" in out


def test_pull_offline_or_with_a_bad_key_stops_at_once(online, monkeypatch):
    assert "offline" in refusal("data pull --offline")
    monkeypatch.setenv("FRED_API_KEY", UNREGISTERED_KEY)
    message = refusal("data pull")
    assert "FRED_API_KEY" in message
    assert UNREGISTERED_KEY not in message
    assert len(online.requests) == 1


def test_a_vintage_from_a_file(tmp_path):
    path = tmp_path / "vintages.csv"
    path.write_text(
        "date,P_20200415,P_20200515\n"
        "2020-01,100,100\n2020-02,101,101\n2020-03,102,102.5\n2020-04,,103\n"
    )
    assert answer("data show", path, "--as-of 2020-05-01")["last_value"] == 102


def test_a_vintage(online, monkeypatch):
    online.add("PCEPI", monthly_index(30), released="2002-08-01")
    monkeypatch.setenv("FRED_API_KEY", KEY)
    output("data pull PCEPI --as-of 2002-09-01")
    assert answer("data show PCEPI --as-of 2002-09-01 --offline")["end"] == "2002-06"


def test_show_takes_a_listed_id_with_a_dot_for_an_id(tmp_path):
    (tmp_path / "my.cpi.csv").write_text("date,CPI\n2020-01,100\n2020-02,100.2\n2020-03,100.5\n")
    assert answer("data show MY.CPI --offline --data-dir", tmp_path)["last_value"] == 100.5
