"""An answer that waits for the compiler says so, where it would otherwise just hang."""

import contextlib
import dataclasses
import threading
from collections.abc import Callable, Hashable
from concurrent.futures import Future
from typing import Any

from cachetools import TTLCache

from dashboard.framework.ask import COMPILING, Progress

Reply = dict[str, Any]

_SECONDS_KEPT = 10.0


class FirstAnswers:
    """Only an answer that may need a new kernel pays for a thread of its own."""

    def __init__(self, is_compiling: Callable[[], bool], seconds: float = 0.7) -> None:
        self._is_compiling, self._seconds = is_compiling, seconds
        self._answered: set[Hashable] = set()
        self._late: TTLCache[str, tuple[Hashable, Future[Reply]]] = TTLCache(256, _SECONDS_KEPT)
        self._lock = threading.Lock()

    def reply(
        self, panel: Hashable, watcher: str, question: Hashable, answer: Callable[[], Reply]
    ) -> Reply:
        """A late answer is kept until its watcher asks again. Without a `question`, it waits."""
        if question is None:
            return answer()
        with self._lock:
            asked, future = self._late.pop(watcher, (None, None))
        if future is not None and self._is_held_up(future):
            return self._later(watcher, asked, future)
        if future is None or asked != question:
            if panel in self._answered and not self._is_compiling():
                return answer()
            if self._is_held_up(future := _in_a_thread(answer)):
                return self._later(watcher, question, future)
        reply = future.result()
        if not (reply["pending"] or reply["problem"]):
            self._answered.add(panel)
        return reply

    def _later(self, watcher: str, question: Hashable, future: Future[Reply]) -> Reply:
        with self._lock:
            self._late[watcher] = question, future
        # With a job's name, the browser asks again without a long pause.
        pending = [dataclasses.asdict(Progress(COMPILING, 0.0, "compiling"))]
        return {"blocks": {}, "hints": {}, "problem": None, "pending": pending, "wanted": []}

    def _is_held_up(self, future: Future[Reply]) -> bool:
        while True:
            with contextlib.suppress(TimeoutError):
                future.exception(self._seconds)
                return False
            if self._is_compiling():
                return True


def _in_a_thread(answer: Callable[[], Reply]) -> Future[Reply]:
    future: Future[Reply] = Future()

    def run() -> None:
        try:
            future.set_result(answer())
        except Exception as error:
            future.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return future
