"""A series in FRED's CSV format, downloaded or saved, and how it becomes a `PriceSeries`."""

from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path
from typing import Literal

from core.data.catalogue import ENTRIES
from core.data.series import PriceSeries

StatedUnits = Literal["index", "rate", "change"]


@dataclass(frozen=True)
class Provenance:
    route: str
    retrieved: datetime
    """In UTC."""
    as_of: str | None = None
    title: str = ""
    units: str = ""
    """In FRED's words. Like the title, it comes only with a key."""

    def __str__(self) -> str:
        vintage = f" as known on {self.as_of}" if self.as_of else ""
        return f"through {self.route}{vintage}, retrieved {self.retrieved:%Y-%m-%d %H:%M} UTC"


@dataclass(frozen=True)
class FredFile:
    content: bytes
    provenance: Provenance

    def series(self, id: str, units: StatedUnits | None = None) -> PriceSeries:
        return interpret(self.content, id, str(self.provenance), self.provenance, units)


def interpret(
    content: bytes | Path,
    id: str,
    origin: str,
    provenance: Provenance | None,
    units: StatedUnits | None = None,
) -> PriceSeries:
    """Units come from the caller, the catalogue or FRED; failing those, from the numbers."""
    from core.data.reader import read_table

    entry = ENTRIES.get(id)
    stated = provenance.units if provenance else ""
    notes = []
    units = units or (entry.units if entry else _units_meant_by(stated))
    series = read_table(content, f"{id}.csv").series(units=units)
    if units is None:
        reading = "a price index" if series.units == "index" else "rates in percent"
        notes.append(f"{id} is read as {reading}, judging by its numbers.")
    source = f"{entry.publisher}, {origin}" if entry else origin[0].upper() + origin[1:]
    title = entry.title if entry else (provenance and provenance.title) or id
    return replace(series, id=id, title=title, source=source, notes=(*series.notes, *notes))


def _units_meant_by(words: str) -> StatedUnits | None:
    words = words.lower()
    if "index" in words:
        return "index"
    if not ("percent" in words or "rate" in words):
        return None
    yearly = "annual" in words or "year" in words
    return "change" if ("change" in words or "growth" in words) and not yearly else "rate"
