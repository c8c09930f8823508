import numpy as np


def test_the_year_and_the_date_follow_their_sliders(tab):
    tab.open("/policy?frequency=quarterly&skip_pandemic=0", ["today", "var", "impulses"])
    tab.press("year", "ArrowRight")
    assert "the rule of 1986" in tab.slot("today_headline").inner_text()
    tab.click("1975", "today_headline")
    assert "the rule of 1975" in tab.slot("today_headline").inner_text()
    before = tab.lines("inflation_impulse")["Response"]
    tab.press("date", "PageDown")
    assert not np.allclose(tab.lines("inflation_impulse")["Response"], before)
    tab.click("Treat the pandemic as missing")
    assert "as missing" in tab.slot("var_headline").locator(".notes").inner_text()
    tab.pick("rate", "3-month Treasury bill rate")
    assert "the bill rate" in tab.slot("today_headline").inner_text()
    tab.pick("rate", "Federal funds rate")
    assert "rate" not in tab.settings
    assert (tab.problem, tab.errors) == ("", [])


def test_a_regressor_brings_its_controls_and_takes_a_typed_path(tab):
    tab.open("/explore?frequency=quarterly&start=1990", ["outlook", "regressors"])
    assert not tab.control("path").is_visible()
    tab.pick("regressor", "Unemployment rate")
    assert "The slope on UNRATE" in tab.slot("slope").inner_text()
    assert tab.control("regressor2").is_visible()
    before = tab.lines("fan")["Median"]
    tab.type("path", "8 9 10")
    assert not np.allclose(tab.lines("fan")["Median"], before)
    tab.pick("regressor", "None")
    assert not tab.slot("slope").is_visible()
    assert (tab.problem, tab.errors) == ("", [])
