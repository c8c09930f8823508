"""All series are simulated, but for the bundled CPI and the publishers' files."""

import numpy as np
import pandas as pd
import pytest

import core
from core.cautions import is_seasonal
from core.data.seasonal_adjustment import ADJUSTED, NEEDLESS, UNCLEAR, adjusted, notes

both_frequencies = pytest.mark.parametrize("per_year", [12, 4])
both_units = pytest.mark.parametrize("units", ["index", "rate"])


def dated(values, per_year=12):
    index = pd.period_range("2000-01", periods=len(values), freq={12: "M", 4: "Q"}[per_year])
    return pd.Series(values, index, dtype=float)


def noise(years, per_year=12, seed=0):
    return dated(2 + np.random.default_rng(seed).normal(size=years * per_year), per_year)


def wave(years, per_year=12):
    return dated(6 * np.cos(2 * np.pi * np.arange(years * per_year) / per_year), per_year)


def series_of(rates, units):
    per_year = 12 if rates.index.freqstr == "M" else 4
    values = rates if units == "rate" else np.exp(rates.cumsum() / (100 * per_year))
    return core.PriceSeries("X", "X", values, units)


def adjusted_rates(rates, units="index"):
    return series_of(rates, units).seasonally_adjusted().inflation()


def test_an_early_jump_is_no_season():
    rates = noise(15)
    rates["2001-03"] += 120
    y = adjusted_rates(rates)
    assert [y["2002-03"], y["2014-03"]] == pytest.approx([1.3, 3.1], abs=0.1)
    assert (y - rates).abs().max() < 1
    assert y.attrs["notes"] == (ADJUSTED, NEEDLESS)


@both_units
@pytest.mark.parametrize("months", [7, 18, 24, 30, 36])
def test_steps_that_do_not_come_yearly_are_no_season(months, units):
    rates = dated(1200 * np.log(1.03) * (np.arange(1, 301) % months == 0))
    assert (adjusted_rates(rates, units) - rates).abs().max() < 1e-6


@both_frequencies
def test_a_yearly_step_is_spread_over_the_year(per_year):
    rates = dated(3 * per_year * (np.arange(15 * per_year) % per_year == 0), per_year)
    np.testing.assert_allclose(adjusted_rates(rates)["2008":], 3, atol=0.3)


def test_a_reversed_pattern_is_followed():
    errors = []
    for seed in range(30):
        plain = noise(26, seed=seed)
        months = plain.index
        pattern = 6 * (months.month == 1) - 6 * (months.month == 7)
        errors.append(adjusted_rates(plain + pattern * np.where(months.year < 2015, 1, -1)) - plain)
    errors = pd.concat(errors, axis=1)
    # The mean of the past five years is 0.4 off on average, from the noise alone.
    assert errors.loc["2020-01"].abs().mean() < 0.5
    assert errors.loc["2025-01"].abs().mean() < 0.4
    assert errors["2018":].abs().max(axis=None) < 2


def test_adjusted_cpi_is_left_alone_and_told_so():
    official = core.load("CPIAUCSL")
    again = official.seasonally_adjusted()
    assert (again.inflation() - official.inflation())["1990":].abs().max() < 0.3
    assert again.notes[-2:] == (ADJUSTED, NEEDLESS)
    assert NEEDLESS not in core.load("CPIAUCNS").seasonally_adjusted().notes


@pytest.mark.slow
@both_frequencies
@both_units
@pytest.mark.parametrize("amplitude", [0, 1])
def test_a_jump_of_any_size_on_any_date_stays_in_its_own_period(per_year, units, amplitude):
    rng = np.random.default_rng(1)
    for date in [*range(1, 3 * per_year), *rng.integers(3 * per_year, 15 * per_year, 8)]:
        plain = noise(15, per_year, seed=date)
        plain.iloc[date] += rng.choice([-1, 1]) * 10 ** rng.uniform(0.7, 3)
        errors = adjusted_rates(plain + amplitude * wave(15, per_year), units) - plain
        # The noise has a standard deviation of 1, and a real pattern takes years to learn.
        errors = errors["2005":] if amplitude else errors
        assert errors.abs().max() < 2, date
        assert errors.std() < 0.7, date


def test_jumps_in_one_month_of_two_years_running_are_no_season():
    plain = noise(15)
    plain[["2006-01", "2007-01"]] += 25
    assert (adjusted_rates(plain) - plain).abs().max() < 1


def test_one_mistyped_price_is_no_season():
    plain = noise(15)
    plain[["2000-05", "2000-06"]] += 1200 * np.log(10) * np.array([1, -1])
    assert (adjusted_rates(plain + wave(15)) - plain)["2005":].abs().max() < 2


