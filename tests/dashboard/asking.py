"""Answering pages without a browser."""

import re
import uuid

import pandas as pd

from core.data.library import Library
from core.data.series import PriceSeries
from dashboard.framework.answers import answer, panel_blocks
from dashboard.framework.ask import Ask
from dashboard.framework.backend import Backend
from dashboard.inputs import snapshots
from dashboard.pages import PAGES

BACKEND = Backend(Library(offline=True))


def asking(backend=BACKEND, **supplied):
    data = {f"file:{name}": snapshots.encode(each) for name, each in supplied.items()}
    return Ask(backend, uuid.uuid4().hex, data, patient=True)


def view_of(page, **settings):
    default = {"series": "CPIAUCSL"} if "series" in PAGES[page].view.controls() else {}
    return PAGES[page].view.parse(default | {name: str(text) for name, text in settings.items()})


def blocks_of(page, ask=None, only=None, **settings):
    """In reading order: all, or those of the panel that holds the slot `only`."""
    view, ask, blocks = view_of(page, **settings), ask or asking(), {}
    for panel in PAGES[page].panels:
        if only is None or only in panel.slots:
            blocks |= panel_blocks(panel, view, ask)
    ask.close()
    return blocks


def replies_of(page, ask=None, **settings):
    """What the browser would receive for each panel."""
    page = PAGES[page]
    return [answer(page, panel, settings, ask or asking()) for panel in page.panels]


def upload(values, units="index", title="Simulated prices", start="2000-01", freq="M"):
    index = pd.period_range(start, periods=len(values), freq=freq)
    return PriceSeries(title, title, pd.Series(values, index, dtype=float), units, "simulated")


def assert_no_nan_in_words(replies):
    for reply in replies:
        for block in reply["blocks"].values():
            words = re.sub(r"<[^>]*>", " ", block["html"])
            assert not re.search(r"\b(nan|NaN|inf|None)\b", words), words
