import base64
import io
import json

import numpy as np
import pandas as pd
import pytest
from python_calamine import CalamineWorkbook

import core
from core.data.library import Library
from core.data.update import update_data
from core.errors import InputError
from dashboard.decks.format import Deck, Slide, complete_settings, read_deck
from dashboard.export.run import run_page, run_slot
from dashboard.export.workbook import as_workbook
from dashboard.framework.answers import answer
from dashboard.framework.ask import Ask
from dashboard.framework.backend import Backend
from dashboard.inputs import snapshots
from dashboard.pages import PAGES
from dashboard.pages.data.reading import understand
from tests import baskets
from tests.dashboard.asking import (
    BACKEND,
    asking,
    assert_no_nan_in_words,
    blocks_of,
    replies_of,
)
from tests.dashboard.reproducing import assert_exports_reproduce

OWN_PANELS = ("overview", "measures", "trend", "sectors", "record")
NO_CHOICES = dict.fromkeys(("column", "units", "date_order", "decimal", "encoding"), "")


def own(**traits):
    return baskets.of_tables(*baskets.simulated(**traits)).components


def reply_of(panel, ask=None, **settings):
    page = PAGES["sectors"]
    [chosen] = [each for each in page.panels if each.name == panel]
    return answer(page, chosen, settings, ask or asking())


def as_upload(name, table, **more):
    encoded = base64.b64encode(table.to_csv(index_label="date").encode()).decode()
    return {"name": name, "contents": f"data:text/csv;base64,{encoded}", **more}


def test_it_opens_on_how_broad_the_month_was():
    headline = blocks_of("sectors", only="headline", end="2026-08")["headline"]
    assert headline.sentence == (
        "CPI inflation was 4.9% at an annual rate in August 2026, lifted by motor fuel (+2.0 "
        "points) and education and communication (+1.1); the median was 2.1%, and 42% of the "
        "basket rose faster than 3%."
    )
    assert any("not the BLS's own" in note for note in headline.notes)


def test_a_month_after_a_gap_is_warned_of_in_the_sentence():
    headline = blocks_of("sectors", only="headline", end="2025-10")["headline"]
    assert headline.warns
    assert "no price change in October 2025, so the figures end in September" in headline.sentence


@pytest.mark.slow
def test_exports_reproduce_the_cpi():
    settings = {"months": 3, "low": 24, "high": 31, "above": 4.5, "exclude": "rent,owners-rent"}
    assert_exports_reproduce("sectors", start="2013", end="2024-06", draws=10, **settings)


@pytest.mark.slow
def test_exports_reproduce_an_upload():
    ask = asking(mine=own(freq="Q", periods=45))
    assert_exports_reproduce(
        "sectors",
        ask,
        basket="file:mine",
        months=1,
        exclude="clothing-shoes",
        draws=10,
        seed=2,
        score_trend=1,
    )


def test_a_trim_moves_only_what_depends_on_it():
    before, after = (reply_of("measures", low=low)["blocks"] for low in ("8", "20"))
    assert {slot for slot in before if before[slot] != after[slot]} == {
        "measures",
        "distribution",
        "latest",
    }
    assert not {"low", "high", "above", "exclude"} & set(reply_of("sectors")["depends"])


def test_the_trend_follows_the_ticks_and_not_the_trims():
    def trend(**settings):
        return reply_of("trend", start="2022", draws="10", **settings)

    core_trend, whole = trend(), trend(exclude="none")
    assert not {"low", "high", "above", "months"} & set(core_trend["depends"])
    assert "The trend of core CPI inflation is" in core_trend["blocks"]["trend_headline"]["html"]
    assert "The trend of CPI inflation is" in whole["blocks"]["trend_headline"]["html"]
    assert core_trend["blocks"]["trend"]["figure"] != whole["blocks"]["trend"]["figure"]


def test_too_few_draws_are_warned_of_in_the_trends_sentence():
    headline = blocks_of("sectors", only="trend", start="2022", draws=10)["trend_headline"]
    assert headline.warns
    assert "The chains do not agree yet" in headline.sentence


def test_the_record_says_that_the_measures_do_not_beat_core():
    table = blocks_of("sectors", only="record", end="2026-08")["record"]
    assert table.title == "No measure has forecast the headline significantly better than core"
    assert [row[0] for row in table.rows] == ["Headline", "Core", "Median", "Trimmed mean"]


def test_the_ticks_are_the_baskets_own_sectors():
    hint = reply_of("overview")["hints"]["exclude"]
    assert hint["value"] == "food-at-home,food-away-from-home,motor-fuel,household-energy"
    assert len(hint["options"]) == 18
    wrong = reply_of("overview", exclude="tulips")
    assert (wrong["problem"]["field"], wrong["hints"]["exclude"]) == ("exclude", hint)


