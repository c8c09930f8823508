"""The Policy page, and regressors on Explore, without a browser."""

import numpy as np
import pytest

from dashboard.framework.blocks import Chart, Table
from tests.dashboard.asking import asking, assert_no_nan_in_words, blocks_of, replies_of, upload
from tests.dashboard.reproducing import assert_exports_reproduce
from tests.simulated import changing_rule

SHORT = {"frequency": "quarterly", "start": "2000", "particles": "200"}
VIEWS = [
    ("policy", {"series": "PCEPI"}),
    (
        "policy",
        {"frequency": "quarterly", "rates": "percent", "rate": "TB3MS", "order": "1", "nsr": "40"}
        | {"skip_lower_bound": "1", "year": "1975", "date": "1982Q3", "shock": "slack"}
        | {"own_nsr": "1", "var_nsr": "9", "equation": "rate", "term": "slack", "lag": "5"},
    ),
    ("policy", {"start": "2005", "end": "2020-04", "skip_pandemic": "0", "var_nsr": "20"}),
    (
        "explore",
        SHORT
        | {"regressor": "UNRATE", "transform": "change", "lags": "1 2", "path": "5 6", "slope": "2"}
        | {
            "regressor2": "OILPRICEX",
            "pinned": "series=CPILFESL&frequency=quarterly&regressor=GS10",
        },
    ),
]


def headline(slot="headline", page="policy", ask=None, **settings):
    return blocks_of(page, ask, slot, **settings)[slot]


@pytest.mark.slow
@pytest.mark.parametrize(("page", "settings"), VIEWS)
def test_a_page_answers_in_full_and_its_exported_lines_reproduce_it(page, settings):
    settings = {"series": "CPIAUCSL"} | settings
    replies = replies_of(page, **settings)
    assert [reply["problem"] for reply in replies] == [None] * len(replies)
    assert_no_nan_in_words(replies)
    assert_exports_reproduce(page, **settings)
    blocks = blocks_of(page, only="response" if page == "policy" else "slope", **settings)
    assert all("UNRATE" in b.caption for b in blocks.values() if isinstance(b, Chart | Table))


def test_the_headline_gives_a_response_only_where_it_is_determined():
    firm, weak = headline(series="PCEPI"), headline(series="PCEPI", end="2014", quarters="0")
    assert "points for each point of expected PCE inflation, 90% range" in firm.sentence
    assert "ill-determined" in weak.sentence
    assert weak.tiles[-1].value == "Ill-determined"


@pytest.mark.parametrize(("end", "last"), [("2020-04", "2020 Q1"), ("2019", "2019 Q4")])
def test_the_rule_takes_only_whole_quarters_of_the_sample(end, last):
    assert headline(end=end).sentence.startswith(f"In {last} ")


@pytest.mark.parametrize("end", ["2020-04", "2020-05"])
def test_an_explosive_var_gives_no_number_and_offers_to_leave_out_the_pandemic(end):
    blocks = blocks_of("policy", only="var_headline", end=end, skip_pandemic="0")
    top = blocks["var_headline"]
    assert top.warns
    assert "not to be trusted" in top.sentence
    assert not top.tiles[1].value.endswith("%")
    assert top.actions[-1].change == {"skip_pandemic": "1"}
    assert all(b.subtitle.count("not to be trusted") == 1 for s, b in blocks.items() if "fan" in s)


@pytest.mark.slow
def test_uploads_serve_as_rate_slack_and_regressor():
    y, others = changing_rule(np.full(240, 1.5))
    files = {
        name: upload(v.to_numpy(), "rate", f"<{name}>") for name, v in {"y": y, **others}.items()
    }
    settings = {"series": "file:y", "rate": "file:rate", "slack": "file:slack"}
    assert (
        "the policy rate moves, in the long run"
        in headline(ask=asking(**files), **settings).sentence
    )
    assert_exports_reproduce("policy", asking(**files), **settings)
    chart = headline("slope", "explore", asking(**files), series="file:y", regressor="file:slack")
    assert chart.title == "The slope on <slack>"
    assert "<slack>" not in chart.payload()["html"]


def test_explore_says_beside_its_fan_what_the_forecast_assumes():
    fan = headline("fan", "explore", regressor="UNRATE", path="5 6.5", end="2019")
    assert "typed path in January 2020 to February 2020, and then stays at 6.5" in fan.caption


@pytest.mark.parametrize(
    ("page", "settings", "field", "words"),
    [
        ("explore", {"regressor": "UNRATE", "lags": "1.5"}, "lags", "whole number"),
        ("explore", {"regressor": "file:lost"}, "regressor", "uploaded file"),
        ("explore", {"regressor": "requirements.txt"}, "regressor", "unknown here"),
        ("policy", {"rate": "requirements.txt"}, "rate", "unknown here"),
    ],
)
def test_a_problem_stands_beside_its_control_and_no_name_opens_a_file(page, settings, field, words):
    few = {"particles": "200", "start": "2015"} if page == "explore" else {}
    problem = replies_of(page, series="PCEPI", **few, **settings)[0]["problem"]
    assert problem["field"] == field
    assert words in problem["message"]


def test_a_rate_shock_that_raises_inflation_is_called_the_price_puzzle():
    at = {"series": "PCEPI", "date": "1985-01"}
    assert "price puzzle" in headline("impulse_headline", **at).notes[0]
    assert not headline("impulse_headline", shock="inflation", **at).notes
