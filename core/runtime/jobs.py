"""A bounded queue of long jobs, shared by everyone who asks for the same thing."""

import contextlib
import threading
import time
import uuid
from collections.abc import Callable, Collection, Hashable
from typing import Any
from weakref import WeakValueDictionary

from cachetools import TTLCache

from core.runtime import keeping, work
from core.runtime.disk_cache import DiskCache
from core.runtime.keeping import Privacy
from core.runtime.memory import Shelf
from core.runtime.memory_limit import MemoryLimit

UNASKED = "unasked"
"""The watcher of work that is done ahead. Its jobs pause, for a while, when users are active."""

_SECONDS_OF_QUIET, _SECONDS_TO_GIVE_WAY = 1.0, 60.0


class QueueFull(Exception):
    """Every place is taken; ask again shortly."""


class Job(work.Monitor):
    """One run of long work. It lives as long as some watcher keeps asking for it."""

    def __init__(self, patience: float, is_quiet: Callable[[], bool] = lambda: True) -> None:
        self.stage = "Waiting for a free core"
        self.fraction = 0.0
        self.latest_partial: tuple[int, Any] = (0, None)
        self.result: Any = None
        self.error: Exception | None = None
        self.done = threading.Event()
        self.run = uuid.uuid4().hex
        """Tells its partial results from those of another run, which are cut elsewhere."""
        self.is_collected = False
        self.remembered: Job | None = None
        """Its result as the queue keeps it, which lives for as long as this does."""
        self._patience = patience
        self._last_seen: dict[str, float] = {}
        self._given_up = False
        self._overall, self._is_quiet, self._began = work.Overall(), is_quiet, time.monotonic()

    @classmethod
    def finished(cls, result: object) -> "Job":
        job = cls(0)
        job.result = result
        job.done.set()
        return job

    def progress(self, stage: str, fraction: float) -> None:
        self.stage, self.fraction = stage, self._overall(fraction)

    def partial(self, result: object) -> None:
        self.latest_partial = (self.latest_partial[0] + 1, result)

    @property
    def cancelled(self) -> bool:
        # Once true it stays true, because the work may already be unwinding.
        newest = max(list(self._last_seen.values()), default=float("-inf"))
        self._given_up = self._given_up or time.monotonic() - newest > self._patience
        return self._given_up

    @property
    def paused(self) -> bool:
        is_young = time.monotonic() - self._began < _SECONDS_TO_GIVE_WAY
        return is_young and list(self._last_seen) == [UNASKED] and not self._is_quiet()

    def give_up(self) -> None:
        """Its watchers' next request starts it again."""
        self._given_up = True

    def seen_by(self, watcher: str) -> None:
        self._last_seen[watcher] = time.monotonic()

    def left_by(self, watcher: str) -> None:
        self._last_seen.pop(watcher, None)


