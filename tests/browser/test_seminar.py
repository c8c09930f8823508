import json

from playwright.sync_api import expect

from core.data.library import Library
from dashboard.app import create_app
from dashboard.framework.backend import Backend
from dashboard.settings import Settings
from tests.browser.driver import PATIENCE_MS, serving
from tests.browser.saving import SMALL, button, choose, downloaded, open_report, printed_pages

TITLE = "<img src=x> & </script> θ"
FILL_STORAGE = """() => { for (let size = 2 ** 22, n = 0; size >= 1; ) {
    try { localStorage.setItem(`filler${n++}`, "x".repeat(size)); } catch { size /= 2; } } }"""
expect.set_options(timeout=PATIENCE_MS)


def save_slide(tab, slot, title):
    choose(tab, slot, "Save as slide")
    tab.page.get_by_label("Title", exact=True).fill(title)
    tab.page.get_by_label("Note", exact=True).fill(f"About {title}")
    button(tab, "Save slide").click()
    expect(tab.page.locator("dialog")).to_have_count(0)


def titles(tab):
    tab.page.locator(".deck-title").wait_for()
    return [box.input_value() for box in tab.page.locator(".slide-title").all()]


def open_file(tab, path):
    with tab.page.expect_file_chooser() as chooser:
        button(tab, "Open deck…").click()
    chooser.value.set_files(path)


def note_panels(panels):
    return lambda asked: asked.url.endswith("/answer") and panels.add(asked.post_data_json["panel"])


def on_stage(tab, slot):
    expect(tab.page.locator(f'.on-stage[data-slot="{slot}"]:not(.empty)')).to_be_visible()
    tab.settle()


def test_a_deck_is_made_on_one_machine_and_presented_on_another(new_tab, tmp_path):
    rows = (f"{year}-01-01,{1.03 ** (year - 1960) + year % 5 / 50}\n" for year in range(1960, 2020))
    (tmp_path / "SIMULATED.csv").write_text("observation_date,SIMULATED\n" + "".join(rows))
    with serving(create_app(Settings(), Backend(Library(tmp_path, offline=True)))) as office:
        author = new_tab(office).open("/explore?series=SIMULATED&particles=200&seed=7")
        author.slot("long_run").locator(".plot").evaluate(
            "plot => Plotly.relayout(plot, {'yaxis.range': [-1, 9]}).then(() => {})"
        )
        fan = author.lines("fan")
        for slot, title in {"fan": TITLE, "orders": "Orders", "long_run": "Long run"}.items():
            save_slide(author, slot, title)
        author.page.get_by_role("link", name="Seminar").click()
        button(author, "Move slide 3 up").click()
        button(author, "Remove slide 1").click()
        button(author, "Undo").click()
        expect(author.page.locator('.thumbnail[data-state="ready"]')).to_have_count(3)
    # The server has stopped; the deck is still there and can be saved.
    assert titles(author) == [TITLE, "Long run", "Orders"]
    file = downloaded(author, tmp_path, button(author, "Save deck").click)
    deck = json.loads(file.read_text("utf-8"))
    assert (len(deck["data"]), deck["slides"][0]["settings"]["seed"]) == (1, "7")
    restarted = create_app(Settings(), Backend(Library(offline=True)))
    with serving(restarted, port=int(office.rpartition(":")[2])):
        author.page.reload()
        expect(author.page.locator('.thumbnail[data-state="ready"]')).to_have_count(3)
        assert titles(author) == [TITLE, "Long run", "Orders"]
        author.page.close()
    # Stopping the server on purpose can cut off a request that was under way.
    author.errors[:] = [error for error in author.errors if "net::ERR_" not in error]

    tab = new_tab(width=1280, height=720).open("/seminar")
    open_file(tab, file)
    expect(tab.page.locator('.thumbnail[data-state="ready"]')).to_have_count(3)
    panels = set()
    tab.page.on("request", note_panels(panels))
    button(tab, "Present").click()
    on_stage(tab, "fan")
    assert tab.page.evaluate("Boolean(document.fullscreenElement)")
    assert tab.page.locator("#stage-title").inner_text() == TITLE
    assert {n: y.tobytes() for n, y in tab.lines("fan").items()} == {
        n: y.tobytes() for n, y in fan.items()
    }
    assert tab.slot("fan").locator(".plot").evaluate("plot => plot.layout.font.size") >= 20
    assert panels == {"outlook"}

    tab.page.keyboard.press("c")
    with tab.changing():
        tab.control("order").locator(".dash-slider-root").click(position={"x": 90, "y": 8})
    assert tab.settings["order"] != "1"
    button(tab, "Keep in slide").click()
    expect(tab.page.locator("#note")).to_contain_text("now has these settings")
    assert tab.page.evaluate("lab.deck.get().slides[0].settings.order") == tab.settings["order"]
    tab.page.keyboard.press("ArrowRight")
    on_stage(tab, "long_run")
    assert "order" not in tab.settings
    assert tab.slot("long_run").locator(".plot").evaluate("p => p.layout.yaxis.range") == [-1, 9]
    tab.control("order").get_by_role("slider").press("PageDown")
    on_stage(tab, "orders")
    expect(tab.control("nsr").locator(".reading")).not_to_be_empty()
    tab.page.reload()
    on_stage(tab, "orders")
    tab.page.keyboard.press("Escape")
    assert titles(tab) == [TITLE, "Long run", "Orders"]
    expect(button(tab, "Show slide 3")).to_be_focused()
    assert "SIMULATED" not in tab.page.get_by_role("link", name="Explore").get_attribute("href")

    for content, cause in [
        (json.dumps(deck | {"version": 2}), "newer"),
        (json.dumps(deck)[:900], "cut short"),
    ]:
        (tmp_path / "bad.json").write_text(content)
        open_file(tab, tmp_path / "bad.json")
        expect(tab.page.locator(".deck-status .notice")).to_contain_text(cause)
        assert titles(tab) == [TITLE, "Long run", "Orders"]
    tab.errors[:] = [error for error in tab.errors if "status of 400" not in error]

    open_report(tab, downloaded(tab, tmp_path, button(tab, "Report as HTML").click))
    assert tab.page.locator(".slide h2").all_inner_texts() == [TITLE, "Long run", "Orders"]
    assert printed_pages(tab) == 4


