import contextlib

import pytest

from dashboard.app import create_app
from dashboard.settings import Settings
from tests.browser.driver import QUIET, RunningTab, Tab, find_chromium, serving
from tests.conftest import unavailable


@pytest.fixture(scope="session")
def browser():
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        unavailable("needs playwright")
    if not find_chromium():
        unavailable("needs Chromium on the PATH, or its path in CHROMIUM")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=find_chromium(), args=QUIET)


@pytest.fixture(scope="session")
def address(tmp_path_factory):
    """An offline dashboard with the bundled data alone. Its caches serve every test."""
    settings = Settings(offline=True, data_dir=tmp_path_factory.mktemp("empty"))
    with serving(create_app(settings)) as address:
        yield address


@pytest.fixture
def serve():
    """Start a dashboard with other settings."""
    with contextlib.ExitStack() as stack:
        yield lambda **settings: stack.enter_context(serving(create_app(Settings(**settings))))


@pytest.fixture
def new_tab(browser, address):
    """Open tabs of separate users. None may log an error or ask another server for anything."""
    tabs = []

    def open_tab(at=address, **options):
        tabs.append(Tab(browser, at, **options))
        return tabs[-1]

    yield open_tab
    for tab in tabs:
        tab.context.close()
    assert [error for tab in tabs for error in tab.errors] == []
    assert [url for tab in tabs for url in tab.outside] == []


@pytest.fixture(scope="session")
def running_tab(browser, address):
    return RunningTab(browser, address)


@pytest.fixture
def tab(running_tab):
    """One tab serves many tests, since loading the app costs more than most of them."""
    yield running_tab
    running_tab.page.evaluate("lab.panels.close(), localStorage.clear(), sessionStorage.clear()")
    complaints = running_tab.errors + running_tab.outside
    running_tab.errors.clear()
    running_tab.outside.clear()
    assert complaints == []
