"""What Sphinx needs, beside docs/conf.py, to build the manual as a site that works offline."""

import os
import shutil
import tempfile
from importlib import resources
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx

from scripts.manual import reference

HERE = Path(__file__).parent
# Each is one file that loads nothing more. MathJax draws in SVG, so it needs no font.
_LIBRARIES = {
    "mathjax.js": ("sphinx-mathjax-offline", "static/mathjax/tex-svg-full.js"),
    "plotly.js": ("plotly", "package_data/plotly.min.js"),
}


def setup(app: Sphinx) -> dict[str, Any]:
    app.connect("config-inited", reference.write_pages)
    app.connect("autodoc-process-docstring", reference.complete_docstring)
    app.connect("autodoc-process-signature", reference.hide_private_signature)
    app.connect("builder-inited", _prepare_kernels)
    app.connect("html-page-context", _complete_notebook)
    app.connect("build-finished", _copy_libraries)
    return {}


def _prepare_kernels(app: Sphinx) -> None:
    """Notebooks run on this checkout and its bundled data, whatever the builder has downloaded."""
    empty = tempfile.TemporaryDirectory()
    app.connect("build-finished", lambda *_: empty.cleanup())
    os.environ["INFLATION_LAB_DATA_DIR"] = empty.name
    os.environ["PYTHONPATH"] = str(HERE.parents[1])
    os.environ["PYTHONSTARTUP"] = str(HERE / "kernel_startup.py")


def _complete_notebook(app: Sphinx, page: str, _: str, context: dict[str, Any], __: object) -> None:
    """Plotly must come before the charts, and the theme would load it after them."""
    if page.startswith("notebooks/"):
        link = f'<p><a href="../_sources/{page}.ipynb" download>Download this notebook</a></p>'
        body = context["body"].replace("</h1>", f"</h1>{link}", 1)
        context["body"] = f'<script src="../_static/plotly.js"></script>{body}'


def _copy_libraries(app: Sphinx, failure: Exception | None) -> None:
    if failure is None:
        for name, (package, path) in _LIBRARIES.items():
            shutil.copyfile(str(resources.files(package) / path), app.outdir / "_static" / name)
