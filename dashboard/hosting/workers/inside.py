"""A worker's life: it answers the front's requests until the front has gone."""

import io
import logging
import os
import pickle
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future
from subprocess import Popen
from typing import Any, NoReturn
from wsgiref.types import WSGIApplication

from core.errors import InputError
from dashboard.hosting import logs
from dashboard.hosting.budget import Budget
from dashboard.hosting.workers.link import Link
from dashboard.settings import Settings

_LOG = logging.getLogger(__name__)


class Inside:
    """Making one takes over the standard streams, and waits for the front's first words."""

    def __init__(self) -> None:
        self._link = link = _link_to_the_front()
        logs.to(_Forwarding(link))
        start: Future[tuple[Settings, Budget, bool]] = Future()
        # They come before the library exists, and later ones must not overtake them.
        self._early: list[bytes] | None = []
        self._adopting = threading.Lock()
        self._handlers: dict[str, Callable[..., Any]] = {
            "start": lambda *arguments: start.set_result(arguments),
            "downloads": self._adopt,
        }
        threading.Thread(target=self._listen, daemon=True).start()
        self._settings, self._budget, self.is_main = start.result()

    def serve(self, create_app: Callable[..., Any], compiler: "Popen[bytes] | None") -> NoReturn:
        try:
            self._share_downloads()
            if self.is_main:
                self._serve_as_main(create_app, compiler)
            else:
                self._serve_as_extra(create_app)
        except InputError as error:
            self._link.tell("refuse", error)
        except Exception:
            _LOG.exception("A worker could not start")
        else:
            self._link.tell("ready")
            threading.Event().wait()
        os._exit(1)

    def _serve_as_main(
        self, create_app: Callable[..., Any], compiler: "Popen[bytes] | None"
    ) -> None:
        from dashboard.hosting.service import Service
        from dashboard.hosting.workers.extra import lending

        service = Service(self._settings, self._budget, create_app, compiler)
        self._handlers |= {"request": _responder(service.application), **lending(service.backend)}
        self._link.tell("serving")
        service.begin()
        self._link.tell("first_charts")
        service.health.wait_until_prepared()

    def _serve_as_extra(self, create_app: Callable[..., Any]) -> None:
        from dashboard.hosting.workers.extra import ExtraService

        service = ExtraService(self._settings, self._budget, create_app, self._link)
        self._handlers["request"] = _responder(service.application)
        # It then loads the kernels that the main worker has compiled.
        self._link.call("wait_for_main")
        service.warm_up()

    def _listen(self) -> None:
        try:
            self._link.listen(self._handlers)
        finally:
            os._exit(0)

    def _share_downloads(self) -> None:
        def share(key: object, copy: object) -> None:
            self._link.tell("downloaded", repr(key), pickle.dumps((key, copy), protocol=5))

        library = self._settings.library()
        library.on_download = share
        with self._adopting:
            for pickled in self._early or ():
                library.adopt(*pickle.loads(pickled))
            self._early = None

    def _adopt(self, downloads: list[bytes]) -> None:
        with self._adopting:
            if self._early is not None:
                self._early += downloads
                return
            for pickled in downloads:
                self._settings.library().adopt(*pickle.loads(pickled))


class _Forwarding(logging.Handler):
    def __init__(self, link: Link) -> None:
        super().__init__()
        self._link = link

    def emit(self, record: logging.LogRecord) -> None:
        self._link.tell("log", record.levelno, "%s", self.format(record))


def _link_to_the_front() -> Link:
    """The pipes move off the standard streams, so that nothing else can read or write them."""
    link = Link(os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb"))
    with open(os.devnull, "r+b") as nothing:
        os.dup2(nothing.fileno(), 0)
        os.dup2(2 if sys.stderr else nothing.fileno(), 1)
    return link


def _responder(application: WSGIApplication) -> Callable[..., tuple[Any, ...]]:
    from werkzeug.test import run_wsgi_app

    def respond(environ: dict[str, Any], body: bytes) -> tuple[Any, ...]:
        environ |= {"wsgi.input": io.BytesIO(body), "wsgi.errors": sys.stderr}
        parts, status, headers = run_wsgi_app(application, environ, buffered=True)
        return status, headers.to_wsgi_list(), b"".join(parts)

    return respond
