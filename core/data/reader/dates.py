"""What only a whole line of dates can settle: day or month first, the century, and the like."""

import datetime
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Literal

from core.data.reader.sheet import Line, text_of
from core.data.reader.stamps import NO_YEAR, YEARS, Kind, Stamp, dated, parse_stamp
from core.errors import InputError, quoted

DateOrder = Literal["day-first", "month-first"]
Stamps = list[Stamp | None]

_ORDERS: dict[str, Callable[[Stamp], Stamp | None]] = {
    "day-first": lambda s: dated(s.year, s.day, s.part),
    "month-first": lambda s: dated(s.year, s.part, s.day),
    "year-first": lambda s: dated(s.part, s.day, s.year),
}
_FRACTIONAL = re.compile(r"([12][0-9]{3})(?:[.,]([0-9]+))?")
SPLIT_YEAR = re.compile(r"(?:FY ?)?([12][0-9]{3})[-/–](?:[12][0-9])?([0-9]{2})")
_UTC_EVENING = re.compile(
    r"[12]\d{3}-\d\d-\d\d[T ](1\d|2[0-3]):(00|15|30)(:00(\.0+)?)? ?(Z|UTC|\+00:?00)"
)
_SERIAL = re.compile(r"[0-9]{3,5}(\.0+)?")
_SERIAL_ORIGIN = datetime.date(1899, 12, 30)


@dataclass
class Dates:
    stamps: Stamps
    notes: list[str] = field(default_factory=list)
    doubt: InputError | None = None
    """Raised only if this line turns out to be the time axis."""
    split_years: bool = False
    """Written as 2019/20."""


def read_dates(line: Line, order: DateOrder | None) -> Dates:
    dates = _split_years(line) or _fractional_years(line) or Dates(list(map(parse_stamp, line)))
    kinds = {stamp.kind for stamp in dates.stamps if stamp}
    if "day" in kinds:
        _settle_time_zone(dates, line)
    if "unordered" in kinds:
        _settle_order(dates, line, order)
    if "numbered" in kinds:
        dates.stamps = settle_numbered(dates.stamps)
    if any(stamp and NO_YEAR < stamp.year < 100 for stamp in dates.stamps):
        _settle_century(dates)
    return dates


def settle_numbered(stamps: Stamps) -> Stamps:
    """Periods numbered up to four, year after year, are quarters; up to two, half-years."""
    numbered = [s for s in stamps if s and s.kind == "numbered"]
    one_year = len({s.year for s in numbered}) == 1 and numbered[0].year != NO_YEAR
    highest = 12 if one_year else max((s.part for s in numbered), default=12)
    kind: Kind = "other" if highest == 2 else "quarter" if highest <= 4 else "month"
    return [Stamp(kind, s.year, s.part) if s and s.kind == "numbered" else s for s in stamps]


def _settle_time_zone(dates: Dates, line: Line) -> None:
    """East of Greenwich, a month that begins at midnight begins the evening before in UTC."""
    evenings = [
        (i, s) for i, m in enumerate(_matches(line, _UTC_EVENING)) if m and (s := dates.stamps[i])
    ]
    after = {i: datetime.date(*stamp[1:]) + datetime.timedelta(1) for i, stamp in evenings}
    if after and all(day.day == 1 for day in after.values()):
        for i, day in after.items():
            dates.stamps[i] = dated(day.year, day.month, 1)
        example = quoted(line[evenings[0][0]])
        dates.notes.append(f"Times such as {example} were read as the start of the next month.")


def _settle_order(dates: Dates, line: Line, order: DateOrder | None) -> None:
    open_ones = {s: i for i, s in enumerate(dates.stamps) if s and s.kind == "unordered"}
    example = quoted(line[next(iter(open_ones.values()))])
    readings = {name: [read(s) for s in open_ones] for name, read in _ORDERS.items()}
    failures = {name: reading.count(None) for name, reading in readings.items()}
    fitting = [name for name in _ORDERS if failures[name] == min(failures.values())]
    if order is not None:
        if failures[order] > min(failures.values()):
            wrong = line[list(open_ones.values())[readings[order].index(None)]]
            dates.doubt = InputError(
                f"{quoted(wrong)} is not a {order} date; choose the other date order.", "date_order"
            )
        fitting = [order]
    elif len(fitting) > 1:
        regular = [name for name in fitting if _same_day_each_month(readings[name])]
        fitting = regular or fitting
        if len(fitting) > 1 and "year-first" in fitting:
            fitting.remove("year-first")
        if len(fitting) > 1 and not regular:
            dates.doubt = InputError(
                f"Dates such as {example} may have the day or the month first; "
                "set the date order to day-first or month-first.",
                "date_order",
            )
        elif len(fitting) == 1:
            dates.notes.append(f"Dates such as {example} were read {fitting[0]}.")
    read = dict(zip(open_ones, readings[fitting[0]], strict=True))
    dates.stamps = [read.get(s, s) if s else None for s in dates.stamps]


