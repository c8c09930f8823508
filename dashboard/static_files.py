"""The styles and scripts that the server sends, and that a report carries inside itself."""

from importlib import resources
from pathlib import Path

_HERE = Path(__file__).parent
# Inside the package once installed; beside it in a checkout.
ASSETS = _HERE / "assets" if (_HERE / "assets").is_dir() else _HERE.parent / "assets"
PLOTLY = resources.files("plotly").joinpath("package_data", "plotly.min.js")
