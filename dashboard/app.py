"""The application factory."""

from typing import Any

import plotly
from dash import ALL, MATCH, ClientsideFunction, Dash, Input, Output, ctx, dcc
from dash.development.base_component import Component

from core.errors import InputError
from core.runtime.jobs import JobQueue
from dashboard import hosting
from dashboard.decks import routes as deck_routes
from dashboard.export import routes as export_routes
from dashboard.framework.backend import Backend
from dashboard.framework.requests import MALFORMED
from dashboard.framework.static_files import ASSETS
from dashboard.hosting import (
    callbacks,
    compression,
    content_types,
    guards,
    routes,
    updates,
    warm_up,
)
from dashboard.hosting.answer_queue import AnswerQueue
from dashboard.hosting.health import Health
from dashboard.pages import PAGES, shell
from dashboard.settings import Settings, read_settings

_INDEX = """<!DOCTYPE html>
<html lang="en">
<head>{%metas%}<title>{%title%}</title><link rel="icon" href="ICON">{%css%}</head>
<body>{%app_entry%}{%config%}{%scripts%}{%renderer%}</body>
</html>"""


def create_app(
    settings: Settings | None = None,
    backend: Backend | None = None,
    health: Health | None = None,
    queue: AnswerQueue | None = None,
) -> Dash:
    settings = settings or read_settings()
    if backend is None:
        jobs = JobQueue(workers=settings.cluster(), disk=settings.disk_cache())
        backend = Backend(settings.library(), jobs)
    backend.library.patient = False
    app = Dash(
        __name__,
        title="Inflation Lab",
        update_title="",
        assets_folder=str(ASSETS),
        routes_pathname_prefix="/",
        requests_pathname_prefix=f"{settings.path_prefix}/",
        suppress_callback_exceptions=True,
    )
    app.index_string = _INDEX.replace("ICON", app.get_asset_url("icon.svg"))
    app.config.external_scripts = [app.get_relative_path(f"/_lab/plotly-{plotly.__version__}.js")]
    app.layout = shell.frame(app.get_relative_path)
    app.server.config["MAX_CONTENT_LENGTH"] = hosting.LARGEST_REQUEST
    prefix = f"{app.config.routes_pathname_prefix}_lab"
    app.server.register_blueprint(
        routes.blueprint(backend, queue or AnswerQueue()), url_prefix=prefix
    )
    app.server.register_blueprint(updates.blueprint(backend), url_prefix=prefix)
    app.server.register_blueprint(export_routes.blueprint(backend), url_prefix=f"{prefix}/export")
    app.server.register_blueprint(deck_routes.blueprint(backend), url_prefix=f"{prefix}/deck")
    _connect(app, backend)
    for page in PAGES.values():
        if page.callbacks:
            page.callbacks(app, backend)
    _guard(app, settings, health or Health(lambda: warm_up.opening_page(backend)))
    return app


def _guard(app: Dash, settings: Settings, health: Health) -> None:
    """Last of all: the policy lists the inline scripts that Dash knows by then."""
    compression.install(app.server)
    # Flask runs the later hook first, and what is compressed depends on the type.
    content_types.install(app.server)
    callbacks.refuse_malformed(app)
    app.server.wsgi_app = guards.around(app.server.wsgi_app, settings, health, app.csp_hashes())


def _connect(app: Dash, backend: Backend) -> None:
    app.clientside_callback(ClientsideFunction("lab", "start"), Input("page", "id"))
    app.clientside_callback(
        ClientsideFunction("lab", "controlMoved"),
        Input({"type": "control", "name": ALL}, "value"),
        prevent_initial_call=True,
    )

    @app.callback(Output("page", "children"), Input("route", "data"), prevent_initial_call=True)
    def show_page(route: Any) -> Component:
        if not (isinstance(route, dict) and isinstance(route.get("settings"), dict)):
            raise InputError(MALFORMED)
        settings = {str(name): str(text) for name, text in route["settings"].items()}
        return shell.open_page(str(route.get("page")), settings, backend)

    @app.callback(
        Output({"type": "method", "page": MATCH}, "children"),
        Input({"type": "method-opener", "page": MATCH}, "n_clicks"),
        prevent_initial_call=True,
    )
    def show_method(_: int) -> Component:
        name = str(ctx.outputs_list["id"].get("page"))
        if name not in PAGES:
            raise InputError(MALFORMED)
        return dcc.Markdown(shell.method_text(PAGES[name]), mathjax=True)
