"""The menu, the choice of years and the glossary."""

import pytest
from playwright.sync_api import expect

from dashboard.pages import PAGES

QUICK = "/explore?series=CPIAUCSL&end=2019&particles=500"
TOP = ["overview", "outlook"]


@pytest.mark.parametrize("width", [1920, 1440, 1366, 1280, 1024, 768, 390])
def test_every_page_is_in_sight_in_the_menu(tab, width):
    tab.page.set_viewport_size({"width": width, "height": 800})
    try:
        tab.open(QUICK, [])
        menu = tab.page.get_by_role("navigation")
        assert menu.evaluate("menu => menu.scrollWidth - menu.clientWidth") == 0
        assert tab.page.evaluate("document.documentElement.scrollWidth") <= width
        assert menu.get_by_role("link").count() == len(PAGES)
        assert (
            menu.get_by_role("group", name="Now").get_by_role("link").first.inner_text()
            == "Briefing"
        )
    finally:
        tab.page.set_viewport_size({"width": 1440, "height": 900})


def test_the_years_shown_travel_to_other_charts_pages_and_slides(tab):
    def first_year(slot):
        return (
            tab.slot(slot)
            .locator(".plot")
            .evaluate("p => Math.round(Date.parse(p.layout.xaxis.range[0]) / 31556952e3 + 1970)")
        )

    tab.open(QUICK, TOP).click("10y", "paths")
    assert (tab.settings["last_years"], first_year("long_run"), first_year("paths")) == (
        "10",
        2010,
        2010,
    )
    assert "last_years=10" in tab.page.get_by_role("link", name="Regimes").get_attribute("href")
    tab.slot("paths").get_by_role("button", name="Save").click()
    tab.page.get_by_role("menuitem", name="Save as slide").click()
    tab.page.get_by_role("button", name="Save slide").click()
    expect(tab.page.locator("#note")).to_contain_text("Saved as slide 1", timeout=60_000)
    assert tab.page.evaluate("lab.deck.get().slides[0].settings.last_years") == "10"
    tab.click("All", "long_run")
    assert ("last_years" in tab.settings, first_year("paths")) == (False, 1947)


def test_a_term_explains_itself_on_hover_and_on_focus(tab):
    tab.open(QUICK, TOP)
    tip = tab.page.get_by_role("tooltip")
    tab.slot("headline").locator(".term", has_text="NSR").hover()
    expect(tip).to_contain_text("passing noise")
    tab.page.keyboard.press("Escape")
    expect(tip).to_be_hidden()
    tab.page.mouse.move(0, 0)
    smoother = tab.slot("paths").locator(".term", has_text="smoother")
    smoother.focus()
    expect(tip).to_contain_text("all the data")
    assert smoother.get_attribute("aria-describedby") == tip.get_attribute("id")


@pytest.mark.parametrize(
    ("typed", "found"), [("brazil", "Brazil"), ("food", "CPI: food"), ("uk", "United Kingdom")]
)
def test_a_series_is_found_by_a_country_or_a_word(tab, typed, found):
    tab.open(QUICK, [])
    tab.control("series").locator(".dash-dropdown").click()
    tab.page.get_by_role("searchbox").fill(typed)
    expect(tab.page.get_by_role("option", name=found).first).to_be_in_viewport()
    tab.page.keyboard.press("Escape")
