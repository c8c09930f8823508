"""This tree as a wheel and as a git URL, installed and run away from it."""

import importlib.util
import json
import os
import re
import shutil
import subprocess
import sys

import pytest

from tests.docs.examples import blocks_of
from tests.processes import ROOT, dashboard, fetch

pytestmark = pytest.mark.slow


def call(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def python(*arguments, **options):
    return call(sys.executable, *arguments, **options)


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("installed")
    isolation = ["--no-isolation"] if importlib.util.find_spec("hatchling") else []
    python("-m", "build", "--wheel", *isolation, "--outdir", folder, ROOT)
    [wheel] = folder.glob("*.whl")
    python("-m", "pip", "install", "--no-deps", "--no-index", "--target", folder / "site", wheel)
    return folder / "site"


@pytest.fixture(scope="module")
def site_from_git(tmp_path_factory):
    """Through a repository of its own, which holds the tree as it is now."""
    folder = tmp_path_factory.mktemp("from-git")
    call("git", "init", "--bare", folder / "lab.git")
    git = ["git", f"--git-dir={folder / 'lab.git'}", f"--work-tree={ROOT}"]
    call(*git, "add", "--all", cwd=ROOT)
    author = ["-c", "user.name=test", "-c", "user.email=test@example.org"]
    call(*git, *author, "commit", "--no-gpg-sign", "--no-verify", "--message=Test", cwd=ROOT)
    alone = ["--no-deps", "--no-index", "--no-build-isolation", "--target", folder / "site"]
    python("-m", "pip", "install", *alone, f"git+{(folder / 'lab.git').as_uri()}")
    return folder / "site"


def files_under(folder):
    found = (path for path in folder.rglob("*") if "__pycache__" not in path.parts)
    return {path.relative_to(folder) for path in found if path.is_file()}


def test_the_wheel_holds_every_file_of_the_product(site):
    assert files_under(site / "core") == files_under(ROOT / "core")
    assets = {"assets" / path for path in files_under(ROOT / "assets")}
    assert files_under(site / "dashboard") == files_under(ROOT / "dashboard") | assets


@pytest.mark.parametrize("installation", ["site", "site_from_git"])
def test_it_runs_the_tutorial(installation, request, tmp_path):
    site = request.getfixturevalue(installation)
    assert (site / "inflation_lab" / "py.typed").exists()
    # Kernels are keyed on their sources, so the checkout's serve. The next test compiles afresh.
    for kernel in (ROOT / "core").rglob("*.nb[ic]"):
        copy = site / kernel.relative_to(ROOT)
        copy.parent.mkdir(exist_ok=True)
        shutil.copyfile(kernel, copy)
    variables = {"PYTHONPATH": str(site), "INFLATION_LAB_OFFLINE": "1"}
    away = {"cwd": tmp_path, "env": os.environ | variables}
    blocks = blocks_of(ROOT / "docs" / "tutorial.md")
    commands = [arguments for block in blocks for arguments in block.commands() if arguments]
    printed = "".join(call(site / "bin" / "inflation-lab", *each, **away) for each in commands)

    script = "\n".join(block.text for block in blocks if block.language == "python")
    script += "import core, dashboard; print(lab.__file__, core.__file__, dashboard.__file__)"
    sentence, *_, places = python("-c", script, **away).splitlines()
    assert places.count(str(site)) == 3
    assert sentence.startswith("PCE inflation is forecast at")
    assert sentence.removesuffix(".") in " ".join(printed.split())
    assert {path.name for path in tmp_path.iterdir()} == {"pce.html", "long-run.html"}


def test_it_serves_the_styled_dashboard_and_says_that_it_compiles(site, tmp_path):
    command = [site / "bin" / "inflation-lab"]
    variables = {"PYTHONPATH": str(site), "NUMBA_CACHE_DIR": str(tmp_path)}
    with dashboard(command=command, cwd=tmp_path, **variables) as served:
        at = served.address
        styles = re.findall(r'href="(/assets/[^"]+\.css[^"]*)"', fetch(f"{at}/")[1])
        assert len(styles) == len(list((ROOT / "assets").rglob("*.css")))
        assert all(fetch(at + style)[0] == 200 for style in styles)

        question = {"page": "explore", "panel": "overview", "watcher": "one"}
        reply = fetch(f"{at}/_lab/answer", question | {"settings": {"series": "CPIAUCSL"}})[1]
        assert "Long-run CPI inflation" in json.loads(reply)["blocks"]["headline"]["html"]
        assert served.log.count("Compiling the numerical kernels") == 1

        method = {
            "output": '{"page":["MATCH"],"type":"method"}.children',
            "outputs": {"id": {"type": "method", "page": "explore"}, "property": "children"},
            "inputs": [{"id": "opener", "property": "n_clicks", "value": 1}],
        }
        assert "McCulloch" in fetch(f"{at}/_dash-update-component", method)[1]
