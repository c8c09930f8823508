"""The fits behind the Explore page, arranged so that a slider recomputes as little as it can."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from core.errors import blaming
from core.models.als import AdaptiveLeastSquares, AlsResult
from core.models.als_sv import AdaptiveLeastSquaresSV, AlsSvResult
from core.models.shared.particle.model import FEWEST_PARTICLES
from dashboard.framework.ask import Ask
from dashboard.inputs.joined import chosen_regressor
from dashboard.inputs.page_data import PageData, chosen_data
from dashboard.pages.explore.view import REGRESSOR_SETTINGS, ExploreView

Fit = AlsResult | AlsSvResult

SV_PROFILE_GRID = np.geomspace(1, 1000, 19)
SV_PROFILE_RUNS = 4
# A profile takes dozens of runs, so it uses no more particles than this.
_SV_PROFILE_PARTICLES = 2000


def fit_data(view: ExploreView, ask: Ask) -> PageData:
    """With any regressors. The page's other models take `chosen_data`, which has none."""
    if not view.has_regressors:
        return chosen_data(view, ask)
    regressors = []
    for picker, settings in REGRESSOR_SETTINGS.items():
        if name := getattr(view, picker):
            transform, lags, path = (getattr(view, setting) for setting in settings)
            whole = [int(lag) if lag % 1 == 0 else lag for lag in lags]
            with blaming(lags=settings[1], path=settings[2]):
                options = {"transform": transform, "lags": whole, "path": path}
                regressors.append(chosen_regressor(name, picker, ask, **options))
    with blaming(regressors="regressor"):
        return chosen_data(view, ask, regressors=regressors)


def estimated_als(view: ExploreView, data: PageData, ask: Ask) -> AlsResult:
    model = AdaptiveLeastSquares(view.order)
    if not data.prepared.request.regressors:
        return ask.quick(model.fit, data.y, start=view.start)
    with blaming(regressors="regressor"):
        return ask.quick(data.prepared.fit, model)


def gaussian_fit(view: ExploreView, data: PageData, ask: Ask) -> AlsResult:
    """A move of the NSR slider reuses the maximised likelihood, and only filters again."""
    estimated = estimated_als(view, data, ask)
    return estimated if view.nsr is None else estimated.with_nsr(view.nsr)


def chosen_fit(view: ExploreView, data: PageData, ask: Ask) -> Fit:
    if view.gaussian:
        return gaussian_fit(view, data, ask)
    nsr = view.nsr or ask.long(_estimate_nsr, _search_model(view), data.y, view.start)
    return ask.long(replace(view.als_sv, nsr=nsr).fit, data.y, start=view.start)


def estimated_sv_nsr(view: ExploreView, data: PageData, ask: Ask) -> float | None:
    return ask.in_background(_estimate_nsr, _search_model(view), data.y, view.start)


def _search_model(view: ExploreView) -> AdaptiveLeastSquaresSV:
    # The search has its own number of particles, so one search serves every particle count.
    return replace(view.als_sv, nsr=None, particles=FEWEST_PARTICLES)


def _estimate_nsr(model: AdaptiveLeastSquaresSV, y: pd.Series, start: str | None) -> float:
    return model.fit(y, start=start).nsr


def sv_profile_model(view: ExploreView) -> AdaptiveLeastSquaresSV:
    return replace(view.als_sv, nsr=20.0, particles=min(view.particles, _SV_PROFILE_PARTICLES))


def sv_profile(model: AdaptiveLeastSquaresSV, y: pd.Series, start: str | None) -> pd.DataFrame:
    return model.fit(y, start=start).profile(SV_PROFILE_GRID, replications=SV_PROFILE_RUNS)


@dataclass(frozen=True, eq=False)
class SmoothedSv:
    long_run: pd.DataFrame
    next_period: pd.DataFrame
    coefficients: list[pd.DataFrame]
    volatility: pd.DataFrame
    outliers: pd.Series


def smoothed_sv(fit: AlsSvResult) -> SmoothedSv:
    return SmoothedSv(
        fit.long_run_path(smoothed=True),
        fit.smoothed(),
        [fit.coefficient_path(name, smoothed=True) for name in fit.coefficients().columns],
        fit.volatility(smoothed=True),
        fit.outlier_probability(smoothed=True),
    )
