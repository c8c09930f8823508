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
from core.data.bundle import bundled_series
from core.data.catalogue import ENTRIES, EXPECTATIONS, PRICES, RATES
from core.data.fred import Fred, checked_vintage, is_fred_id
from core.data.fred_file import FredFile, StatedUnits
from core.data.fred_transport import DownloadError
from core.data.series import PriceSeries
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
    stamp: folder.Stamp | None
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
        self._lock = threading.Lock()
        self._copies: LRUCache[str, _Copy] = LRUCache(MOST_CACHED)
        self._fetching: dict[tuple[str, int], Future[FredFile]] = {}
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
        units: StatedUnits | None = None,
    ) -> PriceSeries:
        """The same object for as long as the data is the same.

        `as_of` asks for the data as known on that day. `units` overrules what is known or judged
        of a series in the folder or on FRED, and bypasses the cache.
        """
        id, as_of = _normal(id), checked_vintage(as_of)
        if units is not None and not (id in ENTRIES and ENTRIES[id].units == units):
            return self._in_units(id, as_of, api_key, download, units)
        copy = self._at_hand(id, as_of)
        if copy is None:
            self._require_download(id, as_of, download)
            return self._download(id, as_of, api_key).series
        if download and copy.where == "downloaded" and as_of is None:
            copy = self._refreshed(id, copy)
        return copy.series

    def update(self, id: str, *, api_key: str | None = None) -> PriceSeries:
        """Fetch now, for `load` to give from here on. A failure raises and changes nothing."""
        id = _normal(id)
        try:
            return self._download(id, None, api_key).series
        except InputError as error:
            if not self.is_local(id):
                raise
            message, field = f"{error} The last good data stays in use.", error.field
        raise DownloadError(message, field)

    def pull(self, id: str, *, api_key: str | None = None, as_of: str | date | None = None) -> Path:
        """Fetch now and save in the data folder. A failure leaves an earlier file as it was."""
        id, as_of = _normal(id), checked_vintage(as_of)
        file = self._fetch(id, as_of, api_key)
        file.series(id)  # What cannot be read must not replace what can.
        return self._folder.save(folder.stem_of(id, as_of), file)

    def is_local(self, id: str, *, as_of: str | date | None = None) -> bool:
        """Whether `load` needs no request."""
        stem = folder.stem_of(_normal(id), checked_vintage(as_of))
        return self._where(stem) != "not local"

    def listing(self) -> list[Listed]:
        """The catalogue in its order, then the folder's other series. No file is opened."""
        others = sorted(self._folder.files().keys() - ENTRIES.keys())
        return [
            Listed(
                id,
                ENTRIES[id].title if id in ENTRIES else id,
                self._where(id),
                _KINDS.get(id, "other"),
            )
            for id in [*ENTRIES, *others]
        ]

    def default_id(self) -> str:
        """The series to open on. Only with the operator's key does this make a request."""
        try:
            copy = self._at_hand(PREFERRED_ID, None)
            if copy is not None:
                self._refreshed(PREFERRED_ID, copy)
            elif not self._refreshes or time.time() < self._next_opening_attempt:
                return FALLBACK_ID
            else:
                self._download(PREFERRED_ID, None, None)
        except InputError as error:
            self._next_opening_attempt = time.time() + SECONDS_AFTER_FAILED_REFRESH
            self.opening_problem = f"PCE prices are not available, so this is the CPI. {error}"
            return FALLBACK_ID
        self.opening_problem = None
        return PREFERRED_ID

    @property
    def _refreshes(self) -> bool:
        return self.has_key and not self.offline

    def _remembered(self, stem: str, stamp: folder.Stamp | None) -> _Copy | None:
        with self._lock:
            copy = self._copies.get(stem)
        return copy if copy is not None and copy.stamp == stamp else None

    def _remember(self, stem: str, copy: _Copy) -> _Copy:
        with self._lock:
            self._copies[stem] = copy
        return copy

    def _where(self, stem: str) -> Where:
        stamp = self._folder.stamp(stem)
        if copy := self._remembered(stem, stamp):
            return copy.where
        if stamp is not None:
            return "folder"
        return "bundled" if stem in bundled_series() else "not local"

    def _at_hand(self, id: str, as_of: str | None) -> _Copy | None:
        stem = folder.stem_of(id, as_of)
        stamp = self._folder.stamp(stem)
        if copy := self._remembered(stem, stamp):
            return copy
        if stamp is None:
            bundled = bundled_series().get(stem)
            return None if bundled is None else _Copy(bundled, "bundled", None)
        series, provenance = folder.read(stamp, id, as_of)
        fresh_until = provenance.retrieved.timestamp() + SECONDS_FRESH if provenance else 0.0
        # Another thread may have read the file meanwhile, and all must get one object.
        with self._lock:
            copy = self._copies.get(stem)
            if copy is None or copy.stamp != stamp:
                copy = self._copies[stem] = _Copy(series, "folder", stamp, fresh_until)
        return copy

    def _in_units(
        self, id: str, as_of: str | None, api_key: str | None, download: bool, units: StatedUnits
    ) -> PriceSeries:
        if id in ENTRIES:
            raise InputError(
                f"The units of {id} are known ({ENTRIES[id].units}); leave them out.", "units"
            )
        if stamp := self._folder.stamp(folder.stem_of(id, as_of)):
            return folder.read(stamp, id, as_of, units)[0]
        self._require_download(id, as_of, download)
        return self._fetch(id, as_of, api_key).series(id, units)

    def _refreshed(self, id: str, copy: _Copy) -> _Copy:
        if not self._refreshes or time.time() < copy.fresh_until:
            return copy
        # While this thread asks, and for a while if it fails, the others use what there is.
        copy = self._remember(
            id, replace(copy, fresh_until=time.time() + SECONDS_AFTER_FAILED_REFRESH)
        )
        try:
            return self._download(id, None, None)
        except InputError as error:
            prefix = "This is the last good data, as refreshing it failed."
            notes = [note for note in copy.series.notes if not note.startswith(prefix)]
            series = replace(copy.series, notes=(*notes, f"{prefix} {error}"))
        with self._lock:
            if self._copies.get(id) is copy:
                copy = self._copies[id] = replace(copy, series=series)
        return copy

    def _require_download(self, id: str, as_of: str | None, download: bool) -> None:
        if download and not self.offline:
            return
        if as_of:
            raise InputError(
                f"{quoted(id)} as known on {as_of} is not in the data folder, and nothing is "
                "downloaded offline; save it there with 'inflation-lab data pull' and a FRED key.",
                "as_of",
            )
        if id in ENTRIES:
            raise InputError(
                f"{id} is neither bundled nor in the data folder, and nothing is downloaded "
                f"offline; save it there with 'inflation-lab data pull {id}'.",
                "series",
            )
        cure = f", or fetch it with 'inflation-lab data pull {id}'" if is_fred_id(id) else ""
        raise InputError(
            f"The series {quoted(id)} is unknown here; choose one that 'inflation-lab data list' "
            f"shows{cure}.",
            "series",
        )

    def _download(self, id: str, as_of: str | None, api_key: str | None) -> _Copy:
        stem = folder.stem_of(id, as_of)
        stamp = self._folder.stamp(stem)
        series = self._fetch(id, as_of, api_key).series(id)
        return self._remember(stem, _Copy(series, "downloaded", stamp, time.time() + SECONDS_FRESH))

    def _fetch(self, id: str, as_of: str | None, api_key: str | None) -> FredFile:
        """Identical calls at one time share a request; calls with different keys never do."""
        if self.offline:
            raise DownloadError(
                f"{quoted(id)} cannot be downloaded offline; start again without --offline.",
                "series",
            )
        key = _cleaned(api_key) or self._api_key
        request = (folder.stem_of(id, as_of), hash(key))
        mine: Future[FredFile] = Future()
        with self._lock:
            shared = self._fetching.setdefault(request, mine)
        if shared is mine:
            try:
                mine.set_result(self._fred.fetch(id, key, as_of))
            except BaseException as error:
                mine.set_exception(error)
            finally:
                with self._lock:
                    del self._fetching[request]
        return shared.result()


def default_data_dir() -> Path:
    return platformdirs.user_data_path("inflation-lab", appauthor=False)


def load(id: str, data_dir: str | Path | None = None) -> PriceSeries:
    """A series by its FRED id, from the data folder or the bundle. It never makes a request.

    The folder is `data_dir`, else INFLATION_LAB_DATA_DIR, else the one that `data pull` fills.
    """
    chosen = data_dir or os.environ.get("INFLATION_LAB_DATA_DIR") or default_data_dir()
    return _local_library(Path(chosen).expanduser().absolute()).load(id)


@functools.lru_cache(maxsize=8)
def _local_library(data_dir: Path) -> Library:
    return Library(data_dir, offline=True)


def _normal(id: str) -> str:
    return str(id).strip().upper()


def _cleaned(api_key: str | None) -> str | None:
    return (api_key or "").strip() or None
