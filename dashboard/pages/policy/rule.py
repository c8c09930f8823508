"""The top of the page: the policy rule through time, and what a past year's would set today."""

import math

import pandas as pd

from core.errors import blaming
from core.models.als.taylor import TaylorResult
from core.periods import in_words, parse_period
from dashboard.figures import nsr, rule
from dashboard.figures.formatting import number, rate, span
from dashboard.figures.rule import ILL_DETERMINED, chance
from dashboard.framework.ask import Ask
from dashboard.framework.blocks import Action, Estimate, Headline, PeriodSpan, Tile
from dashboard.framework.page import HEADLINE, Answer, Panel, beside, halves
from dashboard.inputs.page_data import PageData
from dashboard.pages.policy.view import PolicyView, name_in_words, rule_data

# Volcker's rule is the one that users ask about first.
_USUAL_YEAR = pd.Period("1985", "Y")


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
    smoothing, odds = (
        latest.loc["smoothing", "estimate"],
        chance(latest.loc["principle", "estimate"]),
    )
    policy_rate = name_in_words(data, "rate")
    if math.isnan(estimate):
        cause = "too near 1" if smoothing < 1 else "not below 1"
        sentence = (
            f"In {when} the chance that {policy_rate} responds more than one for one to "
            f"{data.name} is {odds}; how much it responds is ill-determined, as its smoothing "
            f"({number(smoothing, 3)}) is {cause}."
        )
    else:
        sentence = (
            f"In {when} {policy_rate} moves, in the long run, by {number(estimate, 1)} points for "
            f"each point of expected {data.name}, 90% range {span(lower, upper)}; the chance that "
            f"this exceeds 1 is {odds}."
        )
    decades = fit.by_decade()
    compared = [1970, 1980] if {1970, 1980} <= decades.keys() else list(decades)[:2]
    interval = " to ".join(map(nsr.ratio, fit.nsr_ci))
    tiles = [
        *(_tile(f"Response in the {each}s", decades[each].loc["inflation"]) for each in compared),
        _tile("Neutral real rate", latest.loc["neutral"], "%"),
        Tile("Estimated NSR", nsr.ratio(fit.nsr_estimate), f"95%: {interval}"),
    ]
    return Headline(sentence, tiles, fit.notes)


def _tile(label: str, reading: pd.Series, unit: str = "") -> Tile:
    estimate, lower, upper = reading
    if math.isnan(estimate):
        return Tile(label, ILL_DETERMINED, "smoothing is too near 1")
    return Tile(label, number(estimate, 1 if unit else 2) + unit, f"90%: {span(lower, upper)}")


def _today(view: PolicyView, ask: Ask) -> Answer:
    fit, data = fitted(view, ask)
    years = years_of(view, fit)
    with blaming("year"):
        chosen = fit.rule(years.value)
    (estimate, lower, upper), step = chosen.loc["today"], chosen.loc["next", "estimate"]
    inflation, gap = fit.expectations().iloc[-1]
    sentence = (
        f"On the expectations of {in_words(fit.sample.index[-1])}, the rule of {years.value} would "
        f"take {name_in_words(data, 'rate')} from {rate(fit.sample.values[-1])} to "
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
        _tile(f"Response in {years.value}", chosen.loc["inflation"]),
        Tile("Expected inflation", rate(inflation), "a log change" * data.in_logs),
        Tile("Expected gap", number(gap, 1), "above 0 is slack"),
    ]
    yield "year", years
    yield "today_headline", Headline(sentence, tiles)
    yield "today", rule.today_chart(data, fit, years.value)
    yield "decades", rule.decade_table(data, fit.by_decade())


PANELS = (
    Panel("overview", _overview, HEADLINE | beside("response", "principle"), live=True),
    Panel("rule", _details, halves("slack_response", "smoothing", "neutral", "expectations")),
    Panel(
        "today",
        _today,
        {"today_headline": "headline", **halves("today", "decades")},
        "Another year's rule, today",
        live=True,
    ),
)
