#!/bin/sh
# Removes from the image's virtual environment what the dashboard and its commands never read.
# Usage: scripts/slim_image.sh VENV, after `pip install --no-compile`.
set -eu
venv=$1
packages=$("$venv/bin/python" -c 'import sysconfig; print(sysconfig.get_path("purelib"))')

"$venv/bin/python" -m pip uninstall --quiet --yes pip
# Jupyter's side of Plotly and Dash, and what only a debugger or a type checker reads.
rm -rf "$venv/share" "$venv/etc" "$packages/plotly/labextension" \
  "$packages/plotly/package_data/widgetbundle.js" "$packages/plotly/package_data/datasets" \
  "$packages/dash/labextension" "$packages/dash/nbextension"
find "$packages" -type d -name tests -prune -exec rm -rf {} +
find "$packages/dash" \( -name '*.map' -o -name '*.dev.js' -o -name commons.js \) -delete
find "$packages" -type d -name __pycache__ -prune -exec rm -rf {} +
