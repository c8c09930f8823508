"""Starting the server. On a first start one core imports it while another compiles its kernels."""

import contextlib
import gc
import os
from collections.abc import Iterator
from pathlib import Path

import core
from core.runtime import side_process
from dashboard.cli.commands import current_settings


def start_server() -> None:
    is_first = not _has_kernels()
    compiler = side_process.start("core.filters.first_kernels:compile_them") if is_first else None
    # The compiler ends when its input is closed.
    with compiler.stdin if compiler and compiler.stdin else contextlib.nullcontext():
        with _without_collecting():
            settings = current_settings()
            from dashboard.app import create_app
            from dashboard.hosting.server import serve

        serve(settings, create_app, compiler)


def _has_kernels() -> bool:
    """A guess, since asking numba would take longer than starting the compiler."""
    if os.environ.get("INFLATION_LAB_KERNELS"):
        return True
    folder = Path(os.environ.get("NUMBA_CACHE_DIR") or Path(core.__file__).with_name("filters"))
    with contextlib.suppress(OSError):
        return any(folder.glob("*/als_futures.run_forward-*.nbi"))
    return False


@contextlib.contextmanager
def _without_collecting() -> Iterator[None]:
    """Imports make many objects and no garbage. Freezing them spares later collections too."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()
