"""Running what a page exports, and holding it against everything that the page shows."""

import json
import shlex
from decimal import Decimal

import numpy as np
import pandas as pd

from core.evaluation.record import Record
from core.result import Result
from dashboard.export.cells import rows_of
from dashboard.export.run import reproduction
from dashboard.framework.blocks import Chart, Headline, Table
from dashboard.pages import PAGES
from tests.command_line import answer
from tests.dashboard.asking import asking, blocks_of, view_of


def assert_exports_reproduce(page, ask=None, file=None, **settings):
    """`file` is the path of the view's upload, for its commands."""
    ask = ask or asking()
    exported = reproduction(PAGES[page], view_of(page, **settings), ask)
    blocks, variables = blocks_of(page, ask, **settings), {}
    exec(exported["python"], variables)
    assert any(isinstance(block, Chart) for block in blocks.values())
    for slot, block in blocks.items():
        if isinstance(block, Chart):
            assert_every_line_is_computed(slot, block, variables)
        elif isinstance(block, Table) and slot in variables:
            assert_every_cell_is_computed(slot, block, variables[slot])
    commands = [shlex.split(line)[1:] for line in exported["commands"].splitlines()[:-1]]
    folder = ask.backend.library.data_dir
    replies = [
        answer(
            [str(file) if word == "YOUR_FILE" else word for word in command],
            *["--data-dir", folder] * bool(folder),
        )
        for command in commands
        if file or "YOUR_FILE" not in command
    ]
    for reply in replies:
        assert_python_gives(reply, variables)
    headline = next(block for block in blocks.values() if isinstance(block, Headline))
    assert_same_cautions(headline, replies, variables)
    for tile in headline.tiles:
        if tile.label == "Next year" and "next_year" in variables and not headline.warns:
            table = Table("", [], [["", tile.value.removesuffix("%")]])
            assert_every_cell_is_computed("next year", table, variables["next_year"])
    return replies


def columns_of(value):
    if isinstance(value, tuple | list):
        return [column for part in value for column in columns_of(part)]
    if np.isscalar(value):
        return [pd.Series([value])]
    return [column for _, column in pd.DataFrame(value).select_dtypes("number").items()]


def holds(column, line):
    """Dated lines are compared date by date, a marker by its value, and the rest in order."""
    if isinstance(line.index, pd.PeriodIndex):
        column = (
            column.reindex(line.index) if column.index.dtype == line.index.dtype else column[:0]
        )
    elif len(line) == 1:
        return np.isclose(column, line.iloc[0], rtol=1e-9, atol=1e-9).any()
    column = column.dropna()
    return len(column) == len(line) and np.allclose(column, line, rtol=1e-9, atol=1e-9)


def assert_every_line_is_computed(slot, chart, variables):
    backdrop = [variables["past_year"], variables["observed"], variables.get("truth", [])]
    columns = columns_of([variables[slot], *backdrop])
    for name, line in chart.plot.numbers().items():
        line = line.dropna()
        # An area is filled down to a line of zeros.
        assert not line.any() or any(holds(column, line) for column in columns), f"{slot}: {name}"


def assert_every_cell_is_computed(slot, table, value):
    value = value.table() if hasattr(value, "draws") else value
    numbers = np.concatenate([column.to_numpy(float) for column in columns_of(value)])
    for cell in (cell for row in rows_of(table)[1:] for cell in row if isinstance(cell, Decimal)):
        half_a_digit = 0.5000001 * 10.0 ** cell.as_tuple().exponent
        assert (np.abs(numbers - float(cell)) <= half_a_digit).any(), f"{slot}: {cell}"


def without_omissions(notes):
    """A script holds its own data, so it cannot know what a data folder lacked."""
    absent = ("Core inflation is left out", "The survey is left out")
    return [note for note in notes if not note.startswith(absent)]


def assert_python_gives(reply, variables):
    """A command prints every number and note of one of the script's results."""
    reply = {key: value for key, value in reply.items() if key != "source"}
    reply["notes"] = without_omissions(reply["notes"])
    if "wedges" in reply:
        assert reply == json.loads(json.dumps(variables["study"].to_dict()))
    elif "measures" in reply:
        ours = variables["underlying"].to_dict()
        assert {**reply, "source": ours["source"]} == json.loads(json.dumps(ours))
    elif "members" in reply:
        assert reply == json.loads(json.dumps(variables["forecast"].to_dict()))
    elif "models" in reply:
        assert isinstance(variables["record"], Record)
        assert reply == json.loads(json.dumps(variables["record"].to_dict(variables.get("survey"))))
    elif "outlook" in variables:
        long_run = variables["outlook"].table().loc[reply["model"], "long_run"]
        assert reply["long_run"] == (None if np.isnan(long_run) else long_run)
    else:
        fits = [each for each in variables.values() if isinstance(each, Result)]
        assert reply in (each.to_dict() for each in fits if each.name == reply["model"])


def assert_same_cautions(headline, replies, variables):
    if "outlook" in variables:
        notes = variables.get("forecast", variables["outlook"]).notes
        shared = set(variables["outlook"].sample.notes)
        assert headline.sentence == variables.get("sentence", headline.sentence)
        assert all(shared <= set(reply["notes"]) for reply in replies if "model" in reply)
    elif "study" in variables:
        assert headline.sentence == variables["study"].sentence()
        notes = variables["study"].notes()
    elif "underlying" in variables:
        assert headline.sentence.replace("−", "-").startswith(variables["underlying"].sentence())
        notes = [note for note in variables["underlying"].notes if note not in headline.sentence]
    else:
        result = variables["record" if "record" in variables else "fit"]
        notes = (*result.notes, *getattr(result, "mc_notes", ()))
        assert all(without_omissions(reply["notes"]) == list(notes) for reply in replies[:1])
    # The page may add remarks on its own controls, or on its pool.
    own = [n for n in headline.notes if "slider" in n or n.startswith("The models count alike")]
    assert [note for note in without_omissions(headline.notes) if note not in own] == list(notes)
