"""What one cell says about time."""

import calendar
import functools
import re
from typing import Literal, NamedTuple

from core.data.reader import vocabulary
from core.data.reader.sheet import Cell, text_of

Kind = Literal["day", "month", "quarter", "year", "other", "numbered", "unordered"]

NO_YEAR = -1
YEARS = range(1200, 2201)


class Stamp(NamedTuple):
    """A period, or a piece of one, such as 'March'.

    'other' is a span that is left out, such as a half-year. Two kinds wait for the rest of their
    column: 'numbered' is a month or a quarter (2020:3), and 'unordered' holds the three numbers
    of 01/02/2020 as part, day and year. So does a year below 100.
    """

    kind: Kind
    year: int = NO_YEAR
    part: int = 0
    day: int = 0


_ISO = re.compile(r"([12][0-9]{3})-([01][0-9])-([0-3][0-9])")
_ASIDES = re.compile(
    r"[T ]\s*\d{1,2}:\d\d(:\d\d([.,]\d+)?)?\s*([AaPp][Mm])?\s*(Z|UTC|[-+]\d\d:?\d\d)?$"
    r"|(?<=.)(\([^()]*\)|\[[^\[\]]*\])|[¹²³⁰⁴-⁹]|(\s|(?<=\d{4})|(?<=[^\W\d]))\d\)$|(?<=\d{4})[.,]0+$"
)
_TOKEN = re.compile(r"[0-9]+|[年月日期년월]|[^\W\d_年月日期년월]+")
_NOT_IN_DATES = re.compile(r"[%$€£<>+;|\t]|\w=|^[-−]")
_SYMBOLS = (
    ("M", vocabulary.MONTH_WORDS),
    ("Q", vocabulary.QUARTER_WORDS),
    ("H", vocabulary.HALF_WORDS),
    ("A", vocabulary.YEAR_WORDS),
)


@functools.lru_cache(maxsize=2**14)
def _parse(text: str) -> Stamp | None:
    if iso := _ISO.fullmatch(text):
        return dated(int(iso[1]), int(iso[2]), int(iso[3]))
    text = vocabulary.fold(_ASIDES.sub("", text))
    if _NOT_IN_DATES.search(text):
        return None
    tokens = _TOKEN.findall(text)
    if len(tokens) == 2 and tokens[0] == "m" and len(tokens[1]) == 6:  # M202001
        del tokens[0]
    if len(tokens) == 1 and tokens[0].isdecimal() and len(tokens[0]) > 4:
        return _packed(tokens[0])
    shape, numbers = "", []
    for token in tokens:
        if token in vocabulary.FILLERS:
            continue
        symbol, number = _symbol(token)
        if not symbol:
            return None
        shape += symbol
        if number is not None:
            numbers.append(number)
    if shape in ("nn", "n"):
        return None
    if shape == "nQn" and re.match(r"\d\d", text):  # 01Q3, as opposed to 1Q03
        return _within_year("Qn", numbers[1:], numbers[0])
    return _assemble(re.sub("A+", "A", shape), numbers)


def parse_stamp(cell: Cell) -> Stamp | None:
    text = cell if isinstance(cell, str) else text_of(cell)
    return _parse(text) if 0 < len(text) <= 50 else None


def _symbol(token: str) -> tuple[str, int | None]:
    """Y: a year, n: a small number, R: a Roman numeral, N: a month's name; M, Q, H, A: words."""
    if token.isdecimal():
        if len(token) == 4 and int(token) in YEARS:
            return "Y", int(token)
        return ("n", int(token)) if len(token) <= 2 else ("", None)
    for symbol, table in (("R", vocabulary.ROMAN), ("n", vocabulary.ORDINALS)):
        if token in table:
            return symbol, table[token]
    for symbol, spellings in _SYMBOLS:
        if token in spellings:
            return symbol, None
    return ("N", vocabulary.MONTHS[token]) if token in vocabulary.MONTHS else ("", None)


def _assemble(shape: str, numbers: list[int]) -> Stamp | None:
    if shape in ("nnY", "nnn"):
        first, second, last = numbers
        return Stamp("unordered", last, first, second) if 0 < second <= 31 else None
    if shape in ("Ynn", "YNn", "YnMn"):
        return dated(*numbers)
    if shape in ("nNY", "nNn", "nRY"):
        return dated(*reversed(numbers))
    if shape in ("NnY", "Nnn"):
        return dated(numbers[2], numbers[0], numbers[1])
    if shape == "NYn":  # The last number points to a footnote.
        shape, numbers = "NY", numbers[:2]
    year = NO_YEAR
    if shape.count("Y") == 1:
        year = numbers.pop(re.sub("[MQHA]", "", shape).index("Y"))
        shape = shape.replace("Y", "")
    elif shape in ("nN", "nMn"):
        year, shape = numbers.pop(0), shape[1:]
    elif shape in ("Nn", "Qnn", "nQn"):
        year, shape = numbers.pop(), shape[:-1]
    return _within_year(shape, numbers, year)


def _within_year(shape: str, numbers: list[int], year: int) -> Stamp | None:
    shape = shape.replace("R", "n")
    part = numbers[0] if numbers else 0
    if shape in ("A", "An") or (not shape and year != NO_YEAR):
        return Stamp("year", year)
    if shape in ("N", "Mn", "nM", "n"):
        if part == 13 and shape == "Mn":  # The annual average, at the BLS.
            return Stamp("year", year)
        kind: Kind = "numbered" if shape == "n" else "month"
        return Stamp(kind, year, part) if 1 <= part <= 12 else None
    if shape in ("Qn", "nQ"):
        if part == 5:
            return Stamp("year", year)
        return Stamp("quarter", year, part) if 1 <= part <= 4 else None
    if shape in ("NQ", "QN") and part % 3 == 0:
        return Stamp("quarter", year, part // 3)
    if shape in ("NN", "nnM"):
        is_quarter = part % 3 == 1 and numbers[1] == part + 2
        return Stamp("quarter", year, numbers[1] // 3) if is_quarter else Stamp("other", year)
    return Stamp("other", year) if shape in ("Hn", "nH") else None


def _packed(digits: str) -> Stamp | None:
    """20201, 202001, 20200131, and the Japanese time code 2020000101."""
    year, rest = int(digits[:4]), digits[4:]
    if year not in YEARS:
        return None
    if len(rest) == 1 and rest in "1234":
        return Stamp("quarter", year, int(rest))
    if len(rest) == 2:
        return _within_year("n", [int(rest)], year)
    if len(rest) == 4:
        return dated(year, int(rest[:2]), int(rest[2:]))
    if len(rest) != 6 or rest[:2] not in ("00", "10"):
        return None
    first, last = int(rest[2:4]), int(rest[4:])
    if rest[0] == "1":
        return Stamp("other", year)
    if first == last:
        return _within_year("N" if first else "A", [first], year)
    return _within_year("NN", [first, last], year)


def dated(year: int, month: int, day: int) -> Stamp | None:
    if not (1 <= month <= 12 and day >= 1 and (year < 100 or year in YEARS)):
        return None
    if day > 28 and day > calendar.monthrange(year, month)[1]:
        return None
    return Stamp("day", year, month, day)
