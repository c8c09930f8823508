"""Downloads as the browser asks for them, against the stand-ins."""

import json
import mimetypes
import re
from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import pytest

from core.data.catalogue import NATIONAL_PRICES
from core.data.library import Library
from core.data.sources.bundle import bundled_series
from dashboard.app import create_app
from dashboard.framework.ask import Ask
from dashboard.framework.backend import Backend
from dashboard.framework.downloads import Downloads
from dashboard.hosting import warm_up
from dashboard.hosting.health import Health
from dashboard.settings import Settings
from tests.fred_server import KEY, UNREGISTERED_KEY, as_csv, monthly_index
from tests.processes import dashboard, fetch, wait_until


class Users:
    def __init__(self, library):
        self.backend = Backend(library)
        self.client = create_app(
            Settings(), self.backend, Health(lambda: None)
        ).server.test_client()

    def post(self, path, watcher="one", **body):
        return self.client.post(f"/_lab/{path}", json={"watcher": watcher, **body})

    def ask(self, key=None, **settings):
        return self.post(
            "answer", page="learning", panel="overview", settings=settings, key=key
        ).json

    def answer(self, key=None, **settings):
        return wait_until(lambda: not (reply := self.ask(key, **settings))["pending"] and reply)

    def update(self, watcher="one", **body):
        def finished():
            response = self.post("update", watcher, **body)
            return response.status_code != 202 and response.json

        return wait_until(finished)

    def data_page(self):
        route = {"id": "route", "property": "data", "value": {"page": "data", "settings": {}}}
        outputs = {"id": "page", "property": "children"}
        body = {"output": "page.children", "outputs": outputs, "inputs": [route]}
        return self.client.post("/_dash-update-component", json=body).text


@pytest.fixture
def users(publishers, fred, tmp_path):
    return Users(Library(tmp_path, publishers=publishers.publishers(fred.adapter())))


def headline(reply):
    return reply["blocks"]["headline"]["html"]


def test_an_update_says_what_is_new_and_revised_and_answers_follow(users, publishers):
    bundled = bundled_series()["PCEPI"].values
    last = bundled.index[-1]
    publishers.values = pd.concat([bundled[-130:], pd.Series({last + 1: bundled[last] + 1})])
    publishers.values[last] += 0.1
    publishers.values.index = publishers.values.index.to_timestamp()
    new, revised = (f"{period.to_timestamp():%B %Y}" for period in (last + 1, last))
    assert f"in {revised}" in headline(users.answer(series="PCEPI"))
    groups = {group["status"]: group["rows"] for group in users.update()["groups"]}
    news = {title: row["news"] for row in groups["updated"] for title in row["titles"]}
    assert news["PCE price index"].startswith(f"New: {new}. Revised: {revised}.")
    assert any("3-month Treasury bill rate" in row["titles"] for row in groups["failed"])
    assert f"in {new}" in headline(users.answer(series="PCEPI"))


def test_an_update_includes_what_was_only_looked_at(users, publishers):
    assert "October 2026" in headline(users.answer(series="Brazil"))
    publishers.values = monthly_index(131, "2016-01")
    assert "CPI_BRA" in users.update()["saved"]
    assert "November 2026" in headline(users.answer(series="Brazil"))


def test_two_users_share_an_update_which_lasts_until_both_have_left(users, publishers):
    def job(watcher):
        [progress] = users.post("update", watcher, names=["Brazil", "Chile"]).json["pending"]
        return users.backend.downloads.look(progress["job"])

    publishers.gate.clear()
    first = job("one")
    assert job("two") is first
    users.post("leave", "one")
    assert not first.cancelled
    wait_until(lambda: publishers.requests)
    users.post("leave", "two")
    publishers.gate.set()
    first.done.wait()
    assert len(publishers.requests) == 1
    assert users.update("three", names=["Brazil", "Chile"])["saved"] == ["CPI_BRA", "CPI_CHL"]


def test_offline_an_update_explains_itself(tmp_path):
    problem = Users(Library(tmp_path, offline=True)).update()["problem"]
    assert "start again without --offline" in problem["message"]


def test_a_failure_is_remembered_until_the_user_tries_again(users, publishers):
    publishers.fail("403")
    reply = users.answer(series="Brazil")
    assert reply["problem"]["field"] == "series"
    assert "The IMF refused" in reply["wanted"][0]["failure"]
    publishers.recover()
    asked = len(publishers.requests)
    assert users.ask(series="Brazil")["problem"] == reply["problem"]
    assert len(publishers.requests) == asked
    users.post("try-again")
    assert "Brazil" in headline(users.answer(series="Brazil"))


