"""What a server does before anyone asks, and what it says while it compiles."""

import dataclasses
import logging
import subprocess
import sys
import threading
import time
from pathlib import Path

import pytest

import core
from core.data.library import Library
from core.runtime import side_process, work
from core.runtime.jobs import UNASKED, JobQueue
from dashboard.framework import answers
from dashboard.framework.ask import COMPILING, Ask
from dashboard.framework.backend import Backend
from dashboard.framework.page import Panel
from dashboard.hosting import preparing
from dashboard.hosting.first_answers import FirstAnswers
from dashboard.pages import PAGES
from tests.dashboard.asking import asking, blocks_of
from tests.processes import ROOT, running, wait_until

FINISHED = {"pending": [], "problem": None}


@pytest.mark.slow
def test_the_default_pages_are_prepared_again_when_the_data_changes(tmp_path, monkeypatch, caplog):
    def save(end):
        prices = core.load("PCEPI").values.loc["2018":end].to_timestamp()
        prices.rename("PCEPI").to_csv(tmp_path / "PCEPI.csv", index_label="observation_date")

    top = dataclasses.replace(PAGES["briefing"], panels=PAGES["briefing"].panels[:1])
    monkeypatch.setattr(preparing, "_likeliest_first", lambda: [(top, {})])
    caplog.set_level(logging.INFO)
    backend, stop = Backend(Library(tmp_path, offline=True)), threading.Event()
    save("2024-01")
    threading.Thread(target=preparing.keep_prepared, args=(backend, stop, 0.05)).start()
    try:
        wait_until(lambda: caplog.text.count("are prepared") == 1)
        save("2024-02")
        wait_until(lambda: caplog.text.count("are prepared") == 2)
    finally:
        stop.set()
    monkeypatch.setattr(JobQueue, "_run", None)
    shown = blocks_of("briefing", asking(backend), only="headline", series="PCEPI")
    assert "February 2025" in shown["headline"].sentence


def without_end(runs):
    try:
        while True:
            work.report_progress("Going on", 0.0)
            time.sleep(0.01)
    finally:
        (runs := Path(runs)).write_text(runs.read_text() + "stopped ")


def test_new_data_does_not_wait_for_the_work_on_the_old(tmp_path, monkeypatch):
    runs = tmp_path / "runs"
    runs.touch()

    def answer(view, ask):
        runs.write_text(runs.read_text() + "began ")
        yield "never", ask.long(without_end, str(runs))

    page = dataclasses.replace(PAGES["explore"], panels=(Panel("slow", answer, {}),))
    monkeypatch.setattr(preparing, "_likeliest_first", lambda: [(page, {})])
    backend, stop = Backend(Library(tmp_path, offline=True)), threading.Event()
    threading.Thread(target=preparing.keep_prepared, args=(backend, stop, 0.2)).start()
    try:
        wait_until(lambda: backend.jobs.running, 10)
        (tmp_path / "NEW.csv").touch()
        wait_until(lambda: runs.read_text() == "began stopped began ", 10)
    finally:
        stop.set()


def test_preparing_downloads_nothing(monkeypatch, publishers):
    library = Library(publishers=publishers.publishers())
    library.patient = False
    monkeypatch.setattr(library, "default_id", lambda: library.id_of("Brazil"))
    backend = Backend(library)
    monkeypatch.setattr(backend.downloads, "series", lambda *_: pytest.fail("downloaded"))
    preparing._prepare(PAGES["explore"], {}, Ask(backend, UNASKED, patient=True))
    assert not library.is_local("Brazil")


@pytest.mark.parametrize("then", ["same", "other"])
def test_an_answer_that_waits_for_the_compiler_says_so_and_is_never_given_to_another_view(then):
    compiled = threading.Event()
    first = FirstAnswers(lambda: not compiled.is_set(), seconds=0.01)
    runs = []

    def ask(question):
        def answer():
            runs.append(question)
            compiled.wait(10)
            return FINISHED | {"for": question}

        return first.reply("panel", "watcher", question, answer)

    for question in ("same", then):
        assert [each["stage"] for each in ask(question)["pending"]] == [COMPILING]
    compiled.set()
    assert ask(then)["for"] == then
    assert runs == list(dict.fromkeys(["same", then]))


def test_on_a_first_start_answers_wait_for_the_compiler_and_the_address_does_not(monkeypatch):
    monkeypatch.setattr(preparing.CompilationWatch, "install", lambda watch: watch)
    backend, page, replies = Backend(Library(offline=True)), PAGES["explore"], []
    panel = Panel("any", lambda view, ask: iter(()), {})
    with running(
        sys.executable, "-c", "import sys; sys.stdin.read()", stdin=subprocess.PIPE
    ) as compiler:
        preparing.Start(backend, compiler, prepare=False).first_charts()
        asker = threading.Thread(
            target=lambda: replies.append(answers.answer(page, panel, {}, Ask(backend)))
        )
        asker.start()
        asker.join(0.2)
        assert backend.is_compiling()
        assert not replies
        compiler.stdin.close()
        asker.join()
    assert not backend.is_compiling()
    assert replies[0]["problem"] is None


@pytest.mark.slow
def test_the_first_charts_need_no_kernel_but_those_compiled_beside_the_imports(
    tmp_path, monkeypatch
):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    with side_process.start("core.filters.first_kernels:compile_the_fit") as compiler:
        assert compiler.wait() == 0
    lines = """
import os, sys
import dashboard.app
from core.filters.first_kernels import compile_the_futures
from core.runtime.compiled import CompilationWatch
from dashboard.cli.serving import _has_kernels
from dashboard.hosting import warm_up
compile_the_futures()
CompilationWatch(lambda: os._exit(3)).install()
warm_up.first_charts()
assert _has_kernels()
assert "scipy.optimize" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", lines], cwd=ROOT, check=True)


@pytest.mark.skipif(sys.platform == "win32", reason="there it follows the parent's process")
def test_a_side_process_ends_with_its_parent():
    with side_process.start("signal:pause") as child:
        child.stdin.close()
        assert child.wait(30) == 1
