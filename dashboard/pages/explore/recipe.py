"""The lines that reproduce the Explore page."""

from dashboard.figures import diagnostics, nsr
from dashboard.figures.als import coefficient_name
from dashboard.figures.fan import fan_line
from dashboard.framework.ask import Ask
from dashboard.inputs.inflation import chosen_inflation
from dashboard.pages.explore import fits, robust
from dashboard.pages.explore.details import highest_order, shown_coefficient
from dashboard.pages.explore.view import ExploreView
from dashboard.panels import recipes
from dashboard.panels.posterior import posterior_lines
from dashboard.panels.trend import trend_lines


def recipe(view: ExploreView, ask: Ask) -> recipes.Recipe:
    horizon = view.horizon * chosen_inflation(view, ask).per_year
    name = repr(coefficient_name(shown_coefficient(view)))
    model = view.als if view.gaussian else view.als_sv
    lines = [
        *recipes.inflation_lines(view, ask),
        recipes.fit_line("fit", model, view),
        "long_run = fit.long_run_path()",
        "paths = fit.filtered(), fit.smoothed()"
        if view.paths == "next"
        else recipes.pair_line("paths", "fit.long_run_path"),
        fan_line("fan", "fit", horizon, view.fan, view.seed, **view.switches),
        recipes.pair_line("coefficient", "fit.coefficient_path", name),
        *(_gaussian_lines(name) if view.gaussian else _changing_lines(view)),
        f"orders = core.AdaptiveLeastSquares().compare_orders(y, {highest_order(view)}, "
        f"start={view.start!r})",
        *diagnostics.diagnostic_lines("fit"),
        recipes.fit_line("particle_fit", view.muc, view),
        *trend_lines("particle_fit", view, horizon),
        *robust.recipe_lines(view, horizon),
    ]
    commands = [
        recipes.fit_command("als" if view.gaussian else "als-sv", model, view),
        recipes.fit_command("muc", view.muc, view),
    ]
    if view.robust:
        commands.append(["fit", "robust-level", *recipes.series_flags(view)])
    return recipes.Recipe(lines, commands)


def _gaussian_lines(name: str) -> list[str]:
    return [
        f"profile = fit.profile({recipes.log_grid(nsr.GRID)}) - fit.with_nsr(None).loglik",
        f"z = fit.z_statistics()[{name}], fit.z_statistics(smoothed=True)[{name}]",
        "memory = fit.effective_size",
    ]


def _changing_lines(view: ExploreView) -> list[str]:
    grid = recipes.log_grid(fits.SV_PROFILE_GRID)
    return [
        recipes.fit_line("rough_fit", fits.sv_profile_model(view), view),
        f"profile = rough_fit.profile({grid}, replications={fits.SV_PROFILE_RUNS})",
        recipes.pair_line("volatility", "fit.volatility"),
        recipes.pair_line("outliers", "fit.outlier_probability"),
        *posterior_lines(view, view.als_sv_to_sample),
    ]
