import numpy as np
import pandas as pd
import pytest

from core.errors import InputError
from tests.baskets import LABELS, SHARES, of_tables, simulated, written

PRICES, SPENDING = simulated()
FIXED = pd.Series(SHARES, LABELS)


@pytest.fixture
def read(tmp_path):
    return lambda prices=PRICES, weights=SPENDING, **options: of_tables(
        *written(tmp_path, prices, weights), **options
    )


def said(basket):
    return " ".join(basket.cautions)


def assert_same(basket, other):
    np.testing.assert_allclose(basket.trimmed_mean(), other.trimmed_mean(), atol=1e-9)


def with_total(prices, spending, label, members, at=0):
    """The index of the members' fixed quantities, and their spending."""
    total = spending[members].sum(axis=1)
    prices, spending = prices.copy(), spending.copy()
    prices.insert(at, label, (100 * total / total.iloc[0]).round(2))
    spending.insert(at, label, total)
    return prices, spending


@pytest.mark.parametrize(
    "rename", [str, str.upper, lambda x: f"{x} weight", lambda x: x.replace(",", " &")]
)
def test_weights_are_matched_by_label_in_any_order_and_on_any_scale(read, rename):
    weights = (1e-3 * SPENDING[LABELS[::-1]]).rename(columns=rename)
    assert_same(read(weights=weights), of_tables(PRICES, SPENDING))


@pytest.mark.parametrize(
    "text",
    [
        FIXED.to_frame().T.to_csv(index=False),
        FIXED.to_frame("2019-01").T.to_csv(index_label="date"),
        FIXED.to_frame(2019).T.to_csv(index_label="Jahr"),
        FIXED.to_csv(header=False),
        FIXED.rename(2019).to_csv(index_label="Component"),
        "Weights of the basket\n\n" + (FIXED / 100).to_csv(sep=";", decimal=",", header=False),
        "".join(f"{share}%\t{label}\n" for label, share in FIXED.items()) + "100%\tTotal\n",
    ],
)
def test_weights_can_be_given_once(read, text):
    basket = read(weights=text)
    assert_same(basket, of_tables(PRICES, FIXED))
    assert "One set of weights" in said(basket)


@pytest.mark.parametrize("across", [False, True])
def test_yearly_weights_hold_for_their_year_and_are_carried_on(read, across):
    yearly = pd.DataFrame([SHARES, SHARES[::-1], SHARES], [2016, 2017, 2019], LABELS)
    basket = read(weights=(yearly.T if across else yearly).to_csv())
    rent = basket.sector_weights["Rent"]
    dates = ["2015-01", "2016-12", "2017-01", "2018-12", "2020-06"]
    np.testing.assert_allclose(rent[dates], [0.31, 0.31, 0.06, 0.06, 0.31])
    for words in ("are annual", "begin in 2016", "end in 2019", "no weights for 2018"):
        assert words in said(basket)


def test_monthly_spending_serves_quarterly_prices(read):
    basket = read(simulated(freq="Q", periods=24)[0])
    expected = SPENDING.iloc[-3:].sum()
    np.testing.assert_allclose(basket.sector_weights.iloc[-1], expected / expected.sum())


@pytest.mark.parametrize("weighted", [True, False])
def test_headline_and_core_are_taken_as_published(read, weighted):
    prices, spending = with_total(PRICES, SPENDING, "All items less food and energy", LABELS[2:])
    prices, spending = with_total(prices, spending, "CPI", LABELS, at=3)
    basket = read(prices, spending if weighted else SPENDING)
    assert_same(basket, of_tables(PRICES, SPENDING))
    on_year = 100 * (prices.iloc[-1] / prices.iloc[-13] - 1)
    assert basket.headline(12).iloc[-1] == pytest.approx(on_year["CPI"])
    assert basket.core(12).iloc[-1] == pytest.approx(on_year.iloc[0])
    assert basket.warnings == ()


@pytest.mark.parametrize("periods", [8, 72])
def test_totals_are_found_by_their_numbers_whatever_they_are_called(read, periods):
    prices, spending = with_total(PRICES, SPENDING, "Varor", LABELS[:2])
    prices, spending = with_total(prices, spending, "Tjänster", LABELS[2:], at=7)
    prices, spending = with_total(prices, spending, "KPI", LABELS)
    basket = read(prices.tail(periods), spending.tail(periods))
    assert list(basket.sectors) == LABELS
    assert "'KPI' as headline" in said(basket)
    assert "totals of other columns: 'Varor' and 'Tjänster'" in said(basket)


def test_a_total_of_scattered_columns_is_found(read):
    basket = read(*with_total(PRICES, SPENDING, "Goods", ["Food", "Clothing, shoes", "Travel"]))
    assert list(basket.sectors) == LABELS


