"""Long work on a real Dask scheduler and two worker processes."""

import contextlib
import functools
import hashlib
import itertools
import json
import os
import shutil
import socket
import subprocess
import sys
import time

import numpy as np
import pytest

import core
from core.errors import InputError, require_integer
from core.models.registry import MODELS
from core.runtime import cluster, work
from core.runtime.jobs import JobQueue
from dashboard.hosting.warm_up import exercise
from tests.command_line import answer, refusal
from tests.conftest import unavailable
from tests.core.runtime.test_work import Recorder
from tests.processes import ROOT, free_port, running, wait_until

pytestmark = pytest.mark.slow

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


def dask(*arguments):
    try:
        import distributed  # noqa: F401
    except ImportError:
        unavailable("needs the cluster extra")
    command = [sys.executable, "-m", "dask", *arguments, *LOOPBACK]
    return running(*command, variables={"PYTHONPATH": str(ROOT)}, stderr=subprocess.DEVNULL)


@contextlib.contextmanager
def scheduler(port, file):
    with dask("scheduler", "--port", port, "--scheduler-file", file):
        wait_until(file.exists)
        yield f"tcp://127.0.0.1:{port}"


def worker(address):
    return dask("worker", address, "--nthreads", 1, "--no-nanny")


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    file = tmp_path_factory.mktemp("dask") / "scheduler.json"
    with scheduler(free_port(), file) as address, worker(address):
        yield address


@pytest.fixture(scope="module")
def workers(address):
    workers = cluster.cluster_workers(address)
    with workers.executor:
        yield workers


def comparable(answers):
    """Every number, to the last bit."""
    raw = (
        json.dumps(a).encode() if isinstance(a, dict) else np.asarray(a).tobytes() for a in answers
    )
    return [hashlib.sha256(each).hexdigest() for each in raw]


def where(_):
    return os.getpid()


def held_until(gate, number):
    (gate.parent / f"started-{os.getpid()}").touch()
    wait_until(gate.exists)
    return number**2


def touch(folder, number):
    time.sleep(0.05)
    (folder / str(number)).touch()


def posterior():
    y = core.load("CPIAUCSL").inflation("quarterly").loc["2010":"2019"]
    return [core.MartingaleUC(particles=200).fit(y).sample_posterior(draws=50).draws]


def numbers_and_progress(task, address=None):
    with contextlib.ExitStack() as stack:
        if address:
            workers = cluster.cluster_workers(address)
            stack.enter_context(workers.executor)
            stack.enter_context(work.running_on(workers))
        stack.enter_context(work.watched_by(monitor := Recorder()))
        # A slow chunk has the same fraction reported again and again.
        return comparable(task()), [each for each, _ in itertools.groupby(monitor.fractions)]


def test_every_model_gives_the_same_numbers_and_progress(address):
    for task in [*(functools.partial(exercise, name) for name in MODELS), posterior]:
        assert numbers_and_progress(task) == numbers_and_progress(task, address), task


def test_the_command_line_sends_its_chunks_there(address, workers, monkeypatch):
    line = "fit als --series CPIAUCSL --start 2010-01 --replications 99 --offline"
    expected = answer(line)
    monkeypatch.setattr(work, "_default_workers", pytest.fail)
    assert answer(line, "--scheduler", address) == expected
    monkeypatch.setenv("INFLATION_LAB_SCHEDULER", address)
    assert answer(line) == expected


def test_a_queue_made_there_runs_its_jobs_there(workers):
    with work.running_on(workers):
        jobs = JobQueue(patience=600)
    job = jobs.request("key", lambda: work.run_chunks(where, [0], ""), "watcher")
    assert job.done.wait(60)
    assert job.error is None
    assert job.result != [os.getpid()]


def test_a_worker_killed_in_the_middle_of_a_chunk_loses_nothing(address, workers, tmp_path):
    gate = tmp_path / "gate"
    chunks = functools.partial(work.run_chunks, functools.partial(held_until, gate), range(12), "")
    with worker(address) as second:
        wait_until(lambda: workers.executor.threads() == 2)
        job = JobQueue(workers=workers, patience=600).request("key", chunks, "watcher")
        wait_until((tmp_path / f"started-{second.pid}").exists)
    gate.touch()
    assert job.done.wait(120)
    assert (job.error, job.result, job.fraction) == (None, [n**2 for n in range(12)], 1)


def test_cancelling_leaves_the_remaining_chunks_unrun(workers, tmp_path):
    with work.running_on(workers):
        with work.watched_by(Recorder(stop_after=2)), pytest.raises(work.Cancelled):
            work.run_chunks(functools.partial(touch, tmp_path), range(100), "")
        assert work.run_chunks(abs, [-1, -2], "") == [1, 2]
    assert 2 <= len(list(tmp_path.iterdir())) < 8


def test_a_chunks_own_error_arrives_whole(workers):
    check = functools.partial(require_integer, field="order", low=0, high=1)
    with work.running_on(workers), pytest.raises(InputError, match="order must be") as raised:
        work.run_chunks(check, [0, 2], "")
    assert raised.value.field == "order"


def test_a_worker_with_other_code_is_refused(workers, monkeypatch):
    monkeypatch.setattr(cluster, "_release", lambda: "another")
    with work.running_on(workers), pytest.raises(InputError, match="another release"):
        work.run_chunks(abs, [1], "")


def test_a_lost_scheduler_is_a_sentence_and_is_found_again(tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "_SECONDS_FOR_A_WORKER", 0)
    port = free_port()
    with scheduler(port, tmp_path / "first") as address:
        with pytest.raises(InputError, match="has no workers"):
            cluster.cluster_workers(address)
        executor = cluster._Cluster(address)
        waiting = executor.submit(abs, -1)
    with pytest.raises(InputError, match="scheduler and workers are running"):
        waiting.result(60)
    with scheduler(port, tmp_path / "second"), worker(address), executor:
        assert executor.submit(abs, -2).result(120) == 2


def test_no_scheduler_and_no_dask_are_one_line_each(monkeypatch):
    monkeypatch.setattr(cluster, "_SECONDS_TO_CONNECT", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        nowhere = f"127.0.0.1:{deaf.getsockname()[1]}"
        for address in (f"tcp://{nowhere}", f"http://{nowhere}", "tcp://127.0.0.1:port"):
            line = f"fit als --series CPIAUCSL --scheduler {address}"
            assert "No Dask scheduler answers" in refusal(line)
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert "cluster extra" in refusal("serve --port 0 --scheduler", nowhere)


@pytest.mark.parametrize("name", ["errors.py", "filters/als.py", "models/als/model.py"])
def test_the_release_digest_covers_all_of_core(name, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "core", tmp_path / "core", ignore=shutil.ignore_patterns("__pycache__"))
    monkeypatch.setattr(core, "__file__", str(tmp_path / "core" / "__init__.py"))
    before = cluster._release.__wrapped__()
    with (tmp_path / "core" / name).open("a") as file:
        file.write("# An edit.")
    assert cluster._release.__wrapped__() != before
