"""Sphinx's settings for `make docs`."""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

from inflation_lab import __version__

project = html_title = "Inflation Lab"
release = __version__
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.autosummary", "scripts.manual"]
exclude_patterns = ["**/.ipynb_checkpoints"]

myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 4
# As on GitHub, a dollar sign beside a space or a digit is money and not mathematics.
myst_dmath_allow_space = myst_dmath_allow_digits = False
mathjax_path = "mathjax.js"
mathjax3_config = {"options": {"enableMenu": False}}

nb_execution_mode = "force"
nb_execution_raise_on_error = True
nb_execution_timeout = 600  # A first fit compiles.
nb_output_stderr = "warn"

# Docstrings put names in single backticks.
default_role = "code"
add_module_names = False
autodoc_member_order = "bysource"
autodoc_typehints = "none"
autosummary_generate = False
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_favicon = html_logo = "../assets/icon.svg"
html_static_path = ["../scripts/manual/manual.css"]
html_css_files = ["manual.css"]
html_sourcelink_suffix = ""
html_show_search_summary = False  # A page that is opened from disk cannot fetch the others.
html_show_copyright = False
html_theme_options = {
    "light_css_variables": {
        f"color-brand-{use}": "#0b5c96" for use in ("primary", "content", "visited")
    },
    "dark_css_variables": {
        f"color-brand-{use}": "#79bff0" for use in ("primary", "content", "visited")
    },
    "top_of_page_buttons": [],
}
