"""A progress bar in Jupyter. It is plain HTML, so it needs no widgets, and it leaves no trace."""

import functools
import sys
import threading
import time
import uuid
from html import escape
from typing import Any

_SECONDS_BEFORE_SHOWING = 0.5
_SECONDS_BETWEEN_DRAWINGS = 0.2


class NotebookBar:
    """One bar for each cell, whatever number of fits the cell runs."""

    def __init__(self, shell: Any) -> None:
        self._publisher = shell.display_pub
        self._display_id = ""
        self._next_drawing: float | None = None
        self._visible = False
        shell.events.register("post_run_cell", self._end_cell)

    def progress(self, stage: str, fraction: float) -> None:
        now = time.monotonic()
        if self._next_drawing is None:
            self._next_drawing = now + _SECONDS_BEFORE_SHOWING
        if fraction >= 1:
            self._hide()
        elif now >= self._next_drawing:
            self._next_drawing = now + _SECONDS_BETWEEN_DRAWINGS
            self.show(stage, fraction)

    def show(self, stage: str, fraction: float = 0.0) -> None:
        """At zero the bar only shows that work goes on."""
        value, share = (f' value="{fraction:.3f}"', f": {fraction:.0%}") if fraction else ("", "")
        text = f"{stage.removesuffix('.')}{share}. Interrupt the kernel to stop."
        html = f"<label><progress{value}></progress> {escape(text)}</label>"
        self._send({"text/html": html, "text/plain": text})
        self._visible = True

    def _hide(self) -> None:
        if self._visible:
            self._send({"text/html": "", "text/plain": ""})
            self._visible = False

    def _send(self, data: dict[str, str]) -> None:
        update = bool(self._display_id)
        self._display_id = self._display_id or uuid.uuid4().hex
        self._publisher.publish(data, transient={"display_id": self._display_id}, update=update)

    def _end_cell(self, _: object) -> None:
        self._hide()
        self._display_id, self._next_drawing = "", None


_bar_of = functools.cache(NotebookBar)


def notebook_bar() -> NotebookBar | None:
    """The bar of the running cell. None outside Jupyter, and in threads such as a server's."""
    ipython = sys.modules.get("IPython")
    if ipython is None or threading.current_thread() is not threading.main_thread():
        return None
    shell = ipython.get_ipython()
    return _bar_of(shell) if hasattr(shell, "kernel") else None


@functools.cache
def announce_compilation() -> None:
    """Explain the wait of a first fit, which reports no progress while it compiles."""
    from core.runtime.compiled import CompilationWatch, compilation_notice

    if (bar := notebook_bar()) is not None:
        CompilationWatch(lambda: bar.show(compilation_notice())).install()
