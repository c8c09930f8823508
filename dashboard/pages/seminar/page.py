"""The deck. It lives in the browser, so assets/js/deck-editor.js fills this page in."""

from dash import html
from dash.development.base_component import Component

from dashboard.framework.backend import Backend
from dashboard.framework.page import Page
from dashboard.framework.views import View


def _body(_: Backend) -> Component:
    return html.Div(id="deck-editor")


PAGE = Page("seminar", "Seminar", View, body=_body)
