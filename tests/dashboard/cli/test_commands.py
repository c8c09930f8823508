import io
import re
import signal
import sys
import time
import types

import numba
import pytest

from core.runtime import work
from dashboard.cli import terminal
from tests.command_line import answer, output, refusal, start
from tests.fred_server import as_csv, monthly_index

CPI = "fit als --series CPIAUCSL"


@pytest.fixture
def served(monkeypatch):
    calls = []
    monkeypatch.setitem(
        sys.modules,
        "dashboard.hosting.server",
        types.SimpleNamespace(serve=lambda settings, *_: calls.append(settings)),
    )
    return calls


@pytest.mark.parametrize(
    "line",
    [
        "--port 8051 --offline --no-browser",
        "serve --port 8051 --offline --no-browser",
        "--offline --port 1 serve --port 8051 --no-browser",
    ],
)
def test_serving_is_the_default(served, line):
    output(line)
    assert [(s.port, s.offline, s.browser) for s in served] == [(8051, True, False)]


def test_variables_apply_where_no_flag_is_given(served, monkeypatch):
    monkeypatch.setenv("INFLATION_LAB_OFFLINE", "1")
    monkeypatch.setenv("INFLATION_LAB_BROWSER", "0")
    output("")
    assert [(s.port, s.offline, s.browser) for s in served] == [(8050, True, False)]


@pytest.mark.parametrize("place", range(4))
def test_settings_stand_anywhere(tmp_path, place):
    (tmp_path / "MINE.csv").write_bytes(as_csv("MINE", monthly_index(30)))
    words = ["data", "show", "MINE"]
    assert answer(words[:place], "--offline --data-dir", tmp_path, words[place:])["nobs"] == 30


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("nonsense", "'nonsense' is unknown.*data, evaluate, .*fit"),
        ("data", "command is missing.*list"),
        ("fit --offline", "model is missing.*als"),
        ("fit garch", "'garch' is unknown.*als"),
        ("data show", "Missing argument.*data show --help"),
        ("--port 99999", r"65535.*\(--port\)"),
        ("--data-dir /no/such/folder data list", r"no folder.*\(--data-dir\)"),
        ("fit als", "add --series"),
        ("fit als --series NOSUCH --offline", "'NOSUCH' is unknown"),
        ("fit als --series PCEPILFE --offline", "data pull PCEPILFE"),
        ("fit als --series P&Q", "only letters"),
        ("fit als --series NOSUCH --start 2020 --end 2010", "after its end"),
        ("fit als --file missing.csv", r"missing.csv.*\(--file\)"),
        (f"{CPI} --file x.csv", "keep one"),
        (f"{CPI} --ordre 2", "No such option"),
        (f"{CPI} --order two", "--order"),
        (f"{CPI} --order -1", r"whole number.*\(--order\)"),
        (f"{CPI} --nsr nan", r"\(--nsr\)"),
        (f"{CPI} --seed -1", "--seed"),
        (f"{CPI} --start June", r"not a period.*\(--start\)"),
        (f"{CPI} --start 2020-01 --end 2020-04", "too short"),
        (f"{CPI} --end 1900", r"before the data begins.*\(--end\)"),
        (f"{CPI} --frequency weekly", "monthly"),
        (f"{CPI} --column x", "--column does not apply"),
        (f"{CPI} --units rate", r"\(--units\)"),
        (f"{CPI} --as-of 2020-01-01", r"API key.*\(--as-of\)"),
    ],
)
def test_bad_input_is_one_line_with_cause_and_cure(line, words):
    assert re.search(words, refusal(line))


def test_a_bad_variable_is_one_line(monkeypatch):
    monkeypatch.setenv("INFLATION_LAB_OFFLINE", "perhaps")
    assert "INFLATION_LAB_OFFLINE" in refusal("data list")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("line", "unwanted"), [("--help", "pandas|numpy|pydantic"), ("data list", "numba|scipy|dash")]
)
def test_quick_commands_import_nothing_heavy(line, unwanted):
    process = start(line, python_options=["-X", "importtime"])
    _, imports = process.communicate()
    assert process.returncode == 0
    assert b" click\n" in imports.replace(b"\r", b"")
    assert not re.search(rf"\| +({unwanted})\s", imports.decode())


@pytest.mark.parametrize(
    ("encoding", "expected"), [("ascii", b"Cote chi2 ?"), ("cp1252", b"C\xf4te chi\xb2 ?")]
)
def test_output_survives_a_narrow_console(monkeypatch, encoding, expected):
    console = io.TextIOWrapper(io.BytesIO(), encoding, newline="")
    monkeypatch.setattr(sys, "stdout", console)
    monkeypatch.setattr(sys, "stderr", io.StringIO())
    terminal.tolerate_narrow_encodings()
    terminal.show("Côte χ²\x1b物")
    assert console.buffer.getvalue() == expected + b"\n"


def test_progress_goes_to_a_terminal_on_stderr_only(monkeypatch, capsys):
    screen = io.StringIO()
    screen.isatty = lambda: True
    monkeypatch.setattr(sys, "stderr", screen)
    monkeypatch.setenv("TERM", "xterm")
    with terminal.long_work():
        work.run_chunks(abs, [1, 2], "Counting")
    assert "Counting" in screen.getvalue()
    assert capsys.readouterr().out == ""


def test_compilation_is_announced_on_stderr(capsys):
    with terminal.long_work():
        numba.njit(lambda: 1)()
    out, err = capsys.readouterr()
    assert (out, err.count("Compiling")) == ("", 1)


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
def test_ctrl_c_cancels_cleanly(fred):
    fred.fail("silent")
    process = start("fit als --series PCEPILFE --json", **fred.environment())
    while not fred.requests and process.poll() is None:
        time.sleep(0.02)
    process.send_signal(signal.SIGINT)
    assert process.communicate(timeout=30) == (b"", b"Cancelled.\n")
    assert process.returncode == 130
