"""Take the tutorial's pictures again, in Chromium: `python -m scripts.manual.pictures`."""

import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

import inflation_lab as lab
from dashboard.app import create_app
from dashboard.settings import read_settings
from tests.browser.driver import QUIET, Tab, find_chromium, serving

FOLDER = Path(__file__).parents[2] / "docs" / "pictures"
PAGES = {"briefing": "/briefing", "sectors": "/sectors", "explore": "/explore?last_years=25"}


def main() -> None:
    with tempfile.TemporaryDirectory() as empty, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=QUIET)
        with serving(create_app(read_settings(offline=True, data_dir=empty))) as address:
            tab = Tab(browser, address, 1280, 800)
            for name, path in PAGES.items():
                tab.open(path).page.screenshot(path=FOLDER / f"{name}.png")
        fit = lab.AdaptiveLeastSquares(order=1).fit(lab.load("PCEPI", data_dir=empty))
        page = browser.new_page(viewport={"width": 820, "height": 600}, device_scale_factor=1.5)
        page.set_content(lab.plot(fit, "long_run", years=25).to_html())
        page.locator(".plot-container").screenshot(path=FOLDER / "plot.png")


if __name__ == "__main__":
    main()
