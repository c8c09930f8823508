"""Small files that describe huge sheets, around a simulated index."""

import io
import re
import struct
import zipfile

import xlsxwriter
import xlwt

from tests.tables import delimited, prices

PRICES = prices()
ROWS = [["date", "CPI"], *([str(month), value] for month, value in PRICES.items())]
_SHEET = "xl/worksheets/sheet1.xml"


def xls(strays=(), sheets=1):
    book = xlwt.Workbook()
    for number in range(sheets):
        sheet = book.add_sheet(f"s{number}")
        for i, row in enumerate(ROWS if number == 0 else []):
            for at, cell in enumerate(row):
                sheet.write(i, at, cell)
        for i, at in strays:
            sheet.write(i, at, 1)
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def xlsx(strays=(), sheets=1, value=1):
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True})
        for number in range(sheets):
            sheet = book.add_worksheet()
            for i, row in enumerate(ROWS if number == 0 else []):
                sheet.write_row(i, 0, row)
            for i, at in strays:
                sheet.write(i, at, value, bold)
    return buffer.getvalue()


def zipped(parts, method=zipfile.ZIP_DEFLATED):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", method) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def edited(data, pattern, replacement, part=_SHEET):
    archive = zipfile.ZipFile(io.BytesIO(data))
    parts = {name: archive.read(name) for name in archive.namelist()}
    parts[part], count = re.subn(pattern, replacement, parts[part])
    assert count
    return zipped(parts)


def xls_with_a_false_size():
    head = struct.pack("<HHII", 0x200, 14, 0, len(ROWS))
    data = xls()
    assert head in data
    return data.replace(head, struct.pack("<HHII", 0x200, 14, 0, 2**31))


def xlsx_without_addresses():
    far = b'<row r="1048576">' + b"<c/>" * 16_383 + b"<c><v>1</v></c></row></sheetData>"
    return edited(edited(xlsx(), rb'<c r="\w+"', b"<c"), b"</sheetData>", far)


def xlsm():
    kind = b"vnd.ms-excel.sheet.macroEnabled.main"
    plain = rb"vnd.openxmlformats-officedocument.spreadsheetml.sheet.main"
    return edited(xlsx([LAST_OF_XLSX]), plain, kind, "[Content_Types].xml")


def ods():
    cell = '<table:table-cell table:number-columns-repeated="16384" office:value="1"/>'
    row = f'<table:table-row table:number-rows-repeated="1048576">{cell}</table:table-row>'
    return zipped(
        {"mimetype": "application/vnd.oasis.opendocument.spreadsheet", "content.xml": row}
    )


LAST_OF_XLS, LAST_OF_XLSX = (65_535, 255), (1_048_575, 16_383)

READ = {
    "xls, last cell": lambda: xls([LAST_OF_XLS]),
    "xls, false size": xls_with_a_false_size,
    "xlsx, last cell": lambda: xlsx([LAST_OF_XLSX]),
    "xlsx, last cell only formatted": lambda: xlsx([LAST_OF_XLSX], value=None),
    "xlsx, far cell within the limits": lambda: xlsx([(499_999, 9)]),
    "xlsx, last cell of 200 sheets": lambda: xlsx([LAST_OF_XLSX], 200),
    "xlsx, a stray cell in 49 sheets": lambda: xlsx([(999, 99)], 49),
    "xlsx, false size": lambda: edited(xlsx(), rb'ref="A1:\w+"', b'ref="A1:XFD1048576"'),
    "xlsx, false count of texts": lambda: edited(
        xlsx(), rb'ount="\d+"', b'ount="4000000000"', "xl/sharedStrings.xml"
    ),
    "xlsx, cells without addresses": xlsx_without_addresses,
    "xlsm, last cell": xlsm,
    "csv, one long row and many empty": lambda: delimited(ROWS) + b"," * 999 + b"\n" * 4900,
}
REFUSED = {
    "xls, last cell of 200 sheets": (lambda: xls([LAST_OF_XLS], 200), "5,000,000 cells"),
    "xls, last column of every row": (
        lambda: xls([(i, 255) for i in range(65_536)]),
        "5,000,000 cells",
    ),
    "xlsx, a diagonal": (lambda: xlsx([(i, i) for i in range(40, 2200)]), "only 2,234 values"),
    "xlsx, too many sheets": (lambda: xlsx(sheets=1001), "1,000 sheets"),
    "xlsx, one long text in every row": (
        lambda: xlsx([(i, 2) for i in range(20_000)], value="x" * 32_000),
        "text of the workbook",
    ),
    "xlsb": (lambda: zipped({"xl/workbook.bin": b"", "[Content_Types].xml": b""}), "an xlsb"),
    "ods, repeated rows and columns": (ods, "such as ods"),
    "zip with bzip2": (lambda: zipped({"a.csv": b"0" * 2**20}, zipfile.ZIP_BZIP2), "compression"),
}
