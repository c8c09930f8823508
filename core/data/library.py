"""Where a series is looked for: fresh downloads, the data folder, the bundle, and its publisher."""

import functools
import os
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import Literal

from cachetools import LRUCache

from core.data import catalogue, cpi_detail, folder, saving
from core.data.catalogue import ENTRIES
from core.data.default_folder import default_data_dir
from core.data.reader.units import FileUnits
from core.data.series import PriceSeries
from core.data.series_key import NotLocal, SeriesKey
from core.data.sources import philadelphia
from core.data.sources.bundle import bundled_series, from_fred_md, noting_newer_bundle
from core.data.sources.fred import Fred
from core.data.sources.fred_file import FredFile
from core.data.sources.publishers import SECONDS_REMEMBERED, Publishers
from core.data.sources.shared_calls import SharedCalls
from core.data.sources.transport import DownloadError
from core.errors import InputError, quoted
from core.runtime import keeping

Where = Literal["bundled", "folder", "downloaded", "not local"]
Kind = Literal["price", "rate", "expectation", "sector", "other"]

PREFERRED_ID = "PCEPI"
FALLBACK_ID = "CPIAUCSL"
SECONDS_FRESH = 12 * 3600
MOST_CACHED = 256
_GO_ONLINE = "start again without --offline or INFLATION_LAB_OFFLINE."

