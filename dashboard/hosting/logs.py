"""The server's log: on stdout, with no secret and no query string, since that holds a view."""

import logging
import re
import sys
import threading
import time
from collections.abc import Iterable
from typing import Any
from urllib.parse import quote
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from dashboard.hosting.health import ROUTES

_LOG = logging.getLogger(__name__)
# The second pattern is the shape of a FRED key, a visitor's as well as the server's.
_PRIVATE = re.compile(r"(?<=\?)[\w%.-]+=\S*|\b[a-z0-9]{32}\b")


class DiscreetFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        return _PRIVATE.sub("[withheld]", super().format(record))


def to_stdout() -> None:
    handler = logging.StreamHandler(sys.stdout)
    layout = "%(asctime)s %(levelname)s %(message)s"
    handler.setFormatter(DiscreetFormatter(layout, "%Y-%m-%dT%H:%M:%S%z"))
    to(handler)


def to(handler: logging.Handler) -> None:
    logging.basicConfig(format="%(message)s", handlers=[handler], force=True)
    logging.captureWarnings(True)
    logging.getLogger("dashboard").setLevel(logging.INFO)
    # It warns whenever a request has to wait for a thread.
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)


class RequestLog:
    """Logs visits and failures, not each notch of a slider, and counts the requests under way."""

    def __init__(self, application: WSGIApplication) -> None:
        self.under_way = 0
        self._application = application
        self._lock = threading.Lock()

    def __call__(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        began = time.monotonic()
        path = quote(environ.get("PATH_INFO", "")[:200], encoding="latin-1")

        def start(status: str, headers: list[tuple[str, str]], *error: Any) -> Any:
            visit = dict(headers).get("Content-Type", "").startswith("text/html")
            if (status >= "400" or (visit and status < "201")) and not path.endswith(ROUTES):
                request = f"{environ.get('REMOTE_ADDR')} {environ['REQUEST_METHOD']} {path}"
                _LOG.info("%s %s %.0f ms", request, status[:3], 1000 * (time.monotonic() - began))
            return start_response(status, headers, *error)

        self._count(1)
        try:
            return self._application(environ, start)
        finally:
            self._count(-1)

    def _count(self, change: int) -> None:
        with self._lock:
            self.under_way += change
