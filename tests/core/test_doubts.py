"""No number without a warning, if an economist could not defend it."""

import numpy as np
import pandas as pd
import pytest

import core
from benchmarks import sweep
from core.data.sources.bundle import bundled_series
from core.forecasts import NextYear, percent_change
from tests.command_line import answer, output
from tests.simulated import drifting

ALS = core.AdaptiveLeastSquares
CPI = core.load("CPIAUCSL")
Y = CPI.inflation()


def distrusted(notes):
    return [note for note in notes if "not to be trusted" in note]


@pytest.mark.parametrize(
    ("command", "own_number", "explosive"),
    [
        ("als --series CPILFESL --end 2020-04", -378, True),
        ("learning --series CPILFESL --end 2020-04", -406, True),
        ("als --series CPIENGSL --end 2008-11", -252, False),
    ],
)
def test_a_wild_forecast_keeps_its_number_and_is_not_to_be_trusted(command, own_number, explosive):
    facts = answer("fit", command)
    assert facts["forecast"]["year_average"] == pytest.approx(own_number, abs=0.5)
    [note] = distrusted(facts["notes"])
    assert note.startswith("The forecast is not to be trusted")
    assert ("explosive" in note, "robust-level" in note) == (explosive, True)
    assert "Note: The forecast is not to be trusted" in output("fit", command)


@pytest.mark.parametrize("id", ["CPIAUCSL", "CPILFESL", "CPIENGSL", "CUSR0000SAH1"])
@pytest.mark.parametrize("end", ["1968-06", "1995-03", "2013-09", "2019-12", "2022-06", "2026-08"])
def test_sound_fits_are_trusted(id, end):
    y = core.load(id).inflation(end=end)
    for model in (ALS(0), ALS(), core.Learning()):
        assert not distrusted(model.fit(y).notes)


@pytest.mark.parametrize(("shift", "factor"), [(0, 1), (300, 40), (-2, 0.01)])
def test_trust_does_not_depend_on_the_units(shift, factor):
    y = shift + factor * core.load("CPILFESL").inflation()
    assert distrusted(ALS().fit(y, end="2020-04").notes)
    assert not distrusted(ALS().fit(y, end="2019-04").notes)


def test_an_old_hyperinflation_does_not_make_every_forecast_believable():
    y = core.load("CPIENGSL").inflation(end="2008-11")
    y["1960":"1962"] += 2000
    assert distrusted(ALS(nsr=10).fit(y).notes)


@pytest.mark.slow
@pytest.mark.parametrize("name", sweep.swept_models())
def test_a_small_sweep_finds_no_silent_headline(name):
    rng = np.random.default_rng(0)
    cases = [("CPILFESL", "2020-06"), ("CPIENGSL", "2008-12"), ("CPIUFDSL", "1973-09")]
    cases += zip(rng.choice(list(bundled_series()), 3), rng.choice(sweep.ENDINGS, 3), strict=True)
    if name == "core-trend":  # Of the bundled series, only the headline CPI has a core.
        cases = [("CPIAUCSL", end) for _, end in cases]
    for id, end in cases:
        for fit in sweep.fits_of(name, str(id), [pd.Period(end)], particles=2000, starts=5):
            assert sweep.verdict(fit) != "silently outside", (id, end)


def everywhere(y):
    """The notes of a fit, a record and an outlook."""
    late = str(y.index[-1] - 1)
    results = (
        ALS().fit(y),
        core.evaluate(y, models="als", start=late),
        core.outlook(y, models="als"),
    )
    return [" ".join(result.notes) for result in results]


HALVED = core.PriceSeries("x", "x", CPI.values.where(CPI.values.index < "2010-01", CPI.values / 2))


@pytest.mark.parametrize(
    ("y", "caution"),
    [
        (CPI.values, "levels of a price index"),
        (CPI.values["2015":] / 250, "levels of a price index"),
        (100 + drifting(120).cumsum() / 50 - np.arange(120) / 20, "levels of a price index"),
        (core.load("CPIAUCNS").inflation(), "plainly seasonal"),
        (Y.rolling(12).mean(), "12-month rates"),
        (core.load("CPILFESL").inflation()["1990":].rolling(12).mean(), "12-month rates"),
        (100 * CPI.values.pct_change(12), "12-month rates"),
        (HALVED.inflation(), "falls by 50% in January 2010"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_python_gives_the_cautions_of_the_command_line(y, caution):
    assert all(caution in notes for notes in everywhere(y))


def test_rates_draw_no_caution_however_high_or_smooth():
    for id in ("CPIAUCSL", "CPILFESL", "CUSR0000SAH1", "CUSR0000SASLE"):
        for frequency in ("monthly", "quarterly", "annual"):
            y = core.load(id).inflation(frequency)
            for first in range(1970, 2012, 4):
                notes = " ".join(ALS(0).fit(y[str(first) : str(first + 14)]).sample.notes)
                assert "12-month" not in notes
                assert "price index" not in notes
    assert "price index" not in " ".join(ALS().fit(120 + 15 * drifting(200)).notes)


def test_disorder_gaps_and_masks_are_handled_or_refused_by_name():
    y, fit = Y["2010":"2020"], ALS().fit
    holed = y.mask(y.index.year == 2015)
    masked = pd.Series(np.ma.masked_equal(holed.fillna(-999).to_numpy(), -999), y.index)
    assert fit(y[::-1]).loglik == fit(y).loglik
    assert fit(holed.dropna()).loglik == fit(masked).loglik == fit(holed).loglik
    undated = y.set_axis(y.index.where(y.index != "2012-03"))
    for wrong, cause in [
        (undated, "no date"),
        (masked.values, "PeriodIndex"),
    ]:
        with pytest.raises(core.InputError, match=cause):
            fit(wrong)


@pytest.mark.slow
def test_the_record_of_another_series_is_refused():
    two, shelter = ["als", "learning"], core.load("CUSR0000SAH1").inflation()
    outlook = core.outlook(Y["2010":], models=two)
    for other in (shelter, shelter.rename("CPIAUCSL"), CPI.inflation("quarterly"), Y[:"2005"]):
        record = core.evaluate(other[-100:], models=["pool", *two])
        for use in (outlook.table, lambda record: outlook.fan("als", record)):
            with pytest.raises(core.InputError, match="record is of another series"):
                use(record)
    own = core.evaluate(Y["2018":].rename("mine"), models=["pool", *two])
    assert core.outlook(Y["2010":], models=two, readings=[0.3]).table(own).notna().any(axis=None)


@pytest.mark.parametrize("name", ["regimes", "als"])
def test_next_year_is_one_statistic(name):
    """The outlook takes it of the record's paths, and a fit of its own."""
    y, model = Y[:"1980-01"], core.MarkovSwitching(seed=3) if name == "regimes" else ALS()
    row = core.outlook(y, models=[name], seed=3).table().iloc[0]
    paths = model.simulate_from_origins(y, y.index[-1:], 12, 2000, 3)[0]
    scored = row[["next_year", "next_year_lower", "next_year_upper"]].tolist()
    assert NextYear.of(paths)[:3] == pytest.approx(scored)


def test_next_years_error_is_its_spread_over_seeds():
    fit = ALS().fit(Y)
    years = pd.DataFrame([fit.next_year(seed=seed) for seed in range(60)])
    assert years["median"].std() == pytest.approx(years["mc_error"].mean(), rel=0.3)


def test_a_log_rate_converts_to_the_percent_change():
    assert percent_change(Y["2021-07":"2022-06"].mean()) == pytest.approx(
        100 * (CPI.values["2022-06"] / CPI.values["2021-06"] - 1)
    )
