"""A loopback server that speaks FRED's API and its CSV download, and fails on request.

    with FredServer() as fred:
        fred.add("PCEPI", monthly_index(120))
        fred.fail("html", times=2)
        Library(tmp_path, api_key=KEY, fred=fred.adapter())   # or os.environ | fred.environment()

Its numbers are simulated.
"""

import contextlib
import json
import threading
from dataclasses import dataclass, replace
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit
from xml.sax.saxutils import quoteattr

import numpy as np
import pandas as pd

from core.data.sources.fred import Fred
from core.data.sources.transport import Limits

KEY = "0123456789abcdef0123456789abcdef"
OTHER_KEY = "fedcba9876543210fedcba9876543210"
UNREGISTERED_KEY = "x" * 32

QUICK = Limits(timeout=5, patience=10, first_pause=0.001)

PASSING_FAILURES = ("empty", "html", "garbage", "cut", "hangup", "423", "429", "500", "502")
SLOW_FAILURES = ("silent", "drip")
LASTING_FAILURES = ("403", "404", "echo", "huge", "endless")

_PAGE = b"<!DOCTYPE html><html><body><h1>Down for maintenance</h1><br></body></html>"


def monthly_index(months=240, start="2000-01", seed=0):
    """A simulated price index on the first days of months."""
    random = np.random.default_rng(seed)
    rates = 2.5 + random.normal(0, 0.2, months).cumsum() + random.normal(0, 1.5, months)
    days = pd.date_range(start, periods=months, freq="MS")
    return pd.Series((100 * np.exp(rates.cumsum() / 1200)).round(3), days)


def as_csv(id, values, missing=""):
    rows = [f"{day},{value}\n" for day, value in _rows(values, missing)]
    return "".join([f"observation_date,{id}\n", *rows]).encode()


@dataclass(frozen=True)
class Published:
    vintages: dict
    title: str
    units: str


class FredServer:
    def __init__(self, page_size=100_000):
        self.page_size = page_size
        self.requests = []
        """(path, query) of each request."""
        self.gate = threading.Event()
        """Clear it to hold every reply until it is set again."""
        self.gate.set()
        self._series = {}
        self._failures = []
        self._lock = threading.Lock()
        self.closing = threading.Event()
        self._http = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
        self._http.fred = self
        self.url = f"http://127.0.0.1:{self._http.server_port}"
        self.api_url, self.csv_url = f"{self.url}/fred", f"{self.url}/graph/fredgraph.csv"

    def __enter__(self):
        threading.Thread(target=self._http.serve_forever, args=(0.005,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self.closing.set()
        self.gate.set()
        self._http.shutdown()
        self._http.server_close()

    def adapter(self, **limits):
        return Fred(self.api_url, self.csv_url, replace(QUICK, **limits))

    def environment(self):
        return {
            "INFLATION_LAB_FRED_API_URL": self.api_url,
            "INFLATION_LAB_FRED_CSV_URL": self.csv_url,
        }

    def add(self, id, values, *, released="2020-01-01", title="Simulated", units="Index 2000=100"):
        """Publish `values`, on a DatetimeIndex, as the vintage of the day `released`."""
        earlier = self._series[id].vintages if id in self._series else {}
        self._series[id] = Published({**earlier, released: values}, title, units)

    def fail(self, how, times=1000):
        """Answer the next requests with one of the failures named above; None answers soundly."""
        self._failures += [how] * times

    def recover(self):
        self._failures.clear()

    def receive(self, path, query):
        with self._lock:
            self.requests.append((path, query))
            return self._failures.pop(0) if self._failures else None

    def answer(self, path, query):
        id = query.get("id") or query.get("series_id")
        series = self._series.get(id)
        if path == "/graph/fredgraph.csv":
            return (
                (200, as_csv(id, series.vintages[max(series.vintages)])) if series else (404, _PAGE)
            )
        if query.get("api_key") not in (KEY, OTHER_KEY):
            return _error(400, "Bad Request.  The value for variable api_key is not registered.")
        if series is None:
            return _error(400, "Bad Request.  The series does not exist.")
        if path == "/fred/series":
            facts = f"title={quoteattr(series.title)} units={quoteattr(series.units)}"
            return 200, f"<seriess><series {facts}/></seriess>".encode()
        known = [day for day in series.vintages if day <= query.get("realtime_end", "9999")]
        if not known:
            return _error(400, "The series does not exist in ALFRED but may exist in FRED.")
        rows = _rows(series.vintages[max(known)], ".")
        page = rows[int(query.get("offset", 0)) :][: self.page_size]
        items = "".join(f'<observation date="{day}" value="{value}"/>' for day, value in page)
        return 200, f'<observations count="{len(rows)}">{items}</observations>'.encode()


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        self.do_GET(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))

    def do_GET(self, posted=None):
        fred, url = self.server.fred, urlsplit(self.path)
        query = posted or dict(parse_qsl(url.query))
        failure = fred.receive(url.path, query)
        fred.gate.wait()
        status, body = fred.answer(url.path, query)
        # A client that gives up is what several failures are for.
        with contextlib.suppress(ConnectionError):
            if failure is None:
                self._send(status, body)
            else:
                self._fail(failure, body, fred.closing)

    def _fail(self, how, body, closing):
        match how:
            case "empty" | "html" | "garbage":
                self._send(200, {"empty": b"", "html": _PAGE, "garbage": bytes(range(256))}[how])
            case "zip":
                self._send(200, b"PK\x03\x04" + bytes(60))
            case "cut":
                self._send(200, body[: len(body) // 2], {"Content-Length": len(body)})
            case "hangup":
                self.close_connection = True
            case "silent":
                closing.wait(60)
            case "drip":
                self._send(200, b"", {"Content-Length": len(body)})
                while not closing.wait(0.02):
                    self.wfile.write(b" ")
            case "huge":
                self._send(200, body, {"Content-Length": 10**10})
            case "endless":
                self._send(200, body, {"Content-Type": "text/plain"})
                while not closing.is_set():
                    self.wfile.write(b" " * 65536)
            case "echo":
                self._send(*_error(400, f"Cannot serve {self.path.split('=')[-1]}"))
            case "403" | "502":
                self._send(int(how), _PAGE)
            case "slow down":
                self._send(429, b"", {"Retry-After": 1, "Content-Length": 0})
            case _:
                self._send(*_error(int(how), "Something went wrong."))

    def _send(self, status, body, headers=None):
        self.send_response(status)
        for name, value in (headers or {"Content-Length": len(body)}).items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        """Silent, as a request's line holds the key."""


def _rows(values, missing):
    days = values.index.strftime("%Y-%m-%d")
    return [(day, missing if np.isnan(x) else x) for day, x in zip(days, values, strict=True)]


def _error(status, message):
    return status, f'<error code="{status}" message={quoteattr(message)}/>'.encode()
