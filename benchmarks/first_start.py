"""From the end of the install to the first chart in Chromium, against an earlier release.

Each side runs `python app.py`, as `make run` does, with no compiled kernel and no bytecode of its
packages. The page is opened as soon as its address is printed. It needs two idle cores.
"""

import argparse
import io
import shutil
import subprocess
import sys
import sysconfig
import tarfile
import tempfile
import time
from pathlib import Path

from playwright.sync_api import Browser, sync_playwright

from benchmarks.timing import Finding, report
from tests.browser.driver import QUIET, Tab, find_chromium
from tests.processes import ROOT, dashboard


def seconds_to_first_chart(browser: Browser, source: Path) -> float:
    """As after `make run`'s install: no kernel, and no bytecode but the standard library's."""
    with tempfile.TemporaryDirectory() as scratch:
        library = Path(sysconfig.get_path("stdlib"))
        for compiled in library.rglob("__pycache__"):
            if not {"site-packages", "test"} & set(compiled.relative_to(library).parts):
                shutil.copytree(
                    compiled, Path(scratch, *compiled.parent.parts[1:]), dirs_exist_ok=True
                )
        variables = {
            "PYTHONPYCACHEPREFIX": scratch,
            "PYTHONDONTWRITEBYTECODE": "",
            "PYTHONPATH": str(source),
            "NUMBA_CACHE_DIR": f"{scratch}/kernels",
            "INFLATION_LAB_DATA_DIR": f"{scratch}/data",
            "INFLATION_LAB_CACHE_DIR": f"{scratch}/cache",
            "INFLATION_LAB_CACHE_MB": "1000",
            "INFLATION_LAB_PREPARE": "1",
        }
        tab, began = Tab(browser, ""), time.perf_counter()
        with dashboard(command=(sys.executable, "app.py"), cwd=source, **variables) as served:
            tab.address = served.address
            tab.open_to_first_chart()
            seconds = time.perf_counter() - began
        tab.context.close()
    return seconds


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--against", default="82f232f", help="a commit of this repository")
    parser.add_argument("--rounds", type=int, default=3, help="the best of them counts")
    options = parser.parse_args()
    archive = subprocess.check_output(["git", "archive", options.against], cwd=ROOT)
    with tempfile.TemporaryDirectory() as earlier, sync_playwright() as playwright:
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(earlier, filter="data")
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=QUIET)
        rounds = [
            [seconds_to_first_chart(browser, source) for source in (ROOT, Path(earlier))]
            for _ in range(options.rounds)
        ]
    ours, peer = map(min, zip(*rounds, strict=True))
    detail = f"{ours:.1f} s against {peer:.1f} s"
    return report(Finding(f"First chart, over {options.against}'s", ours / peer, 0, 0.5, detail))


if __name__ == "__main__":
    sys.exit(main())
