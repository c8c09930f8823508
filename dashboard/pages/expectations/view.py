"""The Expectations page's settings, and the comparison that they ask for."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from core import periods
from core.data.expectations import HORIZONS, ExpectationMeasure, own_measure
from core.errors import blaming
from core.evaluation.expectations.run import expectations_with
from core.evaluation.expectations.study import Expectations
from dashboard.figures.expectations import with_other_prices
from dashboard.framework.ask import Ask
from dashboard.framework.controls import (
    Choice,
    Control,
    Numbers,
    PeriodSlider,
    SeriesPicker,
    Switch,
    Ticks,
)
from dashboard.inputs.finder import UPLOAD_PREFIX, PageFinder
from dashboard.inputs.page_data import PageData, chosen_data, in_percent
from dashboard.inputs.series_view import SeriesView
from dashboard.panels.controls import SEED

_GROUPS = {
    "professionals": "Professionals",
    "households": "Households",
    "markets": "Markets",
    "models": "The Cleveland Fed's model",
}
_NONE, _COMPARE, _OWN = "none", "Comparison", "Your own measures"


def _if_chosen(number: int) -> dict[str, tuple[str, ...]]:
    return {f"own{number}": (UPLOAD_PREFIX,)} if number else {}


def _upload(number: int) -> Any:
    label = "Another measure" if number > 1 else "Measure"
    help = "Upload it on the Data page, as expectations." * (number == 1)
    only_if = _if_chosen(number - 1)
    return SeriesPicker(label, help, options={_NONE: "None"}, group=_OWN, only_if=only_if)


def _horizon(number: int) -> Choice:
    options = {"": "As uploaded"} | HORIZONS
    return Choice("Its horizon", options=options, group=_OWN, only_if=_if_chosen(number))


def _index(number: int) -> Choice:
    options = {"same": "This series", "CPI": "US CPI", "PCE": "US PCE"}
    return Choice("It is about", options=options, group=_OWN, only_if=_if_chosen(number))


@dataclass(frozen=True)
class ExpectationsView(SeriesView):
    date: str | None = PeriodSlider(
        "Compare today with", "Only what was out by the end of that month is used.", group=_COMPARE
    ).field(None)
    shift: bool = Switch(
        "Shift by the wedge",
        "Set CPI measures beside PCE, or the reverse, less the gap of the last ten years.",
        group=_COMPARE,
    ).field(True)
    groups: tuple[str, ...] = Ticks(
        "Measures in the charts", options=_GROUPS, group=_COMPARE
    ).field(tuple(_GROUPS))
    target: tuple[float, ...] = Numbers(
        "Target",
        "In percent. For PCE prices it is 2 unless you change it.",
        placeholder="e.g. 2",
        most=1,
        largest=99,
        group=_COMPARE,
    ).field(())
    own1: str = _upload(1).field(_NONE)
    horizon1: str = _horizon(1).field("")
    index1: str = _index(1).field("same")
    own2: str = _upload(2).field(_NONE)
    horizon2: str = _horizon(2).field("")
    index2: str = _index(2).field("same")
    own3: str = _upload(3).field(_NONE)
    horizon3: str = _horizon(3).field("")
    index3: str = _index(3).field("same")
    anchor: str = Control("The measure whose pass-through is drawn").field("")
    seed: int = SEED.field(0)

    def uploads(self) -> list[tuple[int, str, str, str]]:
        """Each one's number, name, horizon and index."""
        settings = (
            (1, self.own1, self.horizon1, self.index1),
            (2, self.own2, self.horizon2, self.index2),
            (3, self.own3, self.horizon3, self.index3),
        )
        return [each for each in settings if each[1] != _NONE]


def own_measures(view: ExpectationsView, ask: Ask) -> list[ExpectationMeasure]:
    own = []
    for number, name, horizon, index in view.uploads():
        with blaming(f"own{number}", horizon_years=f"horizon{number}"):
            own.append(own_measure(PageFinder(ask).series(name), horizon, index))
    return own


def chosen_study(view: ExpectationsView, ask: Ask) -> tuple[Expectations, PageData]:
    data = chosen_data(view, ask, subject="forecast")
    own, target = own_measures(view, ask), next(iter(view.target), None)
    study = expectations_with(
        PageFinder(ask), data.prepared, own, shift=view.shift, target=target, seed=view.seed
    )
    return study, with_other_prices(ask.quick(in_percent, data), study)


def chosen_date(view: ExpectationsView, study: Expectations) -> pd.Period:
    """A year ago, until the slider is moved."""
    date = periods.parse_period(view.date, "monthly", "end") if view.date else study.today - 12
    return min(max(date, study.first_date), study.today)


def drawn(view: ExpectationsView, study: Expectations) -> list[ExpectationMeasure]:
    return [each for each in study.measures if each.group in (*view.groups, "own")]


def chosen_anchor(view: ExpectationsView, study: Expectations, ids: pd.Index) -> str:
    """By default the user's own, or else the current survey or market with the most readings."""
    current = study.at().index
    ranks = {
        each.id: (each.group == "own", each.id in current, each.group != "models", len(each.values))
        for each in study.measures
    }
    return view.anchor if view.anchor in ids else max(ids, key=ranks.__getitem__)
