"""Where a series is looked for: fresh downloads, the data folder, the bundle, and then FRED."""

import functools
import os
import threading
import time
from concurrent.futures import Future
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import Literal

import platformdirs
from cachetools import LRUCache

from core.data import folder
from core.data.catalogue import ENTRIES, EXPECTATIONS, PRICES, RATES
from core.data.reader.units import FileUnits
from core.data.series import PriceSeries
from core.data.series_key import SeriesKey
from core.data.sources.bundle import bundled_series, noting_newer_bundle
from core.data.sources.fred import Fred
from core.data.sources.fred_file import FredFile
from core.data.sources.transport import DownloadError
from core.errors import InputError, quoted

Where = Literal["bundled", "folder", "downloaded", "not local"]
Kind = Literal["price", "rate", "expectation", "other"]

PREFERRED_ID = "PCEPI"
FALLBACK_ID = "CPIAUCSL"
SECONDS_FRESH = 12 * 3600
SECONDS_AFTER_FAILED_REFRESH = 600
MOST_CACHED = 64

_GROUPS: dict[Kind, tuple] = {"price": PRICES, "rate": RATES, "expectation": EXPECTATIONS}
_KINDS = {entry.id: kind for kind, entries in _GROUPS.items() for entry in entries}


@dataclass(frozen=True)
class Listed:
    id: str
    title: str
    where: Where
    kind: Kind
    """The part of the catalogue; "other" is outside it."""


@dataclass(frozen=True)
class _Copy:
    series: PriceSeries
    where: Where
    stamp: folder.FileStamp | None
    """The folder's file when this copy was made. Once the file changes, it wins again."""
    fresh_until: float = 0.0


