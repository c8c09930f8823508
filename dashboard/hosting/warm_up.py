"""Running things once, so that their kernels are compiled, or loaded, before anyone waits."""

import contextlib
from typing import Any

import pandas as pd

from core.data.basket import BasketRequest, prepare_basket_with
from core.data.finder import Finder
from core.data.joining import POLICY_DEFAULTS
from core.data.library import Library
from core.errors import InputError
from core.evaluation import passes
from core.evaluation.forecast import forecast
from core.models.als import AdaptiveLeastSquares
from core.models.registry import MODELS, names_in_record
from core.models.sticky import StickyResult, simulated_economy
from core.periods import Frequency
from core.runtime import lazy_scipy
from dashboard.export.run import run_page
from dashboard.framework.ask import Ask
from dashboard.framework.backend import Backend
from dashboard.pages import PAGES
from dashboard.pages.shell import OPENING_PAGE

_SERIES = "CPIAUCSL"
_SMALL = {"particles": 500, "runs": 2, "draws": 10}


def first_charts() -> None:
    """One thing compiles at a time, so these few kernels must get in before the particles'."""
    fit = AdaptiveLeastSquares().fit(_inflation("monthly"))
    fit.smoothed()
    fit.simulate(1, draws=1)


def opening_page(backend: Backend) -> None:
    """On the server's own data, so that the first visitor finds its results as well."""
    first_charts()
    # Data that the page refuses is explained there; the server is ready all the same.
    with contextlib.suppress(InputError):
        run_page(OPENING_PAGE, {}, Ask(backend, "warm-up", patient=True))
    lazy_scipy.load_now()


def everything() -> None:
    """The likeliest first: the Briefing needs the pool, and then the models of the record."""
    forecast(_inflation("quarterly").loc["2000":"2019"])
    # The survey's model comes last, since its page needs a download first.
    others = sorted(MODELS, key=lambda name: "surveys" in MODELS[name].inputs)
    for name in dict.fromkeys([*names_in_record(), *others]):
        exercise(name)
    opening_page(backend := Backend(Library(offline=True)))
    # Only a long sample has the surprises that call for the pool's second passes.
    with contextlib.suppress(InputError):
        run_page(PAGES["briefing"], {}, Ask(backend, "warm-up", patient=True))


def exercise(name: str) -> list[Any]:
    """What a registered model answers, on a short sample, to each kind of question."""
    entry = MODELS[name]
    model = entry.model(
        **{key: value for key, value in _SMALL.items() if hasattr(entry.model, key)}
    )
    y = _inflation("quarterly").loc["2000":"2019"]
    ids = {"core": "CPILFESL", **POLICY_DEFAULTS}
    companions = passes.taken_by(
        model, {key: _inflation("quarterly", id) for key, id in ids.items()}
    )
    data = simulated_economy(quarters=80)[0] if "surveys" in entry.inputs else y
    if entry.inputs:
        fit = model.fit(data, **companions)
    else:
        five_years = BasketRequest(end="2003-01")
        fit = prepare_basket_with(Finder(Library(offline=True)), five_years).fit(model)
    if isinstance(fit, StickyResult):
        fit = fit.smooth(draws=4, particles=500)
    answers = [fit.to_dict(), fit.filtered(), fit.smoothed(), fit.predictive()]
    answers += [fit.long_run_path(smoothed=True), fit.simulate(4, draws=100).quantiles()]
    if entry.in_record:
        task = passes.Pass(model, y, companions, y.index[-2], y.index[-2:])
        answers.append(passes.run_pass(passes.averages([4]), 0, task, draws=100).percentiles)
    return answers


def _inflation(frequency: Frequency, id: str = _SERIES) -> pd.Series:
    return Library(offline=True).load(id).inflation(frequency)
