import numpy as np
from playwright.sync_api import expect

from dashboard.pages import PAGES
from dashboard.pages.shell import method_text

QUICK = "/explore?series=CPIAUCSL&start=2010&particles=500"
TOP = ["overview", "outlook"]
ALS_TOP = {"headline", "long_run", "profile", "paths", "fan"}
PARTICLE = {"trend_headline", "trend", "trend_fan", "permanent", "transitory"}


def changed(before, after):
    return {slot for slot in before | after if before.get(slot) != after.get(slot)}


def test_the_app_opens_on_an_answer(new_tab):
    tab = new_tab().open("/")
    assert "Long-run PCE inflation is" in tab.slot("headline").inner_text()
    assert {"Particle trend", "ALS(1)"} <= tab.lines("long_run").keys()
    assert np.isfinite(tab.lines("paths")["Smoother"][-1])
    assert tab.page.locator(".slot.empty:not(.absent)").count() == 0
    sliders = tab.page.get_by_role("slider")
    names = {slider.get_attribute("aria-label") for slider in sliders.all()}
    assert {"AR order", "Noise-to-signal ratio", "Particles", "Horizon"} <= names


def test_each_control_changes_what_it_should_and_nothing_else(tab):
    tab.open(QUICK)
    everything = ALS_TOP | PARTICLE | {"orders"}
    steps = [
        (lambda: tab.press("nsr", "PageUp"), ALS_TOP | {"memory", "z"}, PARTICLE | {"orders"}),
        (lambda: tab.press("order", "ArrowRight"), ALS_TOP | {"orders", "tests"}, PARTICLE),
        (lambda: tab.press("particles", "ArrowRight"), PARTICLE | {"long_run"}, {"paths", "fan"}),
        (lambda: tab.press("horizon", "ArrowRight"), {"fan", "trend_fan"}, {"paths", "trend"}),
        (lambda: tab.tick("uncertainty", "Future noise"), {"fan"}, {"paths", "trend_fan"}),
        (lambda: tab.tick("uncertainty", "The NSR itself"), {"fan"}, {"paths", "profile"}),
        (lambda: tab.click("By period", "fan"), {"fan", "trend_fan"}, {"paths"}),
        (lambda: tab.click("Next period", "paths"), {"paths"}, {"long_run"}),
        (lambda: tab.click("Intercept", "coefficient"), {"coefficient", "z"}, ALS_TOP),
        (lambda: tab.click("Simulate the p-value of fixed coefficients"), {"tests"}, ALS_TOP),
        (lambda: tab.tick("bridge", "Bridge short gaps"), everything, set()),
        (lambda: tab.type("start", "2011-03"), everything, set()),
        (lambda: tab.type("end", "2019"), everything, set()),
        (lambda: tab.tick("frequency", "Quarterly"), everything, set()),
        (lambda: tab.pick("series", "CPI, not seasonally adjusted"), everything, set()),
        (lambda: tab.tick("adjust", "Adjust for seasonality"), everything, set()),
    ]
    for number, (act, moves, stays) in enumerate(steps):
        before = tab.contents()
        act()
        moved = changed(before, tab.contents())
        assert (moves - moved, stays & moved, tab.problem) == (set(), set(), ""), number


def test_a_copied_link_restores_the_view(new_tab, tab):
    mine = new_tab(permissions=["clipboard-read", "clipboard-write"]).open(QUICK)
    mine.press("nsr", "End")
    mine.press("order", "ArrowRight")
    mine.tick("uncertainty", "Their future drift")
    mine.page.get_by_role("button", name="Copy link").click()
    link = mine.page.evaluate("navigator.clipboard.readText()")
    yours = tab.open(link.removeprefix(mine.address))
    assert yours.settings["nsr"] == "inf"
    assert yours.contents() == mine.contents()
    assert yours.page.locator(".side").inner_text() == mine.page.locator(".side").inner_text()


