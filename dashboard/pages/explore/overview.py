"""The top of the page: the answer, and the four charts that follow the sliders."""

from dataclasses import replace

import pandas as pd

from core.models.als import AlsResult
from core.models.als_sv import AlsSvResult
from core.result import doubts_of
from dashboard.figures import nsr, theme
from dashboard.figures.fan import DRAWS, fan_chart
from dashboard.figures.formatting import latest_sentence, number, rate
from dashboard.figures.paths import filter_and_smoother, inflation_plot, long_run_chart
from dashboard.framework.ask import Ask
from dashboard.framework.blocks import Chart, Estimate, Headline, Tile, choices
from dashboard.framework.page import HEADLINE, Answer, Panel, beside
from dashboard.inputs.page_data import PageData, chosen_data
from dashboard.pages.explore import comparisons, fits
from dashboard.pages.explore.robust import robust_trend
from dashboard.pages.explore.view import ExploreView
from dashboard.panels.controls import PATHS
from dashboard.panels.headline import model_headline, next_year_tile, past_year_tile
from dashboard.panels.monte_carlo import MonteCarlo, monte_carlo_so_far


def _overview(view: ExploreView, ask: Ask) -> Answer:
    data = fits.fit_data(view, ask)
    fit = fits.chosen_fit(view, data, ask)
    long_run = fit.long_run_path()
    remarks: list[str] = []
    pinned = comparisons.pinned_run(view, data, ask, remarks)
    yield "headline", _headline(view, data, fit, long_run, ask)
    yield "long_run", _long_run_chart(view, data, ask, long_run, pinned, remarks)
    if isinstance(fit, AlsResult):
        estimated = fits.estimated_als(view, data, ask)
        curve = ask.quick(estimated.profile, nsr.GRID)
        yield "nsr", Estimate(fit.nsr_estimate, fit.nsr_ci)
        yield "profile", nsr.profile_chart(data, fit, estimated, curve)
    else:
        yield from _noisy_profile(view, data, ask, fit)


def _outlook(view: ExploreView, ask: Ask) -> Answer:
    data = fits.fit_data(view, ask)
    fit = fits.chosen_fit(view, data, ask)
    yield "paths", _paths_chart(view, data, ask, fit)
    horizon = view.horizon * data.per_year
    futures = fit.simulate(horizon, draws=DRAWS, seed=view.seed, **view.switches)
    pinned = comparisons.pinned_run(view, data, ask, [])
    others = {"expected": fit.forecast(horizon), "pinned": pinned and pinned.fan()}
    chart = fan_chart(data, fit, futures, view.fan, **others)
    assumed = data.prepared.assumptions
    yield "fan", replace(chart, footnote=" ".join([chart.footnote, *assumed])) if assumed else chart


def _noisy_profile(view: ExploreView, data: PageData, ask: Ask, fit: AlsSvResult) -> Answer:
    if view.theta_sigma is None:
        yield "theta_sigma", Estimate(fit.params["theta_sigma"])
    if view.tails == "stable" and view.alpha is None:
        yield "alpha", Estimate(fit.params["alpha"])
    model = fits.sv_profile_model(view)
    estimate = fits.estimated_sv_nsr(view, data, ask)
    profile = ask.in_background(fits.sv_profile, model, data.y, view.start)
    if estimate is not None:
        yield "nsr", Estimate(estimate, None if profile is None else nsr.rough_interval(profile))
    if estimate is not None and profile is not None:
        yield "profile", nsr.noisy_profile_chart(data, fit, estimate, profile, model.particles)


def _headline(
    view: ExploreView, data: PageData, fit: fits.Fit, long_run: pd.DataFrame, ask: Ask
) -> Headline:
    errors = MonteCarlo(0, 0, 0) if view.gaussian else monte_carlo_so_far(fit, ask)
    tiles = [past_year_tile(data), next_year_tile(data, fit, view.seed, errors.year_average)]
    if isinstance(fit, AlsResult):
        lower, upper = map(nsr.ratio, fit.nsr_ci)
        size = fit.effective_size.to_numpy()[-1]
        memory = f"{number(size, 0)} {data.unit}s"
        tiles += [
            Tile("Estimated NSR", nsr.ratio(fit.nsr_estimate), f"95%: {lower} to {upper}"),
            Tile("Memory", memory, f"gain {number(1 / size, 3)}"),
        ]
    else:
        how = "estimated" if view.nsr is None else "held at this value"
        tiles += [Tile("NSR", nsr.ratio(fit.nsr), how), *errors.tiles(data, fit)]
    if view.robust and doubts_of(fit).forecast:
        y = chosen_data(view, ask).y
        trend = ask.attribute_in_background("filtered", robust_trend, y, view.start)
        value = "…" if trend is None else rate(data.shown(trend["estimate"].iloc[-1]))
        tiles.insert(2, Tile("Outlier-proof trend", value, "a model that copes"))
    digits = 1 if view.gaussian else errors.long_run_digits(data, fit)
    subject = f"Long-run {data.name}" + ", given the regressors," * view.has_regressors
    sentence = latest_sentence(subject, data.shown(long_run), digits)
    return model_headline(view, data, fit, sentence, tiles, notes=errors.notes)


def _long_run_chart(
    view: ExploreView,
    data: PageData,
    ask: Ask,
    long_run: pd.DataFrame,
    pinned: comparisons.Pinned | None,
    remarks: list[str],
) -> Chart:
    plot = inflation_plot(data, long_run.index)
    comparisons.draw_others(plot, view, chosen_data(view, ask), ask, long_run.index, remarks)
    if pinned is not None:
        plot.line("Pinned", pinned.long_run.reindex(long_run.index), theme.PURPLE)
        remarks.insert(0, f"Pinned: {pinned.description}.")
    actions = comparisons.pin_actions(view)
    return long_run_chart(plot, data, view.model_name, long_run, remarks, actions)


def _paths_chart(view: ExploreView, data: PageData, ask: Ask, fit: fits.Fit) -> Chart:
    next_period = view.paths == "next"
    if isinstance(fit, AlsResult):
        smoothed = fit.smoothed() if next_period else fit.long_run_path(smoothed=True)
    else:
        ready = ask.in_background(fits.smoothed_sv, fit)
        smoothed = ready and (ready.next_period if next_period else ready.long_run)
    what = f"inflation expected for the next {data.unit}" if next_period else "long-run inflation"
    return filter_and_smoother(
        f"Filter against smoother: {what}",
        data,
        fit.filtered() if next_period else fit.long_run_path(),
        smoothed,
        choices("paths", PATHS.options, view.paths),
    )


# Two panels, so that the browser draws the first while the server computes the second.
PANELS = (
    Panel("overview", _overview, HEADLINE | beside("long_run", "profile"), live=True),
    Panel("outlook", _outlook, beside("paths", "fan"), live=True),
)
