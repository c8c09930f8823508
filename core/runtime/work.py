"""Long work, in chunks on one executor, with progress, partial results and cancellation.

A model splits its work with `run_chunks`. Whoever called the model watches through a `Monitor`,
which is found in the context, so no estimation function needs an argument for it. Chunks must be
picklable and carry their own seeds: then the numbers do not depend on the executor.
"""

import contextlib
import functools
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextvars import ContextVar
from dataclasses import dataclass
from queue import Empty, SimpleQueue
from typing import Any, TypeVar

from core.runtime import machine
from core.runtime.notebook_bar import notebook_bar
from core.runtime.priority import YieldingExecutor

Item = TypeVar("Item")
Value = TypeVar("Value")

_SECONDS_BETWEEN_CHECKS = 0.1
# No stage knows whether it is the last, so each leaves a little of the bar for any that follows.
_SHARE_OF_A_STAGE = 0.9


class Cancelled(Exception):
    """Raised inside long work once nobody wants its result."""


class Monitor:
    """Receives news from long work. This base class ignores it."""

    wants_partial_results = True

    def progress(self, stage: str, fraction: float) -> None: ...

    def partial(self, result: object) -> None: ...

    @property
    def cancelled(self) -> bool:
        return False

    @property
    def paused(self) -> bool:
        """No further chunk begins meanwhile."""
        return False


class Overall:
    """Turns the fractions of one stage after another into one that never falls."""

    def __init__(self) -> None:
        self._base = self._last = self._shown = 0.0

    def __call__(self, fraction: float) -> float:
        if fraction < self._last:
            self._base = self._shown
        self._last = fraction
        self._shown = self._base + (1 - self._base) * _SHARE_OF_A_STAGE * fraction
        return self._shown


class _Part(Monitor):
    def __init__(self, whole: Monitor, start: float, end: float) -> None:
        self._whole, self._start, self._end, self._overall = whole, start, end, Overall()
        self.wants_partial_results = whole.wants_partial_results

    def progress(self, stage: str, fraction: float) -> None:
        done = self._overall(fraction)
        self._whole.progress(stage, self._start + (self._end - self._start) * done)

    def partial(self, result: object) -> None:
        self._whole.partial(result)

    @property
    def cancelled(self) -> bool:
        return self._whole.cancelled

    @property
    def paused(self) -> bool:
        return self._whole.paused


class _Unwatched(Monitor):
    """Where nobody has asked for news, a notebook still shows a bar."""

    wants_partial_results = False

    def progress(self, stage: str, fraction: float) -> None:
        if (bar := notebook_bar()) is not None:
            bar.progress(stage, fraction)


@dataclass(frozen=True)
class Workers:
    """An executor and how many chunks it can run at once."""

    executor: Executor
    count: int

    def places(self) -> int:
        """How many chunks of one job to hand over at a time."""
        return self.count


_monitor: ContextVar[Monitor | None] = ContextVar("monitor", default=None)
_workers: ContextVar[Workers | None] = ContextVar("workers", default=None)
_inside_chunk: ContextVar[bool] = ContextVar("inside_chunk", default=False)


@dataclass(frozen=True)
class _BackgroundWorkers(Workers):
    held_back: Callable[[], bool]

    def places(self) -> int:
        return 0 if self.held_back() else self.count


def thread_workers(count: int | None = None) -> Workers:
    """By default one for each core."""
    count = count or machine.cores()
    return Workers(ThreadPoolExecutor(count, "inflation-lab"), count)


def background_workers(
    held_back: Callable[[], bool], count: int | None = None, has_crowd: Callable[[], bool] = bool
) -> Workers:
    """For a server: threads of low priority, which begin no chunk while they are `held_back`."""
    count = count or machine.cores()
    return _BackgroundWorkers(YieldingExecutor(count, has_crowd), count, held_back)


_default_workers = functools.cache(thread_workers)


@contextlib.contextmanager
def _setting(variable: ContextVar[Any], value: object) -> Iterator[None]:
    token = variable.set(value)
    try:
        yield
    finally:
        variable.reset(token)


def watched_by(monitor: Monitor) -> contextlib.AbstractContextManager[None]:
    return _setting(_monitor, monitor)


def part_of_the_work(start: float, end: float) -> contextlib.AbstractContextManager[None]:
    """For work in stages: progress inside counts from `start` to `end` of the whole."""
    return _setting(_monitor, _Part(_monitor.get() or _Unwatched(), start, end))


def running_on(workers: Workers | None) -> contextlib.AbstractContextManager[None]:
    """Run chunks on these workers; None is one thread for each core."""
    return _setting(_workers, workers)


def current_workers() -> Workers | None:
    return _workers.get()


def is_watched() -> bool:
    """Whether a partial result would reach anyone."""
    return (_monitor.get() or _Unwatched()).wants_partial_results


def publish(partial: object) -> None:
    """Offer what is known so far to whoever is watching."""
    if (monitor := _monitor.get()) is not None:
        monitor.partial(partial)


def report_progress(stage: str, fraction: float) -> None:
    """For work that goes step by step in its own thread. It may raise `Cancelled`."""
    monitor = _monitor.get() or _Unwatched()
    if monitor.cancelled:
        raise Cancelled
    monitor.progress(stage, fraction)


def run_chunks(
    function: Callable[[Item], Value],
    items: Sequence[Item],
    stage: str,
    so_far: Callable[[list[Value]], None] | None = None,
) -> list[Value]:
    """`[function(item) for item in items]`, spread over the workers.

    `so_far` is called with the leading results whenever there are more of them.
    """
    if _inside_chunk.get():
        # A chunk that waited for other chunks could deadlock the pool.
        return [function(item) for item in items]
    monitor = _monitor.get() or _Unwatched()
    workers = _workers.get() or _default_workers()
    finished: SimpleQueue[Future[Value]] = SimpleQueue()
    running: dict[Future[Value], int] = {}
    waiting: dict[int, Value] = {}
    results: list[Value] = []
    submitted = 0

    def report() -> None:
        monitor.progress(stage, (len(results) + len(waiting)) / max(len(items), 1))

    report()
    try:
        while len(results) < len(items):
            if monitor.cancelled:
                raise Cancelled
            # Submitting no more than can run lets a short job overtake a long one.
            while submitted < len(items) and len(running) < workers.places() and not monitor.paused:
                future = workers.executor.submit(_run_chunk, function, items[submitted])
                running[future] = submitted
                future.add_done_callback(finished.put)
                submitted += 1
            try:
                future = finished.get(timeout=_SECONDS_BETWEEN_CHECKS)
            except Empty:
                report()
                continue
            waiting[running.pop(future)] = future.result()
            known = len(results)
            while len(results) in waiting:
                results.append(waiting.pop(len(results)))
            report()
            if so_far is not None and known < len(results) < len(items):
                so_far(list(results))
    finally:
        for future in running:
            future.cancel()
    return results


def run_one(function: Callable[[], Value], stage: str) -> Value:
    """Work that cannot be split still queues for a worker, which bounds memory and load."""
    return run_chunks(_call, [function], stage)[0]


def _call(function: Callable[[], Value]) -> Value:
    return function()


def _run_chunk(function: Callable[[Item], Value], item: Item) -> Value:
    with _setting(_inside_chunk, True), _setting(_monitor, None):
        return function(item)
