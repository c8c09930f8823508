"""The styles and scripts that the server sends, and that a report carries inside itself."""

from importlib import resources
from pathlib import Path

_PACKAGE = Path(__file__).parents[1]
# Inside the package once installed; beside it in a checkout.
ASSETS = _PACKAGE / "assets" if (_PACKAGE / "assets").is_dir() else _PACKAGE.parent / "assets"
PLOTLY = resources.files("plotly").joinpath("package_data", "plotly.min.js")
