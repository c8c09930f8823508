import numpy as np
import pytest

import core
from core.forecasts import percent_change
from dashboard.figures.outlook import ESTIMATE_HEADER
from tests.dashboard.asking import asking, blocks_of, upload
from tests.simulated import drifting

FEW = {"particles": 300}
WILD = {"series": "CPILFESL", "end": "2020-04"}


def headline(page, ask=None, **settings):
    return blocks_of(page, ask, "headline", **settings)["headline"]


def tiles(block):
    return {tile.label: tile.value for tile in block.tiles}


@pytest.mark.parametrize(
    ("page", "settings"),
    [("explore", WILD), ("learning", WILD), ("explore", {"series": "CPIENGSL", "end": "2008-11"})],
)
def test_a_wild_forecast_is_put_in_words_and_a_model_that_copes_is_offered(page, settings):
    block = headline(page, **settings, **FEW if page == "explore" else {})
    assert block.warns
    assert "is not to be trusted" in block.sentence
    assert "%" not in block.sentence
    assert tiles(block)["Next year"] == "Unreliable"
    offer, pool = block.actions
    assert (pool.page, pool.change["end"]) == ("briefing", settings["end"])
    assert offer.page == ("explore" if page == "learning" else "")
    taken = blocks_of("explore", only="robust", **settings | FEW | dict(offer.change))
    assert not taken["robust_headline"].warns


def test_a_sound_fit_has_no_warning_and_says_its_units():
    block = headline("explore", end="2019-12", **FEW)
    assert (block.warns, block.actions) == (False, ())
    assert "log changes" in block.units
    assert block.units_switch.change == {"rates": "percent"}


@pytest.mark.parametrize(
    ("settings", "published"),
    [
        ({"end": "2022-06"}, "9.1%"),
        ({"end": "2022-06", "rates": "percent"}, "9.1%"),
        ({"end": "2022-06", "series": "CPIAUCNS", "adjust": "1"}, "9.1%"),
        ({"end": "2022-09", "series": "CPILFESL"}, "6.6%"),
        ({"end": "2022-06", "series": "CPIENGSL"}, "41.6%"),
        ({"end": "2022", "frequency": "annual"}, "8.0%"),
    ],
    ids=str,
)
def test_the_past_year_is_the_figure_that_the_bls_published(settings, published):
    assert tiles(headline("explore", **settings, **FEW))["Past year"] == published


def test_next_year_is_the_simulated_median_and_the_briefing_names_its_own():
    fit = core.MarkovSwitching().fit(core.load("CPIAUCSL").inflation(end="1980-03"))
    assert (
        tiles(headline("regimes", end="1980-03"))["Next year"] == f"{fit.next_year().median:.1f}%"
    )
    assert "Next year, as scored" in ESTIMATE_HEADER


def test_the_switch_converts_every_quantile_of_a_high_inflation_exactly():
    prices = 100 * np.exp((110 + 8 * drifting(120)).cumsum() / 1200)
    ask = asking(own=upload(prices.to_numpy()))
    logs, percents = (
        blocks_of("explore", ask, series="file:own", rates=rates, **FEW)
        for rates in ("log", "percent")
    )
    for slot in ("long_run", "paths", "fan", "trend", "trend_fan"):
        before, after = logs[slot].plot.numbers(), percents[slot].plot.numbers()
        with np.errstate(over="ignore"):
            np.testing.assert_allclose(after, 100 * np.expm1(before / 100), rtol=1e-9)
    assert logs["coefficient"].plot.numbers().equals(percents["coefficient"].plot.numbers())
    observed = f"{100 * (prices.iloc[-1] / prices.iloc[-13] - 1):.1f}%"
    assert (
        tiles(logs["headline"])["Past year"] == tiles(percents["headline"])["Past year"] == observed
    )
    long_run = logs["long_run"].plot.numbers()["ALS(1)"].iloc[-1]
    assert f"is {percent_change(long_run):.1f}%" in percents["headline"].sentence


def test_rates_of_an_unknown_kind_are_not_converted():
    ask = asking(own=upload(drifting(120).to_numpy(), "rate"))
    plain, switched = (
        headline("learning", ask, series="file:own", rates=r) for r in ("log", "percent")
    )
    assert plain == switched
    assert plain.units == ""


@pytest.mark.parametrize(
    ("page", "slot", "settings"),
    [
        ("volatility", "trend_headline", {}),
        ("explore", "headline", {"errors": "changing", "nsr": "20"}),
        ("surveys", "headline", {"table": "simulated", "runs": "4", "last": "1985"}),
    ],
)
def test_a_simulated_headline_carries_its_error(page, slot, settings):
    sample = {} if page == "surveys" else {"start": 2010, "end": 2019}
    block = blocks_of(page, only=slot, **FEW, **sample, **settings)[slot]
    assert 0 < float(tiles(block)["Monte Carlo error"]) < 1


def test_no_digit_beyond_the_error_is_shown():
    y = 500 + 100 * drifting(150)
    ask = asking(own=upload(y.to_numpy(), "rate"))
    block = blocks_of("volatility", ask, "trend", series="file:own", particles=100)[
        "trend_headline"
    ]
    assert float(tiles(block)["Monte Carlo error"]) >= 1
    assert "." not in block.sentence[:-1]
