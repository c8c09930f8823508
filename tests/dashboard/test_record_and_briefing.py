import json
import shutil

import numpy as np
import pytest

import core
from core.data.library import Library
from core.errors import InputError
from core.evaluation import passes
from dashboard.decks.format import Deck, Slide, complete_settings
from dashboard.export.run import run_slot
from dashboard.framework.ask import Ask
from dashboard.framework.backend import Backend
from dashboard.inputs import snapshots
from dashboard.pages import PAGES
from tests.dashboard.asking import (
    asking,
    assert_no_nan_in_words,
    blocks_of,
    replies_of,
    upload,
)
from tests.dashboard.reproducing import assert_exports_reproduce
from tests.forecasters import use_forecasters, vintage_table
from tests.simulated import drifting

pytestmark = pytest.mark.slow


@pytest.fixture
def backend(monkeypatch, tmp_path):
    """Two quick models, and a cache of its own, so that no other test meets their results."""
    use_forecasters(monkeypatch)
    return Backend(Library(tmp_path, offline=True))


def problems(page, backend, **settings):
    replies = replies_of(page, asking(backend), series="CPIAUCSL", **settings)
    return {reply["problem"]["field"] for reply in replies if reply["problem"]}


@pytest.mark.parametrize("pool", ["equal", "learned"])
def test_the_record_is_computed_once_for_all_dates_and_the_briefing_quotes_it(
    backend, monkeypatch, pool
):
    sample = {"start": 2012, "pool": pool}
    blocks = blocks_of("record", asking(backend), **sample)
    assert "Revised data was used" in blocks["headline"].notes[0]
    assert blocks["periods"].rows[1][0] == "2020–2024"
    briefing = blocks_of("briefing", asking(backend), only="fan", **sample)
    assert f"has held {blocks['scores'].rows[0][8]} of" in briefing["fan"].footnote
    monkeypatch.setattr(passes, "run_pass", None)
    other = blocks_of(
        "record", asking(backend), since=2020, origin="2021-03", model="als", **sample
    )
    assert other["headline"].sentence.startswith("From January 2020")
    assert other["fan"].title == "ALS: the fan from March 2021"


@pytest.mark.parametrize("pool", ["equal", "learned"])
def test_the_records_lines_and_command_reproduce_it(backend, pool):
    settings = {"start": 2008, "frequency": "quarterly", "since": "2016Q2", "reestimate": 2}
    assert_exports_reproduce("record", asking(backend), pool=pool, **settings)


def test_a_slide_from_before_the_choice_of_pool_keeps_the_learned_one():
    old = Slide(page="briefing", slot="fan", settings={"series": "CPIAUCSL"}, data={})
    assert complete_settings(old, 1)["pool"] == "learned"
    old.settings["pool"] = "equal"
    assert complete_settings(old, 1)["pool"] == "equal"


def test_a_slide_keeps_the_members_that_it_was_saved_with(backend, shared, tmp_path):
    settings = {"series": "CPIAUCSL", "start": "2017", "end": "2023-05"}

    def members(backend, carried=None):
        ask = Ask(backend, "test", carried or {}, patient=True)
        made = run_slot(PAGES["briefing"], "members", settings, ask)
        return made.blocks["members"].rows, {n: snapshots.encode(d) for n, d in made.data.items()}

    without, carried_without = members(backend)
    shutil.copy(shared / "data/surveys/mean_CPI_level.xlsx", tmp_path)
    with_survey, carried = members(backend)
    assert (len(without), with_survey[3][0]) == (4, "Survey")
    assert members(backend, carried_without)[0] == without
    assert members(Backend(Library(offline=True)), carried)[0] == with_survey


def test_missing_members_are_offered_as_downloads_unless_offline(backend, tmp_path):
    def offers(backend, **settings):
        settings |= {"series": "PCEPI", "start": 2022}
        headline = blocks_of("briefing", asking(backend), "headline", **settings)["headline"]
        return [action.download for action in headline.actions]

    online = Backend(Library(tmp_path))
    assert offers(online) == ["PCEPILFE", "survey"]
    assert offers(online, core="none", survey=0) == offers(backend) == []


def test_an_upload_takes_another_as_its_core(backend):
    own = drifting(70)
    rates = {"all": own + np.random.default_rng(0).normal(size=70), "core": own}
    ask = asking(backend, **{name: upload(y.to_numpy(), "rate") for name, y in rates.items()})
    settings = {"series": "file:all", "core": "file:core"}
    assert blocks_of("briefing", ask, "members", **settings)["members"].rows[2][0] == "Core trend"
    assert_exports_reproduce("briefing", ask, **settings)


def test_vintages_are_offered_when_the_folder_has_them(backend, tmp_path, monkeypatch):
    def offers():
        headline = blocks_of("record", asking(backend), "headline", start=2018)["headline"]
        return [action for action in headline.actions if "vintages" in action.change]

    assert not offers()
    assert problems("record", backend, vintages="1") == {"vintages"}
    table = vintage_table(core.load("CPIAUCSL").values.loc["2010":"2017-03"], "2016-08")
    (tmp_path / "vintages.csv").write_text(table.replace("PRICES", "CPIAUCSL"))
    (offer,) = offers()
    blocks = blocks_of("record", asking(backend), horizon=1, **offer.change)
    assert "as it was published" in blocks["headline"].notes[0]
    assert "vintages in vintages.csv" in blocks["fan"].source
    monkeypatch.setenv("INFLATION_LAB_DATA_DIR", str(tmp_path))
    assert_exports_reproduce("record", asking(backend), horizon=1, vintages=1)


