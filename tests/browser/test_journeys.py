"""A newcomer's first three errands, from the opening page and with the pointer alone."""

import re

import pytest
from playwright.sync_api import expect

import core
from tests.browser.driver import PATIENCE_MS

# The panels of each page's first screen. Those below it have tests of their own.
FIRST_SCREENS = ["overview", "outlook", "measures", "sectors"]
A_HANDFUL = 6


class Newcomer:
    """Counts the clicks."""

    def __init__(self, tab):
        self.tab, self.clicks = tab.open("/", FIRST_SCREENS), 0
        tab.context.grant_permissions(["clipboard-read", "clipboard-write"])

    def click(self, role, name, within=None):
        place = self.tab.slot(within) if within else self.tab.page
        place.get_by_role(role, name=name).first.click()
        self.clicks += 1

    def go_to(self, page):
        with self.tab.changing():
            self.click("link", page)

    def copy_the_sentence(self):
        self.click("button", "Save", "headline")
        self.click("menuitem", "Copy the sentence")
        self.is_told("Sentence copied")
        return self.tab.page.evaluate("navigator.clipboard.readText()")

    def save_a_slide(self, slot):
        self.click("button", "Save", slot)
        self.click("menuitem", "Save as slide")
        self.click("button", "Save slide")
        self.is_told("Saved as slide 1")
        return self.tab.page.evaluate("lab.deck.get().slides[0]")

    def is_told(self, text):
        expect(self.tab.page.locator("#note")).to_contain_text(text, timeout=PATIENCE_MS)


def quotes(sentence, forecast):
    figures = [f"{forecast.next_year[name]:.1f}" for name in ("median", "q05", "q95")]
    return set(figures) <= set(re.findall(r"-?\d+\.\d", sentence.replace("−", "-")))


@pytest.fixture
def newcomer(tab):
    return Newcomer(tab)


def test_a_sentence_and_a_slide_on_next_years_pce_inflation(newcomer):
    newcomer.go_to("Briefing")
    sentence, slide = newcomer.copy_the_sentence(), newcomer.save_a_slide("fan")
    assert "PCE inflation" in sentence
    assert quotes(sentence, core.forecast(core.DataRequest("PCEPI")))
    assert (slide["page"], slide["slot"], list(slide["data"])) == ("briefing", "fan", ["PCEPI"])
    assert newcomer.clicks <= A_HANDFUL


def test_the_same_for_a_foreign_file(newcomer, shared):
    file, tab = shared / "files" / "ons_CPIH_L522.csv", newcomer.tab
    newcomer.go_to("Data")
    tab.page.locator("#upload input[type=file]").set_input_files(str(file))
    with tab.changing():
        newcomer.click("button", "Use this data")
    to_upload = newcomer.clicks
    newcomer.go_to("Briefing")
    sentence, slide = newcomer.copy_the_sentence(), newcomer.save_a_slide("fan")
    assert quotes(sentence, core.forecast(core.DataRequest(file=file)))
    assert "ends in January 2022" in sentence
    assert list(slide["data"]) == [tab.settings["series"]]
    assert (to_upload, newcomer.clicks - to_upload) == (2, A_HANDFUL)


def test_the_sectors_that_drove_the_latest_month(newcomer):
    newcomer.go_to("Sectors")
    points = core.prepare_basket(core.BasketRequest("CPIAUCSL")).contributions().iloc[-1, :-1]
    largest = points.abs().idxmax()
    sentence = newcomer.tab.slot("headline").locator(".sentence")
    expect(sentence).to_be_in_viewport()
    assert largest.lower() in sentence.inner_text().lower()
    expect(newcomer.tab.slot("drivers").locator(".ytick", has_text=largest)).to_be_visible()
    assert newcomer.clicks == 1
