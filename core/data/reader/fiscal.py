"""Months listed under a year that does not begin in January."""

import calendar
from itertools import pairwise

from core.data.reader.stamps import Stamp
from core.errors import InputError


def in_calendar_years(stamps: list[Stamp], split_years: bool) -> list[Stamp]:
    """January of 2019/20 lies in 2020. That of a fiscal year named 2019 could lie in either."""
    first = _first_month(stamps)
    if first == 1:
        return stamps
    if not split_years:
        raise InputError(
            f"The years run from {calendar.month_name[first]}, so the calendar year of each month "
            "is unclear; write the years as 2019/20, or the dates as 2020-01.",
            "file",
        )
    return [s._replace(year=s.year + (s.kind == "month" and s.part < first)) for s in stamps]


def _first_month(stamps: list[Stamp]) -> int:
    """Of the longest year whose months, in the order written, pass from December to January."""
    years: dict[int, list[int]] = {}
    for stamp in stamps:
        if stamp.kind == "month":
            years.setdefault(stamp.year, []).append(stamp.part)
    for months in sorted(years.values(), key=len, reverse=True):
        for run in (months, months[::-1]):
            if len(run) <= 12 and {b - a for a, b in pairwise(run)} == {1, -11}:
                return run[0]
    return 1
