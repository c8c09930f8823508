"""Every registered model, small enough to fit in a moment, with data of the kind that it takes."""

import dataclasses
import functools

import pandas as pd
import pytest

import core
from core.forecasts import percent_change
from core.models.registry import MODELS

each_model = pytest.mark.parametrize("name", MODELS)

_CYCLE = {"rho": 0.8, "cycle_years": 5, "cycle_share": 0.5, "slope": 0.1}
_VARIANTS = {
    "muc, ar": core.MartingaleUC(particles=300, noise="ar", rho=0.4),
    "muc, ma": core.MartingaleUC(particles=300, noise="ma", ma=0.3),
    "muc, cycle": core.MartingaleUC(particles=300, noise="cycle", **_CYCLE),
    "als-sv, stable": core.AdaptiveLeastSquaresSV(particles=300, errors="stable", alpha=1.8),
}
each_result = pytest.mark.parametrize("name", [*MODELS, *_VARIANTS, "als, regressor"])

_SMALL = {"particles": 300, "runs": 2, "starts": 2, "regimes": 2, "dof": 5, "draws": 40}
PRICES = core.load("CPIAUCSL")
Y = PRICES.inflation("quarterly").loc["1995":"2019"]


def small(name):
    model = MODELS[name].model
    fields = {field.name for field in dataclasses.fields(model)}
    return model(**{key: value for key, value in _SMALL.items() if key in fields})


def quarterly(name):
    return core.load(name).values.resample("Q").mean()


def arguments_for(name):
    """The data, and what else `fit` needs, on periods."""
    if name == "sectors":
        parts = ("CPILFESL", "CPIUFDSL", "CPIENGSL")
        rates = pd.DataFrame(
            {
                id: percent_change(core.load(id).inflation("quarterly")["2000":"2019"])
                for id in parts
            }
        )
        return rates, {
            "weights": pd.DataFrame(dict(zip(parts, (8, 1, 1), strict=True)), rates.index)
        }
    subject = MODELS[name].inputs[0]
    if subject == "surveys":
        return core.simulated_economy(quarters=40)[0], {}
    if subject == "real-rate":
        table = core.ex_post_real_rate(PRICES, core.bundled_bill_rate()).loc["1975":]
        return table["real_rate"], {"bill_rate": table["bill_rate"]}
    if subject == "with-core":
        return Y, {"core": core.load("CPILFESL").inflation("quarterly")}
    if subject == "policy":
        return Y, {"rate": quarterly("FEDFUNDS"), "slack": quarterly("UNRATE")}
    if name == "als-var":
        return Y, {"others": quarterly("FEDFUNDS").rename("rate")}
    assert subject == "inflation"
    return Y, {}


@functools.cache
def fitted(name):
    if name in _VARIANTS:
        return _VARIANTS[name].fit(Y)
    if name == "als, regressor":
        request = core.DataRequest("CPIAUCSL", frequency="quarterly", regressors=["UNRATE"])
        return core.prepare(request).fit(core.AdaptiveLeastSquares())
    y, others = arguments_for(name)
    return small(name).fit(y, **others)


def on_dates(data, how="start"):
    if not isinstance(data, pd.Series | pd.DataFrame):
        return data
    return data.set_axis(data.index.to_timestamp(how=how).normalize())
