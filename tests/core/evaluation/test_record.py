import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import core
from core.data.finder import Finder
from core.data.library import Library
from core.data.surveys import FORECASTS
from core.errors import InputError
from core.evaluation.scores import diebold_mariano
from core.runtime import work
from tests.forecasters import Fragile, Normal, use_forecasters
from tests.scoring import scoringrules
from tests.simulated import drifting, series

Y = drifting(180)


@pytest.fixture(autouse=True)
def cheap_models(monkeypatch):
    use_forecasters(monkeypatch, short=Normal, long=lambda: Normal(30), fragile=Fragile)


def test_the_scores_are_those_of_the_forecasts():
    record = core.evaluate(Y, start="1967", end="1972-06", horizon=6)
    assert list(record.origins) == list(pd.period_range("1967-01", "1972-06", freq="M"))
    outcome = Y.rolling(6).mean().shift(-6)[record.origins]
    naive = Y.rolling(12).mean()[record.origins]
    assert_allclose(record.forecasts("benchmark")["median"], naive)
    for name in ("pool", "short"):
        table, row = record.forecasts(name), record.scores().loc[name]
        assert_allclose(table["outcome"], outcome)
        members = record.percentiles(name).to_numpy()
        crps = scoringrules.crps_ensemble(outcome.to_numpy(), members, estimator="nrg")
        own, theirs = (table["median"] - outcome) ** 2, (naive - outcome) ** 2
        expected = {
            "rmse": own.mean() ** 0.5,
            "relative_rmse": (own.mean() / theirs.mean()) ** 0.5,
            "crps": crps.mean(),
            "coverage50": outcome.between(table["q25"], table["q75"]).mean(),
            "coverage90": table["pit"].between(0.05, 0.95).mean(),
            "dm": diebold_mariano((own - theirs).to_numpy(), 6)[0],
        }
        assert row[list(expected)].to_dict() == pytest.approx(expected)
        assert_allclose(record.cumulative_loss()[name], (own**0.5 - theirs**0.5).cumsum())
        assert record.pit_histogram(name).sum() == pytest.approx(100)


def test_the_scores_by_period_are_those_of_each_five_years():
    record = core.evaluate(Y, models=["short"])
    table = record.by_period("short")
    assert list(table.index) == ["1964", "1965-1969", "1970-1973"]
    assert_allclose(table.iloc[1], record.between(1965, 1969).scores().loc["short", table.columns])


def test_the_benchmarks_band_is_as_wide_as_its_known_errors():
    errors = (Y.rolling(12).mean().diff(12).loc[:"1972-03"]).dropna()
    forecast = core.evaluate(Y, models=["short"]).forecasts("benchmark").loc["1972-03"]
    assert forecast["q95"] - forecast["median"] == pytest.approx(
        1.644854 * np.sqrt((errors**2).mean())
    )


def test_the_filter_passes_once_for_each_estimation(monkeypatch):
    calls = []

    class Watched(Normal):
        def simulate_from_origins(self, y, origins, *rest):
            calls.append((str(origins[0]), str(origins[-1]), str(y.index[-1])))
            return super().simulate_from_origins(y, origins, *rest)

    use_forecasters(monkeypatch, watched=Watched)
    core.evaluate(Y, models=["watched"], start="1970-05", end="1971-08")
    assert sorted(calls) == [("1970-01", "1970-12", "1970-12"), ("1971-01", "1971-08", "1971-08")]


def test_a_failing_model_is_counted_replaced_by_the_benchmark_and_left_out_of_the_pool():
    record = core.evaluate(Y.mask(Y.index == pd.Period("1970-06"), 80.0), pool="learned")
    table, scores = record.forecasts("fragile"), record.scores()
    assert list(table.index[table["failed"]].astype(str)) == ["1970-06"]
    assert table.loc["1970-06", "median"] == record.forecasts("benchmark").loc["1970-06", "median"]
    assert (scores["scored"].nunique(), scores["failed"].sum()) == (1, 1)
    assert record.weights().loc["1970-06", "fragile"] == 0
    assert_allclose(record.weights().drop(columns="spread").sum(axis=1), 1)
    assert any("stands in for fragile at 1 of" in n and "diverges" in n for n in record.notes)
    assert not any("stands in" in note for note in record.between("1971").notes)


def test_shifting_and_rescaling_the_data_does_the_same_to_the_pool():
    plain, wild = (
        core.evaluate(Y, models=["pool", "short", "long"]),
        core.evaluate(300 + 40 * Y, models=["pool", "short", "long"]),
    )
    assert_allclose(wild.percentiles("pool"), 300 + 40 * plain.percentiles("pool"), rtol=1e-6)


def test_the_record_grows_in_public_and_can_be_cancelled():
    class Impatient(work.Monitor):
        def __init__(self):
            self.seen = []

        def partial(self, result):
            self.seen.append(pickle.loads(pickle.dumps(result)))

        @property
        def cancelled(self):
            return len(self.seen) >= 3

    monitor = Impatient()
    with (
        work.watched_by(monitor),
        work.running_on(work.thread_workers(1)),
        pytest.raises(work.Cancelled),
    ):
        core.evaluate(Y)
    assert [str(part.origins[-1]) for part in monitor.seen] == ["1964-12", "1965-12", "1966-12"]
    whole = core.evaluate(Y).between(end="1966")
    assert_array_equal(monitor.seen[-1].percentiles("pool"), whole.percentiles("pool"))


