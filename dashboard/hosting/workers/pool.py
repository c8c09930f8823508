"""The front: it gives each request to a worker, and to another if that one is lost."""

import logging
import threading
import time
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple
from wsgiref.types import StartResponse, WSGIEnvironment

import orjson
from cachetools import LRUCache, TTLCache

from core.errors import InputError
from dashboard.hosting import PENDING, guards
from dashboard.hosting.budget import Budget
from dashboard.hosting.health import Health
from dashboard.hosting.workers.link import Failed, Link, Lost
from dashboard.hosting.workers.process import Worker
from dashboard.settings import Settings

_LOG = logging.getLogger(__name__)

# A request that is itself what kills a worker must not go on doing so.
_ATTEMPTS = 3
_SECONDS_FOR_A_WORKER = 120.0
_LARGEST_QUESTION = 2**20
_DOWNLOADS_KEPT = 256


class Reply(NamedTuple):
    status: str
    headers: list[tuple[str, str]]
    body: bytes

    @property
    def is_pending(self) -> bool:
        return any(name == PENDING for name, _ in self.headers)


_NO_WORKER = Reply(
    "503 Service Unavailable",
    [("Content-Type", "application/json"), ("Cache-Control", "no-store")],
    b'{"problem": {"field": null, "message": "The server\'s workers stopped while answering '
    b'this, and its log has the cause; try again."}}',
)


class Pool:
    """`module` is the workers' program. This returns once the main worker serves."""

    def __init__(self, settings: Settings, budget: Budget, module: str) -> None:
        self._settings, self._budget, self.workers = settings, budget, budget.workers
        self._changed = threading.Condition()
        self._workers = [Worker(number + 1, self._changed) for number in range(budget.workers)]
        self._main, *self._extras = self._workers
        # Their next request may give up their long work, which only the main worker can do.
        self._waiting: TTLCache[str, bool] = TTLCache(2**14, 600)
        self._seen: LRUCache[str, bool] = LRUCache(2**14)
        self._downloads: LRUCache[str, bytes] = LRUCache(_DOWNLOADS_KEPT)
        self._refusal: InputError | None = None
        self._has_charts = threading.Event()
        self.health = Health(lambda: self._wait(lambda: all(w.is_ready for w in self._workers)))
        self.application = guards.around(self._answer, settings, self.health)
        handlers: dict[str, Callable[..., Any]] = {
            "log": _LOG.log,
            "refuse": self._refuse,
            "first_charts": self._has_charts.set,
            "wait_for_main": lambda: self._wait(lambda: self._main.is_ready),
            "ask_main": self._ask_main,
            "downloaded": self._share_download,
        }
        for worker in self._workers:
            arguments = module, handlers, self._greet
            threading.Thread(target=worker.keep_running, args=arguments, daemon=True).start()
        self._require_main()

    def begin(self) -> None:
        """Returns once the first charts can be drawn."""
        self._has_charts.wait()

    def stop(self) -> None:
        for worker in self._workers:
            worker.stop()

    def _require_main(self) -> None:
        main = self._main
        self._wait(lambda: main.is_serving or self._refusal or main.failed_starts >= _ATTEMPTS)
        if not main.is_serving:
            self.stop()
            raise self._refusal or InputError(
                "The workers cannot be started, as the log shows; serve from one process instead.",
                "workers",
            )

    def _wait(self, condition: Callable[[], object]) -> None:
        with self._changed:
            self._changed.wait_for(condition)

    def _greet(self, worker: Worker, link: Link) -> None:
        link.tell("start", self._settings, self._budget, worker is self._main)
        with self._changed:
            worker.link, downloads = link, list(self._downloads.values())
        link.tell("downloads", downloads)

    def _refuse(self, error: InputError) -> None:
        if self._has_charts.is_set():
            _LOG.error("%s", error)
        with self._changed:
            self._refusal = error
            self._changed.notify_all()

    def _share_download(self, key: str, pickled: bytes) -> None:
        """Every worker gets it, now or when it starts, so that all show the same data."""
        with self._changed:
            self._downloads[key] = pickled
            links = [worker.link for worker in self._workers if worker.link]
        for link in links:
            link.tell("downloads", [pickled])

    def _ask_main(self, *question: Any) -> object:
        try:
            link = self._main.link
            return link.call(*question) if link and self._main.is_serving else None
        except (Lost, Failed):
            return None

    def _answer(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        body = environ["wsgi.input"].read()
        request = {name: value for name, value in environ.items() if isinstance(value, str)}, body
        watcher, ahead = _asker(environ, body)
        with self._changed:
            workers = [self._main] if watcher is None else self._suited_to(watcher, ahead)
        worker, reply = self._send(request, workers)
        if reply.is_pending and worker is not self._main:
            _, reply = self._send(request, [self._main])
        if watcher is not None and not ahead:
            with self._changed:
                if reply.is_pending:
                    self._waiting[watcher] = True
                else:
                    self._waiting.pop(watcher, None)
        start_response(reply.status, reply.headers)
        return [reply.body]

    def _suited_to(self, watcher: str, ahead: bool) -> list[Worker]:
        """The main worker comes last, since it has other things to do."""
        is_new, self._seen[watcher] = watcher not in self._seen, True
        if watcher in self._waiting and not ahead:
            return [self._main]
        # A page that opens is likely to need the main worker as well. Then two have prepared its
        # data, which costs several answers, before its sliders move.
        return self._extras if is_new and self._waiting else [*self._extras, self._main]

    def _send(self, request: tuple[Any, ...], workers: list[Worker]) -> tuple[Worker, Reply]:
        """To the least busy of these, or to the main worker if none of them serves."""
        lost: list[Link] = []
        deadline = time.monotonic() + _SECONDS_FOR_A_WORKER

        def among(these: list[Worker]) -> list[tuple[Worker, Link]]:
            serving = (each for each in these if each.is_serving)
            return [(each, each.link) for each in serving if each.link and each.link not in lost]

        def able() -> list[tuple[Worker, Link]]:
            return among(workers) or among([self._main])

        while len(lost) < _ATTEMPTS:
            with self._changed:
                if not (found := self._changed.wait_for(able, deadline - time.monotonic())):
                    break
                worker, link = min(found, key=lambda each: each[0].requests)
                worker.requests += 1
            try:
                return worker, Reply(*link.call("request", *request))
            except Lost:
                lost.append(link)
            except Failed:
                break
            finally:
                with self._changed:
                    worker.requests -= 1
        return self._main, _NO_WORKER


def _asker(environ: WSGIEnvironment, body: bytes) -> tuple[str | None, bool]:
    """The watcher of a request for a panel's answer, and whether it only looks ahead."""
    if environ["PATH_INFO"] == "/_lab/answer" and len(body) <= _LARGEST_QUESTION:
        try:
            question = orjson.loads(body)
            return question["watcher"][:100] + "", question.get("ahead") is True
        except (ValueError, LookupError, TypeError):
            pass  # The main worker says what is wrong with it.
    return None, False
