"""The countries whose consumer prices can be asked for by name, with their ISO 3166 codes."""

import csv
import unicodedata
from importlib import resources
from typing import NamedTuple


class Country(NamedTuple):
    name: str
    alpha3: str
    alpha2: str
    other_names: tuple[str, ...]

    @property
    def id(self) -> str:
        """Of its national consumer price index."""
        return f"CPI_{self.alpha3}"


def folded(name: str) -> str:
    """Without case, accents, spaces or a leading "the", so that spellings meet."""
    words = unicodedata.normalize("NFKD", name[:100]).casefold().replace("&", "and").strip()
    words = words.removeprefix("the ").replace("saint ", "st ")
    return "".join(filter(str.isalnum, words))


def _read() -> tuple[Country, ...]:
    table = resources.files("core.data.sources") / "bundled" / "countries.csv"
    _, *rows = csv.reader(table.read_text("utf-8").splitlines())
    return tuple(
        Country(name, alpha3, alpha2, tuple(filter(None, others.split(";"))))
        for name, alpha3, alpha2, others in rows
    )


COUNTRIES = _read()
