import struct
import zlib
from xml.etree import ElementTree

import numpy as np
import pandas as pd
from python_calamine import CalamineWorkbook

from tests.browser.saving import SMALL, button, choose, downloaded, open_report, printed_pages


def test_every_export_holds_what_is_on_screen(new_tab, tmp_path):
    tab = new_tab(color_scheme="dark").open(SMALL)

    def saved(slot, item):
        return downloaded(tab, tmp_path, lambda: choose(tab, slot, item))

    on_screen = tab.lines("long_run")["ALS(1)"]
    sentence = tab.slot("headline").locator(".sentence").inner_text()

    path = saved("long_run", "SVG at paper size")
    assert path.name == "long-run-cpi-inflation.paper.svg"
    svg = ElementTree.parse(path).getroot()
    words = " ".join(svg.itertext())
    for part in ("Long-run CPI inflation", "ALS(1)", "% a year", "Bureau of Labor Statistics"):
        assert part in words
    assert (svg.get("width"), svg.get("height")) == ("624", "408")
    light_filter_colour = "rgb(0, 114, 178)"
    assert light_filter_colour in path.read_text("utf-8")
    assert "var(" not in path.read_text("utf-8")
    png = saved("fan", "PNG at slide size").read_bytes()
    assert struct.unpack(">II", png[16:24]) == (1920, 1080)
    resolution = b"pHYs" + struct.pack(">IIB", *[round(144 / 0.0254)] * 2, 1)
    assert png[37:54] == resolution + struct.pack(">I", zlib.crc32(resolution))

    numbers = pd.read_csv(saved("long_run", "Numbers as CSV"))["ALS(1)"].dropna()
    np.testing.assert_allclose(numbers.tail(20), on_screen[-20:], rtol=1e-6)
    latex = saved("orders", "Table as LaTeX").read_text("utf-8")
    assert latex.count("\\\\\n") == tab.slot("orders").locator("tr").count()
    book = CalamineWorkbook.from_path(saved(None, "Excel workbook"))
    assert book.get_sheet_by_name("Findings").to_python()[2][0] == sentence

    tab.slot("orders").locator("h3").evaluate("title => title.append(' (still running)')")
    assert saved("orders", "Numbers as CSV").name == "ar-orders-compared.csv"

    tab.page.locator("#export").press("Enter")
    for key in ("ArrowUp", "Enter"):
        tab.page.keyboard.press(key)
    assert "inflation-lab fit als" in tab.page.get_by_role("region", name="Command").inner_text()
    variables = {}
    exec(downloaded(tab, tmp_path, button(tab, "Save as .py").click).read_text("utf-8"), variables)
    np.testing.assert_allclose(variables["long_run"][0]["estimate"].tail(20), numbers.tail(20))
    tab.page.keyboard.press("Escape")

    charts = tab.page.locator(".slot:not(.absent) .plot").count()
    open_report(tab, saved(None, "Report as HTML"))
    assert tab.page.locator(".plot").count() == charts
    assert tab.page.locator(".sentence").first.inner_text() == sentence
    assert tab.page.locator("button").count() == 0
    assert charts / 4 <= printed_pages(tab) <= charts


def test_a_waiting_export_shows_progress_and_can_be_cancelled(tab):
    pending = [{"stage": "Sampling", "fraction": 0.25, "job": "held", "partials": 0}]
    tab.open(SMALL, panels=[])
    tab.page.route("**/export/xlsx", lambda r: r.fulfill(status=202, json={"pending": pending}))
    choose(tab, None, "Excel workbook")
    task = tab.page.locator("#tasks .task", has_text="Sampling")
    assert task.locator("progress").get_attribute("value") == "0.25"
    with tab.page.expect_request(lambda r: "/leave" in r.url and "task/" in r.post_data):
        task.get_by_role("button").press("Enter")
    tab.page.get_by_text("Cancelled; nothing was saved.").wait_for()
    assert task.count() == 0
    tab.page.unroute("**/export/xlsx")