def test_als_never_waits_for_particles_and_their_work_can_be_cancelled(tab):
    tab.open("/explore?series=CPIAUCNS&particles=500", [*TOP, "particles"])
    before = tab.lines("paths")["Filter"]
    tab.control("particles").get_by_role("slider").press("End")
    tab.control("nsr").get_by_role("slider").press("End")
    tab.page.get_by_text("log points below the maximum").wait_for()
    assert not np.array_equal(tab.lines("paths")["Filter"], before, equal_nan=True)
    assert "Particle trend" in tab.lines("long_run")
    tab.page.get_by_role("button", name="Cancel").click()
    assert "Cancelled" in tab.page.locator("#progress").inner_text()
    assert "stale" in tab.slot("trend").get_attribute("class")


def test_zoom_is_shared_and_survives_a_slider(tab):
    def span(slot):
        return tab.slot(slot).locator(".plot").evaluate("plot => plot.layout.xaxis.range")

    tab.open(QUICK, [*TOP, "particles"])
    whole = span("paths")
    box = tab.slot("long_run").locator(".nsewdrag").bounding_box()
    tab.page.mouse.move(box["x"] + 200, box["y"] + 100)
    tab.page.mouse.down()
    tab.page.mouse.move(box["x"] + 400, box["y"] + 100, steps=5)
    tab.page.mouse.up()
    tab.page.get_by_role("button", name="Reset zoom").wait_for()
    zoomed = span("long_run")
    tab.press("nsr", "ArrowLeft")
    assert whole != zoomed == span("paths") == span("long_run") == span("trend")
    tab.page.get_by_role("button", name="Reset zoom").click()
    assert span("paths") == whole


def test_a_failure_is_a_sentence_beside_its_control_and_the_charts_stay(tab):
    tab.open(QUICK, TOP)
    before = tab.contents()
    tab.type("end", "1970")
    assert "after its end" in tab.control("start").locator(".problem").inner_text()
    assert tab.contents() == before
    tab.type("end", "")
    assert (tab.problem, tab.page.locator(".slot.stale").count()) == ("", 0)


def test_a_mangled_link_says_so_and_opens_on_defaults(tab):
    tab.open("/explore?order=<b>x</b>&nsr=%ZZ&particles=500&colour=red&start=2010", TOP)
    notice = tab.page.locator(".notice").inner_text()
    assert "AR order must be a whole number from 0 to 12, not '<b>x</b>'" in notice
    assert "no setting called 'colour'" in notice
    assert "ALS(1)" in tab.lines("long_run")


def test_an_unknown_series_leaves_no_empty_chart(tab):
    tab.open("/explore?series=NOPE&start=2010&particles=500")
    assert "'NOPE' is unknown" in tab.problem
    assert tab.page.locator(".slot:visible").count() == 0
    tab.pick("series", "CPI: food")
    assert "food CPI inflation" in tab.slot("headline").inner_text()


def test_a_dark_phone_needs_no_sideways_scrolling(new_tab):
    tab = new_tab(width=390, height=800, color_scheme="dark").open(QUICK)
    assert tab.page.evaluate("document.documentElement.scrollWidth") == 390
    paper = tab.slot("paths").locator(".plot").evaluate("plot => plot.layout.paper_bgcolor")
    assert paper == "#18212c"
    tab.page.get_by_role("button", name="Controls").click()
    tab.press("order", "ArrowRight")
    assert "ALS(2)" in tab.lines("long_run")


def test_the_method_is_typeset_without_the_network(tab):
    for name in [name for name, page in PAGES.items() if method_text(page)]:
        tab.open(f"/{name}", panels=[])
        tab.page.locator(".method summary").click()
        tab.page.locator(".method p").first.wait_for()
        source = method_text(PAGES[name])
        equations = tab.page.locator(".method mjx-container[display=true]")
        expect(equations).to_have_count(source.count("$$") // 2, timeout=60_000)
        assert tab.page.locator(".method mjx-merror, .method [data-mjx-error]").count() == 0
        assert "$" not in tab.page.locator(".method").inner_text()
