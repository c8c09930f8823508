"""Calls in both directions between a process and its child, over a pair of pipes."""

import contextlib
import itertools
import logging
import pickle
import threading
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from queue import SimpleQueue
from typing import IO, Any

_LOG = logging.getLogger(__name__)

Handlers = Mapping[str, Callable[..., Any]]

# More than the front has threads, so that no call waits for another.
_MOST_CALLS = 1024


class Lost(Exception):
    """The other process has ended."""


class Failed(Exception):
    """The other process could not answer, and has logged why."""


class Link:
    """Only the two processes hold the pipes, so what arrives is safe to unpickle."""

    def __init__(self, incoming: IO[bytes], outgoing: IO[bytes]) -> None:
        self._incoming, self._outgoing = incoming, outgoing
        self._numbers = itertools.count()
        self._waiting: dict[int, SimpleQueue[Any]] = {}
        self._writing = threading.Lock()
        self._is_lost = False

    def tell(self, name: str, *arguments: object) -> None:
        """Without a reply. What is told is handled in order, before anything that follows it."""
        with contextlib.suppress(Lost):
            self._send("tell", None, (name, *arguments))

    def call(self, name: str, *arguments: object) -> Any:
        number = next(self._numbers)
        self._waiting[number] = box = SimpleQueue[Any]()
        try:
            self._send("call", number, (name, *arguments))
            reply = box.get()
        finally:
            del self._waiting[number]
        if isinstance(reply, Lost | Failed):
            raise reply
        return reply

    def listen(self, handlers: Handlers) -> None:
        """Until the other process ends. Each call is handled in a thread."""
        threads = ThreadPoolExecutor(_MOST_CALLS, "link")
        try:
            while message := self._next():
                kind, number, content = message
                if kind == "reply":
                    self._waiting[number].put(content)
                elif kind == "call":
                    threads.submit(self._reply, number, handlers, content)
                else:
                    _handled(handlers, *content)
        finally:
            self._is_lost = True
            for box in list(self._waiting.values()):
                box.put(Lost())
            threads.shutdown(wait=False)

    def _next(self) -> Any:
        try:
            return pickle.load(self._incoming)
        except (EOFError, OSError, pickle.UnpicklingError):
            return None

    def _reply(self, number: int, handlers: Handlers, content: tuple[Any, ...]) -> None:
        with contextlib.suppress(Lost):
            self._send("reply", number, _handled(handlers, *content))

    def _send(self, *message: object) -> None:
        raw = pickle.dumps(message, protocol=5)
        with self._writing:
            if self._is_lost:
                raise Lost
            try:
                self._outgoing.write(raw)
                self._outgoing.flush()
            except (OSError, ValueError):
                raise Lost from None


def _handled(handlers: Handlers, name: str, *arguments: object) -> object:
    try:
        return handlers[name](*arguments)
    except Exception:
        _LOG.exception("A message between the server's processes failed: %s", name)
        return Failed()
