"""Keeping a process under a limit on its resident memory, as the operating system counts it.

Near the limit, freed memory is handed back, then remembered results are dropped, and new jobs wait.
If that is not enough, the youngest of several jobs is stopped, and starts again later.
"""

import contextlib
import ctypes
import logging
import sys
import threading
import time
from collections.abc import Callable, Iterator
from typing import Protocol

import psutil

from core.runtime.memory import Shelf
from core.runtime.work import Cancelled

_LOG = logging.getLogger(__name__)

MB = 2**20
JOB_MB = 100
"""What a job is taken to need until it has shown its size."""

_SECONDS_BETWEEN_CHECKS, _SECONDS_TO_GROW, _SECONDS_TO_UNWIND = 0.1, 2.0, 1.0
# A browser takes this long to fetch a result and ask for the work that follows from it.
_SECONDS_TO_COLLECT = 0.5
# Without these few results, every move of a slider would start long work again.
_LEAST_SHELF = 16 * MB
_GLIBC = ctypes.CDLL(None) if sys.platform == "linux" else None
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD, _M_ARENA_MAX = -1, -3, -8


class Claimant(Protocol):
    """What the limit needs of a job."""

    stage: str
    fraction: float

    @property
    def cancelled(self) -> bool: ...
    @property
    def paused(self) -> bool: ...
    def give_up(self) -> None: ...


def _resident() -> int:
    return psutil.Process().memory_info().rss


class MemoryLimit:
    """Results are dropped to leave `spare` of the `limit` free. Both are in bytes."""

    def __init__(self, limit: int, spare: int, resident: Callable[[], int] = _resident) -> None:
        self._limit, self._spare, self._resident = limit, spare, resident
        self.drop_more: Callable[[], None] = lambda: None
        """Drops what is on no shelf, before any shelf is touched."""
        self._waiting: dict[Claimant, bool] = {}
        self._running: dict[Claimant, float] = {}
        self._changed = threading.Condition()
        self._last_stop = self._last_end = float("-inf")
        self._has_warned = False

    def watch(self) -> "MemoryLimit":
        """For the rest of the process's life."""
        _tune_the_allocator()

        def keep_checking() -> None:
            while True:
                time.sleep(_SECONDS_BETWEEN_CHECKS if self._running else 0.5)
                self.check()

        threading.Thread(target=keep_checking, daemon=True).start()
        return self

    def check(self) -> None:
        self._free(self._spare)
        resident = self._resident()
        if resident + self._spare // 2 <= self._limit:
            return
        with self._changed:
            running = [job for job in self._running if not job.cancelled]
        if len(running) > 1 and time.monotonic() - self._last_stop > _SECONDS_TO_UNWIND:
            self._last_stop = time.monotonic()
            running[-1].give_up()
        elif resident > self._limit and len(running) <= 1 and not self._has_warned:
            self._has_warned = True
            _LOG.warning(
                "A process holds %d MB, over its share of %d, and nothing more can be dropped; "
                "raise --memory-mb.",
                resident // MB,
                self._limit // MB,
            )

    @contextlib.contextmanager
    def room_for(self, job: Claimant, follows_up: bool = False) -> Iterator[None]:
        """Jobs are let in by order of arrival, and one may always run.

        One that `follows_up` on other work goes first, since that work's results wait in memory.
        """
        with self._changed:
            self._waiting[job] = follows_up
            try:
                while (
                    max(self._waiting, key=self._waiting.__getitem__) is not job or self._is_full()
                ):
                    if job.cancelled:
                        raise Cancelled
                    job.stage = "Waiting for other work to free some memory"
                    self._changed.wait(_SECONDS_BETWEEN_CHECKS)
            finally:
                del self._waiting[job]
                self._changed.notify_all()
            if not self._has_room():
                # A paused job keeps its memory, and will soon want more.
                for other in self._running:
                    if other.paused:
                        other.give_up()
            self._running[job] = time.monotonic()
        try:
            self._free(self._spare + JOB_MB * MB // 2)
            yield
        finally:
            with self._changed:
                del self._running[job]
                self._last_end = time.monotonic()
                self._changed.notify_all()

    def _has_room(self) -> bool:
        droppable = sum(max(shelf.size - _LEAST_SHELF, 0) for shelf in Shelf.all())
        needed = self._resident() - droppable + self._claimed() + JOB_MB * MB
        return needed + self._spare <= self._limit

    def _is_full(self) -> bool:
        if self._has_room():
            return False
        is_collected = time.monotonic() - self._last_end > _SECONDS_TO_COLLECT
        return not (is_collected and all(job.paused for job in self._running))

    def _claimed(self) -> int:
        """By the jobs that have only just begun, and so have yet to take their memory."""
        lately = time.monotonic() - _SECONDS_TO_GROW
        new = [job for job, began in self._running.items() if began > lately and not job.fraction]
        return len(new) * JOB_MB * MB

    def _free(self, spare: int) -> None:
        if self._resident() + spare <= self._limit:
            return
        self.drop_more()
        _hand_back()
        # The last shelves hold what took longest to compute.
        for shelf in sorted(Shelf.all(), key=lambda shelf: shelf.worth):
            if (excess := self._resident() + spare - self._limit) <= 0:
                return
            if shelf.size > _LEAST_SHELF:
                shelf.shrink_to(max(shelf.size - excess, _LEAST_SHELF))
                _hand_back()


def _tune_the_allocator() -> None:
    """Left alone, glibc keeps freed arrays of up to 32 MB, in as many as eight heaps a core."""
    if _GLIBC is not None and hasattr(_GLIBC, "mallopt"):
        settings = {_M_ARENA_MAX: 2, _M_MMAP_THRESHOLD: 4 * MB, _M_TRIM_THRESHOLD: 16 * MB}
        for setting in settings.items():
            _GLIBC.mallopt(*setting)


def _hand_back() -> None:
    if _GLIBC is not None and hasattr(_GLIBC, "malloc_trim"):
        _GLIBC.malloc_trim(0)
