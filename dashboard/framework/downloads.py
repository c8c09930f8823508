"""Downloads as jobs with threads of their own: a stalled publisher holds up nothing else."""

import functools
import logging
import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from cachetools import TTLCache

from core.data.library import Library
from core.data.series_key import SeriesKey
from core.data.sources.publishers import SECONDS_REMEMBERED
from core.data.update import Update, update_data
from core.errors import InputError
from core.runtime import work
from core.runtime.cache_keys import key_of
from core.runtime.jobs import Job, QueueFull

_LOG = logging.getLogger(__name__)

# A tab in the background asks only about once a minute.
_PATIENCE = 300.0
_MOST_REMEMBERED = 1024


@dataclass(frozen=True)
class Wanted:
    """A series that an answer lacks. It is on its way, unless it has a `failure`."""

    title: str
    field: str | None
    """The control that asked for it."""
    failure: str | None = None


class Downloads:
    """Users share a job, or its failure, only if they have the same API key or none."""

    def __init__(self, library: Library, places: int = 64) -> None:
        self._library = library
        self._places = threading.Semaphore(places)
        self._lock = threading.RLock()
        self._running: dict[str, Job] = {}
        self._updates_by_watcher: TTLCache[str, tuple[str, Job]] = _recent()
        self._failures: TTLCache[str, InputError] = _recent()

    def series(self, series: SeriesKey, api_key: str | None) -> tuple[str, Job]:
        """The job that puts it in the library, and the job's key. A recent failure is raised."""
        key = _key(series, api_key)

        def download() -> None:
            try:
                self._library.download(series, api_key)
            except Exception as error:
                self._remember(key, _for_the_user(error))

        with self._lock:
            if failure := self.failure(series, api_key):
                raise failure
            return key, self._running.get(key) or self._start(key, download)

    def update(self, names: Sequence[str], api_key: str | None, watcher: str) -> tuple[str, Job]:
        """A watcher keeps the job that it first joined, so that it can fetch the result."""
        key = _key(("update", *names), api_key)
        with self._lock:
            joined, job = self._updates_by_watcher.get(watcher, ("", None))
            if job is None or joined != key:
                job = self._running.get(key)
                if job is None or job.cancelled:
                    job = self._start(key, functools.partial(self._update, names, api_key), watcher)
            job.seen_by(watcher)
            self._updates_by_watcher[watcher] = key, job
            return key, job

    def look(self, key: str) -> Job | None:
        """A job that is still running."""
        with self._lock:
            return self._running.get(key)

    def leave(self, watcher: str) -> None:
        """An update stops once everyone who asked for it has left."""
        with self._lock:
            if joined := self._updates_by_watcher.pop(watcher, None):
                joined[1].left_by(watcher)

    def failure(self, series: SeriesKey, api_key: str | None) -> InputError | None:
        with self._lock:
            error = self._failures.get(_key(series, api_key))
        # A copy, since raising an error ties it to the request, and so to its key.
        return error and InputError(str(error), error.field)

    def forget_failures(self) -> None:
        self._library.publishers.forget()
        with self._lock:
            self._failures.clear()

    def _update(self, names: Sequence[str], api_key: str | None) -> Update:
        update = update_data(self._library, names, api_key=api_key)
        for outcome in update.outcomes:
            error = InputError(outcome.error, "series") if outcome.error else None
            self._remember(_key(SeriesKey(outcome.id), api_key), error)
        return update

    def _remember(self, key: str, failure: InputError | None) -> None:
        with self._lock:
            if failure is None:
                self._failures.pop(key, None)
            else:
                self._failures[key] = failure

    def _start(self, key: str, download: Callable[[], object], watcher: str = "") -> Job:
        if not self._places.acquire(blocking=False):
            raise QueueFull
        job = self._running[key] = Job(_PATIENCE)
        job.progress("Downloading", 0.0)
        job.seen_by(watcher)
        threading.Thread(target=self._run, args=(key, job, download), daemon=True).start()
        return job

    def _run(self, key: str, job: Job, download: Callable[[], object]) -> None:
        try:
            with work.watched_by(job):
                job.result = download()
        except Exception as error:
            job.error = _for_the_user(error)
        finally:
            with self._lock:
                if self._running.get(key) is job:
                    del self._running[key]
            self._places.release()
            job.done.set()


def _recent() -> TTLCache:
    # Wall time, since the monotonic clock stops while a laptop sleeps.
    return TTLCache(_MOST_REMEMBERED, SECONDS_REMEMBERED, lambda: time.time())


def _key(what: tuple[str | None, ...], api_key: str | None) -> str:
    return key_of(("download", what, (api_key or "").strip()), {})


def _for_the_user(error: Exception) -> InputError:
    """Without its traceback, which would keep the API key alive."""
    if isinstance(error, InputError):
        return InputError(str(error), error.field)
    if isinstance(error, work.Cancelled):
        return InputError("The update stopped, as nobody was waiting for it; start it again.")
    _LOG.error("A download failed", exc_info=error)
    return InputError("The download failed; the server's log has the cause.", "series")
