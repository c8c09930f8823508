"""The lines that reproduce the Explore page."""

from dashboard import recipes
from dashboard.ask import Ask
from dashboard.figures import diagnostics, nsr
from dashboard.figures.als import coefficient_name
from dashboard.figures.fan import DRAWS
from dashboard.inflation import chosen_inflation
from dashboard.pages.explore.details import highest_order, shown_coefficient
from dashboard.pages.explore.view import ExploreView


def recipe(view: ExploreView, ask: Ask) -> recipes.Recipe:
    horizon = view.horizon * chosen_inflation(view, ask).per_year
    draws = f"{horizon}, draws={DRAWS}, seed={view.seed}"
    quantiles = f"quantiles(average={view.fan == 'average'})"
    name = repr(coefficient_name(shown_coefficient(view)))
    lines = [
        *recipes.inflation_lines(view, ask),
        recipes.fit_line("fit", view.als, view),
        "long_run = fit.long_run_path()",
        f"profile = fit.profile({nsr.GRID_EXPRESSION}) - fit.with_nsr(None).loglik",
        "paths = fit.filtered(), fit.smoothed()"
        if view.paths == "next"
        else "paths = long_run, fit.long_run_path(smoothed=True)",
        f"fan = fit.simulate({draws}, {recipes.arguments(**view.switches)}).{quantiles}",
        f"coefficient = fit.coefficient_path({name}), fit.coefficient_path({name}, smoothed=True)",
        f"z = fit.z_statistics()[{name}], fit.z_statistics(smoothed=True)[{name}]",
        "memory = fit.effective_size",
        f"orders = core.AdaptiveLeastSquares().compare_orders(y, {highest_order(view)}, "
        f"start={view.start!r})",
        *diagnostics.diagnostic_lines("fit"),
        recipes.fit_line("particle_fit", view.muc, view),
        "trend = particle_fit.filtered(), particle_fit.smoothed()",
        f"trend_fan = particle_fit.simulate({draws}).{quantiles}",
        *(
            f"{kind} = [particle_fit.volatility({kind!r}, smoothed=s) for s in (False, True)]"
            for kind in ("permanent", "transitory")
        ),
    ]
    commands = [
        recipes.fit_command("als", view.als, view),
        recipes.fit_command("muc", view.muc, view),
    ]
    return recipes.Recipe(lines, commands)
