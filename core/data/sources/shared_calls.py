"""Identical calls at one time share one run, and no lock is held while it lasts."""

import threading
from collections.abc import Callable, Hashable
from concurrent.futures import Future
from typing import Any, TypeVar

Value = TypeVar("Value")


class SharedCalls:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._running: dict[Hashable, Future[Any]] = {}

    def run(self, key: Hashable, function: Callable[[], Value]) -> Value:
        mine: Future[Value] = Future()
        with self._lock:
            shared = self._running.setdefault(key, mine)
        if shared is mine:
            try:
                mine.set_result(function())
            except BaseException as error:
                mine.set_exception(error)
            finally:
                with self._lock:
                    del self._running[key]
        return shared.result()
