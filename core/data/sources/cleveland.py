"""The Cleveland Fed's estimates of expected inflation: one workbook, a column for each horizon."""

import re

import pandas as pd

from core.data.reader.sheet import text_of
from core.data.sources.service import Connection, observations, workbook_sheets
from core.data.sources.transport import Reply, Unusable

_HEADING = re.compile(r"(\d+) year expected inflation")


def fetch(connection: Connection) -> dict[str, pd.Series]:
    """In percent, by the horizon in years."""
    return connection.ask("inflation-expectations.xlsx", _understand)


def _understand(reply: Reply) -> dict[str, pd.Series]:
    sheets = {sheet.name.strip().lower(): sheet.rows for sheet in workbook_sheets(reply)}
    if not sheets.get("expected inflation"):
        raise Unusable("sent a workbook without expected inflation")
    headings, *rows = ([text_of(cell) for cell in row] for row in sheets["expected inflation"])
    found = {}
    for column, heading in enumerate(headings):
        if match := _HEADING.fullmatch(heading.lower()):
            fractions = observations((row[0][:7], row[column]) for row in rows)
            if fractions.abs().median() > 0.5:
                raise Unusable("sent percentages in place of fractions")
            found[match[1]] = 100 * fractions
    return found
