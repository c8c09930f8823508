"""A rectangle of cells, whatever kind of file it came from."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias, TypeVar

Cell: TypeAlias = str | float
"""Trimmed text, or a workbook's number. Empty is ''; a workbook's date is ISO text."""
Line: TypeAlias = Sequence[Cell]
"""A row or a column."""

_T = TypeVar("_T")


@dataclass(frozen=True)
class Sheet:
    name: str
    rows: Sequence[Line]
    """All of one length."""
    separator: str = ""
    notes: tuple[str, ...] = ()


def text_of(cell: Cell) -> str:
    """A cell as it would be typed, on one line."""
    if isinstance(cell, str):
        return " ".join(cell.split())
    return f"{cell:.15g}"


def spread(items: Sequence[_T], most: int) -> Sequence[_T]:
    """About `most` of the items, from first to last."""
    # A step that shares no factor with 12 or 13 does not land on the same month every year.
    step = max(1, len(items) // most)
    while step > 1 and (step % 2 == 0 or step % 3 == 0 or step % 13 == 0):
        step += 1
    return items[::step]


def filled(line: Line) -> list[Cell]:
    """Each empty cell takes the last entry before it, as under a merged heading."""
    last: Cell = ""
    return [last := (cell if cell != "" else last) for cell in line]
