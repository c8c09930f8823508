"""Data as JSON: how an upload lives in its owner's browser, and how a deck carries its data."""

import datetime
from typing import Annotated, Any, Literal, TypeAlias, TypeVar

import numpy as np
import pandas as pd
from pydantic import AfterValidator, BaseModel, Field, FiniteFloat, ValidationError

from core import periods
from core.data.basket.components import MOST_COMPONENTS, Components
from core.data.catalogue import Units
from core.data.series import PriceSeries, RateSpan
from core.errors import InputError
from dashboard.inputs.vintages import Release, Releases

VERSION = 1
MOST_PERIODS = 6_000
MOST_VINTAGES = 1_500
MOST_VINTAGE_VALUES = 200_000
MOST_COMPONENT_PRICES = 150_000

Data: TypeAlias = PriceSeries | pd.DataFrame | Releases | Components
_Shape = TypeVar("_Shape", bound=BaseModel)
# Overlong text is cut, since a long label is no reason to refuse its numbers.
_Sentence = Annotated[str, AfterValidator(lambda text: text[:2000])]
_ReadingOption = Literal["column", "units", "date_order", "decimal", "encoding", "rows"]
_Values = Annotated[list[FiniteFloat | None], Field(min_length=1, max_length=MOST_PERIODS)]


class _Snapshot(BaseModel):
    """A series has `values`; a table has `columns`."""

    version: Literal[1]
    id: _Sentence = ""
    title: _Sentence = ""
    source: _Sentence = ""
    notes: list[_Sentence] = Field([], max_length=1000)
    units: Units = "index"
    rate_span: RateSpan | None = None
    read_with: dict[_ReadingOption, _Sentence] = {}
    frequency: periods.Frequency
    start: str
    values: _Values | None = None
    month_ends: _Values | None = None
    last_day: Annotated[str, Field(pattern=r"^\d{4}-(0[1-9]|1[0-2])(-\d\d)?$")] | None = None
    horizon: _Sentence | None = None
    columns: dict[_Sentence, _Values] = Field({}, max_length=50)


class _Release(BaseModel):
    date: datetime.date
    frequency: periods.Frequency
    units: Units
    start: str
    kept: int = Field(ge=0)
    values: list[FiniteFloat | None]
    notes: tuple[_Sentence, ...] = Field((), max_length=1000)


class _Releases(BaseModel):
    version: Literal[1]
    id: _Sentence
    source: _Sentence
    vintages: list[_Release] = Field(min_length=1, max_length=MOST_VINTAGES)


class _Component(BaseModel):
    label: _Sentence
    sector: _Sentence = ""
    prices: _Values
    weights: _Values


class _Components(BaseModel):
    version: Literal[1]
    id: _Sentence
    source: _Sentence
    notes: tuple[_Sentence, ...] = Field((), max_length=1000)
    frequency: periods.Frequency
    start: str
    components: list[_Component] = Field(min_length=2, max_length=MOST_COMPONENTS)
    aggregates: dict[str, _Values] = Field({}, max_length=4)
    outside_core: tuple[_Sentence, ...] = Field((), max_length=MOST_COMPONENTS)
    weight_lag: float = Field(ge=0, le=1)


def encode(data: Data) -> dict[str, Any]:
    if isinstance(data, Releases):
        vintages = [vars(each) | {"values": _listed(each.values)} for each in data.releases]
        named = {"id": data.id, "title": data.title, "source": data.file}
        return {"version": VERSION, **named, "vintages": vintages}
    if isinstance(data, PriceSeries):
        index = data.values.index
        facts: dict[str, Any] = {"id": data.id, "title": data.title, "source": data.source}
        facts |= {"notes": list(data.notes), "units": data.units, "values": _listed(data.values)}
        facts |= {"read_with": data.read_with} if data.read_with else {}
        facts |= {"rate_span": data.rate_span} if data.rate_span else {}
        facts |= {"horizon": data.horizon} if data.horizon else {}
        if data.month_ends is not None:
            facts["month_ends"] = _listed(data.month_ends.reindex(index))
            facts["last_day"] = data.last_day
    elif isinstance(data, Components):
        index, facts = data.prices.index, _of_components(data)
    else:
        data = periods.complete(data)
        index = data.index
        facts = {key: data.attrs.get(key, "") for key in ("title", "source")}
        facts["notes"] = list(data.attrs.get("notes", ()))
        facts["columns"] = {str(name): _listed(column) for name, column in data.items()}
    frequency = periods.frequency_of(index)
    return {"version": VERSION, "frequency": frequency, "start": str(index[0]), **facts}


def _of_components(data: Components) -> dict[str, Any]:
    components = [
        {"label": label, "prices": _listed(prices), "weights": _listed(data.weights[label])}
        | ({"sector": data.sectors[label]} if label in data.sectors else {})
        for label, prices in data.prices.items()
    ]
    return {
        "id": data.id,
        "title": data.title,
        "source": data.source,
        "notes": list(data.notes),
        "components": components,
        "aggregates": {name: _listed(values) for name, values in data.aggregates.items()},
        "outside_core": list(data.outside_core),
        "weight_lag": data.weight_lag,
    }


