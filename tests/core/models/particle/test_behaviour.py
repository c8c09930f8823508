"""What every particle model promises: robustness, reproducibility, warnings and refusals."""

import json
import math
import pickle
import tracemalloc
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import signal

import core
from core.evaluation import passes
from core.models.als_sv import AdaptiveLeastSquaresSV
from core.models.muc import MartingaleUC, StockWatsonUC, compare_volatility_models
from core.models.shared.particle.convergence import effective_size, r_hat
from core.runtime import work

CPI = core.load("CPIAUCSL").inflation("quarterly")["1980Q1":"2004Q4"]
MODELS = [
    MartingaleUC(particles=500),
    StockWatsonUC(particles=500, correlation=0.5),
    AdaptiveLeastSquaresSV(2, 15, particles=500),
]
every_model = pytest.mark.parametrize("model", MODELS, ids=["muc", "ucsv", "als-sv"])


class Recorder(work.Monitor):
    def __init__(self):
        self.partials = []

    def partial(self, result):
        self.partials.append(result)


def with_outlier(size):
    y = CPI.copy()
    y.iloc[60] += size * CPI.iloc[40:60].std()
    return y


AWKWARD = {
    "gaps": CPI.mask(np.isin(np.arange(100), [1, 30, 31, 32, 33, 98])),
    "outlier": with_outlier(50),
    "typing error": with_outlier(1e6),
    "hyperinflation": CPI * np.exp(7 * np.exp(-(((np.arange(100) - 50) / 8) ** 2))),
    "frozen prices": CPI.mask(np.arange(100) < 30, 0.0),
    "annual": core.load("CPIAUCNS").inflation("annual"),
}


@pytest.mark.slow
@every_model
@pytest.mark.parametrize("case", AWKWARD)
def test_awkward_data_gives_finite_and_sensible_results(model, case):
    y = AWKWARD[case]
    fit = model.fit(y)
    assert math.isfinite(fit.loglik)
    for band in (fit.filtered(), fit.smoothed(), fit.volatility(), fit.volatility(smoothed=True)):
        band = band.iloc[35:]
        assert np.isfinite(band.to_numpy()).all()
        assert (band["lower"] <= band["upper"]).all()
    assert np.isfinite(fit.simulate(8, draws=200).quantiles().to_numpy()).all()
    json.dumps(fit.to_dict(), allow_nan=False)
    # By the end, it is back to forecasting about as well as the last observation does. The cases'
    # scales differ, so no fixed bound suits them all; the ratios measured are 0.6 to 1.3.
    errors = (y - fit.predictive()["mean"]).iloc[-12:]
    assert errors.abs().mean() < 1.5 * y.diff().iloc[-12:].abs().mean()


def test_fat_tails_flag_an_outlier_and_set_it_aside():
    model = AdaptiveLeastSquaresSV(0, 4, particles=2000)
    clean, fit = model.fit(CPI), model.fit(with_outlier(50))
    for smoothed in (False, True):
        probability = fit.outlier_probability(smoothed=smoothed)
        assert probability.iloc[60] > 0.99
        assert probability.median() < 0.05
    assert (fit.filtered() - clean.filtered())["estimate"].abs().max() < 0.3


@every_model
def test_shifting_and_rescaling_the_data_shifts_and_rescales_the_answer(model):
    fit, moved = model.fit(CPI), model.fit(1000 * CPI + 5e4)
    terms = fit.predictive()["logpdf"].count()
    assert moved.loglik == pytest.approx(fit.loglik - terms * math.log(1000))
    for ask in (lambda f: f.smoothed(), lambda f: f.simulate(4, draws=300).quantiles()):
        pd.testing.assert_frame_equal((ask(moved) - 5e4) / 1000, ask(fit), atol=1e-6)
    pd.testing.assert_frame_equal(moved.volatility() / 1000, fit.volatility())


@every_model
def test_the_seed_alone_decides_the_result(model):
    def results(threads):
        with work.running_on(work.thread_workers(threads)):
            fit = pickle.loads(pickle.dumps(model.fit(CPI)))
            return fit.summary(), fit.smoothed().to_numpy().tobytes()

    assert results(1) == results(3)
    assert model.loglik(CPI) == model.fit(CPI).loglik != replace(model, seed=1).loglik(CPI)


@pytest.mark.parametrize("model", [MartingaleUC(), StockWatsonUC(), AdaptiveLeastSquaresSV()])
def test_past_forecasts_do_not_depend_on_later_data_or_other_origins(model):
    y, origins = CPI.mask(CPI.index == CPI.index[62]), CPI.index[60:66]
    draws = model.simulate_from_origins(y, origins, 4, 500, 0)
    changed = y.mask(y.index > origins[2], 100.0)[: origins[3]]
    assert np.array_equal(
        model.simulate_from_origins(changed, origins[[0, 2]], 4, 500, 0), draws[[0, 2]]
    )
    assert np.median(draws.mean(axis=1), axis=1) == pytest.approx(y.iloc[52:66].mean(), abs=1)


