"""Serving the dashboard from the command line."""

import errno
import ipaddress
import logging
import os
import signal
import socket
import sys
import threading
import time
import webbrowser
from collections.abc import Callable
from subprocess import Popen
from typing import Any, NoReturn

import waitress

from core.errors import InputError, quoted
from core.runtime.jobs import JobQueue
from core.runtime.work import background_workers
from dashboard.framework.backend import Backend
from dashboard.hosting import LARGEST_REQUEST, logs, schedule
from dashboard.hosting.answer_queue import AnswerQueue
from dashboard.hosting.health import Health
from dashboard.hosting.preparing import Start
from dashboard.settings import PREFIX, Settings

_LOG = logging.getLogger(__name__)

_THREADS = 16
# A browser holds six; Windows can watch 512 sockets.
_CONNECTIONS = 480
_SECONDS_TO_FINISH = 3.0
_TICK = 0.1


def serve(
    settings: Settings, create_app: Callable[..., Any], compiler: "Popen[bytes] | None"
) -> NoReturn:
    """Until SIGTERM or Ctrl-C, and then the process ends. `compiler` makes the first kernels."""
    listener = _listen(settings.host, settings.port)
    queue = AnswerQueue()
    workers = settings.cluster() or background_workers(queue.in_a_rush)
    jobs = JobQueue(workers=workers, disk=settings.disk_cache())
    signals: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda received, _: signals.append(received))
    logs.to_stdout()
    _warn_if_open(listener, settings)

    backend = Backend(settings.library(), jobs)
    start = Start(backend, compiler, settings.prepare)
    health = Health(start.opening_page)
    requests = logs.RequestLog(create_app(settings, backend, health, queue).server)
    server = waitress.create_server(
        requests,
        sockets=[listener],
        threads=_THREADS,
        connection_limit=_CONNECTIONS,
        max_request_body_size=LARGEST_REQUEST,
        # Larger answers would pass through a temporary file.
        outbuf_overflow=LARGEST_REQUEST,
        ident="Inflation Lab",
    )
    serving = threading.Thread(target=server.run, daemon=True)
    serving.start()
    threading.Thread(target=_invite, args=(listener, settings, health, start), daemon=True).start()
    if problem := backend.library.folder_problem():
        _LOG.warning(problem)
    schedule.update_regularly(backend.library, settings.update_hours)
    while serving.is_alive() and not signals:
        time.sleep(_TICK)

    health.stopping = True
    _LOG.info("Stopping")
    deadline = time.monotonic() + _SECONDS_TO_FINISH
    while requests.under_way and len(signals) == 1 and time.monotonic() < deadline:
        time.sleep(_TICK)
    time.sleep(2 * _TICK)  # For the last answers to leave.
    # An ordinary exit would wait for kernels and the compiler, which have nothing to save.
    os._exit(0 if signals else 1)


def _listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    both = host == "::" and socket.has_dualstack_ipv6()
    try:
        return socket.create_server((host.strip("[]"), port), family=family, dualstack_ipv6=both)
    except (OSError, TypeError) as error:
        cause = getattr(error, "errno", None)
    if cause == errno.EADDRINUSE:
        raise InputError(
            f"Port {port} is in use, perhaps by another Inflation Lab; stop that program or "
            "choose another port with --port.",
            "port",
        )
    if cause == errno.EACCES:
        raise InputError(f"This user may not listen on port {port}; choose another.", "port")
    raise InputError(
        f"{quoted(host)} is not an address of this machine; use 127.0.0.1, or 0.0.0.0 to let "
        "other machines in.",
        "host",
    )


def _warn_if_open(listener: socket.socket, settings: Settings) -> None:
    host = listener.getsockname()[0]
    if settings.password is None and not ipaddress.ip_address(host).is_loopback:
        _LOG.warning(
            "Serving on %s without a password: anyone who can reach this machine can use the "
            "dashboard and its data. Set %sPASSWORD.",
            host,
            PREFIX,
        )


def _invite(listener: socket.socket, settings: Settings, health: Health, start: Start) -> None:
    start.first_charts()
    host, port = listener.getsockname()[:2]
    host = "127.0.0.1" if ipaddress.ip_address(host).is_unspecified else host
    address = f"http://{f'[{host}]' if ':' in host else host}:{port}{settings.path_prefix}/"
    _LOG.info("Inflation Lab is at %s (Ctrl-C stops it)", address)
    health.prepare()
    if settings.browser and _has_screen():
        webbrowser.open(address)


def _has_screen() -> bool:
    # Without one, webbrowser would start a text browser in the server's own terminal.
    variables = ("DISPLAY", "WAYLAND_DISPLAY", "BROWSER")
    return sys.platform != "linux" or any(map(os.environ.get, variables))
