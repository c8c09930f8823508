"""The cells of a workbook that show 2.5% and store 0.025. The xlsx parser reports no formats."""

import posixpath
import re
import zipfile
from xml.etree import ElementTree

_BUILT_IN = {"9", "10"}
_LITERAL = re.compile(r'"[^"]*"|[\\_*].')
_CELL = re.compile(rb"<(?:\w+:)?c\s([^<>]*)(?<!/)>")
_STYLE = re.compile(rb"""\bs=["']([0-9]+)""")
_ADDRESS = re.compile(rb"""\br=["']([A-Z]+)([0-9]+)""")
_LARGEST_INDEX = 2**23


def column_number(letters: bytes) -> int:
    return sum((code - 64) * 26**place for place, code in enumerate(letters.upper()[::-1]))


def shows_percent(number_format: str) -> bool:
    return "%" in _LITERAL.sub("", number_format)


def percent_cells(archive: zipfile.ZipFile) -> dict[str, list[tuple[int, int]]]:
    """Rows and columns, counted from zero, by the name of the sheet."""
    styles = _percent_styles(_parsed(archive, "xl/styles.xml"))
    found: dict[str, list[tuple[int, int]]] = {}
    for part, name in _sheet_names(archive).items() if styles else ():
        places = found[name] = []
        for cell in _CELL.finditer(archive.read(part)):
            style = _STYLE.search(cell[1])
            if style and int(style[1]) in styles and (address := _ADDRESS.search(cell[1])):
                places.append((int(address[2]) - 1, column_number(address[1]) - 1))
    return found


def _percent_styles(styles: ElementTree.Element) -> set[int]:
    formats = _BUILT_IN | {
        own.get("numFmtId")
        for own in styles.iterfind("{*}numFmts/{*}numFmt")
        if shows_percent(own.get("formatCode", ""))
    }
    used = styles.iterfind("{*}cellXfs/{*}xf")
    return {n for n, style in enumerate(used) if style.get("numFmtId") in formats}


def _sheet_names(archive: zipfile.ZipFile) -> dict[str, str]:
    """By the part that holds each sheet."""
    targets = {
        link.get("Id"): posixpath.join("/xl", link.get("Target", "")).lstrip("/")
        for link in _parsed(archive, "xl/_rels/workbook.xml.rels")
    }
    parts = set(archive.namelist())
    return {
        targets[value]: sheet.get("name", "")
        for sheet in _parsed(archive, "xl/workbook.xml").iterfind("{*}sheets/{*}sheet")
        for key, value in sheet.items()
        if key.endswith("}id") and targets.get(value) in parts
    }


def _parsed(archive: zipfile.ZipFile, part: str) -> ElementTree.Element:
    """Empty if the part is absent, malformed or huge: the values can be read without it."""
    try:
        if archive.getinfo(part).file_size <= _LARGEST_INDEX:
            return ElementTree.fromstring(archive.read(part))
    except (KeyError, ElementTree.ParseError):
        pass
    return ElementTree.Element("none")