_GROUPS: dict[Kind, tuple[catalogue.Entry, ...]] = {
    "price": catalogue.PRICES + catalogue.NATIONAL_PRICES + catalogue.UNADJUSTED_PARTS,
    "rate": catalogue.RATES,
    "expectation": catalogue.EXPECTATIONS,
    "sector": catalogue.SECTORS,
}
_KINDS = {entry.id: kind for kind, entries in _GROUPS.items() for entry in entries}
_ALWAYS_LISTED = [e.id for e in catalogue.PRICES + catalogue.RATES + catalogue.EXPECTATIONS]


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
        publishers: Publishers | None = None,
    ) -> None:
        self.offline = offline
        self.patient = True
        """Whether `load` waits for the network. A server's raises `NotLocal` instead."""
        self.opening_problem: str | None = None
        """What `default_id` last found wrong with the data folder or its PCE prices."""
        self.on_download: Callable[[SeriesKey, _Copy], None] = lambda key, copy: None
        """Told what a download, or an attempt at one, has left in memory. See `adopt`."""
        self._folder = folder.Folder(data_dir)
        self._api_key = _cleaned(api_key)
        self.publishers = publishers or Publishers(fred)
        self._lock = threading.RLock()
        self._copies: LRUCache[SeriesKey, _Copy] = LRUCache(MOST_CACHED)
        self._downloads = SharedCalls()

    @property
    def data_dir(self) -> Path | None:
        return self._folder.path

    @property
    def has_key(self) -> bool:
        return self._api_key is not None

    def folder_problem(self) -> str | None:
        """A sentence if the data folder exists but cannot be read."""
        self._folder.files()
        return self._folder.problem

    def id_of(self, name: str) -> str:
        """The id that a country's name stands for, unless the folder has a file of that name."""
        id = str(name).strip().upper()
        country = None if id in ENTRIES else catalogue.id_of_country(id)
        return country if country and self._folder.stamp(id) is None else id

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

        With `download` off it makes no request. `as_of` asks for the data as known on that day.
        `units` overrules what is stated or judged of a series outside the catalogue.
        """
        key = SeriesKey.checked(self.id_of(id), as_of, units)
        copy = self._at_hand(key)
        if copy is None:
            if self.offline or not download:
                problem = self._folder.problem
                raise InputError(problem, "series") if problem else key.not_local()
            if not self.patient:
                raise NotLocal(key)
            copy = self._download(key, api_key)
        elif download and self._is_kept_current(key, copy):
            copy = self._refreshed(key, copy)
        if copy.where == "downloaded":
            keeping.note_unsaved_download()
        problem = self._folder.problem
        return _noting(copy.series, problem) if problem and copy.stamp is None else copy.series

    def download(self, key: SeriesKey, api_key: str | None = None) -> None:
        """Fetch what `load` found `NotLocal`. It always waits, so a server makes it a job."""
        self._download(key, api_key)

    def adopt(self, key: SeriesKey, copy: _Copy) -> None:
        """Take what another process of the same server was told by `on_download`."""
        self._remember(key, copy)

    def pull(
        self, id: str, *, api_key: str | None = None, as_of: str | date | None = None
    ) -> saving.Saved:
        """Fetch a series, a workbook of the survey or the CPI's components, and save it.

        A failure leaves an earlier file as it was. `update_data` does this for several.
        """
        self.require_saving()
        if id in philadelphia.WORKBOOKS:
            if as_of:
                raise InputError("The survey has no past vintages; leave the date out.", "as_of")
            return saving.save_workbook(self._folder, id, *self.publishers.workbook(id))
        if id == cpi_detail.NAME:
            if as_of:
                raise InputError("Components have no past vintages; leave the date out.", "as_of")
            return cpi_detail.pull(self._folder, self.publishers)
        key = SeriesKey.checked(self.id_of(id), as_of)
        return saving.save_series(self._folder, key, self._fetch(key, api_key))

    def cpi_detail(self) -> cpi_detail.CpiDetail:
        """The CPI's components. It never makes a request."""
        return cpi_detail.at_hand(self._folder)

    def require_saving(self) -> None:
        """Raise at once if nothing at all could be pulled."""
        if self.offline:
            raise DownloadError(f"Nothing can be downloaded offline; {_GO_ONLINE}", "series")
        self._folder.path_of(f"{PREFERRED_ID}.csv")

    def updatable(self) -> list[str]:
        """The ids at hand, bundled ones aside, that a publisher has: not the user's own series."""
        catalogued = self._folder.files().keys() & ENTRIES.keys()
        return sorted({*self._folder.pulled(), *catalogued, *self._only_in_memory()})

    def last_pull(self) -> float:
        """When PCE prices, which every full update begins with, were saved; 0 if they were not."""
        stamp = self._folder.stamp(PREFERRED_ID)
        return stamp.modified / 1e9 if stamp else 0.0

    def state(self) -> list[object]:
        """It changes with any file of the data folder, and when a download brings a new period."""
        paths = [
            path for kind in (".csv", ".xlsx", ".xls") for path in self._folder.files(kind).values()
        ]
        with self._lock:
            copies = [self._copies.get(SeriesKey(id)) for id in (PREFERRED_ID, FALLBACK_ID)]
        ends = [c.series.values.index[-1] for c in copies if c and c.where == "downloaded"]
        return [*map(folder.stamp_at, sorted(paths)), *ends]

    def is_local(self, id: str, *, as_of: str | date | None = None) -> bool:
        """Whether `load` can do without a request."""
        return self._where(SeriesKey.checked(self.id_of(id), as_of)) != "not local"

    def local(self, id: str) -> PriceSeries | None:
        """For a series that is welcome but not needed. It never makes a request."""
        return self.load(id, download=False) if self.is_local(id) else None

    def listing(self) -> list[Listed]:
        """The catalogue in its order, then the other series at hand. No file is opened.

        Sectors, and most countries, are listed only once they are at hand.
        """
        at_hand = self._folder.files().keys() | (self._only_in_memory() & ENTRIES.keys())
        return [
            Listed(id, catalogue.title_of(id), self._where(SeriesKey(id)), _KINDS.get(id, "other"))
            for id in [*_ALWAYS_LISTED, *sorted(at_hand.difference(_ALWAYS_LISTED))]
        ]

    def countries(self) -> list[Listed]:
        """Every country that can be asked for, under its name. A few may have no data."""
        return [
            Listed(id, name, self._where(SeriesKey(id)), "price")
            for name, id in catalogue.countries().items()
        ]

    def workbooks(self) -> dict[str, Path]:
        """The data folder's Excel files by name, among which the survey's are looked for."""
        paths = [
            Path(path) for kind in (".xlsx", ".xls") for path in self._folder.files(kind).values()
        ]
        return {path.name: path for path in sorted(paths)}

    def default_id(self) -> str:
        """The series to open on. Only with the operator's key does this lead to a request."""
        key = SeriesKey(PREFERRED_ID)
        try:
            copy = self._at_hand(key)
        except InputError as error:
            self.opening_problem = f"PCE prices are not available, so this is the CPI. {error}"
            return FALLBACK_ID
        self.opening_problem = self._folder.problem
        if copy and self.has_key:
            self._refreshed(key, copy)
        return PREFERRED_ID

    def _only_in_memory(self) -> set[str]:
        with self._lock:
            ids = {key.id for key, copy in self._copies.items() if not (copy.stamp or key.as_of)}
        return ids - self._folder.files().keys()

    def _is_kept_current(self, key: SeriesKey, copy: _Copy) -> bool:
        if copy.where == "bundled" and key.id in from_fred_md():
            # Whoever sets up a key or a mirror wants FRED's own latest, not our copy of it.
            return self.has_key or (self.patient and self.publishers.has_mirror)
        return self.has_key and copy.where == "downloaded" and key.as_of is None

    def _remembered(self, key: SeriesKey, stamp: folder.FileStamp | None) -> _Copy | None:
        with self._lock:
            copy = self._copies.get(key)
        return copy if copy is not None and copy.stamp == stamp else None

    def _remember(self, key: SeriesKey, copy: _Copy) -> _Copy:
        with self._lock:
            self._copies[key] = copy
        return copy

    def _announce(self, key: SeriesKey, copy: _Copy) -> _Copy:
        self.on_download(key, self._remember(key, copy))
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
        if self.offline or time.time() < copy.fresh_until:
            return copy
        # During the request, and for a while if it fails, other callers use what there is.
        held = self._announce(key, replace(copy, fresh_until=time.time() + SECONDS_REMEMBERED))

        def attempt() -> None:
            try:
                self._download(key, None)
            except InputError as error:
                if not self.has_key:
                    return  # A mirror need not hold every series, and the source names the bundle.
                prefix = "This is the last good data, as refreshing it failed."
                notes = [note for note in held.series.notes if not note.startswith(prefix)]
                series = replace(held.series, notes=(*notes, f"{prefix} {error}"))
                now = self._remembered(key, held.stamp)
                # Unless another call has succeeded meanwhile.
                if now is not None and now.fresh_until <= time.time() + SECONDS_REMEMBERED:
                    self._announce(key, replace(held, series=series))

        if not self.patient:
            threading.Thread(target=attempt, daemon=True).start()
            return held
        attempt()
        return self._remembered(key, held.stamp) or held

    def _download(self, key: SeriesKey, api_key: str | None) -> _Copy:
        """Identical calls at one time share a request; calls with different keys never do."""

        def download() -> _Copy:
            stamp = self._folder.stamp(key.stem)
            file = saving.with_history(key, self._fetch(key, api_key), saving.saved(stamp, key))
            series = file.series(key.id, key.units)
            series = series if key.as_of else noting_newer_bundle(series)
            fresh_until = time.time() + SECONDS_FRESH
            return self._announce(key, _Copy(series, "downloaded", stamp, fresh_until))

        return self._downloads.run((key, hash(_cleaned(api_key))), download)

    def _fetch(self, key: SeriesKey, api_key: str | None) -> FredFile:
        if self.offline:
            message = f"{quoted(key.id)} cannot be downloaded offline; {_GO_ONLINE}"
            raise DownloadError(message, "series")
        return self.publishers.fetch(key.id, _cleaned(api_key) or self._api_key, key.as_of)


@functools.lru_cache(maxsize=MOST_CACHED)
def _noting(series: PriceSeries, note: str) -> PriceSeries:
    return replace(series, notes=(*series.notes, note))


def load(id: str, data_dir: str | Path | None = None) -> PriceSeries:
    """A series by its id or country, from the data folder or the bundle; never a request.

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
