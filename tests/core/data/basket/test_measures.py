import numpy as np
import pandas as pd
import pytest

import core
from core.errors import InputError
from tests.baskets import LABELS, of_tables, simulated


def annual(change, months=1):
    return 100 * ((1 + change) ** (12 / months) - 1)


def with_whole_weights(seed):
    """Weights that sum to 100, so that the basket can be written out as 100 equal items."""
    prices = simulated(seed, 30, labels=list("abcdefghi"))[0]
    counts = np.random.default_rng(seed).multinomial(91, np.full(9, 1 / 9)) + 1
    items = np.sort(np.repeat(prices.pct_change().to_numpy()[1:], counts, axis=1))
    return of_tables(prices, pd.Series(counts, prices.columns)), items


@pytest.mark.parametrize("seed", range(4))
def test_the_measures_are_those_of_the_basket_written_out(seed):
    basket, items = with_whole_weights(seed)
    np.testing.assert_allclose(basket.median(), annual(items[:, 49]))
    np.testing.assert_allclose(basket.trimmed_mean(24, 31), annual(items[:, 24:69].mean(axis=1)))
    np.testing.assert_allclose(basket.trimmed_mean(0, 0), basket.headline())
    np.testing.assert_allclose(basket.trimmed_mean(50, 50), basket.median())
    np.testing.assert_allclose(basket.share_above(2.5), (annual(items) > 2.5).sum(axis=1))
    last_six = np.prod(1 + items[-6:, 49]) - 1
    assert basket.median(6).iloc[-1] == pytest.approx(annual(last_six, 6))
    assert basket.median(6).isna().sum() == 5


def test_an_exclusion_is_the_headline_of_what_is_left():
    prices, weights = simulated()
    rest = of_tables(prices[LABELS[2:]], weights[LABELS[2:]])
    basket = of_tables(prices, weights, exclude=["energy", "FOOD"])
    assert basket.excluded == ("Food", "Energy")
    np.testing.assert_allclose(basket.excluding(3), rest.headline(3), rtol=0, atol=1e-3)


@pytest.mark.parametrize("inflation", [0.002, -0.01, 0.4])
@pytest.mark.parametrize("months", [1, 3, 12])
def test_contributions_leave_no_remainder_of_their_own_mean(inflation, months):
    basket = of_tables(*simulated(inflation=inflation))
    points = basket.contributions(months).dropna()
    np.testing.assert_allclose(points[LABELS].sum(axis=1), basket.headline(months).dropna())


def test_a_years_contributions_are_those_of_a_fixed_basket():
    prices, spending = simulated(inflation=0.02)
    found = core.Components("own", prices, spending, prices[[]], weight_lag=1)
    points = core.prepare_basket(core.BasketRequest(found)).contributions(12).iloc[-1]
    exact = 100 * (spending.iloc[-1] - spending.iloc[-13]) / spending.iloc[-13].sum()
    np.testing.assert_allclose(points[LABELS], exact)


def test_still_prices_contribute_nothing():
    prices = simulated()[0] * 0 + 100
    found = core.Underlying(of_tables(prices, pd.Series(1.0, LABELS)))
    assert (found.basket.contributions().to_numpy() == 0).all()
    assert "was 0.0% at an annual rate in June 2020, broadly based" in found.sentence()


@pytest.mark.parametrize(
    ("jump", "words"), [(1.1, "lifted by Energy (+"), (0.9, "held down by En")]
)
def test_the_sentence_names_the_sector_that_stands_out_not_the_largest(jump, words):
    prices, weights = simulated(inflation=0.01)
    prices.iloc[-1, 1] *= jump
    assert words in core.Underlying(of_tables(prices, weights)).sentence()


def test_quarters_compound_four_times_and_have_no_single_month():
    prices, weights = simulated(freq="Q")
    basket = of_tables(prices, weights)
    np.testing.assert_allclose(basket.sector_rates, annual(prices.pct_change().iloc[1:], 3))
    assert basket.spans == (3, 6, 12)
    with pytest.raises(InputError, match="quarterly"):
        basket.median(1)


def test_a_start_keeps_the_year_before_and_an_end_hides_what_follows():
    prices, weights = simulated()
    whole, cut = of_tables(prices, weights), of_tables(prices, weights, start=2018, end="2019Q1")
    pd.testing.assert_series_equal(cut.median(12), whole.median(12)["2018-01":"2019-03"])
    assert (bool(whole.stale), bool(cut.stale)) == (True, False)


def test_the_requests_python_gives_the_same_basket():
    prices, _ = simulated(periods=14)
    basket = of_tables(prices, pd.Series(range(1, 7), LABELS), exclude="Rent")
    variables = {"core": core, "pd": pd}
    exec(basket.request.as_python(), variables)
    pd.testing.assert_series_equal(variables["basket"].excluding(), basket.excluding())