def require_portable(data: Data) -> None:
    """Checked before an upload or a slide is kept, so that it is never found wanting later."""
    if isinstance(data, Releases):
        sizes = [len(release.values) for release in data.releases]
        if len(sizes) > MOST_VINTAGES or sum(sizes) > MOST_VINTAGE_VALUES:
            raise InputError(
                f"The table has {len(sizes):,} vintages with {sum(sizes):,} new or revised values; "
                f"the limits are {MOST_VINTAGES:,} and {MOST_VINTAGE_VALUES:,}."
            )
        count = max(release.kept + len(release.values) for release in data.releases)
    elif isinstance(data, Components):
        count = len(data.prices)
        if data.prices.size > MOST_COMPONENT_PRICES:
            raise InputError(
                f"The components have {data.prices.size:,} prices, and a browser keeps at most "
                f"{MOST_COMPONENT_PRICES:,}; use fewer years, or the command line."
            )
    else:
        count = len(data.values if isinstance(data, PriceSeries) else data)
    if count > MOST_PERIODS:
        raise InputError(f"The series has {count:,} periods; the limit is {MOST_PERIODS:,}.")


def decode(raw: object) -> Data:
    version = raw.get("version") if isinstance(raw, dict) else None
    if isinstance(version, int) and version > VERSION:
        raise InputError("This data was saved by a newer Inflation Lab; upgrade to open it.")
    if isinstance(raw, dict) and "vintages" in raw:
        return _releases(_validated(_Releases, raw))
    if isinstance(raw, dict) and "components" in raw:
        return _components(_validated(_Components, raw))
    saved = _validated(_Snapshot, raw)
    lists = (saved.values, saved.month_ends, *saved.columns.values())
    lengths = {len(values) for values in lists if values}
    if len(lengths) != 1:
        raise _damaged("values")
    first = periods.parse_period(saved.start, saved.frequency, "start")
    index = pd.period_range(first, periods=lengths.pop())
    if saved.values is not None:
        values = pd.Series(saved.values, index, dtype=float)
        notes = tuple(saved.notes)
        about: Any = saved.units, saved.source, notes, saved.read_with, saved.rate_span
        month_ends = saved.month_ends and pd.Series(saved.month_ends, index, dtype=float)
        about += month_ends, saved.last_day, saved.horizon
        return PriceSeries(saved.id, saved.title, values, *about)
    table = pd.DataFrame(saved.columns, index, dtype=float)
    table.attrs = {"title": saved.title, "source": saved.source, "notes": tuple(saved.notes)}
    return table


def _releases(saved: _Releases) -> Releases:
    releases, length, date = [], 0, datetime.date.min
    for each in saved.vintages:
        if each.kept > length or each.date <= date or not (each.kept or each.values):
            raise _damaged("vintages")
        length, date = each.kept + len(each.values), each.date
        facts = str(date), each.frequency, each.units, each.start, each.kept
        releases.append(Release(*facts, np.array(each.values, float), each.notes))
    for start, frequency in {(release.start, release.frequency) for release in releases}:
        periods.parse_period(start, frequency, "start")
    found = Releases(saved.id, saved.source, tuple(releases))
    require_portable(found)
    return found


def _components(saved: _Components) -> Components:
    parts = saved.components
    labels = [part.label for part in parts]
    tables = [part.prices for part in parts], [part.weights for part in parts]
    lengths = set(map(len, [*tables[0], *tables[1], *saved.aggregates.values()]))
    if len(lengths) != 1 or len(set(labels)) < len(labels):
        raise _damaged("components")
    first = periods.parse_period(saved.start, saved.frequency, "start")
    index = pd.period_range(first, periods=lengths.pop())
    prices, weights = (pd.DataFrame(np.array(rows, float).T, index, labels) for rows in tables)
    aggregates = pd.DataFrame(saved.aggregates, index, dtype=float)
    sectors = {part.label: part.sector for part in parts if part.sector}
    about = saved.source, saved.notes, sectors, saved.outside_core, saved.weight_lag
    found = Components(saved.id, prices, weights, aggregates, *about)
    require_portable(found)
    return found


def _validated(shape: type[_Shape], raw: object) -> _Shape:
    try:
        return shape.model_validate(raw)
    except ValidationError as error:
        raise _damaged(next(iter(error.errors()[0]["loc"]), "content")) from None


def _damaged(part: object) -> InputError:
    return InputError(f"The saved data is damaged in its {part}; upload the file again.")


def _listed(values: pd.Series | np.ndarray) -> list[float | None]:
    return [None if np.isnan(value) else value for value in values.astype(float).tolist()]
