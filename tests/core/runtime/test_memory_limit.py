"""The resident memory is simulated here; benchmarks/server_memory.py reads a real server's."""

import threading
import weakref

import numpy as np
import pytest

from core.runtime import work
from core.runtime.jobs import UNASKED, JobQueue
from core.runtime.memory import Shelf
from core.runtime.memory_limit import MB, MemoryLimit
from tests.processes import wait_until


@pytest.fixture(autouse=True)
def no_other_shelves(monkeypatch):
    monkeypatch.setattr(Shelf, "_all", weakref.WeakSet())


def until_set(event):
    def compute():
        while not event.wait(0.01):
            work.report_progress("Working", 0.5)
        return 1

    return compute


def test_the_oldest_results_of_the_cheapest_shelf_are_dropped_first():
    cheap, dear = Shelf(500 * MB), Shelf(500 * MB, worth=1)
    for key in range(10):
        for shelf in (cheap, dear):
            shelf.put(key, np.empty(10 * MB, np.uint8))
    MemoryLimit(500 * MB, 45 * MB, lambda: 300 * MB + cheap.size + dear.size).check()
    assert [key for key in range(10) if cheap.get(key) is not None] == [5, 6, 7, 8, 9]
    assert dear.size > 100 * MB


def test_a_job_waits_for_memory_but_one_may_always_run():
    jobs = JobQueue(limit=MemoryLimit(500 * MB, 0, lambda: 450 * MB))
    finish = threading.Event()
    first = jobs.request("first", until_set(finish), "a")
    wait_until(lambda: first.fraction)
    left, second = (jobs.request(key, lambda: 2, key) for key in ("left", "second"))
    wait_until(lambda: "memory" in second.stage)
    jobs.leave("left")
    assert left.done.wait(30)
    assert (left.result, second.done.is_set()) == (None, False)
    finish.set()
    assert second.done.wait(30)
    assert second.result == 2


def test_past_the_limit_the_youngest_job_starts_again_later(caplog):
    resident, finish = [100 * MB], threading.Event()
    limit = MemoryLimit(500 * MB, 0, lambda: resident[0])
    jobs, started = JobQueue(limit=limit), []
    for key in "ab":
        started.append(jobs.request(key, until_set(finish), key))
        wait_until(lambda: started[-1].fraction)
    resident[0] = 600 * MB
    limit.check()
    assert [job.cancelled for job in started] == [False, True]
    limit.check()
    assert not started[0].cancelled
    assert "raise --memory-mb" in caplog.text
    finish.set()
    again = jobs.request("b", until_set(finish), "b")
    assert again.done.wait(30)
    assert again.result == 1


def test_work_that_nobody_asked_for_gives_its_memory_to_a_user():
    jobs, finish = JobQueue(limit=MemoryLimit(500 * MB, 0, lambda: 450 * MB)), threading.Event()
    ahead = jobs.request("ahead", until_set(finish), UNASKED)
    wait_until(lambda: ahead.fraction)
    wanted = jobs.request("wanted", lambda: 2, "a")
    wait_until(lambda: jobs.request("wanted", lambda: 2, "a").done.is_set())
    assert ahead.done.wait(30)
    assert (wanted.result, type(ahead.error)) == (2, work.Cancelled)