def test_on_a_phone_the_controls_leave_room_and_start_no_other_work(new_tab):
    tab = new_tab(width=390, height=780).open("/seminar")
    settings = {"series": "CPIAUCSL", "frequency": "quarterly", "start": "2018"}
    slide = {"title": "News", "note": "", "page": "briefing", "slot": "news", "data": {}}
    panels = set()
    tab.page.on("request", note_panels(panels))
    tab.page.evaluate(
        "slide => (lab.deck.add(slide, {}), lab.presenting.start(0))",
        slide | {"settings": settings},
    )
    on_stage(tab, "news")
    tab.page.keyboard.press("c")
    card, side = tab.settle().slot("news").bounding_box(), tab.page.locator(".side").bounding_box()
    assert card["width"] > 350
    assert card["y"] + card["height"] <= side["y"]
    assert panels == {"news"}


def test_a_full_or_unreadable_store_loses_nothing_silently(new_tab, tmp_path):
    tab = new_tab()
    tab.open(SMALL)
    tab.page.evaluate("localStorage.setItem('inflation-lab/deck', '{\"deck\": {\"vers')")
    save_slide(tab, "headline", "First")
    tab.page.evaluate(FILL_STORAGE)
    save_slide(tab, "headline", "Second")
    expect(tab.page.locator("#note")).to_contain_text("storage is full")
    tab.page.get_by_role("link", name="Seminar").click()
    assert titles(tab) == ["First", "Second"]
    expect(tab.page.locator(".deck-status")).to_contain_text("storage is full")
    tab.page.once("dialog", lambda question: question.dismiss())
    button(tab, "New deck").click()
    rescued = downloaded(tab, tmp_path, button(tab, "Save what is there").click)
    assert rescued.read_text() == '{"deck": {"vers'
    file = downloaded(tab, tmp_path, button(tab, "Save deck").click)
    assert len(json.loads(file.read_text("utf-8"))["slides"]) == 2
