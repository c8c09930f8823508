"""Chunks of long work on a Dask cluster."""

import contextlib
import functools
import hashlib
import logging
import pickle
import threading
import time
import warnings
from collections.abc import Callable
from concurrent.futures import Executor, Future, InvalidStateError
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import core
from core.errors import InputError, quoted
from core.runtime.work import Workers

_SECONDS_TO_CONNECT = 5.0
_SECONDS_FOR_A_WORKER = 20.0
_SECONDS_BETWEEN_COUNTS = 2.0


def cluster_workers(address: str) -> Workers:
    """The workers of the scheduler at `address`. `executor.shutdown()` disconnects."""
    cluster = _Cluster(address)
    deadline = time.monotonic() + _SECONDS_FOR_A_WORKER
    while not (count := cluster.threads()):
        if time.monotonic() > deadline:
            cluster.shutdown()
            raise InputError(
                f"The scheduler at {quoted(address)} has no workers; start one with 'dask worker'.",
                "scheduler",
            )
        time.sleep(0.2)
    return _ClusterWorkers(cluster, count)


class _Cluster(Executor):
    """Dask's own executor would not reconnect, and would report failures as tracebacks."""

    def __init__(self, address: str) -> None:
        self._address = address
        self._client = _connect(address)
        self._counted = (float("-inf"), 0)
        self._lock = threading.Lock()

    def threads(self) -> int:
        when, count = self._counted
        if not count or time.monotonic() - when > _SECONDS_BETWEEN_COUNTS:
            # If the scheduler has gone, the chunks say so.
            with contextlib.suppress(OSError, RuntimeError):
                client = self._connected()
                asking = client.scheduler.ncores_running
                count = sum(client.sync(asking, callback_timeout=_SECONDS_TO_CONNECT).values())
            self._counted = (time.monotonic(), count)
        return count

    def submit(self, function: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        # As bytes, since Dask looks for tasks inside arguments and may make arrays read-only.
        call = pickle.dumps(functools.partial(function, *args, **kwargs), protocol=5)
        remote = self._connected().submit(_run, call, _release(), pure=False)
        local: Future[Any] = Future()
        # The scheduler drops a task that nobody holds.
        local.add_done_callback(lambda _: remote.release())
        remote.add_done_callback(functools.partial(self._deliver, local))
        return local

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        self._client.close()

    def _connected(self) -> Any:
        with self._lock:
            if self._client.status != "running":
                # A client that lost its scheduler may be half way through closing itself.
                with contextlib.suppress(OSError, RuntimeError):
                    self._client.close()
                self._client = _connect(self._address)
            return self._client

    def _deliver(self, local: Future[Any], remote: Any) -> None:
        if local.cancelled():
            return
        try:
            value, error = pickle.loads(remote.result(timeout=60))
        except BaseException as failure:  # Some of Dask's cancellations are no Exception.
            message = (
                f"The cluster at {quoted(self._address)} failed ({type(failure).__name__}); see "
                "that its scheduler and workers are running, with Inflation Lab installed."
            )
            value, error = None, InputError(message, "scheduler")
        with contextlib.suppress(InvalidStateError):
            local.set_result(value) if error is None else local.set_exception(error)


@dataclass(frozen=True)
class _ClusterWorkers(Workers):
    executor: _Cluster

    def places(self) -> int:
        # Workers come and go. A second chunk for each hides the trip there and back.
        return max(2 * self.executor.threads(), 1)


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "A scheduler needs Dask; install Inflation Lab with its cluster extra, or run "
            "'pip install distributed'.",
            "scheduler",
        ) from None
    # Every failure reaches the caller as one sentence.
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    warnings.filterwarnings("ignore", "Sending large graph")
    try:
        return Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError):
        raise InputError(
            f"No Dask scheduler answers at {quoted(address)}; start one with 'dask scheduler', "
            "and give its address as tcp://HOST:PORT.",
            "scheduler",
        ) from None


@functools.cache
def _release() -> str:
    """A digest of all of `core`. A worker with other code could give other numbers."""
    package = Path(core.__file__).parent
    sources = sorted(path.read_text("utf-8") for path in package.rglob("*.py"))
    return hashlib.sha256("".join(sources).encode()).hexdigest()


def _run(call: bytes, release: str) -> bytes:
    """On a worker. The chunk's own errors travel as values, to keep them apart from Dask's."""
    try:
        if release != _release():
            raise InputError(
                "A worker has another release of Inflation Lab; install the same one everywhere.",
                "scheduler",
            )
        return pickle.dumps((pickle.loads(call)(), None), protocol=5)
    except Exception as error:
        return pickle.dumps((None, error))
