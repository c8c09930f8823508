"""Requests to a publisher that always end: time-outs, a size limit, throttling and retries.

A URL may hold a key, and so may any exception raised below this module. So failures leave as
fresh errors, raised outside the `except` block, where they have no `__context__`.
"""

import http.client
import ssl
import threading
import time
import urllib.error
import urllib.request
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

import truststore
from cachetools import TTLCache

from core.errors import InputError

Value = TypeVar("Value")

_PASSING_STATUSES = {408, 423, 429, 500, 502, 503, 504}


class DownloadError(InputError):
    """A series could not be fetched."""


class Outage(DownloadError):
    """The service itself is out of reach, so other series would fare no better."""


class Unusable(Exception):
    """A reply that is not what was asked for, though the next may be. The text holds no key."""


class _Unreachable(Unusable):
    pass


@dataclass(frozen=True)
class Limits:
    timeout: float = 10.0
    """Seconds of silence after which an attempt is given up."""
    patience: float = 25.0
    """Seconds for one request, with all its attempts and pauses."""
    attempts: int = 3
    first_pause: float = 0.5
    largest_reply: int = 20_000_000
    requests: int = 100
    """For each key in each `window` of seconds; FRED allows 120 a minute."""
    window: float = 60.0


@dataclass(frozen=True)
class Reply:
    status: int
    body: bytes
    retry_after: float = 0.0


class Transport:
    def __init__(self, name: str, limits: Limits) -> None:
        self.name = name
        """Of the service, to begin a sentence."""
        self._limits = limits
        self._lock = threading.Lock()
        self._turns: TTLCache[int, deque[float]] = TTLCache(1024, limits.window + limits.patience)

    def get(
        self,
        url: str,
        understand: Callable[[Reply], Value],
        account: int = 0,
        *,
        headers: dict[str, str] | None = None,
        body: bytes | None = None,
    ) -> Value:
        """`understand` raises `Unusable` to ask again. Each `account` is throttled on its own.

        With a `body`, the request is a POST.
        """
        limits = self._limits
        deadline = time.monotonic() + limits.patience
        for attempt in range(limits.attempts):
            self._wait_for_turn(account, deadline)
            pause = limits.first_pause * 2**attempt
            try:
                reply = self._exchange(url, headers or {}, body, deadline)
                if reply.status not in _PASSING_STATUSES:
                    return understand(reply)
                pause = max(pause, reply.retry_after)
                busy = "is limiting requests" if reply.status == 429 else "is unavailable"
                problem, outage = f"{busy} (HTTP {reply.status})", True
            except Unusable as error:
                problem, outage = str(error), isinstance(error, _Unreachable)
            if attempt + 1 == limits.attempts or time.monotonic() + pause >= deadline:
                break
            time.sleep(pause)
        failure = Outage if outage else DownloadError
        raise failure(f"{self.name} {problem}; try again later.", "series")

    def refusal(self, words: str) -> DownloadError:
        return DownloadError(f"{self.name} {words}; try again later.", "series")

    def _wait_for_turn(self, account: int, deadline: float) -> None:
        limits = self._limits
        with self._lock:
            turns = self._turns.get(account) or deque(maxlen=limits.requests)
            now = time.monotonic()
            turn = max(now, turns[0] + limits.window) if len(turns) == limits.requests else now
            if turn > max(now, deadline):
                raise DownloadError(
                    f"{self.name} was asked for too many series at once; try again in a minute.",
                    "series",
                )
            turns.append(turn)
            self._turns[account] = turns
        if turn > now:
            time.sleep(turn - now)

    def _exchange(
        self, url: str, headers: dict[str, str], question: bytes | None, deadline: float
    ) -> Reply:
        timeout = min(self._limits.timeout, max(deadline - time.monotonic(), 0.01))
        try:
            with _open(urllib.request.Request(url, question, headers), timeout) as response:
                body = self._read(response, deadline)
                wait = response.headers.get("Retry-After", "")
                return Reply(response.status, body, float(wait) if wait.isdecimal() else 0.0)
        except DownloadError:
            raise
        except (OSError, ValueError, http.client.HTTPException) as error:
            cause = error.reason if isinstance(error, urllib.error.URLError) else error
            problem = _in_words(cause)
            lasting = isinstance(cause, ConnectionRefusedError | ssl.SSLCertVerificationError)
        if lasting:
            raise Outage(f"{self.name} {problem}; try again later.", "series")
        raise _Unreachable(problem)

    def _read(self, response: http.client.HTTPResponse, deadline: float) -> bytes:
        largest = self._limits.largest_reply
        body = bytearray()
        while len(body) + (response.length or 0) <= largest:
            if not (piece := response.read1(1 << 16)):
                if response.length:
                    raise http.client.IncompleteRead(b"")
                return bytes(body)
            body += piece
            if time.monotonic() > deadline:
                raise TimeoutError
        raise DownloadError(
            f"{self.name}'s reply is over the limit of {largest / 1e6:g} MB; choose other data.",
            "series",
        )


def not_data(reply: Reply) -> Unusable:
    """Names what came in place of data."""
    start = reply.body[:1000].lower()
    if not reply.body.strip():
        return Unusable("sent an empty reply")
    if start.startswith((b"pk\x03\x04", b"\x1f\x8b")):
        return Unusable("sent a zip archive instead of data")
    if b"<html" in start or b"<!doctype html" in start:
        return Unusable("sent a web page instead of data")
    return Unusable("sent an unreadable reply")


def _open(request: urllib.request.Request, timeout: float) -> http.client.HTTPResponse:
    # An opener of our own follows the proxy variables and leaves the process's opener alone.
    # The system's certificates include those of an office's proxy.
    secure = urllib.request.HTTPSHandler(context=truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT))
    try:
        return urllib.request.build_opener(secure).open(request, timeout=timeout)
    except urllib.error.HTTPError as refusal:
        return refusal  # type: ignore[return-value]  # It is also the response.


def _in_words(cause: object) -> str:
    if isinstance(cause, TimeoutError):
        return "did not answer in time"
    if isinstance(cause, http.client.HTTPException | ConnectionResetError):
        return "broke off its reply"
    if isinstance(cause, ssl.SSLCertVerificationError):
        return "showed a certificate that this machine does not trust (see SSL_CERT_FILE)"
    return "could not be reached (check the network and any proxy)"
