"""In Chromium: pages after a restart, a cold Briefing, and the record after one new month.

A server is started on an empty disk cache, and then restarted three times, of which the median
counts. Each wait runs from opening a page in a new tab, with nothing in the browser's cache, until
no panel is busy. The peer is the wait for Explore's first chart after the restarts. No page is
prepared ahead, and all kernels are compiled beforehand.
"""

import argparse
import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from playwright.sync_api import Browser, sync_playwright

import core
from benchmarks.timing import Finding, report
from core.runtime import keeping
from core.runtime.disk_cache import DiskCache
from dashboard.hosting import warm_up
from dashboard.pages import PAGES
from tests.browser.driver import QUIET, Tab, find_chromium
from tests.processes import dashboard

RESTARTS = 3


def waits(browser: Browser, folder: str, data: str, pages: list[str]) -> dict[str, float]:
    """In one life of a server: each page until it has settled, and Explore's first chart."""

    def seconds(visit: Callable[..., object], *path: str) -> float:
        tab, began = Tab(browser, served.address), time.perf_counter()
        visit(tab, *path)
        waited = time.perf_counter() - began
        tab.context.close()
        return waited

    variables = {"INFLATION_LAB_CACHE_DIR": f"{folder}/cache", "INFLATION_LAB_CACHE_MB": "1000"}
    with dashboard("--data-dir", data, **variables) as served:
        served.wait_until_ready()
        seconds(Tab.open, "/data")  # A browser's first page is slower than any later one.
        found = {name: seconds(Tab.open, f"/{name}") for name in pages}
        first_charts = [seconds(Tab.open_to_first_chart) for _ in range(3)]
    return found | {"first chart": statistics.median(first_charts)}


def new_month(folder: Path) -> Finding:
    def seconds(end: str) -> float:
        y, its_core = (core.load(id).inflation(end=end) for id in ("CPIAUCSL", "CPILFESL"))
        began = time.process_time()
        with keeping.kept_in(DiskCache(folder, 2**30, ""), lambda: "public"):
            core.evaluate(y, models=["pool"], core=its_core)
        return time.process_time() - began

    whole, extended = seconds("2025-07"), seconds("2025-08")
    detail = f"{extended:.2f} s against {whole:.2f} s of CPU time"
    return Finding(
        "The pool's record with a new month, over afresh", extended / whole, detail=detail
    )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    everything = [name for name, page in PAGES.items() if page.panels]
    parser.add_argument("pages", nargs="*", default=everything, help="by default, all")
    parser.add_argument("--data-dir", help="with the survey, say; by default, the bundle alone")
    options = parser.parse_args()
    pages = list(dict.fromkeys(["briefing", *options.pages]))
    warm_up.everything()
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=QUIET)
        data = options.data_dir or folder
        cold, *later = (waits(browser, folder, data, pages) for _ in range(1 + RESTARTS))
        again = {name: statistics.median(life[name] for life in later) for name in cold}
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
