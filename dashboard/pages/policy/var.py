"""Below the rule: inflation, slack and the policy rate as one system."""

from dataclasses import replace

from core.errors import blaming
from core.models.als.var import VarResult
from core.periods import in_words, parse_period
from dashboard.figures import var
from dashboard.figures.fan import DRAWS, fan_chart
from dashboard.figures.formatting import number, rate, span
from dashboard.figures.paths import latent_pair
from dashboard.framework.ask import Ask
from dashboard.framework.blocks import Action, Estimate, Headline, PeriodSpan, Tile
from dashboard.framework.page import Answer, Panel, beside, full, halves
from dashboard.inputs.page_data import PageData
from dashboard.pages.policy.view import ROLES, PolicyView, name_in_words, shortcuts, var_data
from dashboard.panels.headline import model_headline, past_year_tile, units_note

_PRICE_PUZZLE = (
    "That inflation rises after a higher rate is the price puzzle of small VARs, and need not be "
    "an effect of policy: central banks act on signs of inflation that the VAR does not see."
)


def fitted(view: PolicyView, ask: Ask) -> tuple[VarResult, PageData]:
    """A move of the ratio's slider reuses the maximised likelihood, and only filters again."""
    data = var_data(view, ask)
    with blaming(order="var_order", others="slack"):
        estimated = ask.long(data.prepared.fit, view.estimated_var)
    held = view.var.nsr
    return (estimated if held is None else estimated.with_nsr(held)), data


def variable_of(fit: VarResult, role: str) -> str:
    return fit.variables[list(ROLES).index(role)]


def term_of(view: PolicyView, fit: VarResult) -> str:
    if view.term == "intercept":
        return view.term
    return f"{variable_of(fit, view.term)} lag {min(view.lag, view.var_order)}"


def dates_of(view: PolicyView, fit: VarResult) -> PeriodSpan:
    """Those that have coefficients, and the one chosen among them."""
    first, last = fit.coefficients(fit.variables[-1], smoothed=True).dropna().index[[0, -1]]
    wanted = parse_period(view.date, fit.sample.frequency, "start") if view.date else last
    return PeriodSpan(first, last, min(max(wanted, first), last))


def _names(data: PageData) -> dict[str, str]:
    return {"inflation": data.name} | {
        role: name_in_words(data, role) for role in ("slack", "rate")
    }


def _overview(view: PolicyView, ask: Ask) -> Answer:
    fit, data = fitted(view, ask)
    if not view.own_nsr:
        system = fit.equations().iloc[0]
        yield "var_nsr", Estimate(system.nsr_estimate, (system.nsr_lower, system.nsr_upper))
    yield "var_headline", _headline(view, data, fit)
    horizon, names = view.horizon * data.per_year, _names(data)
    futures = fit.simulate_variables(horizon, draws=DRAWS, seed=view.seed)
    fan = fan_chart(data, fit, futures["inflation"], view.fan, expected=fit.forecast(horizon))
    yield "fan", var.with_verdict(fan, fit)
    for role in ("slack", "rate"):
        variable = variable_of(fit, role)
        past = data.prepared.companions["others"][variable]
        yield f"{role}_fan", var.variable_fan(data, fit, names[role], past, futures[variable])


def _headline(view: PolicyView, data: PageData, fit: VarResult) -> Headline:
    when = in_words(fit.sample.index[-1])
    sentence = (
        f"In {when} the VAR's forecast of {data.name} is not to be trusted: many of its simulated "
        "paths explode."
    )
    if not fit.fans_explode:
        year = fit.next_year(seed=view.seed)
        median, low, high = (data.shown(each) for each in (year.median, year.q05, year.q95))
        sentence = (
            f"The VAR puts {data.name} at {rate(median)} over the year after {when}, 90% range "
            f"{span(low, high)}."
        )
    long_run = data.shown(fit.long_run_path().iloc[-1])
    tiles = [
        past_year_tile(data),
        Tile("Long run", *var.long_run_words(fit, long_run, data.shown(data.yearly))),
        Tile("Largest root", number(fit.largest_root().iloc[-1], 3), "explosive from 1"),
    ]
    offer = [Action("Treat the pandemic as missing", {"skip_pandemic": "1"})]
    offer *= len(fit.exploded_since_pandemic) > 0 and not view.skip_pandemic
    headline = model_headline(view, data, fit, sentence, tiles, offer, leads=False)
    units, switch = units_note(data)
    return replace(
        headline, units=units, units_switch=switch, warns=headline.warns or fit.fans_explode
    )


def _impulses(view: PolicyView, ask: Ask) -> Answer:
    fit, data = fitted(view, ask)
    dates, names = dates_of(view, fit), _names(data)
    horizon, shock = view.horizon * data.per_year, variable_of(fit, view.shock)
    responses = fit.impulse_responses(shock, horizon, dates.value, seed=view.seed)
    root = fit.largest_root_at(dates.value)
    estimate, lower, upper = responses["inflation"].loc[data.per_year]
    sentence = (
        f"In {in_words(dates.value)} an unexpected point more of {names[view.shock]} moves "
        f"{data.name} a year later by {number(estimate, 1)} points, 90% range {span(lower, upper)}."
    )
    is_puzzling = view.shock == "rate" and estimate > 0 and root < 1
    if root >= 1:
        sentence = f"In {in_words(dates.value)} the VAR is explosive, so no shock dies out."
    yield "date", dates
    notes = [_PRICE_PUZZLE] if is_puzzling else []
    yield "impulse_headline", Headline(sentence, (), notes, shortcuts("date", dates))
    for role, response in zip(ROLES, responses.values(), strict=True):
        chart = var.impulse_chart(data, names[role], names[view.shock], dates.value, response, root)
        yield f"{role}_impulse", chart


def _equations(view: PolicyView, ask: Ask) -> Answer:
    fit, data = fitted(view, ask)
    names, term, variable = _names(data), term_of(view, fit), variable_of(fit, view.equation)
    paths = (fit.coefficient_path(term, variable=variable, smoothed=s) for s in (False, True))
    title = f"The equation for {names[view.equation]}: {term}"
    yield "long_run", var.long_run_chart(data, fit)
    yield "roots", var.roots_chart(data, fit)
    yield "coefficient", latent_pair(title, "coefficient", data, *paths)
    yield "equations", var.equation_table(data, fit, list(ROLES.values()))


PANELS = (
    Panel(
        "var",
        _overview,
        {"var_headline": "headline", **full("fan"), **halves("slack_fan", "rate_fan")},
        "The three together: a VAR",
        live=True,
    ),
    Panel(
        "impulses",
        _impulses,
        {"impulse_headline": "headline", **{f"{role}_impulse": "third" for role in ROLES}},
        "What follows a shock",
        live=True,
    ),
    Panel(
        "equations",
        _equations,
        beside("long_run", "roots") | halves("coefficient", "equations"),
        "Inside the VAR",
    ),
)
