import json
import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from core.errors import InputError
from core.models.sticky import StickyInformation, simulated_economy
from core.runtime import work

TABLE = simulated_economy(quarters=40)[0]
SMALL = StickyInformation(particles=500, runs=4)


class Partials(work.Monitor):
    def __init__(self):
        self.seen = []

    def partial(self, result):
        self.seen.append(result)


@pytest.fixture(scope="module")
def fit():
    return SMALL.fit(TABLE)


@pytest.fixture(scope="module")
def economies():
    """Fits to simulated economies, each with its true paths."""
    pairs = [simulated_economy(seed, 100) for seed in range(5)]
    fits = [StickyInformation(particles=3000, runs=4).fit(table) for table, _ in pairs]
    smoothed = [fit.smooth(draws=8, particles=1000) for fit in fits]
    return [(fit, truth) for fit, (_, truth) in zip(smoothed, pairs, strict=True)]


@pytest.mark.slow
@pytest.mark.parametrize("smoothed", [False, True])
def test_bands_cover_simulated_truth(economies, smoothed):
    def inside(fit, truth, name):
        band = fit.path(name, smoothed=smoothed)
        return truth[name].between(band["lower"], band["upper"]).mean()

    coverage = pd.DataFrame([{k: inside(f, t, k) for k in t} for f, t in economies]).mean()
    # A drifting state makes only a few independent excursions in a hundred quarters.
    assert coverage.min() > 0.7
    assert 0.83 < coverage.mean() < 0.97


@pytest.mark.parametrize("name", ["trend", "stickiness", "gap_volatility"])
def test_smoothing_comes_closer_to_the_truth(economies, name):
    def error(smoothed):
        paths = [f.path(name, smoothed=smoothed)["estimate"] - t[name] for f, t in economies]
        return pd.concat(paths).abs().mean()

    assert error(smoothed=True) < error(smoothed=False)


def test_predictions_are_calibrated(economies):
    predictive = pd.concat([fit.predictive().iloc[4:] for fit, _ in economies])
    assert stats.kstest(predictive["pit"], "uniform").pvalue > 0.001
    inflation = pd.concat([fit.data["inflation"].iloc[4:] for fit, _ in economies])
    normal = stats.norm.logpdf(inflation, predictive["mean"], predictive["sd"])
    assert predictive["logpdf"].mean() == pytest.approx(normal.mean(), abs=0.03)


def test_term_structure_follows_the_survey(economies):
    fit = economies[0][0]
    curves = pd.concat([fit.term_structure(date) for date in fit.sample.index[10::9]])
    sticky, rational = ((curves[k] - curves["survey"]).abs().mean() for k in ("sticky", "rational"))
    assert sticky < min(rational, 0.25)
    curve = fit.term_structure("1980Q1", smoothed=True)
    assert curve["outcome"].to_list() == fit.data.loc[curve["period"], "inflation"].to_list()
    assert curve["survey"].to_list() == fit.data.loc["1980Q1"].iloc[1:].to_list()
    assert fit.term_structure()["outcome"].isna().all()


def test_simulated_futures_centre_on_the_forecast(economies):
    fit = economies[0][0]
    paths = fit.simulate(4, draws=20_000).paths
    np.testing.assert_allclose(paths.mean(axis=1), fit.forecast(4)["marginal"], atol=0.05)
    assert np.isfinite(fit.simulate(1200, draws=200).paths).all()


def test_partial_results_lead_to_the_same_answer_on_any_workers(fit):
    watcher = Partials()
    with work.watched_by(watcher), work.running_on(work.thread_workers(1)):
        again = SMALL.fit(TABLE)
    assert again.to_dict() == fit.to_dict()
    assert [partial.runs for partial in watcher.seen] == [1, 2, 3]
    assert watcher.seen[0].to_dict()["loglik_se"] is None
    assert "too narrow" in watcher.seen[0].summary()
    assert replace(SMALL, seed=1).loglik(TABLE) != fit.loglik


def test_log_densities_agree_between_fit_loglik_and_comparison(fit):
    by_run, watcher = fit.cumulative_loglik().iloc[-1], Partials()
    assert (fit.loglik, fit.loglik_se) == pytest.approx((by_run.mean(), by_run.sem()))
    assert SMALL.loglik(TABLE) == fit.loglik
    with work.watched_by(watcher), work.running_on(work.thread_workers(1)):
        comparison = SMALL.compare_variants(TABLE)
    np.testing.assert_allclose(comparison.by_run["m2"], by_run)
    assert [len(partial.by_run) for partial in watcher.seen] == [1, 2, 3]


