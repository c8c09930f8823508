"""Answers are compressed cheaply, and the large scripts only once."""

import threading

import flask
from cachetools import LRUCache
from flask_compress import Compress

_SCRIPTS = ("/_dash-component-suites/", "/_lab/plotly-")
_MEMORY = 16 * 2**20


class _ScriptCache:
    """Flask-Compress offers every response, under the key "ALGORITHM;" plus our own."""

    def __init__(self) -> None:
        self._kept: LRUCache[str, bytes] = LRUCache(_MEMORY, getsizeof=len)
        self._lock = threading.Lock()

    def get(self, key: str) -> bytes | None:
        with self._lock:
            return self._kept.get(key)

    def set(self, key: str, value: bytes) -> None:
        if not key.endswith(";"):
            with self._lock:
                self._kept[key] = value


def _script_path(request: flask.Request) -> str:
    unchanging = request.method == "GET" and request.path.startswith(_SCRIPTS)
    return request.path if unchanging else ""


def install(server: flask.Flask) -> None:
    server.config.update(
        COMPRESS_LEVEL=1,
        COMPRESS_BR_LEVEL=1,
        COMPRESS_ZSTD_LEVEL=1,
        COMPRESS_CACHE_BACKEND=_ScriptCache,
        COMPRESS_CACHE_KEY=_script_path,
    )
    Compress(server)
