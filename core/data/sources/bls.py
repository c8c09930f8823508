"""The Bureau of Labor Statistics. Without a key it allows 25 requests a day, of ten years each."""

import functools
import itertools
import json
from collections import defaultdict
from collections.abc import Collection

import pandas as pd

from core.data.sources.service import Connection, observations
from core.data.sources.transport import Reply, Unusable, not_data
from core.errors import quoted

YEARS_A_REQUEST = 10
_SERIES_A_REQUEST = 25
_ANNUAL_AVERAGE = "M13"


def fetch(connection: Connection, codes: Collection[str], years: range) -> dict[str, pd.Series]:
    """Those of the `codes` that it has, in as few requests as it allows."""
    pages, ids = defaultdict(list), list(codes)
    batches = [ids[at : at + _SERIES_A_REQUEST] for at in range(0, len(ids), _SERIES_A_REQUEST)]
    for batch, first in itertools.product(batches, years[::YEARS_A_REQUEST]):
        last = min(first + YEARS_A_REQUEST - 1, years[-1])
        question = {"seriesid": batch, "startyear": str(first), "endyear": str(last)}
        page = connection.ask(
            "",
            functools.partial(_understand, connection, range(first, last + 1)),
            headers={"Content-Type": "application/json"},
            body=json.dumps(question).encode(),
        )
        for code, values in page.items():
            pages[code].append(values)
    return {code: pd.concat(parts) for code, parts in pages.items()}


def _understand(connection: Connection, years: range, reply: Reply) -> dict[str, pd.Series]:
    try:
        answer = json.loads(reply.body)
        message = " ".join(answer["message"])
        # Refusals come with HTTP 200, and a range that it finds too long loses its newest years.
        if answer["status"] != "REQUEST_SUCCEEDED":
            raise connection.transport.refusal(f"refused, saying {quoted(message, 160)}")
        if "range has been reduced" in message:
            raise Unusable("sent fewer years than were asked for")
        return {
            series["seriesID"]: observations(
                (row["year"] + row["period"], row["value"])
                for row in series["data"]
                if row["period"] != _ANNUAL_AVERAGE and row["year"] in map(str, years)
            )
            for series in answer["Results"]["series"]
        }
    except (json.JSONDecodeError, UnicodeError, LookupError, TypeError, AttributeError):
        raise not_data(reply) from None
