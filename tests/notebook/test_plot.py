"""`lab.plot` gives the dashboard's charts as figures that stand alone."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import pytest
from numpy.testing import assert_allclose

import inflation_lab as lab
from dashboard.notebook.charts import charts_of
from tests.dashboard.asking import blocks_of
from tests.notebook.fitting import Y, each_result, fitted, on_dates
from tests.notebook.test_results import level
from tests.processes import ROOT

GUIDE = (ROOT / "docs" / "python.md").read_text("utf-8")


def assert_every_kind_stands_alone(result):
    for kind in charts_of(result):
        figure = lab.plot(result, kind)
        assert isinstance(figure, go.Figure)
        assert "var(" not in figure.to_json()
        assert figure.layout.title.text
        assert figure.layout.showlegend
        assert "Source:" in figure.layout.annotations[-1].text
        assert f"`{kind}`" in GUIDE
        assert any("z" in trace or pd.Series(trace.y).notna().any() for trace in figure.data)


def line(figure, name):
    trace = [trace for trace in figure.data if trace.name == name][-1]
    return pd.Series(trace.y, pd.to_datetime(trace.x))


@each_result
def test_every_model_has_its_charts(name):
    assert_every_kind_stands_alone(fitted(name))


def test_the_other_results_have_theirs():
    assert_every_kind_stands_alone(lab.forecast(Y))
    assert_every_kind_stands_alone(lab.outlook(Y, models=["als", "learning"]))
    assert_every_kind_stands_alone(lab.evaluate(Y, models=["als", "learning", "pool"], start=2016))
    assert_every_kind_stands_alone(lab.fit_state_space(level, on_dates(Y), {"noise": 1, "step": 1}))


def test_a_basket_has_the_charts_of_the_sectors_page():
    basket = lab.prepare_basket(lab.BasketRequest("CPIAUCSL", start="2020"))
    assert_every_kind_stands_alone(lab.Underlying(basket))
    assert_allclose(line(lab.plot(basket), "Median").dropna(), basket.median(12).dropna(), 1e-6)
    assert lab.Underlying(basket).sentence() in lab.Underlying(basket)._repr_html_()


def test_the_trend_from_sectors_is_drawn_in_its_own_units():
    fit = fitted("sectors")
    figure = lab.plot(fit, percent=True)
    assert "log" not in figure.layout.yaxis.title.text
    assert line(figure, "Trend").iloc[-1] == pytest.approx(fit.long_run)


@pytest.mark.slow
def test_expectations_have_their_charts_and_a_table():
    survey = 2 + Y["2005":].rolling(8).mean().dropna() / 4
    own = [lab.ExpectationMeasure(f"<i>{years}", survey, horizon_years=years) for years in (1, 5)]
    study = lab.expectations(lab.PriceSeries("mine", "Mine", Y, "rate"), own=own)
    assert_every_kind_stands_alone(study)
    assert "&lt;i&gt;5" in study._repr_html_()


def test_it_is_the_chart_on_the_page():
    figure = lab.plot(lab.AdaptiveLeastSquares().fit(lab.load("PCEPI")), "long_run")
    page = blocks_of("explore", None, "long_run", series="PCEPI")["long_run"]
    assert figure.layout.title.text == page.title
    assert figure.layout.annotations[-1].text.replace("<br>", " ") == page.caption
    drawn, expected = line(figure, "ALS"), page.plot.numbers()["ALS(1)"][1:]
    assert drawn.index.to_period("M").equals(expected.index)
    assert_allclose(drawn, expected, rtol=1e-6)
    assert figure.data[-1].line.color == "#0072b2"
    assert "2% target" in [shape.name for shape in figure.layout.shapes]


def test_each_chart_is_in_the_units_that_it_states():
    fit, forecast = fitted("als"), lab.forecast(Y)
    logs, percent = (lab.plot(fit, "trend", percent=each) for each in (False, True))
    assert "log" in logs.layout.yaxis.title.text
    assert "log" not in percent.layout.yaxis.title.text
    assert line(percent, "ALS").iloc[-1] == pytest.approx(100 * np.expm1(fit.long_run / 100))
    assert_allclose(line(lab.plot(forecast), "Median"), forecast.fan()[0.5], rtol=1e-6)


def test_a_users_series_is_not_credited_to_a_publisher_and_its_name_stays_text():
    for name, shown in [("PCEPI", "PCEPI"), ("<b>var(--ink)", "&lt;b&gt;var&#40;--ink)")]:
        fit = lab.AdaptiveLeastSquares().fit(pd.Series(Y.to_numpy(), Y.index, name=name))
        figure = lab.plot(fit)
        assert f"Source: your data ({shown})" in figure.layout.annotations[-1].text
        assert not figure.layout.shapes


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda fit: lab.plot(fit, "volatility"), "choose from paths, long_run, fan"),
        (lambda fit: lab.plot(fit, "fan", steps=3), "it takes horizon"),
        (lambda fit: lab.plot(fit, "fan", horizon=0), "horizon must be"),
        (lambda fit: lab.plot(fit.filtered()), "no chart of a DataFrame"),
    ],
)
def test_a_wrong_request_says_what_there_is(call, cause):
    with pytest.raises(lab.InputError, match=cause):
        call(fitted("als"))
