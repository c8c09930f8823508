"""Other series beside inflation: how they are named, aligned and carried forward."""

import math

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from statsmodels.regression.linear_model import OLS

import core
from core import DataRequest, Regressor
from core.data.regressor import as_regressor, split_names
from tests.command_line import answer, output, refusal
from tests.simulated import changing_rule, drifting

UNRATE, OIL = core.load("UNRATE").values, core.load("OILPRICEX").values


def prepared(*regressors, series="PCEPI", **options):
    return core.prepare(DataRequest(series, regressors=regressors, **options))


def own(values, units="rate", id="mine"):
    return core.PriceSeries(id, id, values, units, "simulated")


@pytest.mark.parametrize(
    ("text", "regressor"),
    [
        ("UNRATE", Regressor("UNRATE")),
        ("oil:growth:lags=1-3,12", Regressor("oil", "growth", lags=(1, 2, 3, 12))),
        ("UNRATE:path=4.5,-1e-07", Regressor("UNRATE", path=(4.5, -1e-7))),
        (
            r"C:\a.csv:column=CPI: logs:log",
            Regressor(None, "log", file=r"C:\a.csv", column="CPI: logs"),
        ),
    ],
)
def test_text_is_read_and_written_back(text, regressor):
    assert as_regressor(text) == regressor == as_regressor(regressor._as_text())


def test_a_list_splits_at_commas_but_not_inside_a_label():
    assert split_names("A, B,") == ["A", "B"]
    assert split_names("a.csv:column=Rate, %,B") == ["a.csv:column=Rate, %", "B"]
    assert split_names("none") == split_names("") == []


def test_transformations_and_lags_give_least_squares_on_the_same_columns():
    chosen = "UNRATE", "UNRATE:change:lags=2", "OILPRICEX:lags=0-1", "OILPRICEX:log"
    data = prepared(*chosen, start="1975", end="2019")
    growth = 1200 * np.log(OIL).diff()
    columns = {
        "lag 1": data.y.shift(),
        "UNRATE": UNRATE,
        "UNRATE change lag 2": UNRATE.diff().shift(2),
        "OILPRICEX": growth,
        "OILPRICEX lag 1": growth.shift(),
        "OILPRICEX log": 100 * np.log(OIL),
    }
    x = pd.DataFrame({"intercept": 1, **columns}).loc["1975":"2019"]
    ols, facts = (
        OLS(data.y["1975":], x).fit(),
        data.fit(core.AdaptiveLeastSquares(1, math.inf)).to_dict(),
    )
    assert facts["coefficients"] == pytest.approx(ols.params.to_dict())
    for name, tests in facts["regressor_tests"].items():
        assert (tests["z"], tests["g"]) == pytest.approx(
            (ols.tvalues[name], ols.tvalues[name] ** 2)
        )


def test_forecasts_hold_a_level_and_use_nothing_after_the_end():
    data = prepared("UNRATE:lags=1", end="2020-02")
    assert set(data.companions["exog"].loc["2020-03":].iloc[:, 0]) == {UNRATE["2020-02"]}
    assert data.assumptions == (
        "Forecasts and the long run assume that UNRATE stays at 3.5 after February 2020.",
    )
    assert data.assumptions[0] in data.fit(core.AdaptiveLeastSquares()).notes


def test_a_typed_path_is_in_the_series_own_units_and_moves_the_forecast():
    model = core.AdaptiveLeastSquares(0)
    typed = prepared(Regressor("OILPRICEX", path=(100, 110)), end="2019").fit(model)
    intercept, slope = typed.coefficients().iloc[-1]
    usual = 10 * np.log(OIL["2019-12"] / OIL["2009-12"])
    growth = [*1200 * np.diff(np.log([OIL["2019-12"], 100, 110])), usual]
    assert_allclose(typed.forecast(3)["marginal"], intercept + slope * np.array(growth))


@pytest.mark.parametrize("regressor", ["OILPRICEX", "UNRATE:change", "UNRATE:lags=0,3", "GS10:log"])
def test_the_long_run_is_where_forecasts_settle_even_after_a_wild_month(regressor):
    fit = prepared(regressor, end="2020-04").fit(core.AdaptiveLeastSquares(nsr=100))
    assert fit.long_run == pytest.approx(fit.forecast(600)["marginal"].iloc[-1])


def test_a_short_gap_is_bridged_or_left_out_and_named_either_way():
    months = slice("2025-09", "2025-11")
    bridged, left = prepared("UNRATE"), prepared("UNRATE", bridge=False)
    assert_allclose(np.diff(bridged.companions["exog"].loc[months, "UNRATE"], 2), 0, atol=1e-12)
    assert any("UNRATE is missing for October 2025" in note for note in bridged.cautions)
    notes = left.fit(core.AdaptiveLeastSquares()).notes
    assert any("leaves out October 2025" in note for note in notes)


