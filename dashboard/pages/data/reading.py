"""What the reader made of an upload. The server keeps none of it."""

import base64
import binascii
import hashlib
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import orjson
import pandas as pd

from core import periods
from core.cautions import cautions_on, is_seasonal
from core.data import basket
from core.data.basket.cautions import SEASONAL
from core.data.basket.files import components
from core.data.expectations import own_measure
from core.data.finder import read_file, series_in
from core.data.library import Library
from core.data.request import DataRequest
from core.data.series import PriceSeries
from core.data.surveys import PRICES_OF, available_indexes, read_survey_table, survey_table
from core.errors import InputError, blaming
from dashboard.figures import theme
from dashboard.figures.plot import Plot
from dashboard.framework.blocks import Chart
from dashboard.inputs import snapshots
from dashboard.inputs.baskets import caption
from dashboard.inputs.finder import UPLOAD_PREFIX
from dashboard.inputs.surveys import INDEXES

_MOST_FILES = {"surveys": 8, "components": 2}
_NAMED_AS_WEIGHTS = re.compile("weight|share|spend|expend|gewicht|poids|pond|peso", re.IGNORECASE)
_MOST_OPTIONS = 5000
_ALSO_IN_THE_ID = ("components", "aggregates", "horizon")
_UNITS = {
    "index": "a price index",
    "rate": "rates in percent a year",
    "period": "changes on the previous period, as annual rates",
    "year": "percent changes on a year earlier",
}


@dataclass
class Reading:
    columns: dict[str, str] = field(default_factory=dict)
    chosen: str | None = None
    problem: InputError | None = None
    facts: str = ""
    notes: tuple[str, ...] = ()
    cautions: tuple[str, ...] = ()
    seasonal: bool = False
    chart: Chart | None = None
    data: snapshots.Data | None = None

    def offer(self) -> dict[str, Any] | None:
        """What the browser keeps. The same numbers get the same id on anyone's computer."""
        if self.data is None:
            return None
        snapshot = snapshots.encode(self.data)
        numbers = [snapshot.get(key) for key in ("start", "units", "values", "columns")]
        numbers += [snapshot[key] for key in _ALSO_IN_THE_ID if key in snapshot]
        digest = hashlib.sha256(orjson.dumps(numbers)).hexdigest()[:12]
        return {"id": UPLOAD_PREFIX + digest, "snapshot": snapshot}


def understand(
    files: list[dict[str, str]], holds: str, choices: Mapping[str, Any], library: Library
) -> Reading:
    """`choices` are the user's corrections; None leaves a matter to the reader."""
    reading, horizon = Reading(), choices.get("horizon") or ""
    choices = {name: value for name, value in choices.items() if name != "horizon"}
    try:
        if len(files) > _MOST_FILES.get(holds, 1):
            raise InputError(
                "Upload one file at a time, unless they are the survey's workbooks, or components "
                "and their weights."
            )
        contents = {str(file["name"])[:200]: _bytes_of(file) for file in files}
        if holds == "surveys":
            _read_surveys(reading, contents, choices["column"], library)
        elif holds == "components":
            _read_components(reading, files, choices)
        elif holds == "expectations":
            _read_expectations(reading, *contents.popitem(), choices, horizon)
        else:
            _read_series(reading, *contents.popitem(), choices)
        if reading.data is not None:
            snapshots.require_portable(reading.data)
    except InputError as error:
        return Reading(reading.columns, reading.chosen, error)
    return reading


def _bytes_of(file: dict[str, str]) -> bytes:
    if "text" in file:
        return file["text"].encode("utf-8", "replace")
    try:
        return base64.b64decode(file["contents"].partition(",")[2], validate=True)
    except binascii.Error:
        raise InputError("The upload arrived damaged; choose the file again.") from None


def _chosen_series(
    reading: Reading, name: str, content: bytes, choices: Mapping[str, Any]
) -> PriceSeries:
    request = DataRequest(**{key: value for key, value in choices.items() if value})
    table = read_file(content, name, request)
    labels = [column.label for column in table.columns]
    reading.columns = {label: label for label in labels[:_MOST_OPTIONS]}
    reading.chosen = choices["column"] if choices["column"] in labels else None
    if len(labels) == 1:
        reading.chosen = labels[0]
    series = series_in(table, replace(request, column=reading.chosen))
    reading.chosen = series.id
    return series


