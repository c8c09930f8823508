"""Changing the data after an origin changes no bit of any forecast made up to it."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import core
from core.evaluation.history import History
from core.models.registry import names_in_record
from tests.forecasters import Fragile, Normal, use_forecasters, vintage_table
from tests.simulated import drifting

pytestmark = pytest.mark.slow


def recent(id, first):
    series = core.load(id)
    return replace(series, values=series.values.loc[first:"2026-06"])


def upset(series, after):
    """Prices that jump and race away after this month."""
    values = series.values.copy()
    later = values.index > pd.Period(after)
    values[later] *= 1.2 * 1.05 ** np.arange(later.sum())
    return replace(series, values=values)


def assert_same_up_to(last, one, other):
    one, other = one.between(end=last), other.between(end=last)
    assert list(one.origins) == list(other.origins)
    for name in one.names:
        assert_array_equal(one.percentiles(name), other.percentiles(name), name)
    assert_array_equal(one.weights(), other.weights())


def assert_differs_at_the_end(one, other):
    for name in one.names:
        assert (one.percentiles(name).iloc[-1] != other.percentiles(name).iloc[-1]).any(), name


@pytest.mark.parametrize(
    ("frequency", "first", "after"),
    [("monthly", "2019-06", "2025-10"), ("quarterly", "2018-01", "2025-09")],
)
def test_every_model_and_the_pool_across_the_gap_with_seasonal_adjustment(frequency, first, after):
    series = recent("CPIAUCNS", first)
    assert np.isnan(series.values["2025-10"])
    ys = [
        each.seasonally_adjusted().inflation(frequency) for each in (series, upset(series, after))
    ]
    own = recent("CPILFESL", first)
    cores = [each.inflation(frequency) for each in (own, upset(own, after))]
    options = {"models": ["pool", *names_in_record()], "horizon": 2, "reestimate": 12}
    records = [core.evaluate(y, core=c, **options) for y, c in zip(ys, cores, strict=True)]
    assert records[0].names == ("pool", *names_in_record(), "benchmark")
    assert records[0].scores()["failed"].sum() == 0
    assert records[0].weights().loc[:after].iloc[-1, :-1].std() > 0
    assert_same_up_to(after, *records)
    assert_differs_at_the_end(*records)


def test_every_model_and_the_pool_with_vintages(tmp_path):
    series = recent("CPIAUCSL", "2020-05")
    tables = [
        vintage_table(each.values.loc[:"2025-11"], "2025-08")
        for each in (series, upset(series, "2025-10"))
    ]
    ys = []
    for table in tables:
        (tmp_path / "vintages.csv").write_text(table)
        request = core.DataRequest(file=tmp_path / "vintages.csv", vintages=True, adjust=True)
        ys.append(core.prepare(request).history)
    records = [core.evaluate(y, horizon=1) for y in ys]
    assert list(records[0].origins.astype(str)) == ["2025-08", "2025-09", "2025-11"]
    assert_same_up_to("2025-10", *records)
    assert_differs_at_the_end(*records)


@pytest.mark.parametrize("bridge", [True, False])
@pytest.mark.parametrize("frequency", ["monthly", "quarterly"])
@pytest.mark.parametrize(
    "missing", [["2025-10"], ["2024-12", "2025-01"], ["2025-02", "2025-03", "2025-04"]]
)
def test_each_origin_sees_what_a_download_made_then_would_have_held(missing, frequency, bridge):
    series = recent("CPIAUCNS", "2017-01")
    series = replace(
        series, values=series.values.mask(series.values.index.astype(str).isin(missing))
    )
    history = History.of(series.seasonally_adjusted().inflation(frequency, bridge=bridge))
    for origin in pd.period_range("2024-11", "2026-01", freq=history.origins.freq):
        then = replace(series, values=series.values.loc[: origin.asfreq("M", "end")])
        y = then.seasonally_adjusted().inflation(frequency, bridge=bridge)
        assert (origin in history.origins) == (y.index[-1] == origin)
        if origin in history.origins:
            assert_array_equal(history.known_at(history.origins.get_loc(origin)), y)


@pytest.mark.parametrize(("reestimate", "pool"), [(1, "learned"), (4, "equal"), (7, "learned")])
def test_forecasts_do_not_depend_on_the_origins_asked_for_or_the_end_of_the_data(
    monkeypatch, reestimate, pool
):
    use_forecasters(monkeypatch, short=Normal, long=lambda: Normal(30))
    y = drifting(140, freq="Q", gaps=[70])
    whole = core.evaluate(y, reestimate=reestimate, pool=pool)
    part = core.evaluate(
        y.loc[:"1992Q3"], start="1990Q2", end="1992Q2", reestimate=reestimate, pool=pool
    )
    assert_same_up_to("1992Q2", whole.between("1990Q2"), part)


def test_a_later_failure_leaves_the_earlier_forecasts_of_its_year(monkeypatch):
    use_forecasters(monkeypatch, fragile=Fragile, long=lambda: Normal(30))
    y = drifting(96)
    wild = y.mask(y.index == pd.Period("1967-06"), 80.0)
    assert_same_up_to("1967-05", *(core.evaluate(each, pool="learned") for each in (y, wild)))


def test_later_revisions_do_not_reach_the_pools_weights(monkeypatch):
    use_forecasters(monkeypatch, short=Normal, long=lambda: Normal(30))
    y = drifting(110)
    vintages = [y.iloc[:n] for n in range(80, 111)]
    revised = [*vintages[:20], *(2 * each + 1 for each in vintages[20:])]
    records = [core.evaluate(each, horizon=3, pool="learned") for each in (vintages, revised)]
    assert_same_up_to(y.index[98], *records)
    assert_same_up_to(
        y.index[-1], records[0], core.evaluate(y, horizon=3, start=y.index[79], pool="learned")
    )
    assert_differs_at_the_end(*records)
