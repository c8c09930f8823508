"""The choice of years, dot plots, labelled lines and the glossary."""

import json

import numpy as np
import pandas as pd
import pytest

from dashboard.export.report import card_of
from dashboard.figures import theme
from dashboard.figures.plot import Plot
from dashboard.framework.blocks import Chart
from dashboard.pages import glossary
from tests.dashboard.asking import blocks_of

MONTHS = pd.period_range("1980-01", "2019-12", freq="M")


def shown_range(plot, axis):
    return plot.figure()["layout"][f"{axis}axis"]["range"]


@pytest.mark.parametrize("frequency", ["", "quarterly", "annual"])
def test_the_last_years_change_the_axes_and_no_number(frequency):
    settings = {"only": "paths", "end": "2019", "frequency": frequency}
    whole, recent = (blocks_of("explore", **settings, last_years=n) for n in ("", "5"))
    assert (
        abs(pd.Timestamp(shown_range(recent["paths"].plot, "x")[0]) - pd.Timestamp("2015")).days < 3
    )
    assert (
        np.ptp(shown_range(recent["paths"].plot, "y"))
        < np.ptp(shown_range(whole["paths"].plot, "y")) / 2
    )
    assert recent["paths"].plot.numbers().equals(whole["paths"].plot.numbers())
    assert [a.label for a in recent["paths"].ranges if a.pressed] == ["5y"]
    assert recent["fan"].payload() == whole["fan"].payload()
    assert "last_years" not in card_of(recent["paths"])["html"]


def test_only_spans_shorter_than_the_sample_are_offered():
    chart = blocks_of("explore", only="paths", start="2012", end="2019", last_years="25")["paths"]
    assert [(a.label, a.pressed) for a in chart.ranges] == [("5y", False), ("All", True)]


def test_the_caption_speaks_of_the_years_shown():
    plot = Plot("%")
    plot.line(
        "Rate", pd.Series(np.r_[50.0, np.linspace(10, 2, len(MONTHS) - 1)], MONTHS), theme.INK
    )
    plot.level(1.0)
    plot.frame(0, 12)
    recent = plot.last_years(5)
    assert (plot.remarks(), recent.remarks()) == (["Some values are off scale."], [])
    assert shown_range(recent, "y")[0] == 0
    assert 3 <= shown_range(recent, "y")[1] <= 3.5 < 12 <= shown_range(plot, "y")[1]


def test_stacked_bars_fit_the_last_years():
    plot = Plot("points")
    plot.layout["barmode"] = "relative"
    for name, height in {"a": 2.0, "b": 3.0, "c": -1.0}.items():
        plot.bars(name, pd.Series(height, MONTHS), theme.INK)
    low, high = shown_range(plot.last_years(5), "y")
    assert (-2 < low < -1, 5 < high < 6) == (True, True)


def test_names_run_down_a_dot_plot_and_an_old_slides_zoom_follows_the_values():
    plot = Plot("%")
    frame = pd.DataFrame({"estimate": [2.0, 3], "lower": [1.0, 2], "upper": [4.0, 5]}, ["A", "B"])
    plot.intervals("Next year", frame, theme.INK)
    plot.level(2.0)
    card = card_of(Chart("Models", "", plot, ""), {"x": [0.5, 1.5], "y": [1, 3]})
    figure = json.loads(card["figure"])
    assert figure["data"][-1]["y"] == ["A", "B"]
    assert figure["data"][0]["error_x"]["array"] == [3, 3]
    assert figure["layout"]["shapes"][0]["x0"] == figure["layout"]["shapes"][0]["x1"] == 2
    assert (figure["layout"]["xaxis"]["range"], figure["layout"]["yaxis"]["range"]) == (
        [1, 3],
        [1.5, -0.5],
    )


@pytest.mark.parametrize("seed", range(5))
def test_labels_keep_the_order_of_their_lines_apart_and_on_the_chart(seed):
    ends = np.random.default_rng(seed).normal(0, 3, 9).clip(-4, 4)
    plot = Plot("%")
    for number, end in enumerate(ends):
        plot.line(f"<b>{number}", pd.Series(np.linspace(0, end, len(MONTHS)), MONTHS), theme.INK)
    plot.frame(-4, 4, exact=True)
    plot.label_lines()
    labels = plot.figure()["layout"]["annotations"]
    heights = np.array([label["y"] for label in labels])
    assert [label["text"] for label in labels] == [
        f"&lt;b&gt;{n}" for n in np.argsort(ends, kind="stable")
    ]
    assert (np.diff(heights) > 0.45).all()
    assert (abs(heights) < 4).all()
    assert plot.legend == []


def test_each_spelling_in_the_glossary_has_one_meaning():
    spellings = [word.lower() for entry in glossary.entries() for word in entry["spellings"]]
    assert len(spellings) == len(set(spellings))
    assert {"nsr", "smoother", "crps"} <= set(spellings)
    # The browser puts them into a pattern as they are.
    assert all(
        word.replace("-", "").replace("'", "").replace(" ", "").isalpha() for word in spellings
    )