def _read_series(reading: Reading, name: str, content: bytes, choices: Mapping[str, Any]) -> None:
    series = _chosen_series(reading, name, content, choices)
    # An index that cannot give inflation is refused here, where it can be corrected.
    y = series.inflation()
    units = _UNITS[series.rate_span or series.units]
    reading.facts = f"{series.title}: {units}, {_extent(series.values)}"
    reading.notes, reading.cautions = series.notes, cautions_on(y, y.attrs)
    reading.seasonal = is_seasonal(y)
    reading.chart, reading.data = _series_chart(series), series


def _read_expectations(
    reading: Reading, name: str, content: bytes, choices: Mapping[str, Any], horizon: str
) -> None:
    series = _chosen_series(reading, name, content, {**choices, "units": "rate"})
    series = replace(series, horizon=horizon)
    with blaming(horizon_years="horizon"):
        measure = own_measure(series)
    reading.facts = f"{measure.label}: expected inflation in percent, {_extent(measure.values)}"
    reading.notes = tuple(note for note in series.notes if "were averaged over" not in note)
    if series.month_ends is not None:
        reading.notes += ("Of daily or weekly values, each month's last is used.",)
    reading.chart, reading.data = _series_chart(replace(series, values=measure.values)), series


def _read_components(
    reading: Reading, files: list[dict[str, str]], choices: Mapping[str, Any]
) -> None:
    weights = [file for file in files if file.get("role") == "weights"]
    if len(files) == 1:
        there, needed = ("weights", "price indexes") if weights else ("prices", "weights")
        raise InputError(f"The {there} have arrived; now add the file of their {needed}.")
    weights = weights or [file for file in files if _NAMED_AS_WEIGHTS.search(file["name"])]
    if len(weights) != 1:
        raise InputError("It is unclear which file has the weights; put each in its own box.")
    prices = files[files[0] is weights[0]]
    options = {key: value for key, value in choices.items() if value and key != "column"}
    request = basket.BasketRequest(file="prices", weights="weights", **options)
    name = prices["name"][:200] or "Pasted cells"
    found = components(_bytes_of(prices), _bytes_of(weights[0]), request, name)
    snapshots.require_portable(found)
    read = basket.prepare_basket(basket.BasketRequest(found))
    plot = Plot(theme.PERCENT_A_YEAR, linked=False)
    plot.line("Headline, on the year", read.headline(12), theme.DATA)
    plot.line("Median, on the year", read.median(12), theme.FILTER)
    reading.facts = f"{name}: {len(read.sectors)} components, {_extent(read.headline())}"
    reading.notes, reading.cautions, reading.data = read.notes, read.warnings, found
    reading.seasonal = any(SEASONAL in warning for warning in read.warnings)
    reading.chart = Chart(name, "As read", plot, caption(read))


def _read_surveys(
    reading: Reading, contents: dict[str, bytes], chosen: str | None, library: Library
) -> None:
    indexes = available_indexes(contents)
    if indexes or len(contents) > 1:
        reading.columns = {index: INDEXES[index] for index in indexes}
        index = next((index for index in indexes if index == chosen), (*indexes, "gdp")[0])
        table = survey_table(contents, index, library.local(PRICES_OF[index]))
        reading.chosen, title = index, f"Survey: {INDEXES[index]}"
    else:
        title, content = contents.popitem()
        table = read_survey_table(content, title)
    table.attrs["title"] = title = title or "Pasted forecasts"
    plot = Plot(theme.PERCENT_A_YEAR, linked=False)
    plot.line("Inflation", table["inflation"], theme.DATA)
    plot.line("Forecast for the next quarter", table["spf_1"], theme.FILTER)
    reading.facts = f"{title}: inflation and five forecasts, {_extent(table['spf_1'])}"
    reading.notes, reading.data = table.attrs["notes"], table
    reading.chart = Chart(title, "As read", plot, f"Source: {table.attrs['source']}.")


def _extent(values: pd.Series) -> str:
    gaps = list(values.index[values.isna()])
    first, last = map(periods.in_words, values.index[[0, -1]])
    extent = f"{periods.frequency_of(values.index)}, {first} to {last}, {values.count():,} values"
    return f"{extent}; " + (f"missing in {periods.listed(gaps)}." if gaps else "no gaps.")


def _series_chart(series: PriceSeries) -> Chart:
    plot = Plot("index" if series.units == "index" else theme.PERCENT_A_YEAR, linked=False)
    plot.line(series.title, series.values, theme.FILTER, keyed=False)
    last = periods.in_words(series.values.index[-1])
    return Chart(series.title, "As read", plot, f"Source: {series.source}; to {last}.")
