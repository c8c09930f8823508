"""Where data comes from: the user's files, the publishers, and what is already at hand."""

from dash import Dash, html
from dash.development.base_component import Component

from dashboard.framework.backend import Backend
from dashboard.framework.page import Page
from dashboard.framework.views import View
from dashboard.pages.data import downloads, uploads


def _body(backend: Backend) -> Component:
    sentence = "Fit any inflation series: your own file, or one straight from its publisher."
    return html.Div(
        [
            html.P(sentence, className="sentence"),
            *uploads.cards(),
            *downloads.cards(backend),
        ],
        className="panel forms",
    )


def _callbacks(app: Dash, backend: Backend) -> None:
    uploads.connect(app, backend.library)
    downloads.connect(app, backend)


PAGE = Page("data", "Data", View, body=_body, callbacks=_callbacks)
