"""A wheel built from this tree, installed and run away from it."""

import importlib.util
import json
import re
import subprocess
import sys

import pytest

from tests.processes import ROOT, dashboard, fetch

pytestmark = pytest.mark.slow


def python(*arguments):
    done = subprocess.run([sys.executable, *map(str, arguments)], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("installed")
    isolation = ["--no-isolation"] if importlib.util.find_spec("hatchling") else []
    python("-m", "build", "--wheel", *isolation, "--outdir", folder, ROOT)
    [wheel] = folder.glob("*.whl")
    python("-m", "pip", "install", "--no-deps", "--no-index", "--target", folder / "site", wheel)
    return folder / "site"


def files_under(folder):
    found = (path for path in folder.rglob("*") if "__pycache__" not in path.parts)
    return {path.relative_to(folder) for path in found if path.is_file()}


def test_the_wheel_holds_every_file_of_the_product(site):
    assert files_under(site / "core") == files_under(ROOT / "core")
    assets = {"assets" / path for path in files_under(ROOT / "assets")}
    assert files_under(site / "dashboard") == files_under(ROOT / "dashboard") | assets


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
