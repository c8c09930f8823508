"""Requests to FRED that always end: time-outs, a size limit, throttling and retries.

A URL may hold a key, and so may any exception raised below this module. So failures leave as
fresh errors, raised outside the `except` block, where they have no `__context__`.
"""

import http.client
import threading
import time
import urllib.error
import urllib.request
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

from cachetools import TTLCache

from core.errors import InputError

Value = TypeVar("Value")

_PASSING_STATUSES = {408, 423, 429, 500, 502, 503, 504}


class DownloadError(InputError):
    """A series could not be fetched."""


class Unusable(Exception):
    """A reply that is not what was asked for, though the next may be. The text holds no key."""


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
    def __init__(self, limits: Limits) -> None:
        self._limits = limits
        self._lock = threading.Lock()
        self._turns: TTLCache[int, deque[float]] = TTLCache(1024, limits.window + limits.patience)

    def get(self, url: str, understand: Callable[[Reply], Value], account: int) -> Value:
        """`understand` raises `Unusable` to ask again. Each `account` is throttled on its own."""
        limits = self._limits
        deadline = time.monotonic() + limits.patience
        for attempt in range(limits.attempts):
            self._wait_for_turn(account, deadline)
            pause = limits.first_pause * 2**attempt
            try:
                reply = self._exchange(url, deadline)
                if reply.status not in _PASSING_STATUSES:
                    return understand(reply)
                pause = max(pause, reply.retry_after)
                busy = "is limiting requests" if reply.status == 429 else "is unavailable"
                problem = f"{busy} (HTTP {reply.status})"
            except Unusable as error:
                problem = str(error)
            if attempt + 1 == limits.attempts or time.monotonic() + pause >= deadline:
                break
            time.sleep(pause)
        raise DownloadError(f"FRED {problem}; try again later, or use a local series.", "series")

    def _wait_for_turn(self, account: int, deadline: float) -> None:
        limits = self._limits
        with self._lock:
            turns = self._turns.get(account) or deque(maxlen=limits.requests)
            now = time.monotonic()
            turn = max(now, turns[0] + limits.window) if len(turns) == limits.requests else now
            if turn > max(now, deadline):
                raise DownloadError(
                    "Too many series were asked of FRED at once; try again in a minute.", "series"
                )
            turns.append(turn)
            self._turns[account] = turns
        if turn > now:
            time.sleep(turn - now)

    def _exchange(self, url: str, deadline: float) -> Reply:
        timeout = min(self._limits.timeout, max(deadline - time.monotonic(), 0.01))
        try:
            with _open(url, timeout) as response:
                body = self._read(response, deadline)
                wait = response.headers.get("Retry-After", "")
                return Reply(response.status, body, float(wait) if wait.isdecimal() else 0.0)
        except DownloadError:
            raise
        except (OSError, ValueError, http.client.HTTPException) as error:
            problem = _in_words(getattr(error, "reason", error))
        raise Unusable(problem)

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
            f"FRED's reply is over the limit of {largest / 1e6:g} MB; choose another series.",
            "series",
        )


def _open(url: str, timeout: float) -> http.client.HTTPResponse:
    # An opener of our own follows the proxy variables and leaves the process's opener alone.
    try:
        return urllib.request.build_opener().open(url, timeout=timeout)
    except urllib.error.HTTPError as refusal:
        return refusal  # type: ignore[return-value]  # It is also the response.


def _in_words(cause: object) -> str:
    if isinstance(cause, TimeoutError):
        return "did not answer in time"
    if isinstance(cause, http.client.HTTPException | ConnectionResetError):
        return "broke off its reply"
    if hasattr(cause, "verify_code"):
        return "showed a certificate that this machine does not trust (see SSL_CERT_FILE)"
    return "could not be reached (check the network and any proxy)"
