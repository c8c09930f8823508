"""Dates that can be read, but are not the ones that were meant."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import pandas as pd

from core.data.reader.stamps import Stamp
from core.errors import InputError, quoted


def misplaced_date(label: str, index: pd.PeriodIndex) -> InputError | None:
    """2002-03 between 2020-02 and 2020-04, in a series that lacks 2020-03."""
    if len(index) < 5:
        return None
    at = index.asi8
    step = int(np.median(np.diff(at)))
    due = at[:-2] + step
    wrong = np.flatnonzero((at[2:] == due + step) & ~np.isin(due, at))
    if not len(wrong):
        return None
    before, stray, after = index[wrong[0] : wrong[0] + 3]
    return InputError(
        f"{quoted(label)} has the date {stray} between {before} and {after}; correct that date.",
        "file",
    )


def months_taken_for_days(label: str, days: Sequence[Stamp]) -> InputError | None:
    """Spreadsheets make 01/02/2019 the 2nd of January, and Feb-19 the 19th of February."""
    swapped = len({s.year for s in days}) > 1 and all(s.part == 1 and s.day <= 12 for s in days)
    monthly = sum(a.day == b.day and abs(a.part - b.part) == 1 for a, b in pairwise(days))
    if not (swapped or monthly > 0.8 * len(days)):
        return None
    examples = " and ".join(f"{s.year}-{s.part:02}-{s.day:02}" for s in days[:2])
    return InputError(
        f"{quoted(label)} has dates such as {examples}, as if a spreadsheet had taken "
        f"{'months' if swapped else 'years'} for days; use the original file, or write dates as "
        "2024-01.",
        "file",
    )
