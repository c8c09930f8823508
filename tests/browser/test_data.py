import logging
import re

import pytest

from tests.fred_server import KEY, monthly_index

MARKUP = "<img src=x onerror=alert(1)>"


def choose_file(tab, name, content):
    file = {"name": name, "mimeType": "text/csv", "buffer": content}
    tab.page.locator("#upload input[type=file]").set_input_files(file)


def use_it(tab):
    with tab.changing():
        tab.page.get_by_role("button", name="Use this data").click()


def findings(tab, text):
    tab.page.locator("#upload-findings").get_by_text(text).first.wait_for()


def test_an_upload_is_corrected_fitted_and_seen_by_its_owner_alone(tab, new_tab):
    prices = monthly_index(120)
    rows = [
        f"{day:%Y-%m};{value:.2f};{2 * value:.2f}".replace(".", ",")
        for day, value in prices.items()
    ]
    content = "\n".join([f"Monat;Käse {MARKUP};Brot", *rows]).encode("cp1252")
    owner = tab.open("/data", ["overview", "outlook"])
    choose_file(owner, f"{MARKUP}.csv", content)
    findings(owner, "Brot")
    owner.page.locator("#upload-column").click()
    owner.page.get_by_role("option", name="Käse").click()
    findings(owner, f"Käse {MARKUP}: a price index, monthly, January 2000 to December 2009")
    owner.slot("preview").locator(".main-svg").first.wait_for()
    use_it(owner)
    assert "in December 2009" in owner.slot("headline").inner_text()
    assert f"File {MARKUP}.csv" in owner.slot("fan").inner_text()
    assert owner.page.locator("main img, aside img").count() == 0
    with owner.changing():
        owner.page.get_by_role("link", name="Learning").click()
    link = owner.page.url.removeprefix(owner.address)
    assert "in December 2009" in owner.open(link).slot("headline").inner_text()
    assert "needs an uploaded file" in new_tab().open(link).problem


def test_doubtful_units_are_settled_with_one_click(tab):
    cells = "\n".join(f"2023-{month:02}\t{3 + month * 7 % 5 / 2}" for month in range(1, 13))
    tab.open("/data", ["overview", "outlook"])
    choose_file(tab, "prices.tsv", f"date\tx\n{cells}".encode())
    findings(tab, "Which of these is right?")
    assert tab.page.get_by_role("button", name="Use this data").is_hidden()
    tab.page.get_by_role("button", name=re.compile("previous period.*% in the year to")).click()
    findings(tab, "Each change c became")
    assert "previous period" in tab.page.locator("#upload-units").inner_text()


def test_pasted_seasonal_cells_are_offered_an_adjustment(tab):
    prices = monthly_index(144)
    prices *= 1 + 0.01 * (prices.index.month % 6)
    tab.open("/data", ["overview", "outlook"])
    tab.page.locator("#upload-cells").fill(
        "\n".join(f"{d:%b %Y}\t{v:.3f}" for d, v in prices.items())
    )
    tab.page.get_by_role("button", name="Read the cells").click()
    findings(tab, "seasonal")
    tab.page.get_by_text("Adjust it for seasonality").click()
    use_it(tab)
    assert "Seasonally adjusted here" in tab.slot("long_run").inner_text()


@pytest.mark.parametrize(
    ("size", "cause"), [(21 * 2**20, "larger than the limit of 20 MB"), (500, "No series")]
)
def test_a_file_that_cannot_be_used_is_refused_with_its_cause(tab, tmp_path, size, cause):
    (file := tmp_path / "notes.csv").write_bytes(b"words\n" * (size // 6))
    tab.open("/data").page.locator("#upload input[type=file]").set_input_files(file)
    findings(tab, cause)
    assert not tab.page.get_by_role("button", name="Use this data").is_visible()


def test_downloads_with_and_without_a_key(new_tab, serve, fred, tmp_path, caplog):
    caplog.set_level(logging.DEBUG)
    fred.add("PCEPI", monthly_index(200))
    fred.add("PCEPILFE", monthly_index(200))
    urls = {"fred_api_url": fred.api_url, "fred_csv_url": fred.csv_url}
    tab = new_tab(serve(data_dir=tmp_path, **urls)).open("/explore?particles=200")
    assert fred.requests == []
    tab.pick("series", "Core PCE")
    assert "Long-run core PCE inflation" in tab.slot("headline").inner_text()
    assert "FRED" in tab.slot("long_run").inner_text()
    tab.tick("compare", "Michigan")
    assert "is left out" in tab.slot("long_run").inner_text()
    assert "unknown to FRED" in tab.control("compare").inner_text()

    assert list(tmp_path.iterdir()) == []

    tab.open("/data")
    assert "not endorsed or certified" in tab.page.locator("main").inner_text()
    fred.fail("404", times=1)
    tab.page.get_by_role("button", name="Update PCEPILFE").click()
    tab.page.get_by_role("dialog").get_by_text("stays as it was").wait_for()
    tab.page.get_by_role("button", name="Close").click()
    row = tab.page.get_by_role("row", name="PCEPILFE")
    row.get_by_text("The last download failed").wait_for()
    fred.add("PCEPILFE", monthly_index(201), released="2020-02-01")
    tab.page.locator("#fred-key").fill(KEY)
    tab.page.get_by_role("button", name="Update PCEPILFE").click()
    row.get_by_text("September 2016").wait_for()
    assert "failed" not in row.inner_text()
    assert KEY in str(fred.requests[-1])
    tab.page.locator("#fred-id").fill("pcepi")
    tab.page.locator("#fred-as-of").fill("2021-01-01")
    with tab.changing():
        tab.page.get_by_role("button", name="Open the series").click()
    assert tab.settings == {"series": "PCEPI", "as_of": "2021-01-01"}
    assert "August 2016" in tab.slot("headline").inner_text()
    saved = "".join(path.read_text() for path in tmp_path.iterdir())
    assert KEY not in caplog.text + tab.page.url + tab.page.content() + saved
