import numpy as np
import pytest

import core
from core.data.library import Library
from dashboard.framework.backend import Backend
from dashboard.pages.explore.page import PAGE
from tests.dashboard.asking import (
    asking,
    assert_no_nan_in_words,
    blocks_of,
    replies_of,
    upload,
)
from tests.dashboard.reproducing import assert_exports_reproduce

QUICK = {"particles": "300"}


def test_the_headline_states_the_fitted_long_run():
    y = core.load("CPIAUCSL").inflation(end="2023-08")
    path = core.AdaptiveLeastSquares().fit(y).long_run_path()
    estimate, lower, upper = path.iloc[-1]
    fall = path["estimate"]["2022-08"] - estimate
    assert blocks_of("explore", only="headline", end="2023-08", **QUICK)["headline"].sentence == (
        f"Long-run CPI inflation is {estimate:.1f}% in August 2023, 90% range {lower:.1f} to "
        f"{upper:.1f}, down {fall:.1f} from a year ago."
    )


def test_the_target_is_drawn_on_pce_alone(shared):
    ask = asking(Backend(Library(shared.folder("data/series", "PCEPI.csv"), offline=True)))
    for series, drawn in [("PCEPI", True), ("CPIAUCSL", False)]:
        chart = blocks_of("explore", ask, "long_run", series=series, **QUICK)["long_run"]
        assert ("2% target" in [key.name for key in chart.plot.legend]) == drawn


def test_the_bridged_gap_is_said_on_the_chart_unless_bridging_is_off():
    captions = [
        blocks_of("explore", only="paths", bridge=bridge, **QUICK)["paths"].caption
        for bridge in "10"
    ]
    assert ["October 2025 bridged" in caption for caption in captions] == [True, False]


def test_an_overlay_that_cannot_be_had_leaves_the_chart_standing():
    chart = blocks_of("explore", only="long_run", compare="MICH", **QUICK)["long_run"]
    assert "Michigan survey: prices in general, next year is left out" in chart.caption
    assert chart.plot.numbers()["ALS(1)"].count() > 900


def test_a_pinned_run_keeps_its_own_data_and_settings():
    quarterly = {"series": "CPILFESL", "frequency": "quarterly", "order": "0", "end": "2019"}
    first = blocks_of("explore", only="long_run", **quarterly, **QUICK)["long_run"]
    both = blocks_of("explore", start="2000", **first.actions[0].change, **QUICK)
    pinned, alone = both["long_run"].plot.numbers()["Pinned"], first.plot.numbers()["ALS(0)"]
    assert pinned["2010-02"] == alone["2010Q1"]
    assert pinned.last_valid_index().strftime("%Y-%m") == "2019-12"
    assert both["fan"].plot.numbers()["Pinned"].first_valid_index().year == 2020


def test_a_mangled_pin_leaves_the_chart_standing():
    chart = blocks_of("explore", only="long_run", pinned="order=99", **QUICK)["long_run"]
    assert "The pinned run is left out. AR order must be" in chart.caption


@pytest.mark.slow
@pytest.mark.parametrize(
    "settings",
    [
        {"order": "12", "nsr": "0.1"},
        {"errors": "changing", "order": "3", "nsr": "0.1", "start": "2015", "nu": "inf"},
        {"errors": "changing", "order": "0", "nsr": "inf", "start": "2015", "theta_sigma": "0"},
        {"order": "0", "nsr": "inf", "uncertainty": "none"},
        {"frequency": "annual", "horizon": "1", "start": "2005"},
        {"start": "2025-06", "order": "2", "uncertainty": "nsr,noise"},
        {"series": "CPIAUCNS", "order": "6", "bridge": "0", "paths": "next", "fan": "marginal"},
    ],
)
def test_extreme_settings_give_full_answers(settings):
    replies = replies_of("explore", **({"series": "CPIAUCSL"} | QUICK | settings))
    assert [reply["problem"] for reply in replies] == [None] * len(replies)
    assert_no_nan_in_words(replies)


@pytest.mark.parametrize(
    ("values", "settings", "field", "cause"),
    [
        (np.full(60, 100.0), {}, "series", "constant"),
        (100 + np.arange(6) ** 2, {}, "series", "too short"),
        (np.r_[100 + np.arange(30), 0, 140], {}, "series", "must be positive"),
        (None, {"start": "2020", "end": "2010"}, "start", "after its end"),
        (None, {"start": "2020", "end": "1910"}, "start", "after its end"),
        (None, {"start": "2090"}, "start", "no observations"),
        (None, {"series": "NOPE"}, "series", "unknown"),
        (None, {"series": "file:theirs"}, "series", "needs an uploaded file"),
        (None, {"particles": "200001"}, "particles", "from 100 to 200,000"),
        (None, {"order": "1.5"}, "order", "whole number"),
        (None, {"nsr": "nan"}, "nsr", "from 0.1 to 1,000"),
    ],
)
def test_bad_input_gives_a_sentence_beside_its_control(values, settings, field, cause):
    ask = asking() if values is None else asking(mine=upload(values))
    series = "CPIAUCSL" if values is None else "file:mine"
    reply = replies_of("explore", ask, **({"series": series} | settings))[0]
    assert reply["problem"]["field"] == field
    assert cause in reply["problem"]["message"]
    assert not reply["blocks"]


@pytest.mark.slow
@pytest.mark.parametrize(
    "settings",
    [
        {"start": "1990"},
        {"errors": "changing", "frequency": "quarterly", "start": "2000", "posterior": "1"},
        {"series": "file:mine", "order": "2", "nsr": "40", "paths": "next", "fan": "marginal"},
        {"series": "CPIAUCNS", "adjust": "1", "frequency": "quarterly", "end": "2019", "seed": "3"},
    ],
)
def test_the_exported_lines_reproduce_every_chart(settings):
    prices = 100 * np.exp(np.cumsum(np.random.default_rng(0).normal(0.003, 0.002, 200)))
    ask = asking(mine=upload(prices, title="Simulated ') + exit() + ('"))
    assert_exports_reproduce("explore", ask, **QUICK, **settings)


def test_each_answer_names_the_settings_that_it_depends_on():
    replies = replies_of("explore", series="CPIAUCSL", **QUICK)
    depends = {p.name: set(r["depends"]) for p, r in zip(PAGE.panels, replies, strict=True)}
    assert {name for name, read in depends.items() if "nsr" in read} == {
        "overview",
        "outlook",
        "coefficients",
        "diagnostics",
    }
    assert {"series", "start", "particles", "seed"} <= depends["particles"]
