"""Small pieces of the pages that are forms."""

from typing import Any

from dash import html
from dash.development.base_component import Component


def attributes(**named: str) -> dict[str, Any]:
    """Hyphenated HTML attributes, such as aria-label."""
    return {name.replace("_", "-"): value for name, value in named.items()}


def card(title: str, *children: Component, width: str = "full") -> Component:
    return html.Section([html.H2(title), *children], className=f"slot {width}")


def field(label: str, component: Component, help: str = "", **options: Any) -> Component:
    return html.Div(
        [html.Span(label, className="label"), component, html.P(help, className="help")],
        className="control field",
        role="group",
        **attributes(aria_label=label),
        **options,
    )
