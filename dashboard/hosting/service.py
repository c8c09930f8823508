"""The dashboard in one process, with the work that goes on behind its pages."""

import logging
import sys
from collections.abc import Callable
from subprocess import Popen
from typing import Any
from wsgiref.types import WSGIApplication

from core.runtime.jobs import JobQueue
from core.runtime.work import background_workers
from dashboard.framework.backend import Backend
from dashboard.hosting import schedule
from dashboard.hosting.answer_queue import AnswerQueue
from dashboard.hosting.budget import Budget
from dashboard.hosting.health import Health
from dashboard.hosting.preparing import Start
from dashboard.settings import Settings

_LOG = logging.getLogger(__name__)

# An answer gives up the interpreter dozens of times, and long work would keep it for 5 ms at each.
_SECONDS_BEFORE_A_SWITCH = 0.0005


class Service:
    """The whole server, or the main one of several workers. `compiler` makes the first kernels."""

    def __init__(
        self,
        settings: Settings,
        budget: Budget,
        create_app: Callable[..., Any],
        compiler: "Popen[bytes] | None",
    ) -> None:
        queue, limit = AnswerQueue(workers=budget.workers), budget.main_limit().watch()
        workers = settings.cluster() or background_workers(
            queue.in_a_rush, budget.threads, queue.has_company
        )
        disk = settings.disk_cache()
        jobs = JobQueue(memory=budget.results, workers=workers, disk=disk, limit=limit)
        self.workers = 1
        self.backend = Backend(settings.library(), jobs)
        self._settings, self._start = settings, Start(self.backend, compiler, settings.prepare)
        self.health = Health(self._start.opening_page)
        self.application: WSGIApplication = create_app(
            settings, self.backend, self.health, queue
        ).server

    def begin(self) -> None:
        """Returns once a browser may come."""
        sys.setswitchinterval(_SECONDS_BEFORE_A_SWITCH)
        if problem := self.backend.library.folder_problem():
            _LOG.warning(problem)
        schedule.update_regularly(self.backend.library, self._settings.update_hours)
        self._start.first_charts()

    def stop(self) -> None:
        """Its threads end with the process."""