def test_the_survey_is_scored_on_its_own_origins_and_target():
    quarters = pd.period_range("1966Q1", "1972Q4", freq="Q")
    survey = pd.DataFrame([[1.0, 2, 3, 4, 5]] * len(quarters), quarters, FORECASTS)
    record = core.evaluate(Y, models=["short"])
    made = record.professionals(survey).dropna()
    assert (str(made.index[0]), len(made), set(made)) == ("1966-03", 28, {2.5})

    def rmse(rate_ahead, months_later=0):
        """Of holding a rate from the last month seen, by way of the quarters' price levels."""
        errors = []
        for origin in made.index:
            seen = origin + months_later
            both = pd.DataFrame({"true": Y, "held": Y.where(Y.index <= seen, rate_ahead[seen])})
            levels = (both.cumsum() / 12).rolling(3).mean()
            true, held = levels.loc[origin + 12] - levels.loc[origin]
            errors.append([2.5 - true, held - true])
        return np.sqrt(np.mean(np.square(errors), axis=0))

    (theirs, naive), later = rmse(Y.rolling(12).mean()), rmse(Y.rolling(12).mean(), 1)[1]
    assert record.scores(survey).loc["survey", "relative_rmse"] == pytest.approx(theirs / naive)
    beside = record.beside_professionals(survey)
    assert set(beside["scored"]) == {28}
    assert_allclose(beside.loc[["survey", "benchmark"], "rmse"], [theirs, naive])
    assert beside.loc["benchmark", "later_relative_rmse"] == pytest.approx(later / theirs)
    own = rmse(record.forecasts("short")["median"])[1]
    assert beside.loc["short", "rmse"] == pytest.approx(own)
    assert "survey" not in core.evaluate(Y, models=["short"], horizon=5).scores(survey).index


def test_a_survey_that_was_delayed_is_not_scored():
    y = Y.set_axis(Y.index + 12 * 27)
    quarters = pd.period_range("1995Q1", "1996Q4", freq="Q")
    survey = pd.DataFrame(2.0, quarters, FORECASTS)
    made = core.evaluate(y, models=["short"]).professionals(survey).dropna()
    assert len(made) == 7
    assert pd.Period("1995-12") not in made.index


def test_missing_outcomes_are_not_scored_and_short_or_annual_series_work():
    gappy = core.evaluate(drifting(100, gaps=[80]), horizon=3)
    assert len(gappy.origins) == 40
    assert gappy.scores()["scored"].tolist() == [40 - 3 - 3] * 5
    assert core.evaluate(drifting(30, freq="Y")).scores()["scored"].tolist() == [15] * 5
    unscored = core.evaluate(drifting(62)).to_dict()["models"]["pool"]
    assert (unscored["rmse"], unscored["forecasts"][-1]["outcome"]) == (None, None)


@pytest.mark.parametrize(
    ("y", "options", "field"),
    [
        (Y[:59], {}, "series"),
        (series([2.0] * 100), {}, "series"),
        (Y.to_numpy(), {}, "series"),
        (Y.to_frame("one").assign(two=Y), {}, "series"),
        (Y.astype(str), {}, "series"),
        (Y, {"models": ["real-rate"]}, "models"),
        (Y, {"models": []}, "models"),
        (Y, {"horizon": 0}, "horizon"),
        (Y, {"reestimate": 1.5}, "reestimate"),
        (Y, {"start": "1990"}, "start"),
        (Y, {"end": "1962"}, "end"),
        (drifting(3000), {}, "start"),
    ],
)
def test_bad_input_is_refused(y, options, field):
    with pytest.raises(InputError) as refusal:
        core.evaluate(y, **options)
    assert refusal.value.field == field


@pytest.mark.slow
def test_fred_md_vintages_are_used_as_published(shared):
    folder = shared.folder("data/vintages", "fredmd_vintages_long.csv.xz")
    vintages = Finder(Library(folder)).vintages("PCEPI")
    rates = core.prepare(core.DataRequest("PCEPI", vintages=True, end="2005-06"), folder).history
    record = core.evaluate(rates, models=["long"])
    assert record.origins[0] == vintages.as_of("2000-08").values.index[-1]
    assert record.scores()["failed"].sum() == 0
    for date in ("2002-03", "2004-09"):
        then = vintages.as_of(date).inflation()
        assert record.forecasts("benchmark")["median"][then.index[-1]] == pytest.approx(
            then[-12:].mean()
        )
    # The vintage of December 2003 holds only a few months.
    assert vintages.as_of("2003-12").values.index[-1] in record.origins


def test_a_past_fan_is_the_fan_of_a_fit_made_then_and_ends_on_the_scored_forecast(monkeypatch):
    use_forecasters(monkeypatch)
    y, origin = core.load("CPIAUCSL").inflation(), "2009-01"
    record = core.evaluate(y, models=["als"], start=origin, end=origin)
    fan, scored = record.fan("als", origin), record.forecasts("als").iloc[0]
    np.testing.assert_allclose(fan.iloc[-1], scored[fan.columns].astype(float))
    assert fan["outcome"].iloc[2] == pytest.approx(y["2009-02":"2009-04"].mean())
    then = core.AdaptiveLeastSquares().fit(y, end=origin).simulate(12, draws=40_000).quantiles()
    for step in (0, 2, 5, 8):
        # The quartiles of 2,000 draws err by about 2% of the distance between them.
        width = then.iloc[step, 3] - then.iloc[step, 1]
        np.testing.assert_allclose(fan.iloc[step, 1:4], then.iloc[step, 1:4], atol=0.08 * width)