class JobQueue:
    """Runs each distinct request once and remembers the results, up to `memory` bytes.

    A job stops when all its watchers (panels of browser tabs) have left, or none has asked for
    it for `patience` seconds. A third of the memory is kept for results that took over `slow`
    seconds, so that a few moves of a slider cannot evict minutes of work. Results are also
    kept on the `disk`, if the privacy of their data allows it. With a `limit`, a job waits until
    there is memory for it.
    """

    def __init__(
        self,
        places: int = 32,
        patience: float = 20.0,
        memory: int = 300 * 2**20,
        workers: work.Workers | None = None,
        slow: float = 10.0,
        disk: DiskCache | None = None,
        limit: MemoryLimit | None = None,
    ) -> None:
        self._limit = limit
        self.disk = disk
        self._places = places
        self._patience = patience
        self._workers = workers or work.current_workers()
        self._watched: dict[Hashable, Job] = {}
        self._slow = slow
        self._last_asked = float("-inf")
        self._costly = Shelf(memory // 3, worth=2)
        self._results = Shelf(memory - memory // 3)
        self._held: TTLCache[str, list[Job]] = TTLCache(8 * places, patience)
        self._still_alive: WeakValueDictionary[Hashable, Job] = WeakValueDictionary()
        self._lock, self._reading = threading.Lock(), threading.Lock()
        if limit is not None:
            limit.drop_more = self._drop_collected

    def request(
        self,
        key: Hashable,
        compute: Callable[[], object],
        watcher: str,
        privacy: Privacy = "private",
    ) -> Job:
        self._note(watcher)
        if self._known(key) is None and (kept := self._from_disk(key)):
            return kept
        with self._lock:
            self._forget_cancelled()
            job = self._known(key)
            if job is None:
                if self._running() >= self._places:
                    raise QueueFull
                job = self._watched[key] = Job(self._patience, self._is_quiet)
                job.seen_by(watcher)
                arguments = key, job, compute, privacy, watcher in self._held
                threading.Thread(target=self._run, args=arguments, daemon=True).start()
            elif key in self._watched:
                job.seen_by(watcher)
                job.is_collected = job.remembered is not None
            return job

    def finished(self, key: Hashable) -> Job | None:
        """A job whose result is remembered. It never starts one."""
        with self._lock:
            return self._remembered(key)

    def hold(self, watcher: str, jobs: list[Job]) -> None:
        """Keep these results for a watcher that still waits for others, in place of any before.

        Otherwise two results that do not fit in memory together would evict each other for ever.
        """
        with self._lock:
            if jobs:
                self._held[watcher] = jobs
            else:
                self._held.pop(watcher, None)

    def look(self, key: Hashable, watcher: str) -> Job | None:
        """A job that is still being watched, which this keeps alive. It never starts one."""
        self._note(watcher)
        with self._lock:
            if held := self._held.get(watcher):
                self._held[watcher] = held
            job = self._watched.get(key)
            if job is None or job.cancelled:
                return None
            job.seen_by(watcher)
            return job

    def leave(self, watcher: str, but: Collection[Hashable] = ()) -> None:
        """Stop watching every job but these."""
        self._note(watcher)
        with self._lock:
            if not but:
                self._held.pop(watcher, None)
            for key, job in self._watched.items():
                if key not in but:
                    job.left_by(watcher)
            self._forget_cancelled()

    @property
    def running(self) -> int:
        with self._lock:
            return self._running()

    def _note(self, watcher: str) -> None:
        if watcher != UNASKED:
            self._last_asked = time.monotonic()

    def _is_quiet(self) -> bool:
        return time.monotonic() - self._last_asked > _SECONDS_OF_QUIET

    def _known(self, key: Hashable) -> Job | None:
        return self._watched.get(key) or self._remembered(key)

    def _remembered(self, key: Hashable) -> Job | None:
        return self._costly.get(key) or self._results.get(key) or self._still_alive.get(key)

    def _from_disk(self, key: Hashable) -> Job | None:
        # The panels of one page ask together, and a result can be large.
        with self._reading:
            if (job := self._known(key)) is not None:
                return job if job.done.is_set() and job.error is None else None
            if (result := self.disk and self.disk.get(str(key))) is None:
                return None
            job = self._still_alive[key] = Job.finished(result)
            self._results.put(key, job)
            return job

    def _running(self) -> int:
        return sum(not (job.done.is_set() or job.cancelled) for job in self._watched.values())

    def _forget_cancelled(self) -> None:
        self._held.expire()
        self._watched = {key: job for key, job in self._watched.items() if not job.cancelled}

    def _drop_collected(self) -> None:
        """Results too large for a shelf, once a watcher has had them."""
        with self._lock:
            self._forget_cancelled()
            self._watched = {key: job for key, job in self._watched.items() if not job.is_collected}

    def _run(
        self,
        key: Hashable,
        job: Job,
        compute: Callable[[], object],
        privacy: Privacy,
        follows_up: bool,
    ) -> None:
        room = self._limit.room_for(job, follows_up) if self._limit else contextlib.nullcontext()
        try:
            with (
                room,
                work.watched_by(job),
                work.running_on(self._workers),
                keeping.kept_in(self.disk, lambda: privacy),
            ):
                began = time.monotonic()
                job.result = keeping.compute_and_keep(str(key), compute)
            costly = time.monotonic() - began > self._slow
            job.fraction = 1.0
            finished = job.remembered = self._still_alive[key] = Job.finished(job.result)
            # A result too large to remember stays with its watchers only.
            if (costly and self._costly.put(key, finished)) or self._results.put(key, finished):
                with self._lock:
                    if self._watched.get(key) is job:
                        del self._watched[key]
        except Exception as error:
            job.error = error
        finally:
            job.done.set()
            job.latest_partial = (0, None)
