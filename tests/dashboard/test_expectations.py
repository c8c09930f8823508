import functools
import io
import json
import shlex

import pandas as pd
import pytest
from python_calamine import CalamineWorkbook

import core
from core.data.library import Library
from core.data.us_expectations import MEASURES
from dashboard.decks.format import Deck, Slide, read_deck
from dashboard.export.run import reproduction, run_page, run_slot
from dashboard.export.workbook import as_workbook
from dashboard.framework.answers import answer as reply_to
from dashboard.framework.ask import Ask
from dashboard.framework.backend import Backend
from dashboard.inputs import snapshots
from dashboard.pages import PAGES
from dashboard.pages.data.reading import understand
from tests.command_line import answer, output, refusal
from tests.dashboard.asking import (
    BACKEND,
    asking,
    assert_no_nan_in_words,
    blocks_of,
    replies_of,
    upload,
    view_of,
)
from tests.dashboard.reproducing import assert_exports_reproduce
from tests.expecting import economy, fill_folder, fred_csv, wandering

PAGE = PAGES["expectations"]
# A short sample keeps the backtest quick.
RECENT = {"series": "PCEPI", "start": "2012"}
DAILY = wandering(pd.bdate_range("2017", "2026-08-05"), 7)
NO_CHOICES = dict.fromkeys(("column", "horizon", "units", "date_order", "decimal", "encoding"), "")


@pytest.fixture(scope="module")
def backend(tmp_path_factory):
    """With a simulated file for every measure but the professionals' forecasts for a year."""
    ids = [id for id in MEASURES if not id.endswith("_1")]
    return Backend(Library(fill_folder(tmp_path_factory.mktemp("measures"), ids), offline=True))


def read(text, **choices):
    files = [{"name": "simulated.csv", "text": text}]
    return understand(files, "expectations", NO_CHOICES | choices, BACKEND.library)


def with_upload(text, backend=BACKEND, **choices):
    offer = read(text, **choices).offer()
    return offer["id"], Ask(backend, "test", {offer["id"]: offer["snapshot"]}, patient=True)


def test_with_no_measure_it_shows_our_own_and_offers_the_rest(publishers, tmp_path):
    online = Backend(Library(tmp_path, publishers=publishers.publishers()))
    online.library.patient = False
    blocks = blocks_of("expectations", asking(online), "terms", **RECENT)
    assert [action.download for action in blocks["headline"].actions] == ["expectations"]
    assert list(blocks["terms"].plot.numbers()["Our forecast"].index) == list(range(1, 11))
    assert publishers.requests == []
    headline = blocks_of("expectations", only="terms", **RECENT)["headline"]
    assert (headline.actions, "data pull expectations" in headline.notes[-1]) == ([], True)


def test_the_date_moves_only_the_top_of_the_page(backend):
    def top(date):
        return blocks_of("expectations", asking(backend), "terms", date=date, **RECENT)

    before, after = top("2020-03"), top("2022-06")
    assert before["headline"] == after["headline"]
    file = pd.read_csv(backend.library.data_dir / "MICH.csv", index_col=0)["MICH"]
    points = after["terms"].plot.numbers().loc[1]
    assert (points["Michigan then"], points["Michigan"]) == (file["2022-06-01"], file.iloc[-1])
    assert points["Our forecast then"] != before["terms"].plot.numbers().loc[1, "Our forecast then"]


@pytest.mark.slow
def test_exports_reproduce_every_measure(tmp_path, monkeypatch):
    few = functools.partial(core.StickyInformation, particles=200, runs=2)
    for module in ("core", "dashboard.pages.expectations.panels"):
        monkeypatch.setattr(f"{module}.StickyInformation", few)
    ask = asking(Backend(Library(fill_folder(tmp_path), offline=True)))
    settings = {"frequency": "quarterly", "date": "2021-05", "anchor": "T5YIE", "seed": 3}
    [reply] = assert_exports_reproduce("expectations", ask, **RECENT, **settings)
    assert [each["id"] for each in reply["measures"]] == list(MEASURES)
    assert [row["horizon_years"] for row in reply["model"]] == list(range(1, 11))
    assert all(row["q05"] < row["median"] < row["q95"] for row in reply["model"])


@pytest.mark.slow
def test_the_commands_read_an_upload_as_its_owner_did(tmp_path):
    table = pd.DataFrame({"other": 1.0, "Swaps": DAILY})
    (path := tmp_path / "simulated.csv").write_text(table.to_csv(date_format="%d/%m/%Y"))
    id, ask = with_upload(path.read_text(), column="Swaps", horizon="5-10", date_order="day-first")
    settings = {"own1": id, "index1": "CPI", **RECENT}
    exported = reproduction(PAGE, view_of("expectations", **settings), ask)["commands"]
    command, report = (
        shlex.split(line.replace("YOUR_MEASURE_1", str(path)))[1:] for line in exported.splitlines()
    )
    reply = answer(command, "--offline")
    [measure] = reply["measures"]
    assert (measure["name"], measure["index"]) == ("Swaps, 5 to 10 years", "CPI")
    assert (measure["latest"]["period"], measure["latest"]["value"]) == (
        "2026-08-05",
        DAILY.iloc[-1],
    )
    sentence = blocks_of("expectations", ask, "terms", **settings)["headline"].sentence
    output(report, "--offline -o", tmp_path / "page.html")
    assert reply["sentence"] == sentence
    assert sentence in (tmp_path / "page.html").read_text("utf-8")


