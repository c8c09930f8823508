"""A run as an Excel workbook: what it is, its findings, each chart and table, and its data."""

import io
import math
import re
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

import xlsxwriter

from dashboard.export.cells import Cell, Rows, frame_rows, rows_of
from dashboard.export.run import Run, made_by
from dashboard.framework.blocks import Block, Chart, Headline, Table, Text

_LONGEST_SHEET_NAME = 31


def as_workbook(run: Run) -> bytes:
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as workbook:
        book = _Book(workbook)
        about = book.sheet("About", [f"{run.page.title}: {made_by()}", run.link, *run.left_out])
        contents: list[Sequence[Cell]] = [("Sheet", "Holds")]
        if findings := [row for block in run.blocks.values() for row in _findings(block)]:
            sheet = book.sheet("Findings", ["Findings"])
            sheet.add(findings, header=False)
            contents.append((sheet.name, "The page's headlines and notes"))
        for slot, block in run.blocks.items():
            if isinstance(block, Chart | Table):
                note = block.caption
                name = book.table(slot, [block.title, block.subtitle, note], rows_of(block))
                contents.append((name, block.title))
        for source in run.sources:
            name = book.table("Data", [source.title, source.credit], frame_rows(source.values))
            contents.append((name, source.title))
        about.add([("Data", "Source", "Span"), *((s.title, s.credit, s.span) for s in run.sources)])
        about.add([("Setting", "Name in the link", "Value"), *run.settings])
        about.add(contents)
    return file.getvalue()


def _findings(block: Block) -> Rows:
    if isinstance(block, Headline):
        tiles = [(tile.label, tile.value, tile.detail) for tile in block.tiles]
        return [(block.sentence,), *tiles, *((note,) for note in (*block.notes, block.units)), ()]
    if isinstance(block, Text):
        return [(block.title,), *((paragraph,) for paragraph in block.paragraphs), ()]
    return []


class _Book:
    def __init__(self, workbook: xlsxwriter.Workbook) -> None:
        self.workbook = workbook
        self.title = workbook.add_format({"bold": True, "font_size": 14})
        self.header = workbook.add_format({"bold": True, "bottom": 1, "text_wrap": True})

    def sheet(self, topic: str, heading: Sequence[str], width: int = 40) -> "_Sheet":
        stem = re.sub(r"\W", "_", topic)[: _LONGEST_SHEET_NAME - 4]
        # Excel keeps the name History for itself.
        taken = {"history", *(sheet.name.lower() for sheet in self.workbook.worksheets())}
        names = [stem, *(f"{stem} {number}" for number in range(2, len(taken) + 2))]
        name = next(name for name in names if name.lower() not in taken)
        return _Sheet(self, self.workbook.add_worksheet(name), heading, width)

    def table(self, topic: str, heading: Sequence[str], rows: Rows) -> str:
        sheet = self.sheet(topic, heading, width=20)
        sheet.cells.freeze_panes(sheet.row + 1, 0)
        sheet.add(rows)
        return sheet.name


class _Sheet:
    def __init__(self, book: _Book, cells: Any, heading: Sequence[str], width: int) -> None:
        self.book, self.cells, self.name = book, cells, str(cells.name)
        cells.set_column(0, 60, width)
        for row, line in enumerate(heading):
            self._write(row, 0, line, None if row else book.title)
        self.row = len(heading) + 1

    def add(self, rows: Rows, *, header: bool = True) -> None:
        for number, row in enumerate(rows):
            style = self.book.header if header and not number else None
            for column, cell in enumerate(row):
                self._write(self.row + number, column, cell, style)
        self.row += len(rows) + 1

    def _write(self, row: int, column: int, cell: Cell, style: object) -> None:
        """Never `write`, which would turn text into formulas and links."""
        if isinstance(cell, int | float | Decimal) and math.isfinite(cell):
            self.cells.write_number(row, column, float(cell), style)
        elif cell:
            text = str(cell)
            # XlsxWriter takes text between these tags for ready-made XML.
            self.cells.write_string(row, column, text + " " * text.endswith("</r>"), style)
