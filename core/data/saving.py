"""Putting a download into the data folder without losing anything that was there.

Files are read here as indexes, which leaves their numbers as they stand, whatever their units.
"""

import contextlib
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from core.data import folder
from core.data.catalogue import ENTRIES
from core.data.reader.sources import read_sheets
from core.data.series import PriceSeries
from core.data.series_key import SeriesKey
from core.data.sources import history, philadelphia
from core.data.sources.bundle import bundled_series
from core.data.sources.fred_file import FredFile, csv_of
from core.errors import InputError


@dataclass(frozen=True)
class Saved:
    path: Path
    source: str
    change: history.Difference
    """From the earlier file, or failing that from the bundled copy."""
    notes: tuple[str, ...] = ()


def saved(stamp: folder.FileStamp | None, key: SeriesKey) -> PriceSeries | None:
    """The numbers of a file in the folder, if there is one and it can be read."""
    try:
        return folder.read(stamp, key.id, key.as_of, "index")[0] if stamp else None
    except InputError:
        return None


def with_history(key: SeriesKey, file: FredFile, earlier: PriceSeries | None) -> FredFile:
    if earlier is None:
        return file
    new = file.series(key.id, "index").values
    values, sentence = history.joined(key.id, new, earlier.values, is_index=_is_index(key, file))
    if sentence is None:
        return file
    provenance = replace(file.provenance, joined=sentence)
    return replace(file, content=csv_of(key.id, values), provenance=provenance)


def save_series(into: folder.Folder, key: SeriesKey, file: FredFile) -> Saved:
    stamp = into.stamp(key.stem)
    earlier = saved(stamp, key)
    file = with_history(key, file, earlier)
    # What cannot be read must not replace what can.
    series = file.series(key.id, "index")
    notes = [f"A fallback served it. {problem}" for problem in file.passed_over]
    notes += filter(None, [file.provenance.joined])
    if stamp and earlier is None:
        notes.append(into.keep_aside(Path(stamp.path)))
    before = earlier or bundled_series().get(key.stem)
    change = history.difference(
        series.values, before.values if before else None, is_index=_is_index(key, file)
    )
    keep_previous(into, key, series.values.index[-1])
    return Saved(into.save(key.stem, file), series.source, change, tuple(notes))


def keep_previous(into: folder.Folder, key: SeriesKey, newest: pd.Period) -> None:
    """Before a new period replaces a file, so that a forecast can tell revisions from news."""
    stamp = into.stamp(key.stem)
    if stamp and (earlier := saved(stamp, key)) and earlier.values.index[-1] != newest:
        into.write({Path(stamp.path + folder.PREVIOUS): Path(stamp.path).read_bytes()})


def save_workbook(
    into: folder.Folder, name: str, content: bytes, quarters: philadelphia.Quarters
) -> Saved:
    path, earlier, notes = into.path_of(name), {}, []
    if path.exists():
        with contextlib.suppress(InputError):
            earlier = philadelphia.contents(name, read_sheets(path))
        if not earlier:
            notes.append(into.keep_aside(path))
    change = philadelphia.difference(name, quarters, earlier)
    into.write({path: content})
    return Saved(path, philadelphia.PUBLISHER, change, tuple(notes))


def _is_index(key: SeriesKey, file: FredFile) -> bool:
    if entry := ENTRIES.get(key.id):
        return entry.units == "index"
    try:
        return file.series(key.id, key.units).units == "index"
    except InputError:
        return False
