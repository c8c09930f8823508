"""The user's data folder: `ID.csv` in FRED's format, and beside a saved one `ID.source.json`."""

import errno
import hashlib
import json
import os
import threading
import uuid
from dataclasses import asdict
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

from core.data.reader.units import FileUnits
from core.data.series import PriceSeries
from core.data.sources.fred_file import FredFile, Provenance, interpret
from core.errors import InputError, quoted

SOURCE_FORMAT = 1
PREVIOUS = ".previous"
VINTAGES = "vintages"
# Only these are searched, so that a folder of backups never stands in for a missing file.
_SUBFOLDERS = {".csv": ("series", VINTAGES), ".xlsx": ("surveys",), ".xls": ("surveys",)}


class FileStamp(NamedTuple):
    """A file as it is now: any change to it gives another stamp."""

    path: str
    modified: int
    changed: int
    size: int
    inode: int


class Folder:
    def __init__(self, path: str | Path | None) -> None:
        self.path = None if path is None else Path(os.path.expanduser(path)).absolute()
        self.problem: str | None = None
        """Why the last look into the folder failed. One that does not exist is merely empty."""
        self._last_seen: dict[str, str] = {}
        self._writing = threading.Lock()

    def files(self, suffix: str = ".csv") -> dict[str, str]:
        """Paths by upper-case stem. Ids are only ever looked up here, so none can name a path.

        A file in the folder itself wins over one of the same name in a subfolder.
        """
        if self.path is None:
            return {}
        found: dict[str, str] = {}
        problem = None
        inner = [self.path / name for name in _SUBFOLDERS.get(suffix, ())]
        for place in (*filter(os.path.isdir, inner), self.path):
            try:
                found |= _files_in(place, suffix)
            except FileNotFoundError:
                pass
            except OSError as error:
                found = {} if place == self.path else found
                problem = (
                    f"The data folder {quoted(place, 200)} cannot be read ({error.strerror}), so "
                    "nothing in it is used; correct its permissions, or choose another."
                )
        self.problem = problem
        return found

    def stamp(self, stem: str) -> FileStamp | None:
        seen = self._last_seen.get(stem)
        # A file in a subfolder may have been overtaken since.
        if (stamp := stamp_at(seen)) and os.path.dirname(stamp.path) == str(self.path):
            return stamp
        self._last_seen = files = self.files()
        return stamp_at(files.get(stem))

    def stamp_of(self, stem: str, suffix: str) -> FileStamp | None:
        """For a file that holds no single series."""
        return stamp_at(str(self.path / f"{stem}{suffix}")) if self.path else None

    def previous(self, stem: str) -> FileStamp | None:
        """The copy that the last download with a new period replaced."""
        stamp = self.stamp(stem)
        return stamp and stamp_at(stamp.path + PREVIOUS)

    def path_of(self, name: str) -> Path:
        """Where to save a file of this name: in place of one that differs only in case."""
        if self.path is None:
            raise InputError("There is no data folder to save in; name one.", "data_dir")
        stem, suffix = os.path.splitext(name)
        existing = self.files(suffix).get(stem.upper())
        if self.problem:
            raise InputError(self.problem, "data_dir")
        return Path(existing or self.path / name)

    def pulled(self) -> list[str]:
        """The stems of the files that are as they were saved, other than past vintages."""
        records = {stem: _provenance(Path(path)) for stem, path in self.files().items()}
        return [stem for stem, record in records.items() if record and not record.as_of]

    def save(self, stem: str, file: FredFile) -> Path:
        path = self.path_of(f"{stem}.csv")
        record = {
            "format": SOURCE_FORMAT,
            "sha256": hashlib.sha256(file.content).hexdigest(),
            **asdict(file.provenance),
            "retrieved": file.provenance.retrieved.isoformat(),
        }
        self.write({_source_path(path): json.dumps(record, indent=2).encode(), path: file.content})
        return path

    def write(self, contents: dict[Path, bytes]) -> None:
        try:
            with self._writing:
                for path in contents:
                    path.parent.mkdir(parents=True, exist_ok=True)
                replace_files(contents)
        except OSError as error:
            raise InputError(
                f"Nothing can be saved in {quoted(self.path, 200)} ({error.strerror}); choose "
                "a data folder that can be written to.",
                "data_dir",
            ) from None

    def keep_aside(self, path: Path) -> str:
        """Copy a file that makes no sense before it is replaced, and say so."""
        try:
            content = path.read_bytes()
        except OSError as error:
            raise InputError(
                f"{quoted(path.name)} in the data folder cannot be opened ({error.strerror}); "
                "correct its permissions, or remove it.",
                "series",
            ) from None
        aside = path.with_name(f"{path.name}.damaged")
        self.write({aside: content})
        return f"The earlier file could not be read, and is kept as {aside.name}."


def read(
    stamp: FileStamp, id: str, as_of: str | None, units: FileUnits | None = None
) -> tuple[PriceSeries, Provenance | None]:
    path = Path(stamp.path)
    provenance = _provenance(path)
    if provenance:
        origin = f"{provenance}, saved in the data folder"
    else:
        day = datetime.fromtimestamp(stamp.modified / 1e9, UTC).date()
        vintage = f" (as known on {as_of})" if as_of else ""
        origin = f"from {path.name}{vintage} in the data folder, dated {day}"
    return interpret(path, id, origin, provenance, units), provenance


def _files_in(place: Path, suffix: str) -> dict[str, str]:
    with os.scandir(place) as entries:
        if not os.access(place, os.X_OK):
            raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
        return {
            entry.name[: -len(suffix)].upper(): entry.path
            for entry in entries
            if entry.name.lower().endswith(suffix)
            and not entry.name.startswith((".", "~$"))  # Hidden, or Excel's lock.
            and entry.is_file()
        }


def stamp_at(path: str | None) -> FileStamp | None:
    if path is None:
        return None
    try:
        facts = os.stat(path)
    except OSError:
        return None
    return FileStamp(path, facts.st_mtime_ns, facts.st_ctime_ns, facts.st_size, facts.st_ino)


def _source_path(path: Path) -> Path:
    return path.with_suffix(".source.json")


def _provenance(path: Path) -> Provenance | None:
    """None unless the record is sound and describes these very bytes."""
    try:
        record = json.loads(_source_path(path).read_bytes())
        with path.open("rb") as file:
            digest = hashlib.file_digest(file, "sha256").hexdigest()
        if (record["format"], record["sha256"]) != (SOURCE_FORMAT, digest):
            return None
        retrieved = datetime.fromisoformat(record["retrieved"]).astimezone(UTC)
        route, title, units = (str(record[name]) for name in ("route", "title", "units"))
        publisher, joined = (str(record.get(name, "")) for name in ("publisher", "joined"))
        return Provenance(route, retrieved, record["as_of"], title, units, publisher, joined)
    except (OSError, ValueError, KeyError, TypeError):
        return None


def replace_files(contents: dict[Path, bytes]) -> None:
    """Nothing is replaced until everything is on the disk, and a reader never sees half a file."""
    drafts = {path: path.with_name(f".{uuid.uuid4().hex}.part") for path in contents}
    try:
        for path, content in contents.items():
            with drafts[path].open("xb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
        for path, draft in drafts.items():
            draft.replace(path)
    finally:
        for draft in drafts.values():
            draft.unlink(missing_ok=True)
