"""A page's controls and empty slots, as Dash components."""

import itertools
import json

from dash import html
from dash.development.base_component import Component

from dashboard.framework.controls import Control, Slider, Switch
from dashboard.framework.forms import attributes
from dashboard.framework.page import Panel
from dashboard.framework.views import View

_GROUP_ORDER = ("Data", "Model", "Comparison")


def side_panel(view: View) -> Component | None:
    shown = [
        (n, c, c.component(n, getattr(view, n))) for n, c in view.controls().items() if c.shown
    ]
    shown = [item for item in shown if item[2] is not None]
    if not shown:
        return None
    names = list(dict.fromkeys([*_GROUP_ORDER, *(control.group for _, control, _ in shown)]))
    shown.sort(key=lambda item: names.index(item[1].group))
    groups = [
        html.Section(
            [html.H2(group, className="unseen" if group == "Data" else "")]
            + [_labelled(*item) for item in items]
        )
        for group, items in itertools.groupby(shown, key=lambda item: item[1].group)
    ]
    toggle = html.Button(
        "Controls", id="drawer", type="button", **attributes(aria_expanded="false")
    )
    return html.Aside(
        [toggle, html.Div(groups, className="groups")],
        className="side",
        **attributes(aria_label="Controls"),
    )


def _labelled(name: str, control: Control, component: Component | None) -> Component:
    label = html.Span(
        [control.label, html.Var(control.symbol) if control.symbol else None],
        className="unseen" if isinstance(control, Switch) else "label",
    )
    automatic = None
    if isinstance(control, Slider) and control.automatic:
        change = attributes(data_change=json.dumps({name: ""}))
        automatic = html.Button(control.automatic, type="button", className="automatic", **change)
    return html.Div(
        [
            html.Div([label, automatic, html.Span(className="reading")], className="control-head"),
            html.Div([component, html.Div(className="track-marks")], className="control-body"),
            html.P(control.help, id=f"help-{name}", className="help") if control.help else None,
            html.P(className="problem"),
        ],
        className=f"control is-{control.kind}",
        role="group",
        **attributes(data_control=name, aria_label=control.label),
    )


def section(panel: Panel) -> Component:
    slots = [
        html.Div(className=f"slot {width} empty", **attributes(data_slot=name))
        for name, width in panel.slots.items()
    ]
    heading = html.H2(panel.heading or panel.name, className="" if panel.heading else "unseen")
    return html.Section([heading, *slots], className="panel", **attributes(data_panel=panel.name))
