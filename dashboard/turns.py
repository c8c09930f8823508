"""Answers are computed one after another, in order of arrival.

Python runs one thread at a time anyway. Threads that overlap only interrupt each other, so that
every answer costs more and all of them arrive as late as the last.
"""

import contextlib
import threading
import time
from collections.abc import Callable, Iterator


class _Turn:
    def __init__(self) -> None:
        self.begun, self.over = threading.Event(), threading.Event()
        self.deadline = 0.0


class Turns:
    """A turn lapses after `longest` seconds, so that a slow answer holds the others up no more."""

    def __init__(self, longest: float = 0.1) -> None:
        self._longest = longest
        self._last: _Turn | None = None
        self._lock = threading.Lock()

    @contextlib.contextmanager
    def taken(self) -> Iterator[Callable[[], None]]:
        """Gives a function that ends the turn early."""
        mine = _Turn()
        with self._lock:
            before, self._last = self._last, mine
        if before is not None:
            before.begun.wait()
            before.over.wait(max(before.deadline - time.monotonic(), 0))
        mine.deadline = time.monotonic() + self._longest
        mine.begun.set()
        try:
            yield mine.over.set
        finally:
            mine.over.set()