def _same_day_each_month(reading: Stamps) -> bool:
    days = {min(stamp.day, 28) for stamp in reading if stamp}
    return len(days) == 1


def _settle_century(dates: Dates) -> None:
    """The newest year is at most ten years ahead; a series in order may then pass a century."""
    short = [(i, s) for i, s in enumerate(dates.stamps) if s and NO_YEAR < s.year < 100]
    latest = datetime.date.today().year + 10
    steps = [(b.year - a.year + 50) % 100 - 50 for (_, a), (_, b) in pairwise(short)]
    if all(0 <= step <= 10 for step in steps) or all(-10 <= step <= 0 for step in steps):
        years = [short[0][1].year]
        for step in steps:
            years.append(years[-1] + step)
        shift = (latest - max(years)) // 100 * 100
        years = [year + shift for year in years]
    else:
        years = [latest - (latest - stamp.year) % 100 for _, stamp in short]
    for (i, stamp), year in zip(short, years, strict=True):
        dates.stamps[i] = stamp._replace(year=year) if year in YEARS else None
    dates.notes.append(f"Years of two digits were read as {min(years)} to {max(years)}.")


def _matches(line: Line, pattern: re.Pattern[str]) -> list[re.Match[str] | None]:
    """Nothing, unless the middle of the line is written this way."""
    middle = len(line) // 2
    if not any(pattern.fullmatch(text_of(cell)) for cell in line[max(0, middle - 3) : middle + 4]):
        return []
    return [pattern.fullmatch(text_of(cell)) for cell in line]


def _split_years(line: Line) -> Dates | None:
    """2019/20, 2020/21."""
    matches = _matches(line, SPLIT_YEAR)
    found = [match for match in matches if match]
    if len(found) < 2 or any((int(m[1]) + 1) % 100 != int(m[2]) for m in found):
        return None
    note = f"Years such as {quoted(found[0][0])} are dated by the year in which they begin."
    years = [Stamp("year", int(m[1])) if m else None for m in matches]
    return Dates(years, [note], split_years=True)


def _fractional_years(line: Line) -> Dates | None:
    """2020.25 as a quarter, 2020.083 as a month, and 2020.1 after 2020.09 as October."""
    matches = _matches(line, _FRACTIONAL)
    fractions = {match[2] or "0" for match in matches if match}
    if len(fractions) < 2:
        return None
    shares = {digits: float(f"0.{digits}") for digits in fractions}
    kind: Literal["quarter", "month"] = "month"
    if "1" in fractions and fractions & {"09", "11"} and not fractions & {"2", "10"}:
        parts = {digits: round(100 * share) for digits, share in shares.items()}
    elif set(shares.values()) <= {0, 0.25, 0.5, 0.75}:
        kind, parts = "quarter", {digits: int(4 * share) + 1 for digits, share in shares.items()}
    elif max(shares.values()) > 0.4 and any(
        all(abs((12 * share - offset + 0.5) % 1 - 0.5) < 0.07 for share in shares.values())
        for offset in (0, 0.5)
    ):
        parts = {digits: int(12 * share + 0.1) + 1 for digits, share in shares.items()}
    else:
        return None
    if not all(1 <= part <= 12 for part in parts.values()):
        return None
    return Dates([Stamp(kind, int(m[1]), parts[m[2] or "0"]) if m else None for m in matches])


def serial_dates(line: Line) -> Dates | None:
    """A spreadsheet's day counts (43831), if they step by months, quarters or years."""
    matches = _matches(line, _SERIAL)
    counts = [int(float(match[0])) for match in matches if match]
    steps = [abs(b - a) for a, b in pairwise(counts)]
    regular = sum(28 <= step <= 31 or 89 <= step <= 92 or step in (365, 366) for step in steps)
    if len(steps) < 2 or regular < 0.8 * len(steps):
        return None
    days = [_SERIAL_ORIGIN + datetime.timedelta(int(float(m[0]))) if m else None for m in matches]
    stamps = [dated(day.year, day.month, day.day) if day else None for day in days]
    if not _same_day_each_month(stamps):
        return None
    return Dates(stamps, [f"Numbers such as {counts[0]} were read as a spreadsheet's dates."])
