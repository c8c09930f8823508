"""In Chromium: from a slider's move to the painted answer, against a bare redraw by Plotly."""

import statistics
import sys
import tempfile
from dataclasses import dataclass

from playwright.sync_api import sync_playwright

from benchmarks.timing import Finding, report
from tests.browser.driver import QUIET, Tab, find_chromium
from tests.processes import dashboard

MOVES = 20
# Moves and redraws take turns, since a shared machine changes its speed from minute to minute.
ROUNDS = 3


@dataclass(frozen=True)
class Slider:
    label: str
    address: str
    control: str
    notches: int
    """How far it moves one way before it turns back."""


SLIDERS = (
    Slider("NSR", "/explore?nsr=10", "nsr", MOVES),
    Slider("Order", "/explore?order=1", "order", 10),
    Slider("Trim", "/sectors?high=10", "high", MOVES),
)

# Each is timed until the frame after its last chart was drawn.
_PAINTED = "await new Promise(done => requestAnimationFrame(() => setTimeout(done)))"

# The key stays down, so the slider stays in the hand.
_MOVE = f"""async ([control, key, ahead]) => {{
    const handle = document.querySelector(`[data-control=${{control}}] [role=slider]`);
    const live = lab.view.wiring.panels.filter(panel => panel.live).flatMap(panel => panel.slots);
    const charts = live.filter(name => lab.slots.block(name)?.figure);
    const before = charts.map(name => lab.slots.block(name));
    if (!ahead) lab.answers.forget();
    const began = performance.now();
    handle.dispatchEvent(new KeyboardEvent('keydown', {{key, bubbles: true}}));
    const isAnswered = name => !lab.slots.element(name).classList.contains('stale');
    await new Promise(done => document.addEventListener('lab:block', function check() {{
        if (!charts.every(isAnswered)) return;
        document.removeEventListener('lab:block', check);
        done();
    }}));
    {_PAINTED};
    const took = performance.now() - began;
    const figure = block => JSON.stringify(block.figure);
    const moved = charts.filter((name, i) => figure(before[i]) !== figure(lab.slots.block(name)));
    window.moves.push(moved.map(name => [name, lab.slots.block(name)]));
    return took;
}}"""

# The charts that a move changed, straight from memory: no slider, server or captions.
_REDRAW = f"""async move => {{
    const began = performance.now();
    for (const [name, block] of moves[move])
        lab.charts.draw(lab.slots.element(name).querySelector('.plot'), block);
    {_PAINTED};
    return performance.now() - began;
}}"""


def one_round(tab: Tab, slider: Slider, ahead: bool) -> list[tuple[float, float]]:
    """The milliseconds of each move, and of its bare redraw."""
    tab.open(slider.address).page.evaluate("window.moves = []")
    tab.control(slider.control).get_by_role("slider").first.focus()
    live, bare = [], []
    for move in range(MOVES):
        tab.page.wait_for_timeout(600)
        key = "ArrowLeft" if move // slider.notches % 2 else "ArrowRight"
        live.append(tab.page.evaluate(_MOVE, [slider.control, key, ahead]))
    tab.page.keyboard.up("ArrowRight")
    tab.settle()
    for move in range(MOVES):
        bare.append(tab.page.evaluate(_REDRAW, move))
        tab.page.wait_for_timeout(100)
    return list(zip(live, bare, strict=True))


def measure(tab: Tab, slider: Slider, ahead: bool) -> Finding:
    pairs = [pair for _ in range(ROUNDS if ahead else 1) for pair in one_round(tab, slider, ahead)]
    ours, peer = map(statistics.median, zip(*pairs, strict=True))
    where = "to the next position" if ahead else "to one not fetched ahead"
    detail = f"median {ours:.0f} ms against {peer:.0f} ms"
    what = f"{slider.label} slider {where}, over a bare redraw"
    return Finding(what, ours / peer, at_most=0.5 if ahead else float("inf"), detail=detail)


def main() -> int:
    with tempfile.TemporaryDirectory() as empty, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=QUIET)
        with dashboard("--data-dir", empty) as served:
            tab = Tab(browser, served.wait_until_ready().address)
            findings = [measure(tab, each, ahead) for each in SLIDERS for ahead in (True, False)]
    return report(*findings)


if __name__ == "__main__":
    sys.exit(main())
