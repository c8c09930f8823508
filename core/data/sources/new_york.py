"""The New York Fed's Survey of Consumer Expectations: one workbook, a column for each horizon."""

import re

import pandas as pd

from core.data.reader.sheet import Sheet, text_of
from core.data.sources.service import Connection, observations, workbook_sheets
from core.data.sources.transport import Reply, Unusable

_HEADING = re.compile(r"median (one|three|five)[- ]year[- ]ahead expected inflation rate")
_YEARS = {"one": "1", "three": "3", "five": "5"}


def fetch(connection: Connection) -> dict[str, pd.Series]:
    return connection.ask("frbny-sce-data.xlsx", _understand)


def medians(sheets: list[Sheet]) -> dict[str, pd.Series]:
    """In percent, by the horizon in years and the month of the survey; empty for another workbook.

    Columns have moved between sheets, so they are found by name. A sheet that splits a median by
    age, income or region comes after the one for everybody, and the first is kept.
    """
    found: dict[str, pd.Series] = {}
    for sheet in sheets:
        for number, row in enumerate(sheet.rows[:6]):
            headings = [_HEADING.fullmatch(text_of(c).lower()) for c in row]
            for column, heading in enumerate(headings):
                # In the first column the same words are a title, above the dates.
                if column and heading and _YEARS[heading[1]] not in found:
                    found[_YEARS[heading[1]]] = _below(sheet, number, column)
    return {years: values for years, values in found.items() if len(values)}


def _below(sheet: Sheet, heading: int, column: int) -> pd.Series:
    cells = ((text_of(row[0]), text_of(row[column])) for row in sheet.rows[heading + 1 :])
    return observations(pair for pair in cells if pair[0][:1].isdigit())


def _understand(reply: Reply) -> dict[str, pd.Series]:
    if not (found := medians(workbook_sheets(reply))):
        raise Unusable("sent a workbook without expected inflation")
    return found
