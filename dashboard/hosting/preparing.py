"""What a server works out before anyone asks: at its start, and whenever the data changes."""

import contextlib
import logging
import threading
import time
from subprocess import Popen

from core.errors import InputError
from core.filters.als import concentrated_loglik
from core.runtime import side_process
from core.runtime.compiled import CompilationWatch, compilation_notice
from core.runtime.jobs import UNASKED
from core.runtime.source_cache import is_kept_on_disk
from dashboard.export.run import run_page
from dashboard.framework.ask import Ask
from dashboard.framework.backend import Backend
from dashboard.framework.page import Page
from dashboard.hosting import warm_up
from dashboard.pages import PAGES
from dashboard.pages.shell import OPENING_PAGE

_LOG = logging.getLogger(__name__)

_LIKELIEST = ("briefing", OPENING_PAGE.name)


class Start:
    """The first charts' kernels, then the opening page, the other kernels and the other pages."""

    def __init__(self, backend: Backend, compiler: "Popen[bytes] | None", prepare: bool) -> None:
        self._backend, self._compiler, self._prepare = backend, compiler, prepare
        self._has_compiled = False
        watch = CompilationWatch(self._announce).install()
        backend.is_compiling = lambda: watch.compiling

    def first_charts(self) -> None:
        if self._compiler is not None:
            if self._compiler.poll() is None:
                self._announce()
            self._compiler.wait()
        warm_up.first_charts()

    def opening_page(self) -> None:
        self.first_charts()
        warm_up.opening_page(self._backend)
        if self._prepare:
            threading.Thread(target=self._the_rest, daemon=True).start()

    def _announce(self) -> None:
        if not self._has_compiled:
            self._has_compiled = True
            _LOG.info(compilation_notice())

    def _the_rest(self) -> None:
        if self._has_compiled and is_kept_on_disk(concentrated_loglik):
            # In another process, the compiler neither slows the sliders nor swells this one.
            compiler = side_process.start(f"{warm_up.__name__}:everything", low_priority=True)
            if compiler is not None:
                compiler.wait()
        keep_prepared(self._backend, threading.Event())


def keep_prepared(backend: Backend, stop: threading.Event, seconds: float = 3.0) -> None:
    """It watches the folder, so it also follows an update that another program makes."""
    prepared, seen = None, backend.library.stamps()
    while not stop.is_set():
        seen, before = backend.library.stamps(), seen
        # An update saves one file after another, so the folder must first come to rest.
        if seen == before and seen != prepared:
            began = time.monotonic()
            for page in _likeliest_first():
                if stop.is_set() or backend.library.stamps() != seen:
                    break
                _prepare(page, backend)
            else:
                prepared = seen
                _LOG.info("The default pages are prepared (%.0f s)", time.monotonic() - began)
        stop.wait(seconds)


def _likeliest_first() -> list[Page]:
    return [PAGES[name] for name in dict.fromkeys([*_LIKELIEST, *PAGES]) if PAGES[name].panels]


def _prepare(page: Page, backend: Backend) -> None:
    ask = Ask(backend, UNASKED, patient=True)
    try:
        # A page that lacks its data says so itself, to whoever opens it.
        with contextlib.suppress(InputError):
            run_page(page, {}, ask)
    except Exception:
        _LOG.exception("The %s page could not be prepared", page.title)
    finally:
        backend.jobs.leave(UNASKED)
