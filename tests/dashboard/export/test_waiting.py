import threading
import time

import pytest

from core.data.library import Library
from core.runtime import work
from dashboard.app import create_app
from dashboard.decks.format import Deck, Slide
from dashboard.framework.backend import Backend
from dashboard.framework.blocks import Table
from dashboard.framework.page import Page, Panel
from dashboard.framework.views import View
from dashboard.pages import PAGES
from dashboard.settings import Settings

pytestmark = pytest.mark.slow

VIEW = {"page": "held", "watcher": "me", "slot": "a"}
SLIDES = [Slide(page="held", slot=slot, settings={}, data={}) for slot in "ab"]
DECK = Deck(slides=SLIDES, data={}).model_dump()
RELEASE = threading.Event()
STARTED = []


def _held(name):
    STARTED.append(name)
    work.publish("partial")
    RELEASE.wait(30)
    return "final"


def held_page():
    """Two panels, each with work of its own."""
    RELEASE.clear()
    STARTED.clear()

    def panel(name):
        def answer(view, ask):
            yield name, Table(name, ["State"], [[ask.long(_held, name)]])

        return Panel(name, answer, {name: "full"})

    return Page("held", "Held", View, (panel("a"), panel("b")))


@pytest.fixture
def server(monkeypatch):
    backend = Backend(Library(offline=True))
    client = create_app(Settings(offline=True), backend).server.test_client()
    monkeypatch.setitem(PAGES, "held", held_page())
    yield backend.jobs, lambda path, body: client.post(f"/_lab/{path}", json=body)
    RELEASE.set()


@pytest.mark.parametrize(
    ("path", "body"), [("export/html", VIEW), ("deck/html?watcher=me", DECK), ("export/csv", VIEW)]
)
def test_an_export_reports_progress_and_holds_no_partial_result(server, path, body):
    _, post = server
    for _ in range(2):
        response = post(path, body)
        assert response.status_code == 202
    progress = post("progress", {"watcher": "me", **response.json}).json
    assert [each["job"] for each in progress] == [each["job"] for each in response.json["pending"]]
    RELEASE.set()
    while (response := post(path, body)).status_code == 202:
        time.sleep(0.01)
    assert "final" in response.text
    assert ">partial<" not in response.text
    assert len(STARTED) == len(set(STARTED)), "asking again must not restart any work"


def test_leaving_stops_an_exports_work(server):
    jobs, post = server
    assert (post("export/xlsx", VIEW).status_code, jobs.running) == (202, 2)
    post("leave", VIEW)
    assert jobs.running == 0