def test_a_slide_carries_its_vintages_or_is_refused(backend, tmp_path, monkeypatch):
    table = vintage_table(core.load("CPIAUCSL").values.loc["2010":"2017-03"], "2016-08")
    (tmp_path / "vintages.csv").write_text(table.replace("PRICES", "CPIAUCSL"))
    settings = {"series": "CPIAUCSL", "horizon": "1", "vintages": "1"}
    made = run_slot(PAGES["record"], "track", settings, asking(backend))
    deck = Deck(slides=[], data={})
    keys = deck.keep(made.data)
    carried = {name: json.loads(json.dumps(deck.data[key])) for name, key in keys.items()}
    assert [len(each["values"]) for each in carried["vintages:CPIAUCSL"]["vintages"][1:]] == [2] * 7
    assert made.sources[0].span == "January 2010 to March 2017"

    def shown(backend):
        ask = Ask(backend, "other", carried, patient=True)
        return run_slot(PAGES["record"], "track", settings, ask).blocks["track"].payload()

    assert shown(Backend(Library(offline=True))) == made.blocks["track"].payload()
    monkeypatch.setattr(passes, "run_pass", None)  # The author's record is not computed again.
    assert shown(backend) == made.blocks["track"].payload()

    carried["vintages:CPIAUCSL"]["vintages"][1]["kept"] = 999
    with pytest.raises(InputError, match="damaged in its vintages"):
        shown(backend)
    monkeypatch.setattr(snapshots, "MOST_VINTAGE_VALUES", 90)
    with pytest.raises(InputError, match=r"cannot carry.*8 vintages with 94 new or revised"):
        deck.keep(made.data)


def test_the_professionals_have_a_row_and_a_deck_can_record_them(backend, shared, tmp_path):
    shutil.copy(shared / "data/surveys/mean_CPI_level.xlsx", tmp_path)
    ask = asking(backend)
    rows = blocks_of("record", ask, "scores", start=2018)["scores"].rows
    assert rows[-1][0] == "Professional forecasters"
    assert "survey:cpi" in ask.used
    assert assert_exports_reproduce("record", ask, start=2018)[0]["survey"]["scored"] > 0


def test_problems_land_beside_their_controls(backend):
    assert problems("record", backend, start="2018", since="2025", until="2024") == {"since"}
    assert problems("record", backend, start="2024") == {"series"}
    assert problems("briefing", backend, start="2018", model="als", readings="-100") == {"readings"}


@pytest.mark.parametrize("pool", ["equal", "learned"])
def test_the_briefings_lines_reproduce_it(backend, pool):
    settings = {"start": 2016, "model": "als", "readings": "0.5 0.6", "seed": 3, "end": "2025-12"}
    assert_exports_reproduce("briefing", asking(backend), pool=pool, **settings)


def test_a_what_if_is_marked_and_leaves_the_rest_unchanged(backend):
    settings = {"start": 2016, "model": "als", "levels": "1 2.5 4"}
    plain = blocks_of("briefing", asking(backend), **settings)
    hot = blocks_of("briefing", asking(backend), readings="1 1 1", **settings)
    assert {slot: hot[slot].payload() for slot in plain} == {
        s: b.payload() for s, b in plain.items()
    }
    assert all(hot[slot].title.startswith("Hypothetical") for slot in hot.keys() - plain.keys())
    drawn = hot["what_if"].plot.numbers()
    assert drawn["Hypothetical"].iloc[-1] > drawn["Unchanged"].dropna().iloc[-1]
    assert plain["chances"].header[1:] == ("Below 1%", "1 to 2.5%", "2.5 to 4%", "Above 4%")
    assert plain["breadth"].sentence == blocks_of("sectors", only="headline")["headline"].sentence


@pytest.mark.parametrize("pool", ["equal", "learned"])
def test_the_briefing_answers_before_the_record_is_ready(backend, monkeypatch, pool):
    ask = asking(backend)
    monkeypatch.setattr(ask, "in_background", lambda *_, **__: ask.pending.append("record"))
    headline = blocks_of("briefing", ask, "headline", start=2016, pool=pool)["headline"]
    assert "90% range" in headline.sentence
    assert "back-test" not in headline.sentence
    assert headline.notes[0].startswith("Provisional") == (pool == "learned")


@pytest.mark.parametrize("page", ["record", "briefing"])
@pytest.mark.parametrize(
    ("values", "freq"),
    [
        (drifting(62), "M"),
        (drifting(25), "Y"),
        (drifting(100, gaps=[70, 71, 72, 95]), "M"),
        (5 * np.exp(np.arange(60) / 9) + drifting(60), "Q"),
    ],
    ids=["unscored", "annual", "gaps", "hyperinflation"],
)
def test_awkward_series_get_clean_answers(backend, page, values, freq):
    ask = asking(backend, own=upload(values.to_numpy(), "rate", freq=freq))
    extra = {"readings": "1"} if page == "briefing" else {}
    replies = replies_of(page, ask, series="file:own", **extra)
    assert [reply["problem"] for reply in replies] == [None] * len(replies)
    assert_no_nan_in_words(replies)


def test_a_series_too_short_for_a_record_still_gets_a_briefing(backend):
    ask = asking(backend, own=upload(drifting(40).to_numpy(), "rate"))
    headline = blocks_of("briefing", ask, series="file:own", pool="learned")["headline"]
    assert "too short for a forecast record" in headline.notes[0]
    assert_exports_reproduce("briefing", ask, series="file:own")
