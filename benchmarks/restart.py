"""In Chromium: pages after a restart, a cold Briefing, and the record after one new month.

Each wait runs from asking a server that has just printed its address, in a new tab. No page is
prepared ahead, so the disk cache has no help.
"""

import argparse
import sys
import tempfile
import time
from pathlib import Path

from playwright.sync_api import Browser, sync_playwright

import core
from benchmarks.timing import Finding, report
from core.runtime import keeping
from core.runtime.disk_cache import DiskCache
from dashboard.pages import PAGES
from tests.browser.driver import QUIET, Tab, find_chromium
from tests.processes import dashboard


def waits(browser: Browser, folder: str, pages: list[str]) -> dict[str, float]:
    """In one life of a server: Explore's first chart, and then each page until it has settled."""
    variables = {"INFLATION_LAB_CACHE_DIR": folder, "INFLATION_LAB_CACHE_MB": "1000"}
    found = {}
    with dashboard("--data-dir", folder, **variables) as served:
        for name in ["first chart", *pages]:
            tab, began = Tab(browser, served.address), time.perf_counter()
            tab.open(f"/{name}") if name in PAGES else tab.open_to_first_chart()
            found[name] = time.perf_counter() - began
            if name not in PAGES:
                served.wait_until_ready()
            tab.context.close()
    return found


def new_month(folder: Path) -> Finding:
    def seconds(end: str) -> float:
        y, its_core = (core.load(id).inflation(end=end) for id in ("CPIAUCSL", "CPILFESL"))
        began = time.process_time()
        with keeping.kept_in(DiskCache(folder, 2**30, ""), lambda: "public"):
            core.evaluate(y, models=["pool"], core=its_core)
        return time.process_time() - began

    core.evaluate(core.load("CPIAUCSL").inflation().iloc[-70:], models=["pool"])
    whole, extended = seconds("2025-07"), seconds("2025-08")
    detail = f"{extended:.2f} s against {whole:.2f} s of CPU time"
    return Finding(
        "The pool's record with a new month, over afresh", extended / whole, detail=detail
    )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    everything = [name for name, page in PAGES.items() if page.panels]
    parser.add_argument("pages", nargs="*", default=everything, help="by default, all")
    pages = list(dict.fromkeys(["briefing", *parser.parse_args().pages]))
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=QUIET)
        cold, again = (waits(browser, folder, pages) for _ in range(2))
        findings = [new_month(Path(folder, "record"))]

    def over_first_chart(what: str, seconds: float, aim: float, more: str = "") -> Finding:
        detail = f"{seconds:.1f} s against {again['first chart']:.1f} s{more}"
        return Finding(
            f"{what}, over the first chart", seconds / again["first chart"], 0, aim, detail
        )

    findings.append(over_first_chart("A cold Briefing", cold["briefing"], 5))
    findings += [
        over_first_chart(f"{name} after a restart", again[name], 1.5, f"; cold {cold[name]:.1f} s")
        for name in pages
    ]
    return report(*findings)


if __name__ == "__main__":
    sys.exit(main())
