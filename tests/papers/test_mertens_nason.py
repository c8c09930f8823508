"""Mertens and Nason (2020), on their data.

Reference values are from an independent float64 implementation that reproduces the paper's log
marginal data densities. `python -m scripts.reproduce_sticky` checks those themselves.
"""

import numpy as np
import pandas as pd
import pytest

from core.data.surveys import read_survey_table
from core.filters.particles.draws import root_key
from core.filters.sticky import forward
from core.models.sticky import ConstantStickiness, StickyInformation
from tests.core.filters.sticky.fixed import fixed_cloud

pytestmark = pytest.mark.slow

KALMAN_LOGLIK = -547.252638


@pytest.fixture(scope="module")
def table(shared):
    return read_survey_table(shared / "data/surveys/mn2020_gdpd.csv")


@pytest.fixture(scope="module")
def fit(table):
    return StickyInformation(runs=6).fit(table)


@pytest.fixture(scope="module")
def large_fit(table):
    """With the reference runs' number of particles."""
    return StickyInformation(particles=100_000, runs=4).fit(table)


def posterior_mean(fit, name):
    """The references are means, and our estimates medians: in 1985Q1 the trend's differ by 0.2."""
    bands = [fit.path(name, level) for level in (np.arange(50) + 0.5) / 50]
    return pd.concat([band[["lower", "upper"]] for band in bands], axis=1).mean(axis=1)


def test_kalman_likelihood_and_last_state(table):
    model = ConstantStickiness(0.75, 0.3, 0.04, 0.5, (0.5, 0.11, 0.04, 0.04, 0.05, 0.06))
    assert model.loglik(table) == pytest.approx(KALMAN_LOGLIK, abs=1e-6)
    last = model.filtered(table).iloc[-1].to_list()
    assert last == pytest.approx([2.197295, -0.007178, 2.196670, 0.012644], abs=1e-6)


def test_particles_with_fixed_states_give_the_kalman_likelihood(table):
    increments = forward.track(table.to_numpy(), fixed_cloud(3), root_key(0)).increments
    # Particles are stored in single precision: each of 201 terms is good to about 1e-6.
    assert increments[0] == pytest.approx(-14.230138, abs=1e-5)
    assert increments.sum() == pytest.approx(KALMAN_LOGLIK, abs=2e-4)


@pytest.mark.parametrize(
    ("variant", "through_1969", "through_1972"),
    [
        ("m0", (-37.40, 0.08), (-73.80, 0.31)),
        ("m1", (-37.40, 0.08), (-75.90, 0.84)),
        ("m2", (-34.20, 0.10), (-63.43, 0.19)),
        ("m3", (-34.22, 0.15), (-64.00, 0.31)),
    ],
)
def test_early_log_marginal_data_density(table, variant, through_1969, through_1972):
    """Each reference is the mean and standard deviation of 18 runs of 100,000 particles."""
    runs = 3
    fit = StickyInformation(variant, 100_000, runs).fit(table, end="1972Q2")
    ours = fit.cumulative_loglik().mean(axis=1)
    for date, (mean, sd) in (("1969Q4", through_1969), ("1972Q2", through_1972)):
        assert ours[date] == pytest.approx(mean, abs=3.5 * sd * np.sqrt(1 / runs + 1 / 18))


def test_whole_sample_log_marginal_data_density(fit):
    # 40 reference runs of 10,000 particles: mean -533.9, standard deviation 9.4.
    assert fit.loglik == pytest.approx(-533.9, abs=3 * 9.4 * np.sqrt(1 / 6 + 1 / 40))
    assert not any("priors" in note for note in fit.notes)


def test_stickiness_rose_after_the_disinflation(fit, large_fit):
    # The range of the 18 reference runs.
    mean = posterior_mean(large_fit, "stickiness")
    assert 0.20 < mean["1975":"1985"].mean() < 0.27
    assert 0.57 < mean["1995":"2007"].mean() < 0.63
    # Averages of the paper's figure, which is one run; reference runs lie within 0.035 of theirs.
    stickiness = fit.path("stickiness")["estimate"]
    assert stickiness["1975":"1985"].mean() == pytest.approx(0.23, abs=0.035)
    assert stickiness["1995":"2007"].mean() == pytest.approx(0.63, abs=0.035)


def test_stickiness_follows_the_published_figures(fit, shared):
    published = pd.read_csv(shared / "data/surveys/mn2020_published_paths.csv", index_col=0)
    published = published.set_axis(pd.PeriodIndex(published.index, freq="Q"))["1970":]
    smoothed = fit.smooth(draws=6).path("stickiness", smoothed=True)["estimate"]
    # Reference runs correlate at 0.90 or more.
    assert published["m2_lambda"].corr(fit.path("stickiness")["estimate"]) > 0.9
    assert published["m2_lambda_smoothed"].corr(smoothed) > 0.9


def test_trend(large_fit):
    """Against the mean and standard deviation of 18 reference runs of 100,000 particles.

    10,000 particles would not do: in 2009Q1, 48 such runs average 1.69, because they put the gap's
    persistence at 0.45 where 100,000 put it at 0.71.
    """
    dates = ["1974Q4", "1980Q1", "1985Q1", "1990Q1", "1995Q1", "2005Q1", "2009Q1", "2018Q1"]
    means = [3.87, 6.94, 4.62, 4.15, 3.00, 2.22, 1.81, 2.09]
    sds = np.array([0.12, 0.04, 0.18, 0.03, 0.02, 0.02, 0.04, 0.02])
    errors = sds * np.sqrt(1 / large_fit.runs + 1 / 18)
    # The references are rounded to two decimals.
    assert ((posterior_mean(large_fit, "trend")[dates] - means).abs() < 0.005 + 3 * errors).all()


def test_the_stated_errors_cover_the_bias_of_too_few_particles(table, fit, large_fit):
    assert abs(fit.loglik - -520.613) < 3 * fit.mc_error["loglik"]
    assert any("Too few particles for 197" in note for note in fit.notes)
    # Over several seeds, since an error that is stated from eight runs is itself uncertain.
    fits = [StickyInformation(runs=8, seed=seed).fit(table, end="2009Q1") for seed in range(4)]
    misses = [each.long_run - large_fit.filtered()["estimate"]["2009Q1"] for each in fits]
    assert np.abs(misses).mean() < 3 * np.mean([each.mc_error["long_run"] for each in fits])
