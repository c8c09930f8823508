"""What identifies a series in the library: its id, its vintage and its units."""

from datetime import date
from typing import NamedTuple

from core.data.catalogue import ENTRIES, country_hint
from core.data.reader.units import FileUnits
from core.data.sources.fred import checked_vintage, is_fred_id
from core.errors import InputError, quoted


class NotLocal(InputError):
    """A series must be downloaded first, and this library's callers do not wait for that."""

    def __init__(self, key: "SeriesKey") -> None:
        super().__init__(f"{quoted(key.id)} has not been downloaded yet.", "series")
        self.key = key


class SeriesKey(NamedTuple):
    id: str
    as_of: str | None = None
    units: FileUnits | None = None

    @classmethod
    def checked(
        cls, id: str, as_of: str | date | None = None, units: FileUnits | None = None
    ) -> "SeriesKey":
        id = str(id).strip().upper()
        if (entry := ENTRIES.get(id)) and units not in (None, entry.units):
            raise InputError(f"The units of {id} are {entry.units}; leave them unset.", "units")
        return cls(id, checked_vintage(as_of), None if entry else units)

    @property
    def stem(self) -> str:
        """Of its file in the data folder."""
        return f"{self.id}_{self.as_of}" if self.as_of else self.id

    def not_local(self) -> InputError:
        pull = f"'inflation-lab data pull {self.id}"
        if self.as_of and is_fred_id(self.id):
            return InputError(
                f"{self.id} as known on {self.as_of} is not on this machine; with a network and a "
                f"FRED key, save it by {pull} --as-of {self.as_of}'.",
                "as_of",
            )
        if self.id in ENTRIES:
            return InputError(
                f"{self.id} is neither bundled nor in the data folder; with a network, save it "
                f"there by {pull}'.",
                "series",
            )
        cure = f", or with a network fetch it by {pull}'" if is_fred_id(self.id) else ""
        return InputError(
            f"The series {quoted(self.id)} is unknown here; choose one that 'inflation-lab data "
            f"list' shows or a country's name{cure}.{country_hint(self.id)}",
            "series",
        )
