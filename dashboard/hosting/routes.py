"""The requests behind the sliders. They are the page's own business, not a public interface.

They bypass Dash's callbacks so that the browser can keep one request a panel in flight and
always ask for the newest view next. Dash would queue every notch of a drag.
"""

import contextlib
import hashlib
from typing import Any

import flask
from pydantic import Field

from core.errors import InputError
from dashboard.framework.answers import answer, still_pending
from dashboard.framework.ask import Progress
from dashboard.framework.backend import Backend
from dashboard.framework.requests import ViewRequest, Watcher, json_response, read_body
from dashboard.framework.static_files import PLOTLY
from dashboard.hosting import PENDING
from dashboard.hosting.answer_queue import AnswerQueue
from dashboard.hosting.first_answers import FirstAnswers
from dashboard.pages import PAGES


class ProgressRequest(Watcher):
    pending: list[Progress] = Field(max_length=100)


class PanelRequest(ViewRequest):
    panel: str
    ahead: bool = False
    explain_waits: bool = False
    """Rather than wait for the compiler, reply that the answer is pending and why."""


def blueprint(backend: Backend, queue: AnswerQueue) -> flask.Blueprint:
    routes = flask.Blueprint("lab", __name__)
    first = FirstAnswers(lambda: backend.is_compiling())

    @routes.app_errorhandler(InputError)
    def refuse(error: InputError) -> flask.Response:
        return json_response({"problem": {"field": error.field, "message": str(error)}}, 400)

    @routes.post("/answer")
    def answer_panel() -> flask.Response:
        request = read_body(PanelRequest)
        page = request.page_among(PAGES)
        panel = next((panel for panel in page.panels if panel.name == request.panel), None)
        if panel is None:
            raise InputError("The page is out of date; reload it.")
        # On a busy server, a guess at one user's next move must not delay another's real one.
        has_company = queue.has_company(None if request.ahead else request.watcher)
        if request.ahead and (has_company or queue.is_crowded()):
            return json_response({})

        def in_turn() -> dict[str, Any]:
            ask = request.ask(backend)
            ask.ahead = request.ahead
            with contextlib.ExitStack() as turn:
                ask.give_way = turn.enter_context(queue.wait_in_line())
                reply = answer(page, panel, request.settings, ask)
                # The next answer would keep interrupting this one's encoding and compression.
                if flask.has_request_context():
                    flask.g.turn = turn.pop_all()
                return reply

        question = (
            hashlib.sha256(flask.request.get_data()).digest() if request.explain_waits else None
        )
        # A guess must not take the late answer that the same panel is waiting for.
        watcher = request.watcher + " ahead" * request.ahead
        reply = first.reply((page.name, panel.name), watcher, question, in_turn)
        response = json_response(reply | {"crowded": True} if has_company else reply)
        if reply["pending"]:
            response.headers[PENDING] = "1"
        return response

    @routes.teardown_request
    def end_the_turn(_: object) -> None:
        if turn := flask.g.pop("turn", None):
            turn.close()

    @routes.post("/progress")
    def progress() -> flask.Response:
        request = read_body(ProgressRequest)
        return json_response(still_pending(backend, request.watcher, request.pending))

    @routes.post("/leave")
    def leave() -> flask.Response:
        watcher = read_body(Watcher).watcher
        backend.jobs.leave(watcher)
        backend.downloads.leave(watcher)
        return json_response({})

    @routes.get("/plotly-<version>.js")
    def plotly_js(version: str) -> flask.Response:
        headers = {"Cache-Control": "private, max-age=31536000, immutable"}
        return flask.Response(PLOTLY.read_bytes(), 200, headers, "text/javascript")

    return routes