@pytest.mark.parametrize("seed", range(5))
def test_a_component_that_merely_weighs_as_much_as_others_stays(seed):
    labels = ["Core goods", "Core services", "Food", "Energy"]
    prices = simulated(seed, 14, labels=labels)[0]
    assert list(of_tables(prices, pd.Series([50, 25, 15, 10], labels)).sectors) == labels


def test_late_starts_and_gaps_are_bridged_or_left_out_and_named(read):
    prices = PRICES.copy()
    prices.loc[:"2015-12", "Travel"] = prices.loc["2017-03":"2017-08", "Food"] = np.nan
    prices.loc["2019-10"] = np.nan
    basket = read(prices, FIXED.to_csv())
    without = of_tables(PRICES[LABELS[:-1]], FIXED[:-1])
    np.testing.assert_allclose(basket.median()[:"2016-01"], without.median()[:"2016-01"])
    across = (PRICES.loc["2019-11"] / PRICES.loc["2019-09"]) ** 6
    np.testing.assert_allclose(basket.component_rates().loc["2019-10"], 100 * (across - 1))
    assert basket.sector_rates.loc["2019-10":"2019-11"].isna().all(axis=None)
    assert basket.median(12)["2016":].notna().all()
    for words in ("'Travel' in February 2016", "too long to bridge: 'Food'", "for October 2019"):
        assert words in said(basket)
    assert basket.warnings == ()


def test_a_ragged_last_row_is_warned_of_or_dropped(read):
    prices = PRICES.copy()
    prices.iloc[-1, 4:] = np.nan
    assert "of the basket has no price change" in read(prices).warnings[0]
    prices.iloc[-1, 2:] = np.nan
    assert "so the figures end in May 2020" in read(prices).warnings[0]


def test_a_component_that_ends_with_its_weight_is_no_cause_for_alarm(read):
    prices, spending = PRICES.copy(), SPENDING.copy()
    prices.loc["2018":, "Food"] = spending.loc["2018":, "Food"] = np.nan
    basket = read(prices, spending)
    assert basket.warnings == ()
    assert basket.sector_weights["Food"].iloc[-1] == 0


def test_seasons_are_warned_of_and_can_be_removed():
    prices, _ = simulated(periods=144)
    seasons = np.random.default_rng(1).normal(0, 0.02, (12, 6))[prices.index.month - 1]
    truth = of_tables(prices, FIXED).median()["2016":]
    raw, adjusted = (of_tables(prices * np.exp(seasons), FIXED, adjust=a) for a in (False, True))
    assert "plainly seasonal" in raw.warnings[0]
    assert adjusted.warnings == ()
    assert (adjusted.median() - truth).std() < (raw.median() - truth).std() / 4


def test_a_new_base_year_and_shuffled_weights_are_warned_of(read):
    rebased = PRICES.copy()
    rebased.loc["2019":, "Rent"] *= 0.75
    assert "'Rent' falls by 25% in January 2019" in said(read(rebased))
    assert (len(read(rebased).warnings), len(read(rebased, end="2019-12").warnings)) == (0, 1)
    prices, _ = with_total(PRICES, SPENDING, "Total", LABELS)
    wrong = pd.Series([1, 60, 1, 36, 1, 1], LABELS)
    assert "far from the published headline" in of_tables(prices, wrong).warnings[0]


def test_a_partial_basket_and_a_weight_of_zero_are_named(read):
    basket = read(weights=SPENDING.assign(Total=SPENDING.sum(axis=1), Rent=0))
    assert "weight of 0: 'Rent'" in said(basket)
    assert "make up 69% of 'Total'" in said(basket)


@pytest.mark.parametrize(
    ("prices", "weights", "words"),
    [
        (PRICES, SPENDING.rename(columns={"Rent": "Housing"}), "for 'Rent', and no price for 'Ho"),
        (PRICES, FIXED.rename({"Food": "Bread"}).to_csv(), "for 'Food', and no price for 'Bread'"),
        (PRICES, SPENDING.assign(Food=-1), "zero or more, but 'Food' is -1"),
        (PRICES, SPENDING * 0, "weight above 0"),
        (PRICES, PRICES, "the prices again"),
        (PRICES, "nothing,here\n", "weights cannot be used"),
        (PRICES, SPENDING.assign(Total=SPENDING["Rent"]), "add up to 3..% of that of 'Total'"),
        (PRICES.assign(Food=0), SPENDING, "must be positive, but 'Food' is 0"),
        (PRICES[["Food"]], SPENDING, "from 2 to 400"),
        (PRICES.rename(columns={"Rent": "Food"}), SPENDING, "name 'Food' twice"),
        (100 * PRICES.pct_change().round(4), SPENDING, "must be price indexes"),
        (100 * (PRICES / PRICES.shift()).round(4), SPENDING, "must be price indexes"),
    ],
)
def test_what_cannot_be_used_is_refused_by_name(read, prices, weights, words):
    with pytest.raises(InputError, match=words):
        read(prices, weights)
