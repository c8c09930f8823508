"""Real edits to a small package whose kernel takes a helper and a constant from other files."""

import os
import subprocess
import sys

import pytest

from core.runtime.source_cache import source_key
from tests.processes import ROOT

FILES = {
    "__init__.py": "",
    "unrelated.py": "",
    "parts/__init__.py": "",
    "parts/constants.py": "FACTOR = 2\n",
    "parts/helpers.py": """
from core.runtime.compiled import inlined
from . import constants

@inlined
def scaled(x):
    return constants.FACTOR * x
""",
    "kernels.py": """
from core.runtime.compiled import kernel
from lab.parts.helpers import scaled

@kernel
def answer(x):
    return scaled(x) + 0
""",
}
# Each step stands for a new process: it forgets the package, and imports it again.
PROGRAM = """
import importlib, pathlib, sys

def edit(name, old, new):
    path = pathlib.Path("lab", name)
    path.write_text(path.read_text().replace(old, new, 1))

def restart():
    for name in [name for name in sys.modules if name.partition(".")[0] == "lab"]:
        del sys.modules[name]

def run():
    answer = importlib.import_module("lab.kernels").answer
    print(answer(21), "loaded" if answer.stats.cache_hits else "compiled")
    restart()

run()
edit("unrelated.py", "", "x = 1")
pathlib.Path("lab/kernels.py").touch()
run()
edit("parts/constants.py", "2", "3")
run()
edit("parts/helpers.py", "* x", "+ x")
run()
edit("kernels.py", "@kernel", "\\n\\n@kernel")
run()
run()

# An upgrade arrives while a process holds the old helper.
import lab.parts.helpers
edit("parts/helpers.py", "+ x", "- x")
run()
run()
"""


@pytest.mark.slow
@pytest.mark.parametrize("folder", [None, "elsewhere"])
def test_a_kernel_is_compiled_again_exactly_when_a_source_of_it_changes(tmp_path, folder):
    for name, text in FILES.items():
        (tmp_path / "lab" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "lab" / name).write_text(text)
    environment = {name: text for name, text in os.environ.items() if not name.startswith("NUMBA_")}
    environment |= {"PYTHONPATH": str(ROOT)}
    if folder:
        environment["NUMBA_CACHE_DIR"] = str(tmp_path / folder)
    command = [sys.executable, "-B", "-c", PROGRAM]
    output = subprocess.check_output(command, cwd=tmp_path, env=environment, text=True)
    assert output.splitlines() == [
        "42 compiled",
        "42 loaded",
        "63 compiled",
        "24 compiled",
        "24 compiled",
        "24 loaded",
        "24 compiled",
        "-18 compiled",
    ]
    assert sorted(path.suffix for path in tmp_path.rglob("*.nb?")) == [".nbc", ".nbi"]


def test_the_key_does_not_depend_on_where_the_package_lies(tmp_path):
    def key(folder):
        (path := tmp_path / folder / "module.py").parent.mkdir()
        path.write_text("def f(): pass")
        names = {"__name__": "module"}
        exec(compile(path.read_text(), path, "exec"), names)
        return source_key(names["f"])

    assert key("here") == key("there")