def test_the_stacked_bars_add_up_to_the_line():
    numbers = blocks_of("sectors", only="contributions")["contributions"].plot.numbers()
    np.testing.assert_allclose(numbers.drop(columns="Headline").sum(axis=1), numbers["Headline"])


@pytest.mark.parametrize(
    "traits",
    [
        {"periods": 2},
        {"periods": 9, "freq": "Y"},
        {"inflation": 0.5},
        {"labels": ["<b>=1+1</b>", "none", "%", "var(--ink)", "Remainder", "Headline goods"]},
        {"labels": [f"Part {n} of a very long list of goods and services" for n in range(60)]},
    ],
)
def test_odd_baskets_have_every_block(traits):
    for panel in OWN_PANELS:
        reply = reply_of(panel, asking(mine=own(**traits)), basket="file:mine", draws="10")
        assert reply["problem"] is None
        assert_no_nan_in_words([reply])
        assert "<b>" not in json.dumps(reply["blocks"], allow_nan=False)


@pytest.mark.slow
def test_absent_pce_sectors_are_offered_and_then_shown(publishers, tmp_path):
    backend = Backend(Library(tmp_path, publishers=publishers.publishers()))
    backend.library.patient = False
    offer = blocks_of("sectors", asking(backend), basket="PCEPI")
    assert (list(offer), offer["needs"].actions[0].download) == (["needs"], "sectors")
    assert publishers.requests == []
    stand_in = blocks_of("briefing", asking(backend), "breadth", series="PCEPI")["breadth"]
    assert stand_in.sentence.startswith("CPI")
    assert "so this is the CPI" in stand_in.notes[0]
    update_data(backend.library, ["sectors"])
    summary = blocks_of("briefing", asking(backend), "breadth", series="PCEPI")["breadth"]
    assert summary.sentence.startswith("PCE inflation was")


@pytest.mark.parametrize(("name", "slot"), [("CPIAUCSL", "measures"), ("file:mine", "trend")])
def test_a_slide_carries_its_components(name, slot):
    page, settings = PAGES["sectors"], {"basket": name, "low": "12", "draws": "10"}
    run = run_slot(page, slot, settings, asking(mine=own()))
    deck = Deck(slides=[], data={})
    deck.slides.append(
        Slide(page="sectors", slot=slot, settings=settings, data=deck.keep(run.data))
    )
    opened = read_deck(deck.model_dump_json().encode())
    ask = Ask(BACKEND, "slide", opened.data_of(opened.slides[0]), patient=True)
    again = run_slot(page, slot, opened.slides[0].settings, ask)
    assert again.blocks[slot].payload() == run.blocks[slot].payload()
    assert not ask.staleness.updatable


@pytest.mark.slow
def test_the_workbook_holds_the_prices_and_weights():
    run = run_page(PAGES["sectors"], {"basket": "file:mine", "draws": "10"}, asking(mine=own()))
    book = CalamineWorkbook.from_filelike(io.BytesIO(as_workbook(run)))
    assert {"trend", "heat_map", "distribution", "drivers"} <= set(book.sheet_names)
    assert any("Weight of Rent" in row for row in book.get_sheet_by_name("Data").to_python())


def test_an_older_briefing_slide_keeps_its_model():
    slide = Slide(page="briefing", slot="components", settings={}, data={})
    assert complete_settings(slide, 1)["under"] == "models"


def test_the_briefing_does_not_run_ahead_of_its_series():
    blocks = blocks_of("briefing", only="breadth", end="2022Q2")
    assert "June 2022" in blocks["breadth"].sentence
    assert blocks_of("briefing", only="breadth", end="1990") == {}


def test_two_uploaded_files_become_one_snapshot():
    prices, weights = baskets.simulated()
    first, second = as_upload("a.csv", prices), as_upload("b.csv", weights)

    def read(*files):
        return understand(list(files), "components", NO_CHOICES, BACKEND.library)

    assert "now add the file of their weights" in str(read(first).problem)
    assert "unclear which" in str(read(first, second).problem)
    offer = read(first, second | {"role": "weights"}).offer()
    assert offer == read(second | {"name": "Spending.csv"}, first).offer()
    assert offer["id"] != read(first, as_upload("shares.csv", weights**2)).offer()["id"]
    again = core.prepare_basket(core.BasketRequest(snapshots.decode(offer["snapshot"])))
    pd.testing.assert_series_equal(again.median(), baskets.of_tables(prices, weights).median())


@pytest.mark.parametrize(
    "damage",
    [{"prices": [1.0]}, {"label": "Energy"}, {"weights": [None] * 72}, {"prices": [0] * 72}],
)
def test_a_damaged_snapshot_is_refused(damage):
    snapshot = snapshots.encode(own())
    snapshot["components"][0] |= damage
    with pytest.raises(InputError):
        snapshots.decode(snapshot)


def test_components_are_no_series():
    [first, *_] = replies_of("explore", asking(mine=own()), series="file:mine")
    assert "cannot use that kind of file" in first["problem"]["message"]