def test_series_that_end_in_different_months():
    y = own(drifting(100), id="y")
    shorter, longer = own(drifting(97, seed=1)), own(drifting(102, seed=1))
    cut = prepared(shorter, series=y)
    assert len(cut.y) == 97
    assert any("as far as mine allows; inflation is known to April 1968" in n for n in cut.cautions)
    assert len(prepared(Regressor(shorter, lags=(3,)), series=y).y) == 100
    ahead = prepared(longer, series=y)
    assert_allclose(ahead.companions["exog"]["mine"][100:103], longer.values.iloc[[100, 101, 101]])
    assert "takes its published values to June 1968" in ahead.assumptions[0]


def test_quarters_average_the_months_and_the_reverse_is_refused():
    exog = prepared("UNRATE", frequency="quarterly").companions["exog"]
    assert exog.loc["2020Q2", "UNRATE"] == pytest.approx(UNRATE["2020-04":"2020-06"].mean())
    with pytest.raises(core.InputError, match="set the frequency to quarterly"):
        prepared(own(drifting(freq="Q")))


def test_american_rates_beside_other_inflation_are_refused_or_named():
    german = own(drifting(), id="CP0000DEM086NEST")
    with pytest.raises(core.InputError, match="FEDFUNDS, is American"):
        core.prepare(DataRequest(german, subject="policy"))
    unknown = core.prepare(DataRequest(own(drifting()), subject="policy"))
    assert any("FEDFUNDS and UNRATE are American" in note for note in unknown.cautions)


def test_a_request_writes_itself_as_flags_and_as_python():
    data = prepared("UNRATE:change:lags=1,2:path=5", "OILPRICEX", start="2000")
    expected, variables = data.fit(core.AdaptiveLeastSquares()).to_dict(), {"core": core}
    exec(data.as_python(), variables)
    assert variables["data"].fit(core.AdaptiveLeastSquares()).to_dict() == expected
    assert answer("fit als --offline", data.request.as_flags()) == expected | {
        "source": data.source
    }


def test_a_model_that_takes_no_regressors_does_not_ignore_them():
    with pytest.raises(core.InputError, match="--regressor does not apply to Learning"):
        prepared("UNRATE").fit(core.Learning())


def test_commands_take_columns_files_and_the_data_folder(tmp_path):
    y, others = changing_rule(np.full(200, 1.5))
    table = pd.DataFrame({"Prices": 100 * np.exp(y.cumsum() / 1200), **others})
    table.to_csv(path := tmp_path / "simulated.csv", index_label="date")
    table["slack"].to_timestamp().rename("JOBLESS").to_csv(
        tmp_path / "JOBLESS.csv", index_label="DATE"
    )
    data = ["--offline", "--data-dir", str(tmp_path), "--file", str(path), "--column", "Prices"]
    expected = core.TaylorRule().fit(y[1:], **others)
    for slack in ("slack", "JOBLESS", f"{path}:column=slack"):
        facts = answer("fit taylor --rate rate", data, ["--slack", slack])
        assert facts["loglik"] == pytest.approx(expected.loglik)
    assert facts["response"][-1].keys() >= {"period", "inflation", "inflation_90", "slack"}
    facts = answer("fit als-var --with JOBLESS,rate --nsr inf", data)
    expected = core.AdaptiveVAR(1, math.inf).fit(y[1:], others=pd.DataFrame(others).iloc[:, ::-1])
    assert facts["variables"] == ["inflation", "JOBLESS", "rate"]
    assert facts["long_run"] == pytest.approx(expected.long_run)
    assert "Global test, slack = 0" in output("fit als --regressor slack", data)


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("als --regressor NOSUCH", "unknown here"),
        ("als --regressor UNRATE --regressor unrate", "named twice"),
        ("als --regressor UNRATE:lags=3-1", "cannot be read"),
        ("als --regressor UNRATE:lags=25", "from 0 to 24"),
        ("als --regressor UNRATE:path=nan", "path must be a number"),
        ("als --regressor UNRATE:log:path=-1", "not positive in its path"),
        ("als --regressor PCEPI", "made from the series itself"),
        ("als --regressor missing.csv", "missing.csv"),
        ("als-var --with UNRATE:lags=2", "its own lags"),
        ("als-var --with UNRATE,UNRATE", "named twice"),
        ("taylor --rate CPIAUCSL", "is a price index"),
        ("taylor --skip-lower-bound --start 2010 --end 2015", "Too little"),
    ],
)
def test_bad_input_is_refused_with_its_flag(command, words):
    message = refusal("fit", command, "--series PCEPI --offline")
    assert words in message
    assert command.split()[1] in message
