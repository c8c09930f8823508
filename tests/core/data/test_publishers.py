import json
import threading
import time

import numpy as np
import pandas as pd
import pytest

import core
from core.data import catalogue
from core.data.library import Library
from core.data.series_key import NotLocal
from core.data.sources import bls, philadelphia
from core.data.sources.fred import Fred
from core.data.sources.service import ADDRESSES, Connection
from core.data.sources.transport import Transport
from core.errors import InputError
from dashboard.settings import Settings
from tests.fred_server import KEY, QUICK, as_csv, monthly_index
from tests.publisher_server import workbook
from tests.pulling import pulled

# For each service, something that it is asked for, and what must fail before that.
SERVED = {
    "bea": ("PCEPILFE", "Bureau of Economic Analysis", None),
    "bls": ("CPIAUCSL", "Bureau of Labor Statistics", None),
    "philadelphia": ("Mean_CPI_Level.xlsx", "Philadelphia", None),
    "cleveland": ("EXPINF10YR", "Cleveland", None),
    "newyork": ("SCE3YR", "New York", None),
    "ecb": ("HICP_EA_SA", "European Central Bank", None),
    "eurostat": ("HICP_EA", "Eurostat, through its", "/ecb/"),
    "imf": ("New Zealand", "International Monetary Fund", None),
    "bis": ("Brazil", "Bank for International Settlements", "/imf/"),
}


@pytest.fixture
def make(publishers, tmp_path):
    return lambda **limits: Library(tmp_path, publishers=publishers.publishers(**limits))


@pytest.fixture(params=SERVED)
def service(request, publishers):
    if first := SERVED[request.param][2]:
        publishers.replies[first] = (404, b"")
    return request.param


def refusal(action, *arguments):
    with pytest.raises(InputError) as caught:
        action(*arguments)
    assert "\n" not in str(caught.value)
    return str(caught.value)


def test_every_address_has_a_setting_and_is_sealed():
    settings = Settings()
    urls = [getattr(settings, name) for name in Settings.model_fields if name.endswith("_url")]
    assert len(urls) == len(ADDRESSES) + 2
    assert all(str(url).startswith("http://127.0.0.1:") for url in [*urls, *ADDRESSES.values()])


def test_a_good_reply_is_saved_and_credits_who_served_it(make, publishers, service):
    id, publisher, _ = SERVED[service]
    saved = make().pull(id)
    assert publishers.asked()[-1] == service
    assert publisher in saved.source
    if service != "philadelphia":
        series = core.load(id, saved.path.parent)
        assert publisher in series.source
        expected = publishers.values.to_period("M") / (
            50 if service in ("cleveland", "newyork") else 1
        )
        if service == "imf":
            expected = expected.resample("Q").mean().round(3)
        np.testing.assert_allclose(series.values["2017":], expected["2017":], rtol=1e-11)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("how", "words"),
    [
        ("html", "web page"),
        ("zip", "zip archive"),
        ("empty", "empty reply"),
        ("garbage", "unreadable"),
        ("403", "HTTP 403"),
        ("cut", "broke off"),
        ("silent", "in time"),
    ],
)
def test_a_failure_is_named_and_the_last_good_data_stays(make, publishers, service, how, words):
    id, _, first = SERVED[service]
    folder = make().pull(id).path.parent
    before = {path: path.read_bytes() for path in folder.iterdir()}
    publishers.fail(None, times=bool(first))
    publishers.fail(how)
    library = make(attempts=1, timeout=0.3 if how == "silent" else 5)
    assert words in refusal(library.pull, id)
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


@pytest.mark.parametrize(
    ("id", "part", "file", "period", "value"),
    [
        ("PCEPI", "/bea/", "bea_NipaDataM_excerpt.txt", "2026-07", 131.659),
        ("PCEPILFE", "/bea/", "bea_NipaDataM_excerpt.txt", "2016-01", 97.567),
        ("HICP_EA", "/ecb/", "ecb_HICP_U2_INX.csv", "2026-09", 104.31),
        ("United Kingdom", "/imf/", "imf_CPI_GBR_USA.csv", "2024-03", 131.6),
    ],
)
def test_real_replies(make, publishers, shared, id, part, file, period, value):
    publishers.replies[part] = (200, (shared / "replies" / file).read_bytes())
    assert pulled(make(), id).values[period] == value
    assert len(publishers.requests) == 1


def test_a_short_reply_does_not_hide_the_bundled_history(make):
    series = pulled(make(), "PCEPI")
    early = series.inflation()[:"2016-01"]
    np.testing.assert_allclose(early, core.load("PCEPI").inflation()[:"2016-01"], atol=1e-7)
    assert "before January 2016 come from an earlier copy, scaled" in series.notes[0]


