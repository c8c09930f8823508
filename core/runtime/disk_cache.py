"""Finished results in one SQLite file, which all of a user's processes share.

SQLite makes each write whole or absent. Every entry is also signed, together with its key, by a
secret that only this user can read. So what is damaged, misplaced or written by anybody else is
never unpickled: it is a miss. No trouble with the disk reaches the caller.
"""

import contextlib
import hashlib
import hmac
import logging
import os
import pickle
import secrets
import sqlite3
import stat
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

FORMAT = 1

_LOG = logging.getLogger(__name__)

_SECRET_BYTES = 32
_PAGE_BYTES = 16_384
_SECONDS_FOR_A_LOCK = 5.0
_SECONDS_BETWEEN_TOUCHES = 60.0
# An entry counts as fresher than it is, by a day for each second of work that a megabyte saves.
# So the bulky runs that a slider leaves behind go before a posterior does.
_DAY, _MOST_DAYS = 86_400.0, 60.0

# Two tables, because SQLite writes a whole row again to change one of its columns.
_SETUP = f"""
PRAGMA page_size = {_PAGE_BYTES};
PRAGMA auto_vacuum = FULL;
CREATE TABLE IF NOT EXISTS contents (name BLOB PRIMARY KEY, signature BLOB, pickled BLOB);
CREATE TABLE IF NOT EXISTS uses (name BLOB PRIMARY KEY, size INTEGER, used REAL, bonus REAL);
"""