def test_the_profiles_band_shrinks_with_more_particles_and_arrives_in_parts():
    def width(particles):
        fit = MartingaleUC(particles=particles).fit(CPI)
        profile = fit.likelihood_profile("theta_sigma", [0.1, 0.2, 0.4], replications=16)
        return (profile["upper"] - profile["lower"]).mean()

    with work.watched_by(recorder := Recorder()):
        assert 2 < width(100) / width(1600) < 8
    assert list(recorder.partials[0].index) == [0.1, 0.2, 0.4]


def test_the_posterior_option_estimates_what_is_not_switched_off():
    with work.watched_by(recorder := Recorder()):
        fit = MartingaleUC(theta_q=0, particles=128, posterior=True).fit(CPI, start="1995")
    estimated = fit.to_dict()["posterior"]
    assert list(estimated) == ["theta_sigma"]
    assert fit.params == {
        "theta_q": 0,
        "theta_sigma": estimated["theta_sigma"]["q50"],
        "correlation": 0,
    }
    assert fit.posterior.trace("theta_sigma").shape == (1000, 4)
    density = fit.posterior.density("theta_sigma")["posterior"]
    assert np.trapezoid(density, density.index) == pytest.approx(1, abs=0.02)
    first = recorder.partials[0].trace("theta_sigma")
    assert first.equals(fit.posterior.trace("theta_sigma").iloc[: len(first)])
    assert "effective draws" in fit.summary()


def test_convergence_measures_on_chains_with_known_autocorrelation():
    chains = signal.lfilter([1], [1, -0.8], np.random.default_rng(0).standard_normal((4, 20_000)))
    assert effective_size(chains) == pytest.approx(80_000 * 0.2 / 1.8, rel=0.1)
    assert r_hat(chains) < 1.01
    assert r_hat(chains + np.arange(4)[:, None]) > 1.1
    assert r_hat(np.ones((4, 100))) == math.inf


def test_too_few_particles_are_named():
    def warned(y, particles):
        return any("Too few" in note for note in MartingaleUC(particles=particles).fit(y).notes)

    assert warned(CPI, 100)
    assert warned(AWKWARD["frozen prices"], 5000)
    assert not warned(with_outlier(50), 5000)
    assert not warned(CPI, 5000)


def test_the_comparison_estimates_on_the_data_before_the_split():
    options = {"start": "1990", "particles": 100}
    split = compare_volatility_models(CPI, split="1999", **options)
    early = compare_volatility_models(CPI, end="1999", **options)
    pd.testing.assert_frame_equal(split.iloc[:, :5], early.iloc[:, :5])
    linear = split.iloc[-1]
    assert linear["loglik"] - linear["loglik_after_split"] == pytest.approx(
        early["loglik"].iloc[-1]
    )


@pytest.mark.parametrize(
    ("attempt", "field"),
    [
        (lambda: MartingaleUC(theta_q=-0.1), "theta_q"),
        (lambda: MartingaleUC(theta_sigma=math.nan), "theta_sigma"),
        (lambda: MartingaleUC(particles=10**9), "particles"),
        (lambda: StockWatsonUC(correlation=1.5), "correlation"),
        (lambda: MartingaleUC(0, 0, posterior=True).fit(CPI), "posterior"),
        (lambda: MartingaleUC().fit(CPI * 0 + 2), "series"),
        (lambda: AdaptiveLeastSquaresSV(order=13), "order"),
        (lambda: AdaptiveLeastSquaresSV(nu=2), "nu"),
        (lambda: AdaptiveLeastSquaresSV(nsr=0), "nsr"),
        (lambda: MODELS[0].fit(CPI).volatility("both"), "kind"),
        (lambda: MODELS[0].fit(CPI).likelihood_profile("nsr"), "parameter"),
        (lambda: MODELS[2].fit(CPI).profile([-1]), "nsr"),
        (lambda: compare_volatility_models(CPI, split="1950"), "split"),
    ],
)
def test_bad_input_is_refused_by_name(attempt, field):
    with pytest.raises(core.InputError) as caught:
        attempt()
    assert caught.value.field == field


def test_a_pass_of_the_record_holds_one_origin_of_paths_at_a_time():
    y, model = core.load("CPIAUCSL").inflation().loc["2005":"2019"], MartingaleUC(particles=300)
    targets, origins = passes.averages([120]), y.index[-40:]
    task = passes.Pass(model, y, {}, origins[0], origins)
    whole = model.simulate_from_origins(y, origins, 120, passes.DRAWS, 0)
    tracemalloc.start()
    try:
        medians = passes.run_pass(targets, 0, task).percentiles[:, 0, 49]
        assert tracemalloc.get_traced_memory()[1] < whole.nbytes / 4
    finally:
        tracemalloc.stop()
    np.testing.assert_allclose(medians, np.median(whole.mean(axis=1), axis=1))
