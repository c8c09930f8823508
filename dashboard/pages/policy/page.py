"""How has policy responded to inflation, and how does the economy respond to policy?"""

from dashboard.figures.fan import DRAWS
from dashboard.framework.ask import Ask
from dashboard.framework.page import Page, Recipe
from dashboard.pages.policy import rule, var
from dashboard.pages.policy.view import ROLES, PolicyView
from dashboard.panels import recipes

_READINGS = {
    "response": "inflation",
    "slack_response": "slack",
    "smoothing": "smoothing",
    "neutral": "neutral",
}


def _recipe(view: PolicyView, ask: Ask) -> Recipe:
    (taylor, rule_data), (system, data) = rule.fitted(view, ask), var.fitted(view, ask)
    horizon, date = view.horizon * data.per_year, str(var.dates_of(view, system).value)
    shock, equation = (var.variable_of(system, role) for role in (view.shock, view.equation))
    slack, rate = system.variables[1:]
    lines = [
        rule_data.prepared.as_python(),
        recipes.fit_line("fit", view.rule),
        *(f"{slot} = fit.reading_path({reading!r})" for slot, reading in _READINGS.items()),
        "principle = fit.principle(smoothed=False), fit.principle()",
        "expectations = fit.expectations(), data.companions['rate']",
        "today = fit.reading_path('today'), fit.reading_path('next')",
        f"chosen_rule = fit.rule({rule.years_of(view, taylor).value})",
        "decades = list(fit.by_decade().values())",
        *recipes.data_lines(data),
        recipes.fit_line("var", view.var),
        f"var_next_year = var.next_year(seed={view.seed})",
        recipes.pair_line("long_run", "var.long_run_path"),
        recipes.fan_line("fan", "var", horizon, view, forecast=True),
        f"futures = var.simulate_variables({horizon}, draws={DRAWS}, seed={view.seed})",
        *(
            f"{slot} = futures[{name!r}].quantiles(average=False), data.companions['others']"
            for slot, name in (("slack_fan", slack), ("rate_fan", rate))
        ),
        f"responses = var.impulse_responses({shock!r}, {horizon}, {date!r}, seed={view.seed})",
        ", ".join(f"{role}_impulse" for role in ROLES) + " = responses.values()",
        recipes.pair_line(
            "coefficient",
            "var.coefficient_path",
            f"{var.term_of(view, system)!r}, variable={equation!r}",
        ),
        recipes.pair_line("roots", "var.largest_root"),
        "equations = var.equations(), var.nobs",
        *recipes.percent_lines(data, "long_run", "fan"),
    ]
    commands = [recipes.fit_command(view.rule, rule_data), recipes.fit_command(view.var, data)]
    return Recipe(lines, commands)


PAGE = Page("policy", "Policy", PolicyView, (*rule.PANELS, *var.PANELS), _recipe)
