"""The series that ship inside the package, so that nothing needs a key or a network."""

import functools
import json
from dataclasses import replace
from importlib import resources

import pandas as pd

from core.data.catalogue import ENTRIES
from core.data.series import PriceSeries
from core.periods import in_words


@functools.cache
def bundled_series() -> dict[str, PriceSeries]:
    folder = resources.files("core.data.sources") / "bundled"
    found = {}
    for record in ("cpi.json", "fred_md.json"):
        for name, facts in json.loads((folder / record).read_text("utf-8")).items():
            with (folder / name).open("rb") as file:
                table = pd.read_csv(file, index_col="period")
            table.index = pd.PeriodIndex(table.index, freq="M", name=None)
            collection = f" from {facts['collection']}" if "collection" in facts else ""
            for id, values in table.items():
                entry = ENTRIES[id]
                source = f"{entry.publisher}, bundled copy of {facts['date']}{collection}"
                found[id] = PriceSeries(id, entry.title, values, entry.units, source)
    return found


@functools.cache
def from_fred_md() -> frozenset[str]:
    """The ids of the bundled series that are a copy of FRED's."""
    return frozenset(id for id, series in bundled_series().items() if "FRED-MD" in series.source)


def noting_newer_bundle(saved: PriceSeries) -> PriceSeries:
    """A file or a download is the user's choice and wins, but says what it hides."""
    bundled = bundled_series().get(saved.id)
    if bundled is None:
        return saved
    own_end, bundled_end = saved.values.index[-1], bundled.values.index[-1]
    if own_end.asfreq("M", "end") >= bundled_end:
        return saved
    note = (
        f"This copy of {saved.id} ends in {in_words(own_end)}, but the bundled copy runs to "
        f"{in_words(bundled_end)}; update the data, or remove any file of it from the data folder."
    )
    return replace(saved, notes=(*saved.notes, note))