def test_a_real_reply_of_bls_meets_the_bundle_exactly(make, publishers, shared):
    publishers.replies["/bls/"] = (200, (shared / "replies/bls_v1_excerpt.json").read_bytes())
    library = make()
    for id in ("CPIAUCSL", "CPILFESL"):
        change = library.pull(id).change
        assert (change.new, change.revised, change.rebased) == ((), (), False)
        pd.testing.assert_series_equal(library.load(id).values, core.load(id).values)
    assert "BLS has no data" in refusal(library.pull, "UNRATE")


def test_the_real_workbooks_reach_the_survey_table(make, publishers, shared):
    library = make()
    for name in ("Mean_PGDP_Level.xlsx", "Mean_CPI10_Level.xlsx", "PQvQd.xlsx"):
        file = shared / "data/surveys" / name.replace("Mean", "mean").replace("Level", "level")
        publishers.replies[name] = (200, file.read_bytes())
        assert library.pull(name).change.end == "2024Q2"
    table = core.survey_table(library.workbooks(), "gdp")
    assert (str(table.index[0]), str(table.index[-1])) == ("1968Q3", "2024Q1")
    assert len(table.attrs["notes"]) <= 2


def test_bls_is_asked_ten_years_at_a_time(publishers):
    publishers.values = monthly_index(300, "2001-01")
    connection = Connection(f"{publishers.url}/bls", Transport("BLS", QUICK))
    found = bls.fetch(connection, ["A", "B"], range(2001, 2027))
    spans = [(query["startyear"], query["endyear"]) for _, query in publishers.requests]
    assert spans == [("2001", "2010"), ("2011", "2020"), ("2021", "2026")]
    np.testing.assert_array_equal(found["B"], publishers.values)


def bls_says(status, message):
    return json.dumps({"status": status, "message": [message], "Results": {}}).encode()


IMF_HEADER = b"ACTION,COUNTRY,TYPE_OF_TRANSFORMATION,TIME_PERIOD,OBS_VALUE\n"
SHEET, HEADINGS = "Expected Inflation", ["Model Output Date", "10 year Expected Inflation"]