@pytest.mark.slow
@pytest.mark.parametrize("slot", ["terms", "pass_through", "accuracy"])
def test_a_slide_carries_its_measures(backend, slot):
    id, ask = with_upload(fred_csv("Swaps", DAILY), backend, horizon="10")
    settings = {"own1": id, "date": "2022-06", **RECENT}
    run, deck = run_slot(PAGE, slot, settings, ask), Deck(slides=[], data={})
    data = deck.keep(run.data)
    deck.slides.append(Slide(page="expectations", slot=slot, settings=settings, data=data))
    opened = read_deck(deck.model_dump_json().encode())
    elsewhere = Ask(BACKEND, "slide", opened.data_of(opened.slides[0]), patient=True)
    again = run_slot(PAGE, slot, opened.slides[0].settings, elsewhere)
    assert again.blocks[slot].payload() == run.blocks[slot].payload()


@pytest.mark.slow
def test_the_workbook_has_every_block(backend):
    run = run_page(PAGE, RECENT, asking(backend))
    book = CalamineWorkbook.from_filelike(io.BytesIO(as_workbook(run)))
    slots = {slot for panel in PAGE.panels for slot in panel.slots}
    assert run.blocks["verdict"].sentence.startswith(f"Of {len(run.blocks['accuracy'].rows)} ")
    assert "the 2% target" in run.blocks["anchored"].sentence
    assert slots - {"headline", "anchored", "verdict"} <= set(book.sheet_names)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("freq", "n", "title", "horizon"),
    [
        ("M", 100, "<b>=1+1</b>", "0.25"),
        ("M", 100, "Our forecast", "30"),
        ("Q", 60, "Michigan", "5-10"),
        ("M", 30, "Too short for a record", "1"),
    ],
)
def test_odd_uploads_have_their_page(freq, n, title, horizon):
    y, values, _ = economy("falling", 0, n, freq)
    prices = upload(100 * (1 + y / 1200).cumprod().to_numpy(), start="1990", freq=freq)
    ask = asking(prices=prices, own=upload(values.to_numpy(), "rate", title, "1990", freq))
    own = {"own1": "file:own", "horizon1": horizon, "own2": "file:own", "horizon2": horizon}
    replies = replies_of("expectations", ask, series="file:prices", **own)
    assert [reply["problem"] for reply in replies] == [None] * len(replies)
    assert_no_nan_in_words(replies)
    assert "<b>" not in json.dumps([reply["blocks"] for reply in replies], allow_nan=False)


def test_an_upload_keeps_its_horizon():
    text = fred_csv("Swaps", DAILY)
    assert read(text).problem.field == "horizon"
    one, ten = (read(text, horizon=horizon).offer() for horizon in ("1", "10"))
    assert one["id"] != ten["id"]
    again = snapshots.decode(json.loads(json.dumps(ten["snapshot"])))
    assert (again.horizon, again.last_day) == ("10", "2026-08-05")
    assert again.month_ends.iloc[-1] == DAILY.iloc[-1]


@pytest.mark.parametrize(
    ("units", "horizon", "field"),
    [("rate", "1", None), ("rate", "", "horizon1"), ("index", "1", "own1")],
)
def test_an_upload_without_a_horizon_takes_one_from_the_page(units, horizon, field):
    ask = asking(old=upload(2 + DAILY.to_numpy()[:60], units, start="2021-09"))
    assert not {"horizon", "month_ends"} & ask.supplied["file:old"].keys()
    settings = {"own1": "file:old", "horizon1": horizon, "date": "2026-08", **RECENT}
    problem = reply_to(PAGE, PAGE.panels[0], settings, ask)["problem"]
    assert (problem and problem["field"]) == field


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("expectations --measure FILE", "--measure-years once for each"),
        ("expectations --measure-years 1", "--measure-years once for each"),
        ("expectations --measure FILE --measure-years soon", "5-10. (--measure-years)"),
        ("expectations --measure FILE --measure-years 99", "--measure-years"),
        ("expectations --measure FILE --measure-years 1 --measure-column z", "--measure-column"),
        ("expectations --measure absent.csv --measure-years 1", "absent.csv"),
        ("expectations --target nan", "--target"),
        ("report --measure FILE --measure-years 1", "takes no measure"),
        ("report --link /expectations?own1=file:0123", "name it with --measure"),
    ],
)
def test_the_commands_refuse_with_the_cause(flags, cause, tmp_path):
    (path := tmp_path / "simulated.csv").write_text(fred_csv("Swaps", DAILY))
    assert cause in refusal(flags.replace("FILE", str(path)), "--offline")


@pytest.mark.slow
def test_the_command_prints_its_tables(backend):
    text = output(
        "expectations --start 2012 --frequency quarterly --offline --data-dir",
        backend.library.data_dir,
    )
    for part in (
        "10 years",
        "Michigan, 1 year",
        "Pass-through",
        "Errors on revisions",
        "St. Louis",
    ):
        assert part in text
