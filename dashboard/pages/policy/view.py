"""The Policy page's settings, and the data and models that they specify."""

from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from core.data.catalogue import ENTRIES
from core.data.joining import POLICY_DEFAULTS
from core.errors import blaming
from core.models.als.taylor import TaylorRule
from core.models.als.var import AdaptiveVAR
from core.periods import parse_period
from dashboard.framework.ask import Ask
from dashboard.framework.blocks import Action, PeriodSpan, choices
from dashboard.framework.controls import Choice, PeriodSlider, SeriesPicker, Slider, Switch
from dashboard.inputs.joined import chosen_regressor, titles
from dashboard.inputs.page_data import PageData, chosen_data
from dashboard.inputs.series_view import ModelView
from dashboard.panels import controls

ROLES = {"inflation": "Inflation", "slack": "Slack", "rate": "Policy rate"}
"""The VAR's variables, in its order."""
_MOST_SHORTCUTS = 6
_VAR, _COEFFICIENT = "The VAR", "The VAR's coefficient"


@dataclass(frozen=True)
class PolicyView(ModelView):
    rate: str | None = SeriesPicker(
        "Policy rate",
        group="Data",
        options={"": ENTRIES[POLICY_DEFAULTS["rate"]].title, **titles("TB3MS", "GS10")},
        also="uncatalogued",
    ).field(None)
    slack: str | None = SeriesPicker(
        "Slack",
        group="Data",
        options={"": ENTRIES[POLICY_DEFAULTS["slack"]].title},
        also="uncatalogued",
    ).field(None)
    quarters: bool = Switch(
        "Fit the rule to quarters",
        "Monthly rates move too little to show where they would settle.",
        only_if={"frequency": ("",)},
    ).field(True)
    order: int = replace(
        controls.ORDER,
        label="Smoothing",
        help="How many of its own past values the rate follows.",
        high=4,
        marks=(0, 1, 2, 3, 4),
    ).field(2)
    nsr: float | None = controls.NSR.field(None)
    skip_lower_bound: bool = Switch(
        "Leave out the lower bound", "The rate could not follow a rule there."
    ).field(False)
    lower_bound: float = Slider(
        "Lower bound",
        "A rate up to this counts as at the bound.",
        unit="%",
        low=-1,
        high=2,
        step=0.05,
        marks=(-1, 0, 1, 2),
    ).field(0.25)
    target: float = Slider(
        "Inflation target",
        "The neutral rate is read at this inflation.",
        symbol="π*",
        unit="%",
        low=0,
        high=30,
        step=0.5,
        marks=(0, 10, 20, 30),
    ).field(2.0)
    year: str | None = PeriodSlider("The rule of", "What would this year's rule set today?").field(
        None
    )
    date: str | None = PeriodSlider(
        "Impulse responses at", "The date whose coefficients they use.", group=_VAR
    ).field(None)
    shock: str = Choice("A shock to", options=ROLES, group=_VAR).field("rate")
    var_order: int = replace(
        controls.ORDER, label="VAR order", low=1, marks=(1, 4, 8, 12), group=_VAR
    ).field(2)
    own_nsr: bool = Switch(
        "A ratio for each equation", "Otherwise one serves the system.", group=_VAR
    ).field(False)
    var_nsr: float | None = replace(
        controls.NSR, label="The system's ratio", group=_VAR, only_if={"own_nsr": ("0",)}
    ).field(None)
    skip_pandemic: bool = Switch(
        "Leave out the pandemic", "March to December 2020 make the US VAR explode.", group=_VAR
    ).field(True)
    horizon: int = replace(
        controls.HORIZON, help="How far the fans and responses reach.", group=_VAR
    ).field(3)
    equation: str = Choice("In the equation for", options=ROLES, group=_COEFFICIENT).field(
        "inflation"
    )
    term: str = Choice(
        "The coefficient on", options={**ROLES, "intercept": "Intercept"}, group=_COEFFICIENT
    ).field("inflation")
    lag: int = Slider(
        "At lag",
        "Up to the VAR's order.",
        low=1,
        high=12,
        whole=True,
        group=_COEFFICIENT,
        only_if={"term": tuple(ROLES)},
    ).field(1)
    fan: str = controls.FAN.field("average")
    seed: int = controls.SEED.field(0)

    @property
    def rule(self) -> TaylorRule:
        return replace(self.estimated_rule, nsr=self.nsr)

    @property
    def estimated_rule(self) -> TaylorRule:
        return TaylorRule(self.order, None, self.skip_lower_bound, self.lower_bound, self.target)

    @property
    def var(self) -> AdaptiveVAR:
        return replace(self.estimated_var, nsr=None if self.own_nsr else self.var_nsr)

    @property
    def estimated_var(self) -> AdaptiveVAR:
        return AdaptiveVAR(self.var_order, None, self.own_nsr, self.skip_pandemic)


def _three_series(view: PolicyView, ask: Ask, **changes: Any) -> PageData:
    names = {role: name for role in POLICY_DEFAULTS if (name := getattr(view, role))}
    chosen = {role: chosen_regressor(name, role, ask) for role, name in names.items()}
    return chosen_data(view, ask, subject="policy", **chosen, **changes)


def rule_data(view: PolicyView, ask: Ask) -> PageData:
    if not view.quarters or chosen_data(view, ask).frequency != "monthly":
        return _three_series(view, ask)
    # A quarter that the sample's end cuts short would bring in later months.
    end = view.end and str((parse_period(view.end, "monthly", "end") + 1).asfreq("Q") - 1)
    return _three_series(view, ask, frequency="quarterly", end=end)


def var_data(view: PolicyView, ask: Ask) -> PageData:
    """The rule's three series, so what it refuses is refused here too."""
    _three_series(view, ask)
    others = [
        chosen_regressor(name, role, ask, transform="level")
        if (name := getattr(view, role))
        else POLICY_DEFAULTS[role]
        for role in ("slack", "rate")
    ]
    with blaming(others="slack"):
        return chosen_data(view, ask, others=others)


def name_in_words(data: PageData, role: str) -> str:
    """Of "rate" or "slack", such as 'the federal funds rate'. `data` is the rule's or the VAR's."""
    companions = data.prepared.companions
    if role in companions:
        id = companions[role].name
    else:
        id = companions["others"].columns[("slack", "rate").index(role)]
    if id not in ENTRIES:
        return {"rate": "the policy rate", "slack": "slack"}[role]
    return "the " * (role == "rate") + ENTRIES[id].name


def shortcuts(control: str, span: PeriodSpan) -> tuple[Action, ...]:
    """Buttons beside the charts for a slider that may be out of sight: mid-decade, and the last."""
    years = range(span.first.year + 1, span.last.year - 4)
    middles = [str(pd.Period(str(year), span.last.freq)) for year in years if year % 10 == 5]
    options = {date: date[:4] for date in middles[-_MOST_SHORTCUTS:]} | {str(span.last): "Latest"}
    return choices(control, options, str(span.value))
