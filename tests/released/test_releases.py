"""What a release offered, and what its users stored, still works.

Each folder here was written by the commit that names it, from simulated data. Never edit one.
"""

import json
from pathlib import Path

import pytest

from core.data.library import Library
from dashboard.decks.format import read_deck
from dashboard.export.run import run_slot
from dashboard.framework.ask import Ask
from dashboard.inputs import snapshots
from dashboard.pages import PAGES
from tests.command_line import answer
from tests.dashboard.asking import BACKEND
from tests.released.surface import surface

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/surface.json"))
POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")


@pytest.fixture(scope="module")
def today():
    return surface()


@pytest.fixture(params=RELEASES, ids=lambda path: path.name)
def release(request):
    return request.param


def stored(release, name):
    return json.loads((release / name).read_text("utf-8"))


def assert_old_calls_work(old, new, where):
    now = {name: (kind, default) for name, kind, default in new}
    for position, (name, kind, default) in enumerate(old):
        assert name in now, f"{where} has lost {name}"
        assert default in (None, now[name][1]), f"{where} has another default for {name}"
        if kind in POSITIONAL:
            assert new[position][:2] == [name, kind], f"{where} has moved {name}"
    for name in now.keys() - {name for name, _, _ in old}:
        kind, default = now[name]
        assert default is not None or kind.startswith("VAR_"), f"{where} now requires {name}"


def test_every_function_class_method_and_attribute_remains(release, today):
    released = stored(release, "surface.json")
    for name, arguments in released["calls"].items():
        assert_old_calls_work(arguments, today["calls"][name], name)
    for owner, members in released["members"].items():
        for name, arguments in members.items():
            now = today["members"][owner][name]
            assert (now is None) == (arguments is None), f"{owner}.{name}"
            assert_old_calls_work(arguments or [], now or [], f"{owner}.{name}")


@pytest.mark.parametrize("part", ["flags", "keys"])
def test_every_flag_and_json_key_remains(release, today, part):
    for name, items in stored(release, "surface.json")[part].items():
        assert set(items) <= set(today[part][name]), name


def test_the_data_folder_opens_with_its_sources(release):
    library = Library(release / "data", offline=True)
    for name, facts in stored(release, "expected.json")["series"].items():
        id, _, as_of = name.partition("@")
        series = library.load(id, as_of=as_of)
        values = series.values
        assert (series.title, series.units) == (facts["title"], facts["units"])
        assert (str(values.index[0]), values.count()) == (facts["start"], facts["count"])
        assert values.iloc[-1] == facts["last"]
        assert f"retrieved {facts['retrieved']}" in series.source
    command = "evaluate --series PCEPI --vintages --models als --horizon 3 --offline --data-dir"
    assert answer(command, release / "data")["data"] == "vintages"


def test_uploads_open_whole(release):
    for upload in stored(release, "uploads.json"):
        snapshot = upload["snapshot"]
        assert snapshot.items() <= snapshots.encode(snapshots.decode(snapshot)).items()


def test_every_slide_shows_what_it_showed(release):
    deck = read_deck((release / "deck.json").read_bytes())
    expected = stored(release, "expected.json")["slides"]
    for number, slide in enumerate(deck.slides, 1):
        ask = Ask(BACKEND, "released", deck.data_of(slide), patient=True)
        run = run_slot(PAGES[slide.page], slide.slot, slide.settings, ask)
        assert run.data.keys() <= slide.data.keys()
        if facts := expected.get(str(number)):
            line = run.blocks[slide.slot].plot.numbers()[facts["line"]].dropna()
            assert (len(line), line.iloc[-1]) == (
                facts["count"],
                pytest.approx(facts["last"], 1e-4),
            )
