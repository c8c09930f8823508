"""The front's hold on one worker: it starts the process, and starts another when that ends."""

import contextlib
import logging
import subprocess
import sys
import threading
import time
from collections.abc import Callable

from core.runtime import side_process
from dashboard.hosting.workers.link import Handlers, Link

_LOG = logging.getLogger(__name__)

_LONGEST_PAUSE = 30.0
# Ctrl-C reaches the front alone, which lets the requests under way finish.
_OWN_GROUP: dict = {"process_group": 0}
if sys.platform == "win32":
    _OWN_GROUP = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}


class Worker:
    def __init__(self, number: int, changed: threading.Condition) -> None:
        self.number = number
        self.link: Link | None = None
        """Of the running process, which may still be starting."""
        self.is_serving = self.is_ready = False
        self.requests = 0
        """How many it has in hand."""
        self.failed_starts = 0
        self._changed = changed
        self._process: subprocess.Popen[bytes] | None = None
        self._is_stopped = False

    def keep_running(
        self, module: str, handlers: Handlers, greet: Callable[["Worker", Link], None]
    ) -> None:
        """`module` is run in a new interpreter: a fork would inherit locks that threads hold."""
        handlers = {**handlers, "serving": self._serving, "ready": self._ready}
        while not self._is_stopped:
            try:
                ending = f"ended with status {self._run(module, handlers, greet)}"
            except OSError as error:
                ending = f"could not be started ({error.strerror})"
            with self._changed:
                self.failed_starts = 0 if self.is_serving else self.failed_starts + 1
                self.link, self.is_serving, self.is_ready = None, False, False
                self._changed.notify_all()
            # A signal to all the server's processes reaches the front at the same moment.
            time.sleep(0.2)
            if not self._is_stopped:
                _LOG.warning("Worker %d %s; another takes its place", self.number, ending)
                time.sleep(min(2**self.failed_starts - 1, _LONGEST_PAUSE))

    def stop(self) -> None:
        self._is_stopped = True
        if process := self._process:
            process.kill()
            process.wait()

    def _run(self, module: str, handlers: Handlers, greet: Callable[["Worker", Link], None]) -> int:
        command, variables = side_process.command_for(module)
        pipe = subprocess.PIPE
        process = subprocess.Popen(command, env=variables, stdin=pipe, stdout=pipe, **_OWN_GROUP)
        assert process.stdin and process.stdout  # noqa: PT018
        self._process, link = process, Link(process.stdout, process.stdin)
        _LOG.info("Worker %d is process %d", self.number, process.pid)
        # In a thread, since a pipe holds little until the worker begins to read.
        threading.Thread(target=greet, args=(self, link), daemon=True).start()
        # Closing a pipe writes what it still holds, which fails if the worker has gone.
        with contextlib.suppress(OSError), process:
            link.listen(handlers)
            process.kill()
        return process.wait()

    def _serving(self) -> None:
        with self._changed:
            self.is_serving = True
            self._changed.notify_all()

    def _ready(self) -> None:
        with self._changed:
            self.is_serving = self.is_ready = True
            self._changed.notify_all()