@both_frequencies
@both_units
def test_frozen_prices_get_no_seasons_and_the_pattern_outlasts_them(per_year, units):
    plain = noise(16, per_year)
    rates = plain + wave(16, per_year)
    rates["2008":"2010"] = 0
    y = adjusted_rates(rates, units)
    assert y["2008-04":"2010"].abs().max() < 1e-9
    assert (y - plain)["2011":].abs().max() < 2


@both_frequencies
def test_seasons_are_learnt_after_a_freeze_at_the_start(per_year):
    plain = noise(20, per_year)
    rates = plain + wave(20, per_year)
    rates[:"2009"] = 0
    y = adjusted_rates(rates)
    assert y[:"2009"].abs().max() == 0
    assert (y - plain)["2014":].std() < 0.7


@both_frequencies
@both_units
def test_gaps_stay_gaps_and_lose_no_pattern(per_year, units):
    plain = noise(20, per_year)
    values = series_of(plain + wave(20, per_year), units).values
    values = values.mask(np.random.default_rng(2).random(len(values)) < 0.05)
    values["2010":"2012"] = np.nan
    result = adjusted(values, units)
    assert result.isna().equals(values.isna())
    y = core.PriceSeries("X", "X", result, units).inflation(bridge=False)
    assert (y - plain)["2013":].std() < 0.7


@both_frequencies
def test_high_and_changing_inflation_is_no_season_and_hides_none(per_year):
    years = np.arange(20 * per_year) / per_year
    level = np.interp(years, [0, 12, 16, 17, 18, 20], [10, 25, 60, 200, 40, 25])
    plain = level * (0.8 + 0.1 * noise(20, per_year))
    assert ((adjusted_rates(plain) - plain) / level).abs().max() < 0.1
    errors = adjusted_rates(plain + 2 * wave(20, per_year)) - plain
    assert (errors / level)["2005":].std() < 0.1  # The noise's own.


@both_frequencies
@pytest.mark.parametrize(("shift", "scale"), [(200, 1), (0, 1e-4), (-50, 300), (1, -1)])
def test_shifting_or_rescaling_rates_does_the_same_to_the_result(per_year, shift, scale):
    rates = noise(15, per_year) + wave(15, per_year) / 3
    rates.iloc[3] += 80
    rates["2008"] = 0
    moved = (adjusted(shift + scale * rates, "rate") - shift) / scale
    np.testing.assert_allclose(moved, adjusted(rates, "rate"), atol=1e-7)


def test_an_index_and_its_rates_are_adjusted_alike():
    rates = noise(15) + wave(15)
    rates.iloc[0] = np.nan
    from_index = adjusted_rates(rates.fillna(0))
    np.testing.assert_allclose(from_index, adjusted(rates, "rate").dropna(), atol=1e-8)


@both_frequencies
@both_units
def test_no_value_depends_on_a_later_one_bit_for_bit(per_year, units):
    rates = noise(9, per_year) + wave(9, per_year)
    rates.iloc[2] += 90
    rates["2005"] = 0
    values = series_of(rates, units).values
    values.iloc[[5, 30, 31]] = np.nan
    whole = adjusted(values, units)
    for length in range(1, len(values)):
        assert adjusted(values.iloc[:length], units).equals(whole.iloc[:length]), length


def test_the_adjusted_index_does_not_drift_from_the_published_one():
    raw = core.load("CPIAUCNS")
    assert np.log(raw.seasonally_adjusted().values / raw.values).abs().max() < 0.02


@both_frequencies
def test_the_notes_tell_seasons_from_none_and_from_too_little_data(per_year):
    needless = 0
    for seed in range(60):
        plain = noise(15, per_year, seed)
        needless += notes(plain, "rate") == (ADJUSTED, NEEDLESS)
        assert notes(plain + wave(15, per_year) / 3, "rate") == (ADJUSTED,)
        faint = plain + wave(15, per_year) / 10
        assert not (is_seasonal(faint) and NEEDLESS in notes(faint, "rate"))
    assert needless >= 54  # Noise sometimes has a pattern by chance.
    assert notes(0 * plain, "rate") == (ADJUSTED, NEEDLESS)
    assert notes(wave(1, per_year), "rate") == (ADJUSTED, UNCLEAR)


@pytest.mark.parametrize("name", ["ons_CPIH_L522.csv", "destatis_61111-0002.csv"])
def test_other_countries_lose_their_seasons(shared, name):
    series = core.read_table(shared / "files" / name).series()
    assert is_seasonal(series.inflation())
    assert not is_seasonal(series.seasonally_adjusted().inflation())
