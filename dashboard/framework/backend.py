"""What all users of one server share. None of it belongs to a user, and all can be thrown away."""

import threading
from collections.abc import Callable
from typing import Any, TypeVar

from core.data.library import Library
from core.runtime.jobs import JobQueue
from core.runtime.memory import Shelf
from dashboard.framework.downloads import Downloads

Value = TypeVar("Value")

# A view of Explore takes about 0.7 MB. Users who evict one another fit afresh at every move.
_QUICK_RESULTS_BYTES = 160 * 2**20


class Backend:
    def __init__(self, library: Library, jobs: JobQueue | None = None) -> None:
        self.library = library
        self.jobs = jobs or JobQueue()
        self.downloads = Downloads(library)
        self.is_compiling: Callable[[], bool] = lambda: False
        self.first_kernels = threading.Event()
        """Clear while another process compiles them, which answers then wait for."""
        self.first_kernels.set()
        # Each value is in a tuple, since None is a result too.
        self._results = Shelf(_QUICK_RESULTS_BYTES, worth=1)
        self._under_way: set[str] = set()
        self._turns = threading.Condition()

    def remembered(self, key: str, compute: Callable[[], Value]) -> Value:
        """Panels that want the same thing at once wait for one computation."""
        with self._turns:
            self._turns.wait_for(lambda: key not in self._under_way)
            if (found := self._results.get(key)) is not None:
                return found[0]
            self._under_way.add(key)
        try:
            self._results.put(key, found := (compute(),))
            return found[0]
        finally:
            with self._turns:
                self._under_way.remove(key)
                self._turns.notify_all()

    def recalled(self, key: str) -> Any:
        """What is remembered under `key`, or None."""
        return (self._results.get(key) or (None,))[0]
