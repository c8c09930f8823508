"""Every service behind one door: which is asked first, the fallbacks, and recent failures."""

import functools
import threading
import time
from collections.abc import Callable, Hashable, Mapping
from dataclasses import replace
from datetime import date
from typing import Any, NamedTuple

import pandas as pd
from cachetools import TTLCache

from core.data import catalogue
from core.data.sources import (
    bea,
    bls,
    cleveland,
    history,
    new_york,
    philadelphia,
    routes,
    sdmx,
    service,
)
from core.data.sources.bundle import bundled_series
from core.data.sources.fred import Fred
from core.data.sources.fred_file import FredFile, Provenance, csv_of, now
from core.data.sources.routes import FRED, Route
from core.data.sources.shared_calls import SharedCalls
from core.data.sources.transport import DownloadError, Limits, Outage, Transport, Value
from core.errors import InputError

SECONDS_REMEMBERED = 600


class _Service(NamedTuple):
    name: str
    """Begins a sentence."""
    publisher: str
    route: str
    """Follows "through"."""
    limits: Limits = Limits()


_SLOW = Limits(timeout=40, patience=60)
_SERVICES = {
    # Its monthly file has about 37 MB.
    "bea": _Service(
        "BEA", catalogue.BEA, "its data files", Limits(patience=300, largest_reply=150_000_000)
    ),
    "bls": _Service("BLS", catalogue.BLS, "its public data API"),
    "philadelphia": _Service("The Philadelphia Fed", philadelphia.PUBLISHER, "its website"),
    "cleveland": _Service("The Cleveland Fed", catalogue.CLEVELAND, "its website"),
    "newyork": _Service("The New York Fed", catalogue.NEW_YORK, "its website"),
    "ecb": _Service("The ECB", catalogue.ECB, "the ECB Data Portal"),
    "eurostat": _Service("Eurostat", catalogue.EUROSTAT, "its data API"),
    "imf": _Service("The IMF", "International Monetary Fund", "its data API", _SLOW),
    "bis": _Service("The BIS", "Bank for International Settlements", "its data API", _SLOW),
}
_ONE_SERIES = {"ecb": sdmx.ecb, "eurostat": sdmx.eurostat, "imf": sdmx.imf, "bis": sdmx.bis}


