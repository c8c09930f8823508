"""A server's long work yields the processor to sliders, but not for so long that it starves.

Only Linux gives each thread its own priority, and a thread can never take back what it has given
up. So there are threads for each priority.
"""

import contextlib
import enum
import os
import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from typing import Any, TypeVar

Value = TypeVar("Value")


class Priority(enum.IntEnum):
    IDLE = 0
    """Only this lets the kernel put a slider's thread on the core at once."""
    LOW = 1
    USUAL = 2


_NICENESS = 10
# Shares of a core. Beside one busy program, a thread of low priority gets a tenth.
_STARVED_BELOW = {Priority.IDLE: 0.04, Priority.LOW: 0.15, Priority.USUAL: 0.0}
_SECONDS_TO_JUDGE, _SECONDS_TO_CATCH_UP = 2.0, 20.0


class Priorities:
    """Chooses each chunk's priority. One at which chunks have starved is passed over for a time."""

    def __init__(
        self, has_crowd: Callable[[], bool], clock: Callable[[], float] = time.monotonic
    ) -> None:
        self._has_crowd, self._clock = has_crowd, clock
        self._seconds = dict.fromkeys(Priority, (0.0, 0.0))
        self._starved_at = dict.fromkeys(Priority, float("-inf"))
        self._lock = threading.Lock()

    def next(self) -> Priority:
        lately = self._clock() - _SECONDS_TO_CATCH_UP
        above = [priority + 1 for priority, when in self._starved_at.items() if when > lately]
        return Priority(max([Priority.IDLE if self._has_crowd() else Priority.LOW, *above]))

    def note(self, priority: Priority, took: float, on_a_core: float) -> None:
        """A chunk's seconds."""
        with self._lock:
            earlier = self._seconds[priority]
            took, on_a_core = earlier[0] + took, earlier[1] + on_a_core
            is_enough = took >= _SECONDS_TO_JUDGE
            self._seconds[priority] = (0.0, 0.0) if is_enough else (took, on_a_core)
            if is_enough and on_a_core < _STARVED_BELOW[priority] * took:
                self._starved_at[priority] = self._clock()


class YieldingExecutor(Executor):
    """Each chunk goes to one of the `count` threads of the priority that is then due."""

    def __init__(self, count: int, has_crowd: Callable[[], bool]) -> None:
        self._priorities = Priorities(has_crowd)
        self._threads = {
            priority: ThreadPoolExecutor(count, "inflation-lab", _take, (priority,))
            for priority in Priority
        }

    def submit(self, fn: Callable[..., Value], /, *args: Any, **kwargs: Any) -> Future[Value]:
        priority = self._priorities.next() if sys.platform == "linux" else Priority.USUAL

        def timed() -> Value:
            began, used = time.monotonic(), time.thread_time()
            try:
                return fn(*args, **kwargs)
            finally:
                self._priorities.note(priority, time.monotonic() - began, time.thread_time() - used)

        return self._threads[priority].submit(timed)


def _take(priority: Priority) -> None:
    if sys.platform == "linux" and priority < Priority.USUAL:
        with contextlib.suppress(OSError):
            os.setpriority(os.PRIO_PROCESS, threading.get_native_id(), _NICENESS)
            if priority == Priority.IDLE:
                os.sched_setscheduler(0, os.SCHED_IDLE, os.sched_param(0))
