import base64

import numpy as np
import orjson
import pandas as pd
import plotly.graph_objects as go
import pytest

from dashboard.figures import axes
from dashboard.figures.plot import Plot
from dashboard.framework.blocks import Chart, Table
from tests.dashboard.asking import blocks_of


@pytest.mark.parametrize("first", ["1913-01", "1947Q2", "1960"])
def test_evenly_spaced_points_stay_inside_their_periods(first):
    index = pd.period_range(
        pd.Period(first), end=pd.Period("2100-12").asfreq(pd.Period(first).freq)
    )
    x = axes.evenly_spaced(index[0])
    dates = pd.Timestamp(x["x0"]) + pd.to_timedelta(np.arange(len(index)) * x["dx"], "ms")
    assert dates.to_period(index.freq).equals(index)


def test_figures_are_valid_plotly():
    charts = [b for b in blocks_of("explore", particles=300).values() if isinstance(b, Chart)]
    for chart in charts:
        text = orjson.dumps(chart.plot.figure(), option=orjson.OPT_SERIALIZE_NUMPY).decode()
        plain_colours = pd.Series([text]).str.replace(r"var\(--\w+\)(/[\d.]+)?", "red", regex=True)
        assert go.Figure(orjson.loads(plain_colours[0])).data


def test_an_unbounded_band_is_pinched_and_explained():
    plot = Plot("y")
    plot.band("Band", pd.Series([0, -np.inf, 2.0]), pd.Series([2, np.inf, 4.0]), "red")
    lower, upper = (
        np.frombuffer(base64.b64decode(trace["y"]["bdata"]), "<f4").tolist()
        for trace in plot.figure()["data"]
    )
    assert (lower, upper) == ([0, 2, 2], [2, 2, 4])
    assert plot.remarks() == ["A band is left out where it is unbounded."]
    assert plot.numbers()["Band, upper"][1] == np.inf


def test_the_caption_says_when_something_is_off_scale():
    plot = Plot("y")
    plot.line("Line", pd.Series([1.0, 50.0]), "red")
    plot.frame(0, 60)
    assert plot.remarks() == []
    plot.frame(0, 10)
    assert plot.remarks() == ["Some values are off scale."]


def test_markup_in_labels_stays_text():
    markup = '<img src=x onerror="alert(1)">'
    plot = Plot(markup, markup)
    plot.line(markup, pd.Series([1.0]), "red")
    payload = Chart(markup, markup, plot, markup).payload()
    table = Table(markup, [markup], [[markup, markup]]).payload()
    assert "<img" not in payload["html"] + table["html"] + str(payload["figure"])