@pytest.mark.parametrize(
    ("variant", "own"),
    [
        ("m0", {"var_kappa", "theta"}),
        ("m1", {"lambda", "theta"}),
        ("M2", {"var_kappa", "var_phi"}),
        ("m3", {"lambda", "var_phi"}),
    ],
)
def test_every_variant_reports_and_smooths(variant, own):
    fit = pickle.loads(pickle.dumps(replace(SMALL, variant=variant).fit(TABLE)))
    facts = json.loads(json.dumps(fit.to_dict(), allow_nan=False))
    assert facts["params"].keys() & {"lambda", "theta", "var_kappa", "var_phi"} == own
    assert all(error > 0 for error in facts["monte_carlo_error"]["params"].values())
    assert "simulated" in facts["notes"][0]
    assert fit.path("var_spf_1")["estimate"].iloc[-1] == fit.params["var_spf_1"]
    smoothed = fit.smooth(draws=2, particles=200)
    assert (fit.is_smoothed, smoothed.is_smoothed) == (False, True)
    for path, constant in (("stickiness", "lambda"), ("persistence", "theta")):
        assert (smoothed.path(path, smoothed=True)["estimate"].nunique() == 1) == (constant in own)


def test_smoothing_is_lazy_and_kept():
    fit = SMALL.fit(TABLE.iloc[:12])
    assert not fit.is_smoothed
    assert np.isfinite(fit.smoothed()).all(axis=None)
    assert fit.is_smoothed


def test_results_are_compact():
    fit = StickyInformation(particles=100, runs=4).fit(simulated_economy()[0])
    assert len(pickle.dumps(fit.smooth(draws=1, particles=100))) < 4e6


def test_scale_rescales_the_answer_and_a_wrong_one_is_noted(fit):
    scaled = replace(SMALL, scale=64).fit(TABLE * 64)
    assert scaled.loglik == pytest.approx(fit.loglik - TABLE.size * np.log(64))
    np.testing.assert_allclose(scaled.filtered(), 64 * fit.filtered(), rtol=1e-6)
    np.testing.assert_allclose(scaled.path("stickiness"), fit.path("stickiness"))
    np.testing.assert_allclose(scaled.forecast(3), 64 * fit.forecast(3))
    np.testing.assert_allclose(scaled.simulate(3).paths, 64 * fit.simulate(3).paths)
    np.testing.assert_allclose(scaled.predictive()["sd"], 64 * fit.predictive()["sd"])
    assert scaled.params["var_inflation"] == pytest.approx(64**2 * fit.params["var_inflation"])
    assert not any("priors" in note for note in scaled.notes)
    for factor in (64, 1 / 64):
        assert any("Set scale to about" in note for note in SMALL.fit(TABLE * factor).notes)


def test_shifting_the_data_shifts_the_trend():
    model = StickyInformation(particles=4000, runs=4)
    fit, shifted = model.fit(TABLE), model.fit(TABLE + 50)
    assert shifted.long_run - 50 == pytest.approx(fit.long_run, abs=0.1)


def test_the_sample_runs_to_the_newest_survey():
    table = TABLE.drop(columns="spf_5").drop(TABLE.index[20])
    table.iloc[-1, 0] = np.nan
    fit = SMALL.fit(table.iloc[::-1], start="1976")
    assert fit.sample.index.equals(TABLE.index[4:])
    assert fit.nobs == 34
    assert "There is a survey but no inflation for 1984 Q4." in fit.notes
    assert np.isfinite(fit.diagnostics().jarque_bera.statistic)
    assert SMALL.fit(table, end=1983).sample.index[-1] == pd.Period("1983Q4")


@pytest.mark.parametrize("frequency", ["M", "Y"])
def test_other_frequencies_work_with_a_warning(fit, frequency):
    other = SMALL.fit(TABLE.set_axis(pd.period_range("1980", periods=40, freq=frequency)))
    assert other.loglik == fit.loglik
    assert any("quarterly data" in note for note in other.notes)


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        (TABLE["inflation"], "needs a table"),
        (TABLE[["inflation"]], "it needs a column"),
        (TABLE.rename(columns={"spf_2": "spf2"}), "'spf2' has no place"),
        (TABLE.rename(columns={"spf_2": "spf_1"}), "occurs twice"),
        (TABLE.reset_index(drop=True), "PeriodIndex"),
        (TABLE.assign(spf_3="n/a"), "spf_3 holds 'n/a' in 1975Q1"),
        (TABLE.assign(spf_3=np.inf), "no rate"),
        (TABLE[["inflation"]].assign(spf_1=np.nan), "Only 0 periods"),
        (TABLE.iloc[:5], "too short"),
        (
            pd.concat([TABLE] * 31).set_axis(pd.period_range("1700Q1", periods=1240, freq="Q")),
            "at most",
        ),
        (TABLE * 1e10, "raise scale"),
    ],
)
def test_bad_tables_are_refused(table, cause):
    with pytest.raises(InputError, match=cause):
        SMALL.fit(table)


@pytest.mark.parametrize(
    ("field", "value"),
    [("variant", "m4"), ("particles", 10**7), ("runs", 0), ("seed", -1), ("scale", 0)],
)
def test_bad_settings_name_their_field(field, value):
    with pytest.raises(InputError) as refusal:
        StickyInformation(**{field: value})
    assert refusal.value.field == field


def test_bad_questions_are_refused(fit):
    with pytest.raises(InputError, match="no path 'lambda'"):
        fit.path("lambda")
    with pytest.raises(InputError, match="from 1975Q1 to 1984Q4"):
        fit.term_structure("2001Q1")
    with pytest.raises(InputError, match="particles"):
        fit.smooth(particles=10**6)
