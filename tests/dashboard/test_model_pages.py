"""The Volatility, Regimes, Real rate, Learning and Surveys pages, without a browser."""

from urllib.parse import urlencode

import numpy as np
import pytest

import core
from core.data.library import Library
from dashboard.framework.backend import Backend
from dashboard.framework.blocks import Chart, Table
from tests.dashboard.asking import (
    asking,
    assert_no_nan_in_words,
    blocks_of,
    replies_of,
    upload,
)
from tests.dashboard.reproducing import assert_exports_reproduce

SHORT = {"series": "CPIAUCSL", "frequency": "quarterly", "start": "2000"}
SIMULATED = {"table": "simulated", "particles": "200", "runs": "2", "last": "1989"}
PERCENT = {"rates": "percent"}
CYCLE = {"particles": "200", "noise": "cycle", "damping": "0.8", "cycle_share": "0.5", "slope": "0"}
STABLE = {"particles": "200", "errors": "changing", "tails": "stable", "alpha": "1.7"}
VIEWS = [
    ("explore", SHORT | {"robust": "1", "particles": "200"}),
    ("volatility", SHORT | {"particles": "200", "posterior": "1", "parameter": "theta_sigma"}),
    ("volatility", SHORT | {"particles": "200", "model": "ucsv", "theta_eta": "0"}),
    ("volatility", SHORT | {"particles": "200", "correlation": "0.4", "parameter": "correlation"}),
    ("volatility", SHORT | {"particles": "200", "noise": "ma", "noises": "1", "parameter": "ma"}),
    ("volatility", SHORT | PERCENT | CYCLE | {"parameter": "cycle_years"}),
    ("explore", SHORT | STABLE | {"pinned": urlencode(SHORT | STABLE | {"alpha": "1.3"})}),
    ("regimes", SHORT | {"regimes": "2", "order": "1"}),
    ("regimes", {"series": "CPIAUCSL", "subject": "real-rate", "end": "1992Q3", "regimes": "4"}),
    ("real-rate", {"series": "CPILFESL", "start": "1970", "end": "1999"}),
    ("real-rate", {"series": "CPIAUCSL", "estimated": "0", "noise": "0", "fan": "marginal"}),
    ("real-rate", {"series": "CPIAUCNS", "bills": "bundled", "adjust": "1", "bridge": "0"}),
    ("regimes", {"series": "CPIAUCNS", "subject": "real-rate", "bills": "bundled", "regimes": "2"}),
    ("learning", SHORT | {"gain": "0.05", "series": "CPIAUCNS", "fan": "marginal"}),
    (
        "explore",
        SHORT
        | PERCENT
        | {"robust": "1", "particles": "200", "pinned": "series=CPILFESL&frequency=quarterly"},
    ),
    ("volatility", SHORT | PERCENT | {"particles": "200"}),
    ("regimes", SHORT | PERCENT | {"regimes": "2", "fan": "marginal"}),
    ("real-rate", SHORT | PERCENT),
    ("learning", SHORT | PERCENT | {"frequency": "", "start": "2015"}),
    ("surveys", SIMULATED | PERCENT),
    ("learning", SHORT | {"rule": "gradient", "order": "2", "paths": "next"}),
    ("learning", SHORT | {"rule": "decreasing", "gain": "0.05"}),
    ("learning", SHORT | {"rule": "schedule", "gains": "0.2 0.01"}),
    ("surveys", SIMULATED | {"date": "1980Q2", "parameter": "var_kappa"}),
    ("surveys", SIMULATED | {"variant": "m1", "runs": "1", "comparison": "1"}),
]


@pytest.mark.slow
@pytest.mark.parametrize(("page", "settings"), VIEWS)
def test_a_page_answers_in_full_and_its_exported_lines_reproduce_it(page, settings):
    replies = replies_of(page, **settings)
    assert [reply["problem"] for reply in replies] == [None] * len(replies)
    assert_no_nan_in_words(replies)
    assert_exports_reproduce(page, **settings)
    credit = "Source: Simulated" if page == "surveys" else "Source: U.S. Bureau"
    for slot, block in blocks_of(page, **settings).items():
        assert not isinstance(block, Chart | Table) or credit in block.caption, slot


