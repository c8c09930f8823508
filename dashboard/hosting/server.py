"""Serving the dashboard from the command line."""

import contextlib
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
from typing import NoReturn, Protocol
from wsgiref.types import WSGIApplication

import waitress

from core.errors import InputError, quoted
from dashboard.hosting import LARGEST_REQUEST, logs
from dashboard.hosting.health import Health
from dashboard.settings import PREFIX, Settings

_LOG = logging.getLogger(__name__)

_THREADS_A_WORKER = 16
# A browser holds up to six. Windows can watch 512 sockets.
_CONNECTIONS, _CONNECTIONS_ON_WINDOWS = 4000, 480
_SECONDS_IDLE, _SECONDS_IDLE_WHEN_MANY, _SECONDS_IDLE_WHEN_FULL = 120, 5, 1
_MANY_CONNECTIONS = 64
_SECONDS_TO_FINISH = 3.0
_TICK = 0.1


class Served(Protocol):
    """The dashboard in this process, or a pool of workers."""

    application: WSGIApplication
    health: Health
    workers: int

    def begin(self) -> None: ...
    def stop(self) -> None: ...


def serve(settings: Settings, start: Callable[[], Served]) -> NoReturn:
    """Until SIGTERM or Ctrl-C, and then the process ends."""
    listener = _listen(settings.host, settings.port)
    logs.to_stdout()
    served = start()
    signals: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda received, _: signals.append(received))
    _warn_if_open(listener, settings)

    requests, connections = logs.RequestLog(served.application), _most_connections()
    server = waitress.create_server(
        requests,
        sockets=[listener],
        threads=_THREADS_A_WORKER * served.workers,
        connection_limit=connections,
        asyncore_use_poll=True,
        cleanup_interval=1,
        max_request_body_size=LARGEST_REQUEST,
        # Larger answers would pass through a temporary file.
        outbuf_overflow=LARGEST_REQUEST,
        ident="Inflation Lab",
    )
    serving = threading.Thread(target=server.run, daemon=True)
    serving.start()
    threading.Thread(target=_invite, args=(listener, settings, served), daemon=True).start()
    while serving.is_alive() and not signals:
        server.adj.channel_timeout = _seconds_idle(len(server.active_channels), connections)
        time.sleep(_TICK)

    served.health.stopping = True
    _LOG.info("Stopping")
    deadline = time.monotonic() + _SECONDS_TO_FINISH
    while requests.under_way and len(signals) == 1 and time.monotonic() < deadline:
        time.sleep(_TICK)
    time.sleep(2 * _TICK)  # For the last answers to leave.
    served.stop()
    # An ordinary exit would wait for kernels and the compiler, which have nothing to save.
    os._exit(0 if signals else 1)


def _seconds_idle(connections: int, most: int) -> int:
    """Each open connection slows every request, and a browser opens another when it needs one."""
    if connections > 0.9 * most:
        return _SECONDS_IDLE_WHEN_FULL
    return _SECONDS_IDLE_WHEN_MANY if connections > _MANY_CONNECTIONS else _SECONDS_IDLE


def _most_connections() -> int:
    if sys.platform == "win32":
        return _CONNECTIONS_ON_WINDOWS
    import resource

    # Each connection is an open file, and a process is often allowed only 256 or 1,024 at first.
    wanted, (files, most) = 2 * _CONNECTIONS, resource.getrlimit(resource.RLIMIT_NOFILE)
    if 0 <= files < wanted:
        with contextlib.suppress(ValueError, OSError):
            resource.setrlimit(
                resource.RLIMIT_NOFILE, (most if 0 <= most < wanted else wanted, most)
            )
    files = resource.getrlimit(resource.RLIMIT_NOFILE)[0]
    return _CONNECTIONS if files < 0 else min(_CONNECTIONS, 3 * files // 4)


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


def _invite(listener: socket.socket, settings: Settings, served: Served) -> None:
    served.begin()
    host, port = listener.getsockname()[:2]
    host = "127.0.0.1" if ipaddress.ip_address(host).is_unspecified else host
    address = f"http://{f'[{host}]' if ':' in host else host}:{port}{settings.path_prefix}/"
    _LOG.info("Inflation Lab is at %s (Ctrl-C stops it)", address)
    served.health.prepare()
    if settings.browser and _has_screen():
        webbrowser.open(address)


def _has_screen() -> bool:
    # Without one, webbrowser would start a text browser in the server's own terminal.
    variables = ("DISPLAY", "WAYLAND_DISPLAY", "BROWSER")
    return sys.platform != "linux" or any(map(os.environ.get, variables))
