import gzip
import io
import tracemalloc
import zipfile

import pytest
import xlsxwriter

from core.data import reader
from core.data.reader import read_table
from core.errors import InputError
from tests.tables import delimited, prices

GOOD = delimited(prices().items())


def peak_while_refusing(source, message):
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=message):
            read_table(source)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def test_a_large_file_is_not_opened(tmp_path):
    with (tmp_path / "large.csv").open("wb") as file:
        file.truncate(reader.MAX_BYTES + 1)
    assert peak_while_refusing(tmp_path / "large.csv", "limit of 20 MB") < 2**20


def test_an_archive_is_unpacked_only_up_to_the_limit():
    data = gzip.compress(b"0" * 2**20) * 500
    assert peak_while_refusing(data, "Unpacked, the file") < 3 * reader.MAX_BYTES


def test_a_workbook_that_unpacks_to_too_much_is_not_unpacked():
    buffer = io.BytesIO()
    with (
        zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/workbook.xml", "w") as part,
    ):
        for _ in range(reader.MAX_UNPACKED_BYTES // 2**20 + 1):
            part.write(b" " * 2**20)
    assert peak_while_refusing(buffer.getvalue(), "Unpacked, the workbook") < 2**20


def with_far_cell(row, column, value):
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        sheet.write_column(0, 0, ["2020-01", "2020-02"])
        sheet.write_column(0, 1, [100, 101])
        sheet.write(row, column, value, book.add_format({"bold": True}))
    return buffer.getvalue()


@pytest.mark.parametrize(
    ("row", "column", "what"), [(600_000, 1, "rows"), (1, 16_000, "columns"), (9000, 900, "cells")]
)
def test_a_sparse_sheet_is_refused_unless_the_far_cell_is_only_formatted(row, column, what):
    assert peak_while_refusing(with_far_cell(row, column, 1), f"more than .* {what}") < 2**22
    assert read_table(with_far_cell(row, column, None)).series().values.tolist() == [100, 101]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"1\n" * (reader.MAX_ROWS + 1), "500,000 rows"),
        (GOOD + b"," * reader.MAX_COLUMNS, "5,000 columns"),
        (b"," * 4000 + b"\n1" * 2000, "5,000,000 cells"),
        (b" \n", "empty"),
        (b"date,CPI\n", "No series"),
        (b"date,CPI\n2020-01,100\n", "at least two dates"),
        (b"CPI\n100.5\n101.5\n", "No series"),
        (b"date,CPI\n2020-01,.\n2020-02,.\n", "No series"),
        (b"<!DOCTYPE html><p>Too many requests", "web page"),
        (b'{"observations": []}', "JSON"),
        (b"%PDF-1.7", "neither text nor a workbook"),
        (with_far_cell(3, 3, 1)[:2000], "damaged"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_the_cause_is_named(data, message):
    with pytest.raises(InputError, match=message) as raised:
        read_table(data)
    assert raised.value.field == "file"


@pytest.mark.parametrize("name", ["", "absent.csv"])
def test_a_path_that_is_no_file(tmp_path, name):
    with pytest.raises(InputError, match="cannot be opened"):
        read_table(tmp_path / name)


@pytest.mark.parametrize("option", ["date_order", "decimal", "encoding", "units", "frequency"])
def test_a_wrong_option_is_named(option):
    reading, choosing = ({}, {option: "x"})[:: 1 if option in ("units", "frequency") else -1]
    with pytest.raises(InputError) as raised:
        read_table(GOOD, **reading).series(**choosing)
    assert raised.value.field == option
