"""The BLS's indexes of the CPI's components with their recovered weights: bundled, or updated."""

import functools
import json
from dataclasses import dataclass
from importlib import resources
from pathlib import Path

import pandas as pd

from core.data import folder
from core.data.catalogue import BLS
from core.data.saving import Saved
from core.data.sources import cpi_items, cpi_weights, history
from core.data.sources.fred_file import Provenance, now
from core.data.sources.publishers import Publishers
from core.data.sources.transport import DownloadError
from core.errors import InputError

NAME = "components"
"""What `data pull` calls them."""
INDEXES, WEIGHTS, RECORD = "cpi_items.csv", "cpi_item_weights.csv", "cpi_items.json"
FORMAT = 1
_STEM, _SUFFIX = "cpi_components", ".json"
_YEARS_REVISED = 5
_HEADLINE = cpi_items.ADJUSTED + cpi_items.HEADLINE
# Points. No yearly reweighting has moved a component by half as much.
_LARGEST_REWEIGHTING = 4.0


@dataclass(frozen=True, eq=False)
class CpiDetail:
    indexes: pd.DataFrame
    """(months, series), under the BLS's ids."""
    weights: pd.DataFrame
    """(pivots, items), in percent."""
    source: str

    @property
    def end(self) -> pd.Period:
        return self.indexes.index[-1]


@functools.cache
def bundled() -> CpiDetail:
    files = resources.files("core.data.sources") / "bundled"
    tables = []
    for name in (INDEXES, WEIGHTS):
        with (files / name).open("rb") as file:
            tables.append(_on_months(pd.read_csv(file, index_col="period")))
    day = json.loads((files / RECORD).read_text("utf-8"))["date"]
    return CpiDetail(tables[0], tables[1], f"{BLS}, bundled copy of {day}")


def at_hand(within: folder.Folder) -> CpiDetail:
    """The folder's copy, unless a later release of the product bundles a newer one."""
    stamp = within.stamp_of(_STEM, _SUFFIX)
    saved = stamp and _read(stamp)
    return saved if saved and saved.end >= bundled().end else bundled()


def pull(into: folder.Folder, publishers: Publishers) -> Saved:
    """Fetch the years that the BLS may have revised, and recover the weights of new pivots."""
    path, notes = into.path_of(_STEM + _SUFFIX), []
    try:
        earlier = at_hand(into)
    except InputError:
        earlier = bundled()
        notes.append(into.keep_aside(path))
    fetched = publishers.from_bls(cpi_items.ALL_SERIES, earlier.end.year - _YEARS_REVISED - 1)
    indexes = _joined(fetched, earlier.indexes)
    recent = pd.DataFrame(fetched).reindex(indexes.index, columns=cpi_items.ALL_SERIES)
    weights = _with_plausible(cpi_weights.recover(recent), earlier.weights, indexes)
    source = f"{BLS}, {Provenance('its public data API', now())}"
    tables = {
        name: json.loads(table.set_axis(table.index.astype(str)).to_json(orient="split"))
        for name, table in (("indexes", indexes), ("weights", weights))
    }
    into.write({path: json.dumps({"format": FORMAT, "source": source, **tables}).encode()})
    change = history.difference(indexes[_HEADLINE], earlier.indexes[_HEADLINE], is_index=True)
    return Saved(path, source, change, tuple(notes))


def _joined(fetched: dict[str, pd.Series], earlier: pd.DataFrame) -> pd.DataFrame:
    if _HEADLINE not in fetched or any(i.unadjusted not in fetched for i in cpi_items.ITEMS):
        raise DownloadError("BLS sent only some of the CPI's components; try again later.")
    columns = {}
    for id, old in earlier.items():
        new = fetched.get(id, old).dropna()
        # Each year the BLS stops adjusting a few series. Their unadjusted changes then take over.
        has_stopped = id != _HEADLINE and new.index[-1] < old.last_valid_index()
        columns[id] = old if has_stopped else history.joined(id, new, old, is_index=True)[0]
    months = pd.period_range(earlier.index[0], columns[_HEADLINE].index[-1])
    return pd.DataFrame(columns).reindex(months)


def _with_plausible(new: pd.DataFrame, known: pd.DataFrame, indexes: pd.DataFrame) -> pd.DataFrame:
    """If the BLS redefined an aggregate, the solution would be wild; the old weights then stay."""
    carried = 100 * cpi_weights.price_updated(known, indexes.interpolate(limit_area="inside"))
    plausible = (new - carried.loc[new.index]).abs().max(axis=1) < _LARGEST_REWEIGHTING
    return new[plausible].round(4).combine_first(known)[known.columns]


@functools.lru_cache(maxsize=4)
def _read(stamp: folder.FileStamp) -> CpiDetail:
    try:
        saved = json.loads(Path(stamp.path).read_bytes())
        if saved["format"] == FORMAT:
            indexes, weights = (
                _on_months(pd.DataFrame(**saved[name], dtype=float)[like.columns])
                for name, like in (("indexes", bundled().indexes), ("weights", bundled().weights))
            )
            if len(weights) and weights.index.isin(indexes.index).all():
                return CpiDetail(indexes, weights, f"{saved['source']}, saved in the data folder")
    except (OSError, ValueError, KeyError, TypeError):
        pass
    raise InputError(
        f"The data folder's {_STEM}{_SUFFIX} is damaged, or from a newer Inflation Lab; remove it, "
        f"or replace it by 'inflation-lab data pull {NAME}'.",
        "series",
    )


def _on_months(table: pd.DataFrame) -> pd.DataFrame:
    return table.set_axis(pd.PeriodIndex(table.index, freq="M").rename(None))