class Publishers:
    """Thread-safe. `addresses` replace those in `service.ADDRESSES`; `limits` replace all."""

    def __init__(
        self,
        fred: Fred | None = None,
        addresses: Mapping[str, str] | None = None,
        limits: Limits | None = None,
    ) -> None:
        self._fred = fred or Fred(limits=limits)
        self._redirected = dict(addresses or {})
        self._connections = {
            key: service.Connection(
                url.rstrip("/"), Transport(_SERVICES[key].name, limits or _SERVICES[key].limits)
            )
            for key, url in (service.ADDRESSES | self._redirected).items()
        }
        self._lock = threading.Lock()
        self._calls = SharedCalls()
        # Wall time, since the monotonic clock stops while a laptop sleeps.
        self._recent: TTLCache[Hashable, Any] = TTLCache(
            128, SECONDS_REMEMBERED, lambda: time.time()
        )

    @property
    def has_mirror(self) -> bool:
        """Whether FRED's address has been replaced."""
        return self._fred.is_mirror

    def forget(self) -> None:
        """Let the next requests reach the services, whatever they answered lately."""
        with self._lock:
            self._recent.clear()

    def offers_unasked(self, id: str) -> bool:
        """Beside a mirror of FRED, extras come only from services whose address is given too."""
        keys = ["philadelphia"] if id in philadelphia.WORKBOOKS else [*dict(routes.routes(id))]
        return not self.has_mirror or any(key in self._redirected for key in keys)

    def offers_bls_unasked(self) -> bool:
        return not self.has_mirror or "bls" in self._redirected

    def fetch(self, id: str, api_key: str | None = None, as_of: str | None = None) -> FredFile:
        """From the first service that can give it."""
        problems: list[str] = []
        field = None
        for route in self._routes(id, api_key, as_of):
            try:
                if route.service == FRED:
                    file = self._from_fred(id, route.code, api_key, as_of)
                else:
                    file = self._from_publisher(id, route)
                return replace(file, passed_over=tuple(problems))
            except InputError as error:
                if error.field == "api_key":
                    raise
                problems.append(str(error))
                field = error.field
        hint = "" if id in catalogue.ENTRIES else catalogue.country_hint(id)
        raise DownloadError(" ".join(problems) + hint, field)

    def workbook(self, name: str) -> tuple[bytes, philadelphia.Quarters]:
        connection = self._connections["philadelphia"]
        return self._once("philadelphia", name, lambda: philadelphia.fetch(connection, name))

    def from_bls(self, codes: tuple[str, ...], first_year: int) -> dict[str, pd.Series]:
        """Those of the series that it has, from that year to the present."""
        years = range(first_year, date.today().year + 1)
        fetch = functools.partial(bls.fetch, self._connections["bls"], codes, years)
        found = self._once("bls", (codes, first_year), fetch)
        return {code: values for code, values in found.items() if len(values)}

    def _routes(self, id: str, api_key: str | None, as_of: str | None) -> list[Route]:
        known = routes.routes(id)
        fred = [route for route in known if route.service == FRED]
        if as_of and not fred:
            raise DownloadError(f"{id} has no past vintages; use the latest data.", "as_of")
        if as_of:
            return fred
        others = [route for route in known if route.service != FRED]
        if fred and self.has_mirror:
            # A machine behind a mirror may reach nothing else.
            return fred + [route for route in others if route.service in self._redirected]
        return fred + others if api_key else known

    def _from_fred(self, id: str, code: str, api_key: str | None, as_of: str | None) -> FredFile:
        fetch = functools.partial(self._fred.fetch, code, api_key, as_of)
        # One user's key, or its quota, must not fail another's request.
        file = self._once((FRED, hash(api_key)), (code, as_of), fetch)
        return replace(file, content=file.content.replace(code.encode(), id.encode(), 1))

    def _from_publisher(self, id: str, route: Route) -> FredFile:
        values = self._values(id, route)
        if values is None or values.empty:
            raise self._connections[route.service].lacks(id)
        sentence = None
        if bundled := bundled_series().get(id):
            is_index = bundled.units == "index"
            values, sentence = history.joined(id, values, bundled.values, is_index=is_index)
            # BLS is asked only for recent years, so its joins are news only after a rebasing.
            if route.service == "bls" and values.iloc[0] == bundled.values.iloc[0]:
                sentence = None
        facts = _SERVICES[route.service]
        provenance = Provenance(
            facts.route, now(), publisher=facts.publisher, joined=sentence or ""
        )
        return FredFile(csv_of(id, values), provenance)

    def _values(self, id: str, route: Route) -> pd.Series | None:
        key, code = route
        connection = self._connections[key]
        if key in _ONE_SERIES:
            return self._once(key, code, lambda: _ONE_SERIES[key](connection, code))
        # The others send many series at once, so one request serves them all.
        file = ""
        if key == "bea":
            monthly = id in routes.BEA_MONTHLY
            file = "NipaDataM.txt" if monthly else "NipaDataQ.txt"
            codes = (routes.BEA_MONTHLY if monthly else routes.BEA_QUARTERLY).values()
            fetch = functools.partial(bea.fetch, connection, file, codes)
        elif key == "bls":
            # Whole histories would take half of a day's requests. BLS revises five years back,
            # and the bundle has the rest.
            first = bundled_series()["CPIAUCSL"].values.index[-1].year - bls.YEARS_A_REQUEST + 1
            return self.from_bls(tuple(routes.BLS.values()), first).get(code)
        else:
            fetch = functools.partial(
                (new_york if key == "newyork" else cleveland).fetch, connection
            )
        return self._once(key, file, fetch).get(code)

    def _once(self, account: Hashable, question: Hashable, ask: Callable[[], Value]) -> Value:
        """An answer or a failure stands for a while, and an outage for the account's every call."""

        def attempt() -> Value | DownloadError:
            try:
                answer: Value | DownloadError = ask()
            except DownloadError as error:
                # A fresh one, since a traceback would keep the caller's key alive.
                answer = type(error)(str(error), error.field)
            with self._lock:
                self._recent[account if isinstance(answer, Outage) else request] = answer
            return answer

        request = (account, "asks", question)
        with self._lock:
            answer = self._recent.get(request, self._recent.get(account))
        if answer is None:
            answer = self._calls.run(request, attempt)
        if isinstance(answer, DownloadError):
            raise DownloadError(str(answer), answer.field)
        return answer
