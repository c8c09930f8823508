import pytest
from axe_playwright_python.sync_playwright import Axe

from dashboard.pages import PAGES
from tests.forecasters import use_forecasters

SHORT = "frequency=quarterly&start=2005"
QUICK = {
    "explore": f"{SHORT}&particles=200&errors=changing",
    "volatility": f"{SHORT}&particles=200",
    "surveys": "table=simulated&particles=200&runs=1&last=1985",
    "regimes": SHORT,
    "sectors": "start=2015&draws=10",
    "learning": SHORT,
    "record": "start=2016",
    "briefing": "start=2016",
}


def serious_violations(tab, **options):
    found = (
        Axe()
        .run(tab.page, {"exclude": [".plot"]}, {"resultTypes": ["violations"], **options})
        .response["violations"]
    )
    return [
        (violation["id"], node["html"][:200])
        for violation in found
        if violation["impact"] in ("serious", "critical")
        for node in violation["nodes"][:3]
    ]


@pytest.mark.parametrize("page", PAGES)
def test_axe_finds_nothing_serious_in_light_or_dark(tab, page, monkeypatch):
    use_forecasters(monkeypatch)
    tab.open(f"/{page}?{QUICK.get(page, '')}")
    assert serious_violations(tab) == []
    # The other theme differs in its colours alone.
    tab.page.locator("#theme").click()
    assert serious_violations(tab, runOnly=["color-contrast"]) == []


def test_the_keyboard_alone_reaches_and_works_every_kind_of_control(tab):
    def tab_to(selector):
        for _ in range(60):
            tab.page.keyboard.press("Tab")
            if tab.page.evaluate("s => document.activeElement.matches(s)", selector):
                return
        pytest.fail(f"The Tab key never reached {selector}")

    tab.open(f"/explore?{SHORT}&particles=200", ["overview", "outlook"])
    tab.page.locator(".skip").focus()
    steps = [
        ("[data-control=series] button", ["Enter", *["ArrowDown"] * 4, "Enter"], "series"),
        ("[data-control=order] [role=slider]", ["ArrowRight"], "order"),
        ("[data-control=frequency] input", ["ArrowRight"], "frequency"),
        ("[data-control=bridge] input", ["Space"], "bridge"),
        ("[data-slot=fan] [aria-pressed=false]", ["Enter"], "fan"),
    ]
    for selector, keys, setting in steps:
        before = tab.settings.get(setting)
        tab_to(selector)
        with tab.changing():
            for key in keys:
                tab.page.keyboard.press(key, delay=100)
        assert tab.settings[setting] != before