def test_a_refused_key_fails_its_owner_alone(users, fred):
    fred.add("PCEPILFE", monthly_index(200))
    fred.add("GDPDEF", monthly_index(200))
    refused = users.answer(UNREGISTERED_KEY, series="PCEPILFE")
    assert "does not accept this API key" in refused["problem"]["message"]
    assert (
        "API key"
        in users.update("one", names=["GDPDEF"], key=UNREGISTERED_KEY)["problem"]["message"]
    )
    assert users.answer(series="PCEPILFE")["problem"] is None
    assert users.update("two", names=["GDPDEF"])["saved"] == ["GDPDEF"]
    assert "failed" not in users.data_page()


def test_a_key_serves_its_owner_alone(users, fred):
    fred.add("PCEPI", monthly_index(200))
    vintage = {"series": "PCEPI", "as_of": "2021-01-01"}
    fred.gate.clear()
    assert KEY not in json.dumps(users.ask(KEY, **vintage))
    assert "needs a FRED API key" in users.answer(**vintage)["problem"]["message"]
    fred.gate.set()
    assert users.answer(KEY, **vintage)["problem"] is None


def test_downloads_beyond_the_limit_wait_their_turn(users, publishers):
    users.backend.downloads = Downloads(users.backend.library, places=1)
    publishers.gate.clear()
    users.ask(series="Brazil")
    assert "Waiting for other downloads" in users.ask(series="Chile")["pending"][0]["stage"]
    publishers.gate.set()
    assert "Chile" in headline(users.answer(series="Chile"))


def test_the_data_page_reports_stale_series_and_an_unreadable_folder(tmp_path):
    (tmp_path / "OLD.csv").write_bytes(as_csv("OLD", monthly_index(60)))
    assert re.search("December 2004.{0,60}Out of date", Users(Library(tmp_path)).data_page())
    assert "cannot be read" in Users(Library(tmp_path / "OLD.csv")).data_page()


@pytest.mark.slow
def test_a_stalled_publisher_holds_up_no_request_of_the_real_server(publishers, tmp_path):
    """The stand-in answers nothing until the end, and no download may have given up before."""

    def post(path, number, **body):
        status, text = fetch(f"{served.address}/_lab/{path}", {"watcher": str(number), **body})
        return status, json.loads(text)

    def ask(number, page="learning", panel="overview", **settings):
        return post("answer", number, page=page, panel=panel, settings=settings)[1]

    def finished(number, **settings):
        return wait_until(lambda: not (reply := ask(number, **settings))["pending"] and reply)

    # More than the server has threads, or places for long work.
    countries = [entry.id for entry in NATIONAL_PRICES[:40]]
    with dashboard("--data-dir", tmp_path, stand_in=publishers) as served:
        finished("slider", page="explore", series="PCEPI")
        publishers.gate.clear()
        with ThreadPoolExecutor(len(countries)) as crowd:
            replies = list(crowd.map(lambda id: ask(id, series=id), countries))
        assert all(reply["pending"] and reply["wanted"] for reply in replies)
        wait_until(lambda: len(publishers.requests) >= len(countries))
        assert post("update", "button")[0] == 202
        view = {"page": "learning", "settings": {"series": "Brazil"}, "slot": "headline"}
        for path in ("export/xlsx", "export/html", "export/code", "deck/slide", "deck/preview"):
            assert post(path, path, **view)[0] == 202, path
        assert fetch(f"{served.address}/healthz") == (200, "ok\n")
        moved = finished("slider", page="explore", series="PCEPI", nsr="30", particles="300")
        assert "Long-run PCE inflation" in headline(moved)
        assert ask("again", series=countries[0])["pending"] == replies[0]["pending"]
        publishers.gate.set()
        assert "International Monetary Fund" in json.dumps(finished("late", series="Brazil"))


def test_the_warm_up_leaves_the_first_visitor_nothing_to_wait_for(tmp_path):
    (tmp_path / "PCEPI.csv").write_bytes(as_csv("PCEPI", monthly_index(120)))
    backend = Backend(Library(tmp_path, offline=True))
    warm_up.opening_page(backend)
    ask = Ask(backend)
    warm_up.run_page(warm_up.OPENING_PAGE, {"series": "PCEPI"}, ask)
    assert not ask.pending


def test_scripts_styles_and_the_icon_keep_their_types_whatever_the_system_says(monkeypatch):
    expected = {"js": "text/javascript", "css": "text/css", "svg": "image/svg+xml"}
    client = Users(Library(offline=True)).client
    mimetypes.init()
    for extension in expected:
        monkeypatch.setitem(mimetypes.types_map, f".{extension}", "text/plain")
    assert mimetypes.guess_type("any.js")[0] == "text/plain"
    links = re.findall(r'(?:src|href)="([^"?]+)', client.get("/").text)
    links.append("/_dash-component-suites/dash/dcc/async-slider.js")
    assert {link.rpartition(".")[2] for link in links} == expected.keys()
    for link in links:
        with client.get(link) as response:
            assert response.mimetype == expected[link.rpartition(".")[2]], link
