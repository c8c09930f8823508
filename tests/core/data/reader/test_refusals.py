import gzip
import io
import tracemalloc
import zipfile

import pytest

from core.data import reader
from core.data.reader import read_table
from core.errors import InputError
from tests import workbooks
from tests.tables import assert_same, delimited, prices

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


@pytest.mark.slow
@pytest.mark.parametrize("name", workbooks.READ)
def test_a_huge_empty_span_is_passed_over(name):
    assert_same(read_table(workbooks.READ[name]()).series("CPI"), workbooks.PRICES)


@pytest.mark.slow
@pytest.mark.parametrize("name", workbooks.REFUSED)
def test_a_small_file_that_would_fill_the_memory_is_refused(name):
    make, message = workbooks.REFUSED[name]
    with pytest.raises(InputError, match=message):
        read_table(make())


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
        (b"\n<!-- 503 -->\n<div>2020-01, 5</div>", "web page"),
        (b"<?xml version='1.0'?><html><body>Sign in", "web page"),
        (b"<?xml version='1.0'?><DataSet/>", "XML"),
        (workbooks.zipped({"report.pdf": b""}), "zip archive with no tables .*report.pdf"),
        (workbooks.zipped({}), "zip archive with no tables"),
        (workbooks.zipped({"a.csv": GOOD, "b.csv": GOOD}), "zip archive with 2 tables"),
        (workbooks.zipped({"a.csv": b"<html>"}), "web page"),
        (workbooks.xlsx()[:2000], "damaged"),
        (workbooks.xls()[:2000], "damaged"),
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