class Library:
    """Every series within reach. One library serves all threads and all users.

    The constructor's `api_key` is the operator's. One passed to a method serves that call alone.
    """

    def __init__(
        self,
        data_dir: str | Path | None = None,
        *,
        offline: bool = False,
        api_key: str | None = None,
        fred: Fred | None = None,
    ) -> None:
        self.offline = offline
        self.opening_problem: str | None = None
        """Why `default_id` fell back on the CPI, when something failed."""
        self._folder = folder.Folder(data_dir)
        self._api_key = _cleaned(api_key)
        self._fred = fred or Fred()
        self._lock = threading.RLock()
        self._copies: LRUCache[SeriesKey, _Copy] = LRUCache(MOST_CACHED)
        self._fetching: dict[tuple[SeriesKey, int], Future[_Copy]] = {}
        self._next_opening_attempt = 0.0

    @property
    def data_dir(self) -> Path | None:
        return self._folder.path

    @property
    def has_key(self) -> bool:
        return self._api_key is not None

    def load(
        self,
        id: str,
        *,
        api_key: str | None = None,
        as_of: str | date | None = None,
        download: bool = True,
        units: FileUnits | None = None,
    ) -> PriceSeries:
        """The same object for as long as the data is the same.

        `as_of` asks for the data as known on that day. `units` overrules what is stated or judged
        of a series outside the catalogue.
        """
        key = SeriesKey.checked(id, as_of, units)
        copy = self._at_hand(key)
        if copy is None:
            if self.offline or not download:
                raise key.not_local()
            return self._download(key, api_key).series
        if download and copy.where == "downloaded" and key.as_of is None:
            copy = self._refreshed(key, copy)
        return copy.series

    def update(
        self, id: str, *, api_key: str | None = None, units: FileUnits | None = None
    ) -> PriceSeries:
        """Fetch now, for `load` to give from here on. A failure raises and changes nothing."""
        key = SeriesKey.checked(id, None, units)
        try:
            return self._download(key, api_key).series
        except InputError as error:
            if self._where(key) == "not local":
                raise
            message, field = f"{error} The last good data stays in use.", error.field
        raise DownloadError(message, field)

    def pull(self, id: str, *, api_key: str | None = None, as_of: str | date | None = None) -> Path:
        """Fetch now and save in the data folder. A failure leaves an earlier file as it was."""
        key = SeriesKey.checked(id, as_of)
        file = self._fetch(key, api_key)
        # What cannot be read must not replace what can. Its units can be settled later.
        file.series(key.id, "index")
        return self._folder.save(key.stem, file)

    def is_local(self, id: str, *, as_of: str | date | None = None) -> bool:
        """Whether `load` can do without a request."""
        return self._where(SeriesKey.checked(id, as_of)) != "not local"

    def local(self, id: str) -> PriceSeries | None:
        """For a series that is welcome but not needed, and so is not fetched if it is absent."""
        return self.load(id) if self.is_local(id) else None

    def listing(self) -> list[Listed]:
        """The catalogue in its order, then the folder's other series. No file is opened."""
        others = sorted(self._folder.files().keys() - ENTRIES.keys())
        return [
            Listed(
                id,
                ENTRIES[id].title if id in ENTRIES else id,
                self._where(SeriesKey(id)),
                _KINDS.get(id, "other"),
            )
            for id in [*ENTRIES, *others]
        ]

    def workbooks(self) -> dict[str, Path]:
        """The data folder's Excel files by name, among which the survey's are looked for."""
        paths = [
            Path(path) for kind in (".xlsx", ".xls") for path in self._folder.files(kind).values()
        ]
        return {path.name: path for path in sorted(paths)}

    def default_id(self) -> str:
        """The series to open on. Only with the operator's key does this make a request."""
        key = SeriesKey(PREFERRED_ID)
        try:
            if copy := self._at_hand(key):
                self._refreshed(key, copy)
            elif not self._refreshes:
                self.opening_problem = None
                return FALLBACK_ID
            elif time.time() < self._next_opening_attempt:
                return FALLBACK_ID
            else:
                self._download(key, None)
        except InputError as error:
            self._next_opening_attempt = time.time() + SECONDS_AFTER_FAILED_REFRESH
            self.opening_problem = f"PCE prices are not available, so this is the CPI. {error}"
            return FALLBACK_ID
        self.opening_problem = None
        return PREFERRED_ID

    @property
    def _refreshes(self) -> bool:
        return self.has_key and not self.offline

    def _remembered(self, key: SeriesKey, stamp: folder.FileStamp | None) -> _Copy | None:
        with self._lock:
            copy = self._copies.get(key)
        return copy if copy is not None and copy.stamp == stamp else None

    def _remember(self, key: SeriesKey, copy: _Copy) -> _Copy:
        with self._lock:
            self._copies[key] = copy
        return copy

    def _where(self, key: SeriesKey) -> Where:
        stamp = self._folder.stamp(key.stem)
        if copy := self._remembered(key, stamp):
            return copy.where
        if stamp is not None:
            return "folder"
        return "bundled" if key.stem in bundled_series() else "not local"

    def _at_hand(self, key: SeriesKey) -> _Copy | None:
        stamp = self._folder.stamp(key.stem)
        if copy := self._remembered(key, stamp):
            return copy
        if stamp is None:
            bundled = bundled_series().get(key.stem)
            return None if bundled is None else _Copy(bundled, "bundled", None)
        series, provenance = folder.read(stamp, *key)
        if key.as_of is None:
            series = noting_newer_bundle(series)
        fresh_until = provenance.retrieved.timestamp() + SECONDS_FRESH if provenance else 0.0
        # Another thread may have read the file meanwhile, and all must get one object.
        with self._lock:
            return self._remembered(key, stamp) or self._remember(
                key, _Copy(series, "folder", stamp, fresh_until)
            )

    def _refreshed(self, key: SeriesKey, copy: _Copy) -> _Copy:
        if not self._refreshes or time.time() < copy.fresh_until:
            return copy
        # While this thread asks, and for a while if it fails, the others use what there is.
        copy = replace(copy, fresh_until=time.time() + SECONDS_AFTER_FAILED_REFRESH)
        self._remember(key, copy)
        try:
            return self._download(key, None)
        except InputError as error:
            prefix = "This is the last good data, as refreshing it failed."
            notes = [note for note in copy.series.notes if not note.startswith(prefix)]
            series = replace(copy.series, notes=(*notes, f"{prefix} {error}"))
        with self._lock:
            if self._copies.get(key) is copy:
                copy = self._remember(key, replace(copy, series=series))
        return copy

    def _download(self, key: SeriesKey, api_key: str | None) -> _Copy:
        """Identical calls at one time share a request; calls with different keys never do."""
        request = (key, hash(_cleaned(api_key)))
        mine: Future[_Copy] = Future()
        with self._lock:
            shared = self._fetching.setdefault(request, mine)
        if shared is mine:
            try:
                stamp = self._folder.stamp(key.stem)
                series = self._fetch(key, api_key).series(key.id, key.units)
                copy = _Copy(series, "downloaded", stamp, time.time() + SECONDS_FRESH)
                mine.set_result(self._remember(key, copy))
            except BaseException as error:
                mine.set_exception(error)
            finally:
                with self._lock:
                    del self._fetching[request]
        return shared.result()

    def _fetch(self, key: SeriesKey, api_key: str | None) -> FredFile:
        if self.offline:
            raise DownloadError(
                f"{quoted(key.id)} cannot be downloaded offline; start again without "
                "--offline or INFLATION_LAB_OFFLINE.",
                "series",
            )
        return self._fred.fetch(key.id, _cleaned(api_key) or self._api_key, key.as_of)


def default_data_dir() -> Path:
    return platformdirs.user_data_path("inflation-lab", appauthor=False)


def load(id: str, data_dir: str | Path | None = None) -> PriceSeries:
    """A series by its FRED id, from the data folder or the bundle. It never makes a request.

    The folder is `data_dir`, else INFLATION_LAB_DATA_DIR, else the one that `data pull` fills.
    """
    return local_library(data_dir).load(id)


def local_library(data_dir: str | Path | None) -> Library:
    chosen = data_dir or os.environ.get("INFLATION_LAB_DATA_DIR") or default_data_dir()
    return _local_library(Path(os.path.expanduser(chosen)).absolute())


@functools.lru_cache(maxsize=8)
def _local_library(data_dir: Path) -> Library:
    return Library(data_dir, offline=True)


def _cleaned(api_key: str | None) -> str | None:
    return (api_key or "").strip() or None
