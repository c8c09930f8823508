"""The text that describes a table's series: titles, headings, sections and a legend."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import pairwise

from core.data.reader.numbers import is_number
from core.data.reader.sheet import Cell, Line, Sheet, filled, text_of
from core.data.reader.stamps import parse_stamp

MOST_HEADINGS = 40
_LONGEST_LEGEND = 1000
Headings = dict[int, list[str]]
"""For each line, its text before the first date."""


def titles(sheet: Sheet, stop: int) -> list[str]:
    rows = sheet.rows[: min(stop, MOST_HEADINGS)]
    texts = [[text_of(cell) for cell in row if cell != ""] for row in rows]
    return [" ".join(row) for row in texts if len(row) == 1 or (row and row[0].endswith(":"))]


def context(rows: Sequence[Line], taken: Collection[int]) -> list[str]:
    """The text of the rows above a table, back to the table before it. In the `taken` columns it
    belongs to single series, unless it stands alone in its row."""
    found: list[str] = []
    for row in rows[::-1][:MOST_HEADINGS]:
        cells = {at: cell for at, cell in enumerate(row) if cell != ""}
        if sum(is_number(cell) and not parse_stamp(cell) for cell in cells.values()) > 12:
            break
        found[:0] = [
            text_of(cell)
            for at, cell in cells.items()
            if (at not in taken or len(cells) == 1) and not is_number(cell)
        ][:12]
    return found


def legend(sheet: Sheet, top: int) -> tuple[Sheet, dict[str, list[str]]]:
    """A list above the table that explains the codes in its headings; and the sheet without it."""
    rows = list(sheet.rows)
    # The headings run back to the last empty row, or are the last row.
    start = next((i + 1 for i in range(top - 1, max(0, top - 6), -1) if not any(rows[i])), top - 1)
    codes = {text_of(cell).lower() for row in rows[start:top] for cell in row[1:]} - {""}
    entries: dict[str, list[str]] = {}
    listed = []
    for i in range(max(0, start - _LONGEST_LEGEND), start):
        code, *texts = map(text_of, rows[i])
        if code.lower() in codes and any(texts):
            entries[code.lower()] = list(filter(None, texts))
            listed.append(i)
    if not listed:
        return sheet, {}
    # The list has headings of its own, and may explain series that the table lacks.
    first = next((i for i in range(listed[0], 0, -1) if not any(rows[i])), 0)
    last = next((i for i in range(listed[-1], start) if not any(rows[i])), start)
    rows[first:last] = [[""] * len(rows[0])] * (last - first)
    return replace(sheet, rows=rows), entries


def merged(headings: Headings) -> dict[int, tuple[str, ...]]:
    """An upper heading also covers the next columns, if they have headings only further down."""
    labels: dict[int, tuple[str, ...]] = {}
    previous: list[str] = []
    for at, own in headings.items():
        start = next((level for level, text in enumerate(own) if text), 0)
        previous = previous[:start] + own[start:] if previous else own
        labels[at] = tuple(previous)
    return labels


def sections_of_rows(
    headings: Headings, cells: dict[int, list[Cell]], first: int
) -> dict[int, str]:
    """With time across: for each row after `first`, the rows of mere text that last preceded it."""
    sections: dict[int, str] = {}
    levels: list[str] = []
    run: list[str] = []
    for at in (at for at in headings if at > first):
        texts = [text_of(cell) for cell in (*headings[at], *cells[at]) if cell != ""]
        words = [text for text in texts if not is_number(text) and not parse_stamp(text)]
        if words and (len(texts) == 1 or not any(cell != "" for cell in cells[at])):
            run.append(" ".join(words))
        elif texts:
            levels, run = levels[: max(0, len(levels) - len(run))] + run, []
            sections[at] = ", ".join(levels[-3:])
    return sections


def sections_of_dates(lines: Sequence[Line], span: range, places: list[int]) -> list[Cell]:
    """For tables stacked in one sheet: the text above each run of dated rows."""

    def text(start: int, stop: int) -> list[str]:
        rows = range(max(start, stop - 12), stop)
        cells = (lines[at][i] for i in rows for at in span[:4])
        return [text_of(cell) for cell in cells if cell != "" and not is_number(cell)]

    runs = {b: found for a, b in pairwise([-1, *places]) if b > a + 1 and (found := text(a + 1, b))}
    if len(runs) < 2:
        return [""] * len(places)
    common = set.intersection(*map(set, runs.values()))
    names = {b: [t for t in found if t not in common] for b, found in runs.items()}
    # Titles precede the first section's own name.
    depth = max(map(len, list(names.values())[1:])) or 1
    return filled([", ".join(names[i][-depth:]) if i in names else "" for i in places])
