"""The Philadelphia Fed: the Survey of Professional Forecasters and the real-time GDP price index.

Its workbooks are saved as they come, and `core.data.surveys` reads them.
"""

import re

import pandas as pd

from core.data.catalogue import PHILADELPHIA
from core.data.reader.sheet import Sheet, text_of
from core.data.sources.history import Difference
from core.data.sources.service import Connection, workbook_sheets
from core.data.sources.transport import DownloadError, Reply, Unusable
from core.periods import listed

PUBLISHER = PHILADELPHIA
REAL_TIME = "PQvQd.xlsx"
_VARIABLES = {
    f"Mean_{variable}_Level.xlsx": variable
    for variable in ("PGDP", "CPI", "PCE", "CORECPI", "COREPCE", "CPI10", "PCE10")
}
WORKBOOKS = (*_VARIABLES, REAL_TIME)

Quarters = dict[str, dict[str, float]]
"""The numbers of each survey or vintage, by its quarter and then by their label."""


def fetch(connection: Connection, name: str) -> tuple[bytes, Quarters]:
    def understand(reply: Reply) -> tuple[bytes, Quarters]:
        if not (quarters := contents(name, workbook_sheets(reply))):
            raise Unusable(f"sent another workbook than {name}")
        return reply.body, quarters

    if name == REAL_TIME:
        return connection.ask(f"real-time-data/data-files/xlsx/{name}", understand)
    return connection.ask(f"survey-of-professional-forecasters/data-files/files/{name}", understand)


def contents(name: str, sheets: list[Sheet]) -> Quarters:
    """Empty unless the sheets are those of the workbook of this name."""
    found: Quarters = {}
    if not (sheets and sheets[0].rows):
        return found
    headings = [text_of(cell).upper() for cell in sheets[0].rows[0]]
    own = re.compile(r"P(\d\d)(Q[1-4])" if name == REAL_TIME else rf"{_VARIABLES[name]}[1-6A-C]?")
    columns = [(i, match) for i, text in enumerate(headings) if (match := own.fullmatch(text))]
    for row in sheets[0].rows[1:]:
        for column, heading in columns:
            if not isinstance(value := row[column], float):
                continue
            if name == REAL_TIME:
                # The vintages begin in 1965.
                century = "19" if heading[1] >= "65" else "20"
                quarter, label = century + heading[1] + heading[2], text_of(row[0])
            else:
                quarter, label = f"{text_of(row[0])}Q{text_of(row[1])}", heading[0]
            found.setdefault(quarter, {})[label] = value
    return {key: found[key] for key in sorted(found) if re.fullmatch(r"[12]\d{3}Q[1-4]", key)}


def difference(name: str, new: Quarters, old: Quarters) -> Difference:
    """A workbook cannot be joined to another, so one that has lost quarters is refused."""
    if lost := sorted(old.keys() - new.keys()):
        raise DownloadError(
            f"The download of {name} lacks {listed([pd.Period(q) for q in lost])}, which the "
            "saved copy has; try again later, or remove that copy to replace it.",
            "series",
        )
    added = tuple(quarter for quarter in new if quarter not in old)
    revised = tuple(quarter for quarter in old if old[quarter] != new[quarter])
    return Difference(max(new), added, revised)
