"""Running things once, so that their kernels are compiled, or loaded, before anyone waits."""

from typing import Any

import pandas as pd

from core.data.library import Library
from core.evaluation.forecasters import paths_after
from core.models.als import AdaptiveLeastSquares
from core.models.registry import MODELS
from core.models.sticky import StickyResult, simulated_economy
from core.periods import Frequency
from core.runtime.jobs import JobQueue
from dashboard.export.run import run_page
from dashboard.framework.ask import Ask
from dashboard.framework.backend import Backend
from dashboard.pages import PAGES

_SERIES = "CPIAUCSL"
_SMALL = {"particles": 500, "runs": 2}


def first_charts() -> None:
    """One thing compiles at a time, so these few kernels must get in before the particles'."""
    fit = AdaptiveLeastSquares().fit(_inflation("monthly"))
    fit.smoothed()
    fit.simulate(1, draws=1)


def opening_page(jobs: JobQueue) -> None:
    first_charts()
    page = next(iter(PAGES.values()))
    ask = Ask(Backend(Library(offline=True), jobs), "warm-up", patient=True)
    run_page(page, {"series": _SERIES}, ask)


def everything() -> None:
    opening_page(JobQueue())
    for name in MODELS:
        exercise(name)


def exercise(name: str) -> list[Any]:
    """What a registered model answers, on a short sample, to each kind of question."""
    entry = MODELS[name]
    model = entry.model(
        **{key: value for key, value in _SMALL.items() if hasattr(entry.model, key)}
    )
    y = _inflation("quarterly").loc["2000":"2019"]
    fit = model.fit(simulated_economy(quarters=80)[0] if "surveys" in entry.inputs else y)
    if isinstance(fit, StickyResult):
        fit = fit.smooth(draws=4, particles=500)
    answers = [fit.to_dict(), fit.filtered(), fit.smoothed(), fit.predictive()]
    answers += [fit.long_run_path(smoothed=True), fit.simulate(4, draws=100).quantiles()]
    if entry.in_record:
        answers.append(paths_after(model, y, y.index[-2:], 4, 100, 0))
    return answers


def _inflation(frequency: Frequency) -> pd.Series:
    return Library(offline=True).load(_SERIES).inflation(frequency)
