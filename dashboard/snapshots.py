"""Data as JSON: how an upload lives in its owner's browser, and how a deck carries its data."""

from typing import Annotated, Any, Literal, TypeAlias

import numpy as np
import pandas as pd
from pydantic import AfterValidator, BaseModel, Field, FiniteFloat, ValidationError

from core import periods
from core.data.series import PriceSeries, Units
from core.errors import InputError

VERSION = 1
MOST_PERIODS = 6_000

Data: TypeAlias = PriceSeries | pd.DataFrame
# Overlong text is cut, since a long label is no reason to refuse its numbers.
_Sentence = Annotated[str, AfterValidator(lambda text: text[:2000])]
_Values = Annotated[list[FiniteFloat | None], Field(min_length=1, max_length=MOST_PERIODS)]


class _Snapshot(BaseModel):
    """A series has `values`; a table has `columns`."""

    version: Literal[1]
    id: _Sentence = ""
    title: _Sentence = ""
    source: _Sentence = ""
    notes: list[_Sentence] = Field([], max_length=1000)
    units: Units = "index"
    frequency: periods.Frequency
    start: str
    values: _Values | None = None
    columns: dict[_Sentence, _Values] = Field({}, max_length=50)


def encode(data: Data) -> dict[str, Any]:
    if isinstance(data, PriceSeries):
        index = data.values.index
        facts: dict[str, Any] = {"id": data.id, "title": data.title, "source": data.source}
        facts |= {"notes": list(data.notes), "units": data.units, "values": _listed(data.values)}
    else:
        data = periods.complete(data)
        index = data.index
        facts = {key: data.attrs.get(key, "") for key in ("title", "source")}
        facts["notes"] = list(data.attrs.get("notes", ()))
        facts["columns"] = {str(name): _listed(column) for name, column in data.items()}
    frequency = periods.frequency_of(index)
    return {"version": VERSION, "frequency": frequency, "start": str(index[0]), **facts}


def require_portable(data: Data) -> None:
    """Checked before an upload is kept, so that it is never found wanting later."""
    count = len(data.values if isinstance(data, PriceSeries) else data)
    if count > MOST_PERIODS:
        raise InputError(f"The series has {count:,} periods; the limit is {MOST_PERIODS:,}.")


def decode(raw: object) -> Data:
    version = raw.get("version") if isinstance(raw, dict) else None
    if isinstance(version, int) and version > VERSION:
        raise InputError("This data was saved by a newer Inflation Lab; upgrade to open it.")
    try:
        saved = _Snapshot.model_validate(raw)
    except ValidationError as error:
        where = error.errors()[0]["loc"][:1] or ("content",)
        raise InputError(
            f"The saved data is damaged in its {where[0]}; upload the file again."
        ) from None
    lengths = {len(values) for values in (saved.values, *saved.columns.values()) if values}
    if len(lengths) != 1:
        raise InputError("The saved data is damaged in its values; upload the file again.")
    first = periods.parse_period(saved.start, saved.frequency, "start")
    index = pd.period_range(first, periods=lengths.pop())
    if saved.values is not None:
        values = pd.Series(saved.values, index, dtype=float)
        notes = tuple(saved.notes)
        return PriceSeries(saved.id, saved.title, values, saved.units, saved.source, notes)
    table = pd.DataFrame(saved.columns, index, dtype=float)
    table.attrs = {"title": saved.title, "source": saved.source, "notes": tuple(saved.notes)}
    return table


def _listed(values: pd.Series) -> list[float | None]:
    return [None if np.isnan(value) else value for value in values.astype(float).tolist()]
