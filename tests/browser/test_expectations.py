"""The Expectations page with no measure, with one, and with all. The measures are simulated."""

import pandas as pd
import pytest

from core.data.sources.service import ADDRESSES
from core.data.us_expectations import MEASURES
from tests.browser.driver import PATIENCE_MS
from tests.expecting import fred_csv, wandering

# A short quarterly sample keeps the backtest quick.
PAGE = "/expectations?start=2012&frequency=quarterly"
DAYS = pd.bdate_range("2016", "2026-10-07")


def test_with_no_measure_one_button_brings_them_all(new_tab, serve, publishers, fred, tmp_path):
    for seed, id in enumerate(("MICH", "T5YIE", "T10YIE", "T5YIFR")):
        fred.add(id, wandering(DAYS if seed else pd.date_range("2016", "2026-09", freq="MS"), seed))
    urls = {f"{name}_url": f"{publishers.url}/{name}" for name in ADDRESSES}
    tab = new_tab(serve(data_dir=tmp_path, fred_csv_url=fred.csv_url, **urls)).open("/seminar")
    # The stickiness below takes a particle filter, which other tests see to.
    tab.page.evaluate(
        "path => (lab.panels.computeOnly(({ name }) => name !== 'revising'), lab.view.go(path))",
        PAGE,
    )
    assert len(tab.settle().lines("terms")["Our forecast"]) == 10
    assert "Others put" not in tab.slot("headline").inner_text()
    assert not tab.slot("latest").is_visible()

    download = tab.page.get_by_role("button", name="Download the measures")
    download.click()
    tab.slot("headline").get_by_text("Others put").wait_for(timeout=PATIENCE_MS)
    tab.settle()
    assert tab.slot("latest").locator("tbody tr").count() == len(MEASURES)
    assert not download.is_visible()
    assert {"Professionals (PCE)", "New York Fed", "Breakeven"} <= tab.lines("terms").keys()

    before = tab.contents()
    tab.press("date", "PageDown")
    assert {slot for slot, now in tab.contents().items() if now != before[slot]} == {
        "terms",
        "moves",
    }
    tab.click("Cleveland Fed, 10 years", within="pass_through")
    assert "long run: Cleveland Fed" in tab.slot("pass_through").inner_text()
    tab.tick("groups", "Households")
    assert "Michigan" not in tab.lines("terms")


def test_one_uploaded_measure_opens_at_its_horizon(tab):
    values = wandering(DAYS[DAYS < "2026-08-06"], 0)
    tab.open("/data", ["today"]).page.get_by_role("radio", name="Expectations").check()
    file = {"name": "a.csv", "mimeType": "text/csv", "buffer": fred_csv("Swaps", values).encode()}
    tab.page.locator("#upload input[type=file]").set_input_files(file)
    tab.page.locator("#upload-findings").get_by_text("needs a horizon").wait_for()
    tab.page.locator("#upload-horizon").click()
    tab.page.get_by_role("option", name="5 to 10 years").click()
    tab.page.locator("#upload-findings").get_by_text("Swaps, 5 to 10 years").wait_for()
    tab.click("Use this data")
    assert "Another measure puts the long run" in tab.slot("headline").inner_text()
    assert tab.lines("terms")["Swaps"] == pytest.approx([values.iloc[-1]])
    tab.pick("horizon1", "1 year")
    assert "Another measure puts the next year" in tab.slot("headline").inner_text()
