"""Small files, made up for the tests."""

import io

import numpy as np
import pandas as pd
import xlsxwriter


def prices(start="2019-01", count=36, frequency="M", base=98.0):
    """A simulated index with one decimal."""
    steps = np.random.default_rng(count).integers(-2, 8, count) / 10
    return pd.Series(
        np.round(base + steps.cumsum(), 1), pd.period_range(start, periods=count, freq=frequency)
    )


def delimited(rows, separator=",", encoding="utf-8", newline="\n"):
    def field(cell):
        text = str(cell)
        return f'"{text}"' if separator in text else text

    return "".join(separator.join(map(field, row)) + newline for row in rows).encode(encoding)


def workbook(**sheets):
    buffer = io.BytesIO()
    options = {"in_memory": True, "default_date_format": "mmm-yy", "strings_to_formulas": False}
    with xlsxwriter.Workbook(buffer, options) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for i, row in enumerate(rows):
                sheet.write_row(i, 0, row)
    return buffer.getvalue()


def transposed(rows):
    return [list(column) for column in zip(*rows, strict=True)]


def assert_same(series, expected):
    pd.testing.assert_series_equal(
        series.values.dropna(), expected, check_names=False, check_exact=True, check_freq=False
    )