class DiskCache:
    """At most `size` bytes in `folder`. Entries of another `version` of the code are not seen.

    Nothing stays open between calls, so the folder can be deleted at any time.
    """

    def __init__(self, folder: Path, size: int, version: str, keep_private: bool = False) -> None:
        self.folder = folder / f"results-{FORMAT}"
        self.keep_private = keep_private
        """Whether results from uploads and users' own files may be written."""
        self._size, self._version = size, version
        self._file = self.folder / "results.sqlite"
        self._complained = False

    def get(self, key: str, wait: bool = True) -> Any:
        """The value, or None. Without `wait` it is None too while somebody writes."""
        name, row = self._name(key), None
        with self._forgiving():
            if not self._file.exists():
                return None
            secret = self._secret()
            with self._connected(_SECONDS_FOR_A_LOCK * wait) as database:
                row = database.execute(
                    "SELECT signature, pickled, used FROM contents JOIN uses USING (name) "
                    "WHERE name = ?",
                    [name],
                ).fetchone()
        if row is None or not all(map(isinstance, row, (bytes, bytes, float))):
            return None
        signature, pickled, used = row
        if not hmac.compare_digest(signature, _signature(secret, name, pickled)):
            return None
        if time.time() - used > _SECONDS_BETWEEN_TOUCHES:
            with self._forgiving(), self._connected(patience=0) as database:
                database.execute("UPDATE uses SET used = ? WHERE name = ?", [time.time(), name])
        try:
            return pickle.loads(pickled)
        except Exception:
            # Such as a class from a library that has been upgraded since.
            return None

    def put(self, key: str, value: object, seconds: float = 0.0) -> None:
        """`seconds` is how long the value took to compute."""
        try:
            name, pickled = self._name(key), pickle.dumps(value, protocol=5)
        except Exception:
            return  # It is computed again next time.
        size = len(pickled) + _PAGE_BYTES
        if size > self._size // 4:
            return
        bonus = _DAY * min(seconds * 2**20 / size, _MOST_DAYS)
        with self._forgiving():
            signature = _signature(self._secret(), name, pickled)
            with self._connected() as database:
                if not database.execute("SELECT 1 FROM sqlite_master WHERE name='uses'").fetchall():
                    database.executescript(_SETUP)
                database.execute("BEGIN IMMEDIATE")
                self._make_room(database, size)
                database.execute(
                    "REPLACE INTO contents VALUES (?, ?, ?)", [name, signature, pickled]
                )
                database.execute(
                    "REPLACE INTO uses VALUES (?, ?, ?, ?)", [name, size, time.time(), bonus]
                )
                database.execute("COMMIT")

    def _name(self, key: str) -> bytes:
        return hashlib.sha256(f"{self._version} {key}".encode()).digest()

    def _make_room(self, database: sqlite3.Connection, size: int) -> None:
        # A twentieth is left for the file's own bookkeeping.
        excess = database.execute("SELECT total(size) FROM uses").fetchone()[0]
        excess += size - 0.95 * self._size
        if excess <= 0:
            return
        stalest_first = "SELECT name, total(size) FROM uses GROUP BY name ORDER BY used + bonus"
        for name, freed in database.execute(stalest_first).fetchall():
            for table in ("contents", "uses"):
                database.execute(f"DELETE FROM {table} WHERE name = ?", [name])
            if (excess := excess - freed) <= 0:
                return

    @contextlib.contextmanager
    def _connected(self, patience: float = _SECONDS_FOR_A_LOCK) -> Iterator[sqlite3.Connection]:
        database = sqlite3.connect(self._file, timeout=patience, isolation_level=None)
        with contextlib.closing(database):
            # A killed process needs no syncing. What a power cut spoils fails its signature.
            database.executescript("PRAGMA synchronous = OFF; PRAGMA secure_delete = OFF")
            yield database

    @contextlib.contextmanager
    def _forgiving(self) -> Iterator[None]:
        try:
            yield
        except (OSError, sqlite3.Error, UnicodeDecodeError) as error:
            kind = getattr(error, "sqlite_errorname", "SQLITE_CORRUPT")
            if kind.startswith("SQLITE_BUSY") or "no such table" in str(error):
                return  # Another process is writing, or is just making the file.
            is_damaged = kind.startswith(("SQLITE_CORRUPT", "SQLITE_NOTADB", "SQLITE_ERROR"))
            if is_damaged and not isinstance(error, OSError):
                with contextlib.suppress(OSError):
                    self._file.unlink()
            elif not self._complained:
                self._complained = True
                _LOG.warning(
                    "Results cannot be kept in %s (%s), so they will be computed again; set "
                    "INFLATION_LAB_CACHE_DIR to a folder of your own that has room.",
                    self.folder,
                    getattr(error, "strerror", None) or error,
                )

    def _secret(self) -> bytes:
        """A new one replaces any that another user could have read or written."""
        _require_own(self.folder)
        path = self.folder / "secret"
        with contextlib.suppress(FileNotFoundError, PermissionError), path.open("rb") as file:
            secret = file.read(_SECRET_BYTES + 1)
            if len(secret) == _SECRET_BYTES and _is_private(os.fstat(file.fileno())):
                return secret
        secret = secrets.token_bytes(_SECRET_BYTES)
        handle, draft = tempfile.mkstemp(dir=self.folder)
        try:
            with open(handle, "wb") as new:
                new.write(secret)
            os.replace(draft, path)
        finally:
            Path(draft).unlink(missing_ok=True)
        return secret


def _signature(secret: bytes, name: bytes, pickled: bytes) -> bytes:
    signer = hmac.new(secret, name, "sha256")
    signer.update(pickled)
    return signer.digest()


def _is_private(status: os.stat_result) -> bool:
    if sys.platform == "win32":
        return True
    return status.st_uid == os.geteuid() and not status.st_mode & 0o077


def _require_own(folder: Path) -> None:
    if sys.platform == "win32":
        # Python cannot read Windows' permissions, but a user's profile is closed to the others.
        if not folder.resolve().is_relative_to(Path.home().resolve()):
            raise PermissionError("it lies outside your profile")
        folder.mkdir(parents=True, exist_ok=True)
        return
    folder.mkdir(0o700, parents=True, exist_ok=True)
    status = folder.lstat()
    if status.st_uid != os.geteuid() or not stat.S_ISDIR(status.st_mode):
        raise PermissionError("it is a link, or belongs to another user")
    if not _is_private(status):
        folder.chmod(0o700)
