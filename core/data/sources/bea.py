"""The Bureau of Economic Analysis: one file holds every monthly series, another every quarterly."""

import re
from collections import defaultdict
from collections.abc import Collection

import pandas as pd

from core.data.sources.service import Connection, observations
from core.data.sources.transport import Reply, Unusable, not_data


def fetch(connection: Connection, file: str, codes: Collection[str]) -> dict[str, pd.Series]:
    """Those of the `codes` that the file has. Its million other rows are never parsed."""
    wanted = re.compile(rf"\n({'|'.join(codes)}),([^\r\n]*)".encode())

    def understand(reply: Reply) -> dict[str, pd.Series]:
        if b"SeriesCode,Period,Value" not in reply.body[:40]:
            raise not_data(reply)
        rows = defaultdict(list)
        for code, rest in wanted.findall(reply.body):
            period, _, value = rest.decode("latin-1").partition(",")
            if value.count('"') == 1:
                raise Unusable("broke off its reply")
            rows[code.decode()].append((period, value.strip('"')))
        return {code: observations(pairs) for code, pairs in rows.items()}

    return connection.ask(file, understand)
