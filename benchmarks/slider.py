"""In Chromium: from a move of the NSR slider to repainted charts, against canned numbers."""

import statistics
import sys
import tempfile

from playwright.sync_api import sync_playwright

from benchmarks.timing import Finding, report
from tests.browser.driver import QUIET, Tab, find_chromium
from tests.processes import dashboard

MOVES = 30

# Each is timed until the frame after its last chart was drawn.
_PAINTED = "await new Promise(done => requestAnimationFrame(() => setTimeout(done)))"

_MOVE = f"""async () => {{
    const handle = document.querySelector('[data-control=nsr] [role=slider]');
    const drawn = Promise.all(['profile', 'fan'].map(name => new Promise(
        done => lab.slots.element(name).addEventListener('lab:block', done, {{once: true}}))));
    window.before = Object.fromEntries(['long_run', 'profile', 'paths', 'fan'].map(
        name => [name, lab.slots.block(name)]));
    handle.focus();
    const began = performance.now();
    handle.dispatchEvent(new KeyboardEvent('keydown', {{key: 'ArrowRight', bubbles: true}}));
    await drawn;
    {_PAINTED};
    return performance.now() - began;
}}"""

# The charts of the move before, straight from memory: no slider, server or captions.
_CANNED = f"""async () => {{
    const began = performance.now();
    for (const [name, block] of Object.entries(before))
        lab.charts.draw(lab.slots.element(name).querySelector('.plot'), block);
    {_PAINTED};
    return performance.now() - began;
}}"""


def main() -> int:
    with tempfile.TemporaryDirectory() as empty, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=QUIET)
        with dashboard("--data-dir", empty) as served:
            tab = Tab(browser, served.wait_until_ready().address).open("/explore?nsr=10")
            tab.control("nsr").get_by_role("slider").wait_for()
            live, canned = [], []
            for _ in range(MOVES):
                live.append(tab.page.evaluate(_MOVE))
                tab.settle().page.wait_for_timeout(100)
                canned.append(tab.page.evaluate(_CANNED))
                tab.page.wait_for_timeout(100)
    ours, peer = statistics.median(live), statistics.median(canned)
    detail = f"median {ours:.0f} ms against {peer:.0f} ms"
    return report(Finding("NSR slider over canned redraw", ours / peer, at_most=1.5, detail=detail))


if __name__ == "__main__":
    sys.exit(main())