@pytest.mark.parametrize(
    ("service", "body", "words"),
    [
        ("bea", b"%SeriesCode,Period,Value\r\nDPCCRGM,2026M01,0.2\r\n", "has no data"),
        ("bea", b'%SeriesCode,Period,Value\r\nDPCCRG,2026M01,"12', "broke off"),
        ("bls", bls_says("REQUEST_NOT_PROCESSED", "The daily threshold…"), "daily threshold"),
        ("bls", bls_says("REQUEST_SUCCEEDED", "Year range has been reduced"), "fewer years"),
        ("philadelphia", workbook("x", [["YEAR", "QUARTER", "PCE2"], [2020, 1, 2]]), "another"),
        ("cleveland", workbook(SHEET, [HEADINGS, ["2026-01-01", 2.3]]), "fractions"),
        ("newyork", workbook(SHEET, [HEADINGS, ["2026-01-01", 2.3]]), "without expected"),
        ("ecb", b"KEY,TIME_PERIOD,OBS_VALUE\nHICP.M.U2.ANR,2026-01,2.1\n", "has no data"),
        ("eurostat", b"<S:Fault><faultcode>150</faultcode></S:Fault>", "Eurostat sent an unread"),
        ("imf", IMF_HEADER + b"R,,,,\n", "has no data"),
        ("imf", IMF_HEADER + b"R,NZL,IX,2026-Q1,1\nR,NZL,IX,2026-Q1,2\n", "several series"),
        ("bis", b"REF_AREA,UNIT_MEASURE,TIME_PERIOD,OBS_VALUE\nBR,628,2026-01,x\n", "a number"),
    ],
    indirect=["service"],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_error_sent_as_success_is_not_taken_for_data(make, publishers, service, body, words):
    publishers.replies[f"/{service}/"] = (200, body)
    assert words in refusal(make().pull, SERVED[service][0])


def test_one_request_serves_all_of_a_publishers_series(make, publishers):
    publishers.values *= 100  # For the commas between thousands.
    library = make()
    for id in ("PCEPILFE", "DHLCRC"):
        assert library.load(id).values.iloc[-1] == pytest.approx(publishers.values.iloc[-1])
    assert publishers.asked() == ["bea"]


def test_fred_stands_in_for_a_publisher_and_says_so(publishers, fred, tmp_path, monkeypatch):
    monkeypatch.setattr("core.data.sources.fred.CSV_URL", fred.csv_url)
    fred.add("PCEPILFE", monthly_index(30))
    publishers.fail("403")
    saved = Library(tmp_path, publishers=publishers.publishers(Fred())).pull("PCEPILFE")
    assert "through FRED's CSV download" in saved.source
    assert "BEA refused" in saved.notes[0]


def test_a_mirror_of_fred_is_asked_first(publishers, fred, tmp_path):
    for id in ("PCEPI", "WTISPLC"):
        fred.add(id, monthly_index(30))
    library = Library(tmp_path, publishers=publishers.publishers(fred.adapter()))
    assert len(library.load("PCEPI").values) == len(library.load("OILPRICEx").values) == 30
    assert publishers.requests == []
    assert "its data files" in library.load("PCEPILFE").source
    assert library.load("TB3MS") is core.load("TB3MS")


def test_beside_a_mirror_no_other_default_address_is_tried(publishers, fred, monkeypatch):
    monkeypatch.setitem(ADDRESSES, "bea", f"{publishers.url}/bea")
    assert "unknown to FRED" in refusal(Library(fred=fred.adapter()).load, "PCEPILFE")
    assert publishers.requests == []


def test_an_outage_is_remembered_for_a_while(make, publishers, monkeypatch):
    publishers.fail("500", times=3)
    library = make()
    for id in ("HICP_EA_SA", "HICP_EA_SA", "HICP_EA_CORE_SA"):
        assert "HTTP 500" in refusal(library.load, id)
    assert len(publishers.requests) == 3
    later = time.time() + 601
    monkeypatch.setattr(time, "time", lambda: later)
    assert library.load("HICP_EA_SA").id == "HICP_EA_SA"


def test_a_stall_holds_up_no_local_data_and_no_other_service(publishers, fred, tmp_path):
    fred.add("PCEPI", monthly_index(400))
    fred.gate.clear()
    library = Library(tmp_path, api_key=KEY, publishers=publishers.publishers(fred.adapter()))
    library.patient = False
    assert library.default_id() == "PCEPI"
    stalled = threading.Thread(target=library.pull, args=("PCEPI",))
    stalled.start()
    while not fred.requests:
        time.sleep(0.01)
    assert "bundled" in library.load("PCEPI").source
    with pytest.raises(NotLocal) as absence:
        library.load("Brazil")
    library.download(absence.value.key)
    assert library.load("Brazil").id in [item.id for item in library.listing()]
    assert stalled.is_alive()
    fred.gate.set()
    stalled.join()
    assert len(library.load("PCEPI").values) == 400


@pytest.mark.parametrize(
    ("name", "id"),
    [
        (" brazil ", "CPI_BRA"),
        ("Cote d’Ivoire", "CPI_CIV"),
        ("Turkey", "CPI_TUR"),
        ("Türkiye", "CPI_TUR"),
        ("the Netherlands", "CPI_NLD"),
        ("UK", "CPI_GBR"),
        ("United States", "CPIAUCSL"),
        ("euro area", "HICP_EA"),
        ("gdp", "GDP"),
    ],
)
def test_a_country_is_known_by_its_name(name, id):
    assert Library().id_of(name) == id


@pytest.mark.parametrize("offline", [True, False])
def test_a_misspelt_country_gets_a_hint(offline):
    assert refusal(Library(offline=offline).load, "Argentia").endswith("Did you mean Argentina?")


def test_every_listed_country_leads_to_its_own_entry():
    library = Library()
    listed = library.countries()
    assert all(library.id_of(item.title) == item.id in catalogue.ENTRIES for item in listed)
    assert len({item.id for item in listed}) == len(listed) > 180


def test_a_users_file_keeps_the_name_of_a_country(tmp_path):
    (tmp_path / "Brazil.csv").write_bytes(as_csv("Brazil", monthly_index(40)))
    assert core.load("Brazil", tmp_path).id == "BRAZIL"


def test_a_country_without_monthly_prices_gets_quarterly_ones(make, publishers):
    publishers.replies["IX.M"] = (200, IMF_HEADER + b"R,,,,\n")
    assert make().load("Papua New Guinea").frequency == "quarterly"


def test_the_tiny_values_before_a_hyperinflation_keep_their_digits(make, publishers):
    publishers.values[:] = np.geomspace(1.234567e-13, 150, 130)
    publishers.values.iloc[0] = 0
    library = make()
    library.pull("Brazil")
    np.testing.assert_allclose(library.load("Brazil").values, publishers.values[1:], rtol=1e-11)


def test_a_workbook_that_has_lost_quarters_is_refused(make, publishers):
    make().pull(philadelphia.REAL_TIME)
    publishers.values = publishers.values[:-12]
    assert "which the saved copy has" in refusal(make().pull, philadelphia.REAL_TIME)
