"""Links leave out their defaults and decks name slots, so both may grow but never change."""

import json
from pathlib import Path

import pytest

from dashboard.pages import PAGES

RELEASED = json.loads(Path(__file__).with_name("released_pages.json").read_text("utf-8"))


@pytest.mark.parametrize("name", RELEASED)
def test_old_links_and_slides_keep_their_meaning(name):
    page = PAGES[name]
    assert RELEASED[name]["defaults"].items() <= page.view().settings().items()
    assert set(RELEASED[name]["slots"]) <= {slot for panel in page.panels for slot in panel.slots}
