"""The requests behind "Update data", and every other button that downloads."""

from typing import Annotated, Any

import flask
from pydantic import Field

from core.data.catalogue import title_of
from core.data.update import Update
from core.errors import InputError
from core.runtime.jobs import QueueFull
from dashboard.export.run import Unfinished
from dashboard.framework.ask import DOWNLOADS_BUSY, Progress
from dashboard.framework.backend import Backend
from dashboard.framework.requests import Keyed, json_response, read_body

_HEADINGS = {"failed": "Not downloaded", "updated": "New or revised", "unchanged": "Unchanged"}


class UpdateRequest(Keyed):
    names: list[Annotated[str, Field(max_length=80)]] = Field([], max_length=20)
    """None at all stands for everything."""


def blueprint(backend: Backend) -> flask.Blueprint:
    routes = flask.Blueprint("updates", __name__)

    @routes.post("/update")
    def update() -> flask.Response:
        request = read_body(UpdateRequest)
        backend.library.require_saving()
        try:
            key, job = backend.downloads.update(request.names, request.api_key, request.watcher)
        except QueueFull:
            raise Unfinished([Progress(DOWNLOADS_BUSY, 0.0)]) from None
        if not job.done.is_set():
            raise Unfinished([Progress(job.stage, job.fraction, key)])
        if job.error is not None:
            raise InputError(str(job.error))
        return json_response(_report(job.result))

    @routes.post("/try-again")
    def try_again() -> flask.Response:
        read_body(Keyed)
        backend.downloads.forget_failures()
        return json_response({})

    return routes


def _report(update: Update) -> dict[str, Any]:
    """Series with the same news share a row, so that one outage is told once."""
    groups: dict[str, dict[str, list[str]]] = {status: {} for status in _HEADINGS}
    for outcome in update.outcomes:
        news = outcome.error or outcome.sentence
        groups[outcome.status].setdefault(news, []).append(title_of(outcome.id))
    kept = " Whatever was not downloaded stays as it was." * bool(update.failures)
    return {
        "summary": update.summary + kept,
        "saved": [outcome.id for outcome in update.outcomes if outcome.saved],
        "groups": [
            {
                "status": status,
                "heading": _HEADINGS[status],
                "rows": [{"titles": titles, "news": news} for news, titles in rows.items()],
            }
            for status, rows in groups.items()
            if rows
        ],
    }
