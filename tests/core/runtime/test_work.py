import threading
import time

import pytest

from core.runtime import work
from core.runtime.jobs import UNASKED, Job, JobQueue, QueueFull


class Recorder(work.Monitor):
    def __init__(self, stop_after=None):
        self.fractions, self.stop_after = [], stop_after

    def progress(self, stage, fraction):
        self.fractions.append(fraction)

    @property
    def cancelled(self):
        return self.stop_after is not None and len(self.fractions) > self.stop_after


def square_slowly_first(number):
    time.sleep(0.05 if number == 0 else 0)
    return number**2


@pytest.mark.parametrize("threads", [1, 3])
def test_results_keep_their_order_and_progress_reaches_one(threads):
    with work.running_on(work.thread_workers(threads)), work.watched_by(monitor := Recorder()):
        assert work.run_chunks(square_slowly_first, range(5), "") == [0, 1, 4, 9, 16]
    assert monitor.fractions == [0, 0.2, 0.4, 0.6, 0.8, 1]


def test_cancelling_leaves_the_remaining_chunks_unrun():
    ran = []
    with (
        work.running_on(work.thread_workers(1)),
        work.watched_by(Recorder(stop_after=2)),
        pytest.raises(work.Cancelled),
    ):
        work.run_chunks(ran.append, range(100), "")
    assert ran == [0, 1]


def test_chunks_within_a_chunk_cannot_deadlock_one_worker():
    with work.running_on(work.thread_workers(1)):
        nested = work.run_chunks(lambda n: work.run_chunks(abs, [-n, n], ""), [1, 2], "")
    assert nested == [[1, 1], [2, 2]]


def endless():
    work.run_chunks(time.sleep, [0.005] * 100_000, "Sleeping")


def test_identical_requests_share_one_run_and_its_result():
    runs, release = [], threading.Event()

    def compute():
        runs.append(release.wait(10))
        return 7

    queue = JobQueue()
    first, second = (queue.request("key", compute, watcher) for watcher in "ab")
    release.set()
    assert first is second
    assert first.done.wait(10)
    assert (queue.request("key", compute, "c").result, runs) == (7, [True])


def test_a_job_runs_until_its_last_watcher_leaves():
    queue = JobQueue(places=1)
    job, _ = (queue.request("key", endless, watcher) for watcher in "ab")
    queue.leave("a")
    with pytest.raises(QueueFull):
        queue.request("other", int, "a")
    queue.leave("b")
    assert job.done.wait(10)
    assert isinstance(job.error, work.Cancelled)
    assert queue.request("other", int, "a").done.wait(10)


def test_an_abandoned_job_frees_its_place():
    queue = JobQueue(places=1, patience=0.05)
    assert queue.request("key", endless, "a").done.wait(10)
    assert queue.running == 0


def test_a_failed_job_frees_its_place_and_is_not_remembered():
    queue = JobQueue(places=1)
    failed = queue.request("key", lambda: 1 / 0, "a")
    assert failed.done.wait(10)
    assert isinstance(failed.error, ZeroDivisionError)
    assert queue.running == 0
    queue.leave("a")
    again = queue.request("key", lambda: 1, "a")
    assert again.done.wait(10)
    assert again.result == 1


def test_remembered_results_are_bounded():
    queue = JobQueue(memory=300_000)
    results = []
    for key in range(5):
        job = queue.request(key, lambda: bytes(100_000), "a")
        job.done.wait(10)
        results.append(job.result)
    assert queue.request(4, bytes, "a").result is results[4]
    assert queue.request(0, bytes, "a").result is not results[0]


def test_quick_results_do_not_evict_a_slow_one():
    queue = JobQueue(memory=600_000, slow=0.5)
    slow = queue.request("slow", lambda: time.sleep(0.6) or bytes(100_000), "a")
    slow.done.wait(10)
    for key in range(8):
        queue.request(key, lambda: bytes(100_000), "a").done.wait(10)
    assert queue.request("slow", bytes, "a").result is slow.result


def test_background_workers_begin_nothing_while_held_back():
    held, begun = [True, True], []
    workers = work.background_workers(lambda: bool(held and held.pop()))
    with work.running_on(workers):
        work.run_chunks(lambda _: begun.append(len(held)), range(3), "Counting")
    assert begun == [0, 0, 0]


def test_progress_over_many_stages_never_falls_and_keeps_to_the_declared_parts():
    seen = []

    def stages():
        for start, end in [(0, 0.1), (0.1, 0.5)]:
            with work.part_of_the_work(start, end):
                work.run_chunks(abs, range(4), "Declared")
            seen.append(job.fraction)
        for _ in range(3):
            work.run_chunks(lambda _: seen.append(job.fraction), range(4), "Undeclared")

    with work.running_on(work.thread_workers(1)), work.watched_by(job := Job(60)):
        job.seen_by("a")
        stages()
    assert seen == sorted(seen)
    assert 0.05 < seen[0] <= 0.1 < 0.35 < seen[1] <= 0.5 < seen[-1] < 1


def test_unasked_work_pauses_while_users_are_active_unless_one_wants_it():
    queue = JobQueue()
    queue.leave("somebody at a slider")
    job = queue.request("key", lambda: work.run_chunks(abs, [-1], ""), UNASKED)
    assert job.paused
    assert not job.done.wait(0.05)
    queue.request("key", int, "somebody")
    assert not job.paused
    assert job.done.wait(10)
