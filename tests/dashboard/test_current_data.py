"""What pages say of the age and the source of their data."""

from datetime import date

import pandas as pd
import pytest

from core.data.library import Library
from core.data.staleness import survey_staleness
from core.data.update import update_data
from dashboard.export.report import card_of
from dashboard.framework.backend import Backend
from dashboard.framework.blocks import Chart
from tests.dashboard.asking import asking, blocks_of, upload
from tests.fred_server import as_csv, monthly_index

BUTTON = 'data-update=""'


def headline_of(page, ask, **settings):
    return blocks_of(page, ask, only="headline", **settings)["headline"]


@pytest.fixture(scope="module")
def old(tmp_path_factory):
    """A data folder whose series all end in 2009."""
    folder = tmp_path_factory.mktemp("old")
    for id in ("PCEPI", "GBRCPIALLMINMEI", "MINE"):
        (folder / f"{id}.csv").write_bytes(as_csv(id, monthly_index(240, "1990-01")))
    return Backend(Library(folder, offline=True))


@pytest.mark.parametrize("page", ["explore", "learning", "regimes", "real-rate"])
def test_stale_data_is_announced_once_and_with_the_button(old, page):
    block = headline_of(page, asking(old), series="PCEPI")
    html = block.payload()["html"]
    assert html.count("The data ends in December 2009") == 1
    assert html.index("Out of date.") < html.index(BUTTON) < html.index("under-headline")
    assert "Out of date." in card_of(block)["html"]
    assert BUTTON not in card_of(block)["html"]


@pytest.mark.parametrize("series", ["GBRCPIALLMINMEI", "MINE", "file:mine"])
def test_no_button_is_offered_where_an_update_cannot_help(old, series):
    ask = asking(old, mine=upload(monthly_index(120).to_numpy()))
    html = headline_of("learning", ask, series=series).payload()["html"]
    assert "Out of date." in html
    assert BUTTON not in html


def test_a_sample_that_ends_early_on_purpose_is_not_stale(old):
    assert not headline_of("learning", asking(old), series="PCEPI", end="2005").staleness.sentence


@pytest.mark.parametrize(
    ("today", "stale"), [(date(2026, 11, 29), False), (date(2026, 11, 30), True)]
)
def test_a_survey_is_stale_two_weeks_after_the_next_was_due(today, stale):
    to_august = pd.DataFrame({"spf_1": 2.0}, pd.period_range("2020Q1", "2026Q2", freq="Q"))
    assert bool(survey_staleness(to_august, today)) == stale


def test_an_old_survey_says_so_and_a_simulated_one_does_not(publishers, tmp_path):
    publishers.values = monthly_index(240, "2000-01")
    library = Library(tmp_path, publishers=publishers.publishers())
    update_data(library, ["survey"])
    backend, small = Backend(library), {"particles": 200, "runs": 1}
    block = headline_of("surveys", asking(backend), **small)
    assert "end with the survey of 2019" in block.staleness.sentence
    assert block.staleness.sentence in block.notes
    assert block.staleness.updatable
    for settings in ({"last": "2018Q1"}, {"table": "simulated"}):
        assert not headline_of("surveys", asking(backend), **small, **settings).staleness.sentence


def test_offline_and_with_no_files_the_real_rate_reaches_2026_and_credits_both_publishers():
    blocks = blocks_of("real-rate", series="PCEPI")
    assert "2026" in blocks["headline"].sentence
    charts = [block for block in blocks.values() if isinstance(block, Chart)]
    assert charts
    for chart in charts:
        assert "Bureau of Economic Analysis" in chart.caption
        assert "Federal Reserve Board" in chart.caption
