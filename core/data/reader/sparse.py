"""Sheets with a stray value far from the table, whose rectangle is huge and nearly empty."""

from collections.abc import Iterable, Sequence

from core.data.reader import limits
from core.data.reader.sheet import Cell

_SMALL = 100_000
"""A file of up to this many cells is taken as it is."""
_LONGEST_GAP = 3


def is_sparse(rows: int, columns: int, filled: int, cells_before: int = 0) -> bool:
    return cells_before + rows * columns > _SMALL and rows * columns > 10 * filled


def closed_up(used: Iterable[int]) -> dict[int, int]:
    """A new number for each used row or column, with long runs of empty ones cut short."""
    places: dict[int, int] = {}
    old = new = 0
    for number in sorted(used):
        old, new = number, new + min(number - old, _LONGEST_GAP + 1)
        places[number] = new
    return places


def require_compact(rows: int, columns: int, filled: int) -> None:
    """For a sheet that has been closed up."""
    if rows * columns > max(limits.MAX_SCATTERED_CELLS, 50 * filled):
        raise limits.refusal(f"A sheet has only {filled:,} values in {rows:,} × {columns:,} cells")


def rectangle(rows: Sequence[Sequence[Cell]], cells_before: int = 0) -> list[list[Cell]]:
    """Rows of any lengths as rows of one length."""
    width = max(map(len, rows), default=0)
    filled = sum(len(row) - row.count("") for row in rows)
    if is_sparse(len(rows), width, filled, cells_before):
        cells = {
            (i, at): cell
            for i, row in enumerate(rows)
            if row.count("") < len(row)
            for at, cell in enumerate(row)
            if cell != ""
        }
        down, across = (closed_up({place[side] for place in cells}) for side in (0, 1))
        height, width = (max(places.values(), default=-1) + 1 for places in (down, across))
        limits.require_shape(height, width, cells_before)
        require_compact(height, width, filled)
        table: list[list[Cell]] = [[""] * width for _ in range(height)]
        for (i, at), cell in cells.items():
            table[down[i]][across[at]] = cell
        return table
    limits.require_shape(len(rows), width, cells_before)
    return [[*row, *[""] * (width - len(row))] for row in rows]
