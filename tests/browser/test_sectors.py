from tests.baskets import simulated

PANELS = ["overview", "measures", "sectors"]


def test_trims_and_ticks_move_their_own_lines(tab):
    tab.open("/sectors?draws=10", PANELS)
    assert tab.control("exclude").locator("input:checked").count() == 4
    before = tab.lines("measures")
    tab.press("high", "End")
    tab.tick("exclude", "Vehicle services")
    after = tab.lines("measures")
    assert (after["Median"][12:] == before["Median"][12:]).all()
    assert (after["Trimmed mean"][12:] < before["Trimmed mean"][12:]).all()
    assert "Less the chosen sectors" in after
    assert "vehicle-services" in tab.settings["exclude"]
    tab.pick("basket", "PCE")
    assert "exclude" not in tab.settings
    assert "needs the PCE's sectors" in tab.slot("needs").inner_text()


def test_components_are_uploaded_with_their_weights(tab):
    tab.open("/data", PANELS)
    tab.page.get_by_role("radio", name="Components").click()
    for box, table, finding in zip(
        ("upload", "upload-weights"), simulated(), ("now add the file", "6 components"), strict=True
    ):
        file = {"name": "mine.csv", "mimeType": "text/csv", "buffer": table.to_csv().encode()}
        tab.page.locator(f"#{box} input[type=file]").set_input_files(file)
        tab.page.locator("#upload-findings").get_by_text(finding).wait_for()
    with tab.changing():
        tab.page.get_by_role("button", name="Use this data").click()
    assert "in June 2020" in tab.slot("headline").inner_text()
    tab.tick("exclude", "Clothing, shoes")
    assert "Less Clothing, shoes" in tab.slot("latest").inner_text()
    tab.open("/explore", []).control("series").locator(".dash-dropdown").click()
    assert tab.page.get_by_role("option", name="mine.csv").count() == 0
    tab.page.keyboard.press("Escape")
