"""Delimited text: its encoding and its separator."""

import codecs
import csv
import io
import re
from collections.abc import Iterable, Iterator

from core.data.reader import limits, ragged, sparse
from core.data.reader.code_pages import code_page
from core.data.reader.numbers import is_number
from core.data.reader.sheet import Sheet, spread
from core.data.reader.stamps import parse_stamp
from core.errors import InputError, quoted

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAMPLE = 2**16
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19]")
_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\x1a\x00]")
_HTML = re.compile(
    r"<(!doctype html|html|head|body|meta|script|div|h1|tr|p|br)[\s/>]", re.IGNORECASE
)
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*\n', re.IGNORECASE)
_WIDE_SPACE, _SPACE = "  ", " "


def read_text(data: bytes, encoding: str | None) -> Sheet:
    text, notes = _decode(data, encoding)
    _require_table_text(text[:_SAMPLE].rstrip("\x00"))
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    limits.require_shape(text.count("\n"), 1)
    text = _INVISIBLE.sub("", text)
    if declared := _DECLARED.match(text):
        separator, text = declared[1], text[declared.end() - 1 :]
    else:
        separator = _separator(text)
    try:
        rows = _within_limits(_records(text, separator))
    except csv.Error:
        # A stray quotation mark must not swallow the lines after it.
        rows = _within_limits(_split(line, separator) for line in text.split("\n"))
    if separator in (_WIDE_SPACE, _SPACE):
        rows = ragged.under_their_columns(text.split("\n"), rows)
    if ragged.lacks_first_heading(rows, separator):
        next(filter(any, rows)).insert(0, "")
        notes += ("There is one heading too few, so the first column was taken to have none.",)
    return Sheet("", sparse.rectangle(rows), separator, notes)


def _decode(data: bytes, encoding: str | None) -> tuple[str, tuple[str, ...]]:
    if encoding is not None:
        try:
            return data.decode(encoding), ()
        except (LookupError, ValueError):
            raise InputError(
                f"The file cannot be read as {quoted(encoding)}; "
                "give another encoding, such as utf-8 or cp1252.",
                "encoding",
            ) from None
    for mark, marked in _MARKS:
        if data.startswith(mark):
            return data.decode(marked, "replace"), ()
    even, odd = data[0:2000:2], data[1:2000:2]
    for high, low, unmarked in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > len(high) / 2 and low.count(0) < len(low) / 10:
            return data.decode(unmarked, "replace"), ()
    try:
        return data.decode(), ()
    except UnicodeDecodeError as error:
        _require_table_text(data[:_SAMPLE].decode("latin-1"))
        text = data.decode(errors="replace")
        accented = len(text) - len(text.encode("ascii", "ignore"))
        if accented > 3 * text.count("\ufffd"):
            return text, ("A few bytes are not UTF-8, unlike the rest, and are shown as \ufffd.",)
        page = code_page(data[max(0, error.start - 200) :][:_SAMPLE])
    note = f"The text was read as {page}; if letters look wrong, give its encoding."
    return data.decode(page, "replace"), (note,)


def _require_table_text(sample: str) -> None:
    start = sample.lstrip("\ufeff \t\r\n")[:200].lower()
    if not start:
        raise InputError("The file is empty; choose one with dates and values.", "file")
    if start.startswith("%pdf") or len(_CONTROL.findall(sample)) > len(sample) / 100:
        problem = "neither text nor a workbook"
    elif start.startswith(("<", "mime-version", "http/")) and _HTML.search(sample):
        raise InputError(
            "The file is a web page (HTML), not data; if it shows a table, paste its cells or save "
            "them as CSV, and otherwise download the data again.",
            "file",
        )
    elif re.match(r"<\?xml|<[\w:]+\s+xmlns", start):
        problem = "XML, not a table"
    elif re.match(r'\[?\s*\{\s*"', start):
        problem = "JSON, not a table"
    else:
        return
    raise InputError(f"The file is {problem}; save it as CSV or xlsx.", "file")


def _separator(text: str) -> str:
    """The one that leaves the most text in cells that are numbers or dates."""
    lines = [line[:2000] for line in spread(text.split("\n"), 30)]

    def understood(separator: str) -> int:
        rows = [_split(line, separator) for line in lines if separator in line]
        cells = [cell.strip() for row in rows if len(row) > 1 for cell in row[:30]]
        return sum(len(cell.strip('"')) for cell in cells if is_number(cell) or parse_stamp(cell))

    sample = "\n".join(lines)
    present = [mark for mark in ("\t", ";", ",", "|", _WIDE_SPACE, _SPACE) if mark in sample]
    if len(present) < 2:
        return present[0] if present else ","
    # Spaces also occur inside cells, so they must do clearly better than a real separator.
    handicap = {_WIDE_SPACE: 0.7, _SPACE: 0.5}
    return max(present, key=lambda mark: understood(mark) * handicap.get(mark, 1))


def _split(line: str, separator: str) -> list[str]:
    if separator == _WIDE_SPACE:
        return re.split(" {2,}", line.strip(), maxsplit=limits.MAX_COLUMNS)
    if separator == _SPACE:
        line = line.strip()
    try:
        return next(_reader([line], separator), [])
    except csv.Error:
        return [cell.strip('"') for cell in line.split(separator, limits.MAX_COLUMNS)]


def _reader(lines: Iterable[str], separator: str) -> Iterator[list[str]]:
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)


def _records(text: str, separator: str) -> Iterator[list[str]]:
    if separator in (_WIDE_SPACE, _SPACE):
        return (_split(line, separator) for line in text.split("\n"))
    if len(text) > 20 * limits.MAX_COLUMNS:
        # Counted first, so that one endless line is not built as a list.
        longest = max(text.split("\n"), key=len)
        limits.require_shape(1, longest.count(separator) // 2)
    return _reader(io.StringIO(text), separator)


def _within_limits(records: Iterable[list[str]]) -> list[list[str]]:
    rows: list[list[str]] = []
    width = 0
    for record in records:
        rows.append(list(map(str.strip, record)))
        if len(record) > width or len(rows) % 1000 == 0:
            width = max(width, len(record))
            limits.require_shape(len(rows), width)
    limits.require_shape(len(rows), width)
    return rows
