"""Numbers as people write them: decimal marks, grouped digits, flags and missing values."""

import math
import re
from collections.abc import Iterable
from typing import Literal

from core.data.reader.sheet import Cell
from core.errors import InputError, quoted

DecimalMark = Literal[".", ","]

_FLAG = r"(?:\([\w ,.]{1,15}\)|\[[\w ,.]{1,15}\]|[*†‡¹²³⁰⁴-⁹⁽⁾ᵖʳᵉ]+)"
_NUMBER = re.compile(
    rf"""(?:{_FLAG}\s*|[pre]\s+|=?["'])?
    (?P<sign>[-+−–‐‑▲△(]?)\s?[$€£]?\s?
    (?P<digits>[0-9]{{1,3}}(?:[\s'’][0-9]{{3}})+(?:[.,][0-9]+)?|[.,]?[0-9]+(?:[.,][0-9]+)*)\.?
    (?P<exponent>[eE][-+]?[0-9]+)?
    (?P<close>[-)]?)\s?[%€]?
    (?:\s*{_FLAG}|\s+[A-Za-z]{{1,3}}|[bdefprsuEPR]{{1,2}}|\s[0-9]\)|")?""",
    re.VERBOSE,
)
_GROUPED = {
    ".": re.compile(r"([1-9][0-9]{0,2}(,[0-9]{2,3})*,[0-9]{3}|[0-9]*)(\.[0-9]+)?"),
    ",": re.compile(r"([1-9][0-9]{0,2}(\.[0-9]{3})+|[0-9]*)(,[0-9]+)?"),
}
_JOINED_FOOTNOTE = re.compile(r"^([^(]*[.,][0-9]+)[1-9]\)$")
"""104,851) is 104,85 with a raised 1) that has lost its formatting."""
_SPACING = re.compile(r"[\s'’]")
_FULL_WIDTH = {code + 0xFEE0: code for code in range(0x21, 0x7F)}
_LONGEST = 60
_ERROR_CODES = ("#DIV/0!", "#DIV/0")
_SENTINELS = (-999, -9999, -99999, -99.99, -999.9, -999.99)


def _match(cell: str) -> re.Match[str] | None:
    if not cell.isascii():
        cell = cell.translate(_FULL_WIDTH)
    if cell.endswith(")"):
        cell = _JOINED_FOOTNOTE.sub(r"\1", cell[: _LONGEST + 1])
    match = _NUMBER.fullmatch(cell) if len(cell) <= _LONGEST else None
    return match if match and (match["sign"] == "(") == (match["close"] == ")") else None


def is_number(cell: Cell) -> bool:
    if not isinstance(cell, str) or cell.replace(".", "", 1).isdecimal():
        return True
    return (match := _match(cell)) is not None and bool(_marks_that_fit(match["digits"]))


def is_missing(cell: Cell) -> bool:
    """Publishers' markers ('.', ':', 'N/E', 'x', ': c') share one trait: they have no digit."""
    if not isinstance(cell, str):
        return False
    return cell in _ERROR_CODES or not any(map(str.isdigit, cell))


def parse_number(cell: Cell, mark: DecimalMark) -> float | None:
    """NaN for a missing value, and None for what is neither that nor a number."""
    if not isinstance(cell, str):
        return math.nan if cell in _SENTINELS else cell
    if cell.replace(mark, "", 1).isdecimal():
        return float(cell.replace(",", "."))
    match = _match(cell)
    if match is None:
        if cell.lstrip("+-").lower() in ("inf", "infinity", "∞"):
            return None
        return math.nan if is_missing(cell) else None
    digits = _SPACING.sub("", match["digits"])
    if not _GROUPED[mark].fullmatch(digits):
        return None
    plain = digits.replace("," if mark == "." else ".", "").replace(",", ".")
    value = float(plain + (match["exponent"] or ""))
    if match["sign"] not in ("", "+") or match["close"]:
        value = -value
    return math.nan if value in _SENTINELS else value


def _marks_that_fit(digits: str) -> list[DecimalMark]:
    digits = _SPACING.sub("", digits)
    marks: tuple[DecimalMark, ...] = (".", ",")
    return [mark for mark in marks if _GROUPED[mark].fullmatch(digits)]


def decimal_mark(cells: Iterable[Cell], separator: str) -> tuple[DecimalMark, tuple[str, ...]]:
    """The mark that the values call for, and a note where '1,234' left a choice."""
    votes: dict[DecimalMark, int] = {".": 0, ",": 0}
    doubtful: list[str] = []
    whole: list[float] = []
    for cell in cells:
        if not (isinstance(cell, str) and (match := _match(cell))):
            continue
        digits = match["digits"]
        marks = _marks_that_fit(digits)
        if len(marks) == 1:
            votes[marks[0]] += 1
            if votes[marks[0]] >= 20:
                break
        elif marks and ("." in digits or "," in digits):
            doubtful.append(digits)
        elif marks:
            whole.append(float(_SPACING.sub("", digits)))
    if any(votes.values()) or not doubtful:
        return max(votes, key=votes.__getitem__), ()
    return _doubtful_mark(doubtful, whole, separator)


def _doubtful_mark(
    doubtful: list[str], whole: list[float], separator: str
) -> tuple[DecimalMark, tuple[str, ...]]:
    """Every mark is followed by three digits, so it may separate decimals or thousands."""
    example = doubtful[0]
    # 998 beside 1,002 is a series that passes one thousand.
    smallest = min(float(_SPACING.sub("", digits).replace(",", ".")) for digits in doubtful)
    passes_a_thousand = bool(whole) and 100 * smallest < max(whole) < 1000
    as_decimal = f"Numbers such as {quoted(example)} were read as decimals, not as thousands."
    if "." in example:
        if separator == ",":
            return ".", (as_decimal,) if passes_a_thousand else ()
        if not passes_a_thousand:
            return ".", (as_decimal,)
    elif separator == ";" and not passes_a_thousand:
        return ",", (as_decimal,)
    elif separator == "," and passes_a_thousand:
        return ".", (f"The comma in numbers such as {quoted(example)} separates thousands.",)
    raise InputError(
        f"The mark in {quoted(example)} may separate decimals or thousands; "
        "say whether the decimal mark is a point or a comma.",
        "decimal",
    )
