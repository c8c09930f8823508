import calendar
import contextlib
import math
import random

import pandas as pd
import pytest

from core.data.reader import read_table
from core.errors import InputError
from tests.tables import assert_same, delimited, prices, transposed, workbook

SPELLINGS = {
    "M": ["%Y-%m", "%Y-%m-01", "%YM%m", "%b %Y", "%B %Y", "%m/%Y", "%Y%m", "15.%m.%Y", "%b-%y"],
    "Q": ["%YQ%q", "%Y-Q%q", "Q%q %Y", "%Y:Q%q", "%Y-%m-01", "%b-%Y"],
    "Y": ["%Y", "%Y-01-01", "31/12/%Y"],
}


def random_file(rng):
    """A file with up to three simulated series, the label of one, and its values."""
    frequency = rng.choice("MMQY")
    start, count = f"{rng.randint(1950, 1985)}-{rng.randint(1, 12):02}", rng.randint(14, 45)
    labels = rng.sample(["Énergie", "Food, fresh", "Rent"], rng.randint(1, 3))
    frame = pd.DataFrame(
        {k: prices(start, count, frequency, rng.choice([60, 990])) for k in labels}
    )
    for label in labels:
        frame.loc[rng.choice(frame.index[1:-1]), label] = math.nan
    separator = rng.choice([",", ";", "\t", "|", None])
    marks = rng.choice([",.", ".,", " ,", "'."])
    grouping, missing, flag = rng.choice(["", ","]), rng.choice(["", ".", ":", "NA"]), rng.random()

    def cell(value):
        if math.isnan(value):
            return missing
        if separator is None:
            return value
        text = f"{value:{grouping}.1f}".translate(str.maketrans(",.", marks))
        return text + " p" * (flag < 0.3 and rng.random() < 0.2)

    spelling = rng.choice(SPELLINGS[frequency])
    periods = list(frame.index[:: rng.choice([1, -1])])
    shape = rng.choice(["columns", "long"] + ["split", "grid"] * (frequency != "Y"))
    names = calendar.month_abbr[1:] if frequency == "M" else ["Q1", "Q2", "Q3", "Q4"]
    if shape == "columns":
        rows = [["Period", *labels]]
        rows += [[p.strftime(spelling), *map(cell, frame.loc[p])] for p in periods]
    elif shape == "long":
        rows = [["Item", "Period", "Value"]]
        rows += [[k, p.strftime(spelling), cell(frame.at[p, k])] for k in labels for p in periods]
    elif shape == "split":
        rows = [["Year", "Period", *labels]]
        rows += [[p.year, names[p.ordinal % len(names)], *map(cell, frame.loc[p])] for p in periods]
    else:
        rows = [["Item", "Year", *names]]
        for label in labels:
            for year in dict.fromkeys(p.year for p in periods):
                within = pd.period_range(str(year), periods=len(names), freq=frequency)
                rows.append([label, year, *map(cell, frame[label].reindex(within))])
    if rng.random() < 0.4:
        rows = transposed(rows)
    titles = [["Table 3. Consumer prices, 2015=100"], ["Released:", "16 February 2022"], []]
    footnotes = [[], ["1", "Provisional; see the notes."], ["© 2022"]]
    rows = titles[rng.randint(0, 3) :] + rows + footnotes[: rng.randint(0, 3)]
    if separator is None:
        data = workbook(Notes=[["About"]], Data=rows)
    else:
        encoding = rng.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
        data = delimited(rows, separator, encoding, rng.choice(["\n", "\r\n", "\r"]))
    return data, labels[-1], frame[labels[-1]].dropna()


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(100))
def test_a_series_in_a_random_layout_is_read_back(seed):
    data, label, expected = random_file(random.Random(seed))
    assert_same(read_table(data).series(label), expected)


@pytest.mark.parametrize(
    "start", [b"", b"\xff\xfe", b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b"]
)
def test_random_bytes_are_refused_in_one_line(start):
    rng = random.Random(0)
    for _ in range(30):
        with pytest.raises(InputError) as raised:
            read_table(start + rng.randbytes(rng.choice([0, 3, 50, 3000])))
        assert str(raised.value).isprintable()
        assert raised.value.field == "file"


def damaged(data, rng):
    data = bytearray(data)
    for _ in range(rng.randint(1, 6)):
        at = rng.randrange(len(data))
        data[at : at + rng.choice([0, 1, 30])] = rng.choice([b"", b'"', b"\n", b",", b"9", b"-"])
    return bytes(data)


def test_a_damaged_file_is_read_or_refused_but_never_crashes():
    rng = random.Random(0)
    read = 0
    for _ in range(60):
        data, label, _ = random_file(rng)
        with contextlib.suppress(InputError):
            read += len(read_table(damaged(data, rng)).series(label).values) > 0
    assert 0 < read < 60
