"""Cutting a sheet into series: long, wide, or a year to a row with the months across."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

from core.data.reader import body, vocabulary
from core.data.reader import headings as described
from core.data.reader.axis import Axis, find_axes
from core.data.reader.dates import DateOrder, settle_numbered
from core.data.reader.fiscal import in_calendar_years
from core.data.reader.groups import constant_within, split_rows
from core.data.reader.headings import MOST_HEADINGS
from core.data.reader.sheet import Cell, Line, Sheet, filled, text_of
from core.data.reader.stamps import NO_YEAR, Stamp, parse_stamp
from core.errors import quoted

_PERIOD_IN_HEADING = re.compile(r"^[12]\d{3}([MQK]\d\d?)?\*? | [12]\d{3}([MQK]\d\d?)?\*?$")
_DECIMALS = re.compile(r"-?[0-9]+[.,][0-9]+")
_CALENDAR_HEADINGS = (vocabulary.MONTH_WORDS | vocabulary.QUARTER_WORDS | vocabulary.DAY_WORDS) - {
    "m",
    "k",
} | {
    "year",
    "date",
    "id",
}


@dataclass
class RawSeries:
    parts: tuple[str, ...]
    """What describes it, one entry for each key of a long table and each row of headings."""
    stamps: list[Stamp]
    cells: list[Cell]
    section: str = ""
    """The heading of its group of rows."""


@dataclass
class Block:
    """The series that share a time axis."""

    series: list[RawSeries] = field(default_factory=list)
    titles: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    context: list[str] = field(default_factory=list)
    """The text above the table that no single series has as its heading."""
    legend: dict[str, list[str]] = field(default_factory=dict)
    """What a list above the table says of each code, in lower case, that heads a series."""


def read_blocks(sheet: Sheet, order: DateOrder | None) -> list[Block]:
    if blocks := _read_best_way(sheet, order):
        return blocks
    # Headings such as 'Index 2020M01' are two rows of headings in one.
    for top, row in enumerate(sheet.rows[:MOST_HEADINGS]):
        matches = [_PERIOD_IN_HEADING.search(text_of(cell)) for cell in row]
        if sum(map(bool, matches)) >= max(3, len(row) / 2):
            names = [_PERIOD_IN_HEADING.sub("", text_of(cell)).strip() for cell in row]
            dates = [match[0] if match else "" for match in matches]
            rows = [*sheet.rows[:top], names, dates, *sheet.rows[top + 1 :]]
            return _read_best_way(replace(sheet, rows=rows), order)
    return []


def _read_best_way(sheet: Sheet, order: DateOrder | None) -> list[Block]:
    columns = list(zip(*sheet.rows, strict=True))
    ways: list[tuple[Axis, list[Axis], Sequence[Line], str]] = []
    for lines, noun in ((columns, "row"), (sheet.rows, "column")):
        # A row names at most a period a cell, or twelve if they are years.
        beaten = any(axis.merit > (True, 12 * len(columns), 0) for axis, *_ in ways)
        axes = find_axes(lines, order) if len(lines) > 1 and not beaten else []
        ways += [(axis, axes, lines, noun) for axis in axes]
    for axis, axes, lines, noun in sorted(ways, key=lambda way: way[0].merit, reverse=True)[:4]:
        blocks = [
            _read_block(sheet, lines, own, span, noun)
            for own, span in _side_by_side(lines, axis, axes)
        ]
        if blocks := [block for block in blocks if block.series]:
            return _continued(blocks)
    return []


def _continued(blocks: list[Block]) -> list[Block]:
    """A table that is broken off and goes on with later dates is one table."""
    joined = blocks[:1]
    for block in blocks[1:]:
        last = joined[-1]
        same_series = [s.parts for s in last.series] == [s.parts for s in block.series]
        if not (same_series and set(last.series[0].stamps).isdisjoint(block.series[0].stamps)):
            joined.append(block)
            continue
        last.notes += block.notes
        for series, more in zip(last.series, block.series, strict=True):
            series.stamps += more.stamps
            series.cells += more.cells
    return joined


def _side_by_side(lines: Sequence[Line], best: Axis, axes: list[Axis]) -> list[tuple[Axis, range]]:
    """Values belong to the nearest dates before them, where a sheet has several sets of dates."""

    def has_values(span: range, axis: Axis) -> bool:
        places = [i for i, stamp in enumerate(axis.dates.stamps) if stamp]
        return any(
            body.holds_numbers([lines[at][i] for i in places]) for at in span if at not in timelike
        )

    timelike = {at for axis in axes if axis.numeric == best.numeric for at in axis.lines}
    chosen: list[Axis] = []
    for axis in axes:
        dated = sum(map(bool, axis.dates.stamps))
        alike = axis.numeric == best.numeric and axis.periods > max(1, dated / 2)
        if axis is not best and (axis.last_resort or not alike):
            continue
        if not chosen or has_values(range(max(chosen[-1].lines), min(axis.lines)), chosen[-1]):
            chosen.append(axis)
        elif axis is best:
            chosen[-1] = axis
    if len(chosen) > 1 and not has_values(range(max(chosen[-1].lines), len(lines)), chosen[-1]):
        chosen.pop()
    if len(chosen) == 1:
        return [(best, range(len(lines)))]
    edges = [0, *(min(axis.lines) for axis in chosen[1:]), len(lines)]
    return [(axis, range(*edge)) for axis, edge in zip(chosen, pairwise(edges), strict=True)]


def _read_block(sheet: Sheet, lines: Sequence[Line], axis: Axis, span: range, noun: str) -> Block:
    others = [at for at in span if at not in axis.lines]
    places = body.dated_places(axis, [lines[at] for at in others])
    if not places:
        return Block()
    top = places[0]
    stamps = [stamp for i in places if (stamp := axis.dates.stamps[i])]
    cells = {at: [lines[at][i] for i in places] for at in others}
    sheet, legend = described.legend(sheet, top) if noun == "row" and top else (sheet, {})
    heads = list(zip(*sheet.rows[:top], strict=True)) if legend else lines
    headings = {at: [text_of(cell) for cell in heads[at][:top][-MOST_HEADINGS:]] for at in others}
    if top == 0 and noun == "column":  # The names may follow the values.
        headings = {
            at: [text_of(cell) for cell in lines[at][places[-1] + 1 :][:3]] for at in others
        }
    nearest = {at: vocabulary.fold(next(filter(None, headings[at][::-1]), "")) for at in others}
    flags = {at for at in others if any(map(_is_flag, headings[at]))} if noun == "row" else set()
    numeric = [at for at in others if body.holds_numbers(cells[at])]
    flags = {at for at in flags if at not in numeric or len(set(cells[at])) < 6}
    values = [
        at
        for at in numeric
        if not (
            at in flags or nearest[at] in _CALENDAR_HEADINGS or _counts_rows(cells[at], at, axis)
        )
    ] or numeric[-1:]
    if not values:
        return Block()
    parts_of_year = _parts_in_headings(stamps, {at: headings[at] for at in values})
    if len(set(stamps)) < 2 and not parts_of_year:
        return Block()
    if axis.dates.doubt:
        raise axis.dates.doubt
    if noun == "row":
        body.require_unsplit_numbers(sheet, lines, places)

    named = [at for at in values if vocabulary.VALUE_HEADING.fullmatch(nearest[at])]
    codes = [] if parts_of_year else [at for at in values if _may_be_code(cells[at], stamps)]
    codes = [at for at in codes if at not in (named or values[-1:])]
    stacked = described.sections_of_dates(lines, span, places)
    # Changes with one decimal repeat as codes do, so they are the last to be tried as keys.
    for tried in dict.fromkeys((tuple(at for at in codes if _is_whole(cells[at])), tuple(codes))):
        describing = [at for at in others if at not in flags and (at not in values or at in tried)]
        keys = [*_keys([cells[at] for at in describing]), stacked]
        groups = split_rows(stamps, keys)
        if all(len({stamps[i] for i in rows}) == len(rows) for rows in groups):
            break
    if named and len(groups) > 1:
        values = named
    elif named or len(groups) > 1:
        varying = [at for at in values if at in named or not constant_within(cells[at], groups)]
        values = varying or values[-1:]
    keys = [key for key in keys if any(key) and constant_within(key, groups)]

    block = Block(notes=list(axis.dates.notes), legend=legend)
    block.notes += body.check_undated(lines, axis, places, [lines[at] for at in values], noun)
    block.titles = described.titles(sheet, top if noun == "row" else min(axis.lines))
    labels = described.merged({at: headings[at] for at in values})
    if noun == "row":
        sections: dict[int, str] = {}
        block.context = described.context(sheet.rows[:top], set(others) - {0} | set(values))
    else:
        sections = described.sections_of_rows(headings, cells, max(axis.lines))
        block.context = described.context(sheet.rows[: max(axis.lines) + 1], set(places))
    if len(set(labels.values())) < len(labels) and len(set(map(sections.get, values))) > 1:
        labels = {at: (sections.get(at, ""), *labels[at]) for at in values}
    if parts_of_year:
        level, part_of = parts_of_year
        if ignored := [quoted(headings[at][level]) for at in values if at not in part_of]:
            block.notes.append(f"Left out as no month or quarter: {', '.join(ignored[:6])}.")
        level += len(labels[values[0]]) - len(headings[values[0]])
        labels = {at: (*labels[at][:level], *labels[at][level + 1 :]) for at in part_of}
        labels = _same_but_for_part(labels, part_of)
    for rows in groups:
        key = tuple(text_of(line[rows[0]]) for line in keys)
        melted: dict[tuple[str, ...], RawSeries] = {}
        for at, label in labels.items():
            own = [stamps[i] for i in rows]
            found = RawSeries(key + label, own, [cells[at][i] for i in rows], sections.get(at, ""))
            if parts_of_year and at in part_of:
                found.stamps = [part_of[at]._replace(year=stamp.year) for stamp in own]
                if label in melted:
                    melted[label].stamps += found.stamps
                    melted[label].cells += found.cells
                    continue
                melted[label] = found
            block.series.append(found)
    if parts_of_year or len(axis.lines) > 1 or axis.dates.split_years:
        for series in block.series:
            series.stamps = in_calendar_years(series.stamps, axis.dates.split_years)
    return block


def _is_flag(heading: str) -> bool:
    return len(heading) > 1 and bool(vocabulary.FLAG_HEADING.fullmatch(vocabulary.fold(heading)))


def _counts_rows(cells: Line, at: int, axis: Axis) -> bool:
    if at > min(axis.lines) or text_of(cells[0]) not in ("0", "1"):
        return False
    return all(text_of(cell) == str(n) for n, cell in enumerate(cells, int(text_of(cells[0]))))


def _may_be_code(cells: Line, stamps: list[Stamp]) -> bool:
    """Numbers can name series too, such as a country's 134 or a product's 01.1."""
    return len(set(stamps)) <= 0.7 * len(stamps) and len(set(cells)) <= len(cells) / 3


def _is_whole(cells: Line) -> bool:
    return not any(_DECIMALS.fullmatch(text_of(cell)) for cell in set(cells))


def _keys(lines: list[list[Cell]]) -> list[list[Cell]]:
    """A name that is written once holds for the empty cells below it."""

    def written_once(line: Line) -> bool:
        if line[0] == "" or "" not in line:
            return False
        repeats = sum(a == b != "" for a, b in pairwise(line))
        return repeats <= (len(line) - line.count("")) / 10

    once = [line for line in lines if written_once(line)]
    return [filled(line) if line in once else line for line in lines] + once


def _parts_in_headings(
    stamps: list[Stamp], headings: dict[int, list[str]]
) -> tuple[int, dict[int, Stamp]] | None:
    """Where rows are years: the row of headings that names months or quarters, and each one's."""
    if any(stamp.kind != "year" for stamp in stamps):
        return None
    for level, row in reversed(list(enumerate(zip(*headings.values(), strict=True)))):
        counted = [text.lstrip("0") for text in row if text.isdecimal()]
        if counted in ([str(n) for n in range(1, last + 1)] for last in (4, 12)):
            parts = [Stamp("numbered", NO_YEAR, int(t)) if t.isdecimal() else None for t in row]
        else:
            parts = [s if s and s.year == NO_YEAR else None for s in map(parse_stamp, row)]
        within = [stamp for stamp in parts if stamp and stamp.part]
        if len(set(within)) >= 3 and 2 * len(within) >= len(row):
            found = zip(headings, settle_numbered(parts), strict=True)
            return level, {at: stamp for at, stamp in found if stamp and stamp.part}
    return None


def _same_but_for_part(
    labels: dict[int, tuple[str, ...]], part_of: dict[int, Stamp]
) -> dict[int, tuple[str, ...]]:
    """If each month occurs once there is one series, whatever else stands above the months."""
    if len(set(part_of.values())) < len(part_of):
        return labels
    return dict.fromkeys(labels, next(iter(labels.values())))
