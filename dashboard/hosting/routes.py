"""The requests behind the sliders. They are the page's own business, not a public interface.

They bypass Dash's callbacks so that the browser can keep one request a panel in flight and
always ask for the newest view next. Dash would queue every notch of a drag.
"""

from typing import Any, TypeVar

import flask
import orjson
from pydantic import BaseModel, Field, SecretStr, ValidationError

from core.errors import InputError, quoted
from dashboard.framework.answers import answer, still_pending
from dashboard.framework.ask import Ask, Progress
from dashboard.framework.backend import Backend
from dashboard.framework.page import Page
from dashboard.framework.static_files import PLOTLY
from dashboard.hosting.callbacks import MALFORMED
from dashboard.pages import PAGES

Body = TypeVar("Body", bound=BaseModel)


class Watcher(BaseModel):
    watcher: str = Field(min_length=1, max_length=100)


class ProgressRequest(Watcher):
    pending: list[Progress] = Field(max_length=100)


class ViewRequest(Watcher):
    page: str
    settings: dict[str, str] = Field({}, max_length=100)
    data: dict[str, Any] = Field({}, max_length=100)
    key: SecretStr | None = None

    def ask(self, backend: Backend) -> Ask:
        key = self.key.get_secret_value() if self.key else None
        return Ask(backend, self.watcher, self.data, key)

    def found_page(self) -> Page:
        if self.page not in PAGES:
            raise InputError(f"There is no page called {quoted(self.page)}.")
        return PAGES[self.page]


class PanelRequest(ViewRequest):
    panel: str


def json_body() -> bytes:
    # Another site's form cannot send this content type.
    if not flask.request.is_json:
        raise InputError("The request must be JSON.")
    return flask.request.get_data()


def read_body(shape: type[Body]) -> Body:
    try:
        return shape.model_validate_json(json_body())
    except ValidationError:
        raise InputError(MALFORMED) from None


def json_response(value: object, status: int = 200) -> flask.Response:
    body = orjson.dumps(value, option=orjson.OPT_SERIALIZE_NUMPY)
    return flask.Response(body, status, {"Cache-Control": "no-store"}, "application/json")


def blueprint(backend: Backend) -> flask.Blueprint:
    routes = flask.Blueprint("lab", __name__)

    @routes.app_errorhandler(InputError)
    def refuse(error: InputError) -> flask.Response:
        return json_response({"problem": {"field": error.field, "message": str(error)}}, 400)

    @routes.post("/answer")
    def answer_panel() -> flask.Response:
        request = read_body(PanelRequest)
        page = request.found_page()
        panel = next((panel for panel in page.panels if panel.name == request.panel), None)
        if panel is None:
            raise InputError("The page is out of date; reload it.")
        ask = request.ask(backend)
        with backend.turns.taken() as ask.give_way:
            return json_response(answer(page, panel, request.settings, ask))

    @routes.post("/progress")
    def progress() -> flask.Response:
        request = read_body(ProgressRequest)
        return json_response(still_pending(backend, request.watcher, request.pending))

    @routes.post("/leave")
    def leave() -> flask.Response:
        backend.jobs.leave(read_body(Watcher).watcher)
        return json_response({})

    @routes.get("/plotly-<version>.js")
    def plotly_js(version: str) -> flask.Response:
        headers = {"Cache-Control": "private, max-age=31536000, immutable"}
        return flask.Response(PLOTLY.read_bytes(), 200, headers, "text/javascript")

    return routes
