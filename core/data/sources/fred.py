"""The one way to FRED: its API through fredapi with a key, its public CSV download without."""

import math
import re
from collections.abc import Callable
from datetime import date
from typing import Any
from urllib.parse import urlencode
from xml.etree import ElementTree

import fredapi
import pandas as pd

from core.data.sources.fred_file import FredFile, Provenance, now
from core.data.sources.transport import DownloadError, Limits, Reply, Transport, not_data
from core.errors import InputError, quoted

API_URL = "https://api.stlouisfed.org/fred"
CSV_URL = "https://fred.stlouisfed.org/graph/fredgraph.csv"

_PAGE = 100_000
_MOST_PAGES = 50
_ID = re.compile(r"[A-Z0-9_]{1,64}")
_KEY = re.compile(r"[a-z0-9]{32}")
_CSV_HEADER = re.compile(rb"(?:\xef\xbb\xbf)?(?:observation_date|DATE),(\w+)\r?\n\d{4}-")


def is_fred_id(id: str) -> bool:
    return _ID.fullmatch(id) is not None


def checked_vintage(as_of: str | date | None) -> str | None:
    """A past day as 2023-12-22; None is the latest data."""
    if as_of is None or as_of == "":
        return None
    text = as_of.isoformat()[:10] if isinstance(as_of, date) else str(as_of).strip()
    try:
        day = date.fromisoformat(text)
    except ValueError:
        raise InputError(
            f"The date {quoted(as_of)} is not a day; write it as 2023-12-22.", "as_of"
        ) from None
    if day > date.today():
        raise InputError(f"The date {day} lies in the future; choose a past day.", "as_of")
    return day.isoformat()


class Fred:
    """Thread-safe. It holds no key: each call brings its own."""

    def __init__(
        self, api_url: str | None = None, csv_url: str | None = None, limits: Limits | None = None
    ) -> None:
        self._api_url = (api_url or API_URL).rstrip("/")
        self._csv_url = csv_url or CSV_URL
        self._transport = Transport("FRED", limits or Limits())
        self.is_mirror = bool(api_url or csv_url)

    def fetch(self, id: str, api_key: str | None = None, as_of: str | None = None) -> FredFile:
        if not is_fred_id(id):
            raise InputError(
                f"The series {quoted(id)} is unknown; give a country's name, or an id with only "
                "letters, digits and underscores, such as PCEPI.",
                "series",
            )
        if api_key:
            return self._through_api(id, api_key, as_of)
        if as_of:
            raise InputError(
                f"{id} as known on {as_of} needs a FRED API key; give one (FRED_API_KEY), or use "
                "the latest data.",
                "as_of",
            )
        url = f"{self._csv_url}?{urlencode({'id': id})}"
        # FRED is reported to hang on any User-Agent but a library's default, so none is set.
        content = self._transport.get(url, lambda reply: _csv(reply, id))
        return FredFile(content, Provenance("FRED's CSV download", now()))

    def _through_api(self, id: str, key: str, as_of: str | None) -> FredFile:
        if not _KEY.fullmatch(key):
            raise InputError(
                "A FRED API key has 32 lower-case letters and digits; copy it again.", "api_key"
            )

        def get(url: str) -> ElementTree.Element:
            return self._transport.get(
                f"{url}&api_key={key}", lambda reply: _xml(reply, id, key, as_of), hash(key)
            )

        client = _Client(self._api_url, get)
        facts = client.get_series_info(id)
        values = client.all_pages(id, as_of)
        if values.isna().all():
            raise _no_vintage(id, as_of) if as_of else _unknown(id)
        rows = [f"{day},{'' if math.isnan(value) else value}\n" for day, value in values.items()]
        title, units = (facts.get(name, "").replace(key, "") for name in ("title", "units"))
        content = "".join([f"observation_date,{id}\n", *rows]).encode()
        return FredFile(content, Provenance("the FRED API", now(), as_of, title, units))


class _Client(fredapi.Fred):
    """fredapi's requests and parsing, over our transport."""

    def __init__(self, root_url: str, get: Callable[[str], ElementTree.Element]) -> None:
        # The inherited constructor would keep the key, and install a process-wide proxy opener.
        self.root_url = root_url
        self._get = get
        self._count = 0

    def all_pages(self, id: str, as_of: str | None) -> pd.Series:
        options: dict[str, Any] = {"realtime_start": as_of, "realtime_end": as_of} if as_of else {}
        pages: list[pd.Series] = []
        offset = 0
        while len(pages) < _MOST_PAGES:
            pages.append(self.get_series(id, limit=_PAGE, offset=offset, **options))
            offset += len(pages[-1])
            if offset >= self._count or pages[-1].empty:
                break
        values = pd.concat(pages)
        if len(values) != self._count or not values.index.is_unique:
            raise DownloadError(
                f"FRED sent {values.index.nunique():,} of the {self._count:,} observations of "
                f"{id}; try again later.",
                "series",
            )
        return values

    def _Fred__fetch_data(self, url: str) -> ElementTree.Element:
        root = self._get(url)
        if root.tag != ("observations" if "/observations?" in url else "seriess"):
            raise DownloadError("FRED answered another question; try again later.", "series")
        self._count = int(root.get("count", len(root)))
        return root

    def _parse(self, date_str: str, format: str = "") -> str:
        # The inherited method calls pandas once for each row, and the days are needed as text.
        return date_str


def _csv(reply: Reply, id: str) -> bytes:
    if reply.status in (400, 404):
        raise _unknown(id)
    if reply.status != 200:
        raise DownloadError(
            f"FRED refused the download (HTTP {reply.status}); try later, or with an API key.",
            "series",
        )
    header = _CSV_HEADER.match(reply.body)
    if header is None or header[1].decode().upper() != id:
        raise not_data(reply)
    return reply.body


def _xml(reply: Reply, id: str, key: str, as_of: str | None) -> ElementTree.Element:
    root = _parsed(reply.body)
    if root is not None and root.tag == "error":
        raise _refusal(root.get("message", "").replace(key, "…"), id, as_of)
    if reply.status != 200:
        raise DownloadError(f"FRED refused the request (HTTP {reply.status}); try later.", "series")
    if root is None or not (root.tag == "observations" or (root.tag == "seriess" and len(root))):
        raise not_data(reply)
    return root


def _parsed(body: bytes) -> ElementTree.Element | None:
    """The XML, unless it is broken or holds something that fredapi would stumble over."""
    try:
        root = ElementTree.fromstring(body)
        int(root.get("count", 0))
        for row in root if root.tag == "observations" else ():
            date.fromisoformat(row.attrib["date"])
            if row.attrib["value"] != ".":
                float(row.attrib["value"])
    except (ElementTree.ParseError, LookupError, ValueError):
        return None
    return root


def _refusal(message: str, id: str, as_of: str | None) -> DownloadError:
    if "api_key" in message:
        return DownloadError("FRED does not accept this API key; check it, or use none.", "api_key")
    if as_of and ("ALFRED" in message or "realtime" in message):
        return _no_vintage(id, as_of)
    if "does not exist" in message or "series_id" in message:
        return _unknown(id)
    return DownloadError(f"FRED refused, saying {quoted(message, 120)}; try later.", "series")


def _unknown(id: str) -> DownloadError:
    return DownloadError(
        f"The series {quoted(id)} is unknown to FRED; check its id.",
        "series",
    )


def _no_vintage(id: str, as_of: str) -> DownloadError:
    return DownloadError(f"FRED has no record of {id} on {as_of}; choose another day.", "as_of")
