"""Answers are computed one after another, in order of arrival.

Python runs one thread at a time anyway. Threads that overlap only interrupt each other, so that
every answer costs more and all of them arrive as late as the last.
"""

import contextlib
import threading
import time
from collections.abc import Callable, Iterator

from cachetools import TTLCache

# One move of a slider asks for two answers.
_UNCROWDED = 2
# With more visitors than this at their sliders, a worker has no time to answer ahead.
_VISITORS_A_WORKER, _SECONDS_AT_A_SLIDER = 3, 2.0


class _Place:
    def __init__(self) -> None:
        self.begun, self.over = threading.Event(), threading.Event()
        self.deadline = 0.0


class AnswerQueue:
    """A turn lapses after `longest` seconds, so that a slow answer holds the others up no more."""

    def __init__(self, longest: float = 0.1, longest_rush: float = 1.0, workers: int = 1) -> None:
        self._few = _VISITORS_A_WORKER * workers
        self._visitors: TTLCache[str, None] = TTLCache(self._few + 1, _SECONDS_AT_A_SLIDER)
        self._longest, self._longest_rush = longest, longest_rush
        self._last: _Place | None = None
        self._open: set[_Place] = set()
        self._crowded_since = 0.0
        self._lock = threading.Lock()

    @contextlib.contextmanager
    def wait_in_line(self) -> Iterator[Callable[[], None]]:
        """Gives a function that ends the turn early."""
        mine = _Place()
        with self._lock:
            before, self._last = self._last, mine
            if len(self._open) <= _UNCROWDED:
                self._crowded_since = time.monotonic()
            self._open.add(mine)
        if before is not None:
            before.begun.wait()
            before.over.wait(max(before.deadline - time.monotonic(), 0))
        mine.deadline = time.monotonic() + self._longest
        mine.begun.set()

        def end() -> None:
            self._open.discard(mine)
            mine.over.set()

        try:
            yield end
        finally:
            end()

    def has_company(self, watcher: str | None = None) -> bool:
        """Whether many visitors have asked lately, counting the one who is `watcher` now."""
        with self._lock:
            if watcher is not None:
                self._visitors[watcher.partition("/")[0]] = None
            return len(self._visitors) > self._few

    def is_crowded(self) -> bool:
        return len(self._open) >= _UNCROWDED

    def in_a_rush(self) -> bool:
        """Answers are queueing. A queue that lasts is no rush, or long work would never end."""
        lasted = time.monotonic() - self._crowded_since
        return len(self._open) > _UNCROWDED and lasted < self._longest_rush
