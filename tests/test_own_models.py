"""A model of one's own: scored as it is, or registered in one line and then found everywhere."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest

import core
from core.data.library import Library
from core.forecasts import Futures
from core.models.registry import MODELS, Entry
from core.models.shared.specification import option
from core.result import Result, normal_band, normal_predictive
from core.sample import take_sample
from dashboard.framework.backend import Backend
from tests.command_line import answer
from tests.dashboard.asking import asking, blocks_of
from tests.forecasters import use_forecasters

Y = core.load("CPIAUCSL").inflation("quarterly").loc["2000":"2019"]


@dataclass(frozen=True)
class Toy:
    """The average of the last few periods."""

    window: int = option(4, "Periods to average.")

    def fit(self, y, *, start=None, end=None):
        return ToyResult(take_sample(y, start, end), self.window)


class ToyResult(Result):
    name, title, loglik, params = "toy", "A toy", 0.0, None

    def __init__(self, sample, window):
        self.sample = sample
        self.mean = pd.Series(sample.values).rolling(window, min_periods=1).mean().to_numpy()

    def filtered(self, level=0.9):
        return normal_band(self.sample.index, self.mean, np.ones(len(self.mean)), level)

    smoothed = filtered

    def predictive(self):
        return normal_predictive(self.sample, np.roll(self.mean, 1), np.ones(len(self.mean)))

    def simulate(self, horizon, *, draws=10_000, seed=0):
        noise = np.random.default_rng(seed).normal(size=(horizon, draws))
        return Futures(self.sample.future(horizon), self.mean[-1] + noise, ("future noise",))

    def _summary_rows(self):
        return []


class LastValue:
    """The least that the record needs: `fit`, and a `simulate` that gives an array."""

    def fit(self, y):
        if (y.iloc[-1]) < -5:
            raise core.InputError("Prices fell.")
        fitted = LastValue()
        fitted.last = y.iloc[-1]
        return fitted

    def simulate(self, horizon, *, draws, seed):
        return self.last + np.zeros((horizon, 1)) + np.linspace(-1, 1, draws)


def test_one_line_puts_a_model_in_fit_evaluate_and_the_briefing(monkeypatch):
    use_forecasters(monkeypatch)
    monkeypatch.setitem(MODELS, "toy", Entry(Toy, "Toy", "A toy model", "brown"))

    data = "--series CPIAUCSL --frequency quarterly"
    fitted = answer("fit toy --window 8 --end 2019", data)
    assert fitted["long_run"] == pytest.approx(Y.iloc[-8:].mean())
    scored = answer("evaluate --pool learned --data-from 2000 --data-to 2019", data)["models"]
    assert list(scored) == ["pool", "als", "learning", "toy"]
    assert scored["toy"]["forecasts"][-1]["median"] == pytest.approx(Y.iloc[-4:].mean(), abs=0.05)
    assert scored["pool"]["weights"]["toy"] > 0
    ask = asking(Backend(Library(offline=True)))
    blocks = blocks_of(
        "briefing", ask, "models", frequency="quarterly", start=2000, end=2019, pool="learned"
    )
    label, long_run, *_, weight = blocks["models"].rows[-1]
    assert (label, long_run) == ("A toy model", f"{Y.iloc[-4:].mean():.1f}")
    assert weight == f"{scored['pool']['weights']['toy']:.0%}"


def test_a_model_outside_the_pool_is_scored_and_leaves_the_pool_alone(monkeypatch):
    use_forecasters(monkeypatch)
    before = core.evaluate(Y, pool="learned").percentiles("pool")
    monkeypatch.setitem(MODELS, "toy", Entry(Toy, "Toy", "A toy model", in_pool=False))
    assert "toy" in set(core.evaluate(Y).names) & set(core.outlook(Y).names)
    assert core.evaluate(Y, pool="learned").percentiles("pool").equals(before)


def test_specifications_are_scored_beside_names():
    longer = core.AdaptiveLeastSquares(order=4)
    record = core.evaluate(Y, models=[longer, "als", "pool"], start="2015", reestimate=1)
    assert record.names == ("pool", "als", "als(order=4)", "benchmark")
    assert list(record.weights()) == ["als", "als(order=4)", "spread"]
    direct = longer.fit(Y, end="2016Q2").simulate(4, draws=100_000).quantiles()[0.5].iloc[-1]
    assert record.forecasts("als(order=4)")["median"]["2016Q2"] == pytest.approx(direct, abs=0.1)
    same = core.evaluate(Y, models=core.AdaptiveLeastSquares(), start="2015", reestimate=1)
    assert same.percentiles("als").equals(record.percentiles("als"))
    table = core.outlook(Y, models={"four lags": longer, "one": "als"}).table(record=None)
    assert table.loc["four lags", "long_run"] == longer.fit(Y).long_run


def test_a_plain_class_is_fitted_at_each_origin_to_the_past_alone():
    forecasts = core.evaluate(Y, models={"mine": LastValue()}).forecasts("mine")
    assert list(forecasts.index[forecasts["failed"]].astype(str)) == ["2008Q4"]
    made = forecasts[~forecasts["failed"]]["median"]
    np.testing.assert_allclose(made, Y[made.index], atol=1e-12)
    table = core.outlook(Y, models=[LastValue()], start="2010").table()
    assert table.loc["LastValue", "next_year"] == pytest.approx(Y.iloc[-1])


def test_a_subclass_with_its_own_fit_is_scored_by_that_fit():
    class Raised(core.AdaptiveLeastSquares):
        def fit(self, y, **sample):
            return super().fit(y + 100, **sample)

    assert core.evaluate(Y, models=[Raised()], start="2019").forecasts("Raised")["q05"].min() > 90


@pytest.mark.parametrize(
    ("models", "cause"),
    [
        ([core.RealRate()], "does not forecast from inflation alone"),
        ([3], "is unknown"),
        ([core.Learning], "is unknown"),
        ({"benchmark": Toy()}, "is taken"),
        ([LastValue(), LastValue()], "is taken"),
    ],
)
def test_what_cannot_be_scored_is_refused(models, cause):
    for run in (core.evaluate, core.outlook):
        with pytest.raises(core.InputError, match=cause):
            run(Y, models=models)
