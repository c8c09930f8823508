"""What the publishers' modules share: where each service is, and how its rows become a series."""

import csv
import io
import math
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import pandas as pd

from core.data.reader.sheet import Sheet
from core.data.reader.sources import read_sheets
from core.data.sources.transport import (
    DownloadError,
    Reply,
    Transport,
    Unusable,
    Value,
    not_data,
)
from core.errors import InputError, quoted

# Each has a setting, INFLATION_LAB_<NAME>_URL. FRED's two are in its own module.
ADDRESSES = {
    "bea": "https://apps.bea.gov/national/Release/TXT",
    "bls": "https://api.bls.gov/publicAPI/v1/timeseries/data",
    "philadelphia": "https://www.philadelphiafed.org/-/media/FRBP/Assets/Surveys-And-Data",
    "cleveland": "https://www.clevelandfed.org/-/media/files/webcharts/inflationexpectations",
    "newyork": "https://www.newyorkfed.org/medialibrary/interactives/sce/sce/downloads/data",
    "ecb": "https://data-api.ecb.europa.eu/service/data",
    "eurostat": "https://ec.europa.eu/eurostat/api/dissemination/sdmx/2.1/data",
    "imf": "https://api.imf.org/external/sdmx/3.0/data/dataflow",
    "bis": "https://stats.bis.org/api/v2/data/dataflow",
}

_PERIOD = re.compile(r"([12]\d{3})-?(?:M?(0[1-9]|1[0-2])|Q([1-4]))")
_MISSING = ("", "-", ":", "NaN", "#N/A")


@dataclass(frozen=True)
class Connection:
    """One service at its address."""

    url: str
    transport: Transport

    def ask(
        self,
        path: str,
        understand: Callable[[Reply], Value],
        *,
        headers: dict[str, str] | None = None,
        body: bytes | None = None,
    ) -> Value:
        """`understand` sees only replies with status 200."""

        def checked(reply: Reply) -> Value:
            if reply.status in (400, 404):
                raise self.lacks(path.partition("?")[0].rpartition("/")[2] or "this address")
            if reply.status != 200:
                raise self.transport.refusal(f"refused the download (HTTP {reply.status})")
            return understand(reply)

        headers = {"User-Agent": "inflation-lab", **(headers or {})}
        return self.transport.get(f"{self.url}/{path}", checked, headers=headers, body=body)

    def lacks(self, code: str) -> "NoSuchSeries":
        return NoSuchSeries(f"{self.transport.name} has no data for {quoted(code)}.", "series")


class NoSuchSeries(DownloadError):
    """The service works, but does not have what was asked for."""


def observations(rows: Iterable[tuple[str, str]]) -> pd.Series:
    """From pairs such as ("2026M01", "1,234.5"), in any order. Missing values are left out."""
    found: dict[int, float] = {}
    frequencies = set()
    for period, text in rows:
        if text.strip() in _MISSING:
            continue
        if not (match := _PERIOD.fullmatch(period)):
            raise Unusable(f"sent the unknown period {quoted(period, 20)}")
        year, month, quarter = match.groups()
        frequencies.add("M" if month else "Q")
        ordinal = (int(year) - 1970) * (12 if month else 4) + int(month or quarter) - 1
        value = _number(text)
        if found.setdefault(ordinal, value) != value or len(frequencies) > 1:
            raise Unusable("sent several series in place of one")
    index = pd.PeriodIndex.from_ordinals(list(found), freq=min(frequencies, default="M"))
    return pd.Series(list(found.values()), index, dtype=float).sort_index()


def _number(text: str) -> float:
    try:
        if math.isfinite(value := float(re.sub(r",(?=\d{3}\b)", "", text))):
            return value
    except ValueError:
        pass
    raise Unusable(f"sent {quoted(text, 20)} in place of a number")


def sdmx_observations(reply: Reply, **expected: str) -> pd.Series:
    """From SDMX's CSV format. `expected` are columns that say which series the rows are of."""
    try:
        header, *lines = filter(None, csv.reader(io.StringIO(reply.body.decode("utf-8-sig"))))
        rows = [dict(zip(header, line, strict=True)) for line in lines]
    except (ValueError, csv.Error):
        raise not_data(reply) from None
    if not {"TIME_PERIOD", "OBS_VALUE", *expected} <= set(header):
        raise not_data(reply)
    own = [row for row in rows if expected.items() <= row.items()]
    values = observations((row["TIME_PERIOD"], row["OBS_VALUE"]) for row in own)
    # After a hyperinflation, the earliest values of an index are rounded to zero.
    return values[values > 0]


def workbook_sheets(reply: Reply) -> list[Sheet]:
    if not (reply.body.startswith(b"PK") and b"xl/workbook" in reply.body):
        raise not_data(reply)
    try:
        return read_sheets(reply.body)
    except InputError:
        raise Unusable("sent a damaged workbook") from None
