"""Downloads from the stand-in for the publishers, as a user meets them."""

import pytest

from core.data.sources.service import ADDRESSES
from tests.browser.driver import PATIENCE_MS
from tests.fred_server import as_csv


@pytest.fixture
def online(new_tab, serve, publishers, tmp_path):
    """A tab on a server whose PCE prices end in December 2025; the publisher's run on."""
    (tmp_path / "PCEPI.csv").write_bytes(as_csv("PCEPI", publishers.values[:120]))
    urls = {f"{name}_url": f"{publishers.url}/{name}" for name in ADDRESSES}
    return new_tab(serve(data_dir=tmp_path, **urls))


def press(place, label):
    place.get_by_role("button", name=label).first.click()


def test_the_button_by_a_stale_headline_can_be_cancelled_and_brings_new_data(online, publishers):
    page, headline = online.open("/learning").page, online.slot("headline")
    assert "Out of date. The data ends in December 2025" in headline.inner_text()
    publishers.gate.clear()
    press(headline, "Update data")
    page.get_by_text("Updating the data. 0% done").wait_for()
    press(page, "Cancel: Updating the data")
    page.get_by_text("What had arrived is kept").wait_for()
    press(page.locator(".masthead"), "Update data")
    page.get_by_text("Updating the data. 0% done").wait_for()
    publishers.gate.set()
    report = page.get_by_role("dialog")
    assert "bill rate" in report.locator(".failed").inner_text()
    assert "New: " in report.locator(".updated").inner_text()
    press(report, "Close")
    headline.locator(".sentence", has_text="October 2026").wait_for()


def test_offline_the_button_explains_itself(tab):
    press(tab.open("/seminar").page, "Update data")
    assert "without --offline" in tab.page.get_by_role("dialog").inner_text()
    press(tab.page, "Close")
    # The browser logs every refusal.
    assert all("400" in error for error in tab.errors)
    tab.errors.clear()


def test_the_surveys_page_offers_its_download_and_remembers_a_failure(online, publishers):
    page = online.open("/surveys?particles=200&runs=1").page
    publishers.fail("403")
    press(page, "Download the survey")
    press(page.get_by_role("dialog"), "Close")
    online.slot("needs").get_by_text("The Philadelphia Fed refused").wait_for()
    publishers.recover()
    press(page, "Download the survey")
    online.slot("trends").get_by_text("Federal Reserve Bank of Philadelphia").wait_for(
        timeout=PATIENCE_MS
    )
    assert not online.settle().slot("needs").is_visible()


def test_a_country_is_typed_in_the_picker_or_on_the_data_page(online, publishers):
    page, notice = online.open("/learning").page, online.page.locator("#wanted")
    publishers.gate.clear()
    publishers.fail("403", times=2)
    online.control("series").locator(".dash-dropdown").click()
    page.locator(".dash-dropdown-content :focus").wait_for()
    page.keyboard.type("Brazil")
    page.get_by_role("option", name="Brazil").click()
    notice.get_by_text("Downloading Brazil").wait_for()
    press(page.locator("#progress"), "Cancel")
    press(notice, "Download it")
    publishers.gate.set()
    online.control("series").get_by_text("The IMF refused").wait_for()
    press(notice, "Try again")
    online.slot("headline").get_by_text("Brazil").first.wait_for()
    assert "International Monetary Fund" in online.settle().page.locator("main").inner_text()
    assert notice.inner_text() == ""
    assert "(download)" not in online.control("series").inner_text()
    assert not online.control("units").is_visible()

    online.open("/data").page.locator("#fred-id").fill("côte d'ivoire")
    page.evaluate("void lab.panels.computeOnly(({ name }) => name === 'overview')")
    online.click("Open the series")
    assert "Côte d'Ivoire CPI inflation" in online.slot("headline").inner_text()
    assert "Côte d'Ivoire: CPI" in online.control("series").inner_text()
    assert not online.control("units").is_visible()
