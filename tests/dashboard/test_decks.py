import json
from pathlib import Path

import pytest

from core.errors import InputError
from dashboard.decks.format import LARGEST_FILE, fingerprint, read_deck
from dashboard.decks.report import deck_report
from dashboard.decks.tour import bundled_data, tour
from dashboard.export.run import run_slot
from dashboard.framework.ask import Ask
from dashboard.inputs import snapshots
from dashboard.pages import PAGES
from tests.dashboard.asking import BACKEND
from tests.dashboard.export.exporting import AWKWARD, VIEW, post
from tests.forecasters import use_forecasters

# Saved in format 1 from simulated data. Never edit it: later releases must open it as it is.
VERSION_1 = Path(__file__).with_name("deck-version-1.json").read_bytes()


def edited(edit):
    deck = json.loads(VERSION_1)
    edit(deck)
    return json.dumps(deck).encode()


def snapshot_in(deck):
    return next(iter(deck["data"].values()))


def test_a_slide_holds_every_setting_and_its_data():
    reply = post("deck/slide", slot="fan").json
    slide = reply["slide"]
    assert slide["settings"].keys() == PAGES["explore"].view.controls().keys()
    assert (slide["settings"]["seed"], slide["settings"]["order"]) == ("0", "2")
    assert reply["data"][slide["data"]["file:mine"]] == VIEW["data"]["file:mine"]


def test_a_version_1_deck_shows_its_own_data_and_not_the_librarys():
    deck = read_deck(VERSION_1)
    assert deck.slides[0].settings["series"] == "CPIAUCSL"
    assert deck.slides[0].settings.keys() == PAGES["explore"].view.controls().keys()
    deck.slides[0].note = AWKWARD
    html = deck_report(deck, lambda data: Ask(BACKEND, "test", data, patient=True))
    assert "in 2009 Q4" in html
    assert "&lt;/script&gt;&lt;b&gt;" in html
    assert "<b>'bold'" not in html


def test_a_fingerprint_ignores_how_a_browser_spells_numbers():
    assert fingerprint({"a": [100.0, -0.0], "b": 1}) == fingerprint({"b": 1, "a": [100, 0]})
    assert fingerprint({"a": [100.0]}) != fingerprint({"a": [100.00000000000001]})


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (lambda: b"", "not a deck"),
        (lambda: b"PK\x03\x04\xff", "not a deck"),
        (lambda: b"[" * 100_000, "not a deck"),
        (lambda: b" " * (LARGEST_FILE + 1), "20 MB"),
        (lambda: VERSION_1[:400], "cut short"),
    ],
)
def test_other_files_are_refused(content, cause):
    with pytest.raises(InputError, match=cause):
        read_deck(content())


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (lambda d: d.update(version=2, slides="changed"), "newer Inflation Lab .format 2"),
        (lambda d: d.pop("version"), "no version"),
        (lambda d: d.pop("slides"), "'slides' is not valid"),
        (lambda d: d["slides"].append(3), "slide 3 is not valid"),
        (lambda d: d["slides"][1].update(title=7), "'title' of slide 2"),
        (lambda d: d["slides"][1].update(zoom={"x": ["<b>", 1]}), "'zoom' of slide 2"),
        (lambda d: d["slides"][0].update(page="later"), "Slide 1 shows 'later/headline'"),
        (lambda d: d["slides"][0]["settings"].update(particles="1e9"), "Slide 1.*Particles must"),
        (lambda d: d["data"].clear(), "slide 1 has lost its data 'CPIAUCSL'"),
        (lambda d: snapshot_in(d)["values"].append(1), "has changed since it was saved"),
        (lambda d: snapshot_in(d).update(start="soon"), "cannot be read"),
    ],
)
def test_a_damaged_or_newer_deck_is_refused_with_its_cause(edit, cause):
    with pytest.raises(InputError, match=cause):
        read_deck(edited(edit))


def test_the_tour_visits_every_page_with_bundled_data():
    deck = read_deck(tour().model_dump_json().encode())
    assert {slide.page for slide in deck.slides} == {n for n, page in PAGES.items() if page.panels}
    bundled = list(map(snapshots.encode, bundled_data().values()))
    assert all(snapshot in bundled for snapshot in deck.data.values())


@pytest.mark.slow
def test_each_slide_of_the_tour_carries_just_the_data_that_it_uses(monkeypatch):
    use_forecasters(monkeypatch)
    deck = read_deck(tour().model_dump_json().encode())
    for slide in deck.slides:
        ask = Ask(BACKEND, "tour", deck.data_of(slide), patient=True)
        run = run_slot(PAGES[slide.page], slide.slot, slide.settings, ask)
        assert set(run.data) == set(slide.data), slide.title
