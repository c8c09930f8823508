"""The top of the page: the policy rule through time, and what a past year's would set today."""

import math

import pandas as pd

from core.errors import blaming
from core.models.als.taylor import TaylorResult, words
from core.periods import in_words, parse_period
from dashboard.figures import rule
from dashboard.figures.formatting import number, rate, span
from dashboard.figures.rule import ILL_DETERMINED
from dashboard.framework.ask import Ask
from dashboard.framework.blocks import Action, Estimate, Headline, PeriodSpan, Tile
from dashboard.framework.page import HEADLINE, Answer, Panel, beside, full, halves
from dashboard.inputs.page_data import PageData
from dashboard.pages.policy.view import PolicyView, name_in_words, rule_data, shortcuts

# Volcker's rule is the one that users ask about first.
_USUAL_YEAR = pd.Period("1985", "Y")
_WHOSE_EXPECTATION = (
    "Expected inflation is the rule's own filter{units}. It follows the latest figures closely; "
    "the Briefing has the better forecast."
)


def fitted(view: PolicyView, ask: Ask) -> tuple[TaylorResult, PageData]:
    data = rule_data(view, ask)
    estimated = ask.quick(data.prepared.fit, view.estimated_rule)
    return (estimated if view.nsr is None else estimated.with_nsr(view.nsr)), data


def years_of(view: PolicyView, fit: TaylorResult) -> PeriodSpan:
    """Those that have a rule, and the one chosen among them."""
    first, last = fit.principle().dropna().index[[0, -1]].asfreq("Y")
    wanted = parse_period(view.year, "annual", "start") if view.year else _USUAL_YEAR
    return PeriodSpan(first, last, min(max(wanted, first), last))


def _overview(view: PolicyView, ask: Ask) -> Answer:
    fit, data = fitted(view, ask)
    yield "nsr", Estimate(fit.nsr_estimate, fit.nsr_ci)
    yield "headline", _headline(view, data, fit)
    offer = [Action("Leave out the lower bound", {"skip_lower_bound": "1"})]
    offer *= bool(fit.lower_bound_spells) and not view.skip_lower_bound
    yield "response", rule.inflation_chart(data, fit, offer)
    yield "principle", rule.principle_chart(data, fit)


def _details(view: PolicyView, ask: Ask) -> Answer:
    fit, data = fitted(view, ask)
    yield "slack_response", rule.slack_chart(data, fit, name_in_words(data, "slack"))
    yield "smoothing", rule.smoothing_chart(data, fit)
    yield "neutral", rule.neutral_chart(data, fit, view.target)
    yield "expectations", rule.expectations_chart(data, fit)


def _headline(view: PolicyView, data: PageData, fit: TaylorResult) -> Headline:
    latest, when = fit.rule(), in_words(fit.sample.index[-1])
    estimate, lower, upper = latest.loc["inflation"]
    odds, policy_rate = (
        words.chance(latest.loc["principle", "estimate"]),
        name_in_words(data, "rate"),
    )
    if math.isnan(estimate):
        sentence = (
            f"In {when} the chance that {policy_rate} moves more than one for one with expected "
            f"{data.name} is {odds}. The size of its response is ill-determined."
        )
    else:
        sentence = (
            f"In {when} {policy_rate} moves, in the long run, by {number(estimate, 1)} points for "
            f"each point of expected {data.name}, 90% range {span(lower, upper)}; the chance that "
            f"the Taylor principle holds is {odds}."
        )
    decades = fit.by_decade()
    compared = [1970, 1980] if {1970, 1980} <= decades.keys() else list(decades)[:2]
    tiles = [_tile(f"Response in the {each}s", decades[each].loc["inflation"]) for each in compared]
    if compared and not math.isnan(rise := decades[compared[-1]].loc["rise", "estimate"]):
        tiles.append(Tile("Chance that it rose", words.chance(rise), "between those decades"))
    tiles.append(_tile("Neutral real rate", latest.loc["neutral"], "%"))
    return Headline(sentence, tiles, fit.notes)


def _tile(label: str, reading: pd.Series, unit: str = "") -> Tile:
    estimate, lower, upper = reading
    if math.isnan(estimate):
        return Tile(label, ILL_DETERMINED, "smoothing is too near 1")
    return Tile(label, number(estimate, 1) + unit, f"90%: {span(lower, upper)}")


def _today(view: PolicyView, ask: Ask) -> Answer:
    fit, data = fitted(view, ask)
    years = years_of(view, fit)
    with blaming("year"):
        chosen = fit.rule(years.value)
    (estimate, lower, upper), step = chosen.loc["today"], chosen.loc["next", "estimate"]
    inflation, gap = fit.expectations().iloc[-1]
    sentence = (
        f"With inflation expected at {rate(inflation)} in {in_words(fit.sample.index[-1])}, the "
        f"rule of {years.value} would take {name_in_words(data, 'rate')} from "
        f"{rate(fit.sample.values[-1])} to "
    )
    if math.isnan(estimate):
        sentence += f"{rate(step)} next {data.unit}; where it would settle is ill-determined."
    else:
        sentence += f"{rate(estimate)} in time, 90% range {span(lower, upper)}."
    tiles = [
        Tile(
            "Its first step",
            rate(step, 2),
            f"next {data.unit}, from {rate(fit.sample.values[-1], 2)}",
        ),
        _tile("Its response to inflation", chosen.loc["inflation"]),
        _tile("Its response to slack", chosen.loc["slack"]),
        Tile("Expected gap now", number(gap, 1), "above 0 is slack"),
    ]
    notes = [_WHOSE_EXPECTATION.format(units=", in log changes" * data.in_logs)]
    if estimate < view.lower_bound or step < view.lower_bound:
        notes.insert(0, words.below_the_bound(view.lower_bound))
    yield "year", years
    yield "today_headline", Headline(sentence, tiles, notes, shortcuts("year", years))
    yield "today", rule.today_chart(data, fit, years.value)
    yield "decades", rule.decade_table(data, fit.by_decade())


PANELS = (
    Panel("overview", _overview, HEADLINE | beside("response", "principle"), live=True),
    Panel("rule", _details, halves("slack_response", "smoothing", "neutral", "expectations")),
    Panel(
        "today",
        _today,
        {"today_headline": "headline", **full("today"), **full("decades")},
        "Another year's rule, today",
        live=True,
    ),
)
