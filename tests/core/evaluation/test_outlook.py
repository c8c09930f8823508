import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import core
from core.errors import InputError
from core.models.registry import names_in_record
from tests.forecasters import use_forecasters
from tests.simulated import drifting

Y = drifting(120)
QUICK = ["als", "learning"]


def test_every_model_reports_its_own_fit():
    y = drifting(60, freq="Q")
    table = core.outlook(y, core=y + drifting(60, 1, "Q") / 9).table()
    assert list(table.index) == ["pool", *names_in_record()]
    assert (
        table.drop("pool")
        .drop(columns=table.filter(like="long_run").columns)
        .notna()
        .all(axis=None)
    )
    fit = core.MartingaleUC().fit(y)
    path, newest = fit.filtered()["estimate"], fit.predictive().iloc[-1]
    assert table.loc["muc", "long_run"] == fit.long_run
    assert table.loc["muc", "long_run_move"] == pytest.approx(path.iloc[-1] - path.iloc[-2])
    assert table.loc["muc", "surprise"] == pytest.approx(
        (y.iloc[-1] - newest["mean"]) / newest["sd"]
    )


def test_the_fan_and_the_chances_are_those_of_the_simulated_paths():
    outlook = core.outlook(Y, models=["als"])
    # As in the record, the parameters are January's.
    paths = core.AdaptiveLeastSquares().simulate_from_origins(Y, Y.index[[-12, -1]], 12, 2000, 0)[1]
    fan = outlook.fan("als")
    assert_allclose(fan.iloc[0], Y[-12:].mean())
    assert_allclose(
        fan.iloc[5], np.quantile((Y[-7:].sum() + paths[:5].sum(axis=0)) / 12, fan.columns)
    )
    year = paths.mean(axis=0)
    low, high = np.quantile(year, [0.234, 0.871])
    assert_allclose(outlook.chances([high, low]).loc["als"], [0.234, 0.637, 0.129], atol=0.003)


def test_the_learned_pool_takes_the_records_newest_weights_and_spread(monkeypatch):
    use_forecasters(monkeypatch)
    outlook, record = core.outlook(Y, pool="learned"), core.evaluate(Y, pool="learned")
    *weights, spread = record.weights().iloc[-1]
    median, upper = outlook.table(record).loc["pool", ["next_year", "next_year_upper"]]
    below = outlook.chances([median, median + (upper - median) / spread]).loc[QUICK].cumsum(axis=1)
    assert_allclose(np.array(weights) @ below.to_numpy(), [0.5, 0.95, 1], atol=0.002)


def test_readings_act_as_if_they_had_been_published():
    prices = 100 * np.exp(Y.cumsum() / 1200)
    later = pd.Series(prices.iloc[-1] * np.cumprod([1.004, 0.998]), Y.index[-2:] + 2)
    y, longer = (
        core.PriceSeries("P", "P", p).inflation() for p in (prices, pd.concat([prices, later]))
    )
    supposed = core.outlook(y, models=QUICK, readings=[0.4, -0.2])
    assert_allclose(supposed.table(), core.outlook(longer, models=QUICK).table(), atol=1e-4)
    direct = core.outlook(y, models=QUICK, readings=list(longer[-2:]), annualised=True)
    assert_allclose(direct.fan(), supposed.fan(), atol=1e-4)


def test_a_model_that_fails_is_named_and_the_others_answer():
    outlook = core.outlook(Y[:22], models=["als", "regimes"])
    assert outlook.names == ("als",)
    assert "too short" in outlook.failures["regimes"]
    with pytest.raises(InputError, match="readings must be"):
        core.outlook(Y, readings=[-100])
