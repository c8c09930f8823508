"""Rows of text that have fewer cells than the rest, where the missing cell is not the last."""

import re
from collections import Counter

from core.data.reader import vocabulary
from core.data.reader.numbers import is_number
from core.data.reader.stamps import parse_stamp

_TIME_WORDS = vocabulary.MONTH_WORDS | vocabulary.QUARTER_WORDS | vocabulary.YEAR_WORDS


def lacks_first_heading(rows: list[list[str]], separator: str) -> bool:
    """R, and pandas on a screen, write no heading above the names of the rows."""
    headings, *body = list(filter(any, rows)) or [[]]
    if len(headings) < 2 or {len(row) for row in body} != {len(headings) + 1}:
        return False
    first = vocabulary.fold(headings[0])
    heads_dates = vocabulary.TIME_HEADING.search(first) or first in _TIME_WORDS
    if parse_stamp(headings[0]) or (heads_dates and parse_stamp(body[0][0])):
        return False
    last = [row[-1] for row in body]
    # Bare digits after a comma may be the decimals of the cell before.
    return is_number(last[0]) and not (separator == "," and all(map(str.isdecimal, last)))


def under_their_columns(lines: list[str], rows: list[list[str]]) -> list[list[str]]:
    """In columns aligned by spaces an empty cell is only more space, so position must tell."""
    dated = [i for i, row in enumerate(rows) if len(row) > 1 and parse_stamp(row[0])]
    # Footnotes and flags add cells, so only rows of plain values show where the columns lie.
    widths = {i: len(rows[i]) for i in dated if all(map(_is_entry, rows[i]))}
    width = max((n for n, count in Counter(widths.values()).items() if count > 1), default=0)
    if not width:
        return rows
    full = next(i for i in widths if widths[i] == width)
    placed = list(rows)
    for i in dated:
        if widths.get(i) == width:
            full = i
        elif len(rows[i]) < width and re.search(r"\S {2,}\S", lines[i]):
            columns = _spans(lines[full], rows[full])
            above = [
                [at for at, (left, right) in enumerate(columns) if start < right and left < end]
                for start, end in _spans(lines[i], rows[i])
            ]
            cells = {
                ats[0]: cell for ats, cell in zip(above, rows[i], strict=True) if len(ats) == 1
            }
            if len(cells) == len(rows[i]):
                placed[i] = [cells.get(at, "") for at in range(len(columns))]
    return placed


def _is_entry(cell: str) -> bool:
    return is_number(cell) or parse_stamp(cell) is not None


def _spans(line: str, cells: list[str]) -> list[tuple[int, int]]:
    spans, end = [], 0
    for cell in cells:
        start = line.find(cell, end)
        end = start + len(cell)
        spans.append((start, end))
    return spans
