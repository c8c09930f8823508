"""Starting the server. On a first start one core imports it while another compiles its kernels."""

import contextlib
import gc
import os
from collections.abc import Iterator
from pathlib import Path
from subprocess import Popen

import core
from core.runtime import side_process
from dashboard.cli.commands import current_settings

_FIRST_KERNELS = "core.filters.first_kernels:compile_the_fit"


def start_server() -> None:
    # The compiler takes longest, so it starts before even the settings are read.
    with first_kernels() as compiler:
        settings = current_settings()
        from dashboard.hosting.budget import Budget
        from dashboard.hosting.server import serve

        budget = Budget.of(settings)
        if budget.workers == 1:
            with without_collecting():
                from dashboard.app import create_app
                from dashboard.hosting.service import Service

            serve(settings, lambda: Service(settings, budget, create_app, compiler))
    if budget.workers > 1:
        from dashboard.hosting.workers.pool import Pool

        serve(settings, lambda: Pool(settings, budget, "dashboard.cli.worker"))


@contextlib.contextmanager
def first_kernels(wanted: bool = True) -> Iterator["Popen[bytes] | None"]:
    """The process that compiles them, if there is need of one."""
    is_first = wanted and not _has_kernels()
    compiler = side_process.start(_FIRST_KERNELS) if is_first else None
    # The compiler ends when its input is closed.
    with compiler.stdin if compiler and compiler.stdin else contextlib.nullcontext():
        yield compiler


def _has_kernels() -> bool:
    """A guess, since asking numba would take longer than starting the compiler."""
    if os.environ.get("INFLATION_LAB_KERNELS"):
        return True
    folder = Path(os.environ.get("NUMBA_CACHE_DIR") or Path(core.__file__).with_name("filters"))
    with contextlib.suppress(OSError):
        return any(folder.glob("*/als._smooth-*.nbi"))
    return False


@contextlib.contextmanager
def without_collecting() -> Iterator[None]:
    """Imports make many objects and no garbage. Freezing them spares later collections too."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()
