"""What can be laid over the main charts: other trends, expectations, and a pinned run."""

import contextlib
from collections.abc import Callable
from dataclasses import dataclass, replace
from urllib.parse import parse_qsl, urlencode

import pandas as pd

from core.data.catalogue import ENTRIES
from core.errors import InputError
from core.source_code import expression
from dashboard.figures import nsr, theme
from dashboard.figures.fan import DRAWS
from dashboard.figures.plot import Plot
from dashboard.framework.ask import Ask, NotYet
from dashboard.framework.blocks import Action
from dashboard.inputs.finder import PageFinder
from dashboard.inputs.page_data import PageData
from dashboard.inputs.series_view import SAMPLE_SETTINGS
from dashboard.pages.explore.fits import chosen_fit, fit_data
from dashboard.pages.explore.robust import robust_trend
from dashboard.pages.explore.view import OVERLAYS, REGRESSOR_SETTINGS, ExploreView
from dashboard.panels import recipes
from dashboard.panels.trend import filtered_trend

_DEFINE_A_RUN = (
    *SAMPLE_SETTINGS,
    *(name for picker, others in REGRESSOR_SETTINGS.items() for name in (picker, *others)),
    *("errors", "order", "nsr", "particles", "theta_sigma", "nu", "uncertainty", "seed"),
    *("tails", "alpha"),
)
_USUAL = ExploreView().settings()
_COLOURS = dict(zip(OVERLAYS, (theme.SKY, theme.GOLD, theme.MUTED, theme.INK), strict=True))


@dataclass(frozen=True, eq=False)
class Pinned:
    view: ExploreView
    data: PageData
    description: str
    long_run: pd.Series
    fan: Callable[[], pd.DataFrame]


def pin_actions(view: ExploreView) -> list[Action]:
    now = view.settings()
    run = urlencode({n: now[n] for n in _DEFINE_A_RUN if now[n] != _USUAL[n]}, safe=":,")
    actions = [Action("Pin this run", {"pinned": run})] if run != view.pinned else []
    return actions + ([Action("Unpin", {"pinned": ""})] if view.pinned else [])


def pinned_run(view: ExploreView, data: PageData, ask: Ask, remarks: list[str]) -> Pinned | None:
    """None until it is ready. One that cannot be had costs a remark, never the page."""
    if not view.pinned:
        return None
    try:
        pinned = ExploreView.parse(dict(parse_qsl(view.pinned)))
        its_data = fit_data(pinned, ask)
        fit = chosen_fit(pinned, its_data, ask)
    except NotYet:
        return None
    except InputError as error:
        remarks.append(f"The pinned run is left out. {error}")
        return None

    def fan() -> pd.DataFrame:
        horizon = view.horizon * its_data.per_year
        futures = fit.simulate(horizon, draws=DRAWS, seed=pinned.seed, **pinned.switches)
        return _at_frequency_of(data, futures.quantiles(average=view.fan == "average"))

    sample = " to ".join(map(str, fit.sample.index[[0, -1]]))
    sample += "".join(f", with {name}" for name in its_data.prepared.companions.get("exog", ()))
    return Pinned(
        pinned,
        its_data,
        f"{its_data.name}, {pinned.model_name}, NSR {nsr.ratio(fit.nsr)}, {sample}",
        _at_frequency_of(data, fit.long_run_path()["estimate"]),
        fan,
    )


def _at_frequency_of(data: PageData, values: pd.Series | pd.DataFrame) -> pd.Series | pd.DataFrame:
    own, target = values.index.freq, data.y.index.freq
    index = pd.period_range(
        values.index[0].asfreq(target, "start"), values.index[-1].asfreq(target)
    )
    return values.reindex(index.asfreq(own, "end")).set_axis(index)


def draw_others(
    plot: Plot,
    view: ExploreView,
    data: PageData,
    ask: Ask,
    index: pd.PeriodIndex,
    remarks: list[str],
) -> None:
    trend = ask.attribute_in_background("path", filtered_trend, view.muc, data.y, view.start)
    plot.path("Particle trend", trend, theme.PARTICLE, banded=False)
    if view.robust:
        robust = ask.attribute_in_background("filtered", robust_trend, data.y, view.start)
        plot.path("Outlier-proof trend", robust, theme.BROWN, banded=False)
    for id in view.compare:
        title = ENTRIES[id].title
        try:
            series = PageFinder(ask, "compare").series_in_background(id)
            if series is not None:
                values = ask.quick(series.inflation, data.frequency).reindex(index)
                plot.line(title, data.drawn_as_given(values), _COLOURS[id], width=1.4)
                remarks.append(f"{ENTRIES[id].name}: {series.source}.")
        except InputError as error:
            remarks.append(f"{title} is left out. {error}")


def recipe_lines(view: ExploreView, data: PageData, ask: Ask) -> list[str]:
    """They add to the charts' variables, and come last since a pinned run has its own `data`."""
    lines = []
    for id in view.compare:
        with contextlib.suppress(InputError):
            series = expression(PageFinder(ask).series(id))
            lines.append(f"long_run.append({series}.inflation({data.frequency!r}))")
    if pinned := pinned_run(view, data, ask, []):
        horizon, its = view.horizon * pinned.data.per_year, replace(pinned.view, fan=view.fan)
        lines += [pinned.data.prepared.as_python(), recipes.fit_line("pinned", its.model)]
        lines += [recipes.fan_line("pinned_fan", "pinned", horizon, its, **its.switches)]
        shown = "percent" * data.as_percent
        lines += [
            f"long_run.append({shown}(pinned.long_run_path()))",
            f"fan += {shown}(pinned_fan)",
        ]
    return lines
