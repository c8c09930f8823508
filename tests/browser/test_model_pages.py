import numpy as np

SHORT = "series=CPIAUCSL&frequency=quarterly&start=2005"


def moved(tab, act):
    before = tab.contents()
    act()
    assert tab.problem == ""
    return {slot for slot, content in tab.contents().items() if before.get(slot) != content}


def test_explore_switches_to_changing_volatility_with_all_three_sliders_live(tab):
    tab.open(f"/explore?{SHORT}&particles=500", ["overview", "outlook", "coefficients", "robust"])
    tab.tick("errors", "Changing volatility")
    assert "ALS-SV(1)" in tab.lines("long_run")
    assert tab.slot("outliers").is_visible()
    assert not tab.slot("z").is_visible()
    for slider in ("order", "nsr", "particles", "theta_sigma", "nu"):
        assert {"paths", "fan", "volatility"} <= moved(
            tab, lambda s=slider: tab.press(s, "ArrowRight")
        )
    tab.click("Pin this run")
    tab.tick("errors", "Gaussian")
    tab.tick("robust", "Outlier-proof trend")
    assert {"Pinned", "ALS(2)", "Outlier-proof trend"} <= tab.lines("long_run").keys()
    assert {"Gaussian errors", "Student-t errors"} <= tab.lines("robust").keys()


def test_volatility_band_shrinks_and_the_posterior_can_be_adopted(tab):
    def band_width():
        lines = tab.lines("profile")
        return np.median(lines["90% of single runs"] - lines["Mean of the runs"])

    tab.open(f"/volatility?{SHORT}&particles=100", ["overview", "profile", "parameters"])
    wide = band_width()
    tab.press("particles", "PageUp")
    assert band_width() < 0.7 * wide
    tab.click("Estimate the parameters")
    assert len(tab.lines("traces")) == 4
    assert {"trend", "permanent"} <= moved(tab, lambda: tab.click("Adopt the medians"))
    assert {"theta_q", "theta_sigma"} <= tab.settings.keys()
    tab.click("Close", "posterior")
    tab.tick("model", "Stock and Watson")
    assert "θη" in tab.slot("trend_headline").inner_text()
    assert not tab.control("theta_q").is_visible()
    assert "permanent" in moved(tab, lambda: tab.click("Fixed permanent"))


def test_the_menu_carries_the_data_through_regimes_and_the_real_rate(tab):
    tab.open("/regimes?series=CPILFESL&start=1970", ["overview", "probabilities"])
    assert "regime_4" in moved(tab, lambda: tab.press("regimes", "ArrowRight"))
    tab.click("Hamilton's real-rate regimes")
    assert "that the real rate is in its" in tab.slot("headline").inner_text()
    assert "On the boundary" in tab.slot("estimates").inner_text()
    with tab.changing():
        tab.page.get_by_role("link", name="Real rate").click()
    assert tab.settings == {"series": "CPIAUCSL", "start": "1960Q1", "end": "1992Q3"}
    assert {"paths", "expected"} <= moved(tab, lambda: tab.tick("estimated", "Parameter"))
    with tab.changing():
        tab.page.go_back()
    assert tab.settings["subject"] == "real-rate"
    assert tab.slot("estimates").is_visible()


def test_learning_follows_the_gain_and_explains_divergence(tab):
    tab.open("/learning?series=CPIAUCSL&order=6", ["overview", "rules"])
    assert {"expectations", "weights", "signal"} <= moved(tab, lambda: tab.press("gain", "PageUp"))
    tab.tick("rule", "Stochastic gradient")
    tab.press("gain", "End")
    assert "diverge" in tab.control("gain").locator(".problem").inner_text()
    tab.tick("rule", "your own gains")
    assert "gain_paths" in moved(tab, lambda: tab.type("gains", "0.3 0.05"))


def test_surveys_offers_a_simulated_economy_and_any_dates_term_structure(tab):
    tab.open("/surveys?particles=300&runs=2&last=1994", ["overview", "paths", "parameters"])
    tab.click("Explore a simulated economy")
    assert {"Filter", "Smoother", "Truth (simulated)"} <= tab.lines("stickiness").keys()
    assert moved(tab, lambda: tab.press("date", "ArrowLeft")) == {"terms"}
    assert "after 1994 Q3" in tab.slot("terms").inner_text()
    assert moved(tab, lambda: tab.pick("parameter", "Noise variance, inflation")) == {"learning"}
    assert tab.slot("comparison").get_by_role("button").count() == 1
    tab.click("Compare the variants")
    assert "cannot rank" in tab.slot("comparison").inner_text()
