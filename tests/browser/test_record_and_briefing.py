import threading

import numpy as np
import pytest

import core.evaluation.passes
from core.evaluation.passes import DRAWS
from tests.browser.driver import PATIENCE_MS
from tests.forecasters import use_forecasters


@pytest.fixture
def quick_tab(new_tab, serve, monkeypatch, tmp_path):
    """A server of its own with two quick models, whose record waits from 2021 on for `release`."""
    use_forecasters(monkeypatch)
    release, passes, forecast = threading.Event(), [], core.evaluation.passes.run_pass

    def held(targets, seed, task, draws=DRAWS):
        is_the_pools_own = draws != DRAWS
        if task.estimated.year >= 2021 and not is_the_pools_own:
            release.wait(PATIENCE_MS / 1000)
        passes.append(task.estimated)
        return forecast(targets, seed, task, draws)

    monkeypatch.setattr(core.evaluation.passes, "run_pass", held)
    tab = new_tab(serve(offline=True, data_dir=tmp_path))
    tab.release, tab.passes = release.set, passes
    yield tab
    release.set()


def test_the_record_grows_can_be_cancelled_and_then_follows_its_sliders(quick_tab):
    tab = quick_tab
    tab.page.goto(f"{tab.address}/record?series=CPIAUCSL&start=2012")
    tab.slot("headline").get_by_text("So far").wait_for(timeout=PATIENCE_MS)
    tab.page.get_by_role("button", name="Cancel").click()
    tab.release()
    tab.page.get_by_role("button", name="Run again").click()
    tab.slot("headline").get_by_text("From December 2016").wait_for(timeout=PATIENCE_MS)
    tab.settle()
    work, before = len(tab.passes), tab.contents()

    tab.press("origin", "Home")
    assert "December 2016" in tab.slot("fan").inner_text()
    assert np.isfinite(tab.lines("fan")["Outcome"]).all()
    assert {s for s, block in tab.contents().items() if block != before[s]} == {"fan", "fans"}
    tab.press("since", "ArrowRight")
    assert "From January 2017" in tab.slot("headline").inner_text()
    tab.click("CRPS", "cumulative")
    tab.pick("model", "Constant-gain learning")
    assert "Learning" in tab.lines("pit")
    assert (len(tab.passes), tab.problem) == (work, "")

    tab.tick("vintages", "Use the data as published then")
    assert "no table of vintages" in tab.control("vintages").inner_text()


def test_the_briefing_gives_chances_and_a_what_if(quick_tab):
    tab = quick_tab
    tab.release()
    tab.open("/briefing?series=CPIAUCSL&start=2014&model=als")
    assert "CPI inflation is forecast at" in tab.slot("headline").inner_text()
    assert "90% band for the next year has held" in tab.slot("fan").inner_text()
    assert "Trimmed mean" in tab.slot("component_table").inner_text()
    assert not tab.slot("what_if").is_visible()
    tab.type("levels", "0; 5")
    assert "0 to 5%" in tab.slot("chances").inner_text()

    before = tab.contents()
    tab.type("readings", "0.9 0.9")
    lines = tab.lines("what_if")
    assert lines["Hypothetical"][-1] > lines["Unchanged"][-1]
    assert before.items() <= tab.contents().items()
    tab.click("Clear the what-if")
    assert tab.contents() == before
    tab.type("readings", "soon")
    assert "Next readings must be" in tab.control("readings").inner_text()


def test_a_slide_kept_in_the_browser_from_before_the_choice_of_pool_keeps_the_learned_one(tab):
    tab.open("/seminar")
    slides = [
        {"page": page, "slot": "fan", "settings": {}, "data": {}} for page in ("record", "explore")
    ]
    settings = tab.page.evaluate(
        """slides => {
            lab.deck.put({ deck: { ...lab.deck.empty(), slides }, filed: true });
            return lab.deck.get().slides.map((slide) => slide.settings);
        }""",
        slides,
    )
    assert settings == [{"pool": "learned"}, {}]
