"""What pages and commands leave in the disk cache, and what they must not."""

import numpy as np
import pytest

import core
from core.data.library import Library
from core.runtime import work
from core.runtime.jobs import JobQueue
from dashboard.framework.backend import Backend
from dashboard.framework.requests import json_response
from dashboard.pages import PAGES
from dashboard.settings import Settings
from tests.command_line import output
from tests.dashboard.asking import asking, blocks_of, replies_of, upload

SMALL = {"series": "CPIAUCSL", "frequency": "quarterly", "start": "2010", "particles": "200"}
SEARCHES = []


def search():
    SEARCHES.append("in vain")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("INFLATION_LAB_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setenv("INFLATION_LAB_CACHE_MB", "200")
    return tmp_path / "cache"


def restarted(library=None, **settings):
    jobs = JobQueue(disk=Settings(**settings).disk_cache())
    return Backend(library or Library(offline=True), jobs)


def forbid_long_work(monkeypatch):
    monkeypatch.setattr(work, "run_chunks", lambda *_: pytest.fail("computed again"))


@pytest.mark.slow
@pytest.mark.parametrize(
    "page", ["explore", "briefing", "volatility", "regimes", "policy", "expectations"]
)
def test_after_a_restart_a_page_is_the_same_to_the_byte_without_long_work(
    page, folder, monkeypatch
):
    settings = {name: SMALL[name] for name in SMALL.keys() & PAGES[page].view.controls().keys()}

    def sent(backend):
        replies = replies_of(page, asking(backend), **settings)
        assert not any(reply["problem"] for reply in replies)
        return json_response(replies).data

    afresh = sent(restarted(cache_mb=0))
    assert not folder.exists()
    assert sent(restarted()) == afresh
    monkeypatch.setattr(JobQueue, "_run", None)
    assert sent(restarted()) == afresh


@pytest.mark.parametrize("allowed", [False, True])
def test_an_upload_stays_off_the_disk_unless_the_operator_allows_it(folder, allowed):
    prices = upload(100 * np.exp(np.random.default_rng(0).normal(0.002, 0.002, 90).cumsum()))
    ask = asking(restarted(cache_uploads=allowed), mine=prices)
    blocks_of("briefing", ask, only="headline", series="file:mine")
    assert folder.exists() == allowed


def test_a_download_stays_off_the_disk_until_it_is_saved(folder, publishers, tmp_path):
    library = Library(tmp_path / "data", publishers=publishers.publishers())
    id = library.id_of("Brazil")
    for saved in (False, True):
        ask = asking(restarted(library, cache_uploads=True))
        blocks_of("volatility", ask, only="trend", series=id, frequency="quarterly", particles=200)
        assert folder.exists() == saved
        library.pull(id)


@pytest.mark.parametrize("command", ["fit muc", "forecast", "evaluate --models als"])
def test_a_command_is_kept_unless_it_reads_a_file(command, folder, tmp_path, monkeypatch):
    command += " --offline --frequency quarterly --start 2012 --json"
    core.load("CPIAUCSL").values.loc["2000":].to_csv(file := tmp_path / "own.csv")
    output(command, "--file", file)
    assert not folder.exists()
    first = output(command, "--series CPIAUCSL")
    assert output(command, "--series CPIAUCSL --end 2024") != first
    forbid_long_work(monkeypatch)
    assert output(command, "--series CPIAUCSL") == first


@pytest.mark.parametrize("command", ["fit als --regressor", "fit als-var --with"])
def test_a_file_among_the_other_variables_stays_off_the_disk(command, folder, tmp_path):
    core.load("CPILFESL").values.loc["2000":].to_csv(file := tmp_path / "own.csv")
    rest = "--offline --series CPIAUCSL --frequency quarterly --start 2012 --json"
    output(command, file, rest)
    assert not folder.exists()
    output(command, "CPILFESL", rest)
    assert folder.exists()


def test_a_slow_search_that_found_nothing_is_not_repeated(folder, monkeypatch):
    monkeypatch.setattr("dashboard.framework.ask._SECONDS_WORTH_KEEPING", 0)
    SEARCHES.clear()
    assert [asking(restarted()).quick(search) for _ in range(2)] == [None, None]
    assert len(SEARCHES) == 1
