import math

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from statsmodels.regression.linear_model import OLS

import core
from core.filters.plain import taylor as plain
from core.models.als.taylor.readings import Rules, SmoothedRules
from tests.simulated import changing_rule, lagged

STEP = np.where(np.arange(720) < 360, 0.7, 2.0)
Y, OTHERS = changing_rule(STEP[280:440])


def american(series="PCEPI", frequency=None, end=None, **settings):
    request = core.DataRequest(series, subject="policy", frequency=frequency, end=end)
    return core.prepare(request).fit(core.TaylorRule(**settings))


def test_the_plain_twin_agrees():
    y, others = Y[:70], {name: values[:70] for name, values in OTHERS.items()}
    fit, ratios = core.TaylorRule(nsr=40.0).fit(y, **others), np.geomspace(0.05, 120, 16)
    inflation = plain.expected_level(y.to_numpy(), ratios)
    gap = plain.expected_gap(others["slack"].to_numpy(), ratios)
    assert_allclose(fit.expectations(), np.column_stack([inflation, gap])[2:], 1e-7)
    twin = plain.long_run_responses(others["rate"].to_numpy(), inflation, gap, 2, 40.0**-2)
    ours = np.transpose([fit.reading_path(name)["estimate"] for name in ("inflation", "slack")])
    assert_allclose(ours[6:], twin[6:], 1e-5)


def test_expectations_know_nothing_of_later_data():
    whole, early = american().expectations(), american(end="1979-07").expectations()
    assert_array_equal(early, whole.loc[:"1979-07"])


def test_a_fixed_rule_is_least_squares_with_fiellers_bounds():
    fit = core.TaylorRule(nsr=math.inf, target=3).fit(Y, **OTHERS)
    x, rate = lagged(OTHERS["rate"], 2)
    ols = OLS(rate, np.column_stack([x, fit.expectations()])).fit()
    (c, first, second, a, b), (inflation, gap) = ols.params, fit.expectations().iloc[-1]
    pull, today = 1 - first - second, c + a * inflation + b * gap
    step = today + first * rate[-1] + second * rate[-2]
    expected = [a / pull, b / pull, 1 - pull, (c + 3 * a) / pull - 3, today / pull, step]
    for rule in (fit.rule(), fit.rule(1962), fit.rule(1961, 1970)):
        assert_allclose(rule["estimate"][:-1], expected)
        for bound in rule.loc["inflation"].iloc[1:]:
            t = ols.t_test(([0, bound, bound, 1, 0], bound)).tvalue.item()
            assert abs(t) == pytest.approx(1.644853627)
    assert fit.forecast(600)["marginal"].iloc[[0, -1]].tolist() == pytest.approx(
        [step, fit.long_run]
    )


def test_an_average_rules_variance_is_that_of_the_whole_covariance_matrix():
    rng = np.random.default_rng(0)
    discount, scale, variance = rng.uniform(0.6, 1, (3, 8))
    chosen = np.arange(8) % 3 > 0
    at = np.flatnonzero(chosen)
    covariances = [
        discount[min(s, t) : max(s, t)].prod() * variance[max(s, t)] * scale[s] * scale[t]
        for s in at
        for t in at
    ]
    rules = Rules(np.zeros((8, 1)), (variance * scale**2)[:, None, None])
    average = SmoothedRules(rules, discount, scale).average(chosen)
    assert average.covariance.item() == pytest.approx(np.mean(covariances))


def test_the_chance_of_a_rise_is_the_share_of_paths_drawn_backwards_that_rise():
    y, others = changing_rule(np.linspace(1.4, 1.5, 242), seed=1)
    fit, rng = core.TaylorRule(nsr=60.0).fit(y, **others), np.random.default_rng(0)
    smoothed, decade = fit._smoothed_rules, fit.sample.index.year // 10
    rules, scale = smoothed.rules, smoothed.scale
    plain_covariance = rules.covariance / scale[:, None, None] ** 2
    known = np.flatnonzero(np.isfinite(rules.means[:, 0]))
    errors, later, paths = np.zeros((4000, 5)), 0, {}
    for t in known[::-1]:
        d = smoothed.discount[t] * (t < known[-1])
        fresh = rng.multivariate_normal(np.zeros(5), plain_covariance[t] - d**2 * later, 4000)
        errors, later = d * errors + fresh, plain_covariance[t]
        paths.setdefault(decade[t], []).append(rules.means[t] + scale[t] * errors)
    first, second = (np.mean(paths[each], axis=0) for each in (196, 197))
    before, after = (b[:, 3] / (1 - b[:, 1] - b[:, 2]) for b in (first, second))
    decades = fit.by_decade()
    assert decades[1970].loc["rise", "estimate"] == pytest.approx(
        np.mean(after > before), abs=0.025
    )
    assert 0.05 < decades[1970].loc["rise", "estimate"] < 0.95
    assert math.isnan(decades[1960].loc["rise", "estimate"])
    assert fit.with_nsr(math.inf).to_dict()["decades"][1]["rise"] is None


