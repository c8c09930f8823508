"""/healthz says that the process answers; /readyz, that a visitor will not wait for kernels."""

import logging
import threading
import time
from collections.abc import Callable, Iterable
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from werkzeug import Response

ROUTES = ("/healthz", "/readyz")

_LOG = logging.getLogger(__name__)


class Health:
    def __init__(self, prepare: Callable[[], None]) -> None:
        self.stopping = False
        self._prepare = prepare
        self._prepared = False
        self._preparing = threading.Lock()

    def prepare(self) -> None:
        """Starts in the background. The first probe does it too, since a server may fork first."""
        if not self._prepared and self._preparing.acquire(blocking=False):
            threading.Thread(target=self._run, daemon=True).start()

    def wait_until_prepared(self, seconds_between_attempts: float = 5.0) -> None:
        """For a worker, which no probe reaches."""
        while not self._prepared:
            self._preparing.acquire()
            self._run()
            time.sleep(0 if self._prepared else seconds_between_attempts)

    def _run(self) -> None:
        try:
            self._prepare()
            self._prepared = True
        except Exception:
            _LOG.exception("The opening page could not be prepared; the next probe tries again")
        finally:
            self._preparing.release()

    def _readiness(self) -> tuple[str, int]:
        if self.stopping:
            return "stopping", 503
        if self._prepared:
            return "ready", 200
        self.prepare()
        return "starting", 503

    def routes_before(self, application: WSGIApplication) -> WSGIApplication:
        def answer(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
            path = environ.get("PATH_INFO")
            if path not in ROUTES:
                return application(environ, start_response)
            word, status = ("ok", 200) if path == "/healthz" else self._readiness()
            response = Response(f"{word}\n", status, {"Cache-Control": "no-store"}, "text/plain")
            return response(environ, start_response)

        return answer
