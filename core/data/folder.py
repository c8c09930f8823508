"""The user's data folder: `ID.csv` in FRED's format, and beside a saved one `ID.source.json`."""

import hashlib
import json
import os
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
        self._last_seen: dict[str, str] = {}

    def files(self, suffix: str = ".csv") -> dict[str, str]:
        """Paths by upper-case stem. Ids are only ever looked up here, so none can name a path."""
        if self.path is None:
            return {}
        try:
            with os.scandir(self.path) as entries:
                return {
                    entry.name[: -len(suffix)].upper(): entry.path
                    for entry in entries
                    if entry.name.lower().endswith(suffix)
                    and not entry.name.startswith((".", "~$"))  # Hidden, or Excel's lock.
                    and entry.is_file()
                }
        except OSError:
            return {}

    def stamp(self, stem: str) -> FileStamp | None:
        if stamp := _stamp(self._last_seen.get(stem)):
            return stamp
        self._last_seen = files = self.files()
        return _stamp(files.get(stem))

    def save(self, stem: str, file: FredFile) -> Path:
        if self.path is None:
            raise InputError("There is no data folder to save in; name one.", "data_dir")
        path = Path(self.files().get(stem) or self.path / f"{stem}.csv")
        record = {
            "format": SOURCE_FORMAT,
            "sha256": hashlib.sha256(file.content).hexdigest(),
            **asdict(file.provenance),
            "retrieved": file.provenance.retrieved.isoformat(),
        }
        try:
            self.path.mkdir(parents=True, exist_ok=True)
            source = json.dumps(record, indent=2).encode()
            replace_files({_source_path(path): source, path: file.content})
        except OSError as error:
            raise InputError(
                f"{stem} cannot be saved in {quoted(self.path, 200)} ({error.strerror}); choose "
                "a data folder that can be written to.",
                "data_dir",
            ) from None
        return path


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


def _stamp(path: str | None) -> FileStamp | None:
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
        return Provenance(route, retrieved, record["as_of"], title, units)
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
