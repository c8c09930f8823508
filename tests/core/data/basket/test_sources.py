import numpy as np
import pandas as pd
import pytest

import core
from core.data import cpi_detail
from core.data.basket import prepare_basket_with
from core.data.finder import Finder
from core.data.library import Library
from core.data.sources import cpi_items, cpi_weights
from core.data.sources.fred_file import csv_of
from core.data.update import update_data
from core.errors import InputError

IDS = [item.unadjusted for item in cpi_items.ITEMS]
BUNDLED = cpi_detail.bundled()
PIVOT = pd.Period(f"{BUNDLED.end.year}-12")


def continued(months_after_pivot, seed=0):
    """The bundled indexes, then simulated ones with their aggregates; and the new true weights."""
    random = np.random.default_rng(seed)
    added = pd.period_range(BUNDLED.end + 1, PIVOT + months_after_pivot)
    steps = random.normal(0.002, 0.01, (len(added), BUNDLED.indexes.shape[1]))
    later = pd.DataFrame(np.exp(steps.cumsum(axis=0)), added, BUNDLED.indexes.columns)
    indexes = pd.concat([BUNDLED.indexes, later * BUNDLED.indexes.iloc[-1]])
    truth = BUNDLED.weights.iloc[-1] * random.uniform(0.9, 1.1, len(IDS))
    quantities = truth / indexes.loc[PIVOT, IDS]
    totals = {}
    for id, members in cpi_items.AGGREGATES.items():
        inside = [item.unadjusted for item in cpi_items.ITEMS if item.code in members]
        cost = indexes.loc[PIVOT:, inside] @ quantities[inside]
        totals[id] = cost / cost[PIVOT] * (indexes.at[PIVOT, id] if id in later else 1)
    return pd.DataFrame(totals).combine_first(indexes), 100 * truth / truth.sum()


def library_serving(indexes, folder):
    library = Library(folder)
    library.publishers.from_bls = lambda codes, first: {
        id: indexes.loc[str(first) :, id].dropna() for id in codes if id in indexes
    }
    return library


def basket_in(folder, series=None):
    return core.prepare_basket(core.BasketRequest(series), folder)


def test_known_weights_are_recovered_despite_a_missing_price():
    indexes, truth = continued(9)
    indexes.loc[PIVOT + 4, IDS[7]] = np.nan
    np.testing.assert_allclose(cpi_weights.recover(indexes.loc[PIVOT:]).iloc[0], truth, atol=1e-7)


def test_the_bundled_weights_reproduce_the_unadjusted_headline():
    indexes = BUNDLED.indexes.interpolate(limit_area="inside")
    shares = cpi_weights.price_updated(BUNDLED.weights, indexes).shift()
    ours = (shares * indexes[IDS].pct_change()).sum(axis=1)
    misses = 100 * (ours - indexes["CUUR0000SA0"].pct_change())["2007-02":"2020-03"]
    assert misses.abs().max() < 0.01  # A tenth of the decimal that the BLS prints.


def test_the_bundled_headline_is_the_published_one():
    basket, published = core.prepare_basket(), core.prepare(core.DataRequest("CPIAUCSL")).changes
    np.testing.assert_allclose(
        basket.headline(12)["1999":"2025-09"], published["change_on_year"]["1999":"2025-09"]
    )
    assert basket.sector_rates.shape[1] == 18
    assert basket.sector_rates.loc["2025-10":"2025-11"].isna().all(axis=None)
    assert "recovered" in basket.source


@pytest.mark.parametrize(
    ("exclude", "count", "left_out"),
    [
        ((), 17, []),
        (("rent", "owners' rent"), 17, ["Rent and owners' rent"]),
        (("rent",), 18, ["Rent"]),
    ],
)
def test_the_trend_takes_the_two_rents_as_one_sector(exclude, count, left_out):
    basket = core.prepare_basket(core.BasketRequest(start="2024", exclude=exclude))
    fit = basket.fit(core.SectorTrend(draws=10, chains=1))
    assert (fit.shares.shape[1], fit.params["exclude"], fit.params["scale"]) == (count, left_out, 1)
    assert any("recovered" in note for note in fit.notes)
    kept = basket.sector_weights.drop(columns=list(basket.excluded)).iloc[-1]
    mean = (basket.sector_rates.iloc[-1] * kept).sum() / kept.sum()
    assert fit.sample.values[-1] == pytest.approx(mean)