def test_the_comparison_has_a_row_for_each_of_shephards_models():
    settings = SHORT | {"particles": "200", "comparison": "1", "split": "2019"}
    table = blocks_of("volatility", only="comparison", **settings)["comparison"]
    assert len(table.rows) == 9
    assert "of which after 2019" in table.header


@pytest.mark.slow
def test_a_cycles_persistence_is_estimated_and_adopted_on_its_own_slider():
    settings = SHORT | CYCLE | {"start": "2015", "damping": "", "rho": "-0.5", "posterior": "1"}
    hints = replies_of("volatility", **settings)[0]["hints"]
    assert {"damping", "cycle_years"} <= hints.keys()
    adopted = blocks_of("volatility", only="posterior", **settings)["posterior"].actions[0].change
    assert set(adopted) == {"theta_q", "theta_sigma", "damping", "cycle_years", "cycle_share"}
    cycle = blocks_of("volatility", only="cycle_path", **settings | adopted)["cycle_path"]
    assert cycle.plot.numbers()["Smoother"].notna().all()


def test_stock_and_watsons_model_ignores_a_noise_left_in_the_link():
    plain = SHORT | {"particles": "200", "model": "ucsv"}
    one, other = (
        blocks_of("volatility", only="trend", **settings)["trend"].plot.numbers()
        for settings in (plain, plain | CYCLE)
    )
    assert one.equals(other)


def test_hamiltons_sample_gives_his_estimates_when_tb3ms_is_at_hand(shared):
    ask = asking(Backend(Library(shared.folder("data/series", "TB3MS.csv"), offline=True)))
    preset = blocks_of("real-rate", ask, "headline")["headline"].actions[0].change
    table = blocks_of("real-rate", ask, "parameters", **preset)["parameters"]
    # statsmodels on the same data.
    assert table.subtitle == "Log likelihood −277.321 on 131 observations"


def test_a_ready_real_rate_needs_no_bill_rate():
    rates = upload(np.random.default_rng(0).normal(size=80).cumsum(), "rate", freq="Q")
    blocks = blocks_of("real-rate", asking(mine=rates), series="file:mine")
    assert "expected" not in blocks
    assert any("taken as the ex post real rate" in note for note in blocks["headline"].notes)


def test_divergence_is_explained_beside_the_gain_and_not_plotted():
    reply = replies_of("learning", series="CPIAUCSL", rule="gradient", order="8", gain="0.9")[0]
    assert reply["problem"]["field"] == "gain"
    assert "diverge" in reply["problem"]["message"]
    assert not reply["blocks"]


def test_a_best_gain_beyond_the_slider_is_said_to_be_so():
    # Rates that alternate around a fixed mean: any learning makes forecasts worse.
    rates = upload(np.resize([1.0, 3.0], 120), "rate")
    blocks = blocks_of("learning", asking(mine=rates), "headline", series="file:mine", order="0")
    assert any("0.00010, lies below the slider" in note for note in blocks["headline"].notes)


def test_without_workbooks_the_surveys_page_says_what_it_needs():
    blocks = blocks_of("surveys")
    assert list(blocks) == ["needs"]
    assert "mean_PGDP_level.xlsx" in blocks["needs"].paragraphs[0]
    assert blocks["needs"].actions[-1].change == {"table": "simulated"}


def test_a_simulated_economy_is_labelled_and_shows_its_truth():
    blocks = blocks_of("surveys", only="trends", **SIMULATED)
    assert "simulated economy" in blocks["headline"].sentence
    assert "Simulated" in blocks["trends"].caption
    truth = core.simulated_economy()[1]["trend"].loc[:"1989Q4"]
    np.testing.assert_array_equal(blocks["trends"].plot.numbers()["True trend (simulated)"], truth)


@pytest.mark.slow
def test_the_surveys_page_reads_the_folders_workbooks_up_to_the_newest_survey(shared):
    folder = shared.folder("data/surveys", "mean_PGDP_level.xlsx", "PQvQd.xlsx")
    ask = asking(Backend(Library(folder, offline=True)))
    chart = blocks_of("surveys", ask, "trends", particles=200, runs=1)["trends"]
    path = chart.plot.numbers()["Rational trend"].dropna()
    assert (str(path.index[0]), path.index[-1].year >= 2025) == ("1968Q3", True)
