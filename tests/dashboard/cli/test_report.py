import os
import shutil
from pathlib import Path

import pytest

from tests.command_line import output, refusal

DECK = Path(__file__).parents[1] / "deck-version-1.json"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(DECK, "talk.deck.json")
    return tmp_path


def test_the_default_is_a_briefing(folder):
    output("report --series CPILFESL --frequency annual --start 1995 --end 2020 --seed 4")
    html = (folder / "briefing.html").read_text("utf-8")
    assert "<h1>Briefing: Core CPI" in html
    assert "over the year to 2021" in html
    assert "<dt>The seed</dt><dd>4</dd>" in html
    assert "<dt>Bridge short gaps</dt><dd>Yes</dd>" in html


def test_a_link_with_options_and_a_file(folder):
    rows = (f"{year},{2 + year % 3 + year % 7 / 4}\n" for year in range(1970, 2020))
    Path("rates.csv").write_text("year,<i>Mine</i>\n" + "".join(rows))
    link = "http://localhost:1/prefix/explore?order=0&particles=200&end=2000"
    assert "explore.html" in output(
        "report --link", link, "--file rates.csv --units rate --end 2015"
    )
    html = (folder / "explore.html").read_text("utf-8")
    assert "in 2015, 90% range" in html
    assert "<dt>AR order</dt><dd>0 lags</dd>" in html
    assert "&lt;i&gt;Mine" in html
    assert "<i>Mine" not in html


def test_a_deck_and_a_failed_write_leaves_the_earlier_report(folder, monkeypatch):
    output("report talk.deck.json")
    first = (folder / "talk.html").read_bytes()
    assert first.count(b'<section class="slide">') == 2

    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    assert "No space left" in refusal("report talk.deck.json")
    assert (folder / "talk.html").read_bytes() == first
    assert sorted(os.listdir()) == ["talk.deck.json", "talk.html"]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("missing.json", "Cannot read the deck"),
        ("talk.deck.json --series CPIAUCSL", "its own data"),
        ("talk.deck.json -o talk.deck.json", "it is the input"),
        ("talk.deck.json -o nowhere/a.html", "folder does not exist"),
        ("talk.deck.json -o .", "not a file"),
        ("--page seminar", "choose one of explore"),
        ("--page explore --link /explore", "keep one"),
        ("--link /explore?order=99", "AR order must be"),
        ("--link /explore?series=file:mine", "name it with --file"),
        ("--link http://[", "no address"),
        ("--page explore --series PCEPILFE --offline", "PCEPILFE"),
        ("--page explore --column a", "without a file"),
    ],
)
def test_refusals_write_nothing(arguments, cause):
    assert cause in refusal("report", arguments)
    assert os.listdir() == ["talk.deck.json"]