@pytest.mark.parametrize(("months", "is_recovered"), [(3, False), (8, True)])
def test_an_update_adds_months_and_recovers_weights_once_it_can(tmp_path, months, is_recovered):
    indexes, truth = continued(months)
    [outcome] = update_data(library_serving(indexes, tmp_path), ["components"]).outcomes
    basket = basket_in(tmp_path)
    assert (outcome.status, basket.index[-1]) == ("updated", PIVOT + months)
    assert any("carried forward" in note for note in basket.notes) != is_recovered
    shares = 100 * basket.components.weights.loc[PIVOT]
    assert np.allclose(shares, truth, atol=1e-3) == is_recovered
    assert "saved in the data folder" in basket.source


def test_a_series_that_is_no_longer_adjusted_goes_on_unadjusted(tmp_path):
    indexes = continued(1)[0].drop(columns="CUSR0000SEGA")
    update_data(library_serving(indexes, tmp_path), ["components"])
    change = indexes["CUUR0000SEGA"].pct_change().iloc[-1]
    rate = basket_in(tmp_path).component_rates()["Tobacco"].iloc[-1]
    assert rate == pytest.approx(100 * ((1 + change) ** 12 - 1), abs=1e-4)


def test_an_incomplete_or_older_download_changes_nothing(tmp_path):
    for indexes in (continued(1)[0].drop(columns=IDS[0]), BUNDLED.indexes.iloc[:-2]):
        assert update_data(library_serving(indexes, tmp_path), ["components"]).failures
    assert list(tmp_path.iterdir()) == []


def test_a_damaged_copy_is_named_and_replaced(tmp_path):
    (tmp_path / "cpi_components.json").write_text('{"format": 1, "indexes": []}')
    with pytest.raises(InputError, match="damaged"):
        basket_in(tmp_path)
    update_data(library_serving(continued(1)[0], tmp_path), ["components"])
    assert basket_in(tmp_path).index[-1] == PIVOT + 1
    assert (tmp_path / "cpi_components.json.damaged").exists()


@pytest.mark.slow
def test_components_that_lag_the_headline_say_so_and_are_fetched_once(publishers, tmp_path):
    library = Library(tmp_path, publishers=publishers.publishers())
    update_data(library, ["CPIAUCSL"])
    assert "but the headline index runs to October 2026" in basket_in(tmp_path).stale[0]
    assert "components" in [outcome.id for outcome in update_data(library).outcomes]
    assert str(basket_in(tmp_path).index[-1]) == "2026-10"
    assert "components" not in [outcome.id for outcome in update_data(library).outcomes]


def test_absent_pce_sectors_are_downloaded_or_else_named(publishers, tmp_path):
    with pytest.raises(InputError, match="data pull sectors"):
        basket_in(tmp_path, "PCEPI")
    finder = Finder(Library(tmp_path, publishers=publishers.publishers()))
    basket = prepare_basket_with(finder, core.BasketRequest("pcepi"))
    assert publishers.asked() == ["bea"]
    assert basket.core() is not None
    # Every series is served alike, so electricity and gas cannot be a part of housing.
    assert len(basket.sectors) == 16
    assert "stay within housing" in basket.notes[0]


def test_housing_is_what_is_left_of_housing_and_utilities(shared, tmp_path):
    prices, spending = (
        core.read_table(shared / "data" / "sectors" / f"pce17_{name}.csv").frame()["2010":]
        for name in ("prices", "spending")
    )
    parts = ["housing", "gas_electricity"]
    ratios, before, now = prices[parts] / prices[parts].shift(), spending.shift(), spending
    laspeyres = (before[parts] * ratios).sum(axis=1) / before[parts].sum(axis=1)
    paasche = now[parts].sum(axis=1) / (now[parts] / ratios).sum(axis=1, skipna=False)
    fisher = 100 * np.sqrt(laspeyres * paasche).fillna(1).cumprod()
    both = prices.assign(housing=fisher), spending.assign(housing=now[parts].sum(axis=1))
    codes = "MOT FDH REQ ODG FXA CLO GOE ONG HUT ELG HLC TRS RCA FSA IFS OTS NPI"
    for kind, table in zip("GC", both, strict=True):
        for code, label in zip(codes.split(), table, strict=False):
            (tmp_path / f"D{code}R{kind}.csv").write_bytes(csv_of(f"D{code}R{kind}", table[label]))
    basket = basket_in(tmp_path, "PCEPI")
    truth = 100 * ((prices / prices.shift()) ** 12 - 1).iloc[1:, :17]
    np.testing.assert_allclose(basket.sector_rates, truth, atol=0.005)
    assert basket.excluded[-1] == "Electricity and gas"
