"""Results go to stdout; remarks, errors and progress go to stderr."""

import codecs
import contextlib
import io
import json
import os
import signal
import sys
import threading
import unicodedata
from collections.abc import Iterator, Sequence
from typing import Any, NoReturn

from core.runtime import work

INTERRUPTED = 130

_LOOK_ALIKES = str.maketrans(
    {"–": "-", "—": "-", "−": "-", "‘": "'", "’": "'", "“": '"', "”": '"', "®": "(R)", "×": "x"}
    | {"≥": ">=", "≤": "<=", "±": "+/-", "∞": "inf"}
)


def show(text: str) -> None:
    print(_printable(text), flush=True)


def show_json(value: dict[str, Any]) -> None:
    print(json.dumps(value, indent=2, allow_nan=False), flush=True)


def remark(text: str) -> None:
    print(_printable(text), file=sys.stderr, flush=True)


def complain(message: str) -> None:
    remark("Error: " + " ".join(message.split()))


def aligned(rows: Sequence[Sequence[str]], indent: str = "") -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join((indent + "  ".join(map(str.ljust, row, widths))).rstrip() for row in rows)


def _printable(text: str) -> str:
    # Labels come from users' files, and a terminal would obey their control characters.
    return "".join(c if c.isprintable() or c == "\n" else " " for c in text)


def in_ascii(text: str) -> str:
    return "".join(map(_spelled, unicodedata.normalize("NFKD", text.translate(_LOOK_ALIKES))))


def _spelled(character: str) -> str:
    if character.isascii():
        return character
    name = unicodedata.name(character, "")
    if name.startswith("GREEK"):
        return name.split()[-1].lower().replace("lamda", "lambda")
    return "" if unicodedata.combining(character) else "?"


def _spell_out(error: Any) -> tuple[str, int]:
    return in_ascii(error.object[error.start : error.end]), error.end


def tolerate_narrow_encodings() -> None:
    """A console that lacks a character gets its nearest ASCII spelling."""
    codecs.register_error("spell_out", _spell_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="spell_out")


class _Bar(work.Monitor):
    """One bar for all stages, on a terminal only; it vanishes when the work ends."""

    def __init__(self) -> None:
        from rich.console import Console
        from rich.progress import Progress

        self.display = Progress(
            console=Console(stderr=True),
            transient=True,
            redirect_stdout=False,
            disable=not sys.stderr.isatty(),
        )
        self._task, self._overall = (
            self.display.add_task("", total=1, visible=False),
            work.Overall(),
        )

    def progress(self, stage: str, fraction: float) -> None:
        done = self._overall(fraction)
        self.display.update(self._task, description=stage, completed=done, visible=True)


@contextlib.contextmanager
def progress_bars() -> Iterator[None]:
    bar = _Bar()
    with contextlib.nullcontext() if bar.display.disable else bar.display, work.watched_by(bar):
        yield


@contextlib.contextmanager
def long_work() -> Iterator[None]:
    """Show progress, announce compilation, and stop at once on Ctrl-C. Write no file inside."""
    from core.runtime.compiled import CompilationWatch, compilation_notice

    with contextlib.ExitStack() as stack:
        stack.callback(CompilationWatch(lambda: remark(compilation_notice())).install().remove)
        if threading.current_thread() is threading.main_thread():
            stack.callback(signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, _stop_now))
        stack.enter_context(progress_bars())
        yield


def _stop_now(*_: object) -> NoReturn:
    # An exception would be swallowed inside the compiler, and would wait for the running chunks.
    show_cursor = b"\x1b[?25h\n" if os.isatty(2) else b""
    os.write(2, show_cursor + b"Cancelled.\n")
    os._exit(INTERRUPTED)
