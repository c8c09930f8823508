"""What a server works out before anyone asks: at its start, and whenever the data changes."""

import contextlib
import logging
import threading
import time
from subprocess import Popen

from core.data.library import FALLBACK_ID
from core.errors import InputError
from core.filters.als import concentrated_loglik
from core.filters.first_kernels import compile_the_futures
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

_SECONDS_TO_DRAW = 1.5


class Start:
    """The first charts' kernels, then the opening page, the other kernels and the other pages."""

    def __init__(self, backend: Backend, compiler: "Popen[bytes] | None", prepare: bool) -> None:
        self._backend, self._prepare = backend, prepare
        self._has_compiled = False
        watch, first_kernels = CompilationWatch(self._announce).install(), backend.first_kernels
        backend.is_compiling = lambda: watch.compiling or not first_kernels.is_set()
        if compiler is not None:
            first_kernels.clear()
            threading.Thread(target=self._load_from, args=(compiler,), daemon=True).start()

    def first_charts(self) -> None:
        """It does not wait for the compiler, so that a browser can load the page meanwhile."""
        if self._backend.first_kernels.is_set():
            warm_up.first_charts()

    def opening_page(self) -> None:
        self._backend.first_kernels.wait()
        # A browser that has been waiting for them draws its first charts undisturbed.
        time.sleep(_SECONDS_TO_DRAW if self._has_compiled else 0)
        # On a first start the Briefing's kernels take one core, and this page's the other.
        compiler = self._compile_the_rest()
        warm_up.opening_page(self._backend)
        if self._prepare:
            compiler = compiler or self._compile_the_rest()
            threading.Thread(target=self._prepare_after, args=(compiler,), daemon=True).start()

    def _load_from(self, compiler: "Popen[bytes]") -> None:
        try:
            # It is started on a guess, and has ended by now if there was nothing to compile.
            if compiler.poll() is None:
                self._announce()
            compile_the_futures()
            compiler.wait()
            warm_up.first_charts()
        finally:
            self._backend.first_kernels.set()

    def _announce(self) -> None:
        if not self._has_compiled:
            self._has_compiled = True
            _LOG.info(compilation_notice())

    def _compile_the_rest(self) -> "Popen[bytes] | None":
        """In another process, the compiler neither slows the sliders nor swells this one."""
        if self._prepare and self._has_compiled and is_kept_on_disk(concentrated_loglik):
            return side_process.start(f"{warm_up.__name__}:everything", low_priority=True)
        return None

    def _prepare_after(self, compiler: "Popen[bytes] | None") -> None:
        if compiler is not None:
            compiler.wait()
        keep_prepared(self._backend, threading.Event())


class _Outdated(Exception):
    """The data has changed under the work."""


def keep_prepared(backend: Backend, stop: threading.Event, seconds: float = 2.0) -> None:
    """It watches the folder, so it also follows an update that another program makes."""
    prepared, seen = None, backend.library.state()

    def check() -> None:
        if stop.is_set() or backend.library.state() != seen:
            raise _Outdated

    while not stop.is_set():
        seen, before = backend.library.state(), seen
        # An update saves one file after another, so the folder must first come to rest.
        if seen == before and seen != prepared:
            began = time.monotonic()
            with contextlib.suppress(_Outdated):
                for page, settings in _likeliest_first():
                    check()
                    _prepare(page, settings, Ask(backend, UNASKED, patient=True, give_way=check))
                prepared = seen
                _LOG.info("The default pages are prepared (%.0f s)", time.monotonic() - began)
        stop.wait(seconds)


def _likeliest_first() -> list[tuple[Page, dict[str, str]]]:
    """On the morning of the CPI's release, its Briefing is wanted though pages open on the PCE."""
    briefing = PAGES["briefing"]
    first = [(briefing, {}), (OPENING_PAGE, {}), (briefing, {"series": FALLBACK_ID})]
    others = [page for page in PAGES.values() if page not in (briefing, OPENING_PAGE)]
    return first + [(page, {}) for page in others if page.panels]


def _prepare(page: Page, settings: dict[str, str], ask: Ask) -> None:
    try:
        # A page that lacks its data says so itself, to whoever opens it.
        with contextlib.suppress(InputError):
            run_page(page, settings, ask)
    except _Outdated:
        raise
    except Exception:
        _LOG.exception("The %s page could not be prepared", page.title)
    finally:
        ask.backend.jobs.leave(UNASKED)
