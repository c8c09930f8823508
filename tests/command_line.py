"""Running `inflation-lab` in the test's own process, or in one of its own."""

import contextlib
import io
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from dashboard.cli import main


def run(*arguments):
    """(status, stdout, stderr). Strings are split at spaces; paths and lists are kept whole."""
    out, err = io.StringIO(), io.StringIO()
    with (
        contextlib.redirect_stdout(out),
        contextlib.redirect_stderr(err),
        pytest.raises(SystemExit) as exit,
    ):
        main(_words(arguments))
    return exit.value.code, out.getvalue(), err.getvalue()


def output(*arguments):
    status, out, err = run(*arguments)
    assert status == 0, err
    return out


def answer(*arguments):
    """The strict JSON that the command prints with --json."""
    return json.loads(output(*arguments, "--json"), parse_constant=pytest.fail)


def refusal(*arguments):
    """The one line of an exit with status 2."""
    status, out, err = run(*arguments)
    assert (status, out, err.count("\n")) == (2, "", 1), err
    return err


def start(*arguments, python_options=(), **variables):
    return subprocess.Popen(
        [sys.executable, *python_options, "-m", "dashboard", *_words(arguments)],
        cwd=Path(__file__).parents[1],
        env=os.environ | variables,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
    )


def _words(arguments):
    words = []
    for item in arguments:
        if isinstance(item, Path):
            words.append(str(item))
        else:
            words += item.split() if isinstance(item, str) else item
    return words
