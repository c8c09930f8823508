from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from core import cautions
from core.data.catalogue import UNADJUSTED
from core.data.prepare import cautions_of
from core.data.series import PriceSeries
from core.data.sources.bundle import bundled_series
from core.errors import InputError


def is_seasonal(series):
    return cautions.is_seasonal(series.inflation())


def simulated(frequency="M", amplitude=6.0, years=20, seed=0):
    """An index, and the inflation that it would show without its seasons."""
    seasons = 12 if frequency == "M" else 4
    rng = np.random.default_rng(seed)
    plain = 2 + rng.normal(size=years * seasons)
    rates = plain + amplitude * np.cos(2 * np.pi * np.arange(len(plain)) / seasons)
    index = pd.period_range("2000-01", periods=len(plain), freq=frequency)
    levels = pd.Series(100 * np.exp(rates.cumsum() / (100 * seasons)), index)
    return PriceSeries("simulated", "Simulated", levels), pd.Series(plain, index)


@pytest.mark.parametrize("frequency", ["M", "Q"])
@pytest.mark.parametrize("units", ["index", "rate"])
def test_adjustment_recovers_the_plain_rates(frequency, units):
    series, plain = simulated(frequency)
    if units == "rate":
        series = replace(series, values=series.inflation(), units="rate")
    adjusted = PriceSeries.seasonally_adjusted(series)
    # The seasons have a standard deviation of 4.2 and the noise one of 1.
    assert (adjusted.inflation() - plain)["2003":].std() < 0.6
    assert is_seasonal(series)
    assert not is_seasonal(adjusted)
    assert "plainly seasonal" in cautions_of(series)[0]
    assert cautions_of(adjusted) == ()
    assert "only the data up to its own date" in adjusted.notes[-1]
    assert PriceSeries.seasonally_adjusted(adjusted) is adjusted


@pytest.mark.parametrize("length", [1, 7, 30, 131])
def test_later_data_changes_no_earlier_value(length):
    series = bundled_series()["CPIAUCNS"]
    early = PriceSeries.seasonally_adjusted(replace(series, values=series.values.iloc[:length]))
    assert early.values.equals(PriceSeries.seasonally_adjusted(series).values.iloc[:length])


def test_gaps_stay_gaps_and_the_base_does_not_matter():
    series, _ = simulated()
    holed = series.values.mask(np.isin(np.arange(240), [5, 100, 101, 102]))
    adjusted = PriceSeries.seasonally_adjusted(replace(series, values=holed)).values
    assert adjusted.isna().equals(holed.isna())
    rebased = PriceSeries.seasonally_adjusted(replace(series, values=7 * holed)).values
    np.testing.assert_allclose(rebased, 7 * adjusted, rtol=1e-9)


def test_one_jump_in_prices_does_not_become_a_season():
    series, plain = simulated()
    jumped = series.values * np.where(np.arange(240) >= 120, 1.25, 1)
    errors = PriceSeries.seasonally_adjusted(replace(series, values=jumped)).inflation() - plain
    assert errors["2011":].abs().max() < 2  # The jump itself is 268.


def test_adjusted_cpi_is_closer_to_the_official_adjustment():
    raw, official = bundled_series()["CPIAUCNS"], bundled_series()["CPIAUCSL"].inflation()["1990":]
    before = (raw.inflation() - official).std()
    assert (PriceSeries.seasonally_adjusted(raw).inflation() - official).std() < 0.6 * before


def test_only_the_unadjusted_bundled_series_draws_a_caution():
    cautioned = [id for id, s in bundled_series().items() if cautions_of(s)]
    assert set(cautioned) == {*UNADJUSTED.values(), "OILPRICEX"}


def test_noise_and_constants_are_not_seasonal():
    assert not any(is_seasonal(simulated(amplitude=0, seed=s)[0]) for s in range(30))
    series, _ = simulated()
    for units in ("index", "rate"):
        assert cautions_of(replace(series, values=series.values * 0 + 3, units=units)) == ()


@pytest.mark.parametrize("id", ["CPIAUCSL", "CPILFESL", "CPIAUCNS", "CPIENGSL"])
def test_twelve_month_rates_are_told_from_monthly_ones(id):
    series = bundled_series()[id]
    overlapping = PriceSeries("x", "x", (100 * series.values.pct_change(12)).round(1), "rate")
    assert "overlap" in cautions_of(overlapping)[-1]
    monthly = PriceSeries("x", "x", series.inflation(), "rate")
    assert not any("overlap" in caution for caution in cautions_of(monthly))


def test_what_cannot_be_adjusted_is_refused():
    annual = PriceSeries("x", "x", pd.Series(1.0, pd.period_range("2000", periods=9, freq="Y")))
    with pytest.raises(InputError, match="annual"):
        PriceSeries.seasonally_adjusted(annual)
    series, _ = simulated()
    with pytest.raises(InputError, match="must be positive"):
        PriceSeries.seasonally_adjusted(replace(series, values=series.values - 101))


@pytest.mark.parametrize(("factor", "words"), [(0.75, "falls by 25%"), (10, "rises by 894%")])
def test_a_new_base_year_or_a_slipped_decimal_mark_is_a_break(factor, words):
    cpi = bundled_series()["CPIAUCSL"]
    broken = replace(
        cpi, values=cpi.values.where(cpi.values.index < "2015-01", factor * cpi.values)
    )
    (caution,) = cautions_of(broken)
    assert words in caution
    assert "January 2015" in caution


def test_energy_prices_long_gaps_and_hyperinflation_are_no_breaks():
    cpi = bundled_series()["CPIAUCSL"]
    gap = cpi.values.drop(pd.period_range("1970-01", "1990-01", freq="M"))
    runaway = cpi.values * np.exp(0.4 * np.arange(len(cpi.values)))
    for values in (bundled_series()["CPIENGSL"].values, gap, runaway):
        assert not any("base year" in c for c in cautions_of(replace(cpi, values=values)))
