"""A series in FRED's CSV format, downloaded or saved, and how it becomes a `PriceSeries`."""

from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import pandas as pd

from core import periods
from core.data.catalogue import ENTRIES
from core.data.reader import read_table
from core.data.reader.units import FileUnits
from core.data.series import PriceSeries
from core.errors import InputError, quoted


@dataclass(frozen=True)
class Provenance:
    route: str
    retrieved: datetime
    """In UTC."""
    as_of: str | None = None
    title: str = ""
    units: str = ""
    """In FRED's words. Like the title, it comes only with a key."""
    publisher: str = ""
    """Who served it, unless that was FRED, which passes on the catalogue's publisher's numbers."""
    joined: str = ""
    """A sentence on the values that were kept from an earlier copy."""

    def __str__(self) -> str:
        vintage = f" as known on {self.as_of}" if self.as_of else ""
        return f"through {self.route}{vintage}, retrieved {self.retrieved:%Y-%m-%d %H:%M} UTC"


@dataclass(frozen=True)
class FredFile:
    content: bytes
    provenance: Provenance
    passed_over: tuple[str, ...] = ()
    """Why the services that were asked first did not serve it."""

    def series(self, id: str, units: FileUnits | None = None) -> PriceSeries:
        return interpret(self.content, id, str(self.provenance), self.provenance, units)


def now() -> datetime:
    return datetime.now(UTC).replace(microsecond=0)


def csv_of(id: str, values: pd.Series) -> bytes:
    """`values` lie on a PeriodIndex. Gaps become empty rows, as in FRED's own files."""
    values = periods.complete(values)
    rows = [f"observation_date,{id}\n"]
    for day, value in zip(values.index.asfreq("D", "start").astype(str), values, strict=True):
        digits = np.format_float_positional(value, 12, fractional=False, trim="0")
        rows.append(f"{day},{'' if np.isnan(value) else digits}\n")
    return "".join(rows).encode()


def interpret(
    content: bytes | Path,
    id: str,
    origin: str,
    provenance: Provenance | None,
    units: FileUnits | None = None,
) -> PriceSeries:
    """Units come from the caller, the catalogue or FRED; failing those, from the numbers."""
    entry = ENTRIES.get(id)
    stated = provenance.units if provenance else ""
    units = units or (entry.units if entry else _units_meant_by(stated))
    try:
        table = read_table(content, f"{id}.csv")
        named = any(column.label == id for column in table.columns)
        series = table.series(id if named else None, units=units)
    except InputError as error:
        if error.field == "units":
            raise
        saved = isinstance(content, Path) and f"The data folder's {quoted(content.name)}"
        raise InputError(
            f"{saved or f'The download of {id}'} cannot be used. {error}", "series"
        ) from None
    notes = []
    if stated and not entry and "index" not in stated.lower():
        notes.append(f"FRED states the units of {id} as {quoted(stated)}.")
    if provenance and provenance.joined:
        notes.append(provenance.joined)
    publisher = (provenance and provenance.publisher) or (entry and entry.publisher)
    source = f"{publisher}, {origin}" if publisher else origin[0].upper() + origin[1:]
    title = entry.title if entry else (provenance and provenance.title) or id
    return replace(series, id=id, title=title, source=source, notes=(*series.notes, *notes))


def _units_meant_by(words: str) -> FileUnits | None:
    words = words.lower()
    if "index" in words:
        return "index"
    if not ("percent" in words or "rate" in words):
        return None
    yearly = "annual" in words or "year" in words
    return "change" if ("change" in words or "growth" in words) and not yearly else "rate"
