"""The lines that reproduce the Explore page."""

from core.models.robust_level import RobustLevel
from dashboard.figures import nsr
from dashboard.figures.als import coefficient_name
from dashboard.framework.ask import Ask
from dashboard.framework.page import Recipe
from dashboard.inputs.page_data import chosen_data
from dashboard.pages.explore import comparisons, fits, regressors, robust
from dashboard.pages.explore.details import highest_order, shown_coefficient
from dashboard.pages.explore.view import ExploreView
from dashboard.panels import diagnostics, recipes
from dashboard.panels.posterior import posterior_lines
from dashboard.panels.trend import trend_lines

_ORDER_RATES = ["next", "year_average", "year_ahead", "long_run"]
_RATES = ("long_run", "paths", "fan", "trend", "trend_fan", "next_year")


def recipe(view: ExploreView, ask: Ask) -> Recipe:
    data = chosen_data(view, ask)
    own, fit_line = fits.fit_data(view, ask), recipes.fit_line("fit", view.model)
    horizon = view.horizon * data.per_year
    name = repr(coefficient_name(shown_coefficient(view)))
    lines = [
        *([own.prepared.as_python(), fit_line] if view.has_regressors else []),
        *recipes.data_lines(data),
        *([] if view.has_regressors else [fit_line]),
        *regressors.recipe_lines(view, ask),
        f"next_year = fit.next_year(seed={view.seed}).median",
        "paths = fit.filtered(), fit.smoothed()"
        if view.paths == "next"
        else recipes.pair_line("paths", "fit.long_run_path"),
        recipes.fan_line("fan", "fit", horizon, view, forecast=True, **view.switches),
        recipes.pair_line("coefficient", "fit.coefficient_path", name),
        *(_gaussian_lines(name) if view.gaussian else _changing_lines(view)),
        f"orders = core.AdaptiveLeastSquares().compare_orders(data.y, {highest_order(view)}, "
        f"start={view.start!r})",
        *diagnostics.diagnostic_lines("fit"),
        recipes.fit_line("particle_fit", view.muc),
        *trend_lines("particle_fit", view, horizon),
        *robust.recipe_lines(view, horizon),
        "long_run = [fit.long_run_path(), trend[0]" + ", robust[0]" * view.robust + "]",
        *recipes.percent_lines(data, *_RATES, *robust.RATES * view.robust),
        *comparisons.recipe_lines(view, data, ask),
    ]
    lines += [f"orders[{_ORDER_RATES}] = percent(orders[{_ORDER_RATES}])"] * data.as_percent
    others = [
        recipes.fit_command(each, data) for each in (view.muc, *[RobustLevel()] * view.robust)
    ]
    return Recipe(lines, [recipes.fit_command(view.model, own), *others])


def _gaussian_lines(name: str) -> list[str]:
    return [
        f"grids = {recipes.log_grid(nsr.GRID)}, [fit.nsr, fit.nsr_estimate, np.inf]",
        "profile = [fit.profile(grid) - fit.with_nsr(None).loglik for grid in grids]",
        f"z = fit.z_statistics()[{name}], fit.z_statistics(smoothed=True)[{name}]",
        "memory = fit.effective_size",
    ]


def _changing_lines(view: ExploreView) -> list[str]:
    grid = recipes.log_grid(fits.SV_PROFILE_GRID)
    return [
        recipes.fit_line("rough_fit", fits.sv_profile_model(view)),
        f"profile = rough_fit.profile({grid}, replications={fits.SV_PROFILE_RUNS}), fit.loglik",
        recipes.pair_line("volatility", "fit.volatility"),
        recipes.pair_line("outliers", "fit.outlier_probability"),
        *posterior_lines(view, view.als_sv_to_sample),
    ]
