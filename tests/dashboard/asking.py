"""Answering pages without a browser."""

import re
import uuid

import numpy as np
import pandas as pd

from core.data.library import Library
from core.data.series import PriceSeries
from dashboard.framework.answers import all_blocks, answer
from dashboard.framework.ask import Ask
from dashboard.framework.backend import Backend
from dashboard.framework.blocks import Chart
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
    return all_blocks(PAGES[page], view_of(page, **settings), ask or asking(), only)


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


def assert_recipe_reproduces_charts(page, ask=None, **settings):
    """Each chart's variable in the exported lines must hold the numbers of a line drawn there."""
    ask = ask or asking()
    variables = {}
    exec(PAGES[page].recipe(view_of(page, **settings), ask).script, variables)
    charts = {n: b for n, b in blocks_of(page, ask, **settings).items() if isinstance(b, Chart)}
    assert charts
    for slot, chart in charts.items():
        drawn = [column.dropna().to_numpy() for _, column in chart.plot.numbers().items()]
        parts = variables[slot] if isinstance(variables[slot], tuple | list) else [variables[slot]]
        for part in parts:
            columns = [column.dropna().to_numpy() for _, column in pd.DataFrame(part).items()]
            pairs = [(a, b) for a in columns for b in drawn if a.shape == b.shape and len(a)]
            assert any(np.allclose(a, b, rtol=1e-10, atol=1e-10) for a, b in pairs), slot
