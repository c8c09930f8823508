"""The dated rows of a table, and the rows among them that have no date."""

import re
from collections.abc import Sequence
from itertools import pairwise

from core.data.reader.axis import Axis
from core.data.reader.numbers import is_missing, is_number
from core.data.reader.sheet import Cell, Line, Sheet, spread, text_of
from core.errors import InputError, quoted

_THOUSANDS = re.compile(r"-?[0-9]{1,3},[0-9]{3}(\.[0-9]+)?")
_TWO_PIECES = re.compile(r"-?[0-9]+,[0-9]+")


def holds_numbers(cells: Sequence[Cell]) -> bool:
    distinct = spread(list(dict.fromkeys(cells)), 20)
    numbers = sum(map(is_number, distinct))
    text = sum(
        not is_number(cell) and not (is_missing(cell) and len(text_of(cell)) < 5)
        for cell in distinct
    )
    return numbers >= max(1, text)


def dated_places(axis: Axis, others: Sequence[Line]) -> list[int]:
    """Where the axis has a date, less any date among the titles."""
    stamps = axis.dates.stamps
    places = [i for i, stamp in enumerate(stamps) if stamp]
    first = next((i for i in places if any(is_number(line[i]) for line in others)), None)
    if first is None:
        return []
    while first and stamps[first - 1]:
        first -= 1
    return [i for i in places if i >= first]


def check_undated(
    lines: Sequence[Line], axis: Axis, places: list[int], values: Sequence[Line], noun: str
) -> list[str]:
    """A value whose date is mistyped is an error. Other rows, such as averages, get a note."""
    stamps = axis.dates.stamps

    def written(place: int) -> str:
        return " ".join(filter(None, (text_of(lines[at][place]) for at in sorted(axis.lines))))

    first, last = places[0], places[-1]
    undated = [
        i
        for i in range(max(0, first - 1), len(stamps))
        if not stamps[i] and any(is_number(line[i]) for line in values)
    ]
    if not undated:
        return []
    shapes = {_shape(written(i)) for i in spread(places, 50)}
    inside = [i for i in undated if first < i < last]
    gaps = sorted(b - a for a, b in pairwise(places))
    in_years = all(stamp.kind == "year" for stamp in stamps if stamp)
    if in_years and gaps and gaps[len(gaps) // 2] in (4, 12) and len(inside) > 2 * len(gaps):
        raise InputError(
            f"The {noun}s under each year seem to be its months or quarters, but none is named in "
            "a way that can be read; write dates as 2024-01 or 2024Q1.",
            "file",
        )
    for i in undated:
        text = written(i)
        mistyped = _shape(text) in shapes and (first - 1 <= i <= last + 1) and not text.isalpha()
        if mistyped or (text and i in inside[:1] and len(inside) > len(places) / 3 > 2):
            raise InputError(
                f"{quoted(text)} in {noun} {i + 1} is not a date that can be read; "
                "correct it, or write dates as 2024-01, 2024Q1 or 2024.",
                "file",
            )
    # Numbers just above the first date are headings: codes, weights or months.
    left_out = [i for i in undated if i > first]
    if not left_out:
        return []
    text = written(left_out[0])
    example = f"{noun} {left_out[0] + 1}" + (f" ({quoted(text)})" if text else "")
    more = f" and {len(left_out) - 1} more" if len(left_out) > 1 else ""
    return [f"Left out for want of a date: {example}{more}."]


def _shape(text: str) -> str:
    return re.sub(r"[^\W\d]+", "a", re.sub(r"\d+", "9", text))


def require_unsplit_numbers(sheet: Sheet, lines: Sequence[Line], places: list[int]) -> None:
    """In '2020-01,100,5' under two headings, a comma has cut a number in two."""
    top = places[0]
    headed = [at for at, line in enumerate(lines) if any(cell != "" for cell in line[:top])]
    if sheet.separator != "," or len(headed) < 2 or headed[-1] + 1 == len(lines):
        return
    beyond = headed[-1] + 1
    # A second series, not decimals, if it has a decimal point of its own.
    has_points = any("." in str(lines[beyond][i]) for i in places)
    for i in places:
        if not is_number(lines[beyond][i]):
            continue
        *inner, last = (f"{a[i]},{b[i]}" for a, b in pairwise(lines[: beyond + 1]))
        cut = list(filter(_THOUSANDS.fullmatch, [*inner, last]))
        if not has_points and _TWO_PIECES.fullmatch(last):
            cut.append(last)
        if cut:
            raise InputError(
                f"Row {i + 1} has more cells than there are headings, as if {quoted(cut[0])} were "
                "one number; write numbers without commas, or separate the cells with semicolons.",
                "file",
            )
