"""An extra worker. It starts no long work and no download, and borrows what the main one has.

Where it lacks a result, its answer is pending, and the front then asks the main worker instead.
"""

import contextlib
import functools
import pickle
from collections.abc import Callable, Hashable
from typing import Any

from core.data.series_key import SeriesKey
from core.errors import InputError
from core.runtime.compiled import CompilationWatch
from core.runtime.jobs import Job, JobQueue, QueueFull
from core.runtime.memory import size_of
from dashboard.export.run import Unfinished, run_page
from dashboard.framework.ask import Ask
from dashboard.framework.backend import Backend
from dashboard.framework.downloads import Downloads
from dashboard.hosting.answer_queue import AnswerQueue
from dashboard.hosting.budget import Budget
from dashboard.hosting.health import Health
from dashboard.hosting.workers.link import Handlers, Link
from dashboard.pages.shell import OPENING_PAGE
from dashboard.settings import Settings

# A larger result, such as a run's particles, stays in one place, and its questions go there.
_LARGEST_LENT = 4 * 2**20
_BORROWED_BYTES = 36 * 2**20


def lending(backend: Backend) -> Handlers:
    """The main worker's replies to the extra ones."""

    def result(key: Hashable) -> bytes | None:
        job = backend.jobs.finished(key)
        return _packed(job and job.result)

    return {
        "result": result,
        "part": lambda key: _packed(backend.recalled(key)),
        "failure": lambda *download: _packed(backend.downloads.failure(*download)),
    }


def _packed(value: object) -> bytes | None:
    """As bytes, which the front can pass on without importing what they hold."""
    if value is None or size_of(value) > _LARGEST_LENT:
        return None
    try:
        return pickle.dumps(value, protocol=5)
    except (pickle.PicklingError, TypeError, AttributeError):
        return None


def _borrow(link: Link, *question: object) -> Any:
    pickled = link.call("ask_main", *question)
    return pickled and pickle.loads(pickled)


class _BorrowedJobs(JobQueue):
    borrow: Callable[..., Any]

    def request(self, key: Hashable, *_: object, **__: object) -> Job:
        if (job := self.finished(key)) is None:
            raise QueueFull
        return job

    def finished(self, key: Hashable) -> Job | None:
        job = super().finished(key)
        if job is None and (result := self.borrow("result", key)) is not None:
            self._results.put(key, job := Job.finished(result))
        return job


class _BorrowedDownloads(Downloads):
    borrow: Callable[..., Any]

    def series(self, series: SeriesKey, api_key: str | None) -> tuple[str, Job]:
        raise QueueFull

    def failure(self, series: SeriesKey, api_key: str | None) -> InputError | None:
        return self.borrow("failure", series, api_key)


class _BorrowingBackend(Backend):
    def __init__(self, settings: Settings, link: Link) -> None:
        jobs = _BorrowedJobs(memory=_BORROWED_BYTES, disk=settings.disk_cache())
        super().__init__(settings.library(), jobs)
        self.downloads = downloads = _BorrowedDownloads(self.library)
        self._borrow = jobs.borrow = downloads.borrow = functools.partial(_borrow, link)

    def recalled(self, key: str) -> Any:
        part = super().recalled(key)
        if part is None and (part := self._borrow("part", key)) is not None:
            return self.remembered(key, lambda: part)
        return part


class ExtraService:
    def __init__(
        self, settings: Settings, budget: Budget, create_app: Callable[..., Any], link: Link
    ) -> None:
        budget.extra_limit().watch()
        self.backend = _BorrowingBackend(settings, link)
        watch = CompilationWatch(lambda: None).install()
        self.backend.is_compiling = lambda: watch.compiling
        queue = AnswerQueue(workers=budget.workers)
        self.application = create_app(settings, self.backend, Health(lambda: None), queue).server

    def warm_up(self) -> None:
        with contextlib.suppress(InputError, Unfinished):
            run_page(OPENING_PAGE, {}, Ask(self.backend, "warm-up"))
