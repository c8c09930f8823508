"""`import inflation_lab as lab`, also beside the user's own code."""

import os
import subprocess
import sys
import tomllib

import pytest

import core
import inflation_lab as lab
from tests.processes import ROOT


def python(code, folder):
    variables = os.environ | {"PYTHONPATH": str(ROOT)}
    command = [sys.executable, "-c", code]
    return subprocess.run(command, cwd=folder, env=variables, capture_output=True, text=True)


def test_it_has_every_public_name_and_the_version():
    assert all(getattr(lab, name) is getattr(core, name) for name in core.__all__)
    assert set(dir(lab)) == {*core.__all__, "plot", "__version__"}
    assert not hasattr(lab, "no_such_name")
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    assert lab.__version__ == project["version"]


def test_importing_it_loads_no_compiler_and_no_server(tmp_path):
    heavy = "{'numba', 'dash', 'flask', 'pandas', 'dashboard'} & set(sys.modules)"
    done = python(f"import sys, inflation_lab; print({heavy})", tmp_path)
    assert (done.stdout, done.stderr) == ("set()\n", "")


@pytest.mark.parametrize("own", ["core.py", "core/__init__.py"])
@pytest.mark.parametrize("first", ["", "import core; "])
def test_a_users_own_core_is_named_as_the_obstacle(tmp_path, own, first):
    (tmp_path / own).parent.mkdir(exist_ok=True)
    (tmp_path / own).write_text("print('theirs ran')")
    done = python(f"{first}import inflation_lab", tmp_path)
    complaint = done.stderr.splitlines()[-1]
    assert complaint.startswith("ImportError: Inflation Lab needs its own package named 'core'")
    assert str(tmp_path / "core") in complaint
    assert bool(done.stdout) == bool(first)


def test_a_users_own_dashboard_stops_only_the_charts(tmp_path):
    (tmp_path / "dashboard.py").write_text("raise SystemExit('theirs ran')")
    (tmp_path / "core").mkdir()  # A folder of data is no package.
    done = python("import inflation_lab as lab; print(lab.InputError); lab.plot", tmp_path)
    assert "InputError" in done.stdout
    assert "package named 'dashboard'" in done.stderr.splitlines()[-1]
