"""The stated Monte Carlo errors, and the notes on collapses and on seeds that disagree."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import core
from benchmarks.monte_carlo import extreme_samples, sweep
from core.models.shared.particle.collapse import collapse_notes
from core.result import HEADLINES, digits_within, with_error

CALM = core.load("CPIAUCSL").inflation("quarterly")["1985":"2004"]


def headlines(fit):
    return [fit.loglik, fit.long_run, fit.forecast(4)["average"].iloc[-1]]


@pytest.mark.parametrize(
    "model",
    [core.MartingaleUC(particles=1000), core.AdaptiveLeastSquaresSV(particles=1000)],
    ids=["muc", "als-sv"],
)
def test_on_calm_data_the_errors_are_the_spread_over_seeds_and_there_is_no_note(model):
    fits = [replace(model, seed=seed).fit(CALM) for seed in range(30)]
    spread = np.std([headlines(fit) for fit in fits], axis=0, ddof=1)
    stated = pd.DataFrame([fit.mc_error for fit in fits[:6]])[list(HEADLINES)]
    assert stated.mean().to_numpy() == pytest.approx(spread, rel=0.5)
    facts = fits[0].to_dict()
    assert facts["mc_error"] == fits[0].mc_error
    assert facts["loglik_se"] == facts["mc_error"]["loglik"]
    assert facts["notes"] == []


@pytest.mark.slow
def test_the_errors_hold_at_the_most_extreme_endings():
    samples = [y.iloc[-60:] for y in extreme_samples(2)]
    findings = list(sweep(samples, seeds=3, particles=2000, reference_particles=40_000))
    assert len(findings) >= 9
    assert np.mean([finding.value for finding in findings]) >= 0.9


def test_a_collapse_is_named_and_its_error_covers_the_bias_that_all_seeds_share():
    # Volatility that can hardly move leaves no path to steer along.
    y = CALM.copy()
    y.iloc[-1] += 200
    model = core.MartingaleUC(0.001, 0.001, particles=500)
    fits = [replace(model, seed=seed).fit(y) for seed in range(3)]
    large = replace(model, particles=50_000).fit(y)
    assert all(fit.loglik < large.loglik for fit in fits)
    for fit in fits:
        misses = np.abs(np.subtract(headlines(fit), headlines(large)))
        assert (misses < 3 * np.array([fit.mc_error[name] for name in HEADLINES])).all()
        (note,) = (note for note in fit.notes if "collapsed" in note)
        assert "2004 Q4" in note
        assert "Raise the number of particles" in note


def test_seeds_that_disagree_without_a_collapse_are_noted_in_the_output():
    # A slim chance that the trend takes every shock, kept since 2008, starts to count again.
    fit = core.StockWatsonUC(particles=4000).fit(
        core.load("CPIAUCSL").inflation()["1998":"2012-06"]
    )
    (note,) = fit.mc_notes
    assert note.startswith("Seeds disagree at June 2012")
    assert note in fit.to_dict()["notes"]
    assert "Note: Seeds disagree" in fit.summary()


def test_notes_do_not_measure_the_errors(monkeypatch):
    fit = core.MartingaleUC(particles=1000).fit(CALM)
    monkeypatch.setattr(type(fit), "_measure_errors", lambda _: pytest.fail("measured"))
    assert fit.notes == ()


def test_the_errors_after_a_posterior_include_that_of_its_medians():
    fit = core.MartingaleUC(theta_q=0, particles=128).fit(CALM)
    posterior, rng = fit.sample_posterior(draws=50), np.random.default_rng(0)
    redrawn = [posterior._medians_redrawn(rng)["theta_sigma"] for _ in range(400)]
    row = posterior.table().loc["theta_sigma"]
    # The standard error of a normal sample's median.
    assert np.std(redrawn) == pytest.approx(1.25 * row["sd"] / math.sqrt(row["ess"]), rel=0.5)


def test_an_exact_model_has_no_error():
    fit = core.AdaptiveLeastSquares().fit(CALM)
    assert fit.mc_error is fit.to_dict()["mc_error"] is None
    [simulated] = [row for row in fit.summary().splitlines() if "Monte Carlo" in row]
    assert simulated.lstrip().startswith("Next year, median")


def test_the_summary_shows_no_digit_beyond_the_error():
    model = core.MartingaleUC(particles=200)
    fit = model.fit(CALM * 4 / model.fit(CALM).mc_error["long_run"])
    assert fit.mc_error["long_run"] == pytest.approx(4, rel=0.01)
    assert (
        f" {fit.long_run:.0f}%  (Monte Carlo error {fit.mc_error['long_run']:.0f})" in fit.summary()
    )


@pytest.mark.parametrize(
    ("error", "digits", "shown"),
    [
        (None, 2, "3.14%"),
        (math.nan, 2, "3.14%"),
        (0.004, 2, "3.14%  (Monte Carlo error 0.004)"),
        (0.03, 2, "3.14%  (Monte Carlo error 0.03)"),
        (0.1, 1, "3.1%  (Monte Carlo error 0.1)"),
        (25, 0, "3%  (Monte Carlo error 25)"),
        (math.inf, 0, "3%  (Monte Carlo error unbounded)"),
    ],
)
def test_digits_end_at_the_errors_first(error, digits, shown):
    assert digits_within(error, 2) == digits
    assert with_error(math.pi, error, "%") == shown


def test_several_collapses_name_the_worst_and_the_latest():
    effective = pd.Series(
        [500, 3, np.nan, 12, 800], pd.period_range("2020-03", periods=5, freq="M")
    )
    (note,) = collapse_notes(effective, 1000, "Cure.")
    assert note.startswith("Too few particles for April 2020: they collapsed to 3 in effect")
    assert note.endswith("2 periods in all, most recently in June 2020. Cure.")
