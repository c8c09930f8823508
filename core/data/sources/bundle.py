"""The series that ship inside the package, so that nothing needs a key or a network."""

import functools
import json
from importlib import resources

import pandas as pd

from core.data.catalogue import ENTRIES
from core.data.series import PriceSeries


@functools.cache
def bundled_series() -> dict[str, PriceSeries]:
    folder = resources.files("core.data.sources") / "bundled"
    found = {}
    for name, facts in json.loads((folder / "cpi.json").read_text("utf-8")).items():
        with (folder / name).open("rb") as file:
            table = pd.read_csv(file, index_col="period")
        table.index = pd.PeriodIndex(table.index, freq="M", name=None)
        source = f"{facts['publisher']}, bundled copy of {facts['date']}"
        for id, values in table.items():
            found[id] = PriceSeries(id, ENTRIES[id].title, values, "index", source)
    return found
