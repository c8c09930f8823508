"""What all users of one server share. None of it belongs to a user, and all can be thrown away."""

import threading
from collections.abc import Callable
from typing import TypeVar

from cachetools import LRUCache

from core.data.library import Library
from core.jobs import JobQueue

Value = TypeVar("Value")

_REMEMBERED_ANSWERS = 96


class Backend:
    def __init__(self, library: Library, jobs: JobQueue | None = None) -> None:
        self.library = library
        self.jobs = jobs or JobQueue()
        self.is_compiling: Callable[[], bool] = lambda: False
        self._remembered: LRUCache[str, object] = LRUCache(_REMEMBERED_ANSWERS)
        self._lock = threading.Lock()

    def remembered(self, key: str, compute: Callable[[], Value]) -> Value:
        with self._lock:
            if key in self._remembered:
                return self._remembered[key]  # type: ignore[return-value]
        value = compute()
        with self._lock:
            self._remembered[key] = value
        return value
