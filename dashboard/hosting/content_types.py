"""Windows' registry can call a script plain text, which a browser then refuses to run."""

from pathlib import PurePosixPath

import flask

_FILES = ("/assets/", "/_dash-component-suites/")
_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}


def install(server: flask.Flask) -> None:
    @server.after_request
    def with_our_own_type(response: flask.Response) -> flask.Response:
        path = flask.request.path
        if response.status_code < 300 and path.startswith(_FILES):
            response.mimetype = _TYPES.get(PurePosixPath(path).suffix, response.mimetype or "")
        return response