def test_a_rule_that_would_cross_the_lower_bound_says_so():
    assert "below its lower bound" in american(frequency="quarterly", end="2020Q2").notes[0]
    assert "below its lower bound" not in " ".join(american(end="2005").notes)


@pytest.mark.slow
def test_the_bands_cover_a_simulated_rule_that_changes():
    held, levels = [], []
    # No band can follow a jump, so the three years on either side of it do not count.
    settled = np.abs(np.arange(2, 720) - 360) > 36
    for seed in range(30):
        y, others = changing_rule(STEP, seed)
        fit = core.TaylorRule().fit(y, **others)
        for name, truth in (("inflation", STEP[2:]), ("slack", -1)):
            path = fit.reading_path(name)
            inside = (path["lower"] <= truth) & (truth <= path["upper"])
            held.append(inside[settled & path["estimate"].notna()].mean())
        levels.append([fit.rule(*years).iloc[0, 0] for years in ((1962, 1981), (1998, 2017))])
    assert_allclose(np.reshape(held, (-1, 2)).mean(axis=0), 0.9, atol=0.1)
    assert_allclose(np.median(levels, axis=0), [0.7, 2], atol=0.1)


@pytest.mark.parametrize(
    ("settings", "seventies", "eighties", "rise"),
    [
        ({}, 1.00, 1.05, 0.56),
        ({"frequency": "quarterly"}, 1.10, 1.53, 0.88),
        ({"series": "CPIAUCSL"}, 0.75, 0.68, 0.39),
        ({"series": "CPIAUCSL", "frequency": "quarterly"}, 0.89, 1.16, 0.82),
    ],
)
def test_the_manuals_figures_for_the_1970s_and_1980s(settings, seventies, eighties, rise):
    before, after = (american(**settings).by_decade()[d]["estimate"] for d in (1970, 1980))
    found = before["inflation"], after["inflation"], after["rise"]
    assert found == pytest.approx((seventies, eighties, rise), abs=0.02)


def test_smoothing_near_one_gives_words_and_no_wild_number():
    y, others = changing_rule(STEP[:300], smoothing=1.0)
    fit = core.TaylorRule().fit(y, **others)
    facts = fit.to_dict()
    assert "ill-determined" in facts["notes"][0]
    assert facts["long_run"] is facts["latest"]["inflation"] is facts["latest"]["neutral"] is None
    assert 0 < facts["latest"]["principle"] < 1
    assert not facts["response"][-1]["determined"]


def test_the_lower_bound_is_found_and_its_rates_can_be_left_out():
    kept, skipped = american(), american(skip_lower_bound=True)
    spells = [(str(first), str(last)) for first, last in kept.lower_bound_spells]
    assert spells == [("2008-12", "2015-12"), ("2020-04", "2022-03")]
    assert kept.nobs - skipped.nobs == 85 + 24
    assert skipped.predictive().loc["2009":"2015", "innovation"].isna().all()
    inside = american(end="2012-06", skip_lower_bound=True)
    assert str(inside.sample.index[-1]) == "2012-06"
    assert np.isfinite(inside.rule().loc["next", "estimate"])


def test_higher_inflation_and_rates_leave_the_responses_alone():
    fit = core.TaylorRule().fit(Y, **OTHERS)
    high = core.TaylorRule().fit(20 * Y + 90, rate=20 * OTHERS["rate"] + 90, slack=OTHERS["slack"])
    assert_allclose(high.reading_path("inflation"), fit.reading_path("inflation"), 1e-5)
    assert any("set the target" in note for note in high.notes)
    assert any("overstates the response" in note for note in high.notes)


def test_gaps_in_any_series_are_crossed():
    def gapped(values, *at):
        return values.mask(np.isin(np.arange(len(values)), at))

    others = {"rate": gapped(OTHERS["rate"], 60, 158), "slack": gapped(OTHERS["slack"], 0, 90)}
    fit = core.TaylorRule().fit(gapped(Y, 30, 31), **others)
    assert fit.expectations().notna().all(axis=None)
    assert fit.rule().loc["next"].notna().all()
    assert "rate is missing for January 1965" in " ".join(fit.notes)


@pytest.mark.parametrize(
    ("changes", "field", "words"),
    [
        ({"rate": None}, "rate", "needs a rate"),
        ({"rate": 0 * Y + 2}, "rate", "constant"),
        ({"slack": OTHERS["rate"]}, "slack", "the policy rate itself"),
        ({"slack": 0 * Y + 5}, "slack", "constant"),
        ({"slack": Y.reset_index(drop=True)}, "slack", "PeriodIndex"),
        ({"rate": Y[:80], "slack": Y[75:]}, "rate", "only 5 periods"),
        ({"rate": pd.Series(1.0, Y.index + 500)}, "rate", "too few"),
    ],
)
def test_refusals(changes, field, words):
    with pytest.raises(core.InputError, match=words) as caught:
        core.TaylorRule().fit(Y, **OTHERS | changes)
    assert caught.value.field == field
