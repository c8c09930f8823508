"""Serving the dashboard from the command line."""

import os
import sys
import threading
import webbrowser

import waitress

import core
from core.compiled import CompilationWatch
from core.errors import InputError
from core.jobs import JobQueue
from core.work import thread_workers
from dashboard.app import LARGEST_REQUEST, create_app
from dashboard.backend import Backend
from dashboard.settings import Settings

_THREADS = 16


def serve(settings: Settings) -> None:
    backend = Backend(settings.library(), JobQueue(workers=thread_workers(background=True)))
    app = create_app(settings, backend)
    try:
        server = waitress.create_server(
            app.server,
            host=settings.host,
            port=settings.port,
            threads=_THREADS,
            max_request_body_size=LARGEST_REQUEST,
        )
    except (OSError, ValueError) as error:
        raise InputError(
            f"Cannot listen on {settings.host} port {settings.port} ({error}); "
            "choose another address or port.",
            "port",
        ) from None
    watch = CompilationWatch(_announce_compilation).install()
    backend.is_compiling = lambda: watch.compiling
    core.AdaptiveLeastSquares().fit(core.load("CPIAUCSL").inflation()).smoothed()
    address = f"http://{'127.0.0.1' if settings.host == '0.0.0.0' else settings.host}"
    address += f":{getattr(server, 'effective_port', settings.port)}/"
    print(f"Inflation Lab is at {address} (Ctrl-C stops it)", flush=True)
    if settings.browser and _has_screen():
        threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
    server.run()


def _announce_compilation() -> None:
    print("Compiling the numerical kernels for this processor; this happens once.", flush=True)


def _has_screen() -> bool:
    # Without one, webbrowser would start a text browser in the server's own terminal.
    variables = ("DISPLAY", "WAYLAND_DISPLAY", "BROWSER")
    return sys.platform != "linux" or any(map(os.environ.get, variables))
