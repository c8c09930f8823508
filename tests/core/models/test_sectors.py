"""The trend from sectors, on simulated rates."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.signal import lfilter

import core
from core.errors import InputError
from core.models.sectors import convergence
from core.runtime import work
from tests.baskets import from_the_model

RATES, WEIGHTS, TRUTH = from_the_model(0, 72)
QUICK = core.SectorTrend(draws=40, chains=2)


class Watcher(work.Monitor):
    def __init__(self):
        self.fractions, self.partials = [], []

    def progress(self, stage, fraction):
        self.fractions.append(fraction)

    def partial(self, result):
        self.partials.append(result)


@pytest.mark.slow
def test_the_bands_hold_the_truth_as_often_as_they_say():
    held, errors = [], []
    for seed in range(24):
        rates, weights, truth = from_the_model(seed)
        fit = core.SectorTrend(200, chains=1).fit(rates, weights)
        bands = [fit.smoothed(level) for level in (2 / 3, 0.9)]
        held.append([((b["lower"] < truth) & (truth < b["upper"])).mean() for b in bands])
        average = rates.mean(axis=1).rolling(12, center=True, min_periods=1).mean()
        errors.append([((x - truth) ** 2).mean() for x in (bands[0]["estimate"], average)])
    # About three standard errors over these samples.
    assert_allclose(np.mean(held, axis=0), [2 / 3, 0.9], atol=0.06)
    assert np.less(*np.mean(errors, axis=0))


@pytest.mark.slow
def test_the_monte_carlo_error_is_the_spread_between_seeds():
    fits = [core.SectorTrend(200, seed, chains=2).fit(RATES, WEIGHTS) for seed in range(16)]
    stated = np.mean([fit.mc_error["long_run"] for fit in fits])
    assert 0.5 < np.std([fit.long_run for fit in fits], ddof=1) / stated < 1.6


@pytest.mark.parametrize(("shift", "factor"), [(300, 40), (-2, 0.01)])
def test_shifting_and_rescaling_the_rates_does_so_to_the_trend(shift, factor):
    plain, moved = (QUICK.fit(rates, WEIGHTS) for rates in (RATES, shift + factor * RATES))
    assert_allclose((moved.smoothed() - shift) / factor, plain.smoothed(), atol=1e-5)
    assert_allclose(moved.parts()["common"] / factor, plain.parts()["common"], atol=1e-5)


def test_a_seed_gives_one_answer_on_any_threads_and_while_watched():
    model, watcher = core.SectorTrend(draws=240, chains=2), Watcher()
    with work.running_on(work.thread_workers(1)):
        alone = model.fit(RATES, WEIGHTS)
    with work.running_on(work.thread_workers(3)), work.watched_by(watcher):
        assert model.fit(RATES, WEIGHTS).to_dict() == alone.to_dict()
    assert watcher.fractions == sorted(watcher.fractions)
    assert [partial.complete for partial in (*watcher.partials, alone)] == [False, False, True]
    assert watcher.partials[-1].draws < alone.draws == 240


def test_sectors_add_up_and_an_excluded_one_is_modelled_but_not_counted():
    whole = QUICK.fit(RATES, WEIGHTS)
    fit = core.SectorTrend(40, exclude="Sector 0", chains=2).fit(RATES, WEIGHTS)
    trends = pd.DataFrame({name: path["estimate"] for name, path in fit.sector_trends().items()})
    assert_allclose(trends / 5, whole.contributions())
    assert_allclose(fit.contributions().sum(axis=1), trends.iloc[:, 1:].mean(axis=1))
    assert_allclose(fit.contributions().sum(axis=1), fit.smoothed()["estimate"], atol=0.2)
    change = fit.contributions().sum(axis=1)
    change -= change["2017":"2019"].mean()
    assert_allclose(fit.drivers(2).sum(axis=1), change, atol=1e-9)
    assert_allclose(sum(part["estimate"] for part in fit.parts().values()), change, atol=0.3)


def test_simulated_futures_centre_on_the_expected_path():
    fit = QUICK.fit(RATES, WEIGHTS)
    paths = fit.simulate(6, draws=40_000).paths
    assert_allclose(paths.mean(axis=1), fit.forecast(6)["marginal"], atol=0.05)


@pytest.mark.parametrize("row", [-1, 30])
def test_one_sectors_doubling_is_named_and_leaves_the_trend_alone(row):
    rates = RATES.copy()
    rates.iloc[row, 2] = 100 * (2**12 - 1)
    model = core.SectorTrend(200, chains=2)
    usual, fit = model.fit(RATES, WEIGHTS).smoothed(), model.fit(rates, WEIGHTS)
    assert fit.smoothed()["estimate"].between(usual["lower"], usual["upper"]).all()
    assert any("is capped: 'Sector 2'" in note for note in fit.notes)


def test_a_jump_in_all_prices_is_named_at_its_true_size():
    rates = RATES.copy()
    rates.iloc[30] = 100 * ((1 + rates.iloc[30] / 1e4) * 1.5**12 - 1)
    assert any("rises by 50%" in note for note in QUICK.fit(rates, WEIGHTS).notes)


def test_gaps_late_starts_and_early_ends_are_handled_and_named():
    rates = RATES.copy()
    rates.iloc[:30, 0] = rates.iloc[-20:, 1] = rates.iloc[40:42] = rates.iloc[5:, 2] = np.nan
    fit = QUICK.fit(rates, WEIGHTS)
    assert np.isfinite(fit.smoothed()).all(axis=None)
    assert_allclose(fit.shares.iloc[[0, -1]], np.array([[0, 1, 1, 1], [1, 0, 1, 1]]) / 3)
    for words in ("join the trend late", "no rate in June 2020", "fewer than 12", "missing"):
        assert any(words in note for note in fit.notes), words


@pytest.mark.slow
def test_the_real_time_trend_ignores_later_data():
    later = RATES.copy()
    later.iloc[66:] *= 30
    first, second = (QUICK.fit(rates, WEIGHTS).filtered() for rates in (RATES, later))
    pd.testing.assert_frame_equal(first[:66], second[:66], check_exact=True)
    assert first["estimate"].count() == 13
    assert first["estimate"].iloc[-1] < second["estimate"].iloc[-1]


@pytest.mark.parametrize(
    ("rates", "weights", "words"),
    [
        (RATES.iloc[:, :1], WEIGHTS, "two sectors"),
        (RATES[:11], WEIGHTS, "at least 12"),
        (RATES.to_numpy(), WEIGHTS, "DataFrame"),
        (RATES - 200, WEIGHTS, "cannot be right"),
        (RATES, WEIGHTS[1:], "no weight for 'Sector 0'"),
        (RATES, -WEIGHTS, "negative"),
        (RATES, 0 * WEIGHTS, "No sector with a weight"),
        (RATES * 0, WEIGHTS, "constant"),
    ],
)
def test_bad_input_is_refused_with_its_cause(rates, weights, words):
    with pytest.raises(InputError, match=words):
        QUICK.fit(rates, weights)


def test_convergence_is_measured_as_for_an_autoregression():
    draws = lfilter([1], [1, -0.8], np.random.default_rng(0).standard_normal((4, 20_000)))
    assert convergence.effective_size(draws) == pytest.approx(draws.size * 0.2 / 1.8, rel=0.1)
    assert convergence.rhat_of(draws[..., None]) < 1.01
    draws[0] += 3
    assert convergence.rhat_of(draws[..., None]) > convergence.AGREEING
