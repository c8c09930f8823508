"""What all users of one server share. None of it belongs to a user, and all can be thrown away."""

import threading
from collections.abc import Callable
from typing import Any, TypeVar

from cachetools import LRUCache, cached

from core.data.library import Library
from core.runtime.jobs import JobQueue, size_of
from dashboard.framework.downloads import Downloads

Value = TypeVar("Value")

_QUICK_RESULTS_BYTES = 48 * 2**20


class Backend:
    def __init__(self, library: Library, jobs: JobQueue | None = None) -> None:
        self.library = library
        self.jobs = jobs or JobQueue()
        self.downloads = Downloads(library)
        self.is_compiling: Callable[[], bool] = lambda: False
        self._results: LRUCache[str, Any] = LRUCache(_QUICK_RESULTS_BYTES, getsizeof=size_of)
        # With a condition, panels that want the same thing at once wait for one computation.
        self._guard = threading.Condition()
        remember = cached(self._results, key=lambda key, _: key, condition=self._guard)
        self.remembered = remember(_compute)

    def recalled(self, key: str) -> Any:
        """What is remembered under `key`, or None."""
        with self._guard:
            return self._results.get(key)


def _compute(key: str, compute: Callable[[], Value]) -> Value:
    return compute()
