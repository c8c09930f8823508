"""Kernels where things cannot be written. A file in a folder's place stops even root."""

import os
import subprocess
import sys

import pytest

from tests.processes import ROOT

pytestmark = pytest.mark.slow

PROGRAM = """
import sys, pathlib
from core.runtime import kernel_cache
if "build" in sys.argv:
    kernel_cache.build_in(pathlib.Path("built").resolve())
if "older" in sys.argv:
    kernel_cache._usable_levels = lambda: []
if "another" in sys.argv:
    kernel_cache.os.geteuid = lambda: kernel_cache.os.getuid() + 1
from core.runtime.compiled import CompilationWatch, compilation_notice, kernel

@kernel
def double(x):
    return 2 * x

CompilationWatch(lambda: print(compilation_notice())).install()
print(double(21))
"""
ONCE = "Compiling the numerical kernels for this processor; this happens once.\n42\n"


@pytest.fixture
def run(tmp_path):
    (tmp_path / "program.py").write_text(PROGRAM)
    (tmp_path / "__pycache__").touch()
    (tmp_path / "shut").touch()

    def run(*arguments, **folders):
        usual = {name: text for name, text in os.environ.items() if not name.startswith("NUMBA_")}
        places = {name: str(tmp_path / folder) for name, folder in folders.items()}
        environment = usual | places | {"PYTHONPATH": str(ROOT)}
        command = [sys.executable, "program.py", *arguments]
        return subprocess.check_output(command, cwd=tmp_path, env=environment, text=True)

    return run


def test_a_read_only_installation_keeps_its_kernels_in_the_users_cache(run):
    assert [run(HOME="home", XDG_CACHE_HOME="home") for _ in range(2)] == [ONCE, "42\n"]


def test_with_nowhere_to_write_it_works_and_names_the_cure(run):
    assert run(HOME="shut", XDG_CACHE_HOME="shut").endswith("to a writable folder.\n42\n")


def test_built_kernels_are_used_unchanged_or_else_compiled_once(run, tmp_path):
    assert run("build") == ONCE
    built = {path: path.stat().st_mtime_ns for path in (tmp_path / "built").rglob("*")}
    image = {"INFLATION_LAB_KERNELS": "built", "NUMBA_CACHE_DIR": "volume", "TMPDIR": "."}
    assert run(**image) == "42\n"
    assert run(**image | {"NUMBA_CACHE_DIR": "shut"}) == "42\n"
    assert [run("older", **image) for _ in range(2)] == [ONCE, "42\n"]
    assert built == {path: path.stat().st_mtime_ns for path in (tmp_path / "built").rglob("*")}


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX owners")
def test_a_copy_that_belongs_to_another_user_is_not_loaded(run):
    run("build")
    image = {"INFLATION_LAB_KERNELS": "built", "NUMBA_CACHE_DIR": "volume", "TMPDIR": "."}
    assert run("another", **image) == ONCE


def test_a_new_image_removes_the_copy_that_an_earlier_one_left(run, tmp_path):
    for folder in ("built/generic.0123456789ab", "volume/generic.ba9876543210", "volume/other"):
        (tmp_path / folder).mkdir(parents=True)
    run(INFLATION_LAB_KERNELS="built", NUMBA_CACHE_DIR="volume")
    assert {path.name for path in (tmp_path / "volume").iterdir()} == {
        "generic.0123456789ab",
        "other",
    }
