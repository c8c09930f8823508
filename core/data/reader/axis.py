"""Finding the lines of a sheet that say when each value was observed.

Here and in `layout` a line is a column and time runs down it. A table with time across the top
is read by passing its rows instead.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from core.data.reader import vocabulary
from core.data.reader.dates import (
    SPLIT_YEAR,
    DateOrder,
    Dates,
    Stamps,
    read_dates,
    serial_dates,
    settle_numbered,
)
from core.data.reader.numbers import is_missing, is_number
from core.data.reader.sheet import Line, spread, text_of
from core.data.reader.stamps import NO_YEAR, Stamp, dated, parse_stamp
from core.errors import quoted

_NEAR = 8
"""How far from the years their months are looked for."""
_MOST_LINES = 300
_MARGIN = 30
_NUMERIC_DATE = re.compile(
    r"[12][0-9]{3}([.,][0-9]+|[0-9]{1,6})? ?[^0-9]*|[0-9]{5}(\.0+)?|[01]?[0-9]\.[12][0-9]{3}"
)


@dataclass
class Axis:
    lines: tuple[int, ...]
    """The line of dates, or those of the years, the months and the days."""
    dates: Dates
    periods: int
    """How many different ones it names."""
    numeric: bool
    """Written as bare numbers, which values could resemble."""
    last_resort: bool
    """It may hold the dates of releases, or be the lone year of a title."""

    @property
    def merit(self) -> tuple[bool, float, int]:
        return not self.last_resort, self.periods * (0.5 if self.numeric else 1), -min(self.lines)


def find_axes(lines: Sequence[Line], order: DateOrder | None) -> list[Axis]:
    """Every line that could be a time axis, from left to right."""
    axes = []
    for at, line in enumerate(lines[:_MOST_LINES]):
        entries = [cell for cell in line if cell != ""]
        sample = spread(entries, 15)
        numbers = list(filter(is_number, sample))
        if not _is_worth_reading(sample, numbers):
            continue
        numeric = 2 * len(numbers) > sum(not is_missing(cell) for cell in sample)
        line = _without_stray_dates(
            line, lines[max(0, at - _MARGIN) : at], lines[at + 1 : at + _MARGIN]
        )
        dates = (numeric and serial_dates(line)) or read_dates(line, order)
        if axis := _axis(lines, at, dates, numeric):
            axes.append(axis)
    return axes


def _is_worth_reading(sample: Line, numbers: Line) -> bool:
    """Most lines hold values, with at most one date at their head."""
    datelike = sum(bool(_NUMERIC_DATE.fullmatch(text_of(cell)[:20])) for cell in numbers)
    if len(numbers) - datelike > max(2, len(sample) / 2):
        return False
    stamps = [parse_stamp(cell) for cell in sample if cell not in numbers]
    datelike += sum(bool(SPLIT_YEAR.fullmatch(text_of(cell)[:20])) for cell in sample)
    return bool(datelike) or (
        any(stamps) and (sum(map(bool, stamps)) > 1 or any(s and s.kind == "year" for s in stamps))
    )


def _without_stray_dates(line: Line, before: Sequence[Line], after: Sequence[Line]) -> Line:
    """A date on its own among titles or footnotes, such as that of the release, is blanked."""
    cells = list(line)
    for places, step in ((range(len(line))[:_MARGIN], 1), (range(len(line))[::-1][:_MARGIN], -1)):
        for i in places:
            stamp = parse_stamp(line[i])
            if not stamp or stamp.year == NO_YEAR:
                continue
            inner = parse_stamp(line[i + step]) if 0 <= i + step < len(line) else None
            if stamp.kind == "year" or (inner and inner.year != NO_YEAR):
                break
            if any(is_number(other[i]) for other in (*after, *before)):
                break
            cells[i] = ""
    return cells


def _axis(lines: Sequence[Line], at: int, dates: Dates, numeric: bool) -> Axis | None:
    line = lines[at]
    places = [i for i, stamp in enumerate(dates.stamps) if stamp and stamp.year != NO_YEAR]
    if not places:
        return None
    heading = _heading(line, places[0])
    if heading in ("series start", "series end"):  # A table of contents.
        return None
    if numeric and not _runs_like_time(line, dates.stamps):
        return None
    if len(places) == 1 and _is_among_years(lines, at, places[0]):
        return None
    used: tuple[int, ...] = (at,)
    years = sum(stamp is not None and stamp.kind == "year" for stamp in dates.stamps)
    if 2 * years > len(places) and (found := _parts_beside(lines, at, places)):
        beside, parts = found
        used, numeric = (at, beside), False
        dates.stamps = _joined(dates.stamps, parts, line, lines[beside])
        used += _add_days(lines, used, dates.stamps, places[0])
    elif any(stamp and stamp.year == NO_YEAR and stamp.part for stamp in dates.stamps):
        # A year, then its months below it.
        parts = [s if s and s.year == NO_YEAR else None for s in dates.stamps]
        dates.stamps = _joined(dates.stamps, parts, [""] * len(line), [""] * len(line))
    else:
        dates.stamps = [s if s and s.year != NO_YEAR else None for s in dates.stamps]
    periods = len({stamp for stamp in dates.stamps if stamp and stamp.kind != "other"})
    other_dates = len(heading) < 30 and bool(vocabulary.OTHER_DATE_HEADING.search(heading))
    if other_dates and (above := text_of(line[places[0] - 1])):
        dates.notes.append(
            f"The values are dated by {quoted(above)}, which may be later than the periods that "
            "they describe."
        )
    last_resort = len(places) == 1 or other_dates
    numeric = numeric and not vocabulary.TIME_HEADING.search(heading)
    return Axis(used, dates, periods, numeric, last_resort) if periods else None


def _is_among_years(lines: Sequence[Line], at: int, place: int) -> bool:
    """Then the year heads this line, and time runs the other way."""
    beside = (parse_stamp(line[place]) for line in lines[max(0, at - 1) : at + 2])
    return sum(bool(s and s.kind == "year" and s.year != NO_YEAR) for s in beside) > 1


def _heading(line: Line, first: int) -> str:
    return next((vocabulary.fold(text_of(cell)) for cell in line[:first][::-1] if cell != ""), "")


def _runs_like_time(line: Line, stamps: Stamps) -> bool:
    """Values near 2000 can pass for years one at a time, but they do not count up like years."""
    years = [stamp.year for stamp in stamps if stamp and stamp.year != NO_YEAR]
    strangers = sum(
        s is None and c != "" and is_number(c) for c, s in zip(line, stamps, strict=True)
    )
    if strangers > 1 + len(years) / 10:
        return False
    steps = [abs(b - a) for a, b in pairwise(years)]
    distinct = set(years)
    dense = len(distinct) > max(4, 0.9 * (max(years) - min(years)))
    return dense or sum(step <= 1 for step in steps) >= 0.6 * len(steps)


def _parts_beside(lines: Sequence[Line], at: int, places: list[int]) -> tuple[int, Stamps] | None:
    """The nearest line that holds the months or quarters of the years in line `at`."""
    first = places[0]
    nearby = range(max(0, at - _NEAR), min(len(lines), at + _NEAR + 1))
    for beside in sorted(nearby, key=lambda other: (abs(other - at), other < at))[1:]:
        line = lines[beside]
        entries = spread([cell for cell in line[first : places[-1] + 13] if cell != ""], 24)
        named = [_named_part(text_of(cell)) for cell in entries]
        if len({s for s in named if s and s.part}) > 1 and 2 * named.count(None) < len(named):
            return beside, settle_numbered([_named_part(text_of(cell)) for cell in line])
        counted = [_count(text_of(cell), 13) for cell in entries]
        if len(set(counted)) > 1 and counted.count(0) <= len(counted) / 5:
            parts = _counted_parts(lines[at], line, first, abs(beside - at) == 1)
            if parts:
                return beside, parts
    return None


def _named_part(text: str) -> Stamp | None:
    stamp = parse_stamp(text)
    if stamp and stamp.kind == "month" and stamp.year == stamp.part:  # '01 January'
        return Stamp("month", NO_YEAR, stamp.part)
    return stamp if stamp and stamp.year == NO_YEAR else None


def _count(text: str, most: int) -> int:
    text = text.removesuffix(".0")
    return int(text) if len(text) <= 2 and text.isdecimal() and int(text) <= most else 0


def _counted_parts(years: Line, line: Line, first: int, adjacent: bool) -> Stamps | None:
    counts = [_count(text_of(cell), 13) for cell in line]
    heading = set(vocabulary.words_of(_heading(line, first)))
    if heading & vocabulary.MONTH_WORDS:
        return [
            Stamp("year") if n == 13 else Stamp("month", NO_YEAR, n) if n else None for n in counts
        ]
    if not heading & vocabulary.QUARTER_WORDS:
        places = [i for i in range(first, len(line)) if counts[i]]
        steps = [abs(counts[b] - counts[a]) for a, b in pairwise(places)]
        years_repeat = len({years[i] for i in places}) <= len(places) / 2
        if not (adjacent and years_repeat and 2 * steps.count(1) > len(steps)):
            return None
    return settle_numbered(
        [Stamp("year") if n == 13 else Stamp("numbered", NO_YEAR, n) if n else None for n in counts]
    )


def _joined(years: Stamps, parts: Stamps, year_cells: Line, part_cells: Line) -> Stamps:
    """A year that is written once holds until the next, or until the months pass New Year."""
    numbers = [part.part for part in parts if part and part.part]
    steps = [b - a for a, b in pairwise(numbers)]
    direction = 1 if steps.count(1) >= steps.count(-1) else -1

    def passes_new_year(before: Stamp | None, after: Stamp | None) -> bool:
        if not (before and after and before.kind == after.kind):
            return False
        return before.part - after.part == direction * (11 if after.kind == "month" else 3)

    first = next(i for i, own in enumerate(years) if own and own.year != NO_YEAR)
    written = [own.year if own else NO_YEAR for own in years]
    # Newest first, the year may stand beside January, below the rest of its months.
    while first and (a := parts[first - 1]) and (b := parts[first]):
        if b.part - a.part != direction and not passes_new_year(a, b):
            break
        written[first - 1] = written[first] - direction * passes_new_year(a, b)
        first -= 1

    joined: Stamps = []
    year = NO_YEAR
    for i, (own, part, cell) in enumerate(zip(years, parts, part_cells, strict=True)):
        if written[i] != NO_YEAR:
            year = written[i]
        elif part and year_cells[i] != "":
            year = NO_YEAR
        elif i and written[i - 1] != NO_YEAR and passes_new_year(parts[i - 1], part):
            year += direction
        if part and year != NO_YEAR:
            joined.append(Stamp(part.kind, year, part.part))
        else:
            joined.append(own if cell == "" and written[i] != NO_YEAR else None)
    return joined


def _add_days(
    lines: Sequence[Line], used: tuple[int, ...], stamps: Stamps, first: int
) -> tuple[int, ...]:
    for at in (min(used) - 1, max(used) + 1):
        if 0 <= at < len(lines) and _heading(lines[at], first) in vocabulary.DAY_WORDS:
            for i, stamp in enumerate(stamps):
                if stamp and stamp.kind == "month":
                    stamps[i] = dated(stamp.year, stamp.part, _count(text_of(lines[at][i]), 31))
            return (at,)
    return ()
